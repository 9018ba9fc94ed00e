"""Judge one study on one data set: does it end in a sound paper, or in an early, clear refusal?"""

import re
import sys
import traceback
import warnings
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

from quick_paper import quick_paper, unescaped
from whole_study import paper_text, run

from mortflow.errors import MortflowError, MortflowWarning
from mortflow.studies.kinds import BUILT_IN

SMALL_BLOCK = 20

CHEAP_SETTINGS = {
    "bootstrap": {"histories": SMALL_BLOCK},
    "deceleration": {"repeats": 10, "simulations": 19, "overstatement_years": 10},
    "estimator_simulation": {"populations": ["c=1.1"], "small_samples": 10, "replicates": 20},
    "forecast": {"models": ["combination", "cbd"], "paths": 100, "refits": 10, "holdout": 3},
    "heterogeneous_gompertz": {"groups": 2, "starts": 6},
    "life_table_simulation": {"histories": SMALL_BLOCK},
    "life_tables": {"lives": 500},
    "model_selection": {"downsampling": {"fractions": [1, 0.1], "repeats": 2}, "folds": 2},
    "trends": {"groups": 2, "holdout": 4},
}
"""Less work than the defaults ask for. A kind that is not named here runs at its defaults."""
MOST_YEARS = dict.fromkeys(set(CHEAP_SETTINGS) - {"trends", "forecast", "life_tables"}, 3)
"""For the kinds that take schedules one by one, a few are as telling as many."""

_LONGEST_EXPECTANCY = 105
_NUMBER = r"−?\d[\d,]*(?:\.\d+)?"
_NOT_A_NUMBER = re.compile(r"\b(nan|NaN|inf)\b|(?<=[a-z] )None\b|∞|<NA>|(?<![\w%])–|–(?![\w−])")


@dataclass(frozen=True)
class Verdict:
    outcome: str
    """`paper`, `refusal` or `fault`."""
    detail: str
    """The abstract, the refusal, or what is wrong."""


def judge(folder, kind, case, *, typeset=False, **settings):
    """Put an `Awkward` case through a study. With `typeset`, a real PDF is made as well."""
    folder.mkdir(parents=True, exist_ok=True)
    settings = CHEAP_SETTINGS.get(kind, {}) | settings
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", MortflowWarning)
        try:
            dataset = None
            if takes_data(kind):
                dataset = case.dataset(folder, MOST_YEARS.get(kind, 20))
            with small_blocks(kind):
                results = run(folder, kind, dataset, **settings)
            paper = quick_paper(results)
            if typeset:
                paper_text(results)
        except Exception as error:
            return of_error(error)
    found = faults(paper)
    return Verdict("fault", "\n".join(found)) if found else Verdict("paper", paper.abstract)


def takes_data(kind):
    return "dataset" in BUILT_IN[kind].settings.model_fields


@contextmanager
def small_blocks(kind):
    """Draw tables twenty at a time. A study always fits a whole block, however few it keeps."""
    members = [name for name in ("check", "compute", "summarise") if BUILT_IN[kind].file(name)]
    for name in members:
        getattr(BUILT_IN[kind], name)  # Imported now, so that no module keeps the small size.
    with ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            if name.startswith("mortflow.") and "BLOCK" in vars(module):
                stack.enter_context(patch.object(module, "BLOCK", SMALL_BLOCK))
        yield


def faults(paper):
    """What a reader must never find in a `QuickPaper`."""
    found = [f"no {role}" for role in ("title", "abstract", "finding") if not paper.pieces[role]]
    for text in (paper.abstract, *paper.findings):
        for sentence in _sentences(text):
            found += [f"{fault}: {sentence}" for fault in sentence_faults(sentence)]
    for piece in paper.pieces["body"]:
        prose = re.sub(r"(?m)^\|.*$|(?<!\\)\$\$?[^$]+\$\$?", "x", piece)
        sentences = _sentences(re.sub(r'"[^"]*"', "x", unescaped(prose)))  # Titles have dashes.
        found += [f"not a number: {each}" for each in sentences if _NOT_A_NUMBER.search(each)]
    found += conclusion_faults(paper.conclusion)
    body = "\n".join(paper.pieces["body"])
    placed = set(re.findall(r"\{#((?:fig|tbl|eq|sec):[\w-]+)", body))
    named = set(re.findall(r"(?<!\\)@((?:fig|tbl|eq|sec):[\w-]*\w)", body))
    found += [f"@{name} refers to nothing" for name in sorted(named - placed)]
    return list(dict.fromkeys(found))


def conclusion_faults(text):
    """A conclusion is quoted apart from its paper, so it must explain its terms and not repeat."""
    sentences = _sentences(text)
    found = [f"said twice: {each}" for each in set(sentences) if sentences.count(each) > 1]
    terms = [term for term in re.findall(r"\b[KG]-model", text) if f"{term} is a " not in text]
    terms += re.findall(r"(?<!\()(?<!parameter )\b[ab][123]\b|ΔQ?AIC|(?<!“)time count", text)
    return found + [f"not explained in the conclusion: {term}" for term in terms]


def sentence_faults(sentence):
    """Missing and impossible numbers in one sentence of an abstract or a finding."""

    def numbers(pattern):
        matches = re.finditer(pattern.replace("#", f"({_NUMBER})"), sentence)
        return [[_value(text) for text in match.groups()] for match in matches]

    years = []
    if re.search(r"(?i)life expectanc|expectation of life", sentence):
        years = numbers(r"(\d[\d,]*\.\d+)(?![\d%])")
    checks = {
        "not a number": _NOT_A_NUMBER.search(sentence),
        "a huge number": re.search(r"×\s10[¹²³⁴⁵⁶⁷⁸⁹]|\d{10}|(,\d{3}){4}", sentence),
        "a percentage over 1,000": any(abs(share) > 1000 for (share,) in numbers("#%")),
        "a part above its whole": any(a > b for a, b in numbers(r"(?<![\w.–])# of (?:the )?#")),
        "an interval upside down": any(a > b for a, b in numbers(r"interval,? #%? to #")),
        "a probability outside 0 to 1": any(not 0 <= p <= 1 for (p,) in numbers(r"\b[pq] = #")),
        "an impossible life expectancy": any(each > _LONGEST_EXPECTANCY for (each,) in years),
    }
    return [fault for fault, failed in checks.items() if failed]


def of_error(error):
    frames = traceback.extract_tb(error.__traceback__)
    early = any((Path(f.filename).name, f.name) == ("suitability.py", "check") for f in frames)
    if not isinstance(error, MortflowError):
        own = [frame for frame in frames if "site-packages" not in frame.filename]
        where = "".join(traceback.format_list(own[-2:]))
        return Verdict("fault", f"{type(error).__name__}: {error}\n{where}".strip())
    if not early:
        return Verdict("fault", f"refused, but not by the study's check: {error}")
    if not (error.place and error.remedy) or re.search(r"\bnan\b", str(error)):
        return Verdict("fault", f"a refusal must name the place, cause and way out: {error}")
    return Verdict("refusal", str(error))


def _sentences(text):
    return re.split(r"(?<=[.?]) (?=[A-Z])", text)


def _value(text):
    return float(text.replace(",", "").replace("−", "-"))
