"""A result beside its problem: what follows from the two for each pipe, node and load case."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import fsum, isfinite
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from comoga.errors import InputError
from comoga.formats.tables.schedule import PressureLoss, case_states, chosen_model, pressure_loss
from comoga.network.doubts.collecting import input_warnings
from comoga.network.network import network_of
from comoga.network.problem import LoadCase, Problem, RegulatorModel
from comoga.network.rounding import significant
from comoga.network.tiers import node_tiers
from comoga.report.map.layout import Layout, layout_of
from comoga.report.numbers import stated, typical_decimals
from comoga.results.limit_kinds import Subject
from comoga.results.result import CaseState, Critical, DeviceDuty, Result, Violation
from comoga.results.totals import input_totals
from comoga.results.verdict import subject_of

Values = list[float | None]
Failing = dict[Subject, set[str | None]]


@dataclass(frozen=True)
class Case:
    """One load case, in the problem's units. Each list of values follows the problem's nodes or pipes."""

    stated: LoadCase
    state: Result | CaseState
    demands: Values
    pressures: Values
    minima: Values
    maxima: Values
    flows: Values
    velocities: Values
    failing: Failing
    """The ids that break a limit."""

    @property
    def name(self) -> str:
        return self.stated.name

    @property
    def total_demand(self) -> float:
        return fsum(demand for demand in self.demands if demand and demand > 0)

    @cached_property
    def margins(self) -> Values:
        """How far each node's pressure is from the nearer of its limits. Negative beyond it."""
        return [
            None
            if found is None or least is None
            else min(found - least, float("inf") if most is None else most - found)
            for found, least, most in zip(self.pressures, self.minima, self.maxima, strict=True)
        ]

    @cached_property
    def source_duties(self) -> dict[str, DeviceDuty]:
        return {duty.id: duty for duty in self.state.devices if duty.kind == "source"}

    @cached_property
    def device_duties(self) -> dict[str, DeviceDuty]:
        """Of the regulators, compressors, pumps and check valves."""
        return {duty.id: duty for duty in self.state.devices if duty.kind != "source"}


class Design:
    """All that the summary, the report and the map know about one result."""

    def __init__(self, problem: Problem, result: Result) -> None:
        if (
            result.sizes.keys() - {one.id for one in problem.regulators} != {one.id for one in problem.pipes}
            or len(result.load_cases) + 1 != len(problem.cases)
            or result.units != problem.units
        ):
            raise InputError("the result is not of this problem: their pipes, load cases or units differ")
        self.problem, self.result, self.units = problem, result, problem.units
        self.network = network_of(problem)
        self.totals = result.input or input_totals(problem)
        self.catalogue = {entry.id: entry for entry in problem.catalogue}
        self.node_index = {node.id: index for index, node in enumerate(problem.nodes)}
        self.sizes = [result.sizes[pipe.id] for pipe in problem.pipes]
        self.cases = [self._case(index, state) for index, state in enumerate(case_states(result))]
        self.case_index = {case.name: index for index, case in enumerate(self.cases)}
        self.governing = self.case_index[result.critical.load_case] if result.critical else 0
        """The position of the load case with the least margin."""

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.problem)

    @cached_property
    def input_warnings(self) -> list[str]:
        return [doubt.text for doubt in input_warnings(self.problem)]

    @property
    def warnings(self) -> list[str]:
        """Those about the input, and then those about the design."""
        return list(dict.fromkeys([*self.input_warnings, *self.result.warnings]))

    @property
    def notes(self) -> tuple[str, ...]:
        return self.result.notes or self.problem.reading.notes

    @cached_property
    def failing_in_outages(self) -> Failing:
        """The ids that break a limit when a pipe, source or regulator is lost."""
        return self._failing(one for one in self.result.violations if self.is_in_outage(one))

    def is_in_outage(self, violation: Violation) -> bool:
        return violation.load_case not in self.case_index

    @cached_property
    def costs(self) -> list[float]:
        """Each pipe's cost."""
        genome = self.network.genome
        values = genome.pipe_values(genome.design(self.result.sizes))
        return list(self.network.pipe_costs[np.arange(len(values)), values].tolist())

    @cached_property
    def models(self) -> dict[str, RegulatorModel]:
        """The model of each regulator that the design buys."""
        chosen = ((one.id, chosen_model(one, self.result)) for one in self.problem.regulators)
        return {name: model for name, model in chosen if model}

    @property
    def is_tiered(self) -> bool:
        return len(self.result.tiers) > 1

    @cached_property
    def node_tiers(self) -> list[int]:
        """Each node's position in the result's tiers."""
        return (
            [int(tier) for tier in node_tiers(self.problem)] if self.is_tiered else [0] * len(self.node_index)
        )

    @cached_property
    def criticals(self) -> dict[int, Critical]:
        """The critical node of each tier that has one, by the tier's position."""
        found = [tier.critical for tier in self.result.tiers] if self.is_tiered else [self.result.critical]
        return {position: critical for position, critical in enumerate(found) if critical}

    @cached_property
    def pressure_decimals(self) -> int:
        """Enough for the tier with the lowest pressures."""
        known: dict[int, Values] = {}
        for tier, pressure in zip(self.node_tiers, self.cases[0].pressures, strict=True):
            known.setdefault(tier, []).append(pressure)
        return max(typical_decimals(pressures) for pressures in known.values())

    def bore(self, size: str | None) -> float:
        return 0.0 if size is None else self.catalogue[size].diameter

    def losses(self, case: Case) -> list[PressureLoss]:
        """Each pipe's pressure drop and gradient."""
        pairs = zip(self.problem.pipes, self.sizes, strict=True)
        return [
            pressure_loss(pipe, case.state, self.units) if size else PressureLoss() for pipe, size in pairs
        ]

    def limit_of(self, critical: Critical) -> str:
        """The limit that the node is nearest to, such as "minimum of 21"."""
        case, node = self.cases[self.case_index[critical.load_case]], self.node_index[critical.node]
        if critical.limit == "max_pressure":
            return f"maximum of {stated(case.maxima[node], 8)}"
        return f"minimum of {stated(case.minima[node], 8)}"

    def tier_name(self, position: int) -> str:
        """Such as "Tier 2 (45 mbar)"."""
        pressure = self.result.tiers[position].pressure
        setting = "" if pressure is None else f" ({stated(pressure, 6)} {self.units.pressure})"
        return f"Tier {position + 1}{setting}"

    def _case(self, index: int, state: Result | CaseState) -> Case:
        case, arrays, scales = self.problem.cases[index], self.network.cases[index], self.network.scales
        is_source = [node.pressure is not None for node in self.problem.nodes]
        return Case(
            case,
            state,
            demands=_values(np.where(is_source, np.nan, arrays.demand_m3_s) / scales.flow_m3_s),
            pressures=[state.pressures.get(node.id) for node in self.problem.nodes],
            minima=_values(arrays.min_pa / scales.pressure_pa),
            maxima=_values(arrays.max_pa / scales.pressure_pa),
            flows=[state.flows.get(pipe.id) for pipe in self.problem.pipes],
            velocities=[state.velocities.get(pipe.id) for pipe in self.problem.pipes],
            failing=self._failing(one for one in self.result.violations if one.load_case == case.name),
        )

    def _failing(self, violations: Iterable[Violation]) -> Failing:
        failing: Failing = {subject: set() for subject in get_args(Subject)}
        for broken in violations:
            failing[subject_of(self.problem, broken)].add(broken.id)
        return failing


def _values(array: NDArray[np.float64]) -> Values:
    return [value if isfinite(value) else None for value in significant(array).tolist()]
