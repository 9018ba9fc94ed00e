"""Groups of records, cut into years of age, in the forms that the estimators need."""

from collections.abc import Sequence
from functools import cached_property
from math import ceil, floor

import numpy as np

from mortflow.arrays import Array, Mask
from mortflow.records.estimating_sums import EstimatingSums, condensed, sums_of
from mortflow.records.lives import Lives, lives_of
from mortflow.records.risk_set import risk_set_of
from mortflow.records.spells import Spells


class Experience:
    """One cell for each group and each year of age, from the group's first entry to its last exit.

    Each form is worked out when it is first used, and then shared by all estimators.
    """

    def __init__(self, groups: Sequence[Spells]) -> None:
        self._groups = groups
        self._ages = [range(floor(g.entry.min()), ceil(g.exit.max())) for g in groups]
        self._points: dict[tuple[int, bool], EstimatingSums] = {}
        self.group = np.repeat(np.arange(len(groups)), [len(ages) for ages in self._ages])
        self.age = np.concatenate([np.arange(ages.start, ages.stop) for ages in self._ages])
        self.steps = risk_set_of(groups, self._ages)
        self.deaths: Array = self.steps.cell_rows.total(self.steps.deaths)
        self.exposure: Array = self.steps.cell_rows.total(self.steps.at_risk * self.steps.width)
        self.follows_withdrawals = all(group.dies_later is not None for group in groups)

    @cached_property
    def has_gap(self) -> Mask:
        """Whether nobody is under observation for some part of the year."""
        return self.steps.cell_rows.total(self.steps.at_risk == 0) > 0

    @cached_property
    def dies_out(self) -> Mask:
        """Whether all are present from the start of the year and all die within it."""
        steps = self.steps
        lived = steps.cell_rows.total(steps.deaths * steps.time)
        at_start = steps.at_risk[steps.cell_rows.starts]
        alike = np.isclose([at_start, lived], [self.deaths, self.exposure], rtol=1e-12, atol=0)
        return np.asarray(alike.all(axis=0) & (self.deaths > 0))

    @cached_property
    def lives(self) -> Lives:
        return lives_of(self._groups, self._ages)

    @cached_property
    def merged_lives(self) -> Lives:
        return self.lives.merged()

    def points(self, power: int, *, exact: bool) -> EstimatingSums:
        """The sums for a weight that contains P^`power`; condensed unless `exact`."""
        if (power, exact) not in self._points:
            self._points[power, exact] = (
                sums_of(self.steps, power) if exact else condensed(self.points(power, exact=True))
            )
        return self._points[power, exact]
