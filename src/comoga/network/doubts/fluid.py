"""Properties of the fluid that are most likely in another unit."""

from collections.abc import Iterator
from math import inf

from comoga.network.fluids import NAMED_FLUIDS, resolve_fluid
from comoga.network.problem import Doubt, Fluid, Problem

Range = tuple[float, float]

# Wide enough for any composition, and for a base temperature from 0 to 25 °C.
_DENSITIES: dict[str | None, Range] = {
    "natural-gas": (0.655, 1.0),  # pure methane is 0.656 at 25 °C
    "biomethane": (0.655, 1.0),
    "hydrogen": (0.08, 0.12),
    "propane": (1.75, 2.3),
    "water": (850.0, 1100.0),
}
_CALORIFIC_VALUES: dict[str | None, Range] = {
    "natural-gas": (26.0, 52.0),
    "biomethane": (26.0, 48.0),
    "hydrogen": (9.5, 13.5),
    "propane": (80.0, 115.0),
}
_ANY_CALORIFIC_VALUE = (3.0, 140.0)  # from blast-furnace gas to butane
_GAS_VISCOSITIES, _WATER_VISCOSITIES = (5e-6, 4e-5), (1e-4, 2.5e-3)
_RELATIVE_DENSITIES_OF_METHANE_GAS = (0.55, 0.655)
_BASE_TEMPERATURES, _GAS_TEMPERATURES, _LIQUID_TEMPERATURES = (0.0, 27.0), (-60.0, 100.0), (-40.0, 220.0)
_LIGHTEST_LIQUID = 300.0


def fluid_doubts(problem: Problem) -> Iterator[Doubt]:
    fluid = problem.fluid
    is_gas = resolve_fluid(fluid).is_gas
    # A fluid that is not named and has no density of its own is the default one.
    name = fluid.name or (None if fluid.density else "natural-gas" if is_gas else "water")
    checks = _gas_checks(fluid, name) if is_gas else _liquid_checks(name)
    for key, (low, high), unit, mistaken in checks:
        if (value := getattr(fluid, key)) is not None and not low <= value <= high:
            usual = f"{low:g} to {high:g}" if high < inf else f"over {low:g}"
            kind = name.replace("-", " ") if name else "a gas" if is_gas else "a liquid"
            yield Doubt(
                text=f"The fluid's {key.replace('_', ' ')} is read as {value:g} {unit}, and for {kind} it is "
                f"usually {usual}. If it is {mistaken}, convert it."
            )
    if is_gas and _may_be_relative(fluid):
        own = NAMED_FLUIDS["natural-gas"]
        yield Doubt(
            text=f"The fluid's density is read as {fluid.density:g} kg/m3, which is lighter than methane. If "
            f"it is a relative density, multiply it by {own.density_kg_m3 / own.relative_density:.4g}."
        )


def _gas_checks(fluid: Fluid, name: str | None) -> Iterator[tuple[str, Range, str, str]]:
    """Each key with its usual range, its unit, and what it is often given as."""
    if fluid.name in _DENSITIES and name != "water":
        yield "density", _DENSITIES[name], "kg/m3", "a relative density, or in lb/ft3"
    yield "viscosity", _GAS_VISCOSITIES, "Pa s", "in centipoise or micropascal seconds"
    energies = _CALORIFIC_VALUES.get(name, _ANY_CALORIFIC_VALUE)
    yield "calorific_value", energies, "MJ/m3", "in kWh/m3, Btu/scf or MJ/kg"
    yield "temperature", _GAS_TEMPERATURES, "°C", "in kelvin or °F"
    yield "base_temperature", _BASE_TEMPERATURES, "°C", "in kelvin or °F"


def _liquid_checks(name: str | None) -> Iterator[tuple[str, Range, str, str]]:
    densities = _DENSITIES["water"] if name == "water" else (_LIGHTEST_LIQUID, inf)
    yield "density", densities, "kg/m3", "a relative density, or in kg/l or lb/ft3"
    viscosities = _WATER_VISCOSITIES if name == "water" else (5e-5, inf)
    yield "viscosity", viscosities, "Pa s", "in centipoise, or is a kinematic viscosity"
    yield "temperature", _LIQUID_TEMPERATURES, "°C", "in kelvin or °F"


def _may_be_relative(fluid: Fluid) -> bool:
    """A gas without a name may be this light if it holds hydrogen, but then it holds less energy."""
    low, high = _RELATIVE_DENSITIES_OF_METHANE_GAS
    is_rich = fluid.calorific_value is None or fluid.calorific_value > 35
    return fluid.name is None and fluid.density is not None and low <= fluid.density < high and is_rich
