import numba
import numpy as np
import pytest

from comoga.jit.arrays import records
from comoga.jit.lanes import WIDTH
from comoga.jit.lookup import look_up
from comoga.jit.rows import rows_at


@numba.njit
def _fields(table, menu, block, column, out):
    rows = rows_at(out, 0)
    for index, field in enumerate(look_up(table, menu, block, column)):
        rows[index] = field


@pytest.mark.parametrize("designs", [1, 5, WIDTH])
def test_each_lane_gets_the_record_that_its_design_chose(designs):
    random = np.random.default_rng(designs)
    columns = random.random((4, 251))
    table = records(**dict(zip("abcd", columns, strict=True)))
    menu, block = random.permutation(251).astype(np.uint8), random.integers(0, 251, (designs, 3), np.uint8)
    out = np.empty(4 * WIDTH)
    _fields(table, menu, block, 2, out)
    rows = [*range(designs), *[0] * (WIDTH - designs)]
    np.testing.assert_array_equal(out.reshape(4, WIDTH), columns[:, menu[block[rows, 2]]])
