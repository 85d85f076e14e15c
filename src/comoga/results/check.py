"""One design, solved from scratch and written up as a result."""

from collections.abc import Iterator, Mapping
from math import fsum

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.evaluator import Solver
from comoga.hydraulics.planning import pressure_bounds
from comoga.hydraulics.potential import potential_of
from comoga.hydraulics.scores import Hydraulics, Solutions
from comoga.jit.arrays import Flags, Floats
from comoga.network.doubts.collecting import input_warnings
from comoga.network.network import Network, network_of
from comoga.network.problem import Problem
from comoga.network.rounding import significant
from comoga.results.result import CaseState, Critical, Quantity, Result, Violation, ViolationKind
from comoga.results.totals import input_totals
from comoga.results.warnings import design_warnings


def check(problem: Problem, sizes: Mapping[str, str | None] | None = None) -> Result:
    """Solves one design, given as a catalogue id for each pipe. An existing pipe that it omits is kept."""
    network = network_of(problem)
    design = network.genome.design(sizes or {})
    return result_of(network, design, Solver(network))


def result_of(network: Network, design: NDArray[np.uint8], hydraulics: Hydraulics) -> Result:
    solutions = hydraulics.simulate(design[None], detailed=True)
    is_solved = solutions.scores.violations[0, -1] == 0
    is_real = is_solved & (
        solutions.pressures[0] * network.scales.pressure_pa > -potential_of(network).air_pa
    )
    first, *others = (
        _state(network, solutions, case, is_solved, is_real[case]) for case in range(len(is_real))
    )
    feasible = bool(solutions.scores.feasible[0])
    unsolved = Violation(kind="unsolved", id=None, load_case=first.name, value=None, limit=None)
    return Result(
        units=network.problem.units,
        feasible=feasible,
        cost=cost_of(network, design),
        sizes=network.genome.sizes(design),
        pressures=first.pressures,
        flows=first.flows,
        velocities=first.velocities,
        load_cases=tuple(others),
        critical=_critical(network, solutions.pressures[0], is_real, feasible) if is_solved else None,
        violations=tuple(_violations(network, design, solutions, is_real)) if is_solved else (unsolved,),
        quantities=tuple(_quantities(network, design)),
        notes=network.problem.reading.notes,
        input=input_totals(network.problem),
        warnings=tuple(doubt.text for doubt in input_warnings(network.problem))
        + tuple(design_warnings(network, solutions.pressures[0], solutions.flows[0]) if is_solved else ()),
    )


def cost_of(network: Network, design: NDArray[np.uint8]) -> float:
    return _total(_pipe_costs(network, design))


def _pipe_costs(network: Network, design: NDArray[np.uint8]) -> Floats:
    return network.pipe_costs[np.arange(len(network.start)), network.genome.pipe_values(design)]


def _total(values: Floats) -> float:
    return float(significant(fsum(values)))


def _state(network: Network, solutions: Solutions, case: int, is_solved: bool, is_real: Flags) -> CaseState:
    nodes, pipes = ([item.id for item in items] for items in (network.problem.nodes, network.problem.pipes))
    flows = solutions.flows[0, case]
    has_speed = (is_real[network.start] & is_real[network.end]) | (flows == 0) | (not network.fluid.is_gas)

    def by_id(ids: list[str], values: Floats, is_known: Flags | bool) -> dict[str, float | None]:
        numbers = (values + 0.0).astype(object)  # without negative zeros
        numbers[~np.broadcast_to(is_known & is_solved, len(ids))] = None
        return dict(zip(ids, numbers, strict=True))

    return CaseState(
        name=network.cases[case].name,
        pressures=by_id(nodes, solutions.pressures[0, case], is_real),
        flows=by_id(pipes, flows, True),
        velocities=by_id(pipes, solutions.velocities[0, case], has_speed),
    )


def _critical(network: Network, pressures: Floats, is_real: Flags, feasible: bool) -> Critical | None:
    floors = np.array([case.min_pa for case in network.cases]) / network.scales.pressure_pa
    has_demand = np.array([case.demand_m3_s != 0 for case in network.cases])
    margins = np.where(np.isnan(pressures), np.where(has_demand, -np.inf, np.inf), pressures - floors)
    case, node = np.unravel_index(margins.argmin(), margins.shape)
    if margins[case, node] == np.inf:
        return None
    margin = max(margins[case, node], 0.0) if feasible else margins[case, node]
    return Critical(
        node=network.problem.nodes[node].id,
        load_case=network.cases[case].name,
        pressure=pressures[case, node] if is_real[case, node] else None,
        margin=margin if is_real[case, node] else None,
    )


def _violations(
    network: Network, design: NDArray[np.uint8], solutions: Solutions, is_real: Flags
) -> Iterator[Violation]:
    """Within each load case and kind, the worst first."""
    problem, scales = network.problem, network.scales
    bores = network.bore_m[network.genome.pipe_sizes(design)] / scales.diameter_m
    fastest = np.full(len(bores), problem.limits.max_velocity or np.inf)
    for index, case in enumerate(network.cases):
        pressures, speeds = solutions.pressures[0, index], solutions.velocities[0, index]
        excess, demands = solutions.upstream_excess[0, index], case.demand_m3_s / scales.flow_m3_s
        low, high = pressure_bounds(network, case)
        shown = np.where(is_real[index], pressures, np.nan)
        has_speed = (is_real[index, network.start] & is_real[index, network.end]) | (not network.fluid.is_gas)
        breaches: dict[ViolationKind, tuple[Floats, Floats, Floats]] = {
            "disconnected": (np.abs(demands) * np.isnan(pressures), demands, np.full(len(demands), np.nan)),
            "min_pressure": (low - pressures, shown, significant(case.min_pa / scales.pressure_pa)),
            "max_pressure": (pressures - high, shown, significant(case.max_pa / scales.pressure_pa)),
            "velocity": (speeds - fastest, np.where(has_speed, speeds, np.nan), fastest),
            "upstream": (excess, significant(bores), np.round(bores - excess, 9)),
        }
        for kind, (amounts, values, limits) in breaches.items():
            items = problem.pipes if kind in ("velocity", "upstream") else problem.nodes
            broken = np.flatnonzero(amounts > 0)
            for item in broken[np.argsort(-amounts[broken], kind="stable")].tolist():
                value, limit = (
                    None if np.isnan(column[item]) else column[item] for column in (values, limits)
                )
                yield Violation(kind=kind, id=items[item].id, load_case=case.name, value=value, limit=limit)


def _quantities(network: Network, design: NDArray[np.uint8]) -> Iterator[Quantity]:
    problem, sizes, costs = network.problem, network.genome.pipe_sizes(design), _pipe_costs(network, design)
    lengths = np.array([pipe.length for pipe in problem.pipes])
    for size, entry in sorted(enumerate(problem.catalogue), key=lambda pair: pair[1].diameter):
        is_bought = (sizes == size) & (network.genome.existing != size)
        if is_bought.any():
            yield Quantity(
                size=entry.id,
                diameter=entry.diameter,
                material=entry.material,
                pipes=int(is_bought.sum()),
                length=_total(lengths[is_bought]),
                cost=_total(costs[is_bought]),
            )
