"""The deviations of deaths from a table that chance alone would leave, if the table were true.

A fit draws the table towards the deaths, so what is left is smaller, and changes sign more often,
than the textbook tests assume. Few deaths, and amounts, also make it skew.
"""

import numpy as np

from mortflow.arrays import Array
from mortflow.seeds import generator

DRAWS = 1999

_LEAST_WEIGHT = 1e-8
"""Of the greatest. It keeps an age with next to no exposure from swamping the decomposition."""
_MOST_DEATHS = 1e12
_HALVINGS = 50


def chance_deviations(
    expected: Array,
    variance: Array,
    third_moment: Array,
    parameters: float,
    hat: Array | None = None,
) -> Array:
    """(DRAWS, ages): deaths less expected. The stream is fixed, so a verdict can be repeated."""
    # The Poisson count with this mean has the skewness that is asked for.
    mean = np.minimum(variance * (variance / third_moment) ** 2, _MOST_DEATHS)
    counts = generator(0, "tests of a graduation").poisson(mean, (DRAWS, len(mean)))
    z = (counts - mean) / np.sqrt(mean)
    if parameters > 0:
        if hat is None:
            shapes, followed = _followed_shapes(expected**2 / variance, parameters)
        else:
            followed, shapes = np.linalg.eigh(hat)
        z -= (z @ shapes) * (1 - np.sqrt(1 - np.minimum(followed, 1))) @ shapes.T
    deviations: Array = z * np.sqrt(variance)
    return deviations


def _followed_shapes(weight: Array, parameters: float) -> tuple[Array, Array]:
    """Orthonormal patterns of z, as columns, and the share of each that a fit follows.

    Any fit is taken to act as the Whittaker-Henderson graduation with its degrees of freedom,
    which follows the level first, then the slope, then ever shorter waves.
    """
    root, size = np.sqrt(np.maximum(weight / weight.max(), _LEAST_WEIGHT)), len(weight)
    line = np.linalg.qr(root[:, None] * np.vander(np.arange(size), 2, increasing=True))[0]
    of_line = np.clip(parameters - np.arange(line.shape[1]), 0, 1)
    if min(parameters, size) <= 2:
        return line, of_line
    _, sizes, waves = np.linalg.svd(np.diff(np.eye(size), 2, axis=0) / root, full_matrices=False)
    low, high = -50.0, 50.0  # the logarithm of the penalty's weight
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        of_waves = 1 / (1 + np.exp(middle) * sizes**2)
        low, high = (middle, high) if 2 + of_waves.sum() > parameters else (low, middle)
    return np.hstack([line, waves.T]), np.concatenate([of_line, of_waves])
