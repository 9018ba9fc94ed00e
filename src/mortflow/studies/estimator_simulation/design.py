"""One simulated year of age: two times of entry, and withdrawals at month ends.

Lives with the same entry and planned exit form a class. Only deaths need a row each.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mortflow.arrays import Array
from mortflow.records.spells import Spells
from mortflow.records.within_year import YearLaw, dying_between, year_law
from mortflow.studies.estimator_simulation.settings import Settings

_MONTHS = 12
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class Design:
    """Arrays have a row for the starters, one for the entrants and a column for each month end."""

    law: YearLaw
    h: float
    lives: tuple[int, int]
    entry: Array
    planned_exit: Array
    share: Array
    """The probability that a life plans to leave at this month end."""

    @classmethod
    def of(cls, settings: Settings, population: str, lives: int) -> Self:
        starters = round(lives * settings.starters / (settings.starters + settings.entrants))
        month = np.arange(1, _MONTHS + 1)
        entry_month = np.array([[0], [settings.entry_month]])
        annual = np.broadcast_to(settings.withdrawal_rate, _MONTHS - 1)
        leaves = np.append(-np.expm1(np.log1p(-annual) / _MONTHS), 1.0) * (month > entry_month)
        still_there = np.cumprod(np.insert(1 - leaves[:, :-1], 0, 1.0, axis=1), axis=1)
        entry, planned_exit = np.broadcast_arrays(entry_month / _MONTHS, month / _MONTHS)
        law, h = year_law(population), -float(np.log1p(-settings.q))
        return cls(law, h, (starters, lives - starters), entry, planned_exit, still_there * leaves)

    def samples(self, count: int, random: np.random.Generator) -> list[Spells]:
        """`count` independent replicates."""
        entry, plan, risk, later_risk = self._classes()
        planned = random.multinomial(self.lives, self.share, size=(count, 2))[:, self.share > 0]
        deaths = random.binomial(planned, risk)
        later = random.binomial(planned - deaths, later_risk)
        dead = np.repeat(np.tile(np.arange(len(entry)), count), deaths.ravel())
        # The hazard accumulated from entry is exponential, and here known to end before the plan.
        accumulated = -np.log1p(-risk[dead] * (1 - random.random(len(dead))))
        time = self.law.time_of(self.h, self.law.cumulative(self.h, entry)[dead] + accumulated)
        time = np.clip(time, np.nextafter(entry, 1)[dead], plan[dead])  # against rounding
        cuts = np.cumsum(deaths.sum(axis=1))[:-1]
        replicates = zip(
            np.split(dead, cuts), np.split(time, cuts), planned - deaths, later, strict=True
        )
        return [
            _spells(entry, plan, classes, times, np.ones(len(times)), alive, die_later)
            for classes, times, alive, die_later in replicates
        ]

    def expected(self, panels: int = 1) -> Spells:
        """Records weighted by their expected numbers, with deaths at Gauss-Legendre nodes.

        Each month is cut into `panels` parts of eight nodes.
        """
        parts = _MONTHS * panels
        entry, plan, risk, later_risk = self._classes()
        planned = (np.array(self.lives)[:, None] * self.share)[self.share > 0]
        nodes = ((np.arange(parts)[:, None] + (_NODES + 1) / 2) / parts).ravel()
        dead, node = np.nonzero((entry[:, None] < nodes) & (nodes < plan[:, None]))
        time = nodes[node]
        surviving = 1 - dying_between(self.law, self.h, entry[dead], time)
        width = np.tile(_NODE_WEIGHTS, parts)[node] / (2 * parts)
        deaths = planned[dead] * surviving * self.law.force(self.h, time) * width
        alive = planned * (1 - risk)
        return _spells(entry, plan, dead, time, deaths, alive, alive * later_risk)

    def _classes(self) -> tuple[Array, Array, Array, Array]:
        """Entry, planned exit, and the risk of death before that exit and after it."""
        entry, plan = self.entry[self.share > 0], self.planned_exit[self.share > 0]
        before = dying_between(self.law, self.h, entry, plan)
        return entry, plan, before, np.abs(dying_between(self.law, self.h, plan, 1.0))


def _spells(
    entry: Array,
    plan: Array,
    dead: np.ndarray,
    time: Array,
    deaths: Array,
    alive: Array,
    die_later: Array,
) -> Spells:
    """The deaths, given by class and time, then two rows for the living of each class."""
    living = np.tile(np.arange(len(entry)), 2)
    weight = np.concatenate([deaths, alive - die_later, die_later])
    rows = np.flatnonzero(weight)
    classes = np.concatenate([dead, living])[rows]
    return Spells(
        entry=entry[classes],
        exit=np.concatenate([time, plan[living]])[rows],
        died=rows < len(dead),
        weight=weight[rows],
        planned_exit=plan[classes],
        dies_later=rows >= len(dead) + len(entry),
    )
