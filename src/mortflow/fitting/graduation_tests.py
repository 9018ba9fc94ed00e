"""The actuary's tests of a table against deaths: a graduation, a fitted law or a standard.

Each test has its textbook p-value, and one that ranks its statistic among those that chance would
leave after the same fit. The second decides. docs/methods/graduation_tests.md gives the trials.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from mortflow.arrays import Array, Indices
from mortflow.fitting import residual_tests as textbook
from mortflow.fitting.chance_deviations import chance_deviations
from mortflow.fitting.dispersion import FEWEST_EXPECTED, MANY_DEATHS, SMOOTH_FROM
from mortflow.wording import capital, count, listing, number, span

TITLES = {
    "chi_square": "Chi-square",
    "signs": "Signs",
    "groups_of_signs": "Groups of signs",
    "serial_correlation": "Serial correlation",
    "cumulative_deviation": "Cumulative deviation",
    "range_deviation": "Worst range of ages",
    "largest_z": "Largest z",
    "third_differences": "Third differences",
    "overall": "All tests of fit together",
}
VERDICTS = {
    "passes": "passes",
    "fails": "fails",
    "too_close": "too close",
    "too_few_cells": "too few cells to tell",
    "not_applicable": "does not apply",
}
COLUMNS = [
    *("test", "cells", "statistic", "expected", "textbook_p_value", "p_value"),
    *("first_age", "last_age", "verdict", "finding"),
]
ROUGH = 0.01
"""The root mean square of the third differences of ln m beyond which a table is called rough.
It is a convention: rates that are each off by 0.2% at random just reach it."""

_NEXT_TO_NONE = 1e-12
"""Stands for no expected deaths, so that any deaths at such an age count against the table."""
_MOST_STRETCHES = 12
_FEWEST_DIFFERENCES = 3
_TOO_CLOSE = "the deaths lie far closer than chance would put them, as if they were smoothed"


@dataclass(frozen=True)
class _Cells:
    """Ages merged into cells. Row 0 of `deviations` is the data's, and the rest are chance's."""

    first_age: Array
    last_age: Array
    deviations: Array
    variance: Array
    parameters: float
    dispersion: float

    def __len__(self) -> int:
        return len(self.variance)

    @property
    def z(self) -> Array:
        z: Array = self.deviations / np.sqrt(self.variance)
        return z

    @property
    def scale(self) -> Array:
        """For each row, what brings a deviation to the size that it would have without scatter."""
        return np.append(self.dispersion**-0.5, np.ones(len(self.deviations) - 1))


class _Outcome(NamedTuple):
    extremity: Array
    """For each row of the deviations. The greater, the worse."""
    fault: str
    """What it means if the test fails."""
    columns: dict[str, Any]


def graduation_tests(
    cells: pd.DataFrame,
    parameters: float = 0,
    *,
    level: float = 0.05,
    dispersion: float = 1.0,
    fewest: float = FEWEST_EXPECTED,
    hat: Array | None = None,
) -> pd.DataFrame:
    """A row for each of the `TITLES`.

    `cells` is one schedule in order of age: `age`, `deaths`, `expected` and perhaps `width`, the
    table's `mx`, and for amounts the `variance` and `third_moment` of the deaths. `parameters` are
    the degrees of freedom that were fitted to these deaths. `dispersion` keeps general scatter
    from being called a bias or an outlier. Ages are merged until `fewest` deaths are expected.
    A fit that also rests on other schedules does not follow this one's level: it gives its `hat`,
    (cells, cells), by which it follows their z.
    """
    ages = _usable(cells)
    hat = None if hat is None else hat[np.ix_(*[ages["row"].astype(np.intp)] * 2)]
    merged = _with_chance(ages, parameters, max(dispersion, 1.0), fewest, hat)
    rows: dict[str, dict[str, Any]] = {name: {"verdict": "too_few_cells"} for name in TITLES}
    ranks = {}
    for name, (test, needed, to_spare) in _TESTS.items():
        if merged is None or len(merged) < max(needed, parameters + to_spare):
            continue
        outcome = test(merged)
        ranks[name] = _ranks(outcome.extremity)
        rows[name] = outcome.columns | _verdict(ranks[name][0], level, outcome.fault)
    if parameters >= 1 and hat is None:
        ranks.pop("cumulative_deviation", None)
        fixed = {"verdict": "not_applicable", "finding": "the fit itself sets the total"}
        rows["cumulative_deviation"] |= fixed | {"textbook_p_value": np.nan, "p_value": np.nan}
    if ranks:
        # The least p-value is itself ranked among chance's, which allows for the number of tests.
        together = _ranks(-np.min(list(ranks.values()), axis=0))[0]
        worst = min(ranks, key=lambda name: ranks[name][0])
        rows["overall"] = _verdict(together, level, rows[worst].get("finding", ""))
    if rows["chi_square"].get("textbook_p_value", 0) > textbook.TOO_SMOOTH:
        for name in ranks:
            rows[name] |= {"verdict": "not_applicable", "finding": "", "p_value": np.nan}
        for name in ("chi_square", "overall"):
            rows[name] |= {"verdict": "too_close", "finding": _TOO_CLOSE, "p_value": np.nan}
    rows["third_differences"] = third_differences(cells)
    shared = {"cells": len(merged or ()), "finding": ""}
    table = [{"test": name} | shared | row for name, row in rows.items()]
    return pd.DataFrame(table, columns=COLUMNS)


def merged_cells(cells: pd.DataFrame, fewest: float = FEWEST_EXPECTED) -> pd.DataFrame:
    """The cells that are tested: `first_age`, `last_age`, deaths, expected, variance and `z`."""
    ages = _usable(cells)
    starts = _starts(ages, fewest)
    first, last = _limits(ages, starts)
    sums = {n: np.add.reduceat(ages[n], starts) for n in ("deaths", "expected", "variance")}
    z = (sums["deaths"] - sums["expected"]) / np.sqrt(sums["variance"])
    return pd.DataFrame({"first_age": first, "last_age": last, **sums, "z": z})


def overall(tests: pd.DataFrame) -> str:
    """The verdict of all the tests of fit together."""
    return str(tests.loc[tests["test"] == "overall", "verdict"].iloc[0])


def conclusion(tests: pd.DataFrame, subject: str) -> str:
    """One schedule's tests in plain sentences. `subject` is such as "the graduation"."""
    rows = tests.set_index("test")
    of_fit = rows.loc[list(_TESTS)]
    failed = of_fit[of_fit["verdict"] == "fails"].sort_values("p_value", kind="stable")
    names = listing(TITLES[name][0].lower() + TITLES[name][1:] for name in failed.index)
    sentences = [
        {
            "passes": f"{capital(subject)} passes the tests of fit, taken together.",
            "fails": f"{capital(subject)} fails the tests of fit: "
            f"{'; '.join(failed['finding'].drop_duplicates().head(2))}.",
            "too_close": f"{capital(subject)} cannot be tested: {_TOO_CLOSE}.",
            "too_few_cells": f"{capital(subject)} cannot be tested: the deaths are too few.",
        }[overall(tests)]
    ]
    if overall(tests) == "passes" and len(failed):
        fail = count(len(failed), "test fails", "tests fail")
        sentences.append(f"Taken alone, {fail} ({names}), which chance can explain among so many.")
    if overall(tests) == "passes" and (of_fit["verdict"] == "too_few_cells").any():
        sentences.append("The deaths are too few for some tests, so that says little.")
    if rows["verdict"].get("third_differences") == "fails":
        sentences.append(f"In the table itself, {rows['finding']['third_differences']}.")
    return " ".join(sentences)


def _usable(cells: pd.DataFrame) -> dict[str, Array]:
    """The ages at which the deaths are known, and some happened or were expected."""

    def column(name: str, otherwise: Any = np.nan) -> Array:
        values = cells[name].to_numpy(float) if name in cells else otherwise
        return np.broadcast_to(values, len(cells))

    ages = {name: column(name) for name in ("age", "deaths", "expected")}
    ages |= {"width": column("width", 1.0), "variance": column("variance", ages["expected"])}
    ages["row"] = np.arange(len(cells), dtype=float)
    known = np.isfinite(ages["deaths"] + ages["variance"] + ages["expected"])
    used = known & (ages["expected"] + ages["deaths"] > 0)
    ages |= {name: np.maximum(ages[name], _NEXT_TO_NONE) for name in ("expected", "variance")}
    moment = column("third_moment", ages["variance"] ** 2 / ages["expected"])
    ages["third_moment"] = np.maximum(moment, _NEXT_TO_NONE)
    return {name: values[used] for name, values in ages.items()}


def _starts(ages: dict[str, Array], fewest: float) -> Indices:
    """Where each cell begins, from the youngest age. Any remainder joins the last cell.

    Amounts count as the number of equal deaths that would be as precise.
    """
    starts, start, expected, variance = [], 0, 0.0, 0.0
    for place, (more, spread) in enumerate(zip(ages["expected"], ages["variance"], strict=True)):
        expected, variance = expected + more, variance + spread
        if expected**2 >= fewest * variance:
            starts.append(start)
            start, expected, variance = place + 1, 0.0, 0.0
    return np.array(starts or [0][: len(ages["age"])], dtype=np.intp)


def _limits(ages: dict[str, Array], starts: Indices) -> tuple[Array, Array]:
    """The first and last year of age of each cell. An open group counts as its first."""
    further = np.where(np.isfinite(ages["width"]), np.maximum(ages["width"] - 1, 0), 0)
    return ages["age"][starts], np.maximum.reduceat(ages["age"] + further, starts)


def _with_chance(
    ages: dict[str, Array], parameters: float, dispersion: float, fewest: float, hat: Array | None
) -> _Cells | None:
    """None if the deaths are too few for any test."""
    deaths, expected, variance = (ages[name] for name in ("deaths", "expected", "variance"))
    if not len(deaths):
        return None
    unit = variance.sum() / expected.sum()
    if expected.sum() < fewest * unit and deaths.sum() < MANY_DEATHS * unit:
        return None
    starts = _starts(ages, fewest)
    chance = chance_deviations(expected, variance, ages["third_moment"], parameters, hat)
    deviations = np.add.reduceat(np.vstack([deaths - expected, chance]), starts, axis=1)
    variance = np.add.reduceat(variance, starts)
    return _Cells(*_limits(ages, starts), deviations, variance, parameters, dispersion)


def _ranks(extremity: Array) -> Array:
    """For each row, the share of rows that are more extreme, with half of its equals."""
    rounded = extremity.round(9)
    ordered = np.sort(rounded)
    middle = sum(np.searchsorted(ordered, rounded, side) for side in ("left", "right")) / 2
    return np.asarray(1 - middle / len(ordered))


def _verdict(p: float, level: float, fault: str) -> dict[str, Any]:
    if p < level:
        return {"p_value": p, "verdict": "fails", "finding": fault}
    return {"p_value": p, "verdict": "passes"}


def _chi_square(cells: _Cells) -> _Outcome:
    statistic, spare, p = textbook.chi_square(cells.z[0], cells.parameters)
    columns = {"statistic": statistic, "expected": spare, "textbook_p_value": p}
    fault = "the deaths lie further from it than chance allows"
    return _Outcome((cells.z**2).sum(axis=1), fault, {k: float(v) for k, v in columns.items()})


def _signs(cells: _Cells) -> _Outcome:
    above = (cells.deviations > 0).sum(axis=1)
    own, usual = int(above[0]), above[1:].mean()
    p = textbook.chance_of_as_uneven_signs(own, len(cells) - own)
    fault = f"it is too {'low' if own > usual else 'high'} at most ages"
    columns = {"statistic": own, "expected": len(cells) / 2, "textbook_p_value": p}
    return _Outcome(np.abs(above - usual), fault, columns)


def _groups_of_signs(cells: _Cells) -> _Outcome:
    size, above = len(cells), (cells.deviations > 0).sum(axis=1)
    groups = textbook.positive_groups(cells.deviations)
    pairs = zip(groups.tolist(), above.tolist(), strict=True)
    p = np.array([textbook.chance_of_as_few_groups(each, n, size - n) for each, n in pairs])
    usual = above[0] * (size - above[0] + 1) / size
    columns = {"statistic": groups[0], "expected": usual, "textbook_p_value": p[0]}
    return _Outcome(-np.log(p), "it misses the shape, so the deaths run in waves about it", columns)


def _serial_correlation(cells: _Cells) -> _Outcome:
    lagged = textbook.serial_correlation(cells.z)
    p = ndtr(-lagged[0] * np.sqrt(len(cells)))
    columns = {"statistic": lagged[0], "expected": 0.0, "textbook_p_value": p}
    return _Outcome(lagged, "it misses the shape, so the deaths run in waves about it", columns)


def _cumulative_deviation(cells: _Cells) -> _Outcome:
    z = cells.scale * cells.deviations.sum(axis=1) / np.sqrt(cells.variance.sum())
    columns = {"statistic": z[0], "expected": 0.0, "textbook_p_value": 2 * ndtr(-abs(z[0]))}
    fault = f"it expects too {'few' if z[0] > 0 else 'many'} deaths in all"
    return _Outcome(np.abs(z), fault, columns)


def _range_deviation(cells: _Cells) -> _Outcome:
    """The worst cumulative deviation over stretches of two cells or more, up to half of them."""
    stretches = min(len(cells) // 2, _MOST_STRETCHES)
    cuts = np.linspace(0, len(cells), stretches + 1).round().astype(int)
    pairs = combinations(range(stretches + 1), 2)
    start, end = cuts[[pair for pair in pairs if pair[1] - pair[0] <= (stretches + 1) // 2]].T
    inside = (np.arange(len(cells))[:, None] >= start) & (np.arange(len(cells))[:, None] < end)
    z = cells.scale[:, None] * (cells.deviations @ inside) / np.sqrt(cells.variance @ inside)
    worst = np.abs(z[0]).argmax()
    ages = cells.first_age[start[worst]], cells.last_age[end[worst] - 1]
    fault = f"it is too {'low' if z[0, worst] > 0 else 'high'} at {_at(*ages)}"
    columns = {"statistic": z[0, worst], "first_age": ages[0], "last_age": ages[1]}
    return _Outcome(np.abs(z).max(axis=1), fault, columns)


def _largest_z(cells: _Cells) -> _Outcome:
    z = cells.scale[:, None] * cells.z
    worst = np.abs(z[0]).argmax()
    ages = cells.first_age[worst], cells.last_age[worst]
    p = -np.expm1(len(cells) * np.log1p(-min(2 * ndtr(-abs(z[0, worst])), 1 - 1e-16)))
    fault = f"the deaths at {_at(*ages)} are far {'above' if z[0, worst] > 0 else 'below'} it"
    columns = {"statistic": z[0, worst], "textbook_p_value": p}
    return _Outcome(
        np.abs(z).max(axis=1), fault, columns | {"first_age": ages[0], "last_age": ages[1]}
    )


def third_differences(cells: pd.DataFrame) -> dict[str, Any]:
    """A rule of thumb on the table's own rates at adult single ages, with no p-value."""
    if "mx" not in cells:
        return {"verdict": "not_applicable", "finding": "it needs rates by single year of age"}
    age, mx = cells["age"].to_numpy(float), cells["mx"].to_numpy(float)
    single = cells["width"].to_numpy() == 1 if "width" in cells else True
    logs = np.log(np.where(single & (age >= SMOOTH_FROM) & (mx > 0), mx, np.nan))
    third = np.where(age[3:] - age[:-3] == 3, np.diff(logs, 3), np.nan)
    if np.isfinite(third).sum() < _FEWEST_DIFFERENCES:
        finding = f"it needs rates by single year of age from {SMOOTH_FROM}"
        return {"verdict": "not_applicable", "finding": finding}
    size, worst = np.sqrt(np.nanmean(third**2)), np.nanargmax(np.abs(third))
    ages = age[worst], age[worst + 3]
    row = {"statistic": size, "first_age": ages[0], "last_age": ages[1], "verdict": "passes"}
    rough = {"verdict": "fails", "finding": f"the rates are rough, most of all at {_at(*ages)}"}
    return row | rough if size > ROUGH else row


def _at(first: float, last: float) -> str:
    return f"age {number(first)}" if first == last else f"ages {span([first, last])}"


class _Test(NamedTuple):
    outcome: Callable[[_Cells], _Outcome]
    fewest_cells: int
    """With fewer, not even the worst pattern would be unlikely, or another test says the same."""
    to_spare: int
    """The cells that it needs beyond the parameters."""


_TESTS = {
    "chi_square": _Test(_chi_square, 2, 1),
    "signs": _Test(_signs, 6, 3),
    "groups_of_signs": _Test(_groups_of_signs, 9, 5),
    "serial_correlation": _Test(_serial_correlation, 6, 4),
    "cumulative_deviation": _Test(_cumulative_deviation, 1, 0),
    "range_deviation": _Test(_range_deviation, 4, 2),
    "largest_z": _Test(_largest_z, 2, 1),
}
