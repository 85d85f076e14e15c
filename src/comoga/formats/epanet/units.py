"""An input file's units, fluid and flow law, from its options."""

from dataclasses import dataclass

from comoga.errors import quoted
from comoga.formats.epanet.sections import Line, Sections
from comoga.formats.source import Item, tidy
from comoga.network.fluids import Properties
from comoga.network.problem import PressureUnit
from comoga.network.units import METRES, pressure_scale

WATER_DENSITY = 999.5  # kg/m³, which gives EPANET's 0.4333 psi in a foot of head
WATER_VISCOSITY_M2_S = 1.1e-5 * METRES["ft"] ** 2
LAWS = {"H-W": "hazen-williams", "D-W": "swamee-jain"}
LEAST_POSITIVE = 1e-6  # in place of a length or a roughness of zero, which EPANET refuses

_LARGEST_TRUE_VISCOSITY = 1e-3  # EPANET takes a larger number as relative to water
_CUBIC_FOOT_L, _GALLON_L, _DAY_S = 1e3 * METRES["ft"] ** 3, 3.785411784, 86_400
_US_FLOWS = {
    "CFS": ("l/s", _CUBIC_FOOT_L),
    "GPM": ("l/s", _GALLON_L / 60),
    "MGD": ("l/s", 1e6 * _GALLON_L / _DAY_S),
    "IMGD": ("l/s", 1e6 * 4.54609 / _DAY_S),
    "AFD": ("l/s", 43_560 * _CUBIC_FOOT_L / _DAY_S),
}
_FLOWS = _US_FLOWS | {
    "LPS": ("l/s", 1.0),
    "SI": ("l/s", 1.0),
    "LPM": ("l/s", 1 / 60),
    "MLD": ("l/s", 1e6 / _DAY_S),
    "CMH": ("m3/h", 1.0),
    "CMD": ("m3/h", 1 / 24),
    "CMS": ("m3/s", 1.0),
}
_LITRES_A_SECOND = {"l/s": 1.0, "m3/h": 1 / 3.6, "m3/s": 1e3}
_PRESSURES: dict[str, PressureUnit] = {"PSI": "psi", "KPA": "kPa", "METERS": "m", "BAR": "bar", "FEET": "ft"}
_FT_CFS_IN_HP, _KW_IN_HP = 8.814, 0.7457  # as EPANET has them


@dataclass(frozen=True)
class FileUnits:
    """The problem's `units`, `fluid` and law, and each of the file's units in the problem's."""

    stated: Item
    fluid: Item
    law: str
    flow: float
    head: float
    """The pressure in one unit of head."""
    roughness: float
    power: float
    """A pump's flow times its pressure gain, for one horsepower or kilowatt."""


def units_of(sections: Sections) -> FileUnits:
    law = LAWS[_choice(sections.option("OPTIONS", "HEADL"), "H-W", list(LAWS))]
    flow_unit = _choice(sections.option("OPTIONS", "UNIT"), "GPM", list(_FLOWS))
    is_us = flow_unit in _US_FLOWS
    length: PressureUnit = "ft" if is_us else "m"
    fluid = _fluid(sections, METRES["ft" if is_us else "m"])
    water = Properties(is_gas=False, density_kg_m3=fluid["density"], viscosity_pa_s=0.0)
    pressure = _pressure_unit(sections) or ("psi" if is_us else "m")
    flow, flow_factor = _FLOWS[flow_unit]
    foot = pressure_scale("ft", water) / pressure_scale(pressure, water)
    horsepower = _FT_CFS_IN_HP * foot * _CUBIC_FOOT_L / _LITRES_A_SECOND[flow]
    return FileUnits(
        stated={"pressure": pressure, "flow": flow, "length": length, "diameter": "in" if is_us else "mm"},
        fluid=fluid,
        law=law,
        flow=flow_factor,
        head=pressure_scale(length, water) / pressure_scale(pressure, water),
        roughness=0.012 if is_us and law != "hazen-williams" else 1.0,  # inches in a thousandth of a foot
        power=horsepower if is_us else horsepower / _KW_IN_HP,
    )


def _choice(line: Line | None, default: str, choices: list[str]) -> str:
    word = line.words[1].upper() if line else default
    if line and word not in choices:
        raise line.fault(1, f"comoga reads {', '.join(choices)} here, not {quoted(line.words[1])}")
    return word


def _pressure_unit(sections: Sections) -> PressureUnit | None:
    lines = (line for line in reversed(sections["OPTIONS"]) if line.keyword(0).startswith("PRES"))
    return next((_PRESSURES[line.keyword(1)] for line in lines if line.keyword(1) in _PRESSURES), None)


def _fluid(sections: Sections, length_m: float) -> Item:
    gravity, viscosity = sections.option("OPTIONS", "SPEC", "GRAV"), sections.option("OPTIONS", "VISC")
    density = WATER_DENSITY * (gravity.value(2, "specific gravity") if gravity else 1)
    if gravity and not 1 <= density <= 1e5:
        raise gravity.fault(2, "the specific gravity must be between 0.001 and 100")
    stated = viscosity.value(1, "viscosity") if viscosity else 1
    kinematic = stated * (WATER_VISCOSITY_M2_S if stated > _LARGEST_TRUE_VISCOSITY else length_m**2)
    return {"phase": "liquid", "density": tidy(density), "viscosity": tidy(kinematic * density)}
