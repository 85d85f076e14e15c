"""The kernel that solves a batch in one load case, with devices, and with demands or a loss in each lane."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.devices.controls import ControlRows, Controls, control_rows_in
from comoga.hydraulics.devices.settling import apply_branch_laws, settle
from comoga.hydraulics.devices.switching import unmet
from comoga.hydraulics.limits import CAPACITY, DISCONNECTED, KINDS, REGULATOR, check_upstream
from comoga.hydraulics.solver.batch import (
    Plan,
    Readings,
    check_solution,
    keep_worst_violations,
    lay_pipes,
    route_demand,
    trace_supply,
    write_readings,
)
from comoga.hydraulics.solver.newton import clear_pinned_flows
from comoga.hydraulics.solver.workspace import Workspace, workspace_in
from comoga.jit.arrays import Floats, Indices
from comoga.jit.compiling import formula, kernel
from comoga.jit.lanes import WIDTH, Lanes, Mask, any_lane, everywhere, maximum, where

_KIND_COUNT = len(KINDS)


class Variations(NamedTuple):
    """What differs between the designs beside their genes. Either array may be empty."""

    demands: Floats
    """By design and node of the problem."""
    lost: Indices
    """By design, the place of the link that is taken out, or -1."""
    node_places: Indices


@formula
def _load_demands(plan: Plan, demands: Floats, places: Indices, work: Workspace) -> Lanes:
    """Gives the demand at nodes that no design supplies."""
    for n in range(len(plan.nodes)):
        work.tally[n] = 0.0
    work.violations[DISCONNECTED] = 0.0
    for lane in range(len(demands)):
        for node in range(demands.shape[1]):
            if places[node] >= 0:
                work.tally[places[node], lane] = demands[lane, node]
            else:
                work.violations[DISCONNECTED, lane] += abs(demands[lane, node]) / plan.rules.flow_unit_m3_s
    return work.violations[DISCONNECTED]


@formula
def _check_devices(
    plan: Plan, controls: Controls, block: NDArray[np.uint8], work: Workspace, rows: ControlRows
) -> None:
    for d in range(len(controls.devices)):
        valve, gene = controls.valves[d], plan.pipes[controls.valves[d].pipe].gene
        for lane in range(WIDTH):
            value = block[min(lane, len(block) - 1), gene] if gene >= 0 else 0
            rows.response[d, lane] = controls.capacities[d, value]
        flow = work.flow[valve.pipe]
        excess = (flow - rows.response[d]) * (1.0 / plan.rules.flow_unit_m3_s)
        work.violations[CAPACITY] = maximum(excess, work.violations[CAPACITY])
        short = where(
            flow > plan.law.least_flow, controls.devices[d].least_inlet - work.pressure[valve.start], 0.0
        )
        work.violations[REGULATOR] = maximum(short, work.violations[REGULATOR])
    for index in range(len(controls.exemptions)):
        p, d = controls.exemptions[index].pipe, controls.exemptions[index].device
        work.new_bore[p] = where(rows.response[d] > 0.0, 0.0, work.new_bore[p])


@formula
def _mark_trapped(plan: Plan, trapped: Mask, leak: Lanes, work: Workspace) -> None:
    """Such a lane has no pressures. Its one violation is the surplus."""
    for n in range(len(plan.nodes)):
        work.pressure[n] = where(trapped, np.nan, work.pressure[n])
    for kind in range(_KIND_COUNT):
        surplus = leak * (1.0 / plan.rules.flow_unit_m3_s if kind == CAPACITY else 0.0)
        work.violations[kind] = where(trapped, surplus, work.violations[kind])


@kernel
def solve_with_devices(
    plan: Plan,
    controls: Controls,
    designs: NDArray[np.uint8],
    variations: Variations,
    memory: Floats,
    columns: Indices,
    violations: Floats,
    out: Readings,
) -> None:
    """Stores this case's violations where they are the worst so far, as `solve_batch` does."""
    work, rows = workspace_in(memory, plan.layout), control_rows_in(memory, controls.layout)
    rules, nodes, pipes, has_demands = plan.rules, plan.nodes, plan.pipes, len(variations.demands) > 0
    for first in range(0, len(designs), WIDTH):
        last = min(first + WIDTH, len(designs))
        block = designs[first:last]
        lay_pipes(pipes, plan.sizes, plan.menus, block, work)
        for design in range(first, min(last, len(variations.lost))):
            if variations.lost[design] >= 0:
                work.bore[variations.lost[design], design - first] = 0.0
        trace_supply(plan.gates, plan.parts, work)
        beyond_reach = everywhere(0.0)
        if has_demands:
            beyond_reach = _load_demands(plan, variations.demands[first:last], variations.node_places, work)
        for kind in range(_KIND_COUNT):
            work.violations[kind] = 0.0
        route_demand(rules, nodes, pipes, has_demands, work)
        work.violations[DISCONNECTED] += beyond_reach
        apply_branch_laws(
            plan, controls, plan.branch_drops[:0] if has_demands else plan.branch_drops, block, work
        )
        solved, trapped = settle(plan, controls, work, rows)
        leak = unmet(controls, work, rows)[0]
        clear_pinned_flows(plan.loops, work)
        check_solution(plan, block, out.velocities.size > 0, work)
        _check_devices(plan, controls, block, work, rows)
        if rules.has_upstream_rule:
            check_upstream(rules, nodes, pipes, plan.fittings, work)
        if any_lane(trapped):
            _mark_trapped(plan, trapped, leak, work)
        write_readings(rules, first, last, out, work)
        keep_worst_violations(solved, everywhere(1.0) > 0.0, columns, violations[first:last], work)
