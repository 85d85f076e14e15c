"""Faults of physics: a fluid, law, unit or limit that does not go with the rest."""

from collections.abc import Iterator
from math import inf

from comoga.errors import Location
from comoga.network.faults.draft import Draft
from comoga.network.fluids import ATMOSPHERE_PA, Properties, resolve_fluid
from comoga.network.laws import DARCY_LAWS, LAWS_OF_TWO_FORMS, is_squared, own_law
from comoga.network.problem import FlowLaw, Fluid, Units, derived_bore
from comoga.network.units import METRES, pressure_scale

Found = Iterator[tuple[Location, str]]

_LIQUID_LAWS = (*DARCY_LAWS, "power", "hazen-williams")
_VISCOUS_LAWS = (*DARCY_LAWS, "igt", "mueller")
_POWER_KEYS = ("coefficient", "flow_exponent", "diameter_exponent")
_BORES_M = (1e-4, 100.0)
_ELEVATIONS_M = (-11_000.0, 11_000.0)  # the formula for air pressure holds to the top of the troposphere
_DENSEST_GAS = 20.0  # kg/m³
_MOST_Z_CHANGE = 0.5
_ROUGHEST = 0.5  # as a share of the bore


def implausibilities(draft: Draft) -> Found:
    yield from _crossed_limits(draft)
    if not all(draft.is_sound(key) for key in ("units", "fluid", "flow_law")):
        return
    units, stated, law = Units(**draft.units), Fluid(**draft.fluid), FlowLaw(**draft.flow_law)
    fluid = resolve_fluid(stated)
    yield from _fluid_faults(stated, fluid, units, law)
    yield from _law_faults(law, fluid)
    laws = {law.name: law}
    for index, pipe in enumerate(draft.pipes):
        if (name := pipe.get("flow_law", law.name)) not in laws:
            laws[name] = own_law(law, name, 0.0)
            yield from (
                (("pipes", index, "flow_law"), fault) for fault in _own_law_faults(laws[name], law, fluid)
            )
    yield from dict.fromkeys(fault for one in laws.values() for fault in _catalogue_faults(draft, units, one))
    yield from _compressibility_faults(draft, units, fluid)
    if draft.links["compressors"] and not fluid.is_gas:
        yield ("compressors",), "are for gases. A liquid has pumps"
    yield from _vacuums(draft, units, fluid)
    low, high = (bound / METRES[units.length] for bound in _ELEVATIONS_M)
    for index, node in enumerate(draft.nodes):
        if not low <= node.get("elevation", 0) <= high:
            yield ("nodes", index, "elevation"), f"must be between {low:g} and {high:g} {units.length}"


def _fluid_faults(stated: Fluid, fluid: Properties, units: Units, law: FlowLaw) -> Found:
    if stated.name and stated.density is None and fluid.is_gas == (stated.name == "water"):
        yield (
            ("fluid", "phase"),
            f"{stated.name} is not a {stated.phase}. Give its density, or remove the phase",
        )
    if stated.name is None and stated.density and stated.viscosity is None and law.name in _VISCOUS_LAWS:
        yield (
            ("fluid", "viscosity"),
            f"is missing, and the {law.name} law needs it. Give it, or name the fluid, such as natural-gas",
        )
    if fluid.is_gas and fluid.density_kg_m3 > _DENSEST_GAS:
        message = "is too dense for a gas at one atmosphere. Give it at base conditions, or set the phase"
        yield ("fluid", "density"), message
    if units.flow == "kW" and fluid.calorific_value_j_m3 is None:
        yield ("fluid", "calorific_value"), "is missing, and demands in kW need it"
    if fluid.is_gas and units.pressure in ("m", "ft"):
        yield ("units", "pressure"), f"{units.pressure} of head is for liquids. Use mbar, or set the fluid"
    if not fluid.is_gas and units.flow == "scfh":
        yield ("units", "flow"), "scfh is for gases"
    if not fluid.is_gas and stated.hydrogen_fraction:
        yield ("fluid", "hydrogen_fraction"), "hydrogen blends with a gas, not with a liquid"


def _law_faults(law: FlowLaw, fluid: Properties) -> Found:
    if fluid.is_gas and law.name == "hazen-williams":
        yield ("flow_law", "name"), "hazen-williams is for water. Use colebrook, or set the fluid"
    if not fluid.is_gas and law.name not in _LIQUID_LAWS:
        yield ("flow_law", "name"), f"{law.name} is for gases. For a liquid use {', '.join(_LIQUID_LAWS)}"
    if law.squared and not fluid.is_gas:
        yield ("flow_law", "squared"), "is for gases"
    elif law.name not in LAWS_OF_TWO_FORMS and law.squared not in (None, is_squared(law, fluid)):
        yield ("flow_law", "squared"), f"{law.name} has one form only. Remove this key"
    for key in _POWER_KEYS:
        if law.name == "power" and getattr(law, key) is None:
            yield ("flow_law", key), "is missing, and the power law needs it"
        if law.name != "power" and getattr(law, key) is not None:
            yield ("flow_law", key), f"belongs to the power law, not to {law.name}"


def _own_law_faults(own: FlowLaw, law: FlowLaw, fluid: Properties) -> Iterator[str]:
    if own.name == "power":
        yield "the power law needs its coefficients, so make it the problem's flow_law"
    elif law.name == "power" and not law.squared and fluid.is_gas:
        yield "the problem's unsquared power law ignores heights, so no other law can be mixed with it"
    elif {own.name, law.name} & set(DARCY_LAWS) and "hazen-williams" in (own.name, law.name):
        yield f"{own.name} cannot be mixed with {law.name}, as roughness means another thing to each"
    else:
        yield from (message for _, message in _law_faults(own, fluid))


def _compressibility_faults(draft: Draft, units: Units, fluid: Properties) -> Found:
    if not fluid.z_change_per_pa:
        return
    path = ("fluid", "compressibility_slope")
    settings = [node.get("pressure", 0) for node in draft.nodes]
    settings += [compressor.get("outlet_pressure", 0) for compressor in draft.links["compressors"]]
    highest = max(settings, default=0)
    change = fluid.z_change_per_pa * (highest * pressure_scale(units.pressure, fluid) + ATMOSPHERE_PA)
    if not fluid.is_gas:
        yield path, "is for gases"
    elif abs(change) > _MOST_Z_CHANGE:
        yield (
            path,
            f"changes Z by more than half at {highest:g} {units.pressure}. Give the change for each bar",
        )


def _catalogue_faults(draft: Draft, units: Units, law: FlowLaw) -> Found:
    low, high = (bound / METRES[units.diameter] for bound in _BORES_M)
    for index, entry in enumerate(draft.catalogue):
        if not draft.is_sound("catalogue", index):
            continue
        path, roughness = ("catalogue", index, "roughness"), entry.get("roughness")
        bore = entry.get("diameter") or derived_bore(entry) or 0.0
        if bore >= entry.get("outside_diameter", inf):
            yield ("catalogue", index, "diameter"), "is the bore, and must be less than the outside diameter"
        elif not low <= bore <= high:
            message = f"must be between {low:g} and {high:g} {units.diameter}. Is the unit right?"
            yield ("catalogue", index, "diameter"), message
        elif law.name in DARCY_LAWS and roughness is None:
            yield path, f"is missing, and the {law.name} law needs it"
        elif law.name in DARCY_LAWS and (roughness or 0) > _ROUGHEST * bore:
            yield path, f"is more than half the bore. Give it in {units.diameter}, as the diameter is"
        elif law.name == "hazen-williams" and not 1 <= (roughness or 0) <= 1000:
            yield path, "must be the Hazen-Williams C, such as 130"


def _crossed_limits(draft: Draft) -> Found:
    least, most = draft.limits.get("min_pressure"), draft.limits.get("max_pressure")
    if least is not None and most is not None and most < least:
        yield ("limits", "max_pressure"), f"{most:g} is below the minimum pressure, {least:g}"
    for index, node in enumerate(draft.nodes):
        if "max_pressure" not in node and "min_pressure" not in node:
            continue
        key = "max_pressure" if "max_pressure" in node else "min_pressure"
        low, high = node.get("min_pressure", least), node.get("max_pressure", most)
        if "pressure" not in node and low is not None and high is not None and high < low:
            yield ("nodes", index, key), f"the maximum pressure, {high:g}, is below the minimum, {low:g}"


def _vacuums(draft: Draft, units: Units, fluid: Properties) -> Found:
    vacuum = -ATMOSPHERE_PA / pressure_scale(units.pressure, fluid)
    pressures: list[tuple[Location, float]] = [
        (("limits", "min_pressure"), draft.limits.get("min_pressure", 0))
    ]
    for index, node in enumerate(draft.nodes):
        if "pressure" in node or "min_pressure" in node:
            pressures += [
                (("nodes", index, key), node[key]) for key in ("pressure", "min_pressure") if key in node
            ]
    for index, case in enumerate(draft.load_cases):
        pressures.append((("load_cases", index, "min_pressure"), case.get("min_pressure", 0)))
        pressures.append(
            (
                ("load_cases", index, "source_pressures"),
                min(case.get("source_pressures", {}).values(), default=0),
            )
        )
        pressures += [
            (("load_cases", index, "outlet_pressures"), p) for p in case.get("outlet_pressures", {}).values()
        ]
    for section in ("regulators", "compressors"):
        for index, device in enumerate(draft.links[section]):
            pressures.append(((section, index, "outlet_pressure"), device.get("outlet_pressure", 0)))
    for path, pressure in pressures:
        if pressure <= vacuum:
            yield path, f"{pressure:g} {units.pressure} is below a vacuum. Pressures are gauge"
