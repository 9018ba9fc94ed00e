"""The normal distribution's part in an interval."""

from statistics import NormalDist


def normal_quantile(level: float) -> float:
    """The multiple of the standard error that gives a two-sided interval of this level."""
    return NormalDist().inv_cdf((1 + level) / 2)
