"""The sex, year, age or measure in a heading that is declared to hold one among other words."""

import re
from itertools import pairwise

from mortflow.sources.tabular.ages import interval
from mortflow.sources.tabular.headings import heading_of
from mortflow.sources.tabular.keys import year_of
from mortflow.sources.tabular.names import SEX_NAMES, normal
from mortflow.tables.checks import COUNTS, LIFE_TABLE, OLDEST_AGE

_YEAR = re.compile(r"(?<![\w-])(1[5-9]|2[01])\d\d(?!\w)")
_SEXES = SEX_NAMES | {"mannliches": "male", "weibliches": "female"}
# The German umlaut, as "ae" or in the wrong encoding.
_MISSPELT_MALE = re.compile(r"(?i)\bm\S{1,3}nn(?=lich|er\b)")
# Not "man", as in the Isle of Man, nor a possessive, as in the name of an institute.
_SEX_IN_TITLE = re.compile(
    r"(?i)\b((fe)?males?|(wo)?men|frauen|männer|weiblich|männlich|[fh][eo]mmes|mujeres|hombres)"
    r"\b(?!['’])"
)
# The symbol alone, first or last: "q(x)", "nqx - the chance", "Risk [q(x)]", "Survivors (lx)".
_SYMBOL = r"n?([mqldaeLTDE])(?:_?x|\(x(?:, ?n)?\))"
_SYMBOLS = [
    re.compile(form.format(_SYMBOL)) for form in (r"{}(?: [-–:] .*)?", r".* [\[(]{}[\])]", ".* {}")
]
_COUNTED = {"Dx": "deaths", "Ex": "exposure"}
_PREFIXED_AGE = re.compile(r"([A-Za-z]{1,4})[_. ]?(\d.*)")
_PREFIXES = {"m": "mx", "mx": "mx", "q": "qx", "qx": "qx", "l": "lx", "lx": "lx"}


def measure_in(text: str) -> str | None:
    if text in (*COUNTS, *LIFE_TABLE):
        return text
    for form in _SYMBOLS:
        if match := form.fullmatch(" ".join(text[:200].split())):
            return _COUNTED.get(f"{match[1]}x", f"{match[1]}x")
    return (heading_of(text) or [None])[0]


def sex_in(text: str) -> str | None:
    """A heading that names both sexes stands for their total."""
    text = _MISSPELT_MALE.sub("mann", text[:300])
    if sex := _SEXES.get(normal(text)):
        return sex
    words = [normal(word) for word in re.findall(r"[^\W\d_]{3,}", text[:300])]
    found = {_SEXES[word] for word in words if word in _SEXES} - {"total"}
    if len(found) == 1:
        return found.pop()
    return "total" if found or re.search(r"(?i)\b(both sexes|unisex|persons)\b", text) else None


def sex_in_title(text: str) -> str | None:
    """The one sex that a title names, if it speaks of no other."""
    sex = sex_in(text) if _SEX_IN_TITLE.search(text[:300]) else None
    return None if sex == "total" or re.search(r"(?i)\b(both|total|all)\b", text) else sex


def year_in(text: str) -> int | None:
    match = _YEAR.search(text[:300])
    return year_of(text.lstrip("XxYy")) or (int(match[0]) if match else None)


def age_heading(text: str) -> tuple[str, str | None] | None:
    """The age label in "85+", "X85" or "q85", and the measure that a prefix such as q gives."""
    prefixed = None if interval(text) else _PREFIXED_AGE.fullmatch(text)
    label = prefixed[2] if prefixed else text
    span = interval(label)
    if span is None or span[0] > OLDEST_AGE or span[0] % 1:
        return None
    return label, _PREFIXES.get(prefixed[1]) if prefixed else None


def are_ages_across(cells: list[str]) -> bool:
    ages = [(interval(found[0]) or [0])[0] for cell in cells if (found := age_heading(cell))]
    return len(ages) > 1 and all(b - a in (1, 4, 5, 10) for a, b in pairwise(ages[:5]))
