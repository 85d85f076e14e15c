"""What each size of a pipe would cost and lose at its present flow, and which sizes are ruled out."""

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.drops import fill_drops
from comoga.jit.arrays import Floats, Indices, Records, as_int
from comoga.jit.compiling import formula, step
from comoga.search.hybrid.forest import across, toward
from comoga.search.hybrid.terrain import Graph, Terrain
from comoga.search.hybrid.trial import Desk


@formula
def value_of(pipes: Records, design: NDArray[np.uint8], pipe: int) -> int:
    return int(design[pipes[pipe].gene]) if pipes[pipe].gene >= 0 else 0


@step
def note_side_pipes(
    graph: Graph, feed: Indices, design: NDArray[np.uint8], flows: Floats, n: int, notes: Records
) -> None:
    """Notes what the upstream rule needs to know of the node's other pipes."""
    pipes, note = graph.pipes, notes[n]
    for index in range(graph.touch_starts[n], graph.touch_starts[n + 1]):
        pipe = as_int(graph.touching[index])
        if pipe == feed[n]:
            continue
        other, inflow = across(pipes, pipe, n), toward(pipes, pipe, n) * flows[pipe]
        size = graph.menus[pipes[pipe].menu, value_of(pipes, design, pipe)]
        is_of_the_feeds_group = pipes[pipe].gene >= 0 and pipes[pipe].gene == pipes[feed[n]].gene
        is_being_sized = is_of_the_feeds_group or (feed[other] == pipe and notes[other].place >= 0)
        if inflow > 0:
            note.side_feed = max(note.side_feed, graph.bores[size])
        elif inflow < 0 and pipes[pipe].is_ruled and size != pipes[pipe].existing and not is_being_sized:
            note.side_need = max(note.side_need, graph.bores[size])


@step
def price_choices(
    terrain: Terrain,
    p: int,
    now: int,
    flows: Floats,
    pressures: Floats,
    knobs: Records,
    place: int,
    weight: float,
    desk: Desk,
) -> None:
    """For pipe `p`, which feeds the active node at `place`. A size ruled out has an infinite price."""
    graph, n = terrain.graph, as_int(desk.active[place])
    pipe, note, air = graph.pipes[p], desk.notes[n], terrain.nodes[n].air_pa
    inflow = toward(graph.pipes, p, n) * flows[knobs.case, p] * terrain.flow_unit_m3_s
    least_area = peak = 0.0
    for case in range(len(flows)):
        volume = abs(flows[case, p]) * terrain.flow_unit_m3_s
        peak = max(peak, volume)
        if terrain.expansion_pa > 0:
            volume *= terrain.expansion_pa / max(pressures[case, n] * terrain.pressure_unit_pa + air, air)
        least_area = max(least_area, volume / terrain.max_velocity)
    fill_drops(terrain.law, terrain.size_rows, pipe.run, pipe.fittings, inflow, desk.drops)
    for value in range(pipe.choices):
        size = graph.menus[pipe.menu, value]
        bore, change = graph.bores[size], terrain.costs[p, value] - terrain.costs[p, now]
        is_needed = bore == 0 and peak > terrain.law.least_flow
        is_fast = np.pi / 4 * bore * bore < least_area * (peak > terrain.law.least_flow)
        is_thin = inflow > 0 and max(bore, note.side_feed) < note.side_need
        is_backward = inflow < 0 and pipe.is_ruled and size != pipe.existing
        is_too_narrow = (is_needed or is_fast or is_thin) and value < pipe.choices - 1
        is_unfit = is_too_narrow or (is_backward and bore > note.side_feed and value > 0)
        is_ruled_out = is_unfit if pipe.is_free or knobs.frees_groups else value != now
        desk.extras[place, value] = desk.drops[size] - (desk.notes[note.parent].potential - note.potential)
        desk.prices[place, value] = np.inf if is_ruled_out else weight * change + knobs.inertia * abs(change)
    if peak > abs(inflow):
        # Another load case needs this pipe more, so narrowing it is charged at that case's flow.
        fill_drops(terrain.law, terrain.size_rows, pipe.run, pipe.fittings, peak, desk.drops)
        for value in range(now):
            harm = desk.drops[graph.menus[pipe.menu, value]] - desk.drops[graph.menus[pipe.menu, now]]
            desk.extras[place, value] = max(desk.extras[place, value], harm)
