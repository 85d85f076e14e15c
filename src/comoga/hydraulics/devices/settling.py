"""Newton's method with devices: balance the loops, switch a link that is in the wrong state, and go on."""

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.devices.border import correct_for_devices
from comoga.hydraulics.devices.controls import ControlRows, Controls, aim_outlets
from comoga.hydraulics.devices.switching import (
    forget_drops,
    judge_states,
    judge_step,
    push_leaks,
    switch_worst,
    unmet,
)
from comoga.hydraulics.friction import Law
from comoga.hydraulics.solver.batch import Plan
from comoga.hydraulics.solver.branches import find_branch_drops
from comoga.hydraulics.solver.cholesky import solve_in_place
from comoga.hydraulics.solver.newton import (
    DAMPED_FROM,
    DROP_TOLERANCE,
    MOST_ITERATIONS,
    apply_law,
    apply_linear_law,
    assemble,
    correct_flows,
    looped_pipes,
    pin_unbuilt,
    segment_flow,
)
from comoga.hydraulics.solver.workspace import Workspace
from comoga.jit.arrays import Floats, as_int
from comoga.jit.compiling import formula, step
from comoga.jit.lanes import Lanes, Mask, any_lane, everywhere, maximum, minimum, sqrt, where

_AIM_TOLERANCE = 1e-11  # of the outlet's potential
_ROUNDING = 1e-17  # of the highest potential: a drop that no pressure can show
_SCALE_TOLERANCE = 1e-9
_ITERATIONS_PER_VALVE = 20
# A spring that can pin its flow cuts it by far more than this in each step.
_STEADY, _STUCK_AFTER = 1e-6, 2
_OVERDUE = 20  # steps. States that have no solution never come to rest
_LONGEST_STEP = 10.0  # times the largest flow. From no flow, a square law's step is boundless
_MOST_OVERSHOOT = (
    1e7  # of the final flows. Rounding at a greater peak would have upset the balance at the nodes
)
_LEAST_PRESSURE_PA = 1e4  # for rescaling below a vacuum, where a drop only ranks designs


@formula
def _law_and_span(controls: Controls, index: int) -> tuple[Law, tuple[int, int]]:
    run = controls.runs[index]
    own = controls.laws[run.law]
    law = Law(as_int(own.kind), own.exponent, own.reynolds_factor, own.least_flow, own.turbulent_from)
    return law, (as_int(run.first), as_int(run.last))


@formula
def apply_branch_laws(
    plan: Plan, controls: Controls, known: Floats, block: NDArray[np.uint8], work: Workspace
) -> None:
    """To the links that the iteration does not visit."""
    for index in range(len(controls.runs)):
        if not controls.runs[index].is_iterated:
            law, span = _law_and_span(controls, index)
            find_branch_drops(law, plan.pipes, span, known, block, work)


@formula
def _apply_laws(plan: Plan, controls: Controls, work: Workspace) -> None:
    for index in range(len(controls.runs)):
        if controls.runs[index].is_iterated:
            law, span = _law_and_span(controls, index)
            apply_law(law, plan.pipes, span, work)


@step
def _rescale(plan: Plan, controls: Controls, solved: Mask, work: Workspace, rows: ControlRows) -> Mask:
    """A drop d from pressure u is a drop of d·(2u − d) in its square. Gives the lanes where u is steady."""
    is_steady = everywhere(1.0) > 0.0
    for index in range(len(controls.rescaled)):
        p, nominal = controls.rescaled[index].pipe, controls.rescaled[index].nominal
        higher = maximum(work.potential[plan.pipes[p].start], work.potential[plan.pipes[p].end])
        # A finished lane stays as it is, or its result would depend on the rest of its batch.
        inlet = where(solved, rows.scale[index], sqrt(maximum(higher, _LEAST_PRESSURE_PA**2)))
        drop = abs(work.drop[p]) * (1.0 / nominal)
        per_nominal = (1.0 - (2 / 3) * plan.rules.z_change_per_pa * inlet) * (1.0 / nominal)
        work.drop[p] *= maximum(2.0 * inlet - drop, inlet) * per_nominal
        work.slope[p] *= maximum(2.0 * (inlet - drop), inlet) * per_nominal
        is_steady = is_steady & (abs(inlet - rows.scale[index]) <= _SCALE_TOLERANCE * inlet)
        rows.scale[index] = inlet
    return is_steady


@formula
def _start(plan: Plan, controls: Controls, work: Workspace, rows: ControlRows) -> None:
    """Opens every link that is built and has a supply, and takes the linear law."""
    apply_linear_law(looped_pipes(plan.loops), work)
    for p in range(looped_pipes(plan.loops)):
        work.held[p] = 0.0
    for v in range(len(controls.valves)):
        valve = controls.valves[v]
        rows.built_bore[v] = work.bore[valve.pipe] * work.supplied[plan.nodes[valve.start].part]
        work.bore[valve.pipe] = rows.built_bore[v]
    for d in range(len(controls.devices)):
        rows.loss[d] = 0.0
    for index in range(len(controls.rescaled)):
        rows.scale[index] = 0.0


@step
def _largest_flow(plan: Plan, controls: Controls, work: Workspace) -> Lanes:
    """Roughly: the pipes of one segment differ only by demands."""
    largest, segments = everywhere(controls.typical_flow), plan.loops.segments
    for s in range(len(segments) - 1):
        largest = maximum(abs(work.flow[segments[s].pipes]), largest)
    return largest


@step
def settle(plan: Plan, controls: Controls, work: Workspace, rows: ControlRows) -> tuple[Mask, Mask]:
    """Gives the lanes that settled, and those of them in which fluid is trapped behind shut links."""
    loops, valves, least_flow = plan.loops, controls.valves, plan.law.least_flow
    least_drop = _ROUNDING * controls.highest_potential
    _start(plan, controls, work, rows)
    never = solved = trapped = everywhere(0.0) > 0.0
    age = switches = peak = last_leak = steady_steps = everywhere(0.0)
    for iteration in range(MOST_ITERATIONS + _ITERATIONS_PER_VALVE * len(valves)):
        is_steady = never
        if iteration > 0:
            _apply_laws(plan, controls, work)
            is_steady = _rescale(plan, controls, solved, work, rows)
        for d in range(len(controls.devices)):
            work.drop[valves[d].pipe], work.slope[valves[d].pipe] = (
                rows.loss[d],
                everywhere(controls.devices[d].slope),
            )
        pin_unbuilt(loops, looped_pipes(loops), work)
        aim_outlets(plan.rules, plan.nodes, controls, work, rows)
        cells = len(plan.pattern.rows)
        is_closed = (
            assemble(loops, plan.pipes, cells, DROP_TOLERANCE, least_flow, least_drop, work) & is_steady
        )

        leak, miss = unmet(controls, work, rows)
        is_met = (leak < 0.5 * least_flow) & (miss < _AIM_TOLERANCE * (1 + len(controls.devices)))
        keeps_leaking = (age > 1.0) & (leak >= 0.5 * least_flow) & (abs(leak - last_leak) < _STEADY * leak)
        steady_steps = where(keeps_leaking, steady_steps + 1.0, 0.0)
        is_stuck = steady_steps >= _STUCK_AFTER
        is_at_rest = ~solved & ((is_closed & is_met) | is_stuck)
        last_leak, switched = leak, never
        is_judged = is_at_rest | (~solved & (age >= _OVERDUE))
        if any_lane(is_judged):
            judge_states(controls, least_flow, switches > 2.0 * len(valves), work, rows)
            switched = switch_worst(controls, is_judged, is_stuck, work, rows)
            forget_drops(plan.loops, controls, switched & is_stuck, work, rows)
            is_done = is_at_rest & ~switched
            solved, trapped = solved | is_done, trapped | (is_done & is_stuck)
            if not any_lane(~solved):
                break

        solve_in_place(plan.pattern, work.diagonal, work.lower, work.column, work.residual)
        share = where(age >= DAMPED_FROM, 0.5 if iteration % 3 == 0 else 1.0, 1.0)
        if len(controls.devices):
            correct_for_devices(plan, controls, work, rows)
        largest, longest = _largest_flow(plan, controls, work), everywhere(0.0)
        judge_step(loops, controls, largest, work, rows)
        switched = switched | switch_worst(controls, ~solved & ~switched, ~never, work, rows)
        for loop in range(len(loops.forcing)):
            longest = maximum(abs(work.residual[loop]), longest)
        share = where(solved | switched, 0.0, minimum(_LONGEST_STEP * largest / longest, share))
        peak = maximum(largest, peak)
        for d in range(len(controls.devices)):
            flow = valves[d].direction * segment_flow(loops, valves[d].segment, work.residual)
            change = controls.devices[d].slope * flow + rows.correction[d]
            rows.loss[d] = where(share > 0.0, rows.loss[d] + share * change, rows.loss[d])
        correct_flows(loops, plan.pipes, share, work)
        push_leaks(controls, keeps_leaking & (share > 0.0), leak, work)
        age, switches = where(switched, 0.0, age + 1.0), switches + where(switched, 1.0, 0.0)
    return solved & (peak < _MOST_OVERSHOOT * _largest_flow(plan, controls, work)), trapped
