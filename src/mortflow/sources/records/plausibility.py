"""Hold records against what is humanly possible, and name the likely slip.

Patients and select lives may truly be extreme, so a doubt is only ever a warning. A *level* is the
deaths as a multiple of those expected under the standard schedule of `tables.plausibility`.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Mask
from mortflow.sources.records.columns import unused_age
from mortflow.sources.records.settings import PER_YEAR, Settings
from mortflow.sources.tabular.remedies import setting, shortened
from mortflow.sources.tabular.sheet import Column
from mortflow.tables.checks import OLDEST_AGE
from mortflow.tables.plausibility import doubt_about, standard_rate
from mortflow.tables.records import LONGEST_LIFE, has_latest_exit
from mortflow.tables.schedules import UNNAMED
from mortflow.wording import capital

_AGES = np.arange(OLDEST_AGE + 1.0)
_STANDARD = standard_rate(_AGES, np.ones_like(_AGES))
_CUMULATIVE = np.cumsum(_STANDARD) - _STANDARD
_USUAL_LEVELS = (0.2, 5)
_FEW_DEATHS = 10
_DECISIVE = 12
"""A log-likelihood ratio that chance reaches a few times in a million."""
_CHILDHOOD = slice(1, 15)
_LEAST_LOSS = 0.03
"""The share of the deaths that must be missing for it to matter."""
_MONTH = 31 / PER_YEAR["days"]


@dataclass(frozen=True)
class _Lives:
    entry: Array
    exit: Array
    died: Mask
    weight: Array

    @cached_property
    def deaths(self) -> Array:
        return _by_age(self.exit[self.died], self.weight[self.died])

    @cached_property
    def exposure(self) -> Array:
        return _years_before(self.exit, self.weight) - _years_before(self.entry, self.weight)

    @property
    def expected(self) -> float:
        return float(self.exposure @ _STANDARD)

    @property
    def level(self) -> float:
        return float(self.deaths.sum() / self.expected)

    @property
    def is_usual(self) -> bool:
        return _USUAL_LEVELS[0] < self.level < _USUAL_LEVELS[1]

    @property
    def ageing(self) -> float:
        """The log-likelihood ratio of the standard's rise with age to a constant rate."""
        return float(self.deaths @ np.log(_STANDARD * self.exposure.sum() / self.expected))


def doubts(
    table: pd.DataFrame,
    columns: dict[str, Column],
    settings: Settings,
    dates: pd.DataFrame | None = None,
) -> list[str]:
    """Warnings about checked records, all pooled. `dates` has the `birth` and `exit` of each."""
    if settings.any_rates:
        return []
    lives = _Lives(
        table["entry"].to_numpy(),
        table["exit"].to_numpy(),
        table["died"].to_numpy(),
        table["weight"].to_numpy() if "weight" in table else np.ones(len(table)),
    )
    doubt = _time_for_age(lives, columns) if dates is None else None
    # Rates counted from deaths alone are too high in any case, and that is said elsewhere.
    countable = not (lives.died.all() or has_latest_exit(table))
    if not doubt and countable and max(lives.deaths.sum(), lives.expected) >= _FEW_DEATHS:
        if dates is not None:
            doubt = _deathless_period(lives, dates.loc[table.index])
        doubt = doubt or _inverted_status(lives, columns, settings)
        doubt = doubt or _unheard_of(lives, columns, settings)
    if not doubt:
        return []
    return [f"{doubt} If the records are right as they are, {setting('any_rates')}."]


def _time_for_age(lives: _Lives, columns: dict[str, Column]) -> str | None:
    """A clock that starts at 0 on entry, as survival analysis often has it."""
    if not (lives.entry == 0).any():
        return None
    cause = "Entry and exit seem to be times since the start of follow-up, but were read as ages"
    add_the_age = "Add the age at the start of follow-up to both."
    age = unused_age(columns, above=float(np.median(lives.exit)))
    if age and (lives.entry == 0).all():
        time = columns.get("exit") or columns["duration"]
        roles = {"entry": shortened(age.name), "duration": shortened(time.name)}
        return f'{cause}. If "{roles["entry"]}" is the age at entry, {setting("columns", roles)}.'
    if age:
        return f'{cause}, and "{shortened(age.name)}" was not. {add_the_age}'
    deaths, years = lives.deaths[_CHILDHOOD].sum(), lives.exposure[_CHILDHOOD]
    if deaths < max(_FEW_DEATHS, 10 * years @ _STANDARD[_CHILDHOOD]):
        return None
    if lives.deaths[0] / lives.exposure[0] < 1.5 * deaths / years.sum():
        return f"{cause}: children would die about as fast as infants, or faster. {add_the_age}"
    return None


def _deathless_period(lives: _Lives, dates: pd.DataFrame) -> str | None:
    """Time at risk after the last death or before the first, in which many should have died."""
    if not lives.died.any():
        return None
    birth, days = _in_years(dates["birth"]), dates["exit"][lives.died]
    times = np.unique(_in_years(days))
    # Deaths that are dated by the month or the year leave gaps of that length anyway.
    step = max(_MONTH, float(np.median(np.diff(times))) if len(times) > 1 else 1.0)
    before, after = (
        np.clip(time - birth, lives.entry, lives.exit) for time in (times[0], times[-1])
    )
    early = _expected(lives.entry, np.maximum(before - step, lives.entry), lives.weight)
    late = _expected(np.minimum(after + step, lives.exit), lives.exit, lives.weight)
    deaths = lives.deaths.sum()
    # Patients may be cured, so no more is expected of them than of anyone.
    level = deaths / max(_expected(before, after, lives.weight), deaths)
    if level * max(early, late) < max(_DECISIVE, _LEAST_LOSS * deaths):
        return None
    if late > early:
        last = str(days.max().date())
        return (
            f"Nobody dies after {last}, yet the living are counted for long enough after it to "
            f"expect {level * late:,.0f} deaths or more, so the rates are too low. Their exit may "
            "be a planned date or a placeholder, or the study's end too late. If deaths are known "
            f"only up to that day, {setting('end', last)}."
        )
    first = str(days.min().date())
    return (
        f"Nobody dies before {first}, yet lives are counted for long enough before it to expect "
        f"{level * early:,.0f} deaths or more, so the rates are too low. If deaths are known only "
        f"from that day, {setting('start', first)}."
    )


def _inverted_status(lives: _Lives, columns: dict[str, Column], settings: Settings) -> str | None:
    """Deaths rise with age, and the ends of observation seldom do."""
    inverse = replace(lives, died=~lives.died)
    if "died" not in columns or "death_date" in columns or lives.level < 2:
        return None
    if inverse.is_usual and lives.ageing < -_DECISIVE and inverse.ageing > _DECISIVE:
        return (
            f"The deaths are {lives.level:,.0f} times as many as is usual today and hardly rise "
            f"with age, while the exits of the living rise as deaths do. "
            + _recode(columns["died"], settings)
        )
    return None


def _recode(column: Column, settings: Settings) -> str:
    cause = f'The codes in "{shortened(column.name)}" may be the wrong way round'
    if set(column.cells.unique()) == {"0", "1"} and not settings.status_codes:
        codes = setting("status_codes", {"0": "died", "1": "alive"})
        return f"{cause}: if 1 means censored, {codes}."
    return f"{cause}. Give the meaning of each with `status_codes` (--status-codes)."


def _unheard_of(lives: _Lives, columns: dict[str, Column], settings: Settings) -> str | None:
    counts = pd.DataFrame(
        {"population": UNNAMED, "sex": "total", "age": _AGES, "width": 1.0}
        | {"deaths": lives.deaths, "exposure": lives.exposure}
    )
    doubt = doubt_about(counts[lives.exposure > 1e-6].reset_index(drop=True))
    if doubt is None:
        return None
    cause = _other_unit(lives, columns, settings) or (
        _why_too_high(lives, columns, settings) if doubt.too_high else _why_too_low(lives)
    )
    return f"{capital(doubt.finding)} {cause}"


def _other_unit(lives: _Lives, columns: dict[str, Column], settings: Settings) -> str | None:
    if "duration" not in columns or lives.is_usual:
        return None
    given = (lives.exit - lives.entry) * PER_YEAR[settings.duration_unit or settings.unit]
    for unit, size in PER_YEAR.items():
        leaves = lives.entry + given / size
        if leaves.max() <= LONGEST_LIFE and replace(lives, exit=leaves).is_usual:
            return (
                f'The unit of "{shortened(columns["duration"].name)}" is the likely cause. In '
                f"{unit}, the longest follow-up is {given.max() / size:.3g} years; if so, "
                f"{setting('duration_unit', unit)}."
            )
    return None


def _why_too_high(lives: _Lives, columns: dict[str, Column], settings: Settings) -> str:
    cause = "Some of the living may be missing, or other exits counted as deaths."
    if "died" in columns and not lives.is_usual and replace(lives, died=~lives.died).is_usual:
        return f"{cause} {_recode(columns['died'], settings)}"
    return cause


def _why_too_low(lives: _Lives) -> str:
    if (lives.entry == 0).all():
        return "Every life enters at birth. Give the age at which its observation began."
    if not lives.died.all():
        ages, rows = np.unique(lives.exit[~lives.died], return_counts=True)
        age = ages[rows.argmax()]
        shared = (lives.exit == age) & ~lives.died
        theirs = _expected(lives.entry[shared], lives.exit[shared], lives.weight[shared])
        if rows.max() > 1 and theirs > lives.expected / 4:
            return (
                f"Of the living, {rows.max():,} rows leave at age {age:g}. If that is a code or a "
                "planned exit, give the age at which each was last known to be alive."
            )
    return "Deaths may be missing, or the living counted beyond the time when they were last seen."


def _by_age(ages: Array, weight: Array) -> Array:
    """Sums over each year of age, which includes the birthday that ends it."""
    year = np.maximum(np.ceil(ages) - 1, 0).astype(np.intp)
    return np.bincount(year, weight, len(_AGES)).astype(float)


def _years_before(ages: Array, weight: Array) -> Array:
    """The years lived in each year of age, from birth up to `ages`."""
    ending = _by_age(ages, weight)
    beyond = ending.sum() - np.cumsum(ending)
    return np.asarray(_by_age(ages, weight * ages) - _AGES * ending + beyond)


def _expected(start: Array, end: Array, weight: Array) -> float:
    hazard = np.interp(end, _AGES, _CUMULATIVE) - np.interp(start, _AGES, _CUMULATIVE)
    return float((weight * hazard).sum())


def _in_years(days: "pd.Series[pd.Timestamp]") -> Array:
    return days.to_numpy().astype("datetime64[D]").astype(np.int64) / PER_YEAR["days"]
