"""With the flows held fixed, the cheapest sizes for part of a forest, by dynamic programming.

The state is how far a node's potential moves from where it was solved, on a grid through that point. So a
pipe that keeps its size costs no rounding, and a narrow window gives a fine grid. The *active* nodes are
those whose feeds may change: the focus, the nodes short of pressure, and all between these and their sources.
"""

from math import floor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from comoga.evolve.random import Stream, uniform
from comoga.hydraulics.potential import potential_at
from comoga.jit.arrays import Floats, Indices, Records, as_int
from comoga.jit.compiling import formula, kernel, step
from comoga.jit.curves import POINTS
from comoga.search.hybrid.graph import across, joint_flow, toward
from comoga.search.hybrid.model import SizingModel
from comoga.search.hybrid.resizing.batch import ResizeBatch, ScratchArrays
from comoga.search.hybrid.resizing.pricing import list_options, pass_through, read_side_pipes
from comoga.search.hybrid.resizing.tables import SNAP, choose_down, pass_up


@step
def _read_potentials(
    model: SizingModel, feed: Indices, case: int, pressures: Floats, states: Records, spare: Floats
) -> None:
    for n in range(len(states)):
        node, state = model.nodes[n], states[n]
        state.headroom, state.shortfall, state.shift, state.place, state.chosen = np.inf, 0.0, 0.0, -1, 0
        state.parent = across(model.graph.links, as_int(feed[n]), n) if feed[n] >= 0 else -1
        state.limits_children = state.is_backward = state.has_feeding_child = False
        for index in range(len(pressures)):
            pressure_pa = pressures[index, n] * model.pressure_unit_pa
            potential = potential_at(
                pressure_pa, node.offset_pa, node.lift, model.is_squared, model.z_change_per_pa
            )
            slack = potential - model.floors[index, n]
            spare[index, n] = slack if slack < np.inf else np.inf  # NaN without a supply
            if model.ceilings[index, n] - potential < state.headroom:
                state.headroom = model.ceilings[index, n] - potential
            if index == case:
                state.potential, state.slack = potential, spare[index, n]


@step
def _separate_tiers(links: Records, devices: Records, feed: Indices, flows: Floats, states: Records) -> None:
    """A device that holds its setting makes its outlet a root, and puts a floor under its inlet."""
    for index in range(len(devices)):
        link = len(links) - len(devices) + index
        device, inlet, outlet = devices[index], states[links[link].start], states[links[link].end]
        is_wide_open = device.may_open and inlet.potential < device.least_inlet
        if flows[link] > 0 and device.setting < np.inf and not is_wide_open:
            inlet.slack = min(inlet.slack, inlet.potential - device.least_inlet)
            if feed[links[link].end] == link:
                outlet.parent, outlet.potential = -1, device.setting


@kernel
def carry_spare_upstream(links: Records, feed: Indices, order: Indices, flows: Floats, spare: Floats) -> None:
    """In one load case: up the forest, over the chords, down where flow runs against it, and up again."""
    for sweep in range(4):
        for index in range(len(links) if sweep == 1 else len(order)):
            node = order[index if sweep == 2 else len(order) - 1 - index] if sweep != 1 else 0
            p = index if sweep == 1 else feed[node] if node >= 0 else -1
            if p >= 0 and flows[p] != 0 and not links[p].is_device:
                a, b = (links[p].start, links[p].end) if flows[p] > 0 else (links[p].end, links[p].start)
                spare[a] = min(spare[a], spare[b])


@formula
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
def _pick_active(focus: Indices, order: Indices, states: Records, active: Indices) -> int:
    count = as_int(0)
    for index in range(len(focus)):
        if focus[index] < 0:
            break
        count = _activate(as_int(focus[index]), count, states, active)
    for index in range(len(order) - 1, -1, -1):
        state = states[order[index]]
        if order[index] < 0 or state.parent < 0:
            continue
        parent = states[state.parent]
        if state.slack < 0:
            count = _activate(as_int(order[index]), count, states, active)
        parent.shortfall = max(parent.shortfall, state.shortfall, -state.slack)
        if state.place < 0:
            # A subtree that keeps its sizes moves as one with its root.
            parent.slack, parent.headroom = (
                min(parent.slack, state.slack),
                min(parent.headroom, state.headroom),
            )
    return count


@step
def _lay_grids(
    model: SizingModel, feed: Indices, flows: Floats, parameters: Any, active: Indices, states: Records
) -> None:
    """Also finds how each feed's size is bound to its parent's. `flows` are the first load case's."""
    links = model.graph.links
    for n in active:
        node, state, pipe = model.nodes[n], states[n], links[feed[n]]
        parent = states[state.parent]
        width = min(max(parameters.window * node.span, 4 * parent.shortfall), node.span)
        state.grid = parent.grid if parent.place >= 0 else width / (POINTS - 2)
        room_below = max(POINTS // 2, POINTS - 1 - (node.top - state.potential) / state.grid)
        spendable = (state.slack - parameters.reserve * node.span) / state.grid + SNAP
        state.zero = floor(max(min(spendable, room_below), -1e9))
        inflow = toward(links, as_int(feed[n]), as_int(n)) * joint_flow(links, as_int(feed[n]), flows)
        state.is_fed, state.is_backward = inflow > 0, pipe.is_ruled and inflow < 0
        state.is_capped = parent.place >= 0 and pipe.is_ruled and state.is_fed
        state.is_tied = parent.place >= 0 and pipe.gene >= 0 and pipe.gene == links[feed[state.parent]].gene
        state.feeds_parent = parent.is_backward and inflow < 0 and not parent.has_feeding_child
        parent.has_feeding_child |= state.feeds_parent
        parent.limits_children |= state.is_capped or state.is_tied or state.feeds_parent
        state.side_feed = state.side_need = 0


@step
def _take_choices(
    links: Records, feed: Indices, count: int, scratch: ScratchArrays, design: NDArray[np.uint8]
) -> None:
    """A group takes the widest size that any of its pipes chose."""
    for place in range(count):
        pipe = links[feed[scratch.active[place]]]
        if pipe.gene >= 0 and not pipe.is_device:
            design[pipe.gene] = 0
    for place in range(count):
        n = scratch.active[place]
        pipe, option = links[feed[n]], scratch.options[place, scratch.states[n].chosen]
        if pipe.gene >= 0:
            design[pipe.gene] = max(design[pipe.gene], option.value)
        if pipe.twin >= 0 and links[pipe.twin].gene >= 0:
            design[links[pipe.twin].gene] = option.twin_value


@kernel
def resize(model: SizingModel, batch: ResizeBatch, stream: Stream, scratch: ScratchArrays) -> None:
    graph, states = model.graph, scratch.states
    for row in range(len(batch.designs)):
        feed, design, parameters = batch.feeds[row], batch.designs[row], batch.parameters[row]
        order, flows, pressures = batch.orders[row], batch.flows[row], batch.pressures[row]
        _read_potentials(model, feed, parameters.case, pressures, states, scratch.spare)
        _separate_tiers(graph.links, model.devices[parameters.case], feed, flows[parameters.case], states)
        for case in range(len(flows)):
            if case != parameters.case:
                carry_spare_upstream(graph.links, feed, order, flows[case], scratch.spare[case])
        count = _pick_active(batch.focus[row], order, states, scratch.active)
        _lay_grids(model, feed, flows[0], parameters, scratch.active[:count], states)
        for place in range(count):
            n = as_int(scratch.active[place])
            if model.has_upstream_rule:
                read_side_pipes(graph, feed, design, flows[0], n, states)
            link = graph.links[feed[n]]
            if link.is_device or link.is_fitting:
                pass_through(states[n], scratch.options[place], link.is_device, len(graph.bore_ranks))
                continue
            weight = 1.0 + parameters.noise * (2 * uniform(stream) - 1)
            list_options(model, as_int(feed[n]), n, design, flows, pressures, parameters, weight, scratch)
        pass_up(count, scratch)
        choose_down(count, scratch)
        _take_choices(graph.links, feed, count, scratch, design)
