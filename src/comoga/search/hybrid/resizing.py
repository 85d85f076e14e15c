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
from comoga.search.hybrid.forest import across, toward
from comoga.search.hybrid.pricing import note_side_pipes, price_choices, value_of
from comoga.search.hybrid.tables import SNAP, choose_down, fill, pass_up
from comoga.search.hybrid.terrain import Terrain
from comoga.search.hybrid.trial import POINTS, Desk, Trial


@step
def _take_notes(terrain: Terrain, feed: Indices, case: int, pressures: Floats, notes: Records) -> None:
    for n in range(len(notes)):
        node, note = terrain.nodes[n], notes[n]
        note.slack, note.headroom, note.place, note.shift, note.value = np.inf, np.inf, -1, 0.0, 0
        note.parent = across(terrain.graph.pipes, as_int(feed[n]), n) if feed[n] >= 0 else -1
        for index in range(len(pressures)):
            base = pressures[index, n] * terrain.pressure_unit_pa + node.offset_pa
            potential = node.lift * (base * abs(base) if terrain.is_squared else base)
            if potential - terrain.floors[index, n] < note.slack:
                note.slack = potential - terrain.floors[index, n]
            if terrain.ceilings[index, n] - potential < note.headroom:
                note.headroom = terrain.ceilings[index, n] - potential
            if index == case:
                note.potential = potential


@step
def _activate(node: int, count: int, notes: Records, active: Indices) -> int:
    """Adds a node and its ancestors, if there is room."""
    top, added = node, 0
    while notes[top].parent >= 0 and notes[top].place < 0:
        top, added = notes[top].parent, added + 1
    if count + added > len(active):
        return count
    for place in range(count + added - 1, count - 1, -1):
        active[place], notes[node].place = node, place
        node = notes[node].parent
    return count + added


@step
def _pick_active(focus: Indices, order: Indices, notes: Records, active: Indices) -> tuple[int, float]:
    """The focus, and the way to every node that is short. Gives their number, and the worst shortfall."""
    count, worst = 0, 0.0
    for index in range(len(focus)):
        if focus[index] < 0:
            break
        count = _activate(as_int(focus[index]), count, notes, active)
    for index in range(len(order) - 1, -1, -1):
        note = notes[order[index]]
        if order[index] < 0 or note.parent < 0:
            continue
        if note.slack < 0:
            count, worst = _activate(as_int(order[index]), count, notes, active), max(worst, -note.slack)
        if note.place < 0:
            # A subtree that keeps its sizes moves as one with its root.
            notes[note.parent].slack = min(notes[note.parent].slack, note.slack)
            notes[note.parent].headroom = min(notes[note.parent].headroom, note.headroom)
    return count, worst


@step
def _take_choices(
    pipes: Records, feed: Indices, active: Indices, notes: Records, design: NDArray[np.uint8]
) -> None:
    """A group takes the widest size that any of its pipes chose."""
    for place in range(len(active)):
        gene = pipes[feed[active[place]]].gene
        if gene >= 0:
            design[gene] = 0
    for place in range(len(active)):
        gene = pipes[feed[active[place]]].gene
        if gene >= 0:
            design[gene] = max(design[gene], notes[active[place]].value)


@kernel
def resize(terrain: Terrain, trial: Trial, stream: Stream, desk: Desk) -> None:
    graph, pipes, notes = terrain.graph, terrain.graph.pipes, desk.notes
    for t in range(len(trial.designs)):
        feed, design, knobs = trial.feeds[t], trial.designs[t], trial.knobs[t]
        flows = trial.flows[t, knobs.case]
        _take_notes(terrain, feed, knobs.case, trial.pressures[t], notes)
        count, worst = _pick_active(trial.focus[t], trial.orders[t], notes, desk.active)
        grid = min(max(knobs.window * terrain.span, 4 * worst), terrain.span) / (POINTS - 2)
        for place in range(count):
            n = as_int(desk.active[place])
            note, p, upper = notes[n], as_int(feed[n]), as_int(feed[notes[n].parent])
            room_below = max(POINTS // 2, POINTS - 1 - (terrain.top - note.potential) / grid)
            spendable = (note.slack - knobs.reserve * terrain.span) / grid + SNAP
            note.zero, note.value = floor(max(min(spendable, room_below), -1e9)), value_of(pipes, design, p)
            note.is_fed = toward(pipes, p, n) * flows[p] > 0
            note.is_capped = (upper >= 0) & pipes[p].is_ruled & note.is_fed
            note.is_tied = (upper >= 0) & (pipes[p].gene >= 0) & (pipes[p].gene == pipes[max(upper, 0)].gene)
            note.side_feed = note.side_need = 0.0
            if terrain.has_upstream_rule:
                note_side_pipes(graph, feed, design, flows, n, notes)
            weight = 1.0 + knobs.noise * (2 * uniform(stream) - 1)
            price_choices(
                terrain, p, note.value, trial.flows[t], trial.pressures[t], knobs, place, weight, desk
            )
            for level in range(min(desk.tables.shape[1], pipes[p].choices)):
                fill(rows_at(desk.tables[place, level], 1), 0.0)
        pass_up(graph, feed, count, grid, desk)
        choose_down(graph, feed, count, grid, desk)
        _take_choices(pipes, feed, desk.active[:count], notes, design)
