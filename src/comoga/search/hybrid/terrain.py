"""The network as the hybrid's kernels see it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.drops import Physics
from comoga.hydraulics.friction import Law
from comoga.jit.arrays import Floats, Indices, Records, indices, records, starts
from comoga.network.genome import NO_GENE


class Graph(NamedTuple):
    pipes: Records
    touch_starts: Indices
    touching: Indices
    """The pipes at each node."""
    menus: NDArray[np.uint8]
    bores: Floats


class Terrain(NamedTuple):
    graph: Graph
    nodes: Records
    floors: Floats
    ceilings: Floats
    """Both as potentials, by load case and node."""
    costs: Floats
    """By pipe and place in its menu."""
    size_rows: Floats
    law: Law
    is_squared: bool
    has_upstream_rule: bool
    max_velocity: float
    expansion_pa: float
    pressure_unit_pa: float
    flow_unit_m3_s: float
    top: float
    """The highest source's potential."""
    span: float
    """How far below that the lowest floor is."""


def terrain_of(physics: Physics) -> Terrain:
    network, potential = physics.network, physics.potential
    genome, fluid, limits = network.genome, network.fluid, network.problem.limits
    ends = np.concatenate([network.start, network.end])
    sharers = np.append(np.bincount(genome.pipe_gene[genome.pipe_gene != NO_GENE]), 0)
    floors = np.array([potential.of(case.min_pa) for case in network.cases])
    top = max(float(np.nanmax(potential.of(case.source_pa))) for case in network.cases)
    return Terrain(
        graph=Graph(
            pipes=records(
                start=network.start,
                end=network.end,
                gene=genome.pipe_gene,
                menu=genome.pipe_menu,
                choices=genome.menu_lengths[genome.pipe_menu],
                cheapest=network.pipe_costs.argmin(axis=1),
                existing=genome.existing,
                is_free=sharers[genome.pipe_gene] == 1,
                is_ruled=network.under_upstream_rule,
                run=physics.resistances.run,
                fittings=physics.resistances.fittings,
            ),
            touch_starts=starts(np.bincount(ends, minlength=len(network.elevation_m))),
            touching=indices(np.argsort(ends, kind="stable") % len(network.start)),
            menus=genome.menus,
            bores=network.bore_m,
        ),
        nodes=records(offset_pa=potential.offset_pa, lift=potential.lift, air_pa=potential.air_pa),
        floors=floors,
        ceilings=np.array([potential.of(case.max_pa) for case in network.cases]),
        costs=network.pipe_costs,
        size_rows=physics.size_rows,
        law=physics.resistances.law,
        is_squared=potential.is_squared,
        has_upstream_rule=limits.upstream_rule,
        max_velocity=float(limits.max_velocity or np.inf),
        expansion_pa=fluid.density_kg_m3 * fluid.zrt if fluid.is_gas else 0.0,
        pressure_unit_pa=network.scales.pressure_pa,
        flow_unit_m3_s=network.scales.flow_m3_s,
        top=top,
        span=max(abs(top - floors[np.isfinite(floors)].min(initial=top)), 1.0),
    )
