"""Opens and shuts the one-way links. Each lane switches one at a time, as switching all at once can cycle."""

from comoga.hydraulics.devices.controls import ControlRows, Controls
from comoga.hydraulics.solver.newton import Loops, segment_flow
from comoga.hydraulics.solver.workspace import Workspace
from comoga.jit.compiling import step
from comoga.jit.lanes import Lanes, Mask, everywhere, maximum, minimum, where

_WORTH_OPENING = 1e-10  # of the potential
_WILD_FLOW = 100.0  # times the largest flow
_FAR = 1000.0  # times the highest potential
_WILD_RISE = 100.0  # times the inlet's potential
_INLET_NOISE = 1e-3  # an outlet is found as the inlet less a drop, so the inlet's rounding reaches it


@step
def judge_states(
    controls: Controls, least_flow: float, in_order: Mask, work: Workspace, rows: ControlRows
) -> None:
    """Says how wrong each state is. Backward flow is worst; `in_order` takes the first wrong one instead."""
    for v in range(len(controls.valves)):
        valve, shortfall = controls.valves[v], rows.shortfall[v] / controls.valves[v].scale
        flow = work.flow[valve.pipe]
        if_open = where(flow < -least_flow, 1.0 - flow / controls.typical_flow, 0.0)
        if_shut = where(
            (shortfall > _WORTH_OPENING) & (rows.built_bore[v] > 0.0), minimum(shortfall, 0.5), 0.0
        )
        wrongness = where(work.bore[valve.pipe] > 0.0, if_open, if_shut)
        rows.wrongness[v] = where(in_order & (wrongness > 0.0), 1.0, wrongness)


@step
def judge_step(
    loops: Loops, controls: Controls, largest_flow: Lanes, work: Workspace, rows: ControlRows
) -> None:
    """Marks the links that must shut before Newton's step is taken.

    Where two settings meet, the step drives the lower one wildly backward. A device that cannot bring its
    outlet down to its setting gets a wild rise of its inlet.
    """
    for v in range(len(controls.valves)):
        valve = controls.valves[v]
        change = valve.direction * segment_flow(loops, valve.segment, work.residual)
        wrongness = where(change < -_WILD_FLOW * largest_flow, 1.0 - change / largest_flow, 0.0)
        if v < len(controls.devices):
            is_wild = rows.correction[v] > _WILD_RISE * (valve.scale + abs(work.potential[valve.start]))
            is_above = rows.shortfall[v] < -_WORTH_OPENING * valve.scale
            wrongness = maximum(wrongness, where(is_wild & is_above, 1.0, 0.0))
        rows.wrongness[v] = where(work.bore[valve.pipe] > 0.0, wrongness, 0.0)


@step
def switch_worst(controls: Controls, lanes: Mask, is_stuck: Mask, work: Workspace, rows: ControlRows) -> Mask:
    """Gives those of the lanes in which a link was switched."""
    worst = everywhere(0.0)
    for v in range(len(controls.valves)):
        worst = maximum(rows.wrongness[v], worst)
    switched = waiting = lanes & (worst > 0.0)
    for v in range(len(controls.valves)):
        p, is_next = controls.valves[v].pipe, waiting & (rows.wrongness[v] >= worst)
        waiting = waiting & ~is_next
        drop = where(is_stuck, 0.0, work.drop[p])  # that of a stuck link has run away
        work.bore[p] = where(is_next, rows.built_bore[v] - work.bore[p], work.bore[p])
        work.held[p] = where(is_next, drop, work.held[p])
        if v < len(controls.devices):
            rows.loss[v] = where(is_next, drop, rows.loss[v])
    return switched


@step
def push_leaks(controls: Controls, lanes: Mask, leak: Lanes, work: Workspace) -> None:
    """Sends the pressure of a zone that cannot balance far up or down, to show which links would open."""
    for v in range(len(controls.valves)):
        p = controls.valves[v].pipe
        push = _FAR * controls.highest_potential * work.flow[p] / leak
        work.held[p] += where(lanes & (work.bore[p] <= 0.0), push, 0.0)


@step
def forget_drops(loops: Loops, controls: Controls, lanes: Mask, work: Workspace, rows: ControlRows) -> None:
    """Undoes `push_leaks`, once a link has opened."""
    for index in range(len(loops.pins)):
        p = loops.pins[index].pipe
        work.held[p] = where(lanes, 0.0, work.held[p])
    for d in range(len(controls.devices)):
        rows.loss[d] = where(lanes, 0.0, rows.loss[d])


@step
def unmet(controls: Controls, work: Workspace, rows: ControlRows) -> tuple[Lanes, Lanes]:
    """The flow that is forced through shut links, and how far the open devices miss their aims."""
    leak = miss = everywhere(0.0)
    for v in range(len(controls.valves)):
        valve = controls.valves[v]
        is_open = work.bore[valve.pipe] > 0.0
        leak += where(is_open, 0.0, abs(work.flow[valve.pipe]))
        if v < len(controls.devices):
            size = (
                valve.scale + abs(work.potential[valve.end]) + _INLET_NOISE * abs(work.potential[valve.start])
            )
            miss += where(is_open, abs(rows.shortfall[v]) / size, 0.0)
    return leak, miss
