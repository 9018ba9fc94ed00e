"""A crude picture of the observed hazard, from which a law finds its starting values."""

from dataclasses import dataclass

import numpy as np

from mortflow.arrays import Array, Mask


@dataclass(frozen=True)
class EmpiricalHazard:
    z: Array
    """(ages,) the middle of each interval."""
    hazard: Array
    """(schedules, ages), always positive."""
    weight: Array
    """(schedules, ages), the precision of the logarithm of `hazard`; 0 where nothing was seen."""

    def log_line(self, x: Array | None = None, ages: Mask | None = None) -> tuple[Array, Array]:
        """Level and slope, each (schedules, 1), of hazard = level exp(slope x); x is z by default.

        `ages` keeps the line to part of the curve.
        """
        weight = self.weight if ages is None else self.weight * ages
        intercept, slope = line(self.z if x is None else x, np.log(self.hazard), weight)
        return np.exp(intercept)[:, None], slope[:, None]

    def shift_and_scale(self, shapes: Array) -> tuple[Array, Array]:
        """The best hazard = shift + scale * shape, for each of `shapes` (candidates, ages).

        Each result is (schedules, candidates).
        """
        weight = self.weight / self.hazard**2
        return line(shapes, self.hazard[:, None], weight[:, None])


def line(x: Array, y: Array, weight: Array) -> tuple[Array, Array]:
    """Intercept and slope by weighted least squares along the last axis; flat if x is constant."""
    share = weight / np.maximum(weight.sum(axis=-1, keepdims=True), 1e-300)
    mean_x, mean_y = (share * x).sum(axis=-1), (share * y).sum(axis=-1)
    centred = x - mean_x[..., None]
    weighted = share * centred
    slope = (weighted * y).sum(axis=-1) / np.maximum((weighted * centred).sum(axis=-1), 1e-20)
    return mean_y - slope * mean_x, slope
