"""Newton's step for the drops across the open devices, which are unknowns beside the loop flows.

The loop matrix is solved once for each device, to find how its drop moves every outlet. That leaves a small
full system, the Schur complement, with one equation for each device: its outlet meets its aim.
"""

from comoga.hydraulics.devices.controls import ControlRows, Controls
from comoga.hydraulics.solver.batch import Plan
from comoga.hydraulics.solver.cholesky import solve_again
from comoga.hydraulics.solver.newton import Loops, segment_flow
from comoga.hydraulics.solver.workspace import Workspace
from comoga.jit.arrays import as_int
from comoga.jit.compiling import formula, step
from comoga.jit.lanes import Lanes, everywhere, maximum, where
from comoga.jit.rows import Rows


@step
def _respond(
    plan: Plan, controls: Controls, loop_flows: Rows, pushed: int, work: Workspace, rows: ControlRows
) -> None:
    """How far each outlet rises against its aim, under these loop flows and a unit drop in `pushed`."""
    nodes, rise = plan.nodes, work.tally
    for n in range(plan.rules.sources):
        rise[n] = 0.0
    segment, flow = -1, everywhere(0.0)
    for index in range(len(controls.watched)):
        watched = controls.watched[index]
        node = nodes[watched.node]
        drop = everywhere(1.0 if node.feed == pushed else 0.0)
        if watched.segment >= 0:
            if watched.segment != segment:
                segment = watched.segment
                flow = segment_flow(plan.loops, segment, loop_flows)
            drop += watched.direction * work.slope[node.feed] * flow
        rise[watched.node] = rise[node.parent] - node.direction * drop
    for d in range(len(controls.devices)):
        valve = controls.valves[d]
        flow = valve.direction * segment_flow(plan.loops, valve.segment, loop_flows)
        by_inlet = maximum(rows.by_inlet[d], controls.devices[d].least_by_inlet)
        rows.response[d] = rise[valve.end] - by_inlet * rise[valve.start] - rows.by_flow[d] * flow


@formula
def _push(loops: Loops, segment: int, drop: Lanes, residual: Rows) -> None:
    for index in range(loops.segments[segment].memberships, loops.segments[segment + 1].memberships):
        residual[loops.memberships[index].loop] -= loops.memberships[index].sign * drop


@formula
def _eliminate(count: int, matrix: Rows, vector: Rows) -> None:
    """Gauss's elimination. It does not pivot, since every lane must take the same steps."""
    for k in range(count):
        for i in range(k + 1, count):
            factor = matrix[i * count + k] / matrix[k * count + k]
            for j in range(k + 1, count):
                matrix[i * count + j] -= factor * matrix[k * count + j]
            vector[i] -= factor * vector[k]
    for k in range(count - 1, -1, -1):
        for j in range(k + 1, count):
            vector[k] -= matrix[k * count + j] * vector[j]
        vector[k] /= matrix[k * count + k]


@step
def correct_for_devices(plan: Plan, controls: Controls, work: Workspace, rows: ControlRows) -> None:
    """Adds to the loops' corrections in `work.residual`, and puts the devices' in `rows.correction`."""
    count, valves, loops, pushes = len(controls.devices), controls.valves, plan.loops, work.column
    _respond(plan, controls, work.residual, as_int(-1), work, rows)
    for d in range(count):
        rows.correction[d] = where(work.bore[valves[d].pipe] > 0.0, rows.shortfall[d] - rows.response[d], 0.0)
    for k in range(count):
        for loop in range(len(loops.forcing)):
            pushes[loop] = 0.0
        _push(loops, valves[k].segment, everywhere(valves[k].direction), pushes)
        solve_again(plan.pattern, work.diagonal, work.lower, pushes)
        _respond(plan, controls, pushes, as_int(valves[k].pipe), work, rows)
        for d in range(count):
            are_open = (work.bore[valves[k].pipe] > 0.0) & (work.bore[valves[d].pipe] > 0.0)
            rows.matrix[d * count + k] = where(are_open, rows.response[d], 1.0 if d == k else 0.0)
    _eliminate(count, rows.matrix, rows.correction)
    for loop in range(len(loops.forcing)):
        pushes[loop] = 0.0
    for k in range(count):
        _push(loops, valves[k].segment, valves[k].direction * rows.correction[k], pushes)
    solve_again(plan.pattern, work.diagonal, work.lower, pushes)
    for loop in range(len(loops.forcing)):
        work.residual[loop] += pushes[loop]
