"""Regulators, compressors and pumps as pandapipes' components.

Nothing in pandapipes shuts or opens by itself, so each is written in the state that comoga finds it in.
"""

from collections.abc import Sequence

import numpy as np

from comoga.formats.pandapipes.fluid import ATMOSPHERE_BAR
from comoga.formats.pandapipes.layout import Rows
from comoga.formats.simulators.snapshot import Snapshot
from comoga.formats.source import listed, tidy
from comoga.network.problem import Compressor, Pump, Regulator
from comoga.network.units import PASCALS
from comoga.results.result import DeviceDuty


class DeviceStates:
    """What the devices, check valves and non-return sources do in the first load case."""

    def __init__(self, snapshot: Snapshot, notes: list[str]) -> None:
        self.duties: dict[str, DeviceDuty] = {}
        self.shut_sources: list[str] = []
        self.shut_links: list[str] = []
        self.fixed_flows: dict[str, float] = {}
        """Of each device that shares its duty with an earlier one. pandapipes cannot divide a flow so."""
        check_valves = [link.pipe for link in snapshot.links if link.pipe.check_valve and link.is_open]
        sources = [junction.node for junction in snapshot.junctions if junction.pressure is not None]
        if (
            not snapshot.devices
            and not check_valves
            and (len(sources) < 2 or all(s.backflow for s in sources))
        ):
            return
        from comoga.results.check import check

        result = check(snapshot.problem, snapshot.sizes)
        if all(flow is None for flow in result.flows.values()):
            notes.append(
                "comoga finds no steady state, so nothing is written as shut, and pandapipes may find none"
            )
            return
        for duty in result.devices:
            if duty.state == "shut":
                (self.shut_sources if duty.kind == "source" else self.shut_links).append(duty.id)
            elif duty.kind != "source":
                self.duties[duty.id] = duty
        self._fix_shared_flows(snapshot, notes)
        if check_valves:
            notes.append(
                f"pandapipes has no check valves, so {listed([p.id for p in check_valves])} have none"
            )
        if shut := self.shut_sources + self.shut_links:
            notes.append(f"what shuts by itself in this load case is written out of service: {listed(shut)}")

    def _fix_shared_flows(self, snapshot: Snapshot, notes: list[str]) -> None:
        duties: set[tuple[str, ...]] = set()
        for device in snapshot.devices:
            duty = self.duties.get(device.id)
            if isinstance(device, Pump) or not duty or duty.state in ("closed", "absent"):
                continue
            holds = isinstance(device, Regulator) and duty.state == "holding"
            if (what := (device.end,) if holds else (device.start, device.end)) in duties:
                self.fixed_flows[device.id] = duty.flow or 0.0
            duties.add(what)
        if self.fixed_flows:
            message = "each is written out of service, with a sink and a source for its flow"
            notes.append(
                f"{listed(list(self.fixed_flows))} work in parallel with another device, so {message}"
            )


def add_devices(
    snapshot: Snapshot, states: DeviceStates, junctions: dict[str, int], tables: dict[str, Rows]
) -> dict[str, Sequence[float]]:
    """Adds a row for each, and returns each pump's polynomial."""
    bar, pump_types = snapshot.scales.pressure_pa / PASCALS["bar"], dict[str, Sequence[float]]()
    for device in snapshot.devices:
        duty, ends = states.duties.get(device.id), [device.id, junctions[device.start], junctions[device.end]]
        in_service = device.id not in snapshot.closed_devices and device.id not in states.shut_links
        if device.id in states.fixed_flows:
            in_service, flow = False, states.fixed_flows[device.id]
            mass = tidy(flow * snapshot.scales.flow_m3_s * snapshot.fluid.density_kg_m3)
            for table, junction in (("sink", ends[1]), ("source", ends[2])):
                tables[table][len(tables[table])] = [device.id, junction, mass, 1.0, True, table]
        if isinstance(device, Regulator):
            control = [ends[2], tidy(device.outlet_pressure * bar), not duty or duty.state != "open"]
            table, row = "press_control", [*ends, *control, 0.0, in_service, "pressure_control"]
        elif isinstance(device, Compressor):
            table, row = "compressor", [*ends, _ratio(snapshot, device, duty), in_service]
        else:
            pump_types[device.id] = _polynomial(snapshot, device, duty)
            table, row = "pump", [*ends, device.id, in_service, "pump"]
        tables[table][len(tables[table])] = row
    return pump_types


def _ratio(snapshot: Snapshot, compressor: Compressor, duty: DeviceDuty | None) -> float:
    """pandapipes knows a compressor by its ratio alone."""
    if compressor.ratio or not duty or duty.inlet_pressure is None or duty.outlet_pressure is None:
        return compressor.ratio or compressor.max_ratio or 1.0
    inlet, outlet = (_absolute_bar(snapshot, at) for at in (duty.inlet_pressure, duty.outlet_pressure))
    return tidy(max(outlet / inlet, 1.0))


def _polynomial(snapshot: Snapshot, pump: Pump, duty: DeviceDuty | None) -> list[float]:
    """The parabola nearest to the curve, moved to pass through the point that the pump runs at."""
    flows, gains = np.array(pump.curve).T
    volumes = flows * snapshot.scales.flow_m3_s * 3600
    expansion = _expansion(snapshot, duty.inlet_pressure or 0.0 if duty else 0.0)
    bar = snapshot.scales.pressure_pa / PASCALS["bar"]
    useful = max(2, min(len(gains), int(np.count_nonzero(gains > 0)) + 1))
    terms = np.polyfit(volumes[:useful] * expansion, gains[:useful] * bar, min(2, useful - 1))
    if duty and duty.flow is not None:
        right = int(np.clip(np.searchsorted(flows, duty.flow), 1, len(flows) - 1))
        slope = (gains[right] - gains[right - 1]) / (flows[right] - flows[right - 1])
        gain = gains[right] + slope * (duty.flow - flows[right])
        terms[-1] += gain * bar - np.polyval(terms, duty.flow * snapshot.scales.flow_m3_s * 3600 * expansion)
    return [tidy(term) for term in terms]


def _expansion(snapshot: Snapshot, inlet_pressure: float) -> float:
    """The volume at a pump's inlet over that at base conditions."""
    fluid, absolute = snapshot.fluid, _absolute_bar(snapshot, inlet_pressure)
    if not fluid.is_gas:
        return 1.0
    z = fluid.compressibility + (snapshot.problem.fluid.compressibility_slope or 0.0) * absolute
    return z * fluid.temperature_k / fluid.base_temperature_k * ATMOSPHERE_BAR / absolute


def _absolute_bar(snapshot: Snapshot, gauge: float) -> float:
    return gauge * snapshot.scales.pressure_pa / PASCALS["bar"] + ATMOSPHERE_BAR
