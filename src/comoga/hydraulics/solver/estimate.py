"""Newton's first steps, taken in single precision, which is twice as fast.

Only the flows around the loops are passed on, so the demands stay met exactly. Every design is then
solved in double precision from there, and a poor estimate costs time but cannot change a verdict.
"""

from comoga.hydraulics.friction import Law
from comoga.hydraulics.solver.cholesky import Pattern, solve_in_place
from comoga.hydraulics.solver.newton import (
    DAMPED_FROM,
    Loops,
    apply_law,
    apply_linear_law,
    assemble,
    correct_flows,
    looped_pipes,
)
from comoga.hydraulics.solver.workspace import Workspace
from comoga.jit.arrays import Records
from comoga.jit.compiling import formula
from comoga.jit.lanes import Mask, any_lane, everywhere, where

_TOLERANCE = 2e-3  # the step after that squares the error, and the one in double precision squares it again


@formula
def estimate_flows(
    law: Law, loops: Loops, pattern: Pattern, pipes: Records, work: Workspace, single: Workspace
) -> Mask:
    """Gives the lanes whose flows it has brought close to the solution. It leaves the rest as they were."""
    looped, is_close = looped_pipes(loops), everywhere(0.0) > 0.0
    if len(loops.pins):  # the springs that pin unbuilt pipes are too stiff for single precision
        return is_close
    for p in range(looped):
        single.flow[p], single.slope[p], single.resistance[p] = (
            work.flow[p],
            work.slope[p],
            work.resistance[p],
        )
        single.inverse_bore[p], single.roughness[p] = work.inverse_bore[p], work.roughness[p]
    for loop in range(len(loops.forcing)):
        work.loop_flow[loop] = 0.0
    apply_linear_law(looped, single)
    for iteration in range(DAMPED_FROM):
        closed = assemble(loops, pipes, len(pattern.rows), _TOLERANCE, law.least_flow, 0.0, single)
        solve_in_place(pattern, single.diagonal, single.lower, single.column, single.residual)
        for loop in range(len(loops.forcing)):
            work.residual[loop] = where(is_close, 0.0, single.residual[loop])
            work.loop_flow[loop] += work.residual[loop]
        if iteration > 0:
            is_close = is_close | closed
            if not any_lane(~is_close):
                break
        correct_flows(loops, pipes, where(is_close, 0.0, 1.0), single)
        apply_law(law, pipes, (0, looped), single)
    for loop in range(len(loops.forcing)):
        work.residual[loop] = work.loop_flow[loop]
    correct_flows(loops, pipes, where(is_close, 1.0, 0.0), work)
    return is_close
