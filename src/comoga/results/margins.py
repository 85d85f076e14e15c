"""How far each node, pipe and device of a solved network is from each of its limits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.constraints import ceiling_of, most_flow, pressure_bounds, sound_speed
from comoga.hydraulics.devices.planning import least_inlets
from comoga.hydraulics.potential import air_pressure_pa
from comoga.hydraulics.resistance import least_flow_m3_s
from comoga.jit.arrays import Flags, Floats
from comoga.network.network import Case, Network
from comoga.network.rounding import significant
from comoga.results.result import ViolationKind


@dataclass(frozen=True)
class Margins:
    """One kind of limit, in the problem's units. The arrays' last axis is by item."""

    ids: Sequence[str]
    excess: Floats
    """Positive where the limit is broken. NaN or minus infinity where none applies."""
    values: Floats
    """NaN where there is none to show."""
    limits: Floats


def margins_of(
    network: Network,
    design: NDArray[np.uint8],
    case: Case,
    pressures: Floats,
    flows: Floats,
    velocities: Floats,
) -> dict[ViolationKind, Margins]:
    """For one solution, or for one in each row. Without `velocities` there is no margin of that kind."""
    nodes, unit = [node.id for node in network.problem.nodes], network.scales.pressure_pa
    low, high = pressure_bounds(network, case)
    shown = np.where(is_real(network, pressures), pressures, np.nan)
    margins: dict[ViolationKind, Margins] = {
        "min_pressure": Margins(nodes, low - pressures, shown, significant(case.min_pa / unit)),
        "max_pressure": Margins(nodes, pressures - high, shown, significant(case.max_pa / unit)),
    }
    if velocities.shape[-1]:
        margins["velocity"] = _velocity(network, shown, velocities[..., : len(network.start)])
    if network.problem.regulators:
        margins["regulator"] = _regulator(network, case, pressures, shown, flows[..., len(network.start) :])
    margins["capacity"] = _capacity(network, design, case, flows)
    if np.isfinite(network.rating_pa).any():
        margins["rating"] = _rating(network, design, case, pressures)
    return margins


def is_real(network: Network, pressures: Floats) -> Flags:
    """False where no supply reaches, and below a vacuum."""
    return pressures * network.scales.pressure_pa > -air_pressure_pa(network)


def supplies_at(network: Network, nodes: NDArray[np.integer], flows: Floats) -> Floats:
    """What flows out of each of these nodes, less what flows in."""
    start, end = network.link_start, network.link_end
    links = np.flatnonzero(np.isin(start, nodes) | np.isin(end, nodes))
    signs = (start[links, None] == nodes).astype(float) - (end[links, None] == nodes)
    return np.asarray(flows[..., links] @ signs)


def device_capacities(network: Network, design: NDArray[np.uint8]) -> Floats:
    """By device: 0 where the design leaves it out, and infinite where there is no limit."""
    models, capacities = network.genome.models(design), np.full(len(network.device_start), np.inf)
    for index, regulator in enumerate(network.problem.regulators):
        model = models.get(regulator.id, regulator)
        capacities[index] = 0.0 if model is None else model.capacity or np.inf
    return capacities


def _velocity(network: Network, shown: Floats, velocities: Floats) -> Margins:
    """Below a vacuum a gas has no velocity to show, and none that could be called sonic."""
    problem, ids = network.problem, [pipe.id for pipe in network.problem.pipes]
    stated = problem.limits.max_velocity or np.inf
    if not network.fluid.is_gas:
        return Margins(ids, velocities - stated, velocities, np.full(len(ids), stated))
    absolute = shown * network.scales.pressure_pa + air_pressure_pa(network)
    lower = np.minimum(absolute[..., network.start], absolute[..., network.end])
    limits = np.fmin(
        stated, sound_speed(network) * np.sqrt(np.abs(1 + network.fluid.z_change_per_pa * lower))
    )
    return Margins(ids, velocities - limits, np.where(np.isnan(lower), np.nan, velocities), limits)


def _regulator(network: Network, case: Case, pressures: Floats, shown: Floats, flows: Floats) -> Margins:
    devices, inlets = network.problem.devices, network.device_start
    has_flow = flows * network.scales.flow_m3_s > least_flow_m3_s(network)
    differentials = np.array([getattr(device, "min_differential", None) for device in devices], float)
    return Margins(
        [device.id for device in devices],
        np.where(has_flow, least_inlets(network, case) - pressures[..., inlets], -np.inf),
        shown[..., inlets],
        significant(case.outlet_pa / network.scales.pressure_pa + differentials),
    )


def _capacity(network: Network, design: NDArray[np.uint8], case: Case, flows: Floats) -> Margins:
    sources = case.sources[np.isfinite(network.capacity_m3_s[case.sources])]
    items = [*(network.problem.nodes[node] for node in sources), *network.problem.devices]
    limits = np.append(
        significant(network.capacity_m3_s[sources] / network.scales.flow_m3_s),
        device_capacities(network, design),
    )
    carried = np.concatenate(
        [supplies_at(network, sources, flows), flows[..., len(network.start) :]], axis=-1
    )
    is_absent = (np.arange(len(limits)) >= len(sources)) & (limits == 0)
    excess = np.where(is_absent, -np.inf, carried - most_flow(limits))
    return Margins([item.id for item in items], excess, carried, limits)


def _rating(network: Network, design: NDArray[np.uint8], case: Case, pressures: Floats) -> Margins:
    sizes = network.genome.pipe_sizes(design)
    rating_pa = np.where(case.is_open & (sizes != network.genome.existing), network.rating_pa[sizes], np.inf)
    higher = np.fmax(pressures[..., network.start], pressures[..., network.end])
    ids = [pipe.id for pipe in network.problem.pipes]
    return Margins(
        ids,
        higher - ceiling_of(network, rating_pa),
        higher,
        significant(rating_pa / network.scales.pressure_pa),
    )
