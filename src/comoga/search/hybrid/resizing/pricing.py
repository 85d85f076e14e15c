"""The options for the link that feeds a node: what each would cost, and lose at the present flow.

A pipe and its twin, which joins the same two nodes, are sized as one link. So a parallel main can be laid,
left out or traded for a replacement, although it carries flow.
"""

from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.drops import fill_drops
from comoga.hydraulics.friction import Law
from comoga.hydraulics.limits import base_velocity, expansion
from comoga.jit.arrays import Floats, Indices, as_int
from comoga.jit.compiling import formula
from comoga.search.hybrid import tuning
from comoga.search.hybrid.graph import Graph, across, joint_flow, toward, value_of
from comoga.search.hybrid.model import SizingModel
from comoga.search.hybrid.resizing.batch import ScratchArrays

_SAME_DROP, _SAME_ESTIMATE = 1e-4, 0.05  # nearer than this to the solved drop, an estimate is scaled to it
_LAST_RESORT = 1e12  # a price for each level, which leaves the narrowest option where all are too wide
_EVEN_SPLIT_EXCESS = 2**0.2 - 1  # two like pipes lose this much more with a power of 1.8 than with squares


@formula
def read_side_pipes(
    graph: Graph, feed: Indices, design: NDArray[np.uint8], flows: Floats, n: int, states: Any
) -> None:
    """Records what the upstream rule needs to know of the node's pipes that are not being sized."""
    links, state, own = graph.links, states[n], graph.links[feed[n]]
    for index in range(graph.touch_starts[n], graph.touch_starts[n + 1]):
        p = as_int(graph.touching[index])
        if p == feed[n] or p == own.twin:
            continue
        other, inflow = across(links, p, n), toward(links, p, n) * flows[p]
        size = graph.menus[links[p].menu, value_of(links, design, p)]
        is_child = states[other].place >= 0 and (feed[other] == p or feed[other] == links[p].twin)
        is_of_the_group = links[p].gene >= 0 and links[p].gene == own.gene
        if links[p].is_device:
            state.side_feed = len(graph.bore_ranks) if inflow > 0 else state.side_feed
        elif inflow > 0 and not (is_child and states[other].feeds_parent):
            state.side_feed = max(state.side_feed, graph.bore_ranks[size])
        elif (
            inflow < 0
            and links[p].is_ruled
            and size != links[p].existing
            and not (is_child or is_of_the_group)
        ):
            state.side_need = max(state.side_need, graph.bore_ranks[size])


@formula
def _joint_drop(drop: float, twin_drop: float) -> tuple[float, float]:
    """From what each of two pipes would lose alone: their drop, and the first one's share of the flow."""
    if twin_drop == np.inf:
        return drop, 1.0
    if drop == np.inf:
        return twin_drop, 0.0
    share = 1 / (1 + sqrt(drop / twin_drop)) if twin_drop > 0 else 0.5
    return drop * share * share * (1 + 4 * _EVEN_SPLIT_EXCESS * share * (1 - share)), share


@formula
def _fill_sizes(model: SizingModel, p: int, flow: float, drops: Floats) -> None:
    pipe = model.graph.links[p]
    row = model.laws[pipe.law]
    law = Law(as_int(row.kind), row.exponent, row.reynolds_factor, row.least_flow, row.turbulent_from)
    fill_drops(law, model.size_rows[pipe.law], pipe.run, pipe.fittings, flow, drops)
    drops[len(model.graph.bores) - 1] = np.inf  # unbuilt


@formula
def _other_cases(
    model: SizingModel, p: int, n: int, case: int, flows: Floats, pressures: Floats, spare: Floats
) -> tuple[float, float, float]:
    """The link's largest flow in the other load cases, how much more it may lose at that flow, and the least
    bore² that keeps its velocity within the limit in every case."""
    links, peak, harm, volume = model.graph.links, 0.0, np.inf, 0.0
    air = model.nodes[n].air_pa
    for other in range(len(flows)):
        inflow = toward(links, p, n) * joint_flow(links, p, flows[other]) * model.flow_unit_m3_s
        swell = 1.0
        if model.expansion_pa > 0:
            absolute_pa = max(air, pressures[other, n] * model.pressure_unit_pa + air)
            swell = expansion(model.expansion_pa, model.z_change_per_pa, absolute_pa)
        volume = max(volume, abs(inflow) * swell)
        if other != case and abs(inflow) > model.least_flow:
            peak = max(peak, abs(inflow))
            harm = min(harm, max(spare[other, n if inflow > 0 else across(links, p, n)], 0.0) / inflow**2)
    return peak, harm * peak**2 if peak > 0 else np.inf, base_velocity(volume, 1.0) / model.max_velocity


@formula
def _candidate(pipe: Any, twin: Any, number: int, now: int, twin_now: int) -> tuple[int, int]:
    """Each size of the pipe beside its twin's cheapest, then the reverse, then both as they are now.

    Gives their places in the menus, or -1 for a pair that has come before.
    """
    if number < pipe.choices:
        return number, as_int(twin.cheapest) if pipe.twin >= 0 else 0
    if number < pipe.choices + twin.choices:
        twin_value = number - pipe.choices
        return as_int(pipe.cheapest) if twin_value != twin.cheapest else -1, twin_value
    return now if now != pipe.cheapest and twin_now != twin.cheapest else -1, twin_now


@formula
def _make_room(options: Any, count: int, level: int) -> int:
    """Gives the place for one more option, which keeps them in order of level."""
    while count > 0 and options[count - 1].level > level:
        options[count], count = options[count - 1], count - 1
    return count


@formula
def pass_through(state: Any, options: Any, is_device: bool, levels: int) -> None:
    """The options of a link with nothing to size, whose outlet moves with its inlet.

    A device feeds any bore. A valve passes on the bore that feeds it, so it has an option for each level.
    """
    state.options = 1 if is_device else levels
    for level in range(state.options):
        option = options[level]
        option.value, option.twin_value, option.price, option.extra_drop = 0, 0, 0.0, 0.0
        option.level, option.need = levels if is_device else level, level


@formula
def list_options(
    model: SizingModel,
    p: int,
    n: int,
    design: NDArray[np.uint8],
    flows: Floats,
    pressures: Floats,
    parameters: Any,
    weight: float,
    scratch: ScratchArrays,
) -> None:
    """For pipe `p`, which feeds the active node `n`."""
    graph, state, drops = model.graph, scratch.states[n], scratch.drops
    pipe, q, unbuilt = graph.links[p], as_int(graph.links[p].twin), len(graph.bores) - 1
    twin = graph.links[q]
    now, twin_now = value_of(graph.links, design, p), value_of(graph.links, design, q) if q >= 0 else 0
    inflow = (
        toward(graph.links, p, n) * joint_flow(graph.links, p, flows[parameters.case]) * model.flow_unit_m3_s
    )
    peak, most_harm, least_square = _other_cases(
        model, p, n, parameters.case, flows, pressures, scratch.spare
    )
    is_needed = max(peak, abs(inflow)) > model.least_flow
    for row in range(4):
        if (row % 2 == 0 or q >= 0) and (row < 2 or peak > 0):
            _fill_sizes(model, q if row % 2 else p, abs(inflow) if row < 2 else peak, drops[row])
        else:
            drops[row, unbuilt] = np.inf
    size, twin_size = graph.menus[pipe.menu, now], graph.menus[twin.menu, twin_now] if q >= 0 else unbuilt
    lowest, highest = 0, pipe.choices - 1
    solved_drop = scratch.states[state.parent].potential - state.potential
    drop_now, scale = _joint_drop(drops[0, size], drops[1, twin_size])[0], 1.0 if inflow >= 0 else -1.0
    if abs(scale * drop_now - solved_drop) < (_SAME_ESTIMATE if pipe.is_estimated else _SAME_DROP) * abs(
        solved_drop
    ):
        scale = solved_drop / drop_now
        if q < 0 and parameters.window < 1 and pipe.has_own_gene and max(state.shortfall, -state.slack) <= 0:
            lowest, highest = max(now - tuning.MOST_STEPS, 0), min(now + tuning.MOST_STEPS, highest)
    most_at_peak = most_harm + _joint_drop(drops[2, size], drops[3, twin_size])[0] if peak > 0 else np.inf
    cost_now = model.costs[p, now] + (model.costs[q, twin_now] if q >= 0 else 0.0)
    pressure = max(pressures[parameters.case, n], pressures[parameters.case, state.parent])
    options, count = scratch.options[state.place], as_int(0)
    for candidate in range(lowest, highest + 1 + (twin.choices + 1 if q >= 0 else 0)):
        value, twin_value = _candidate(pipe, twin, candidate, now, twin_now)
        if value < 0:
            continue
        size = graph.menus[pipe.menu, value]
        twin_size = graph.menus[twin.menu, twin_value] if q >= 0 else unbuilt
        drop, share = _joint_drop(drops[0, size], drops[1, twin_size])
        level = max(graph.bore_ranks[size], graph.bore_ranks[twin_size])
        need = max(
            graph.bore_ranks[size] * (size != pipe.existing),
            graph.bore_ranks[twin_size] * (twin_size != twin.existing),
        )
        is_too_narrow = (
            (is_needed and (drop == np.inf or graph.bores[size] ** 2 < least_square * share))
            or (is_needed and graph.bores[twin_size] ** 2 < least_square * (1 - share))
            or (state.is_fed and max(level, state.side_feed) < state.side_need)
            or (peak > 0 and _joint_drop(drops[2, size], drops[3, twin_size])[0] > most_at_peak)
        )
        if not (pipe.has_own_gene or parameters.splits_groups):
            if value != now:
                continue
        elif is_too_narrow and candidate != highest:
            continue
        change = model.costs[p, value] + (model.costs[q, twin_value] if q >= 0 else 0.0) - cost_now
        price = weight * change + parameters.surcharge * abs(change)
        if state.is_backward and not state.has_feeding_child and need > state.side_feed:
            price += _LAST_RESORT * need
        if pressure > model.ratings[size] and size != pipe.existing:
            price += _LAST_RESORT
        option, count = options[_make_room(options, count, level)], count + 1
        option.value, option.twin_value, option.level, option.need = value, twin_value, level, need
        option.price, option.extra_drop = price, (scale * drop if drop < np.inf else 0.0) - solved_drop
    state.options = count
    state.chosen = 0
    for place in range(count):
        if options[place].value <= now and options[place].twin_value <= twin_now:
            state.chosen = place
