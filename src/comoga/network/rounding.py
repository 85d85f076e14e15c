"""Rounding away the noise of unit conversions and long sums."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

_DIGITS = 12


def significant(values: ArrayLike) -> NDArray[np.float64]:
    """The values to 12 digits, so that one network in any units becomes the very same SI numbers."""
    numbers = np.asarray(values, np.float64)
    ordinary = np.isfinite(numbers) & (np.abs(numbers) > 1e-200)
    places = _DIGITS - 1 - np.floor(np.log10(np.where(ordinary, np.abs(numbers), 1)))
    up, down = 10.0 ** np.maximum(places, 0), 10.0 ** np.maximum(-places, 0)
    return np.where(ordinary, np.round(numbers * up / down) * down / up, numbers)
