"""The truth from which each schedule's histories are drawn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Mask
from mortflow.config.blocks import BLOCK
from mortflow.config.fields import Bounds
from mortflow.errors import MortflowError
from mortflow.fitting.observed import Observed
from mortflow.fitting.simulation import draw_tables, expected_tables
from mortflow.lifetables.conversions import ax_from_probability
from mortflow.studies.blocks import each_observed, in_key_order, table_at
from mortflow.studies.life_table_simulation.settings import Settings
from mortflow.studies.study import Study
from mortflow.tables.dataset import table_by_age
from mortflow.tables.schedules import Key, label
from mortflow.wording import count, listing, plural

_USUAL_RADIX = 100_000
_SUGGESTED_YEARS = 20


@dataclass(frozen=True)
class Case:
    """One schedule, at the ages whose probabilities of dying can serve as the truth."""

    study: Study[Settings]
    key: Key
    age: Array
    width: Array
    qx: Array
    own_radix: int
    sampling_error: Array
    """The relative standard error of each q in the data; NaN without counts."""
    left_out: dict[str, Array]
    """The ages that are not drawn, by the reason."""

    @property
    def radixes(self) -> list[int]:
        given = self.study.settings.radixes
        return list(dict.fromkeys(self.own_radix if each == "own" else int(each) for each in given))

    def at(self, ages: Bounds) -> Mask:
        return (self.age >= ages.first) & (self.age < ages.last + 1)

    @property
    def shortfall(self) -> str | None:
        """Why the models cannot be fitted here: each needs more age groups than parameters."""
        settings = self.study.settings
        for model in settings.models():
            size, found = self.study.laws[model.law].size, int(self.at(model.ages).sum())
            if found <= size:
                return (
                    f'"{model.law}" needs {size + 1} age groups with a usable probability of '
                    f"dying, but ages {model.ages} hold {count(found, 'such group')}"
                )
        if not self.at(settings.ages).any():
            return f"no age group within {settings.ages} has a usable probability of dying"
        return None

    def truth(self) -> Observed:
        ax = ax_from_probability(self.qx, self.width)
        return expected_tables(self.age, self.width, self.qx[None], self.own_radix, ax)

    def draw(self, radix: int, block: int) -> Observed:
        random = self.study.random("histories", *self.key.values(), radix, block)
        ax = ax_from_probability(self.qx, self.width)
        return draw_tables(self.age, self.width, self.qx, radix, BLOCK, random, ax)


def cases(study: Study[Settings]) -> list[Case]:
    """The schedules that have enough ages for every model."""
    every = _every_case(study)
    if found := [case for case in every if not case.shortfall]:
        return found
    others = " No other schedule has enough." if len(every) > 1 else ""
    raise MortflowError(
        f"for {label(every[0].key)}, {every[0].shortfall}.{others}",
        place=study.place,
        remedy=_other_ages(study),
    )


def left_out(study: Study[Settings]) -> pd.DataFrame:
    """A row for each schedule that is not simulated, and for each reason that some ages are not."""
    every, rows = _every_case(study), []
    for case in every:
        if case.shortfall:
            rows.append(case.key | {"ages": "all ages", "reason": case.shortfall})
            continue
        for reason, ages in case.left_out.items():
            named = f"{plural(len(ages), 'age')} {listing((f'{age:g}' for age in ages), 8)}"
            rows.append(case.key | {"ages": named, "reason": reason})
    return pd.DataFrame(rows, columns=[*every[0].key, "ages", "reason"])


def _every_case(study: Study[Settings]) -> list[Case]:
    table_by_age(study.datasets["dataset"], study.place)
    try:
        table = table_at(study, study.settings.drawn_ages())
    except MortflowError as error:
        remedy = f"{error.remedy} {_other_ages(study)}"
        raise MortflowError(error.cause, place=study.place, remedy=remedy) from None
    return in_key_order(_case(study, key, one) for key, one in each_observed(table))


def _case(study: Study[Settings], key: Key, one: Observed) -> Case:
    """No cohort can be followed across an unknown q, so the stretch with most fitted ages is used.

    An observed q of 0 or 1 is an accident of small numbers, and would make every history the same.
    """
    one = one.at(np.isfinite(one.width))
    qx, fitted = one.probabilities()[0], study.settings.ages
    known, usable = np.isfinite(qx), (qx > 0) & (qx < 1)
    stretch = np.cumsum(~known)
    wanted = usable & (one.age >= fitted.first) & (one.age < fitted.last + 1)
    inside = known & (stretch == np.bincount(stretch, wanted, minlength=1).argmax())
    run = inside & usable
    reasons = {
        "the data give a q of 0 or 1 there, which is no risk to draw from": inside & ~usable,
        "the data give no q there": ~known,
        "a gap in the data cuts them off": known & ~inside,
    }
    lives = np.nan if one.alive is None or not run.any() else one.alive[0, run][0]
    deaths = np.nan if one.deaths is None else one.deaths[0, run]
    return Case(
        study,
        key,
        one.age[run],
        one.width[run],
        qx[run],
        own_radix=round(lives) if lives >= 1 else _USUAL_RADIX,
        sampling_error=np.sqrt((1 - qx[run]) / deaths),
        left_out={reason: one.age[ages] for reason, ages in reasons.items() if ages.any()},
    )


def _other_ages(study: Study[Settings]) -> str:
    """Advice that names the oldest ages at which some schedule would do."""
    needed = max(law.size for law in study.laws.values()) + 1
    for _, one in each_observed(study.datasets["dataset"].table):
        qx = np.where(np.isfinite(one.width), one.probabilities()[0], np.nan)
        stretch = np.cumsum(np.isnan(qx))
        for number in np.unique(stretch)[::-1]:
            usable = (stretch == number) & (qx > 0) & (qx < 1)
            if usable.sum() >= needed:
                age, end = one.age[usable], (one.age + one.width)[usable][-1]
                first = age[-max(int((age >= end - _SUGGESTED_YEARS).sum()), needed + 1) :][0]
                return (
                    f"Fit other ages, such as `ages: {np.floor(first):g}-{np.ceil(end) - 1:g}`, "
                    "or give data by single years of age."
                )
    return "Give data with more age groups, or pool years or areas so that more groups have deaths."
