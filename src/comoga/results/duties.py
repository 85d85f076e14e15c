"""What each pressure source, device and check valve does in a load case."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.resistance import least_flow_m3_s
from comoga.jit.arrays import Floats
from comoga.network.fluids import ATMOSPHERE_PA
from comoga.network.network import Case, Network
from comoga.network.problem import Compressor, Regulator
from comoga.network.rounding import significant
from comoga.results.margins import device_capacities, supplies_at
from comoga.results.result import DeviceDuty, DeviceKind, DeviceState

# Of the absolute pressure. A device lets its outlet fall a trace as its flow rises.
_AT_SOURCE, _AT_SETTING, _HOLDING = 1e-13, 1e-10, 1e-7


def with_exact_settings(network: Network, case: Case, pressures: Floats) -> Floats:
    """Removes the solver's rounding from the nodes that a source or a device holds."""
    nodes = np.concatenate([case.sources, network.device_end], dtype=np.intp)
    shares = np.repeat([_AT_SOURCE, _AT_SETTING], [len(case.sources), len(network.device_end)])
    settings_pa = np.append(case.source_pa[case.sources], case.outlet_pa)
    miss_pa = np.abs(pressures[nodes] * network.scales.pressure_pa - settings_pa)
    is_held = (miss_pa > 0) & (miss_pa <= shares * (np.abs(settings_pa) + ATMOSPHERE_PA))
    exact = pressures.copy()
    exact[nodes[is_held]] = settings_pa[is_held] / network.scales.pressure_pa
    return exact


def duties_of(
    network: Network, design: NDArray[np.uint8], case: Case, pressures: Floats, flows: Floats
) -> Iterator[DeviceDuty]:
    """`pressures` and `flows` are NaN where there is none to show."""
    problem, unit, pipes = network.problem, network.scales.pressure_pa, len(network.start)
    least = least_flow_m3_s(network) / network.scales.flow_m3_s

    def above(pressure: float, setting_pa: float, flow: float = 0.0) -> int:
        """1 above the setting, 0 at it, and -1 below it or unknown."""
        miss, slack = (
            pressure * unit - setting_pa,
            (_HOLDING if flow > least else _AT_SETTING) * (abs(setting_pa) + ATMOSPHERE_PA),
        )
        return 1 if miss > slack else 0 if miss >= -slack else -1

    sources = np.flatnonzero([node.pressure is not None for node in problem.nodes])
    capacities = significant(network.capacity_m3_s[sources] / network.scales.flow_m3_s)
    for node, flow, capacity in zip(sources, supplies_at(network, sources, flows), capacities, strict=True):
        state: DeviceState = "holding" if above(pressures[node], case.source_pa[node], flow) == 0 else "shut"
        state = "closed" if np.isnan(case.source_pa[node]) else state
        supply = flow if state == "holding" and not (network.is_non_return[node] and flow < 0) else 0.0 * flow
        yield _duty(problem.nodes[node].id, "source", state, supply, np.nan, pressures[node], capacity)
    for index, (device, capacity) in enumerate(
        zip(problem.devices, device_capacities(network, design), strict=True)
    ):
        inlet, outlet = pressures[network.device_start[index]], pressures[network.device_end[index]]
        flow, side = flows[pipes + index], above(outlet, case.outlet_pa[index], flows[pipes + index])
        kind: DeviceKind = (
            "regulator"
            if isinstance(device, Regulator)
            else "compressor"
            if isinstance(device, Compressor)
            else "pump"
        )
        if capacity == 0 or not case.device_is_open[index]:
            state = "absent" if capacity == 0 else "closed"
        elif side == 0 and not np.isnan(inlet):
            state = "holding"
        elif not flow > least and (
            kind != "regulator" or side > 0 or not abs(inlet - outlet) <= 1e-6 * abs(outlet)
        ):
            state = "shut"
        else:
            state = "open" if kind == "regulator" or side > 0 else "running"
        yield _duty(device.id, kind, state, flow, inlet, outlet, capacity or np.inf)
    is_built = network.genome.pipe_sizes(design) != network.genome.unbuilt
    for pipe in np.flatnonzero(network.has_check_valve):
        state = "open" if flows[pipe] > least else "shut"
        state = "absent" if not is_built[pipe] else state if case.is_open[pipe] else "closed"
        ends = pressures[network.start[pipe]], pressures[network.end[pipe]]
        yield _duty(problem.pipes[pipe].id, "check_valve", state, flows[pipe], *ends, np.inf)


def _duty(
    name: str, kind: DeviceKind, state: DeviceState, flow: float, inlet: float, outlet: float, capacity: float
) -> DeviceDuty:
    def known(value: float) -> float | None:
        return float(value) + 0.0 if np.isfinite(value) else None

    return DeviceDuty(
        id=name,
        kind=kind,
        state=state,
        flow=known(flow),
        inlet_pressure=known(inlet),
        outlet_pressure=known(outlet),
        capacity=known(capacity),
        share_of_capacity=known(flow / capacity) if 0 < capacity < np.inf else None,
    )
