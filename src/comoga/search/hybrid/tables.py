"""The two passes of the dynamic programme: costs up the forest, and then choices down it."""

from math import ceil

import numpy as np

from comoga.jit.arrays import Floats, Indices, as_int
from comoga.jit.compiling import formula, step
from comoga.jit.lanes import WIDTH, minimum
from comoga.jit.rows import Rows, rows_at
from comoga.search.hybrid.terrain import Graph
from comoga.search.hybrid.trial import POINTS, TABLE, Desk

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
def _widest_allowed(graph: Graph, feed: Indices, n: int, above: int, desk: Desk) -> float:
    """For the feed of `n`, if its parent's feed takes the choice `above`."""
    note = desk.notes[n]
    if not note.is_capped:
        return np.inf
    bore = graph.bores[graph.menus[graph.pipes[feed[note.parent]].menu, above]]
    return float(max(bore * desk.notes[note.parent].is_fed, desk.notes[note.parent].side_feed))


@formula
def _close_table(table: Floats, too_high: int) -> None:
    for point in range(too_high, POINTS):
        table[WIDTH + point] += _FORBIDDEN
    rows_at(table, 0)[0] = _FORBIDDEN
    rows_at(table, 0)[_ROWS + 1] = table[WIDTH + POINTS - 1]


@step
def pass_up(graph: Graph, feed: Indices, count: int, grid: float, desk: Desk) -> None:
    """Each node's tables are the sum, over its children, of the least that each can cost."""
    levels, least = desk.tables.shape[1], rows_at(desk.least, 0)
    for place in range(count - 1, -1, -1):
        n = as_int(desk.active[place])
        note, pipe = desk.notes[n], graph.pipes[feed[n]]
        parent = desk.notes[note.parent]
        too_high = int(min(max(note.headroom / grid + SNAP + note.zero + 1, 1), POINTS))
        for level in range(min(levels, pipe.choices)):
            _close_table(desk.tables[place, level], too_high)
        offered = 0  # a wider feed above allows all that a narrower one did
        for above in range(min(levels, graph.pipes[feed[note.parent]].choices) if parent.place >= 0 else 0):
            allowed = _widest_allowed(graph, feed, n, above, desk)
            if above == 0 or note.is_tied:
                fill(least, _FORBIDDEN)
            for choice in range(
                above if note.is_tied else offered, above + 1 if note.is_tied else pipe.choices
            ):
                size, price = graph.menus[pipe.menu, choice], desk.prices[place, choice]
                if graph.bores[size] <= allowed:
                    offered = choice + 1
                elif size != pipe.existing:
                    continue
                offset = (
                    note.zero
                    - parent.zero
                    - ceil(min(max(desk.extras[place, choice] / grid - SNAP, -1e9), 1e9))
                )
                if price < np.inf and offset > -POINTS:
                    _offer(desk.tables[place, min(choice, levels - 1)], offset, price, least)
            sums = rows_at(desk.tables[parent.place, above], 1)
            for row in range(_ROWS):
                sums[row] += least[row]


@step
def choose_down(graph: Graph, feed: Indices, count: int, grid: float, desk: Desk) -> None:
    """Takes the best size at the potential that really arrives, which wins back what rounding gave away."""
    for place in range(count):
        n = as_int(desk.active[place])
        note, pipe = desk.notes[n], graph.pipes[feed[n]]
        parent = desk.notes[note.parent]
        allowed, least = _widest_allowed(graph, feed, n, parent.value, desk), np.inf
        for choice in range(pipe.choices):
            size, table = (
                graph.menus[pipe.menu, choice],
                desk.tables[place, min(choice, desk.tables.shape[1] - 1)],
            )
            point = (parent.shift - desk.extras[place, choice]) / grid + SNAP + note.zero
            below = table[WIDTH + int(min(point, POINTS - 1))] if point >= 0 else _FORBIDDEN
            # Where no size will do, the one that leaves the most.
            total = desk.prices[place, choice] + (
                below if below < _FORBIDDEN / 2 else _FORBIDDEN * (1e9 - point)
            )
            if total < least and (graph.bores[size] <= allowed or size == pipe.existing):
                least, note.value = total, choice
        if note.is_tied:
            note.value = parent.value
        note.shift = parent.shift - desk.extras[place, note.value]
