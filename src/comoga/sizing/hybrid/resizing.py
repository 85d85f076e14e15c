"""With the flows held fixed, the cheapest sizes for part of a forest, by dynamic programming.

The state is how far a node's potential moves from where it was solved, on a grid through that point. So a pipe
that keeps its size costs no rounding, and a narrow window gives a fine grid.
"""

from math import ceil, floor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.evolve.random import Stream, uniform
from comoga.hydraulics.drops import fill_drops
from comoga.jit.arrays import Floats, Indices, Records
from comoga.jit.compiling import formula, kernel, step
from comoga.jit.lanes import WIDTH, minimum
from comoga.jit.rows import rows_at
from comoga.sizing.hybrid.forest import across, toward
from comoga.sizing.hybrid.terrain import Terrain

PADDING = 2 * WIDTH  # a row at each end of a table stands for all that lies beyond
_FORBIDDEN = 1e18
_SNAP = 1e-5  # of a grid step; the solver's rounding must not push a point off the grid

NODE_NOTES = np.dtype(
    [
        (name, np.float64)
        for name in ("potential", "slack", "headroom", "shift", "side_feed", "side_need", "bore")
    ]
    + [(name, np.int64) for name in ("place", "zero", "value")]
)


KNOBS = np.dtype(
    [
        ("case", np.int64),  # whose flows the forest carries
        ("window", np.float64),  # the share of the span that the grid covers
        ("noise", np.float64),  # the share by which each pipe's prices are shaken
        ("inertia", np.float64),  # a surcharge on any change, so that repeated sizing comes to rest
        ("reserve", np.float64),  # the share of the span kept in hand, for what the loops will do
        ("frees_groups", np.bool_),  # size a group's pipes singly, and take the widest
    ],
    align=True,
)


class Desk(NamedTuple):
    """Scratch memory."""

    notes: Records
    """By node."""
    active: Indices
    """The nodes whose feeds are being sized, each after its parent."""
    extras: Floats
    prices: Floats
    """By active node and choice: how much more potential it loses than now, and how much more it costs."""
    tables: Floats
    """By active node and the choice for its feed: the least cost below it, at each point of its grid."""
    drops: Floats
    least: Floats


class Trial(NamedTuple):
    """A batch of designs being worked on, and their solutions in the problem's units."""

    orders: Indices
    """For each design, its forest's nodes from the sources down, ended by -1."""
    feeds: Indices
    focus: Indices
    """For each design, the nodes whose feeds may change, ended by -1."""
    designs: NDArray[np.uint8]
    flows: Floats
    pressures: Floats
    knobs: Records
    """How each design is to be treated: see `KNOBS`."""

    def subset(self, chosen: NDArray[np.bool_]) -> "Trial":
        return Trial(*(column[chosen] for column in self))


@step
def _take_notes(terrain: Terrain, case: int, pressures: Floats, notes: Records) -> None:
    for n in range(len(notes)):
        node, note = terrain.nodes[n], notes[n]
        note.slack, note.headroom, note.place, note.shift, note.value = np.inf, np.inf, -1, 0.0, 0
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
def _activate(pipes: Records, feed: Indices, node: int, count: int, notes: Records, active: Indices) -> int:
    """Adds a node and its ancestors, if there is room."""
    top, added = node, 0
    while feed[top] >= 0 and notes[top].place < 0:
        top, added = across(pipes, feed[top], top), added + 1
    if count + added > len(active):
        return count
    for place in range(count + added - 1, count - 1, -1):
        active[place], notes[node].place = node, place
        node = across(pipes, feed[node], node)
    return count + added


@formula
def value_of(pipes: Records, design: NDArray[np.uint8], pipe: int) -> int:
    return int(design[pipes[pipe].gene]) if pipes[pipe].gene >= 0 else 0


@step
def _note_side_pipes(
    terrain: Terrain, feed: Indices, design: NDArray[np.uint8], flows: Floats, n: int, notes: Records
) -> None:
    """For the upstream rule: the widest pipes into and out of the node, of those that are not being sized."""
    pipes, note = terrain.graph.pipes, notes[n]
    note.side_feed = note.side_need = 0.0
    for index in range(terrain.graph.touch_starts[n], terrain.graph.touch_starts[n + 1]):
        pipe = terrain.graph.touching[index]
        other, inflow = across(pipes, pipe, n), toward(pipes, pipe, n) * flows[pipe]
        size = terrain.menus[pipes[pipe].menu, value_of(pipes, design, pipe)]
        if pipe != feed[n] and inflow > 0:
            note.side_feed = max(note.side_feed, terrain.bores[size])
        elif inflow < 0 and pipes[pipe].is_ruled and size != pipes[pipe].existing:
            if pipe != feed[n] and (feed[other] != pipe or notes[other].place < 0):
                note.side_need = max(note.side_need, terrain.bores[size])


@step
def _price_choices(terrain: Terrain, trial: Trial, t: int, place: int, stream: Stream, desk: Desk) -> None:
    pipes, knobs, n = terrain.graph.pipes, trial.knobs[t], desk.active[place]
    p = trial.feeds[t, n]
    pipe, note, now = pipes[p], desk.notes[n], value_of(pipes, trial.designs[t], p)
    parent = across(pipes, p, n)
    inflow = toward(pipes, p, n) * trial.flows[t, trial.knobs[t].case, p] * terrain.flow_unit_m3_s
    fill_drops(terrain.law, terrain.size_rows, pipe.run, pipe.fittings, inflow, desk.drops)
    least_area = peak = 0.0
    for case in range(trial.flows.shape[1]):
        volume = abs(trial.flows[t, case, p]) * terrain.flow_unit_m3_s
        peak = max(peak, volume if case != knobs.case else 0.0)
        if terrain.expansion_pa > 0:
            base = trial.pressures[t, case, n] * terrain.pressure_unit_pa + terrain.nodes[n].air_pa
            volume *= terrain.expansion_pa / max(base, terrain.nodes[n].air_pa)
        least_area = max(least_area, volume / terrain.max_velocity)
    weight = 1.0 + knobs.noise * (2 * uniform(stream) - 1)
    for value in range(pipe.choices):
        size = terrain.menus[pipe.menu, value]
        bore, change = terrain.bores[size], terrain.costs[p, value] - terrain.costs[p, now]
        is_needed = bore == 0 and max(peak, abs(inflow)) > terrain.law.least_flow
        is_fast = np.pi / 4 * bore * bore < least_area and value < pipe.choices - 1
        is_thin = inflow > 0 and max(bore, note.side_feed) < note.side_need and value < pipe.choices - 1
        is_held = value != now and not (pipe.is_free or knobs.frees_groups)
        desk.extras[place, value] = desk.drops[size] - (desk.notes[parent].potential - note.potential)
        desk.prices[place, value] = weight * change + knobs.inertia * abs(change)
        if is_held or ((is_needed or is_fast or is_thin) and (pipe.is_free or knobs.frees_groups)):
            desk.prices[place, value] = np.inf
    if peak > abs(inflow):
        # Another load case needs this pipe more, so narrowing it is charged at that case's flow.
        fill_drops(terrain.law, terrain.size_rows, pipe.run, pipe.fittings, peak, desk.drops)
        for value in range(now):
            harm = desk.drops[terrain.menus[pipe.menu, value]] - desk.drops[terrain.menus[pipe.menu, now]]
            desk.extras[place, value] = max(desk.extras[place, value], harm)


@formula
def _widest_allowed(terrain: Terrain, trial: Trial, t: int, n: int, above: int, notes: Records) -> float:
    """For the feed of `n`, if its parent's feed takes the choice `above`."""
    pipes, p = terrain.graph.pipes, trial.feeds[t, n]
    parent = across(pipes, p, n)
    upper = trial.feeds[t, parent]
    flows = trial.flows[t, trial.knobs[t].case]
    if upper < 0 or not pipes[p].is_ruled or toward(pipes, p, n) * flows[p] <= 0:
        return np.inf
    bore = terrain.bores[terrain.menus[pipes[upper].menu, above]]
    return (
        float(max(bore, notes[parent].side_feed))
        if toward(pipes, upper, parent) * flows[upper] > 0
        else np.inf
    )


@step
def _offer(table: Floats, offset: int, price: float, least: Floats) -> None:
    """Lowers `least` to the price plus the table, read `offset` points further on."""
    best = rows_at(least, 0)
    for row in range((len(table) - PADDING) // WIDTH):
        start = min(max(WIDTH + row * WIDTH + offset, 0), len(table) - WIDTH)
        best[row] = minimum(rows_at(table[start:], 0)[0] + price, best[row])


@step
def _pass_up(terrain: Terrain, trial: Trial, t: int, place: int, grid: float, desk: Desk) -> None:
    """Finishes a node's tables, and adds the least that it can cost to its parent's."""
    pipes, notes, n = terrain.graph.pipes, desk.notes, desk.active[place]
    p, note, levels = trial.feeds[t, n], notes[n], desk.tables.shape[1]
    pipe, parent = pipes[p], across(pipes, p, n)
    points = desk.tables.shape[2] - PADDING
    too_high = int(min(note.headroom / grid + _SNAP + note.zero + 1, points))
    for level in range(min(levels, pipe.choices)):
        table = desk.tables[place, level]
        for point in range(max(too_high, 1), points):
            table[WIDTH + point] += _FORBIDDEN
        rows_at(table, 0)[0] = _FORBIDDEN
        rows_at(table, 0)[points // WIDTH + 1] = table[WIDTH + points - 1]
    if notes[parent].place < 0:
        return
    least, value = rows_at(desk.least, 0), 0
    for row in range(points // WIDTH):
        least[row] = _FORBIDDEN
    for above in range(min(levels, pipes[trial.feeds[t, parent]].choices)):
        allowed = _widest_allowed(terrain, trial, t, n, above, notes)
        for choice in range(0 if above == 0 and pipe.existing >= 0 else value, pipe.choices):
            size = terrain.menus[pipe.menu, choice]
            if terrain.bores[size] <= allowed:
                value = choice + 1
            elif size != pipe.existing:
                continue
            if desk.prices[place, choice] < np.inf:
                lost = ceil(min(max(desk.extras[place, choice] / grid - _SNAP, -1e9), 1e9))
                table = desk.tables[place, min(choice, levels - 1)]
                _offer(table, note.zero - notes[parent].zero - lost, desk.prices[place, choice], desk.least)
        sums = rows_at(desk.tables[notes[parent].place, above], 1)
        for row in range(points // WIDTH):
            sums[row] += least[row]


@step
def _choose(terrain: Terrain, trial: Trial, t: int, place: int, grid: float, desk: Desk) -> None:
    """Takes the best size at the potential that really arrives, which wins back what rounding gave away."""
    pipes, notes, n = terrain.graph.pipes, desk.notes, desk.active[place]
    p, note = trial.feeds[t, n], notes[n]
    pipe, parent = pipes[p], notes[across(pipes, p, n)]
    allowed = _widest_allowed(terrain, trial, t, n, parent.value, notes)
    points = desk.tables.shape[2] - PADDING
    least, note.value = np.inf, value_of(pipes, trial.designs[t], p)
    for choice in range(pipe.choices):
        size = terrain.menus[pipe.menu, choice]
        point = (parent.shift - desk.extras[place, choice]) / grid + _SNAP + note.zero
        below = desk.tables[place, min(choice, desk.tables.shape[1] - 1)][
            WIDTH + int(min(max(point, 0), points - 1))
        ]
        # Where no size will do, the one that leaves the most.
        total = desk.prices[place, choice] + (
            below if point >= 0 and below < _FORBIDDEN / 2 else _FORBIDDEN * (1e3 - point * 1e-3)
        )
        if total < least and (terrain.bores[size] <= allowed or size == pipe.existing):
            least, note.value = total, choice
    note.shift = parent.shift - desk.extras[place, note.value]


@kernel
def resize(terrain: Terrain, trial: Trial, stream: Stream, desk: Desk) -> None:
    """Sizes each design's focus again, and the way to every node that is short of pressure."""
    pipes, notes = terrain.graph.pipes, desk.notes
    points = desk.tables.shape[2] - PADDING
    for t in range(len(trial.designs)):
        feed, design, knobs = trial.feeds[t], trial.designs[t], trial.knobs[t]
        _take_notes(terrain, trial.knobs[t].case, trial.pressures[t], notes)
        count, worst = 0, 0.0
        for index in range(trial.focus.shape[1]):
            if trial.focus[t, index] < 0:
                break
            count = _activate(pipes, feed, np.int64(trial.focus[t, index]), count, notes, desk.active)
        for index in range(len(notes) - 1, -1, -1):
            n = np.int64(trial.orders[t, index])
            if n < 0:
                continue
            if notes[n].slack < 0 and feed[n] >= 0:
                count = _activate(pipes, feed, n, count, notes, desk.active)
                worst = max(worst, -notes[n].slack)
            if notes[n].place < 0 and feed[n] >= 0:
                # A subtree that keeps its sizes moves as one with its root.
                parent = notes[across(pipes, feed[n], n)]
                parent.slack = min(parent.slack, notes[n].slack)
                parent.headroom = min(parent.headroom, notes[n].headroom)
        grid = min(max(knobs.window * terrain.span, 4 * worst), terrain.span) / (points - 2)
        for place in range(count):
            n = np.int64(desk.active[place])
            room_below = max(points // 2, points - 1 - (terrain.top - notes[n].potential) / grid)
            notes[n].zero = floor(
                max(min((notes[n].slack - knobs.reserve * terrain.span) / grid + _SNAP, room_below), -1e9)
            )
            notes[n].side_feed = notes[n].side_need = 0.0
            if terrain.has_upstream_rule:
                _note_side_pipes(terrain, feed, design, trial.flows[t, trial.knobs[t].case], n, notes)
            _price_choices(terrain, trial, t, place, stream, desk)
            for level in range(min(desk.tables.shape[1], pipes[feed[n]].choices)):
                for row in range(points // WIDTH):
                    rows_at(desk.tables[place, level], 1)[row] = 0.0
        for place in range(count - 1, -1, -1):
            _pass_up(terrain, trial, t, place, grid, desk)
        for place in range(count):
            _choose(terrain, trial, t, place, grid, desk)
        for place in range(count if knobs.frees_groups else 0):
            if pipes[feed[desk.active[place]]].gene >= 0:
                design[pipes[feed[desk.active[place]]].gene] = 0
        for place in range(count):
            pipe = pipes[feed[desk.active[place]]]
            if pipe.gene >= 0:
                value = notes[desk.active[place]].value
                design[pipe.gene] = value if pipe.is_free else max(value, design[pipe.gene])
