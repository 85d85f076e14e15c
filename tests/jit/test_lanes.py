from typing import Annotated, NamedTuple

import numba
import numpy as np

from comoga.jit.compiling import step
from comoga.jit.elementary import exp2, log2, rough_ln
from comoga.jit.lanes import WIDTH, any_lane, maximum, sqrt, where
from comoga.jit.rows import Rows, layout_of, rows_at, rows_in, scratch


@step
def _results(x, y):
    return log2(x), rough_ln(x), exp2(y), where((x > 1.0) & ~(y < 0.0), sqrt(x), maximum(-x, 2 * y) / x)


@numba.njit
def _apply(xs, ys, out):
    x, y, rows, count = rows_at(xs, 0), rows_at(ys, 0), rows_at(out, 0), len(xs) // WIDTH
    negative_rows = 0
    for row in range(count):
        for index, value in enumerate(_results(x[row], y[row])):
            rows[index * count + row] = value
        negative_rows += any_lane(y[row] < 0.0)
    return negative_rows


def test_lanes_compute_what_numpy_does():
    x = np.concatenate([np.geomspace(1e-300, 1e300, 4096), np.linspace(0.5, 2, 4096)])
    y = np.concatenate([np.linspace(-990, 990, 4096), np.linspace(-1.003, 1, 4096)])
    out = np.empty(4 * len(x))
    negative_rows = _apply(x, y, out)
    logs, rough_logs, exps, mixed = out.reshape(4, -1)
    np.testing.assert_allclose(logs, np.log2(x), rtol=5e-14, atol=1e-15)
    np.testing.assert_allclose(rough_logs, np.log(x), atol=0.005)
    np.testing.assert_allclose(exps, np.exp2(y), rtol=3e-14)
    np.testing.assert_allclose(mixed, np.where((x > 1) & (y >= 0), np.sqrt(x), np.maximum(-x, 2 * y) / x))
    assert negative_rows == (y.reshape(-1, WIDTH) < 0).any(axis=1).sum()


class _Singles(NamedTuple):
    value: Annotated[Rows, "one"]


_singles_in = rows_in(_Singles, single=True)


@numba.njit
def _apply_in_single_precision(xs, ys, memory, layout):
    x, y, single = rows_at(xs, 0), rows_at(ys, 0), _singles_in(memory, layout).value
    for row in range(len(xs) // WIDTH):
        single[0] = x[row]
        x[row] = log2(single[0])
        single[0] = y[row]
        y[row] = exp2(single[0])


def test_single_lanes_are_as_close_as_their_precision_allows():
    x, y = np.geomspace(1e-30, 1e30, 4096), np.linspace(-20, 20, 4096)
    logs, exps = x.copy(), y.copy()
    _apply_in_single_precision(logs, exps, scratch(1), layout_of(_Singles, one=1))
    assert (exps == exps.astype(np.float32)).all()
    np.testing.assert_allclose(logs, np.log2(x), rtol=3e-7, atol=3e-7)
    np.testing.assert_allclose(exps, np.exp2(y), rtol=2e-6)


def test_scratch_memory_is_aligned_and_grows():
    for rows in (1, 5000, 3):
        assert len(scratch(rows)) >= rows * WIDTH
        assert scratch(rows).ctypes.data % 64 == 0
