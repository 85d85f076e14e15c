"""A network as pandapipes writes one, in the layout of version 0.14 and later."""

import json
import re
from collections.abc import Sequence
from itertools import count
from typing import Any

from comoga.formats.pandapipes.fluid import MJ_IN_KWH
from comoga.formats.snapshot import Snapshot
from comoga.formats.source import Item, tidy
from comoga.formats.text import refusal
from comoga.network.fluids import ZERO_CELSIUS_K, Properties
from comoga.network.laws import DARCY_LAWS
from comoga.network.units import PASCALS

_VERSION = "0.14.0"
_COLUMNS = {
    "junction": "name pn_bar tfluid_k height_m in_service type",
    "junction_geodata": "x y",
    "pipe": "name from_junction to_junction std_type length_km inner_diameter_mm outer_diameter_mm k_mm"
    " loss_coefficient u_w_per_m2k text_k sections in_service type",
    "pipe_geodata": "coords",
    "valve": "name junction element et inner_diameter_mm opened loss_coefficient type",
    "sink": "name junction mdot_kg_per_s scaling in_service type",
    "source": "name junction mdot_kg_per_s scaling in_service type",
    "ext_grid": "name junction p_bar t_k in_service type",
}
_TYPES = {
    **dict.fromkeys(("name", "type", "std_type", "et", "coords"), "object"),
    **dict.fromkeys(("junction", "from_junction", "to_junction", "sections"), "uint32"),
    **dict.fromkeys(("in_service", "opened"), "bool"),
    "element": "int64",
}
_INDEX = "(0|[1-9][0-9]{0,6})"  # pandapipes makes arrays as long as the largest index
_MOLAR_VOLUME_M3 = 22.414  # of a kilomole at 0 °C
_HEAT_CAPACITY = {
    True: 2200.0,
    False: 4190.0,
}  # J/(kg K): pandapipes asks for one, but pressures do not use it

Rows = dict[int, list[Any]]


def pandapipes_text(snapshot: Snapshot, name: str, notes: list[str]) -> str:
    law = snapshot.problem.flow_law
    if law.name not in DARCY_LAWS or law.efficiency != 1:
        message = f"pandapipes has only {' and '.join(DARCY_LAWS)}, at an efficiency of 1"
        raise refusal(name, f"{message}, so its pressures would differ. Change the flow law, or the format")
    tables: dict[str, Rows] = {table: {} for table in _COLUMNS}
    junctions = _add_junctions(snapshot, tables)
    _add_pipes(snapshot, junctions, tables)
    components = (table for table in _COLUMNS if not table.endswith("geodata"))
    net = {
        "fluid": _fluid(snapshot.fluid, snapshot.problem.fluid.name or "fluid"),
        "converged": False,
        "name": snapshot.problem.name,
        "version": _VERSION,
        "format_version": _VERSION,
        "component_list": [
            _wrapped(f"component_models.{table}_component", table.title().replace("_", ""), {})
            for table in components
        ],
        "user_pf_options": {"friction_model": law.name},
        **{table: _frame(table, rows) for table, rows in tables.items()},
    }
    document = {"_module": "pandapipes.pandapipes_net", "_class": "pandapipesNet", "_object": net}
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def _indices(ids: Sequence[str], prefix: str = "") -> dict[str, int]:
    """An id that is an index stays that index, so a network from pandapipes goes back as it came."""
    own = {name: int(index[1]) for name in ids if (index := re.fullmatch(prefix + _INDEX, name))}
    fresh = count(max(own.values(), default=-1) + 1)
    return {name: own[name] if name in own else next(fresh) for name in ids}


def _add_junctions(snapshot: Snapshot, tables: dict[str, Rows]) -> dict[str, int]:
    scales, kelvin = snapshot.scales, snapshot.fluid.temperature_k
    indices = _indices([junction.node.id for junction in snapshot.junctions])
    bar = scales.pressure_pa / PASCALS["bar"]
    nominal = tidy(bar * max(j.pressure for j in snapshot.junctions if j.pressure is not None))
    for junction in snapshot.junctions:
        node, index = junction.node, indices[junction.node.id]
        label = node.name if node.id == str(index) else node.id
        height = tidy((node.elevation or 0.0) * scales.length_m)
        tables["junction"][index] = [label, nominal, kelvin, height, True, "junction"]
        if node.x is not None:
            tables["junction_geodata"][index] = [node.x, node.y]
        if junction.pressure is not None:
            grids = tables["ext_grid"]
            grids[len(grids)] = [label, index, tidy(junction.pressure * bar), kelvin, True, "pt"]
        elif junction.demand:
            table = "sink" if junction.demand > 0 else "source"
            mass = tidy(abs(junction.demand) * scales.flow_m3_s * snapshot.fluid.density_kg_m3)
            tables[table][len(tables[table])] = [label, index, mass, 1.0, True, table]
    return indices


def _add_pipes(snapshot: Snapshot, junctions: dict[str, int], tables: dict[str, Rows]) -> None:
    """A pipe of no length is a valve."""
    scales, kelvin = snapshot.scales, snapshot.fluid.temperature_k
    pipes = _indices([link.pipe.id for link in snapshot.links if link.pipe.length])
    valves = _indices([link.pipe.id for link in snapshot.links if not link.pipe.length], "valve ")
    for link in snapshot.links:
        pipe, loss = link.pipe, link.pipe.loss_coefficient
        ends = [pipe.id, junctions[pipe.start], junctions[pipe.end]]
        bore, roughness = (
            tidy(d * scales.diameter_m * 1e3) for d in (link.size.diameter, link.size.roughness or 0)
        )
        if pipe.length:
            length = tidy(pipe.length * scales.length_m / 1e3)
            physics = [length, bore, None, roughness, loss, 0.0, kelvin, 1]
            tables["pipe"][pipes[pipe.id]] = [*ends, None, *physics, link.is_open, "pipe"]
            if pipe.geometry:
                tables["pipe_geodata"][pipes[pipe.id]] = [pipe.geometry]
        else:
            tables["valve"][valves[pipe.id]] = [*ends, "ju", bore, link.is_open, loss, "valve"]


def _frame(table: str, rows: Rows) -> Item:
    columns = _COLUMNS[table].split()
    split = {"columns": columns, "index": list(rows), "data": list(rows.values())}
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": json.dumps(split, separators=(",", ":"), allow_nan=False),
        "orient": "split",
        "dtype": {column: _TYPES.get(column, "float64") for column in columns},
    }


def _wrapped(module: str, kind: str, content: Item) -> Item:
    return {"_module": f"pandapipes.{module}", "_class": kind, "_object": json.dumps(content)}


def _fluid(fluid: Properties, name: str) -> Item:
    """Constants, as comoga has them. pandapipes takes a gas's density at 0 °C and works out the rest."""
    density = fluid.density_kg_m3 * (fluid.base_temperature_k / ZERO_CELSIUS_K if fluid.is_gas else 1)
    constants = {
        "density": density,
        "viscosity": fluid.viscosity_pa_s,
        "heat_capacity": _HEAT_CAPACITY[fluid.is_gas],
        "der_compressibility": 0.0,
    }
    if fluid.is_gas:
        constants["molar_mass"] = density * _MOLAR_VOLUME_M3
    if fluid.calorific_value_j_m3:
        constants["hhv"] = fluid.calorific_value_j_m3 / 1e6 / MJ_IN_KWH / fluid.density_kg_m3
    properties = {
        key: _wrapped(
            "properties.fluids", "FluidPropertyConstant", {"value": value, "warn_dependent_variables": False}
        )
        for key, value in constants.items()
    }
    line = {"slope": 0.0, "offset": fluid.compressibility}
    properties["compressibility"] = _wrapped("properties.fluids", "FluidPropertyLinear", line)
    phase = "gas" if fluid.is_gas else "liquid"
    content = {"name": name, "fluid_type": phase, "is_gas": fluid.is_gas, "all_properties": properties}
    return _wrapped("properties.fluids", "Fluid", content)
