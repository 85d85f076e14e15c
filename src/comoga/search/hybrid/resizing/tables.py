"""The two passes of the dynamic programme: costs up the forest, and then choices down it."""

from math import ceil

import numpy as np

from comoga.jit.arrays import Floats, Indices, as_int
from comoga.jit.compiling import formula, step
from comoga.jit.lanes import WIDTH, minimum
from comoga.jit.rows import Rows, rows_at
from comoga.search.hybrid.graph import Graph
from comoga.search.hybrid.resizing.batch import POINTS, TABLE, ScratchArrays

SNAP = 1e-5  # of a grid step; the solver's rounding must not push a point off the grid
_FORBIDDEN = 1e18
_ROWS = POINTS // WIDTH


@formula
def fill(rows: Rows, value: float) -> None:
    for row in range(_ROWS):
        rows[row] = value


@formula
def _offer(table: Floats, offset: int, price: float, least: Rows) -> None:
    """Lowers `least` to the price plus the table, read `offset` points further on."""
    for row in range(_ROWS):
        start = min(max(WIDTH + row * WIDTH + offset, 0), TABLE - WIDTH)
        least[row] = minimum(rows_at(table[start:], 0)[0] + price, least[row])


@formula
def _widest_allowed(graph: Graph, feed: Indices, n: int, above: int, scratch: ScratchArrays) -> float:
    """For the feed of `n`, if its parent's feed takes the choice `above`."""
    state = scratch.states[n]
    if not state.is_capped:
        return np.inf
    bore = graph.bores[graph.menus[graph.pipes[feed[state.parent]].menu, above]]
    return float(max(bore * scratch.states[state.parent].is_fed, scratch.states[state.parent].side_feed))


@formula
def _close_table(table: Floats, too_high: int) -> None:
    for point in range(too_high, POINTS):
        table[WIDTH + point] += _FORBIDDEN
    rows_at(table, 0)[0] = _FORBIDDEN
    rows_at(table, 0)[_ROWS + 1] = table[WIDTH + POINTS - 1]


@step
def pass_up(graph: Graph, feed: Indices, count: int, grid: float, scratch: ScratchArrays) -> None:
    """Each node's tables are the sum, over its children, of the least that each can cost."""
    levels, least = scratch.tables.shape[1], rows_at(scratch.least, 0)
    for place in range(count - 1, -1, -1):
        n = as_int(scratch.active[place])
        state, pipe = scratch.states[n], graph.pipes[feed[n]]
        parent = scratch.states[state.parent]
        too_high = int(min(max(state.headroom / grid + SNAP + state.zero + 1, 1), POINTS))
        for level in range(min(levels, pipe.choices)):
            _close_table(scratch.tables[place, level], too_high)
        offered = 0  # a wider feed above allows all that a narrower one did
        for above in range(min(levels, graph.pipes[feed[state.parent]].choices) if parent.place >= 0 else 0):
            allowed = _widest_allowed(graph, feed, n, above, scratch)
            if above == 0 or state.is_tied:
                fill(least, _FORBIDDEN)
            for choice in range(
                above if state.is_tied else offered, above + 1 if state.is_tied else pipe.choices
            ):
                size, price = graph.menus[pipe.menu, choice], scratch.prices[place, choice]
                if graph.bores[size] <= allowed:
                    offered = choice + 1
                elif size != pipe.existing:
                    continue
                offset = (
                    state.zero
                    - parent.zero
                    - ceil(min(max(scratch.extra_drops[place, choice] / grid - SNAP, -1e9), 1e9))
                )
                if price < np.inf and offset > -POINTS:
                    _offer(scratch.tables[place, min(choice, levels - 1)], offset, price, least)
            sums = rows_at(scratch.tables[parent.place, above], 1)
            for row in range(_ROWS):
                sums[row] += least[row]


@step
def choose_down(graph: Graph, feed: Indices, count: int, grid: float, scratch: ScratchArrays) -> None:
    """Takes the best size at the potential that really arrives, which wins back what rounding gave away."""
    for place in range(count):
        n = as_int(scratch.active[place])
        state, pipe = scratch.states[n], graph.pipes[feed[n]]
        parent = scratch.states[state.parent]
        allowed, least = _widest_allowed(graph, feed, n, parent.value, scratch), np.inf
        for choice in range(pipe.choices):
            size, table = (
                graph.menus[pipe.menu, choice],
                scratch.tables[place, min(choice, scratch.tables.shape[1] - 1)],
            )
            point = (parent.shift - scratch.extra_drops[place, choice]) / grid + SNAP + state.zero
            below = table[WIDTH + int(min(point, POINTS - 1))] if point >= 0 else _FORBIDDEN
            # Where no size will do, the one that leaves the most.
            total = scratch.prices[place, choice] + (
                below if below < _FORBIDDEN / 2 else _FORBIDDEN * (1e9 - point)
            )
            if total < least and (graph.bores[size] <= allowed or size == pipe.existing):
                least, state.value = total, choice
        if state.is_tied:
            state.value = parent.value
        state.shift = parent.shift - scratch.extra_drops[place, state.value]
