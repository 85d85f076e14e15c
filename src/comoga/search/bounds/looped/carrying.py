"""Dynamic programming along links: from the least cost by level at one end, that at the other.

Costs are whole numbers, so sums are exact. Lowering a cost is always safe, so `NEVER` can be finite.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Indices, Records, as_int
from comoga.jit.blocks import BLOCK, aligned_zeros, filled, from_place, lesser, load, plus, store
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
    A pipe's `cost` is that of staying at the top level, where that stands for any higher potential.
    It may lose `slack` more levels than its option does. A jump with less slack than there are levels is a
    pipe that may flow either way, and so lose or gain that many."""
    falls: NDArray[np.int16]
    """The levels that each option of a pipe loses."""
    needs: NDArray[np.int16]
    """The level that it needs at its outlet, to keep to the velocity limit."""


def row_scratch(levels: int, options: int) -> Indices:
    """Two rows with `NEVER` on each side of them, and then room to list a pipe's options."""
    rows = aligned_zeros(5 * levels + 3 * options)
    rows.fill(NEVER)
    return rows


@step
def _throttle(rows: Indices, at: int, levels: int, way: int, slack: int) -> None:
    """Each level takes the least cost of itself and of up to `slack` levels above it (1) or below it (-1)."""
    covered, first = 0, at if way > 0 else at + levels - BLOCK
    while covered < min(slack, levels - 1):
        distance = min(covered + 1, slack - covered)
        for p in range(first, first + way * levels, way * BLOCK):
            store(rows, p, lesser(load(rows, p), load(rows, p + way * distance)))
        covered += distance


@formula
def _slack_of_run(table: Records, first_step: int, count: int, place: int) -> int:
    """All the slack of the pipes that flow one way up to this one, if it is the last of them. Otherwise 0."""
    way, slack = table[first_step + place].way, 0
    if not 0 <= place + way < count or table[first_step + place + way].way != way:
        while 0 <= place < count and table[first_step + place].way == way:
            slack, place = slack + table[first_step + place].slack, place - way
    return slack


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
    Pipes that flow one way use their slack at the last outlet, as a higher level never costs a node more.
    """
    near, far, table = levels, 3 * levels, steps.table
    for turn in range(count):
        place = turn if travel > 0 else count - 1 - turn
        index, way = first_step + place, table[first_step + place].way
        if way != JUMP:
            slack = _slack_of_run(table, first_step, count, place)
            if slack and way != travel:
                _throttle(rows, near, levels, way * travel, slack)
            listed = _list_options(steps, index, costs, first_link + place, rows, levels)
            _along_pipe(rows, near, far, levels, way * travel, listed)
            rows[far + levels - 1] = min(rows[far + levels - 1], rows[near + levels - 1] + table[index].cost)
            if slack and way == travel:
                _throttle(rows, far, levels, way * travel, slack)
            near, far = far, near
        elif table[index].slack < levels:
            _throttle(rows, near, levels, travel, as_int(table[index].slack))
            _throttle(rows, near, levels, -travel, as_int(table[index].slack))
        else:
            _jump(rows, near, far, levels, table, index, travel)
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
