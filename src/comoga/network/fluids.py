"""The named fluids, and the properties that a problem's `fluid` comes to."""

from dataclasses import dataclass, replace
from math import sqrt

from comoga.network.problem import Fluid, FluidName

ATMOSPHERE_PA = 101_325.0
GRAVITY = 9.80665
ZERO_CELSIUS_K = 273.15
STANDARD_K = 288.15
WATER_RANGE_C = (0.0, 150.0)  # where the formulas for water hold
_BAR_PA = 1e5
_HYDROGEN_Z_PER_BAR = 0.0006
_AIR_DENSITY = 1.225  # kg/m³ at 15 °C


@dataclass(frozen=True)
class Properties:
    """A fluid with nothing left to look up. Volumes are at `base_temperature_k` and one atmosphere."""

    is_gas: bool
    density_kg_m3: float
    viscosity_pa_s: float
    calorific_value_j_m3: float | None = None
    temperature_k: float = STANDARD_K
    base_temperature_k: float = STANDARD_K
    compressibility: float = 1.0
    """Z at no pressure."""
    z_change_per_pa: float = 0.0
    """Z = compressibility × (1 + this × absolute pressure)."""

    @property
    def relative_density(self) -> float:
        return self.density_kg_m3 / (_AIR_DENSITY * STANDARD_K / self.base_temperature_k)

    @property
    def zrt(self) -> float:
        """A flowing gas's absolute pressure over its density, in J/kg, with Z as it is at no pressure."""
        warmth = self.temperature_k / self.base_temperature_k
        return self.compressibility * warmth * ATMOSPHERE_PA / self.density_kg_m3

    @property
    def expansion_pa(self) -> float:
        """A gas's volume is its base volume × this / its absolute pressure. 0 for a liquid."""
        return self.density_kg_m3 * self.zrt if self.is_gas else 0.0


NAMED_FLUIDS: dict[FluidName, Properties] = {
    "natural-gas": Properties(True, 0.735, 1.08e-5, 37.8e6),
    "biomethane": Properties(True, 0.705, 1.10e-5, 36.7e6),
    "hydrogen": Properties(True, 0.0852, 8.7e-6, 12.1e6),
    "propane": Properties(True, 1.90, 7.9e-6, 95.9e6),
    "water": Properties(False, 999.1, 1.138e-3),
}


def resolve_fluid(fluid: Fluid) -> Properties:
    """The named or default fluid, under the keys that override it, blended with any hydrogen."""
    named = NAMED_FLUIDS[fluid.name or ("water" if fluid.phase == "liquid" else "natural-gas")]
    base_k = STANDARD_K if fluid.base_temperature is None else fluid.base_temperature + ZERO_CELSIUS_K
    named = _at_base(named, base_k)
    if not named.is_gas and fluid.temperature is not None:
        named = _water_at(fluid.temperature)
    if fluid.calorific_value is not None:
        calorific_value: float | None = fluid.calorific_value * 1e6
    else:
        # A gas known only by its density could hold any energy.
        is_custom = fluid.name is None and fluid.density is not None
        calorific_value = None if is_custom else named.calorific_value_j_m3
    stated = Properties(
        is_gas=named.is_gas if fluid.phase is None else fluid.phase == "gas",
        density_kg_m3=fluid.density or named.density_kg_m3,
        viscosity_pa_s=fluid.viscosity or named.viscosity_pa_s,
        calorific_value_j_m3=calorific_value,
        temperature_k=STANDARD_K if fluid.temperature is None else fluid.temperature + ZERO_CELSIUS_K,
        base_temperature_k=base_k,
        compressibility=fluid.compressibility or 1.0,
        z_change_per_pa=(fluid.compressibility_slope or 0.0) / (fluid.compressibility or 1.0) / _BAR_PA,
    )
    return _with_hydrogen(stated, fluid.hydrogen_fraction) if fluid.hydrogen_fraction else stated


def _water_at(celsius: float) -> Properties:
    """Kell's density and Kestin's viscosity, scaled so that water at 15 °C is the named water."""

    def density(t: float) -> float:
        terms = (999.83952, 16.945176, -7.9870401e-3, -46.170461e-6, 105.56302e-9, -280.54253e-12)
        return sum(term * t**power for power, term in enumerate(terms)) / (1 + 16.87985e-3 * t)

    def viscosity(t: float) -> float:
        below = 20 - t
        return float(
            10 ** (below / (t + 96) * (1.2378 + below * (-1.303e-3 + below * (3.06e-6 + below * 2.55e-8))))
        )

    water, t = NAMED_FLUIDS["water"], min(max(celsius, WATER_RANGE_C[0]), WATER_RANGE_C[1])
    return replace(
        water,
        density_kg_m3=water.density_kg_m3 * (density(t) / density(15.0)),
        viscosity_pa_s=water.viscosity_pa_s * (viscosity(t) / viscosity(15.0)),
    )


def _at_base(fluid: Properties, base_k: float) -> Properties:
    """A colder cubic metre of gas holds more mass and more energy."""
    scale = fluid.base_temperature_k / base_k if fluid.is_gas else 1.0
    energy = fluid.calorific_value_j_m3
    return replace(
        fluid,
        density_kg_m3=fluid.density_kg_m3 * scale,
        calorific_value_j_m3=energy and energy * scale,
        base_temperature_k=base_k,
    )


def _with_hydrogen(gas: Properties, fraction: float) -> Properties:
    hydrogen = _at_base(NAMED_FLUIDS["hydrogen"], gas.base_temperature_k)

    def mix(of_gas: float, of_hydrogen: float, share: float = fraction) -> float:
        return (1 - share) * of_gas + share * of_hydrogen

    # Herning and Zipperer: viscosities mix by volume share times the root of the molar mass.
    root_gas, root_hydrogen = sqrt(gas.density_kg_m3), sqrt(hydrogen.density_kg_m3)
    viscous_share = fraction * root_hydrogen / mix(root_gas, root_hydrogen)
    energy = gas.calorific_value_j_m3
    compressibility = mix(gas.compressibility, hydrogen.compressibility)
    z_per_pa = gas.z_change_per_pa and mix(
        gas.z_change_per_pa * gas.compressibility, _HYDROGEN_Z_PER_BAR / _BAR_PA
    )
    return replace(
        gas,
        density_kg_m3=mix(gas.density_kg_m3, hydrogen.density_kg_m3),
        viscosity_pa_s=mix(gas.viscosity_pa_s, hydrogen.viscosity_pa_s, viscous_share),
        calorific_value_j_m3=energy and mix(energy, hydrogen.calorific_value_j_m3 or 0.0),
        compressibility=compressibility,
        z_change_per_pa=z_per_pa / compressibility,
    )
