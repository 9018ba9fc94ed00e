"""Extinct generations: those who reached an age are those who died at that age or later.

Deaths come as Lexis triangles: population, sex, cohort, age, upper (False in the calendar year
cohort + age, True in the next) and deaths. A triangle that is absent or NaN was not observed.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices, Mask
from mortflow.config.fields import Bounds
from mortflow.config.generations import CohortSettings, Survivors
from mortflow.errors import MortflowError
from mortflow.lifetables.lexis import Lexis, survivors_by_ratio
from mortflow.tables.populations import population_name
from mortflow.tables.schedules import keys_of, label

OLD_AGE = 80
"""From here on migration is negligible. A cohort must be observed from this age at the latest."""
RATIO_AGE = 90
"""The survivor-ratio method is used for cohorts that have reached this age."""


@dataclass(frozen=True)
class ExtinctCohorts:
    """Unchecked counts by cohort, with sentences on how they were made."""

    table: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def count_survivors(table: pd.DataFrame) -> pd.DataFrame:
    """Add `alive` to the deaths by age of schedules in which everyone has died."""
    downwards = table.reset_index(drop=True).sort_values("age", ascending=False, kind="stable")
    keys = keys_of(table)
    deaths = downwards.groupby(keys, dropna=False)["deaths"] if keys else downwards["deaths"]
    return table.assign(alive=deaths.cumsum().sort_index().to_numpy())


def extinct_generations(
    triangles: pd.DataFrame,
    settings: CohortSettings,
    place: str,
    survivors: str | list[Survivors] | None = None,
) -> ExtinctCohorts:
    """Deaths, survivors and lower-triangle deaths by age, for the cohorts that `settings` select.

    A cohort's rows run from the first age after which nothing is missing, to its last death or,
    if it is still alive, to the last age that it has completed.
    """
    groups = [Lexis.of(rows) for _, rows in triangles.groupby(["population", "sex"])]
    if isinstance(survivors, list):
        _check_each_count_has_one_cohort(survivors, groups, place)
    remarks = Remarks()
    tables = []
    for lexis in groups:
        remaining = _remaining(lexis, settings.extinct_by, survivors)
        chosen = choose_cohorts(lexis, ~np.isnan(remaining), settings, place, remarks)
        living = chosen[lexis.ages_reached[chosen] <= settings.extinct_by]
        remarks.add(_ESTIMATED if survivors == "ratio" else _KNOWN, lexis, living)
        tables.append(lexis.counts(chosen, remaining))
    table = pd.concat(tables, ignore_index=True)
    if table.empty:
        raise MortflowError("none of these cohorts has any deaths.", place=place)
    notes = [
        "Survivors were counted by extinct generations; a cohort is taken as extinct once it "
        f"has been observed to age {settings.extinct_by}."
    ]
    if max(table["age"].min(), settings.ages.first if settings.ages else 0) < OLD_AGE:
        notes.append(f"The method ignores migration, which can distort rates below age {OLD_AGE}.")
    return ExtinctCohorts(table, (*notes, *remarks.sentences(False)), remarks.sentences(True))


_ESTIMATED = "Survivors are estimates, by the survivor-ratio method, for"
_KNOWN = "Survivors are estimates, resting on the given number still alive, for"


class Remarks:
    """Collects cohorts under what is to be said of them, so that each thing is said once."""

    def __init__(self) -> None:
        self._said: dict[tuple[bool, str], dict[str, set[int]]] = defaultdict(dict)

    def add(self, opening: str, lexis: Lexis, rows: Iterable[int], *, warn: bool = True) -> None:
        if cohorts := {int(lexis.cohorts[row]) for row in rows}:
            name = population_name(lexis.population)
            self._said[warn, opening].setdefault(name, set()).update(cohorts)

    def sentences(self, warnings: bool) -> tuple[str, ...]:
        return tuple(
            f"{opening} "
            + "; ".join(f"{name} born {runs(cohorts)}" for name, cohorts in who.items())
            + "."
            for (warn, opening), who in self._said.items()
            if warn == warnings
        )


def runs(years: Iterable[int]) -> str:
    """Years in short: "1804-1838, 1850"."""
    ordered = np.unique(list(years))
    pieces = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return ", ".join(str(Bounds(int(piece[0]), int(piece[-1]))) for piece in pieces if piece.size)


def choose_cohorts(
    lexis: Lexis,
    closed: Mask,
    settings: CohortSettings,
    place: str,
    remarks: Remarks,
) -> Indices:
    """The rows of `lexis` that were asked for and can be used.

    `closed` marks the cohorts whose survivors at the end of the data are known. Asking for any
    other is an error; a cohort that was not observed for long enough is left out with its reason.
    """
    span = settings.cohorts_of(lexis.population)
    asked = lexis.present
    if span:
        asked = asked & (lexis.cohorts >= span.first) & (lexis.cohorts <= span.last)
    start = max(OLD_AGE, lexis.first_seen.min(), settings.ages.first if settings.ages else 0)
    usable = closed & (lexis.first_ages <= start) & (lexis.first_ages < lexis.ages_reached)
    living = asked & ~closed
    if living.any() and (span or not closed.any()):
        raise _still_alive(lexis, int(lexis.cohorts[living][0]), lexis.cohorts[usable], place)
    broken = asked & closed & (lexis.first_seen <= start) & (lexis.first_ages > start)
    gap = f"deaths are missing for {runs(lexis.missing_years(broken))}"
    if not (asked & usable).any():
        raise MortflowError(
            f"no cohort of {lexis.population}{f' born {span}' if span else ''} is observed from "
            f"age {start} until it dies out{f': {gap}' if broken.any() else ''}.",
            place=place,
            remedy=f"The usable cohorts are {runs(lexis.cohorts[usable])}."
            if usable.any()
            else f"Deaths are needed for every year; these cover {lexis.first_year} to "
            f"{lexis.last_year}.",
        )
    reasons = {
        gap: broken,
        f"the data begin after they turned {start}": asked & closed & ~usable & ~broken,
        "they are still alive when the data end": living,
    }
    for reason, rows in reasons.items():
        remarks.add(f"Left out, because {reason}:", lexis, np.flatnonzero(rows), warn=bool(span))
    return np.flatnonzero(asked & usable)


def _still_alive(lexis: Lexis, cohort: int, usable: Indices, place: str) -> MortflowError:
    last = f"The last usable cohort is {usable[-1]}. " if usable.size else ""
    return MortflowError(
        f"the cohort of {lexis.population} born {cohort} is still alive, as far as these data "
        f"show: they end in {lexis.last_year}, at age {lexis.last_year - cohort}. "
        "Counting it as extinct would drive its death rates up to 1.",
        place=place,
        remedy=f"{last}In the config, `survivors` takes a count of those still alive, or `ratio` "
        f"to estimate it from age {RATIO_AGE}; `extinct_by` sets the age by which all have died.",
    )


def _remaining(lexis: Lexis, extinct_by: int, survivors: str | list[Survivors] | None) -> Array:
    """Each cohort's number alive when the data end, or NaN if it is not known."""
    remaining = np.where(lexis.ages_reached > extinct_by, 0.0, np.nan)
    if isinstance(survivors, list):
        for known in survivors:
            if _describes(known, lexis):
                remaining[lexis.cohorts == known.cohort] = known.alive
    return survivors_by_ratio(lexis, remaining, RATIO_AGE) if survivors == "ratio" else remaining


def _describes(known: Survivors, lexis: Lexis) -> bool:
    return known.sex in (None, lexis.sex) and known.population in (None, lexis.population)


def _check_each_count_has_one_cohort(
    survivors: list[Survivors], groups: list[Lexis], place: str
) -> None:
    for known in survivors:
        matches = sum(
            _describes(known, lexis) and known.cohort in lexis.cohorts for lexis in groups
        )
        if matches != 1:
            raise MortflowError(
                f"the survivors given for {label(known.model_dump(exclude_none=True))} fit "
                f"{matches or 'none'} of the data set's cohorts.",
                place=place,
                remedy="Give each entry of `survivors` the cohort, sex and population of just one.",
            )
