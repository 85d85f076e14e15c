"""With the flows held fixed, the cheapest sizes for part of a forest, by dynamic programming.

The state is how far a node's potential moves from where it was solved, on a grid through that point. So a
pipe that keeps its size costs no rounding, and a narrow window gives a fine grid.
"""

from math import floor

import numpy as np
from numpy.typing import NDArray

from comoga.evolve.random import Stream, uniform
from comoga.jit.arrays import Floats, Indices, Records, as_int
from comoga.jit.compiling import kernel, step
from comoga.jit.rows import rows_at
from comoga.search.hybrid.graph import across, toward, value_of
from comoga.search.hybrid.model import SizingModel
from comoga.search.hybrid.resizing.batch import POINTS, ResizeBatch, ScratchArrays
from comoga.search.hybrid.resizing.pricing import price_choices, read_side_pipes
from comoga.search.hybrid.resizing.tables import SNAP, choose_down, fill, pass_up


@step
def _read_potentials(
    model: SizingModel, feed: Indices, case: int, pressures: Floats, states: Records
) -> None:
    for n in range(len(states)):
        node, state = model.nodes[n], states[n]
        state.slack, state.headroom, state.place, state.shift, state.value = np.inf, np.inf, -1, 0.0, 0
        state.parent = across(model.graph.pipes, as_int(feed[n]), n) if feed[n] >= 0 else -1
        for index in range(len(pressures)):
            base = pressures[index, n] * model.pressure_unit_pa + node.offset_pa
            potential = node.lift * (base * abs(base) if model.is_squared else base)
            if potential - model.floors[index, n] < state.slack:
                state.slack = potential - model.floors[index, n]
            if model.ceilings[index, n] - potential < state.headroom:
                state.headroom = model.ceilings[index, n] - potential
            if index == case:
                state.potential = potential


@step
def _activate(node: int, count: int, states: Records, active: Indices) -> int:
    """Adds a node and its ancestors, if there is room."""
    top, added = node, 0
    while states[top].parent >= 0 and states[top].place < 0:
        top, added = states[top].parent, added + 1
    if count + added > len(active):
        return count
    for place in range(count + added - 1, count - 1, -1):
        active[place], states[node].place = node, place
        node = states[node].parent
    return count + added


@step
def _pick_active(focus: Indices, order: Indices, states: Records, active: Indices) -> tuple[int, float]:
    """The focus, and the way to every node that is short. Gives their number, and the worst shortfall."""
    count, worst = 0, 0.0
    for index in range(len(focus)):
        if focus[index] < 0:
            break
        count = _activate(as_int(focus[index]), count, states, active)
    for index in range(len(order) - 1, -1, -1):
        state = states[order[index]]
        if order[index] < 0 or state.parent < 0:
            continue
        if state.slack < 0:
            count, worst = _activate(as_int(order[index]), count, states, active), max(worst, -state.slack)
        if state.place < 0:
            # A subtree that keeps its sizes moves as one with its root.
            states[state.parent].slack = min(states[state.parent].slack, state.slack)
            states[state.parent].headroom = min(states[state.parent].headroom, state.headroom)
    return count, worst


@step
def _take_choices(
    pipes: Records, feed: Indices, active: Indices, states: Records, design: NDArray[np.uint8]
) -> None:
    """A group takes the widest size that any of its pipes chose."""
    for place in range(len(active)):
        gene = pipes[feed[active[place]]].gene
        if gene >= 0:
            design[gene] = 0
    for place in range(len(active)):
        gene = pipes[feed[active[place]]].gene
        if gene >= 0:
            design[gene] = max(design[gene], states[active[place]].value)


@kernel
def resize(model: SizingModel, batch: ResizeBatch, stream: Stream, scratch: ScratchArrays) -> None:
    graph, pipes, states = model.graph, model.graph.pipes, scratch.states
    for t in range(len(batch.designs)):
        feed, design, parameters = batch.feeds[t], batch.designs[t], batch.parameters[t]
        flows = batch.flows[t, parameters.case]
        _read_potentials(model, feed, parameters.case, batch.pressures[t], states)
        count, worst = _pick_active(batch.focus[t], batch.orders[t], states, scratch.active)
        grid = min(max(parameters.window * model.span, 4 * worst), model.span) / (POINTS - 2)
        for place in range(count):
            n = as_int(scratch.active[place])
            state, p, upper = states[n], as_int(feed[n]), as_int(feed[states[n].parent])
            room_below = max(POINTS // 2, POINTS - 1 - (model.top - state.potential) / grid)
            spendable = (state.slack - parameters.reserve * model.span) / grid + SNAP
            state.zero, state.value = floor(max(min(spendable, room_below), -1e9)), value_of(pipes, design, p)
            state.is_fed = toward(pipes, p, n) * flows[p] > 0
            state.is_capped = (upper >= 0) & pipes[p].is_ruled & state.is_fed
            state.is_tied = (upper >= 0) & (pipes[p].gene >= 0) & (pipes[p].gene == pipes[max(upper, 0)].gene)
            state.side_feed = state.side_need = 0.0
            if model.has_upstream_rule:
                read_side_pipes(graph, feed, design, flows, n, states)
            weight = 1.0 + parameters.noise * (2 * uniform(stream) - 1)
            price_choices(
                model, p, state.value, batch.flows[t], batch.pressures[t], parameters, place, weight, scratch
            )
            for level in range(min(scratch.tables.shape[1], pipes[p].choices)):
                fill(rows_at(scratch.tables[place, level], 1), 0.0)
        pass_up(graph, feed, count, grid, scratch)
        choose_down(graph, feed, count, grid, scratch)
        _take_choices(pipes, feed, scratch.active[:count], states, design)
