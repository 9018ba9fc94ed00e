"""Cohorts like the observed ones, in size and ages, that die by given probabilities."""

from dataclasses import dataclass, replace

import numpy as np

from mortflow.arrays import Array, Indices, Mask
from mortflow.fitting.fits import Fits
from mortflow.fitting.observed import Observed
from mortflow.fitting.simulation import draw_tables

_SLACK = 0.02
"""In a closed cohort, survivors are the next age's lives to within this share and one life."""


def counts_of(observed: Observed) -> tuple[Array, Array]:
    """Deaths and lives, which every cohort of this study has."""
    assert observed.deaths is not None and observed.alive is not None
    return observed.deaths, observed.alive


@dataclass(frozen=True)
class Lookalikes:
    """The design of a batch of cohorts. Arrays of q are (cohorts, ages) on its own ages."""

    age: Array
    width: Array
    alive: Array
    """(cohorts, ages), as observed."""
    followed: Mask
    """(cohorts, ages). A cohort that died out would have been followed further, had any lived."""
    closed: Mask
    """(cohorts,). If people join or leave, the number at risk at each age is taken as given."""

    @classmethod
    def of(cls, observed: Observed, last_age: int) -> "Lookalikes":
        deaths, alive = counts_of(observed)
        survivors, step = alive - deaths, observed.width[-1]
        gaps = np.abs(survivors[:, :-1] - alive[:, 1:])
        closed = np.asarray((gaps <= 1 + _SLACK * alive[:, 1:]).all(axis=1))
        later = np.arange(observed.age[-1] + step, last_age + 1, step)
        extinct = closed & (survivors[:, -1] < 0.5)
        return cls(
            np.append(observed.age, later),
            np.append(observed.width, np.full(len(later), step)),
            np.pad(alive, ((0, 0), (0, len(later)))),
            np.hstack([np.ones(alive.shape, bool), np.repeat(extinct[:, None], len(later), 1)]),
            closed,
        )

    @property
    def lives(self) -> Array:
        return self.alive[:, 0]

    def take(self, cohorts: Indices) -> "Lookalikes":
        rows = {name: getattr(self, name)[cohorts] for name in ("alive", "followed", "closed")}
        return replace(self, **rows)

    def resized(self, lives: float) -> "Lookalikes":
        return replace(self, alive=self.alive * (lives / self.lives[:, None]))

    def qx(self, fits: Fits) -> Array:
        return np.clip(fits.qx(self.age, self.width), 0, 1)

    def expected(self, qx: Array) -> Observed:
        """The counts that each cohort would have with no chance in them."""
        surviving = np.cumprod(np.hstack([self.lives[:, None], 1 - qx[:, :-1]]), axis=1)
        alive = np.where(self.closed[:, None], surviving * self.followed, self.alive)
        return Observed(self.age, self.width, deaths=alive * qx, alive=alive)

    def draw(self, cohort: int, qx: Array, count: int, random: np.random.Generator) -> Observed:
        """`count` simulated cohorts like number `cohort`, from its q (ages,)."""
        if self.closed[cohort]:
            drawn = draw_tables(self.age, self.width, qx, self.lives[cohort], count, random)
            deaths, alive = (cells * self.followed[cohort] for cells in counts_of(drawn))
        else:
            alive = np.tile(np.rint(self.alive[cohort]), (count, 1))
            deaths = random.binomial(alive.astype(np.int64), qx).astype(float)
        return Observed(self.age, self.width, deaths=deaths, alive=alive)


def stacked(batches: list[Observed]) -> Observed:
    """Batches on the same ages as one."""
    deaths, alive = (np.concatenate(cells) for cells in zip(*map(counts_of, batches), strict=True))
    return replace(batches[0], deaths=deaths, alive=alive)
