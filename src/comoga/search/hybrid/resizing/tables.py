"""The two passes of the dynamic programme: costs up the forest, and then choices down it."""

from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from comoga.jit.compiling import formula, step
from comoga.jit.curves import POINTS, Curve, constant, lesser, plus, read, spliced, write
from comoga.search.hybrid.resizing.batch import ScratchArrays

SNAP = 1e-5  # of a grid step; the solver's rounding must not push a point off the grid
_FORBIDDEN = np.float32(1e18)


@formula
def _table_start(scratch: ScratchArrays, state: Any, option: int) -> int:
    return int((1 + state.place * scratch.options.shape[1] + option * state.limits_children) * POINTS)


@formula
def _highest_point(state: Any) -> int:
    """The last point of the node's grid that is under its ceiling."""
    return int(min(max(state.headroom / state.grid + SNAP + state.zero, 0), POINTS))


@formula
def _goes_with(state: Any, option: Any, parent: Any, above: Any) -> bool:
    """Whether groups and the upstream rule allow this option for a feed, and `above` for its parent's."""
    if state.is_tied:
        return bool(option.value == above.value)
    if state.is_capped:
        return bool(option.need <= max(above.level * parent.is_fed, parent.side_feed))
    return bool(not state.feeds_parent or above.need <= max(option.level, parent.side_feed))


@formula
def _shifted(tables: NDArray[np.float32], start: int, offset: int, highest: int) -> Curve:
    """The table at `start`, read `offset` points further on. It is level above its last point."""
    beyond = tables[start + POINTS - 1] if highest == POINTS else _FORBIDDEN
    table = spliced(read(tables, start + offset), min(highest + 1, POINTS) - offset, constant(beyond))
    return spliced(constant(_FORBIDDEN), -offset, table)


@step
def pass_up(count: int, scratch: ScratchArrays) -> None:
    """Each node's tables are the sum, over its children, of the least that each can cost."""
    states, options, tables = scratch.states, scratch.options, scratch.tables
    for place in range(count):
        state = states[scratch.active[place]]
        for index in range(state.options if state.limits_children else 1):
            write(tables, _table_start(scratch, state, index), constant(0.0))
    for place in range(count - 1, -1, -1):
        state = states[scratch.active[place]]
        parent = states[state.parent]
        if parent.place < 0:
            continue
        highest, per_step, least = _highest_point(state), 1 / state.grid, constant(_FORBIDDEN)
        for index in range(parent.options if parent.limits_children else 1):
            above = options[parent.place, index]
            # A wider feed above allows all that a narrower one did, so `least` can usually go on from there.
            starts_afresh = index == 0 or state.is_tied or state.feeds_parent
            if starts_afresh:
                least = constant(_FORBIDDEN)
            for choice in range(state.options):
                option = options[place, choice]
                if option.is_offered and not starts_afresh:
                    continue
                option.is_offered = _goes_with(state, option, parent, above)
                if option.is_offered:
                    steps = ceil(min(max(option.extra_drop * per_step - SNAP, -1e9), 1e9))
                    offset = min(state.zero - parent.zero - steps, POINTS)
                    if offset > -POINTS:
                        below = _shifted(tables, _table_start(scratch, state, choice), offset, highest)
                        least = lesser(plus(below, constant(option.price)), least)
            start = _table_start(scratch, parent, index)
            write(tables, start, plus(read(tables, start), least))


@step
def choose_down(count: int, scratch: ScratchArrays) -> None:
    """Takes the best option at the potential that really arrives, which wins back what rounding gave away."""
    states, options = scratch.states, scratch.options
    for place in range(count):
        state = states[scratch.active[place]]
        parent = states[state.parent]
        above, highest, least = options[max(parent.place, 0), parent.chosen], _highest_point(state), np.inf
        for choice in range(state.options):
            option = options[place, choice]
            point = (parent.shift - option.extra_drop) / state.grid + SNAP + state.zero
            below = np.float64(_FORBIDDEN)
            if point >= 0 and (highest == POINTS or point < highest + 1):
                below = scratch.tables[_table_start(scratch, state, choice) + int(min(point, POINTS - 1))]
            # Where no option will do, take the one that leaves the most pressure.
            total = option.price + (below if below < _FORBIDDEN / 2 else 1e18 * (1e9 - point))
            if total < least and (parent.place < 0 or _goes_with(state, option, parent, above)):
                least, state.chosen = total, choice
        state.shift = parent.shift - options[place, state.chosen].extra_drop
