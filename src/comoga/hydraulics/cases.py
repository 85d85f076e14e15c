"""Solves one load case, with the simplest kernel that is right for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.devices.batch import Variations, solve_with_devices
from comoga.hydraulics.devices.planning import PlannedDevices, plan_devices
from comoga.hydraulics.diversity import built_links, diversified_demand, diversified_demands, has_diversity
from comoga.hydraulics.drops import Physics
from comoga.hydraulics.graph import pipe_graph
from comoga.hydraulics.solver.batch import Readings, solve_batch
from comoga.hydraulics.solver.planning import PlannedCase, Task, plan_case
from comoga.jit.arrays import Floats, Indices, indices
from comoga.jit.rows import scratch
from comoga.network.network import Case

_NO_DEMANDS, _NO_LOSSES = np.zeros((0, 0)), indices([])
_ROWS_OF_DEMANDS = 64  # at a time, so that they stay in the cache


@dataclass(frozen=True)
class Request:
    """Designs to solve, and the arrays to fill for them. `nodes` and `links` choose what is read out."""

    designs: NDArray[np.uint8]
    columns: Indices
    violations: Floats
    nodes: Indices
    links: Indices
    outputs: tuple[Floats, ...]

    def rows(self, rows: slice | NDArray[np.intp]) -> "Request":
        outputs = tuple(output[rows] for output in self.outputs)
        return Request(
            self.designs[rows], self.columns, self.violations[rows], self.nodes, self.links, outputs
        )

    def readings(self, case: int, planned: PlannedCase) -> Readings:
        return Readings(case, planned.node_places[self.nodes], planned.link_places[self.links], *self.outputs)


@dataclass(frozen=True)
class Changes:
    """For each design: a node with added demand, a lost link and a lost source. -1 is none."""

    added_node: Indices
    added_demand_m3_s: Floats
    lost_link: Indices
    lost_source: Indices


class CaseSolver:
    def __init__(self, physics: Physics, case: Case, checks_velocity: bool) -> None:
        network = physics.network
        self._physics, self._case, self._checks_velocity = physics, case, checks_velocity
        self._demand = diversified_demand(network, case)
        has_options = network.genome.may_be_unbuilt.any() or any(
            r.optional for r in network.problem.regulators
        )
        self._demand_follows_design = has_diversity(network) and has_options
        self._plain: PlannedCase | None = None
        is_plain = not (len(network.device_start) or network.has_check_valve.any() or len(network.laws) > 1)
        if is_plain and not self._demand_follows_design:
            never = np.zeros(len(network.start), bool)
            self._plain = plan_case(
                Task(physics, case, pipe_graph(network, case), self._demand, checks_velocity, never)
            )
        self.planned = self._plain or self._with_devices

    @cached_property
    def _with_devices(self) -> PlannedDevices:
        return plan_devices(self._physics, self._case, self._demand, self._checks_velocity)

    @cached_property
    def _with_losses(self) -> PlannedDevices:
        return plan_devices(self._physics, self._case, self._demand, self._checks_velocity, may_lose_any=True)

    def solve(self, request: Request, index: int) -> None:
        """`index` is this case's place in the outputs."""
        if self._plain is None:
            self._solve_with_devices(request, index)
            return
        plan, must_shut = self._plain.plan, np.empty(len(request.designs), bool)
        memory, readings = scratch(int(plan.single_layout[-1]) // 2 + 1), request.readings(index, self._plain)
        solve_batch(plan, request.designs, memory, request.columns, request.violations, readings, must_shut)
        if must_shut.any():
            rows = np.flatnonzero(must_shut)
            again = request.rows(rows)
            self._solve_with_devices(again, index)
            for whole, part in zip(
                (request.violations, *request.outputs), (again.violations, *again.outputs), strict=True
            ):
                whole[rows] = part

    def _solve_with_devices(self, request: Request, index: int) -> None:
        if not self._demand_follows_design:
            _run(self._with_devices, request, index, _NO_DEMANDS, _NO_LOSSES)
            return
        for first in range(0, len(request.designs), _ROWS_OF_DEMANDS):
            part, network = request.rows(slice(first, first + _ROWS_OF_DEMANDS)), self._physics.network
            none = np.full(len(part.designs), -1, np.int32)
            demands = diversified_demands(network, self._case, built_links(network, part.designs), none)
            _run(self._with_devices, part, index, demands, _NO_LOSSES)

    def solve_changed(self, request: Request, changes: Changes) -> None:
        has_losses = (changes.lost_link >= 0).any() or (changes.lost_source >= 0).any()
        planned = self._with_losses if has_losses else self._with_devices
        lost = np.where(
            changes.lost_link >= 0, planned.link_places[changes.lost_link] if has_losses else -1, -1
        )
        lost = indices(np.where(changes.lost_source >= 0, planned.valve_places[changes.lost_source], lost))
        for first in range(0, len(request.designs), _ROWS_OF_DEMANDS):
            rows = slice(first, first + _ROWS_OF_DEMANDS)
            part = request.rows(rows)
            _run(planned, part, 0, self._changed_demands(part.designs, changes, rows), lost[rows])

    def _changed_demands(self, designs: NDArray[np.uint8], changes: Changes, rows: slice) -> Floats:
        network, lanes = self._physics.network, np.arange(len(designs))
        link, source, node = changes.lost_link[rows], changes.lost_source[rows], changes.added_node[rows]
        if has_diversity(network):
            built = built_links(network, designs)
            built[lanes[link >= 0], link[link >= 0]] = False
            demands = diversified_demands(network, self._case, built, source)
        elif (node >= 0).any() or (self._demand[source[source >= 0]] < 0).any():
            demands = np.tile(self._demand, (len(designs), 1))
        else:
            return _NO_DEMANDS
        demands[lanes[source >= 0], source[source >= 0]] -= self._case.demand_m3_s[source[source >= 0]]
        demands[lanes[node >= 0], node[node >= 0]] += changes.added_demand_m3_s[rows][node >= 0]
        return demands


def _run(planned: PlannedDevices, request: Request, index: int, demands: Floats, lost: Indices) -> None:
    solve_with_devices(
        planned.plan,
        planned.controls,
        request.designs,
        Variations(demands, lost, planned.node_places),
        scratch(int(planned.controls.layout[-1])),
        request.columns,
        request.violations,
        request.readings(index, planned),
    )
