"""Schedules like the observed ones, in size and ages, that die by given risks."""

from dataclasses import dataclass, replace

import numpy as np

from mortflow.arrays import Array, Indices, Mask
from mortflow.fitting.data_kinds import SURVIVORS, Counts, counts_kind
from mortflow.fitting.fits import Fits
from mortflow.fitting.observed import Observed
from mortflow.fitting.simulation import draw_tables

_SLACK = 0.02
"""In a closed cohort, survivors are the next age's lives to within this share and one life."""


@dataclass(frozen=True)
class Lookalikes:
    """The design of a batch. Arrays of risks, q or m, are (schedules, ages) on its own ages."""

    kind: Counts
    age: Array
    width: Array
    at_risk: Array
    """(schedules, ages), as observed."""
    size: Array
    """(schedules,), in the kind's unit."""
    followed: Mask
    """(schedules, ages). A cohort that died out would have been followed further, had any lived."""
    closed: Mask
    """(schedules,). Unless it is a closed cohort, the numbers at risk are taken as given."""

    @classmethod
    def of(cls, observed: Observed, last_age: int) -> "Lookalikes":
        kind = counts_kind(observed)
        (deaths, at_risk), size = kind.cells(observed), kind.size(observed)
        everywhere, step = np.ones(at_risk.shape, bool), observed.width[-1]
        if kind is not SURVIVORS:
            never = np.zeros(len(observed), bool)
            return cls(kind, observed.age, observed.width, at_risk, size, everywhere, never)
        survivors = at_risk - deaths
        gaps = np.abs(survivors[:, :-1] - at_risk[:, 1:])
        closed = np.asarray((gaps <= 1 + _SLACK * at_risk[:, 1:]).all(axis=1))
        later = np.arange(observed.age[-1] + step, last_age + 1, step)
        extinct = closed & (survivors[:, -1] < 0.5)
        return cls(
            kind,
            np.append(observed.age, later),
            np.append(observed.width, np.full(len(later), step)),
            np.pad(at_risk, ((0, 0), (0, len(later)))),
            size,
            np.hstack([everywhere, np.repeat(extinct[:, None], len(later), 1)]),
            closed,
        )

    def take(self, schedules: Indices) -> "Lookalikes":
        names = ("at_risk", "size", "followed", "closed")
        return replace(self, **{name: getattr(self, name)[schedules] for name in names})

    def resized(self, size: float) -> "Lookalikes":
        at_risk = self.at_risk * (size / self.size[:, None])
        return replace(self, at_risk=at_risk, size=np.full(len(at_risk), size))

    def risk(self, fits: Fits) -> Array:
        most = 1 if self.kind is SURVIVORS else None
        return np.clip(self.kind.risk(fits, self.age, self.width), 0, most)

    def expected(self, risk: Array) -> Observed:
        """The counts that each schedule would have with no chance in them."""
        at_risk = self.at_risk
        if self.closed.any():
            surviving = np.cumprod(np.hstack([self.size[:, None], 1 - risk[:, :-1]]), axis=1)
            at_risk = np.where(self.closed[:, None], surviving * self.followed, at_risk)
        return self.kind.counts(self.age, self.width, at_risk * risk, at_risk)

    def draw(self, schedule: int, risk: Array, count: int, random: np.random.Generator) -> Observed:
        """`count` simulated schedules like number `schedule`, from its risks (ages,)."""
        if self.closed[schedule]:
            drawn = draw_tables(self.age, self.width, risk, self.size[schedule], count, random)
            deaths, at_risk = (cells * self.followed[schedule] for cells in self.kind.cells(drawn))
        else:
            deaths, at_risk = self.kind.draw(
                np.tile(self.at_risk[schedule], (count, 1)), risk, random
            )
        return self.kind.counts(self.age, self.width, deaths, at_risk)
