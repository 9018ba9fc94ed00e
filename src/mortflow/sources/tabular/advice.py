"""What a column's numbers could be. Nothing is read by this: it only decides what to advise."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from typing import TypeAlias

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.tabular.ages import interval
from mortflow.sources.tabular.numbers import numbers
from mortflow.sources.tabular.remedies import setting
from mortflow.sources.tabular.sheet import Sheet
from mortflow.tables.plausibility import standard_rate

ByAge: TypeAlias = "pd.Series[float]"
"""The values of one schedule, indexed by age, youngest first."""

SCALES = {100: "per cent", 1000: "per thousand", 10_000: "per 10,000", 100_000: "per 100,000"}
_SAMPLE = 2000
_MOST_COLUMNS = 40
_OLDEST = 120
_TYPICAL_LEVEL = 1.5
"""Tables of all times and places lie around this multiple of today's standard rates."""
# Populations differ from the typical rate by a factor of up to 3 from age 60, and 10 before.
_OLD, _SPREAD_WHEN_OLD, _SPREAD_WHEN_YOUNG = 60, 3.2, 10.0


def by_age(sheet: Sheet, position: int, ages_at: int) -> "ByAge | None":
    """A column's first number at each age, or None if it does not hold numbers."""
    sample = replace(sheet, cells=sheet.cells.head(_SAMPLE), notes=[], warnings=[])
    ages = sample.column(ages_at).each(lambda text: (interval(text) or [np.nan])[0]).astype(float)
    sample.cells = sample.cells[ages.notna()]
    for small in (False, True):
        with suppress(MortflowError):
            values = first_schedule(numbers(sample.column(position), small=small), ages.dropna())
            return values if len(values) else None
    return None


def first_schedule(values: "pd.Series[float]", ages: "pd.Series[float]") -> ByAge:
    found = pd.Series(values.to_numpy(), index=ages.to_numpy()).dropna()
    return found[~found.index.duplicated()].sort_index()


def scales(values: ByAge, measure: str) -> list[int]:
    """By which of 1, 100, 1000 and so on human values of mx or qx could have been multiplied."""
    possible = [per for per in (1, *SCALES) if measure == "mx" or values.max() <= per]
    if measure == "qx" and values.iloc[-1] > 1 and possible[:1] == [values.iloc[-1]]:
        return possible[:1]
    age = values.index.to_numpy(dtype=float)
    width = np.diff(age, append=2 * age[-1] - age[-2] if len(age) > 1 else age + 1)
    within = np.minimum(age, _OLDEST)
    typical = _TYPICAL_LEVEL * standard_rate(within, np.clip(width, 1, 10))
    ratios = (values / (-np.expm1(-typical * width) if measure == "qx" else typical))[values > 0]
    oldest = ratios.iloc[len(ratios) * 2 // 3 :]
    if oldest.empty:
        return []
    if oldest.index[-1] >= _OLD:
        oldest = oldest[oldest.index >= _OLD]
    spread = _SPREAD_WHEN_OLD if oldest.index[0] >= _OLD else _SPREAD_WHEN_YOUNG
    return [per for per in possible if 1 / spread < oldest.median() / per < spread]


def scale_advice(found: list[int]) -> str:
    return " ".join(f"For rates {SCALES[per]}, {setting('per', str(per))}." for per in found)


def are_survivors(values: ByAge) -> bool:
    radix = values.iloc[0] > 0 and np.log10(values.iloc[0]) % 1 == 0
    return bool(radix and values.is_monotonic_decreasing and values.nunique() > 2)


def are_rates(values: ByAge) -> bool:
    """Fractions that are higher in old age, as no count of deaths is."""
    third = max(len(values) // 3, 1)
    young, old = values.iloc[:third], values.iloc[-third:]
    least_rise = min(1.02 ** (old.index[0] - young.index[-1]), 2)
    rising = len(values) < 3 or old.median() > least_rise * young.median()
    return bool(rising and values.between(0, 1).all() and (values % 1 > 0).mean() >= 0.5)


def rate_kinds(values: ByAge, others: Sequence[ByAge] = ()) -> list[str]:
    """Rates are probabilities if they close with 1, or if survivors beside them fall by them."""
    for lives in others:
        fall = (1 - lives.shift(-1) / lives).reindex(values.index).dropna()
        if len(fall) > 1 and np.allclose(fall, values[fall.index], rtol=0.01, atol=2e-5):
            return ["qx"]
    if values.iloc[-1] == 1:
        return ["qx"]
    # Over five years a probability is several times the rate, so that often only one can be meant.
    grouped = len(values) > 2 and np.median(np.diff(values.index)) > 1
    return [kind for kind in ("mx", "qx") if grouped and scales(values, kind)] or ["mx", "qx"]


def base_kinds(deaths: ByAge, base: ByAge) -> list[str]:
    """Lives at exact ages are never fewer than the deaths, and in a cohort they fall by them."""
    deaths, base = deaths.align(base, join="inner")
    fall = (base - base.shift(-1)).dropna()
    if len(fall) > 1 and np.allclose(fall, deaths[fall.index]):
        return ["alive"]
    return ["exposure"] if (deaths > base).any() else ["exposure", "alive"]


def rate_advice(name: str, values: ByAge, others: Sequence[ByAge] = ()) -> list[str]:
    """A sentence for each way in which a column that holds rates may be read."""
    nouns = {"mx": "death rates", "qx": "probabilities of dying"}
    said = []
    for kind in rate_kinds(values, others):
        found = scales(values, kind)
        for per in found or ([1] if values.max() <= 1 else []):
            declared = setting("columns", {kind: name})
            if per == 1:
                said.append(f"For {nouns[kind]}, {declared}.")
            else:
                scaled = setting("per", str(per))
                said.append(f"For {nouns[kind]} {SCALES[per]}, {declared} and {scaled}.")
    return said


def base_advice(name: str, kinds: list[str], deaths: str | None = None) -> list[str]:
    nouns = {"exposure": "person-years or a mid-year population", "alive": "lives at exact ages"}
    if deaths is None:
        return [f"For {nouns[kind]}, {setting('columns', {kind: name})}." for kind in kinds]
    return [
        f"For deaths over {nouns[kind]}, {setting('columns', {'deaths': deaths, kind: name})}."
        for kind in kinds
    ]


def columns_by_age(sheet: Sheet, positions: list[int], ages_at: int) -> dict[str, ByAge]:
    """The columns of numbers, by the names that `columns` would take."""
    found = {sheet.reference(at): by_age(sheet, at, ages_at) for at in positions[:_MOST_COLUMNS]}
    return {name: values for name, values in found.items() if values is not None}


def mortality_advice(columns: dict[str, ByAge]) -> list[str]:
    """How unrecognised columns may be read: as rates, or else as survivors, or else as counts."""
    rates = [name for name, values in columns.items() if are_rates(values)]
    for name in rates:
        if 1 in (*scales(columns[name], "qx"), *scales(columns[name], "mx")):
            return rate_advice(name, columns[name], list(columns.values()))
    for name, values in columns.items():
        if are_survivors(values):
            return [f"For the survivors of a life table, {setting('columns', {'lx': name})}."]
    for deaths, base in permutations([name for name in columns if name not in rates], 2):
        if give_human_rates(columns[deaths], columns[base]):
            return base_advice(base, base_kinds(columns[deaths], columns[base]), deaths)
    return []


def give_human_rates(deaths: ByAge, base: ByAge) -> bool:
    rates = (deaths / base.where(base > 0)).dropna()
    return len(rates) > 0 and 1 in scales(rates, "mx")


def age_advice(sheet: Sheet, positions: list[int]) -> str:
    """Names the first column whose labels rise as ages do."""
    for at in positions[:_MOST_COLUMNS]:
        found = [interval(text) for text in sheet.cells[at].head(_SAMPLE).unique().tolist()]
        ages = [pair[0] for pair in found if pair]
        steps = np.diff(ages)
        if len(ages) > len(found) / 2 and len(steps) and np.isin(steps, (1, 4, 5, 10)).all():
            declared = setting("columns", {"age": sheet.reference(at)})
            return f"If column {sheet.letter(at)} holds them, {declared}."
    return ""


def values_advice(values: "ByAge | None") -> str:
    """What the cells of a wide sheet may hold."""
    if values is None:
        return f"Say what they hold: {setting('values', 'NAME')}, with mx, qx, lx or deaths."
    if are_survivors(values):
        return f"For the survivors of a life table, {setting('values', 'lx')}."
    nouns = {"mx": "death rates", "qx": "probabilities of dying"}
    if values.max() <= 1 or (values % 1 > 0).any():
        said = [f"For {nouns[kind]}, {setting('values', kind)}." for kind in rate_kinds(values)]
    else:
        said = []
    if values.max() > 1:
        said.append(f"For deaths, {setting('values', 'deaths')}.")
    return " ".join(said)
