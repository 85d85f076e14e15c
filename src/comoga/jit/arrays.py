"""Names for the arrays that kernels take."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Flags: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = Any
"""An array of records. A kernel reads a field as `table[row].field`, and Python as `table["field"]`."""


def records(**columns: ArrayLike) -> Records:
    """A table of these columns, whole numbers as int32. One table is cheaper to pass than many arrays."""
    arrays = {name: np.asarray(column) for name, column in columns.items()}
    fields = [(name, np.int32 if array.dtype.kind in "iu" else array.dtype) for name, array in arrays.items()]
    table = np.zeros(len(next(iter(arrays.values()))), np.dtype(fields, align=True))
    for name, array in arrays.items():
        table[name] = array
    return table


def indices(values: ArrayLike) -> Indices:
    return np.array(values, np.int32)


def starts(lengths: ArrayLike) -> Indices:
    """Where each run of a ragged array begins, and last where the final one ends."""
    return indices(np.concatenate([[0], np.cumsum(lengths)]))


as_int: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""Widens an index inside a kernel. A step is compiled again for each kind of integer that it is given."""
