"""What each size of a pipe would cost and lose at its present flow, and which sizes are ruled out."""

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.drops import fill_drops
from comoga.jit.arrays import Floats, Indices, Records, as_int
from comoga.jit.compiling import step
from comoga.search.hybrid.graph import Graph, across, toward, value_of
from comoga.search.hybrid.model import SizingModel
from comoga.search.hybrid.resizing.batch import ScratchArrays


@step
def read_side_pipes(
    graph: Graph, feed: Indices, design: NDArray[np.uint8], flows: Floats, n: int, states: Records
) -> None:
    """Records what the upstream rule needs to know of the node's other pipes."""
    pipes, state = graph.pipes, states[n]
    for index in range(graph.touch_starts[n], graph.touch_starts[n + 1]):
        pipe = as_int(graph.touching[index])
        if pipe == feed[n]:
            continue
        other, inflow = across(pipes, pipe, n), toward(pipes, pipe, n) * flows[pipe]
        size = graph.menus[pipes[pipe].menu, value_of(pipes, design, pipe)]
        is_of_the_feeds_group = pipes[pipe].gene >= 0 and pipes[pipe].gene == pipes[feed[n]].gene
        is_being_sized = is_of_the_feeds_group or (feed[other] == pipe and states[other].place >= 0)
        if inflow > 0:
            state.side_feed = max(state.side_feed, graph.bores[size])
        elif inflow < 0 and pipes[pipe].is_ruled and size != pipes[pipe].existing and not is_being_sized:
            state.side_need = max(state.side_need, graph.bores[size])


@step
def price_choices(
    model: SizingModel,
    p: int,
    now: int,
    flows: Floats,
    pressures: Floats,
    parameters: Records,
    place: int,
    weight: float,
    scratch: ScratchArrays,
) -> None:
    """For pipe `p`, which feeds the active node at `place`. A size ruled out has an infinite price."""
    graph, n = model.graph, as_int(scratch.active[place])
    pipe, state, air = graph.pipes[p], scratch.states[n], model.nodes[n].air_pa
    inflow = toward(graph.pipes, p, n) * flows[parameters.case, p] * model.flow_unit_m3_s
    least_area = peak = 0.0
    for case in range(len(flows)):
        volume = abs(flows[case, p]) * model.flow_unit_m3_s
        peak = max(peak, volume)
        if model.expansion_pa > 0:
            volume *= model.expansion_pa / max(pressures[case, n] * model.pressure_unit_pa + air, air)
        least_area = max(least_area, volume / model.max_velocity)
    fill_drops(model.law, model.size_rows, pipe.run, pipe.fittings, inflow, scratch.drops)
    for value in range(pipe.choices):
        size = graph.menus[pipe.menu, value]
        bore, change = graph.bores[size], model.costs[p, value] - model.costs[p, now]
        is_needed = bore == 0 and peak > model.law.least_flow
        is_fast = np.pi / 4 * bore * bore < least_area * (peak > model.law.least_flow)
        is_thin = inflow > 0 and max(bore, state.side_feed) < state.side_need
        is_backward = inflow < 0 and pipe.is_ruled and size != pipe.existing
        is_too_narrow = (is_needed or is_fast or is_thin) and value < pipe.choices - 1
        is_unfit = is_too_narrow or (is_backward and bore > state.side_feed and value > 0)
        is_ruled_out = is_unfit if pipe.has_own_gene or parameters.splits_groups else value != now
        scratch.extra_drops[place, value] = scratch.drops[size] - (
            scratch.states[state.parent].potential - state.potential
        )
        scratch.prices[place, value] = (
            np.inf if is_ruled_out else weight * change + parameters.surcharge * abs(change)
        )
    if peak > abs(inflow):
        # Another load case needs this pipe more, so narrowing it is charged at that case's flow.
        fill_drops(model.law, model.size_rows, pipe.run, pipe.fittings, peak, scratch.drops)
        for value in range(now):
            harm = scratch.drops[graph.menus[pipe.menu, value]] - scratch.drops[graph.menus[pipe.menu, now]]
            scratch.extra_drops[place, value] = max(scratch.extra_drops[place, value], harm)
