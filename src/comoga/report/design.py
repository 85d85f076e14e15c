"""A result beside its problem: what follows from the two for each pipe, node and load case."""

from dataclasses import dataclass
from functools import cached_property
from math import isfinite

import numpy as np
from numpy.typing import NDArray

from comoga.errors import InputError
from comoga.network.network import network_of
from comoga.network.problem import LoadCase, Problem
from comoga.network.rounding import significant
from comoga.report.map.layout import Layout, layout_of
from comoga.results.result import CaseState, Result, Violation

PIPE_KINDS = ("velocity", "upstream")
"""The violations whose id is a pipe's."""

Values = list[float | None]


@dataclass(frozen=True)
class Case:
    """One load case, in the problem's units. Each list follows the problem's nodes or pipes."""

    stated: LoadCase
    demands: Values
    pressures: Values
    minima: Values
    flows: Values
    velocities: Values
    violations: list[Violation]

    @property
    def name(self) -> str:
        return self.stated.name

    @cached_property
    def margins(self) -> Values:
        pairs = zip(self.pressures, self.minima, strict=True)
        return [None if found is None or least is None else found - least for found, least in pairs]

    @cached_property
    def failing_pipes(self) -> set[str | None]:
        return {broken.id for broken in self.violations if broken.kind in PIPE_KINDS}

    @cached_property
    def failing_nodes(self) -> set[str | None]:
        return {broken.id for broken in self.violations if broken.kind not in PIPE_KINDS}


class Design:
    def __init__(self, problem: Problem, result: Result) -> None:
        if (
            result.sizes.keys() != {pipe.id for pipe in problem.pipes}
            or len(result.load_cases) + 1 != len(problem.cases)
            or result.units != problem.units
        ):
            raise InputError("the result is not of this problem: their pipes, load cases or units differ")
        self.problem, self.result, self.units = problem, result, problem.units
        self.network = network_of(problem)
        self.catalogue = {entry.id: entry for entry in problem.catalogue}
        self.node_index = {node.id: index for index, node in enumerate(problem.nodes)}
        self.sizes = [result.sizes[pipe.id] for pipe in problem.pipes]
        self.costs = self._costs()
        first = CaseState(
            name="", pressures=result.pressures, flows=result.flows, velocities=result.velocities
        )
        self.cases = [self._case(index, state) for index, state in enumerate((first, *result.load_cases))]
        names = [case.name for case in self.cases]
        self.governing = names.index(result.critical.load_case) if result.critical else 0
        """The position of the load case with the least margin."""

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.problem)

    @cached_property
    def heuristic_sizes(self) -> list[str | None] | None:
        """The heuristic's design, where there is one to set beside this one."""
        sizes = self.result.heuristic_sizes
        if not sizes or self.result.method == "heuristic":
            return None
        return [sizes[pipe.id] for pipe in self.problem.pipes]

    def bore(self, size: str | None) -> float:
        return 0.0 if size is None else self.catalogue[size].diameter

    def _costs(self) -> list[float]:
        """Each pipe's cost."""
        genome = self.network.genome
        values = genome.pipe_values(genome.design(self.result.sizes))
        return list(self.network.pipe_costs[np.arange(len(values)), values].tolist())

    def _case(self, index: int, state: CaseState) -> Case:
        stated, arrays, scales = self.problem.cases[index], self.network.cases[index], self.network.scales
        is_pressure_source = np.isinf(arrays.min_pa)
        return Case(
            stated,
            demands=_values(np.where(is_pressure_source, np.nan, arrays.demand_m3_s) / scales.flow_m3_s),
            pressures=[state.pressures.get(node.id) for node in self.problem.nodes],
            minima=_values(arrays.min_pa / scales.pressure_pa),
            flows=[state.flows.get(pipe.id) for pipe in self.problem.pipes],
            velocities=[state.velocities.get(pipe.id) for pipe in self.problem.pipes],
            violations=[broken for broken in self.result.violations if broken.load_case == stated.name],
        )


def _values(array: NDArray[np.float64]) -> Values:
    return [value if isfinite(value) else None for value in significant(array).tolist()]
