"""Names for the kinds of array in signatures, and the filling of their gaps."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


def filled(values: Array, filler: Array | float = 0.0) -> Array:
    """`values`, with `filler` in place of NaN."""
    return np.where(np.isnan(values), filler, values)
