"""A problem as a simulator holds one: a single size for each pipe, in a single load case."""

from collections.abc import Mapping
from dataclasses import dataclass

from comoga.errors import quoted
from comoga.formats.source import listed
from comoga.network.fluids import Properties, resolve_fluid
from comoga.network.problem import CatalogueEntry, Node, Pipe, Problem
from comoga.network.supply import case_demand
from comoga.network.units import Scales, scales_of


@dataclass(frozen=True)
class Link:
    pipe: Pipe
    size: CatalogueEntry
    is_open: bool


@dataclass(frozen=True)
class Junction:
    node: Node
    pressure: float | None
    """Of an open source."""
    demand: float


@dataclass(frozen=True)
class Snapshot:
    """Numbers are in the problem's units."""

    problem: Problem
    fluid: Properties
    scales: Scales
    junctions: list[Junction]
    links: list[Link]


def snapshot_of(problem: Problem, sizes: Mapping[str, str | None] | None, notes: list[str]) -> Snapshot:
    """Without `sizes`, a new pipe is as wide as it may be. An unbuilt pipe is left out."""
    case, entries = problem.cases[0], {entry.id: entry for entry in problem.catalogue}
    for_sale = [entry.id for entry in problem.catalogue if entry.cost is not None]
    if sizes is None:
        sizes = {
            pipe.id: pipe.existing or max(pipe.sizes or for_sale, key=lambda size: entries[size].diameter)
            for pipe in problem.pipes
        }
        if unsized := [pipe.id for pipe in problem.pipes if pipe.existing is None]:
            notes.append(f"pipes {listed(unsized)} have no size yet, and are written at their widest")
    notes.append("the format has no place for prices, limits or the choice of sizes, which are left out")
    if len(problem.cases) > 1:
        notes.append(f"only the first load case, {quoted(case.name)}, is written")
    closed_pipes, closed_sources = set(case.closed_pipes), set(case.closed_sources)
    links = [
        Link(pipe, entries[size], pipe.id not in closed_pipes)
        for pipe in problem.pipes
        if (size := sizes[pipe.id]) is not None
    ]
    junctions = [
        Junction(node, None, 0.0)
        if node.id in closed_sources
        else Junction(
            node,
            case.source_pressures.get(node.id, node.pressure),
            case_demand(node.id, node.demand, case.demand_factor, case.demands),
        )
        for node in problem.nodes
    ]
    fluid = resolve_fluid(problem.fluid)
    return Snapshot(problem, fluid, scales_of(problem.units, fluid), junctions, links)
