"""The part of a paper's discussion that says which of its source's claims stand."""

from typing import TYPE_CHECKING, Any

from mortflow.replication.claim import Judgement
from mortflow.replication.claims import claims_of
from mortflow.replication.papers import AUTHORS
from mortflow.reports.markup import cite, joined, md
from mortflow.wording import count

if TYPE_CHECKING:
    from mortflow.reports.paper import Paper

VERDICTS = {"does_not_hold": "Does not hold", "holds": "Holds", "not_tested": "Not tested"}


def say_source_claims(paper: "Paper[Any]") -> str:
    """Add a paragraph and a list, and return their tally as a sentence for the conclusion.

    A study with no paper's data and design adds nothing, and gets an empty string.
    """
    judgements = claims_of(paper.results)
    if not judgements:
        return ""
    judgements.sort(key=lambda each: list(VERDICTS).index(each.verdict))
    sentence = _tally(judgements)
    items = (
        md(
            "- **{verdict}.** *{claim}* {evidence}",
            verdict=VERDICTS[each.verdict],
            claim=each.claim.text,
            evidence=f"{each.ours} {each.note}".strip(),
        )
        for each in judgements
    )
    paper.say(
        "This study has the data or the design of its source {source}, and so can test what that "
        "concludes. {sentence} The wording is ours.",
        source=cite([judgements[0].claim.paper]),
        sentence=sentence,
    )
    paper.say("{items}", items=joined(items, "\n"))
    return sentence


def _tally(judgements: list[Judgement]) -> str:
    source = AUTHORS[judgements[0].claim.paper]
    tested = [each for each in judgements if each.verdict != "not_tested"]
    held = sum(each.verdict == "holds" for each in tested)
    if len(tested) == 1:
        outcome = "holds" if held else "does not hold"
        return f"The one claim of {source} that this study tests {outcome}."
    opening = f"Of the {count(len(tested), 'claim')} of {source} that this study tests,"
    if held == len(tested):
        return f"{opening} {'both' if held == 2 else 'all'} hold."
    if not held:
        return f"{opening} none holds."
    failed = len(tested) - held
    return f"{opening} {count(held, 'holds', 'hold')} and {count(failed, 'does', 'do')} not."
