"""Lays a load case's devices and valves out for the kernel."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from comoga.hydraulics.constraints import ceiling_of, most_flow
from comoga.hydraulics.devices.controls import ControlRows, Controls
from comoga.hydraulics.drops import Physics
from comoga.hydraulics.friction import Law
from comoga.hydraulics.graph import link_graph
from comoga.hydraulics.potential import ignores_height, tier_pressures_pa
from comoga.hydraulics.resistance import NEGLIGIBLE_FLOW
from comoga.hydraulics.solver.planning import PlannedCase, Task, plan_case
from comoga.jit.arrays import Flags, Floats, Indices, Records, indices, records, starts
from comoga.jit.rows import layout_of
from comoga.network.fluids import ATMOSPHERE_PA, GRAVITY
from comoga.network.network import Case, Network
from comoga.network.problem import Compressor, Pump, Regulator

# At full flow a device's outlet falls by this share of its potential, so that two on one node share its load.
_DROOP = 1e-11
_DEVICE_SLOPE = 1e-4  # likewise, for the loop matrix alone. Any value gives the same answer
# A device that passes only injected gas cannot move its outlet. This keeps its equation regular.
_LEAST_BY_INLET = 1e-9
_NEVER = 1e30


@dataclass(frozen=True)
class PlannedDevices(PlannedCase):
    controls: Controls
    valve_places: Indices
    """By node: the place of its source valve, or -1."""


def plan_devices(
    physics: Physics, case: Case, demand_m3_s: Floats, checks_velocity: bool, may_lose_any: bool = False
) -> PlannedDevices:
    network, resistances, sources = physics.network, physics.resistances, case.sources
    graph = link_graph(
        network, case, indices(sources if may_lose_any else sources[network.is_non_return[sources]])
    )
    is_rescaled = np.pad(resistances.nominal_scale > 0, (0, len(graph.start) - len(network.start)))
    task = Task(
        physics, case, graph, demand_m3_s, checks_velocity, graph.is_one_way | is_rescaled, may_lose_any
    )
    planned = plan_case(task)
    plan, places = planned.plan, planned.link_places
    links = np.arange(len(places))
    is_device = (links >= len(network.start)) & (links < graph.first_valve)
    device_links = np.flatnonzero(is_device & (places >= 0))
    devices = indices(device_links - len(network.start))
    valves = np.append(device_links, np.flatnonzero(graph.is_one_way & ~is_device & (places >= 0)))
    rescaled = np.flatnonzero(is_rescaled & (places >= 0))
    segment_starts = plan.loops.segments["pipes"]
    segment_of = indices(np.searchsorted(segment_starts, np.arange(len(plan.pipes)), "right") - 1)
    segment_of[segment_starts[-1] :] = -1
    scale = _typical_potentials(physics)[graph.end[valves]]
    flow = plan.law.least_flow / NEGLIGIBLE_FLOW
    capacities = _capacities(network)[devices]
    curves, pieces = _curves(network, devices)
    needed = plan.pipes[places[np.append(valves, rescaled)]]
    counts = {"valves": len(valves), "devices": len(devices), "rescaled": len(rescaled)}
    controls = Controls(
        valves=records(
            pipe=places[valves],
            segment=segment_of[places[valves]],
            scale=scale,
            **{name: plan.pipes[name][places[valves]] for name in ("start", "end", "direction")},
        ),
        devices=records(
            first_piece=pieces[:-1],
            last_piece=pieces[1:],
            droop=_DROOP * scale[: len(devices)] / np.minimum(capacities[:, -1], flow),
            slope=_DEVICE_SLOPE * scale[: len(devices)] / flow,
            least_by_inlet=_LEAST_BY_INLET * graph.feeds_backward[device_links],
            least_inlet=least_inlets(network, case)[devices],
            **_aims(physics, case, devices, graph.feeds_backward[device_links]),
        ),
        curves=curves,
        capacities=most_flow(capacities),
        exemptions=_exemptions(network, devices, places),
        laws=records(**dict(zip(Law._fields, zip(*resistances.laws, strict=True), strict=True))),
        runs=_runs(plan.pipes["law"], segment_of >= 0),
        rescaled=records(pipe=places[rescaled], nominal=resistances.nominal_scale[rescaled]),
        watched=_watched(
            plan.nodes, plan.pipes, segment_of, len(graph.roots), {*needed["start"], *needed["end"]}
        ),
        typical_flow=flow,
        highest_potential=float(_typical_potentials(physics).max()),
        layout=layout_of(ControlRows, int(plan.layout[-1]), device_pairs=len(devices) ** 2, **counts),
    )
    valve_places = np.full(len(network.elevation_m), -1, np.int32)
    valve_places[graph.valved_sources] = places[graph.first_valve :]
    nodes = planned.node_places[: len(valve_places)]
    return PlannedDevices(plan, nodes, places[: graph.first_valve], controls, valve_places)


def least_inlets(network: Network, case: Case) -> Floats:
    """By device, the least inlet pressure that passes while it has flow, in the problem's unit."""
    differentials = np.array(
        [getattr(device, "min_differential", None) for device in network.problem.devices], float
    )
    needed_pa = case.outlet_pa + differentials * network.scales.pressure_pa
    return np.asarray(np.where(np.isnan(needed_pa), -np.inf, -ceiling_of(network, -needed_pa)))


def _typical_potentials(physics: Physics) -> Floats:
    """By node, the size of its potential. Tolerances are shares of it."""
    potential = physics.potential
    pressure = np.abs(tier_pressures_pa(physics.network))
    return np.asarray(np.maximum(np.abs(potential.of(pressure)), pressure + ATMOSPHERE_PA))


def _capacities(network: Network) -> Floats:
    """By device and value of its gene, and 0 where it is left out."""
    genome = network.genome
    table = np.full((len(network.device_start), genome.menus.shape[1]), np.inf)
    for row, (regulator, models) in enumerate(
        zip(network.problem.regulators, genome.regulator_menus, strict=True)
    ):
        own = [model.capacity if model else 0.0 for model in models] or [regulator.capacity or np.inf]
        table[row] = np.pad(own, (0, table.shape[1] - len(own)), "edge")
    return np.asarray(table * network.scales.flow_m3_s)


def _curves(network: Network, devices: Indices) -> tuple[Records, Indices]:
    """Each piece as gain + slope × flow, and where each device's pieces start."""
    pieces, counts = [np.zeros((0, 3))], []
    for device in (network.problem.devices[index] for index in devices):
        counts.append(len(device.curve) - 1 if isinstance(device, Pump) else 0)
        if isinstance(device, Pump):
            flow, gain = (np.array(device.curve) * (network.scales.flow_m3_s, network.scales.pressure_pa)).T
            slope = np.diff(gain) / np.diff(flow)
            pieces.append(np.column_stack([[-np.inf, *flow[1:-1]], gain[:-1] - slope * flow[:-1], slope]))
    from_flow, gain, slope = np.vstack(pieces).T
    return records(from_flow=from_flow, gain=gain, slope=slope), starts(counts)


def _aims(physics: Physics, case: Case, devices: Indices, feeds_backward: Flags) -> dict[str, Floats]:
    """Each device's setting, and the two lines in its inlet pressure between which its outlet stays."""
    network, potential, rows = physics.network, physics.potential, []
    to_absolute = potential.air_pa - potential.offset_pa
    for index, is_fed_backward in zip(devices.tolist(), feeds_backward, strict=True):
        device, a, b = network.problem.devices[index], network.device_start[index], network.device_end[index]
        setting = np.nan_to_num(case.outlet_pa[index] + potential.offset_pa[b], nan=_NEVER)
        has_column = network.fluid.is_gas and not ignores_height(network)
        fall = network.elevation_m[a] - network.elevation_m[b]
        through = np.exp(GRAVITY * fall / network.fluid.zrt) if has_column else 1.0, 0.0
        low, high = (0.0, -_NEVER), through
        if isinstance(device, Regulator) and device.min_differential is not None and not is_fed_backward:
            high = 0.0, _NEVER  # an inlet that is too low is a violation, which ranks designs better
        elif isinstance(device, Compressor):
            ratio = device.ratio or device.max_ratio
            high = (ratio, ratio * to_absolute[a] - to_absolute[b]) if ratio else (0.0, _NEVER)
            low = through if device.ratio is None else low
        rows.append((setting, *low, *high))
    columns = np.array(rows, float).reshape(-1, 5).T
    return dict(zip(("setting", "low", "low_shift", "high", "high_shift"), columns, strict=True))


def _exemptions(network: Network, devices: Indices, places: Indices) -> Records:
    pairs = [
        (places[pipe], row)
        for row, index in enumerate(devices.tolist())
        if getattr(network.problem.devices[index], "optional", False)
        for pipe in np.flatnonzero(
            (network.start == network.device_end[index]) | (network.end == network.device_end[index])
        )
        if places[pipe] >= 0
    ]
    pipe, device = indices(pairs).reshape(-1, 2).T
    return records(pipe=pipe, device=device)


def _runs(laws: Indices, is_iterated: Flags) -> Records:
    runs = [
        (*key, len(list(run))) for key, run in groupby(zip(laws.tolist(), is_iterated.tolist(), strict=True))
    ]
    law, iterated, lengths = indices(runs).reshape(-1, 3).T
    return records(law=law, first=starts(lengths)[:-1], last=starts(lengths)[1:], is_iterated=iterated > 0)


def _watched(nodes: Records, pipes: Records, segment_of: Indices, roots: int, needed: set[int]) -> Records:
    """Depth first, so that the pipes of one segment come together."""
    parents, children = nodes["parent"].tolist(), {root: [] for root in range(roots)}  # type: ignore[var-annotated]
    for node in sorted(needed):
        trail = []
        while node not in children:
            trail.append(node)
            node = parents[node]
        for below in reversed(trail):
            children[node].append(below)
            children[below], node = [], below
    order, waiting = [], [child for root in range(roots) for child in children[root]]
    while waiting:
        order.append(waiting.pop())
        waiting += children[order[-1]]
    feeds = nodes["feed"][indices(order)]
    return records(node=indices(order), segment=segment_of[feeds], direction=pipes["direction"][feeds])
