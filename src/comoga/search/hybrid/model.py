"""The limits, prices and flow law of a network, as the resizing kernels take them."""

from typing import NamedTuple

import numpy as np

from comoga.hydraulics.drops import Physics
from comoga.hydraulics.friction import Law
from comoga.jit.arrays import Flags, Floats, Records, records
from comoga.network.genome import NO_GENE
from comoga.search.hybrid.graph import Graph, graph_of


class SizingModel(NamedTuple):
    graph: Graph
    nodes: Records
    """`top` is the highest potential in the node's tier, and `span` how far below that the floors go."""
    floors: Floats
    ceilings: Floats
    """Both as potentials, by load case and node."""
    costs: Floats
    """By pipe and place in its menu."""
    is_group: Flags
    """By gene: whether several pipes share it."""
    size_rows: Floats
    law: Law
    is_squared: bool
    has_upstream_rule: bool
    max_velocity: float
    expansion_pa: float
    pressure_unit_pa: float
    flow_unit_m3_s: float
    least_flow: float


def sizing_model(physics: Physics) -> SizingModel:
    network, potential = physics.network, physics.potential
    genome, fluid, limits = network.genome, network.fluid, network.problem.limits
    floors = np.array([potential.of(case.min_pa) for case in network.cases])
    top = max(float(np.nanmax(potential.of(case.source_pa))) for case in network.cases)
    span = max(abs(top - floors[np.isfinite(floors)].min(initial=top)), 1.0)
    return SizingModel(
        graph=graph_of(physics),
        nodes=records(
            offset_pa=potential.offset_pa,
            lift=potential.lift,
            air_pa=potential.air_pa,
            top=np.full(len(floors[0]), top),
            span=np.full(len(floors[0]), span),
        ),
        floors=floors,
        ceilings=np.array([potential.of(case.max_pa) for case in network.cases]),
        costs=network.pipe_costs,
        is_group=np.bincount(genome.pipe_gene[genome.pipe_gene != NO_GENE]) > 1,
        size_rows=physics.size_rows,
        law=physics.resistances.law,
        is_squared=potential.is_squared,
        has_upstream_rule=limits.upstream_rule,
        max_velocity=float(limits.max_velocity or np.inf),
        expansion_pa=fluid.density_kg_m3 * fluid.zrt if fluid.is_gas else 0.0,
        pressure_unit_pa=network.scales.pressure_pa,
        flow_unit_m3_s=network.scales.flow_m3_s,
        least_flow=physics.resistances.law.least_flow,
    )
