"""The kernel that solves a batch of designs in one load case, a design in each lane."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics import limits
from comoga.hydraulics.cholesky import Pattern
from comoga.hydraulics.friction import Law
from comoga.hydraulics.limits import DISCONNECTED, KINDS, UNSOLVED, Rules
from comoga.hydraulics.newton import Loops, apply_law, balance_loops, looped_pipes
from comoga.hydraulics.workspace import Workspace, workspace_in
from comoga.jit.arrays import Floats, Indices, Records
from comoga.jit.compiling import kernel, step
from comoga.jit.lanes import WIDTH, any_lane, everywhere, where
from comoga.jit.lookup import look_up
from comoga.jit.rows import Rows

_KIND_COUNT = len(KINDS)


class Plan(NamedTuple):
    """One load case, with nodes in the forest's order and pipes by segment. Closed pipes are left out."""

    law: Law
    rules: Rules
    nodes: Records
    pipes: Records
    sizes: Records
    menus: NDArray[np.uint8]
    gates: Records
    """The optional pipes that join two parts of the forest."""
    parts: int
    loops: Loops
    pattern: Pattern
    layout: Indices


class Readings(NamedTuple):
    """Where to report from, as places in the plan or -1, and the (design, case, place) arrays to fill."""

    case: int
    nodes: Indices
    pipes: Indices
    pressures: Floats
    flows: Floats
    velocities: Floats
    upstream_excess: Floats


@step
def _lay_pipes(
    pipes: Records, sizes: Records, menus: NDArray[np.uint8], block: NDArray[np.uint8], work: Workspace
) -> None:
    for p in range(len(pipes)):
        gene, menu, run = pipes[p].gene, menus[pipes[p].menu], pipes[p].run
        if gene >= 0:
            index, bore, inverse_bore, resistance, roughness, linear = look_up(sizes, menu, block, gene)
        else:
            size = sizes[menu[0]]
            index, bore = everywhere(size.index), everywhere(size.bore)
            inverse_bore, resistance = everywhere(size.inverse_bore), everywhere(size.resistance)
            roughness, linear = everywhere(size.roughness), everywhere(size.linear)
        work.bore[p], work.new_bore[p] = bore, where(abs(index - pipes[p].existing) > 0.0, bore, 0.0)
        work.inverse_bore[p], work.roughness[p] = inverse_bore, roughness
        work.resistance[p], work.slope[p] = run * resistance, run * linear


@step
def _trace_supply(gates: Records, parts: int, work: Workspace) -> None:
    """Marks with 1 the parts that built pipes join to a source."""
    for part in range(parts):
        work.supplied[part] = 1.0 if part == 0 else 0.0
    is_spreading = True
    while is_spreading:
        is_spreading = False
        for index in range(len(gates)):
            a, b = gates[index].start, gates[index].end
            opens = (work.bore[gates[index].pipe] > 0.0) & (abs(work.supplied[a] - work.supplied[b]) > 0.0)
            is_spreading = is_spreading or any_lane(opens)
            work.supplied[a] = where(opens, 1.0, work.supplied[a])
            work.supplied[b] = where(opens, 1.0, work.supplied[b])


@step
def _route_demand(rules: Rules, nodes: Records, pipes: Records, work: Workspace) -> None:
    """Sends all the demand that can be supplied along the forest."""
    beyond, cut_off = work.tally, everywhere(0.0)
    for p in range(len(pipes)):
        work.flow[p] = 0.0
    for n in range(len(nodes)):
        beyond[n] = nodes[n].demand * work.supplied[nodes[n].part]
        cut_off += abs(nodes[n].demand - beyond[n])
    for n in range(len(nodes) - 1, rules.sources - 1, -1):
        work.flow[nodes[n].feed] = nodes[n].direction * beyond[n]
        beyond[nodes[n].parent] += beyond[n]
    work.violations[DISCONNECTED] = cut_off * (1.0 / rules.flow_unit_m3_s)


@step
def _read_out(rows: Rows, places: Indices, scale: float, absent: float, case: int, out: Floats) -> None:
    for lane in range(len(out)):
        for index in range(out.shape[2]):
            out[lane, case, index] = absent if places[index] < 0 else rows[places[index], lane] * scale


@kernel
def solve_batch(
    plan: Plan,
    designs: NDArray[np.uint8],
    memory: Floats,
    columns: Indices,
    violations: Floats,
    out: Readings,
) -> None:
    """Raises `violations` to this case's. `columns` says which kind each of its columns holds."""
    work = workspace_in(memory, plan.layout)
    law, rules, nodes, pipes = plan.law, plan.rules, plan.nodes, plan.pipes
    for first in range(0, len(designs), WIDTH):
        last = min(first + WIDTH, len(designs))
        for kind in range(_KIND_COUNT):
            work.violations[kind] = 0.0
        _lay_pipes(pipes, plan.sizes, plan.menus, designs[first:last], work)
        _trace_supply(plan.gates, plan.parts, work)
        _route_demand(rules, nodes, pipes, work)
        solved = balance_loops(law, plan.loops, plan.pattern, pipes, work)
        apply_law(law, pipes, (looped_pipes(plan.loops), len(pipes)), work)
        limits.check_pressures(rules, nodes, work)
        if rules.max_velocity < np.inf or out.velocities.size:
            limits.check_velocities(rules, nodes, pipes, work)
        if rules.has_upstream_rule:
            limits.check_upstream(rules, nodes, pipes, work)
            _read_out(work.excess, out.pipes, 1.0, 0.0, out.case, out.upstream_excess[first:last])
        _read_out(work.pressure, out.nodes, 1.0, np.nan, out.case, out.pressures[first:last])
        _read_out(work.flow, out.pipes, 1.0 / rules.flow_unit_m3_s, 0.0, out.case, out.flows[first:last])
        _read_out(work.velocity, out.pipes, 1.0, 0.0, out.case, out.velocities[first:last])
        for kind in range(_KIND_COUNT):
            solved = solved & (work.violations[kind] < np.inf)
        for kind in range(_KIND_COUNT):
            work.violations[kind] = where(solved, work.violations[kind], 1.0 if kind == UNSOLVED else 0.0)
        for design in range(first, last):
            for column in range(len(columns)):
                found = work.violations[columns[column], design - first]
                violations[design, column] = max(violations[design, column], found)


@kernel
def price_batch(
    gene_costs: Floats, cardinalities: Indices, designs: NDArray[np.uint8], costs: Floats
) -> bool:
    """Adds to `costs`. False if a gene has a value that it may not."""
    for design in range(len(designs)):
        is_outside = False
        for gene in range(len(cardinalities)):
            is_outside |= designs[design, gene] >= cardinalities[gene]
        if is_outside:
            return False
        total = costs[design]
        for gene in range(len(cardinalities)):
            total += gene_costs[gene, designs[design, gene]]
        costs[design] = total
    return True
