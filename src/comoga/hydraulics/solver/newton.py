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
_DROP_TOLERANCE = 1e-10  # of the drops around the loop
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
    loops: Loops, pipes: Records, cells: int, least_flow: float, least_drop: float, work: Workspace
) -> Mask:
    """Fills in the residuals and their matrix. Gives the lanes in which every loop closes."""
    segments, memberships, couplings, forcing, _, _ = loops
    for loop in range(len(forcing)):
        work.residual[loop] = forcing[loop]
        work.tolerance[loop] = least_drop * (1 / _DROP_TOLERANCE)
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
        allowed = _DROP_TOLERANCE * work.tolerance[loop] + _FLOW_TOLERANCE * least_flow * work.diagonal[loop]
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
def balance_loops(law: Law, loops: Loops, pattern: Pattern, pipes: Records, work: Workspace) -> Mask:
    """From flows that meet the demands, with linear slopes. Gives the lanes that converged."""
    looped = looped_pipes(loops)
    for p in range(looped):
        work.drop[p] = work.slope[p] * work.flow[p]
    for index in range(len(loops.pins)):
        work.held[loops.pins[index].pipe] = 0.0
    solved = everywhere(0.0) > 0.0
    for iteration in range(MOST_ITERATIONS):
        if iteration > 0:
            apply_law(law, pipes, (0, looped), work)
        if len(loops.pins):
            pin_unbuilt(loops, looped, work)
        closed = assemble(loops, pipes, len(pattern.rows), law.least_flow, 0.0, work)
        if iteration > 0:
            solved = solved | closed
            if not any_lane(~solved):
                break
        solve_in_place(pattern, work.diagonal, work.lower, work.column, work.residual)
        share = 0.5 if iteration >= DAMPED_FROM and iteration % 3 == 0 else 1.0
        correct_flows(loops, pipes, where(solved, 0.0, share), work)
    clear_pinned_flows(loops, work)
    return solved
