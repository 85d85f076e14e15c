"""Dynamic programming along links: from the least cost by level at one end, that at the other.

Costs are whole numbers, so sums are exact. Lowering a cost is always safe, so `NEVER` can be finite.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Indices, Records
from comoga.jit.blocks import (
    BLOCK,
    filled,
    from_place,
    least_so_far,
    least_to_come,
    lesser,
    load,
    plus,
    store,
)
from comoga.jit.compiling import formula, kernel, step

DEAREST = 2**26
"""What the dearest design costs above the cheapest."""
NEVER = 12 * DEAREST

JUMP = 0


class Steps(NamedTuple):
    """What links do at given flows: a row for each step, and a column for each option, the cheapest first."""

    table: Records
    """`way` is 1 or -1 for a pipe that surely flows along or against its chain, and otherwise `JUMP`.
    A jump costs `cost`, and goes between any levels from `low0` to `high0` and from `low1` to `high1`.
    A pipe's `cost` is that of staying at the top level, where that stands for any higher potential."""
    falls: NDArray[np.int16]
    """The levels that each option of a pipe loses."""
    needs: NDArray[np.int16]
    """The level that it needs at its outlet, to keep to the velocity limit."""


def row_scratch(levels: int, options: int) -> Indices:
    """Two rows with `NEVER` on each side of them, and then room to list a pipe's options."""
    return np.full(5 * levels + 3 * options, NEVER, np.int32)


@formula
def _throttle_down(rows: Indices, at: int, levels: int) -> None:
    """Any level may be had for the cost of a higher one."""
    above = NEVER
    for p in range(at + levels - BLOCK, at - 1, -BLOCK):
        store(rows, p, lesser(least_to_come(load(rows, p)), above))
        above = rows[p]


@formula
def _throttle_up(rows: Indices, at: int, levels: int) -> None:
    below = NEVER
    for p in range(at, at + levels, BLOCK):
        store(rows, p, lesser(least_so_far(load(rows, p)), below))
        below = rows[p + BLOCK - 1]


@formula
def _list_options(steps: Steps, index: int, costs: Indices, link: int, rows: Indices, levels: int) -> int:
    """Lists the fall, need and cost of the options that no cheaper one matches. Returns the list's end."""
    at, fall, need = 5 * levels, levels, 0
    for option in range(costs.shape[1]):
        falls, needs = steps.falls[index, option], steps.needs[index, option]
        if falls + needs < levels and (falls < fall or needs < need):
            fall, need = falls, needs
            rows[at], rows[at + 1], rows[at + 2] = fall, need, costs[link, option]
            at += 3
    return at


@formula
def _along_pipe(rows: Indices, near: int, far: int, levels: int, way: int, listed: int) -> None:
    """`way` is 1 if the far end is the outlet, and -1 if it is the inlet."""
    for p in range(0, levels, BLOCK):
        best = filled(NEVER)
        for option in range(5 * levels, listed, 3):
            fall, need = rows[option], rows[option + 1]
            cost = plus(load(rows, near + p + way * fall), rows[option + 2])
            if need > 0:
                cost = from_place(cost, need + (fall if way < 0 else 0) - p, NEVER)
            best = lesser(best, cost)
        store(rows, far + p, best)


@formula
def _jump(rows: Indices, near: int, far: int, levels: int, table: Records, index: int, travel: int) -> None:
    jump = table[index]
    low, high = (jump.low0, jump.high0) if travel > 0 else (jump.low1, jump.high1)
    least = NEVER
    for p in range(near + low, near + high + 1):
        least = min(least, rows[p])
    low, high = (jump.low1, jump.high1) if travel > 0 else (jump.low0, jump.high0)
    for p in range(0, levels, BLOCK):
        within = from_place(filled(min(least + jump.cost, NEVER)), low - p, NEVER)
        store(rows, far + p, from_place(filled(NEVER), high + 1 - p, within))


@step
def carry(
    steps: Steps,
    first_step: int,
    costs: Indices,
    first_link: int,
    count: int,
    travel: int,
    inner: Indices,
    rows: Indices,
    levels: int,
) -> int:
    """Carries the row at `rows[levels]` over `count` links, forwards if `travel` is 1 and backwards if -1.

    `inner` has a row of costs for the node after each link. Returns where in `rows` the outcome is.
    Pipes that flow one way throttle only at the last outlet, as a higher level never costs a node more.
    """
    near, far, table = levels, 3 * levels, steps.table
    for turn in range(count):
        place = turn if travel > 0 else count - 1 - turn
        index, way = first_step + place, table[first_step + place].way
        if way == JUMP:
            _jump(rows, near, far, levels, table, index, travel)
        else:
            throttles = not 0 <= place + way < count or table[index + way].way != way
            if throttles and way != travel:
                _throttle_up(rows, near, levels)
            listed = _list_options(steps, index, costs, first_link + place, rows, levels)
            _along_pipe(rows, near, far, levels, way * travel, listed)
            rows[far + levels - 1] = min(rows[far + levels - 1], rows[near + levels - 1] + table[index].cost)
            if throttles and way == travel:
                _throttle_down(rows, far, levels)
        near, far = far, near
        if turn < count - 1:
            node = (first_link + place - (travel < 0)) * levels
            for p in range(0, levels, BLOCK):
                store(rows, near + p, lesser(plus(load(rows, near + p), load(inner, node + p)), NEVER))
    return near


@kernel
def carry_back(steps: Steps, costs: Indices, link: int, rows: Indices, levels: int) -> int:
    """`carry` from the end of one link to its start, where step and link have the same number."""
    one = min(levels, 1)  # not a literal, for which `carry` would be compiled again
    return carry(steps, link, costs, link, one, -one, rows, rows, levels)
