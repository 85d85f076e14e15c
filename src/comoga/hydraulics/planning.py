"""Lays a load case out for the kernel."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from comoga.hydraulics.batch import Plan
from comoga.hydraulics.cholesky import Pattern
from comoga.hydraulics.limits import KINDS, Rules
from comoga.hydraulics.loops import Forest, Membership, Path, close_loops, grow_forest, segments_of
from comoga.hydraulics.newton import Loops
from comoga.hydraulics.potential import Potential
from comoga.hydraulics.resistance import Resistances
from comoga.hydraulics.sparsity import elimination_order, factor_pattern
from comoga.hydraulics.workspace import workspace_layout
from comoga.jit.arrays import Floats, Indices, Records, indices, records, starts
from comoga.network.fluids import ATMOSPHERE_PA
from comoga.network.network import Case, Network

_ROUNDING = 1e-14  # of the absolute pressure: all that a design may be outside a limit
# An unbuilt pipe's spring, over the steepest slope. A chord is in one loop, and nothing reads its drop.
# In the forest, a stiff spring would drown the digits of other loops, and of the pressures beyond it.
_CHORD_STIFFNESS = 1e12
_FOREST_STIFFNESS = 1e4


@dataclass(frozen=True)
class PlannedCase:
    plan: Plan
    node_places: Indices
    pipe_places: Indices
    """Where each of the problem's nodes and pipes is in the plan, or -1."""


def pressure_bounds(network: Network, case: Case) -> tuple[Floats, Floats]:
    """The least and the greatest pressure that pass at each node, in the problem's unit."""
    low = case.min_pa - _ROUNDING * (np.abs(case.min_pa) + ATMOSPHERE_PA)
    high = case.max_pa + _ROUNDING * (np.abs(case.max_pa) + ATMOSPHERE_PA)
    return low / network.scales.pressure_pa, high / network.scales.pressure_pa


def plan_case(network: Network, case: Case, potential: Potential, resistances: Resistances) -> PlannedCase:
    forest, genome = grow_forest(network, case), network.genome
    paths = close_loops(network, forest)
    order = elimination_order(len(paths), ([loop for loop, _ in key] for key in segments_of(paths)))
    paths = [paths[loop] for loop in np.argsort(order)]
    segments = segments_of(paths)
    directions = dict(member for segment in segments.values() for member in segment)
    kept = indices([*directions, *(pipe for pipe in forest.feeds.values() if pipe not in directions)])
    node_places = _places(indices(forest.nodes), len(network.elevation_m))
    pipe_places = _places(kept, len(network.start))
    nodes = _nodes(network, case, potential, forest, node_places, pipe_places)
    pipes = records(
        start=node_places[network.start[kept]],
        end=node_places[network.end[kept]],
        gene=genome.pipe_gene[kept],
        menu=genome.pipe_menu[kept],
        existing=genome.existing[kept],
        under_upstream_rule=network.under_upstream_rule[kept],
        run=resistances.run[kept],
        fittings=resistances.fittings[kept],
        direction=np.array([directions.get(pipe, 0) for pipe in kept.tolist()], float),
    )
    from_part, to_part = nodes["part"][pipes["start"]], nodes["part"][pipes["end"]]
    gates = np.flatnonzero(from_part != to_part)
    gates = gates[np.argsort(np.maximum(from_part, to_part)[gates], kind="stable")]
    source_potential = np.nan_to_num(potential.of(case.source_pa))
    loops, pattern = _loops(network, resistances, source_potential, paths, segments, pipe_places)
    parts = int(nodes["part"].max()) + 1
    plan = Plan(
        law=resistances.law,
        rules=_rules(network, case, potential),
        nodes=nodes,
        pipes=pipes,
        sizes=resistances.sizes,
        menus=genome.menus,
        gates=records(pipe=gates, start=from_part[gates], end=to_part[gates]),
        parts=parts,
        loops=loops,
        pattern=pattern,
        layout=workspace_layout(len(pipes), len(nodes), parts, len(paths), len(pattern.rows), len(KINDS)),
    )
    return PlannedCase(plan, node_places, pipe_places)


def _places(chosen: Indices, count: int) -> Indices:
    places = np.full(count, -1, np.int32)
    places[chosen] = np.arange(len(chosen))
    return places


def _rules(network: Network, case: Case, potential: Potential) -> Rules:
    fluid, scales = network.fluid, network.scales
    return Rules(
        sources=len(case.sources),
        is_squared=potential.is_squared,
        expansion_pa=fluid.density_kg_m3 * fluid.zrt if fluid.is_gas else 0.0,
        max_velocity=float(network.problem.limits.max_velocity or np.inf),
        has_upstream_rule=case is network.cases[0] and network.problem.limits.upstream_rule,
        pressure_unit_pa=scales.pressure_pa,
        flow_unit_m3_s=scales.flow_m3_s,
        diameter_unit_m=scales.diameter_m,
    )


def _nodes(
    network: Network,
    case: Case,
    potential: Potential,
    forest: Forest,
    node_places: Indices,
    pipe_places: Indices,
) -> Records:
    order, at_sources = indices(forest.nodes), np.zeros(len(case.sources), np.int32)
    children, feeds = indices(list(forest.feeds)), indices(list(forest.feeds.values()))
    floor, ceiling = pressure_bounds(network, case)
    return records(
        parent=np.append(at_sources, node_places[network.start[feeds] + network.end[feeds] - children]),
        feed=np.append(at_sources, pipe_places[feeds]),
        part=indices([forest.parts[node] for node in forest.nodes]),
        direction=np.append(at_sources, np.where(network.end[feeds] == children, 1.0, -1.0)),
        demand=case.demand_m3_s[order],
        offset_pa=potential.offset_pa[order],
        inverse_lift=1 / potential.lift[order],
        air_pa=potential.air_pa[order],
        floor=floor[order],
        ceiling=ceiling[order],
        source_potential=potential.of(case.source_pa)[order],
        source_pressure=case.source_pa[order] / network.scales.pressure_pa,
    )


def _loops(
    network: Network,
    resistances: Resistances,
    source_potential: Floats,
    paths: list[Path],
    segments: dict[Membership, Path],
    pipe_places: Indices,
) -> tuple[Loops, Pattern]:
    pattern, cells = factor_pattern(len(paths), ([loop for loop, _ in key] for key in segments))
    members = indices([member for key in segments for member in key]).reshape(-1, 2)
    couplings = indices(
        [
            (cells[b, a], sign_a * sign_b)
            for key in segments
            for (a, sign_a), (b, sign_b) in combinations(key, 2)
        ]
    ).reshape(-1, 2)
    push = (source_potential[network.start] - source_potential[network.end]).tolist()
    optional = network.genome.may_be_unbuilt.tolist()
    pins = indices([pipe for segment in segments.values() for pipe, _ in segment if optional[pipe]])
    is_chord = np.isin(pins, [path[0][0] for path in paths])
    gentlest = resistances.sizes["linear"][:-1].min(initial=np.inf)
    loops = Loops(
        segments=records(
            pipes=starts([len(segment) for segment in segments.values()]),
            memberships=starts([len(key) for key in segments]),
            couplings=starts([len(key) * (len(key) - 1) // 2 for key in segments]),
        ),
        memberships=records(loop=members[:, 0], sign=members[:, 1].astype(float)),
        couplings=records(cell=couplings[:, 0], sign=couplings[:, 1].astype(float)),
        forcing=np.array([sum(sign * push[pipe] for pipe, sign in path) for path in paths], float),
        pins=records(
            pipe=pipe_places[pins],
            stiffness=np.where(is_chord, _CHORD_STIFFNESS, _FOREST_STIFFNESS),
        ),
        least_slope=float(gentlest * resistances.run.max(initial=1.0)),
    )
    return loops, pattern
