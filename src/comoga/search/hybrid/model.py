"""The limits, prices and flow laws of a network, as the resizing kernels take them."""

from typing import NamedTuple

import numpy as np

from comoga.hydraulics.constraints import velocity_limit
from comoga.hydraulics.drops import Physics
from comoga.hydraulics.friction import Law
from comoga.hydraulics.potential import tier_pressures_pa
from comoga.jit.arrays import Flags, Floats, Records, records
from comoga.network.genome import NO_GENE
from comoga.network.problem import Regulator
from comoga.network.tiers import node_tiers
from comoga.search.hybrid.graph import Graph, graph_of
from comoga.search.paper.devices import least_inlets_pa


class SizingModel(NamedTuple):
    graph: Graph
    nodes: Records
    """`top` is the highest potential in the node's tier, and `span` how far below that the floors go."""
    floors: Floats
    ceilings: Floats
    """Both as potentials, by load case and node."""
    devices: Records
    """By load case and device: its `setting` or NaN, and the `least_inlet` that holds it, as potentials."""
    costs: Floats
    """By pipe and place in its menu."""
    is_group: Flags
    """By gene: whether several pipes share it."""
    ratings: Floats
    """By size, in the problem's unit."""
    laws: Records
    size_rows: Floats
    """By law, as `fill_drops` takes them."""
    is_squared: bool
    z_change_per_pa: float
    has_upstream_rule: bool
    max_velocity: float
    expansion_pa: float
    """0 for a liquid."""
    pressure_unit_pa: float
    flow_unit_m3_s: float
    least_flow: float


def sizing_model(physics: Physics) -> SizingModel:
    network, potential, laws = physics.network, physics.potential, physics.resistances.laws
    genome, fluid, limits = network.genome, network.fluid, network.problem.limits
    floors = np.array([potential.of(case.min_pa) for case in network.cases])
    top, span = _pressure_ranges(physics, floors)
    return SizingModel(
        graph=graph_of(physics),
        nodes=records(
            offset_pa=potential.offset_pa, lift=potential.lift, air_pa=potential.air_pa, top=top, span=span
        ),
        floors=floors,
        ceilings=np.array([potential.of(case.max_pa) for case in network.cases]),
        devices=_devices(physics),
        costs=network.pipe_costs,
        is_group=np.bincount(genome.pipe_gene[genome.pipe_gene != NO_GENE], minlength=len(genome.names)) > 1,
        ratings=network.rating_pa / network.scales.pressure_pa * (1 + 1e-9),
        laws=records(**{name: [getattr(law, name) for law in laws] for name in Law._fields}),
        size_rows=np.ascontiguousarray(physics.size_rows_by_law),
        is_squared=potential.is_squared,
        z_change_per_pa=float(potential.z_change_per_pa),
        has_upstream_rule=limits.upstream_rule,
        max_velocity=velocity_limit(network),
        expansion_pa=fluid.expansion_pa,
        pressure_unit_pa=network.scales.pressure_pa,
        flow_unit_m3_s=network.scales.flow_m3_s,
        least_flow=laws[0].least_flow,
    )


def _devices(physics: Physics) -> Records:
    network = physics.network
    inlets, outlets = physics.potential.at(network.device_start), physics.potential.at(network.device_end)
    may_open = np.array(
        [
            isinstance(device, Regulator) and device.min_differential is None
            for device in network.problem.devices
        ],
        bool,
    )
    by_case = [
        records(
            setting=outlets.of(case.outlet_pa),
            least_inlet=inlets.of(least_inlets_pa(physics, case)),
            may_open=may_open,
        )
        for case in network.cases
    ]
    return np.array(by_case, by_case[0].dtype)


def _pressure_ranges(physics: Physics, floors: Floats) -> tuple[Floats, Floats]:
    """Each node's `top` and `span`. Behind a device without a setting, pressures follow those before it, so a
    network that has one counts as one tier."""
    network, potential = physics.network, physics.potential
    held_pa = np.fmax.reduce([case.source_pa for case in network.cases])
    tiers = np.zeros(len(held_pa), np.int32)
    if network.problem.devices:
        settings = np.fmax.reduce([case.outlet_pa for case in network.cases])
        outlets_pa = np.where(np.isnan(settings), tier_pressures_pa(network)[network.device_end], settings)
        np.fmax.at(held_pa, network.device_end, outlets_pa)
        tiers = tiers if np.isnan(settings).any() else node_tiers(network.problem)
    top, bottom = np.full((2, tiers.max() + 1), np.nan)
    np.fmax.at(top, tiers, potential.of(held_pa))
    np.fmin.at(bottom, tiers, np.fmin.reduce(np.where(np.isfinite(floors), floors, np.nan)))
    return np.nan_to_num(top)[tiers], np.fmax(np.abs(top - bottom), 1.0)[tiers]
