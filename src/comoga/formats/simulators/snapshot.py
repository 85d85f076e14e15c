"""A problem as a simulator holds one: a single size for each pipe, in a single load case."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from comoga.errors import quoted
from comoga.formats.source import listed, tidy
from comoga.network.fluids import Properties, resolve_fluid
from comoga.network.problem import CatalogueEntry, Compressor, Node, Pipe, Problem, Pump, Regulator
from comoga.network.supply import case_demand
from comoga.network.units import Scales, scales_of

_ROUNDING = 1e-12

Sizes = Mapping[str, str | None]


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
    sizes: Sizes
    fluid: Properties
    scales: Scales
    junctions: list[Junction]
    links: list[Link]
    devices: list[Regulator | Compressor | Pump]
    """Those installed, at this load case's settings."""
    closed_devices: frozenset[str]


def sizes_or_widest(problem: Problem, sizes: Sizes | None, notes: list[str]) -> Sizes:
    """Without `sizes`, a new pipe is as wide as it may be, and a regulator is its largest model."""
    if sizes is not None:
        return sizes
    bores = {entry.id: entry.diameter for entry in problem.catalogue}
    for_sale = [entry.id for entry in problem.catalogue if entry.cost is not None]
    if unsized := [pipe.id for pipe in problem.pipes if pipe.existing is None]:
        notes.append(f"pipes {listed(unsized)} have no size yet, and are written at their widest")
    widest = {
        pipe.id: pipe.existing or max(pipe.sizes or for_sale, key=bores.__getitem__) for pipe in problem.pipes
    }
    return widest | {r.id: max(r.models, key=lambda m: m.capacity).id for r in problem.regulators if r.models}


def pipe_entries(problem: Problem, sizes: Sizes) -> dict[str, CatalogueEntry]:
    """The size of each pipe that is built."""
    entries = {entry.id: entry for entry in problem.catalogue}
    return {pipe.id: entries[size] for pipe in problem.pipes if (size := sizes[pipe.id])}


def snapshot_of(problem: Problem, sizes: Sizes, notes: list[str]) -> Snapshot:
    """What the design leaves unbuilt is left out."""
    case, entries = problem.cases[0], {entry.id: entry for entry in problem.catalogue}
    notes.append("the format has no place for prices, limits or the choice of sizes, which are left out")
    if len(problem.cases) > 1:
        notes.append(f"only the first load case, {quoted(case.name)}, is written")
    closed_pipes, closed_sources = set(case.closed_pipes), set(case.closed_sources)
    links = [
        Link(pipe, entries[size], pipe.id not in closed_pipes and not pipe.closed)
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
    if problem.diversity and any(node.customers for node in problem.nodes):
        junctions = _diversified(problem, sizes, junctions, notes)
    devices = [
        device.model_copy(update={"outlet_pressure": case.outlet_pressures[device.id]})
        if device.id in case.outlet_pressures
        else device
        for device in problem.devices
        if sizes.get(device.id, "installed") is not None
    ]
    closed = frozenset((*case.closed_regulators, *case.closed_compressors, *case.closed_pumps))
    fluid = resolve_fluid(problem.fluid)
    return Snapshot(problem, sizes, fluid, scales_of(problem.units, fluid), junctions, links, devices, closed)


def _diversified(
    problem: Problem, sizes: Sizes, junctions: list[Junction], notes: list[str]
) -> list[Junction]:
    """A main carries less than the sum of its branches, so the node between them gets a supply."""
    from comoga.results.check import check

    flows = check(problem, sizes).flows
    if all(flow is None for flow in flows.values()):
        notes.append("the format has no diversity, so demands are written in full")
        return junctions
    notes.append(
        "the format has no diversity, so each node's demand is set to give these sizes their diversified "
        "flows. Some are negative, and other sizes would need others"
    )
    net = dict.fromkeys((node.id for node in problem.nodes), 0.0)
    for link in (*problem.pipes, *problem.devices):
        net[link.start] -= flows.get(link.id) or 0.0
        net[link.end] += flows.get(link.id) or 0.0
    noise = _ROUNDING * max(map(abs, net.values()))
    return [
        one
        if one.pressure is not None or not net[one.node.id]
        else replace(one, demand=tidy(net[one.node.id]) if abs(net[one.node.id]) > noise else 0.0)
        for one in junctions
    ]
