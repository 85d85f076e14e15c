"""The links that have a state, and the pressure that each device aims for at its outlet."""

from typing import Annotated, Any, NamedTuple

from comoga.hydraulics.limits import Rules, base_pressure
from comoga.hydraulics.potential import Z_CHANGE_RANGE, potential_over_square
from comoga.hydraulics.solver.workspace import Workspace
from comoga.jit.arrays import Indices, Records
from comoga.jit.compiling import formula, step
from comoga.jit.lanes import Lanes, everywhere, maximum, minimum, where
from comoga.jit.rows import Rows, rows_in

_LEAST_BASE_PA = 1000.0  # keeps a slope finite at a vacuum


class Controls(NamedTuple):
    valves: Records
    """The links that pass flow one way: first the devices, then check valves and source valves."""
    devices: Records
    curves: Records
    """The straight pieces of the pumps' curves."""
    capacities: Records
    """By device and value of its gene."""
    exemptions: Records
    """The pipes at the outlet of an optional regulator, which the upstream rule spares if it is built."""
    laws: Records
    runs: Records
    """Stretches of pipes that follow one law."""
    rescaled: Records
    """The pipes that follow a law of pressure, in a network whose potential is its square."""
    watched: Records
    """The nodes whose potentials the iteration needs, with all those between them and the sources."""
    typical_flow: float
    highest_potential: float
    layout: Indices


class ControlRows(NamedTuple):
    """More scratch memory. Each field says what it has a row for."""

    built_bore: Annotated[Rows, "valves"]
    """The bore if it is built and supplied. `Workspace.bore` is 0 as well while the valve is shut."""
    shortfall: Annotated[Rows, "valves"]
    """By how much the outlet's potential is below what the link would give it."""
    wrongness: Annotated[Rows, "valves"]
    loss: Annotated[Rows, "devices"]
    """The drop across an open device."""
    by_inlet: Annotated[Rows, "devices"]
    by_flow: Annotated[Rows, "devices"]
    """How the aim changes with the inlet's potential, and with the flow."""
    correction: Annotated[Rows, "devices"]
    response: Annotated[Rows, "devices"]
    matrix: Annotated[Rows, "device_pairs"]
    scale: Annotated[Rows, "rescaled"]


control_rows_in = rows_in(ControlRows)


@formula
def _potential(rules: Rules, base: Lanes) -> tuple[Lanes, Lanes]:
    """The inverse of `base_pressure`, and its slope."""
    if not rules.is_squared:
        return base, everywhere(1.0)
    change = minimum(maximum(rules.z_change_per_pa * abs(base), Z_CHANGE_RANGE[0]), Z_CHANGE_RANGE[1])
    slope = 2.0 * maximum(abs(base), _LEAST_BASE_PA) / (1.0 + change)
    return base * abs(base) * potential_over_square(change), slope


@formula
def _pump_gain(curves: Records, device: Any, flow: Lanes) -> tuple[Lanes, Lanes]:
    gain = slope = everywhere(0.0)
    for index in range(device.first_piece, device.last_piece):
        piece = curves[index]
        is_on = flow >= piece.from_flow
        gain = where(is_on, piece.gain + piece.slope * flow, gain)
        slope = where(is_on, piece.slope, slope)
    return gain, slope


@step
def aim_outlets(rules: Rules, nodes: Records, controls: Controls, work: Workspace, rows: ControlRows) -> None:
    """Each device aims for its setting, held between two multiples of its inlet pressure, plus any pump gain.

    A regulator's multiples are 0 and 1, and a compressor's are 1 and its greatest ratio. A valve aims for its
    inlet's potential.
    """
    for n in range(rules.sources):
        work.potential[n] = nodes[n].source_potential
    for index in range(len(controls.watched)):
        n = controls.watched[index].node
        work.potential[n] = work.potential[nodes[n].parent] - nodes[n].direction * work.drop[nodes[n].feed]
    for v in range(len(controls.valves)):
        valve = controls.valves[v]
        aim = work.potential[valve.start]
        if v < len(controls.devices):
            device, flow = controls.devices[v], work.flow[valve.pipe]
            inlet = base_pressure(rules, aim * nodes[valve.start].inverse_lift)
            lowest, highest = device.low * inlet + device.low_shift, device.high * inlet + device.high_shift
            by_base = where(
                highest <= device.setting, device.high, where(lowest >= device.setting, device.low, 0.0)
            )
            gain, gain_slope = _pump_gain(controls.curves, device, flow)
            aim, slope = _potential(rules, minimum(maximum(lowest, device.setting), highest) + gain)
            lift = 1.0 / nodes[valve.end].inverse_lift
            aim = aim * lift - device.droop * flow
            inlet_slope = _potential(rules, inlet)[1] / nodes[valve.start].inverse_lift
            rows.by_inlet[v] = by_base * slope * lift / inlet_slope
            rows.by_flow[v] = gain_slope * slope * lift - device.droop
        rows.shortfall[v] = aim - work.potential[valve.end]
