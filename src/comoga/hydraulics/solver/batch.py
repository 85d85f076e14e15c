"""The kernel that solves a batch of designs in one load case, a design in each lane."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics import limits
from comoga.hydraulics.friction import Law
from comoga.hydraulics.limits import DISCONNECTED, KINDS, UNSOLVED, Rules
from comoga.hydraulics.solver.branches import find_branch_drops
from comoga.hydraulics.solver.cholesky import Pattern
from comoga.hydraulics.solver.estimate import estimate_flows
from comoga.hydraulics.solver.newton import Loops, balance_loops, looped_pipes
from comoga.hydraulics.solver.workspace import Workspace, single_workspace_in, workspace_in
from comoga.jit.arrays import Flags, Floats, Indices, Records
from comoga.jit.compiling import formula, kernel, step
from comoga.jit.lanes import WIDTH, Mask, any_lane, everywhere, where
from comoga.jit.lookup import look_up
from comoga.jit.rows import Rows

_KIND_COUNT = len(KINDS)


class Plan(NamedTuple):
    """One load case, with nodes in the forest's order and pipes by segment. Closed pipes are left out."""

    law: Law
    rules: Rules
    nodes: Records
    pipes: Records
    """Devices and source valves are pipes without resistance here."""
    sizes: Records
    """By law and size."""
    ratings: Records
    """By size. Empty if no size has one."""
    menus: NDArray[np.uint8]
    fittings: Indices
    source_links: Records
    """The links at each source whose supply must be checked."""
    gates: Records
    """The links that join two parts of the forest."""
    parts: int
    loops: Loops
    pattern: Pattern
    branch_drops: Floats
    layout: Indices
    single_layout: Indices
    """In half rows, after the rows of `layout`."""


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
def lay_pipes(
    pipes: Records, sizes: Records, menus: NDArray[np.uint8], block: NDArray[np.uint8], work: Workspace
) -> None:
    for p in range(len(pipes)):
        gene, menu, run = pipes[p].gene, menus[pipes[p].menu], pipes[p].run
        if gene >= 0:
            index, bore, inverse_bore, resistance, roughness, linear = look_up(
                sizes[pipes[p].law], menu, block, gene
            )
        else:
            size = sizes[pipes[p].law, menu[0]]
            index, bore = everywhere(size.index), everywhere(size.bore)
            inverse_bore, resistance = everywhere(size.inverse_bore), everywhere(size.resistance)
            roughness, linear = everywhere(size.roughness), everywhere(size.linear)
        work.bore[p], work.new_bore[p] = bore, where(abs(index - pipes[p].existing) > 0.0, bore, 0.0)
        work.inverse_bore[p], work.roughness[p] = inverse_bore, roughness
        work.resistance[p], work.slope[p] = run * resistance, run * linear


@step
def trace_supply(gates: Records, parts: int, work: Workspace) -> None:
    """Marks with 1 the parts that built pipes join to a source."""
    for part in range(parts):
        work.supplied[part] = 1.0 if part == 0 else 0.0
    is_spreading, is_outward = True, True
    while is_spreading:
        is_spreading = False
        for index in range(len(gates)):
            gate = gates[index if is_outward else len(gates) - 1 - index]
            a, b = gate.start, gate.end
            ahead = work.supplied[a] - work.supplied[b]
            opens = (work.bore[gate.pipe] > 0.0) & ((ahead if gate.is_one_way else abs(ahead)) > 0.0)
            is_spreading = is_spreading or any_lane(opens)
            work.supplied[a] = where(opens, 1.0, work.supplied[a])
            work.supplied[b] = where(opens, 1.0, work.supplied[b])
        is_outward = not is_outward


@formula
def route_demand(rules: Rules, nodes: Records, pipes: Records, by_lane: bool, work: Workspace) -> None:
    """Sends the demand that can be supplied along the forest. `by_lane` says that it is in `work.tally`."""
    beyond, cut_off = work.tally, everywhere(0.0)
    for p in range(len(pipes)):
        work.flow[p] = 0.0
    for n in range(len(nodes)):
        demand = beyond[n] if by_lane else everywhere(nodes[n].demand)
        beyond[n] = demand * work.supplied[nodes[n].part]
        cut_off += abs(demand - beyond[n])
    for n in range(len(nodes) - 1, rules.sources - 1, -1):
        work.flow[nodes[n].feed] = nodes[n].direction * beyond[n]
        beyond[nodes[n].parent] += beyond[n]
    work.violations[DISCONNECTED] = cut_off * (1.0 / rules.flow_unit_m3_s)


@step
def _read_out(rows: Rows, places: Indices, scale: float, absent: float, case: int, out: Floats) -> None:
    for lane in range(len(out)):
        for index in range(out.shape[2]):
            out[lane, case, index] = absent if places[index] < 0 else rows[places[index], lane] * scale


@formula
def check_solution(plan: Plan, block: NDArray[np.uint8], has_velocities: bool, work: Workspace) -> Mask:
    """Checks all but the upstream rule. Gives the lanes in which a non-return source takes fluid in."""
    rules, nodes, pipes = plan.rules, plan.nodes, plan.pipes
    limits.check_pressures(rules, nodes, work)
    if rules.checks_velocity or has_velocities:
        limits.check_velocities(rules, nodes, pipes, work)
    if len(plan.ratings):
        limits.check_ratings(plan.ratings, pipes, plan.menus, block, work)
    return limits.check_sources(plan.source_links, nodes, plan.law.least_flow, rules.flow_unit_m3_s, work)


@formula
def write_readings(rules: Rules, first: int, last: int, out: Readings, work: Workspace) -> None:
    if rules.has_upstream_rule:
        _read_out(work.excess, out.pipes, 1.0, 0.0, out.case, out.upstream_excess[first:last])
    _read_out(work.pressure, out.nodes, 1.0, np.nan, out.case, out.pressures[first:last])
    _read_out(work.flow, out.pipes, 1.0 / rules.flow_unit_m3_s, 0.0, out.case, out.flows[first:last])
    _read_out(work.velocity, out.pipes, 1.0, 0.0, out.case, out.velocities[first:last])


@step
def keep_worst_violations(
    solved: Mask, counts: Mask, columns: Indices, violations: Floats, work: Workspace
) -> None:
    """Keeps the larger of each stored violation and the one just found, in the lanes that count."""
    found = listed = everywhere(0.0)
    for kind in range(_KIND_COUNT):
        solved = solved & (work.violations[kind] < np.inf)
        found += work.violations[kind]
    for kind in columns:
        listed += work.violations[kind]
    solved = solved & ~((found > 0.0) & (listed <= 0.0))  # a kind without a column must not pass unseen
    for kind in range(_KIND_COUNT):
        kept = where(solved, work.violations[kind], 1.0 if kind == UNSOLVED else 0.0)
        work.violations[kind] = where(counts, kept, 0.0)
    for lane in range(len(violations)):
        for column in range(len(columns)):
            violations[lane, column] = max(violations[lane, column], work.violations[columns[column], lane])


@kernel
def solve_batch(
    plan: Plan,
    designs: NDArray[np.uint8],
    memory: Floats,
    columns: Indices,
    violations: Floats,
    out: Readings,
    must_shut: Flags,
) -> None:
    """Stores this case's violations where they exceed those in `violations`, whose kinds are `columns`.

    Every source holds its pressure. A design in which one should shut is only marked in `must_shut`.
    """
    work, single = workspace_in(memory, plan.layout), single_workspace_in(memory, plan.single_layout)
    law, rules, nodes, pipes = plan.law, plan.rules, plan.nodes, plan.pipes
    for first in range(0, len(designs), WIDTH):
        last = min(first + WIDTH, len(designs))
        block = designs[first:last]
        for kind in range(_KIND_COUNT):
            work.violations[kind] = 0.0
        lay_pipes(pipes, plan.sizes, plan.menus, block, work)
        trace_supply(plan.gates, plan.parts, work)
        route_demand(rules, nodes, pipes, False, work)
        is_estimated = estimate_flows(law, plan.loops, plan.pattern, pipes, work, single)
        solved = balance_loops(law, plan.loops, plan.pattern, pipes, is_estimated, work)
        find_branch_drops(law, pipes, (looped_pipes(plan.loops), len(pipes)), plan.branch_drops, block, work)
        takes_in = check_solution(plan, block, out.velocities.size > 0, work)
        if rules.has_upstream_rule:
            limits.check_upstream(rules, nodes, pipes, plan.fittings, work)
        write_readings(rules, first, last, out, work)
        keep_worst_violations(solved, ~takes_in, columns, violations[first:last], work)
        work.violations[0] = where(takes_in, 1.0, 0.0)
        for design in range(first, last):
            must_shut[design] = work.violations[0, design - first] > 0.0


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
