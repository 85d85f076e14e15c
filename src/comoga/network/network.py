"""A problem as arrays in SI, by the position of each node, pipe and size in the file."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from comoga.errors import InputError
from comoga.network.fluids import Properties, resolve_fluid
from comoga.network.genome import NO_GENE, Genome, genome_of
from comoga.network.laws import laws_of
from comoga.network.problem import FlowLaw, LoadCase, Problem, Pump
from comoga.network.rounding import significant
from comoga.network.supply import case_demand
from comoga.network.units import Scales, scales_of


@dataclass(frozen=True)
class Case:
    name: str
    demand_m3_s: NDArray[np.float64]
    """As stated, without diversity."""
    source_pa: NDArray[np.float64]
    """NaN but at an open pressure source."""
    min_pa: NDArray[np.float64]
    max_pa: NDArray[np.float64]
    """Both limits are infinite where there is none."""
    is_open: NDArray[np.bool_]
    """By pipe."""
    device_is_open: NDArray[np.bool_]
    outlet_pa: NDArray[np.float64]
    """Each device's setting, or NaN if it has none."""

    @property
    def sources(self) -> NDArray[np.intp]:
        return np.flatnonzero(~np.isnan(self.source_pa))


@dataclass(frozen=True)
class Network:
    problem: Problem
    fluid: Properties
    scales: Scales
    genome: Genome
    cases: tuple[Case, ...]
    elevation_m: NDArray[np.float64]
    start: NDArray[np.int32]
    end: NDArray[np.int32]
    length_m: NDArray[np.float64]
    loss_coefficient: NDArray[np.float64]
    under_upstream_rule: NDArray[np.bool_]
    """Whether the rule binds the pipe when it is new and has flow."""
    bore_m: NDArray[np.float64]
    """By size, and last 0 for "unbuilt"."""
    pipe_costs: NDArray[np.float64]
    """By pipe and place in its menu."""
    gene_costs: NDArray[np.float64]
    fixed_cost: float
    laws: tuple[FlowLaw, ...]
    pipe_law: NDArray[np.int32]
    has_check_valve: NDArray[np.bool_]
    device_start: NDArray[np.int32]
    device_end: NDArray[np.int32]
    """Devices are in the order of `Problem.devices`: regulators, compressors, pumps."""
    is_non_return: NDArray[np.bool_]
    """By node: a pressure source that shuts rather than take fluid in."""
    capacity_m3_s: NDArray[np.float64]
    """By node: the most that it may supply. Infinite where there is no limit."""
    customers: NDArray[np.float64]
    is_feed: NDArray[np.bool_]
    """By node: a source, an injection or a fixed device's outlet, where the upstream rule starts afresh."""
    rating_pa: NDArray[np.float64]
    """By size, and last for "unbuilt". Infinite where there is none."""

    @property
    def link_start(self) -> NDArray[np.int32]:
        """The links are the pipes, and then the devices."""
        return np.append(self.start, self.device_start)

    @property
    def link_end(self) -> NDArray[np.int32]:
        return np.append(self.end, self.device_end)

    @property
    def link_is_one_way(self) -> NDArray[np.bool_]:
        return np.append(self.has_check_valve, np.ones(len(self.device_start), bool))


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"the problem must come from comoga.load, and not be a {type(problem).__name__}")


def network_of(problem: Problem) -> Network:
    require_problem(problem)
    fluid = resolve_fluid(problem.fluid)
    scales, genome = scales_of(problem.units, fluid), genome_of(problem)
    position = {node.id: index for index, node in enumerate(problem.nodes)}
    start = np.array([position[pipe.start] for pipe in problem.pipes], np.int32)
    end = np.array([position[pipe.end] for pipe in problem.pipes], np.int32)
    device_end = np.array([position[device.end] for device in problem.devices], np.int32)
    cases = tuple(_case(problem, case, scales) for case in problem.cases)
    is_feed = np.array([node.pressure is not None or (node.demand or 0) < 0 for node in problem.nodes])
    is_certain = np.array([not getattr(device, "optional", False) for device in problem.devices], bool)
    is_feed[device_end[is_certain & cases[0].device_is_open]] = True
    laws, pipe_law = laws_of(problem, fluid)
    pipe_costs = _pipe_costs(problem, genome)
    is_fixed = genome.pipe_gene == NO_GENE
    gene_costs = np.zeros((len(genome.names), pipe_costs.shape[1]))
    np.add.at(gene_costs, genome.pipe_gene[~is_fixed], pipe_costs[~is_fixed])
    fixed_cost = float(pipe_costs[is_fixed, 0].sum())
    for gene, models in zip(genome.regulator_gene, genome.regulator_menus, strict=True):
        costs = [model.cost if model else 0.0 for model in models]
        if gene == NO_GENE:
            fixed_cost += sum(costs)
        else:
            gene_costs[gene] = np.pad(costs, (0, gene_costs.shape[1] - len(costs)), "edge")
    return Network(
        problem=problem,
        fluid=fluid,
        scales=scales,
        genome=genome,
        cases=cases,
        elevation_m=_in_si((node.elevation or 0 for node in problem.nodes), scales.length_m),
        start=start,
        end=end,
        length_m=_in_si((pipe.length for pipe in problem.pipes), scales.length_m),
        loss_coefficient=np.array([pipe.loss_coefficient for pipe in problem.pipes], float),
        under_upstream_rule=problem.limits.upstream_rule & ~is_feed[start] & ~is_feed[end],
        bore_m=_in_si([*(entry.diameter for entry in problem.catalogue), 0], scales.diameter_m),
        pipe_costs=pipe_costs,
        gene_costs=gene_costs,
        fixed_cost=fixed_cost,
        laws=laws,
        pipe_law=pipe_law,
        has_check_valve=np.array([pipe.check_valve for pipe in problem.pipes], bool),
        device_start=np.array([position[device.start] for device in problem.devices], np.int32),
        device_end=device_end,
        is_non_return=np.array(
            [
                node.pressure is not None and (fluid.is_gas if node.backflow is None else not node.backflow)
                for node in problem.nodes
            ]
        ),
        capacity_m3_s=_limits_in_si((node.capacity for node in problem.nodes), scales.flow_m3_s),
        customers=np.array([node.customers or 0 for node in problem.nodes], float),
        is_feed=is_feed,
        rating_pa=_limits_in_si(
            [*(entry.max_pressure for entry in problem.catalogue), None], scales.pressure_pa
        ),
    )


def _in_si(values: Iterable[float], scale: float) -> NDArray[np.float64]:
    return significant(np.fromiter(values, np.float64) * scale)


def _limits_in_si(limits: Iterable[float | None], scale: float) -> NDArray[np.float64]:
    return _in_si((np.inf if limit is None else limit for limit in limits), scale)


def _pipe_costs(problem: Problem, genome: Genome) -> NDArray[np.float64]:
    prices = np.array([*(entry.cost or 0 for entry in problem.catalogue), 0], float)
    priced_length = np.array([pipe.length * pipe.cost_factor for pipe in problem.pipes], float)
    sizes = genome.menus[genome.pipe_menu]
    is_new = sizes != genome.existing[:, None]
    return significant(priced_length[:, None] * prices[sizes] * is_new)


def _case(problem: Problem, case: LoadCase, scales: Scales) -> Case:
    closed_sources, closed_pipes = set(case.closed_sources), set(case.closed_pipes)
    least = problem.limits.min_pressure if case.min_pressure is None else case.min_pressure
    most = np.inf if problem.limits.max_pressure is None else problem.limits.max_pressure
    demand, source, low, high = (np.full(len(problem.nodes), fill) for fill in (0.0, np.nan, -np.inf, np.inf))
    for index, node in enumerate(problem.nodes):
        if node.pressure is None:
            low[index] = least if node.min_pressure is None else node.min_pressure
            high[index] = most if node.max_pressure is None else node.max_pressure
        if node.id in closed_sources:
            continue
        if node.pressure is None:
            demand[index] = case_demand(node.id, node.demand, case.demand_factor, case.demands)
        else:
            source[index] = case.source_pressures.get(node.id, node.pressure)
    closed_devices = {*case.closed_regulators, *case.closed_compressors, *case.closed_pumps}
    settings = [
        None if isinstance(device, Pump) else case.outlet_pressures.get(device.id, device.outlet_pressure)
        for device in problem.devices
    ]
    return Case(
        name=case.name,
        demand_m3_s=significant(demand * scales.flow_m3_s),
        source_pa=significant(source * scales.pressure_pa),
        min_pa=significant(low * scales.pressure_pa),
        max_pa=significant(high * scales.pressure_pa),
        is_open=np.array([not pipe.closed and pipe.id not in closed_pipes for pipe in problem.pipes], bool),
        device_is_open=np.array([device.id not in closed_devices for device in problem.devices], bool),
        outlet_pa=significant(np.array(settings, float) * scales.pressure_pa),
    )
