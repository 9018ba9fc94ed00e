"""Names for the kinds of array in signatures, and two small operations on them."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


def filled(values: Array, filler: Array | float = 0.0) -> Array:
    """`values`, with `filler` in place of NaN."""
    return np.where(np.isnan(values), filler, values)


def within(values: Array, lowest: Array | float, highest: Array | float) -> Array:
    """As `np.clip`, whose own checks take longer than a short array does."""
    return np.minimum(np.maximum(values, lowest), highest)
