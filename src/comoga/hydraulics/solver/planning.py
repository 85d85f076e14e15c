"""Lays a load case out for the kernel."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.constraints import ceiling_of, most_flow, pressure_bounds, sound_speed
from comoga.hydraulics.drops import Physics
from comoga.hydraulics.graph import Graph
from comoga.hydraulics.limits import KINDS, UNLIMITED_BORE_M, Rules
from comoga.hydraulics.loops import Forest, Membership, Path, close_loops, forest_of, segments_of
from comoga.hydraulics.solver.batch import Plan
from comoga.hydraulics.solver.branches import blank_drops
from comoga.hydraulics.solver.cholesky import Pattern
from comoga.hydraulics.solver.newton import Loops
from comoga.hydraulics.solver.sparsity import elimination_order, factor_pattern
from comoga.hydraulics.solver.workspace import Workspace
from comoga.jit.arrays import Flags, Floats, Indices, Records, indices, records, starts
from comoga.jit.rows import layout_of
from comoga.network.genome import NO_GENE
from comoga.network.network import Case, Network

# An unbuilt pipe's spring, over the steepest slope. A chord is in one loop, and nothing reads its drop.
# In the forest, a stiff spring would drown the digits of other loops, and of the pressures beyond it.
_CHORD_STIFFNESS = 1e12
_FOREST_STIFFNESS = 1e4


@dataclass(frozen=True)
class Task:
    """What is to be solved."""

    physics: Physics
    case: Case
    graph: Graph
    demand_m3_s: Floats
    checks_velocity: bool
    always_iterated: Flags
    """By link: one that Newton's method must visit even if it lies in no loop."""
    may_lose_any: bool = False
    """Whether each lane may have a link taken out."""


@dataclass(frozen=True)
class PlannedCase:
    plan: Plan
    node_places: Indices
    link_places: Indices
    """Where each of the graph's nodes and links is in the plan, or -1."""


def plan_case(task: Task) -> PlannedCase:
    network, graph = task.physics.network, task.graph
    forest = forest_of(graph)
    paths = close_loops(graph, forest)
    order = elimination_order(len(paths), ([loop for loop, _ in key] for key in segments_of(paths)))
    paths = [paths[loop] for loop in np.argsort(order)]
    segments = segments_of(paths)
    directions = dict(member for segment in segments.values() for member in segment)
    if loopless := [(p, 1) for p in forest.feeds.values() if task.always_iterated[p] and p not in directions]:
        segments[()] = loopless
        directions.update(loopless)
    kept = indices([*directions, *(pipe for pipe in forest.feeds.values() if pipe not in directions)])
    node_places = _places(indices(forest.nodes), graph.nodes)
    link_places = _places(kept, len(graph.start))
    nodes = _nodes(task, forest, node_places, link_places)
    pipes = records(
        start=node_places[graph.start[kept]],
        end=node_places[graph.end[kept]],
        direction=np.array([directions.get(pipe, 0) for pipe in kept.tolist()], float),
        **{name: column[kept] for name, column in _link_columns(task).items()},
    )
    from_part, to_part = nodes["part"][pipes["start"]], nodes["part"][pipes["end"]]
    gates = np.flatnonzero(from_part != to_part)
    gates = gates[np.argsort(np.maximum(from_part, to_part)[gates], kind="stable")]
    is_one_way = (graph.is_one_way & ~graph.feeds_backward)[kept[gates]]
    loops, pattern = _loops(task, paths, segments, link_places)
    counts = {"pipes": len(pipes), "nodes": len(nodes), "loops": len(paths), "cells": len(pattern.rows)}
    parts = int(nodes["part"].max()) + 1
    layout = layout_of(Workspace, parts=parts, kinds=len(KINDS), **counts)
    plan = Plan(
        law=task.physics.resistances.law,
        rules=_rules(task),
        nodes=nodes,
        pipes=pipes,
        sizes=_sizes(task.physics.resistances.sizes_by_law),
        ratings=_ratings(network),
        menus=_menus(network),
        fittings=indices(np.flatnonzero(pipes["is_fitting"])),
        source_links=_source_links(task, kept, node_places),
        gates=records(pipe=gates, start=from_part[gates], end=to_part[gates], is_one_way=is_one_way),
        parts=parts,
        loops=loops,
        pattern=pattern,
        branch_drops=blank_drops(len(kept) - len(directions), network.genome.menus.shape[1]),
        layout=layout,
        single_layout=layout + 2 * layout[-1],
    )
    return PlannedCase(plan, node_places, link_places)


def _places(chosen: Indices, count: int) -> Indices:
    places = np.full(count, -1, np.int32)
    places[chosen] = np.arange(len(chosen))
    return places


def _link_columns(task: Task) -> dict[str, NDArray[np.generic]]:
    """The links that are no pipes take the size and the menus that `_sizes` and `_menus` add for them."""
    network, resistances, genome = task.physics.network, task.physics.resistances, task.physics.network.genome
    pipes, others = len(network.start), len(task.graph.start) - len(network.start)

    def extended(column: NDArray[np.generic], fill: float) -> NDArray[np.generic]:
        return np.append(column, np.full(others, fill, column.dtype))

    gene = extended(genome.pipe_gene, NO_GENE)
    gene[pipes : pipes + len(genome.regulator_gene)] = genome.regulator_gene[:others]
    return {
        "gene": gene,
        "menu": np.append(genome.pipe_menu, len(genome.menus) + task.graph.is_optional[pipes:]),
        "existing": extended(genome.existing, genome.unbuilt + 1),
        "law": extended(network.pipe_law, 0),
        "under_upstream_rule": extended(network.under_upstream_rule, False),
        "is_fitting": extended(network.length_m == 0, False),
        "run": extended(resistances.run, 0),
        "fittings": extended(resistances.fittings, 0),
    }


def _sizes(sizes: Records) -> Records:
    """Adds a size without resistance."""
    free = np.zeros((len(sizes), 1), sizes.dtype)
    free["index"], free["bore"], free["inverse_bore"] = sizes.shape[1], UNLIMITED_BORE_M, 1 / UNLIMITED_BORE_M
    return np.concatenate([sizes, free], axis=1, dtype=sizes.dtype)


def _menus(network: Network) -> NDArray[np.uint8]:
    """Adds a menu for a device that is always there, and one for a device that may be left out."""
    genome = network.genome
    added = np.full((2, genome.menus.shape[1]), genome.unbuilt + 1, np.uint8)
    added[1, 0] = genome.unbuilt
    return np.vstack([genome.menus, added])


def _ratings(network: Network) -> Records:
    ratings = ceiling_of(network, np.append(network.rating_pa, np.inf))
    ratings = ratings if np.isfinite(ratings).any() else ratings[:0]
    return records(rating=ratings, spare=ratings)  # `look_up` takes fields in pairs


def may_take_in(task: Task) -> bool:
    """Whether the network could push fluid into a non-return source."""
    network, sources = task.physics.network, task.case.sources
    potentials = task.physics.potential.of(task.case.source_pa)[sources]
    has_weaker = (network.is_non_return[sources] & (potentials < potentials.max())).any()
    return bool(has_weaker or (network.is_non_return[sources].any() and (task.demand_m3_s < 0).any()))


def _source_links(task: Task, kept: Indices, node_places: Indices) -> Records:
    network, graph, sources = task.physics.network, task.graph, task.case.sources
    watched = sources if may_take_in(task) else sources[np.isfinite(network.capacity_m3_s[sources])]
    is_real = kept < graph.first_valve
    leaving, arriving = (
        np.flatnonzero(is_real & np.isin(ends[kept], watched)) for ends in (graph.start, graph.end)
    )
    return records(
        pipe=np.append(leaving, arriving),
        node=node_places[np.append(graph.start[kept[leaving]], graph.end[kept[arriving]])],
        sign=np.repeat([1.0, -1.0], [len(leaving), len(arriving)]),
    )


def _rules(task: Task) -> Rules:
    network = task.physics.network
    fluid, scales = network.fluid, network.scales
    return Rules(
        sources=len(task.graph.roots),
        is_squared=task.physics.potential.is_squared,
        z_change_per_pa=fluid.z_change_per_pa,
        expansion_pa=fluid.expansion_pa,
        max_velocity=float(network.problem.limits.max_velocity or np.inf),
        sound_speed=sound_speed(network),
        checks_velocity=task.checks_velocity,
        has_upstream_rule=task.case is network.cases[0] and network.problem.limits.upstream_rule,
        pressure_unit_pa=scales.pressure_pa,
        flow_unit_m3_s=scales.flow_m3_s,
        diameter_unit_m=scales.diameter_m,
    )


def _nodes(task: Task, forest: Forest, node_places: Indices, link_places: Indices) -> Records:
    network, potential, case, graph = task.physics.network, task.physics.potential, task.case, task.graph
    order, at_roots = graph.places[forest.nodes], np.zeros(len(graph.roots), np.int32)
    children, feeds = indices(list(forest.feeds)), indices(list(forest.feeds.values()))
    own_parts = np.append(at_roots, np.arange(1, len(children) + 1))
    floor, ceiling = pressure_bounds(network, case)
    return records(
        parent=np.append(at_roots, node_places[graph.start[feeds] + graph.end[feeds] - children]),
        feed=np.append(at_roots, link_places[feeds]),
        part=own_parts if task.may_lose_any else indices([forest.parts[node] for node in forest.nodes]),
        is_non_return=network.is_non_return[order],
        direction=np.append(at_roots, np.where(graph.end[feeds] == children, 1.0, -1.0)),
        demand=task.demand_m3_s[order],
        offset_pa=potential.offset_pa[order],
        inverse_lift=1 / potential.lift[order],
        air_pa=potential.air_pa[order],
        floor=floor[order],
        ceiling=ceiling[order],
        own_feed=UNLIMITED_BORE_M * network.is_feed[order],
        capacity=most_flow(network.capacity_m3_s[order]),
        source_potential=potential.of(case.source_pa)[order],
        source_pressure=case.source_pa[order] / network.scales.pressure_pa,
    )


def _loops(
    task: Task, paths: list[Path], segments: dict[Membership, Path], link_places: Indices
) -> tuple[Loops, Pattern]:
    graph, resistances = task.graph, task.physics.resistances
    pattern, cells = factor_pattern(len(paths), ([loop for loop, _ in key] for key in segments if key))
    members = indices([member for key in segments for member in key]).reshape(-1, 2)
    couplings = indices(
        [
            (cells[b, a], sign_a * sign_b)
            for key in segments
            for (a, sign_a), (b, sign_b) in combinations(key, 2)
        ]
    ).reshape(-1, 2)
    at_roots = np.zeros(graph.nodes)
    at_roots[graph.roots] = task.physics.potential.of(task.case.source_pa)[graph.places[graph.roots]]
    push = (at_roots[graph.start] - at_roots[graph.end]).tolist()
    may_block = graph.may_block
    is_pinned = (may_block | task.may_lose_any).tolist()
    pins = indices([pipe for segment in segments.values() for pipe, _ in segment if is_pinned[pipe]])
    is_chord = np.isin(pins, [path[0][0] for path in paths]) & may_block[pins]
    gentlest = resistances.sizes_by_law["linear"][:, :-1].min(initial=np.inf)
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
            pipe=link_places[pins], stiffness=np.where(is_chord, _CHORD_STIFFNESS, _FOREST_STIFFNESS)
        ),
        least_slope=float(gentlest * resistances.run.max(initial=1.0)) if np.isfinite(gentlest) else 1.0,
    )
    return loops, pattern
