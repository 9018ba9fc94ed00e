"""Seeded data sets that are awkward but ordinary, written as files and read as a user's would be.

All are drawn from one Siler law, whose life expectancy at birth is near 78 years.
"""

from dataclasses import dataclass
from itertools import product
from zlib import crc32

import numpy as np
import pandas as pd
from whole_study import read

SHAPES = ("small", "short", "grouped", "gappy", "one_sex")
FORMS = ("survivors", "person_years", "rates", "records")
SPANS = ("one", "many")

_YEARLY_FALL = 0.015
_LEVELS = {"female": 0.8, "male": 1.25, "total": 1.0}
_SHORT_AGES = ((60, 90), (80, 92), (0, 64), (55, 100), (20, 84), (95, 104))
_GROUPINGS = ((5, 85), (5, 100), (10, 80), (5, 95))
"""The width of the groups, and the first age of the open one."""


@dataclass(frozen=True)
class Awkward:
    shape: str
    form: str
    span: str = "one"
    """One year or cohort, or many."""
    seed: int = 0

    def __str__(self):
        return f"{self.shape}-{self.form}-{self.span}-{self.seed}"

    @classmethod
    def named(cls, name):
        shape, form, span, seed = name.split("-")
        return cls(shape, form, span, int(seed))

    def frame(self, most_years=20):
        """What the user's file holds."""
        random = np.random.default_rng(crc32(str(self).encode()))
        sexes = _sexes(self.shape, random)
        if self.form == "records":
            return _labelled(_records(self.shape, sexes, random), random)
        edges, lives = _edges(self.shape, self.form, random), _lives(self.shape, random)
        times = np.arange(random.integers(2, 21) if self.span == "many" else 1)
        if self.shape == "gappy" and len(times) > 3:
            times = np.delete(times, random.choice(len(times), len(times) // 4, replace=False))
        measure = random.choice(["mx", "qx"]) if self.form == "rates" else self.form
        name, first = ("cohort", 1890) if self.form == "survivors" else ("year", 2000)
        rows = pd.concat(
            schedule(measure, edges, lives, _LEVELS[sex] * np.exp(-_YEARLY_FALL * time), random)
            .pipe(_with_gaps, random, self.shape == "gappy")
            .assign(**{"sex": sex, name: first + time})
            for sex, time in product(sexes, times[:most_years])
        )
        return _labelled(rows, random)

    def dataset(self, folder, most_years=20):
        path = folder / f"{self}.csv"
        self.frame(most_years).to_csv(path, index=False)
        return read("records" if self.form == "records" else "table", path=path)


def every_case(seeds=(0,)):
    """Each shape in each form, for one year and for many. Records have no years."""
    cases = (Awkward(*each[1:], each[0]) for each in product(seeds, SHAPES, FORMS, SPANS))
    return [case for case in cases if (case.form, case.span) != ("records", "many")]


def cumulative_hazard(age, level=1.0):
    infancy, senescence = -0.02 / 6 * np.expm1(-6 * age), 1.5e-5 / 0.105 * np.expm1(0.105 * age)
    return level * (infancy + 0.0002 * age + senescence)


def _sexes(shape, random):
    if shape == "one_sex":
        return [random.choice(["female", "male"])]
    return ["female", "male"] if random.random() < 0.3 else ["total"]


def _lives(shape, random):
    """The size of a period's population, or of a cohort at its first age."""
    return random.choice([300, 2_000, 5_000, 20_000] if shape == "small" else [5e4, 5e5, 5e6])


def _edges(shape, form, random):
    """The bounds of the age groups. The last is infinite if that group is open."""
    if shape == "short":
        first, last = _SHORT_AGES[random.integers(len(_SHORT_AGES))]
        return np.arange(first, last + 2.0)
    if shape == "grouped":
        width, top = _GROUPINGS[random.integers(len(_GROUPINGS))]
        return np.array([0, 1, *range(width, top + 1, width), np.inf])
    first = random.choice([0, 65, 80]) if form == "survivors" else random.choice([0, 0, 50])
    return np.array([*range(first, random.choice([100, 105, 110]) + 1), np.inf])


def schedule(measure, edges, lives, level, random):
    """One table of `survivors`, `person_years`, `mx` or `qx`, at `level` times the law."""
    start, end = edges[:-1], np.minimum(edges[1:], 125)
    fine = np.linspace(start, end, 201)
    survival = np.exp(cumulative_hazard(start[0], level) - cumulative_hazard(fine, level))
    lived, dying = np.trapezoid(survival, fine, axis=0), survival[0] - survival[-1]
    rows = pd.DataFrame({"age": list(map(_age_label, start, edges[1:]))})
    if measure in ("survivors", "qx"):
        deaths = random.multinomial(lives, [*dying, max(1 - dying.sum(), 0)])
        alive, deaths = deaths[::-1].cumsum()[::-1][:-1], deaths[:-1]
        counts = rows.assign(deaths=deaths, alive=alive)
        if measure == "survivors":
            return counts
        return rows.assign(qx=(counts["deaths"] / counts["alive"]).round(5))[alive > 0]
    exposure = np.round(lives * lived / lived.sum(), 1)
    counts = rows.assign(deaths=random.poisson(exposure * dying / lived), exposure=exposure)
    if measure == "person_years":
        return counts
    return rows.assign(mx=(counts["deaths"] / counts["exposure"]).round(6))[exposure >= 1]


def _age_label(start, end):
    if np.isinf(end):
        return f"{start:g}+"
    return f"{start:g}" if end - start == 1 else f"{start:g}-{end - 1:g}"


def _with_gaps(rows, random, wanted):
    """Blank cells, as where an office suppresses a number, in two schedules out of three."""
    if not wanted:
        return rows
    blank = random.choice(rows.index[1:-1], random.integers(3), replace=False)
    return rows.assign(**{rows.columns[1]: rows.iloc[:, 1].mask(rows.index.isin(blank))})


def _records(shape, sexes, random):
    size = random.choice([15, 60, 200]) if shape == "small" else 1500
    sex = random.choice(sexes, size)
    entry = random.uniform(*((84, 85) if shape == "short" else (60, 90)), size)
    if shape == "gappy":
        entry = np.where(entry < 75, entry - 10, entry + 5)
    if shape == "grouped":
        entry = 5 * np.floor(entry / 5)
    ages = np.linspace(0, 125, 2501)
    reached = cumulative_hazard(entry) + random.exponential(size=size) / list(map(_LEVELS.get, sex))
    death = np.interp(reached, cumulative_hazard(ages), ages)
    leaving = entry + random.uniform(0.1, 1 if shape == "short" else 5, size)
    exit_age = np.maximum(np.minimum(death, leaving), entry + 0.003)
    columns = {"entry": entry, "exit": exit_age, "died": (death <= leaving).astype(int)}
    return pd.DataFrame({"sex": sex, **columns}).round(3)


def _labelled(rows, random):
    """Files often leave out a key that never changes."""
    constant = [key for key in ("year", "cohort") if key in rows and rows[key].nunique() == 1]
    dropped = constant if random.random() < 0.5 else []
    return rows.drop(columns=dropped + (["sex"] if (rows["sex"] == "total").all() else []))
