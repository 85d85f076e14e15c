"""A problem as arrays in SI, by the position of each node, pipe and size in the file."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from comoga.errors import InputError
from comoga.network.fluids import Properties, resolve_fluid
from comoga.network.genome import NO_GENE, Genome, genome_of
from comoga.network.problem import LoadCase, Problem
from comoga.network.rounding import significant
from comoga.network.supply import case_demand
from comoga.network.units import Scales, scales_of


@dataclass(frozen=True)
class Case:
    name: str
    demand_m3_s: NDArray[np.float64]
    source_pa: NDArray[np.float64]
    """NaN but at an open pressure source."""
    min_pa: NDArray[np.float64]
    max_pa: NDArray[np.float64]
    """Both limits are infinite where there is none."""
    is_open: NDArray[np.bool_]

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


def network_of(problem: Problem) -> Network:
    if not isinstance(problem, Problem):
        raise InputError(f"the problem must come from comoga.load, and not be a {type(problem).__name__}")
    fluid = resolve_fluid(problem.fluid)
    scales, genome = scales_of(problem.units, fluid), genome_of(problem)
    position = {node.id: index for index, node in enumerate(problem.nodes)}
    start = np.array([position[pipe.start] for pipe in problem.pipes], np.int32)
    end = np.array([position[pipe.end] for pipe in problem.pipes], np.int32)
    is_source = np.array([node.pressure is not None or (node.demand or 0) < 0 for node in problem.nodes])
    pipe_costs = _pipe_costs(problem, genome)
    is_fixed = genome.pipe_gene == NO_GENE
    gene_costs = np.zeros((len(genome.names), pipe_costs.shape[1]))
    np.add.at(gene_costs, genome.pipe_gene[~is_fixed], pipe_costs[~is_fixed])
    return Network(
        problem=problem,
        fluid=fluid,
        scales=scales,
        genome=genome,
        cases=tuple(_case(problem, case, scales) for case in problem.cases),
        elevation_m=_in_si((node.elevation or 0 for node in problem.nodes), scales.length_m),
        start=start,
        end=end,
        length_m=_in_si((pipe.length for pipe in problem.pipes), scales.length_m),
        loss_coefficient=np.array([pipe.loss_coefficient for pipe in problem.pipes], float),
        under_upstream_rule=problem.limits.upstream_rule & ~is_source[start] & ~is_source[end],
        bore_m=_in_si([*(entry.diameter for entry in problem.catalogue), 0], scales.diameter_m),
        pipe_costs=pipe_costs,
        gene_costs=gene_costs,
        fixed_cost=float(pipe_costs[is_fixed, 0].sum()),
    )


def _in_si(values: Iterable[float], scale: float) -> NDArray[np.float64]:
    return significant(np.fromiter(values, np.float64) * scale)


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
    return Case(
        name=case.name,
        demand_m3_s=significant(demand * scales.flow_m3_s),
        source_pa=significant(source * scales.pressure_pa),
        min_pa=significant(low * scales.pressure_pa),
        max_pa=significant(high * scales.pressure_pa),
        is_open=np.array([pipe.id not in closed_pipes for pipe in problem.pipes], bool),
    )
