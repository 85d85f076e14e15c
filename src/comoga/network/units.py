"""What one of each of the file's units is in SI."""

from dataclasses import dataclass

from comoga.network.fluids import GRAVITY, ZERO_CELSIUS_K, Properties
from comoga.network.problem import DiameterUnit, FlowUnit, LengthUnit, PressureUnit, Units

METRES: dict[LengthUnit | DiameterUnit, float] = {"m": 1.0, "km": 1e3, "ft": 0.3048, "mm": 1e-3, "in": 0.0254}
PASCALS: dict[PressureUnit, float] = {
    "Pa": 1.0,
    "mbar": 100.0,
    "kPa": 1e3,
    "bar": 1e5,
    "psi": 6894.757293168361,
    "inH2O": 249.08891,
}
_SIXTY_FAHRENHEIT_K = ZERO_CELSIUS_K + (60 - 32) / 1.8


@dataclass(frozen=True)
class Scales:
    """Multiply a number from the file by these to get SI."""

    pressure_pa: float
    flow_m3_s: float
    length_m: float
    diameter_m: float


def scales_of(units: Units, fluid: Properties) -> Scales:
    return Scales(
        pressure_pa=pressure_scale(units.pressure, fluid),
        flow_m3_s=flow_scale(units.flow, fluid),
        length_m=METRES[units.length],
        diameter_m=METRES[units.diameter],
    )


def pressure_scale(unit: PressureUnit, fluid: Properties) -> float:
    """Pascals in one `unit`."""
    if unit == "m" or unit == "ft":
        return METRES[unit] * fluid.density_kg_m3 * GRAVITY
    return PASCALS[unit]


def flow_scale(unit: FlowUnit, fluid: Properties) -> float:
    """Cubic metres a second, at the fluid's base conditions, in one `unit`."""
    match unit:
        case "kg/s":
            return 1 / fluid.density_kg_m3
        case "kW":
            if fluid.calorific_value_j_m3 is None:
                raise ValueError("a flow in kW needs a calorific value")
            return 1e3 / fluid.calorific_value_j_m3
        case "scfh":
            return METRES["ft"] ** 3 / 3600 * fluid.base_temperature_k / _SIXTY_FAHRENHEIT_K
    return {"m3/s": 1.0, "m3/h": 1 / 3600, "l/s": 1e-3}[unit]
