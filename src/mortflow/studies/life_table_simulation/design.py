"""The truth from which each schedule's histories are drawn."""

import warnings
from dataclasses import dataclass

import numpy as np

from mortflow.arrays import Array, Mask
from mortflow.config.blocks import BLOCK
from mortflow.config.fields import Bounds
from mortflow.errors import MortflowError, MortflowWarning
from mortflow.fitting.estimates import observations
from mortflow.fitting.observed import Observed
from mortflow.fitting.simulation import draw_tables, expected_tables
from mortflow.lifetables.conversions import ax_from_probability
from mortflow.studies.blocks import in_key_order, table_at
from mortflow.studies.life_table_simulation.settings import Settings
from mortflow.studies.study import Study
from mortflow.tables.schedules import Key, label
from mortflow.wording import listing

_USUAL_RADIX = 100_000


@dataclass(frozen=True)
class Case:
    """One schedule, as far as its probabilities of dying are known without a gap."""

    study: Study[Settings]
    key: Key
    age: Array
    width: Array
    qx: Array
    own_radix: int

    @property
    def radixes(self) -> list[int]:
        given = self.study.settings.radixes
        return list(dict.fromkeys(self.own_radix if each == "own" else int(each) for each in given))

    def at(self, ages: Bounds) -> Mask:
        return (self.age >= ages.first) & (self.age < ages.last + 1)

    def truth(self) -> Observed:
        ax = ax_from_probability(self.qx, self.width)
        return expected_tables(self.age, self.width, self.qx[None], self.own_radix, ax)

    def draw(self, radix: int, block: int) -> Observed:
        random = self.study.random("histories", *self.key.values(), radix, block)
        ax = ax_from_probability(self.qx, self.width)
        return draw_tables(self.age, self.width, self.qx, radix, BLOCK, random, ax)


def cases(study: Study[Settings], warn: bool = False) -> list[Case]:
    """The schedules that have some age to fit for every model."""
    found, left_out = [], []
    needed = {study.settings.ages, *(model.ages for model in study.settings.models())}
    for keys, observed in observations(table_at(study, study.settings.drawn_ages())):
        for index, key in enumerate(keys):
            case = _case(study, key, observed.take([index]))
            if all(case.at(ages).any() for ages in needed):
                found.append(case)
            else:
                left_out.append(label(key))
    cause = f"there are no probabilities of dying at the ages to fit for {listing(left_out, 4)}."
    if not found:
        raise MortflowError(
            cause, place=study.place, remedy="Set `ages` to ages that the data hold."
        )
    if left_out and warn:
        warnings.warn(f"{study.place}: {cause} Left out.", MortflowWarning, stacklevel=2)
    return in_key_order(found)


def _case(study: Study[Settings], key: Key, one: Observed) -> Case:
    qx = one.probabilities()[0]
    known = np.isfinite(qx) & np.isfinite(one.width)
    begun = np.logical_or.accumulate(known)
    run = begun & np.logical_and.accumulate(known | ~begun)
    lives = np.nan if one.alive is None or not run.any() else one.alive[0, run][0]
    radix = round(lives) if lives >= 1 else _USUAL_RADIX
    return Case(study, key, one.age[run], one.width[run], qx[run], radix)
