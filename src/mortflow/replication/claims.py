"""Which of the five papers' conclusions a study, or a run, bears out.

The imports are static, so that a paper which quotes a verdict is rebuilt when its rule changes.
"""

from collections.abc import Iterable, Iterator

import pandas as pd

from mortflow.config.study import StudySettings
from mortflow.replication import (
    christopher2022_claims,
    feehan2018_claims,
    octavo2016_claims,
    puzey1993_claims,
    ssdi1893_claims,
)
from mortflow.replication.claim import Claim, Judgement
from mortflow.tables.results import Results
from mortflow.tables.run import Run

COLUMNS = ["paper", "claim", "ours", "verdict", "note"]
NO_CLAIMS = pd.DataFrame(columns=COLUMNS)
NOT_IN_RUN = "This run has no study with the data and settings that the claim needs."

_PAPERS = (
    feehan2018_claims,
    ssdi1893_claims,
    christopher2022_claims,
    octavo2016_claims,
    puzey1993_claims,
)
_PRECEDENCE = ["not_tested", "holds", "does_not_hold"]


def claims_of(results: Results[StudySettings]) -> list[Judgement]:
    """The claims that one study bears on: none unless it has a paper's data and design."""
    return list(run_judgements(Run(results.run_folder, [results])))


def run_judgements(run: Run) -> Iterator[Judgement]:
    for paper in _PAPERS:
        yield from paper.judgements(run)


def claims(judgements: Iterable[Judgement]) -> pd.DataFrame:
    """A row for every claim. Of several verdicts on one the worst is kept."""
    given: dict[Claim, list[Judgement]] = {
        each: [] for paper in _PAPERS for each in paper.CLAIMS.values()
    }
    for judgement in judgements:
        given[judgement.claim].append(judgement)
    kept = [max(found, key=_gravity, default=_untested(claim)) for claim, found in given.items()]
    rows = [(j.claim.paper, j.claim.text, j.ours, j.verdict, _note(j)) for j in kept]
    return pd.DataFrame(rows, columns=COLUMNS)


def _gravity(judgement: Judgement) -> int:
    return _PRECEDENCE.index(judgement.verdict)


def _untested(claim: Claim) -> Judgement:
    return claim.not_tested(claim.obstacle or NOT_IN_RUN)


def _note(judgement: Judgement) -> str:
    if judgement.verdict == "not_tested":
        return judgement.note
    return f"{judgement.note} {judgement.claim.rule}".strip()
