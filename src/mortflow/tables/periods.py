"""Runs of years that share one table, such as 2015-2019. The column `year` holds the first."""

import re
from collections.abc import Iterable
from itertools import pairwise

_RUN = re.compile(r"(?<!\d)([12]\d{3}) *[-–/:] *(\d{4}|\d\d)(?![\d/-])")
_LONGEST = 20


def periods_in(labels: Iterable[str]) -> tuple[str, ...]:
    """The runs of three years or more that the labels name, each once and as in "2015-2019"."""
    runs = set()
    for found in filter(None, map(_RUN.search, set(labels))):
        first = int(found[1])
        later = int(found[2]) - first if len(found[2]) == 4 else (int(found[2]) - first) % 100
        if 2 <= later < _LONGEST:
            runs.add(f"{first}-{first + later}")
    return tuple(sorted(runs))


def middle_years(periods: Iterable[str]) -> dict[int, int]:
    """By first year. Of two middle years it is the earlier; of two runs, that of the longer."""
    runs = (tuple(map(int, period.split("-"))) for period in sorted(periods))
    return {first: (first + last) // 2 for first, last in runs}


def last_years(periods: Iterable[str], years: Iterable[int]) -> list[int]:
    """The last year in the table of each of `years`, which for a single year is that year."""
    ends = {int(period[:4]): int(period[-4:]) for period in sorted(periods)}
    return [ends.get(int(year), int(year)) for year in years]


def overlap(periods: Iterable[str], years: Iterable[int]) -> bool:
    """Whether any of the tables of `years` share a year, and so share deaths."""
    firsts = sorted(set(years))
    runs = zip(firsts, last_years(periods, firsts), strict=True)
    return any(first <= last for (_, last), (first, _) in pairwise(runs))
