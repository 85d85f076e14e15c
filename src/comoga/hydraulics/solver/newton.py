"""Newton's method on the loop flows: find the flows whose drops add up to nothing around every loop."""

from typing import NamedTuple

import numpy as np

from comoga.hydraulics.friction import Law, drop_and_slope, first_half
from comoga.hydraulics.solver.cholesky import Pattern, solve_in_place
from comoga.hydraulics.solver.workspace import Workspace
from comoga.jit.arrays import Floats, Records
from comoga.jit.compiling import formula, step
from comoga.jit.lanes import Lanes, Mask, any_lane, everywhere, maximum, where
from comoga.jit.rows import Rows

MOST_ITERATIONS = 200
DAMPED_FROM = 12  # Newton can cycle across the kinks of the friction factor; a half step breaks the cycle
DROP_TOLERANCE = 1e-10  # of the drops around the loop
_FLOW_TOLERANCE = 1e-5  # of the least flow, for a loop with no drops to speak of


class Loops(NamedTuple):
    segments: Records
    """Where each one's pipes, memberships and couplings start; a last row ends them."""
    memberships: Records
    """A loop that a segment lies in, and with which sign."""
    couplings: Records
    """A cell of the matrix that a segment's slope goes into, and with which sign."""
    forcing: Floats
    """For a path between two sources, the difference of their potentials."""
    pins: Records
    """The looped pipes that may be unbuilt, and how stiffly each is pinned."""
    least_slope: float
    """Stands in for the steepest slope, where little flows or nothing is built."""


@formula
def looped_pipes(loops: Loops) -> int:
    """How many pipes lie in a loop. They come first."""
    return np.int64(loops.segments[len(loops.segments) - 1].pipes)  # type: ignore[return-value]


@formula
def segment_flow(loops: Loops, segment: int, loop_flows: Rows) -> Lanes:
    """What these flows around the loops add up to in one segment."""
    flow = everywhere(0.0)
    for index in range(loops.segments[segment].memberships, loops.segments[segment + 1].memberships):
        flow += loops.memberships[index].sign * loop_flows[loops.memberships[index].loop]
    return flow


@formula
def apply_linear_law(looped: int, work: Workspace) -> None:
    """With the slopes that laying the pipes leaves. It gives Newton's method its start."""
    for p in range(looped):
        work.drop[p] = work.slope[p] * work.flow[p]


@step
def apply_law(law: Law, pipes: Records, span: tuple[int, int], work: Workspace) -> None:
    for p in range(span[0], span[1]):
        work.drop[p] = first_half(law, work.flow[p], work.inverse_bore[p], work.roughness[p])
    for p in range(span[0], span[1]):
        drop, slope = drop_and_slope(
            law,
            work.flow[p],
            work.resistance[p],
            work.inverse_bore[p],
            work.roughness[p],
            pipes[p].fittings,
            work.drop[p],
        )
        work.drop[p] = drop
        work.slope[p] = slope


@step
def pin_unbuilt(loops: Loops, looped: int, work: Workspace) -> None:
    """An unbuilt pipe is a stiff spring plus a held drop, which grows until no flow is left to stretch it.

    This augmented Lagrangian pins the flow to zero even where the pipe lies in several loops.
    """
    pins, steepest = loops.pins, everywhere(loops.least_slope)
    for p in range(looped):
        steepest = maximum(work.slope[p], steepest)
    for index in range(len(pins)):
        p, spring = pins[index].pipe, pins[index].stiffness * steepest
        is_built = work.bore[p] > 0.0
        work.slope[p] = where(is_built, work.slope[p], spring)
        work.drop[p] = where(is_built, work.drop[p], work.held[p] + spring * work.flow[p])


@step
def assemble(
    loops: Loops,
    pipes: Records,
    cells: int,
    share: float,
    least_flow: float,
    least_drop: float,
    work: Workspace,
) -> Mask:
    """Fills in the residuals, their tolerances and their matrix.

    Gives the lanes in which every loop closes to within this share of the drops around it.
    """
    segments, memberships, couplings, forcing, _, _ = loops
    for loop in range(len(forcing)):
        work.residual[loop] = forcing[loop]
        work.tolerance[loop] = 0.0
        work.diagonal[loop] = 0.0
    for cell in range(cells):
        work.lower[cell] = 0.0
    for s in range(len(segments) - 1):
        drop = size = slope = everywhere(0.0)
        for p in range(segments[s].pipes, segments[s + 1].pipes):
            drop += pipes[p].direction * work.drop[p]
            size += abs(work.drop[p])
            slope += work.slope[p]
        for index in range(segments[s].memberships, segments[s + 1].memberships):
            loop = memberships[index].loop
            work.residual[loop] -= memberships[index].sign * drop
            work.tolerance[loop] += size
            work.diagonal[loop] += slope
        for index in range(segments[s].couplings, segments[s + 1].couplings):
            work.lower[couplings[index].cell] += couplings[index].sign * slope
    closed = everywhere(1.0) > 0.0
    for loop in range(len(forcing)):
        allowed = (
            share * work.tolerance[loop] + _FLOW_TOLERANCE * least_flow * work.diagonal[loop] + least_drop
        )
        work.tolerance[loop] = allowed
        closed = closed & (abs(work.residual[loop]) < allowed)  # false for NaN and infinity
    return closed


@step
def correct_flows(loops: Loops, pipes: Records, share: Lanes, work: Workspace) -> None:
    """Adds this share of each loop's correction. It is 0 in a finished lane, which so stays as it is."""
    segments, pins = loops.segments, loops.pins
    for s in range(len(segments) - 1):
        change = where(share > 0.0, share * segment_flow(loops, s, work.residual), 0.0)
        for p in range(segments[s].pipes, segments[s + 1].pipes):
            work.flow[p] += pipes[p].direction * change
    for index in range(len(pins)):
        p = pins[index].pipe
        work.held[p] = where(share >= 1.0, work.held[p] + work.slope[p] * work.flow[p], work.held[p])


@formula
def clear_pinned_flows(loops: Loops, work: Workspace) -> None:
    """Makes exactly zero the trace of flow that the springs let through."""
    for index in range(len(loops.pins)):
        p = loops.pins[index].pipe
        work.flow[p] = where(work.bore[p] > 0.0, work.flow[p], 0.0)


@step
def _extend_drops(loops: Loops, pipes: Records, least_flow: float, solved: Mask, work: Workspace) -> Mask:
    """Moves the drops along their slopes by Newton's step, which closes every loop exactly.

    Gives the lanes in which the curvature that this leaves out is within each loop's tolerance. They are
    solved without the flow law being applied once more.
    """
    segments, memberships, has_pins = loops.segments, loops.memberships, len(loops.pins) > 0
    for s in range(len(segments) - 1):
        along, error = segment_flow(loops, s, work.residual), everywhere(0.0)
        for p in range(segments[s].pipes, segments[s + 1].pipes):
            change = pipes[p].direction * along
            rise = work.slope[p] * change
            work.drop[p] = work.final_drop[p] = where(solved, work.final_drop[p], work.drop[p] + rise)
            left_out = rise * change / maximum(abs(work.flow[p]), least_flow)
            if has_pins:
                left_out = where(work.bore[p] > 0.0, left_out, abs(work.slope[p] * work.flow[p] + rise))
            error += left_out
        for index in range(segments[s].memberships, segments[s + 1].memberships):
            work.tolerance[memberships[index].loop] -= error
    closed = everywhere(1.0) > 0.0
    for loop in range(len(loops.forcing)):
        closed = closed & (work.tolerance[loop] > 0.0)  # false for NaN
    return closed


@step
def balance_loops(
    law: Law, loops: Loops, pattern: Pattern, pipes: Records, is_estimated: Mask, work: Workspace
) -> Mask:
    """From flows that meet the demands. Gives the lanes that converged.

    Lanes whose flows are not estimated yet begin with a step by the linear law.
    """
    looped, first = looped_pipes(loops), 0 if any_lane(~is_estimated) else 1
    for index in range(len(loops.pins)):
        work.held[loops.pins[index].pipe] = 0.0
    solved = everywhere(0.0) > 0.0
    for iteration in range(first, MOST_ITERATIONS):
        if iteration == 0:
            apply_linear_law(looped, work)
        else:
            apply_law(law, pipes, (0, looped), work)
        if len(loops.pins):
            pin_unbuilt(loops, looped, work)
        assemble(loops, pipes, len(pattern.rows), DROP_TOLERANCE, law.least_flow, 0.0, work)
        solve_in_place(pattern, work.diagonal, work.lower, work.column, work.residual)
        is_damped = iteration >= DAMPED_FROM and iteration % 3 == 0
        share = where(is_estimated if iteration == 0 else solved, 0.0, 0.5 if is_damped else 1.0)
        if iteration > 0:
            closed = _extend_drops(loops, pipes, law.least_flow, solved, work)
            solved = solved | (closed & (share >= 1.0))
        correct_flows(loops, pipes, share, work)
        if not any_lane(~solved):
            break
    clear_pinned_flows(loops, work)
    return solved
