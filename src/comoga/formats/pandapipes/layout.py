"""How pandapipes lays out a file, from version 0.14 on."""

import json
from collections.abc import Sequence
from typing import Any

from comoga.formats.pandapipes.fluid import MJ_IN_KWH
from comoga.formats.simulators.carried_log import log_lines
from comoga.formats.simulators.snapshot import Snapshot
from comoga.formats.source import Item
from comoga.network.fluids import ZERO_CELSIUS_K, Properties

LOG_KEY = "comoga_log"
_VERSION = "0.14.0"
COLUMNS = {
    "junction": "name pn_bar tfluid_k height_m in_service type",
    "junction_geodata": "x y",
    "pipe": "name from_junction to_junction std_type length_km inner_diameter_mm outer_diameter_mm k_mm"
    " loss_coefficient u_w_per_m2k text_k sections in_service type",
    "pipe_geodata": "coords",
    "valve": "name junction element et inner_diameter_mm opened loss_coefficient type",
    "sink": "name junction mdot_kg_per_s scaling in_service type",
    "source": "name junction mdot_kg_per_s scaling in_service type",
    "ext_grid": "name junction p_bar t_k in_service type",
    "press_control": "name from_junction to_junction controlled_junction controlled_p_bar control_active"
    " loss_coefficient in_service type",
    "compressor": "name from_junction to_junction pressure_ratio in_service",
    "pump": "name from_junction to_junction std_type in_service type",
}
_TYPES = {
    **dict.fromkeys(("name", "type", "std_type", "et", "coords"), "object"),
    **dict.fromkeys(
        ("junction", "from_junction", "to_junction", "controlled_junction", "sections"), "uint32"
    ),
    **dict.fromkeys(("in_service", "opened", "control_active"), "bool"),
    "element": "int64",
}
_COMPONENTS = {"press_control": ("pressure_control", "PressureControlComponent")}  # others go by their table
_MOST_ITERATIONS = 100  # pandapipes' own 10 are too few for a smooth pipe, or for a loop with little flow
_MOLAR_VOLUME_M3 = 22.414  # of a kilomole at 0 °C
_HEAT_CAPACITY = {
    True: 2200.0,
    False: 4190.0,
}  # J/(kg K): pandapipes asks for one, but pressures do not use it

Rows = dict[int, list[Any]]
"""By index, in the order of the table's columns."""


def empty_tables() -> dict[str, Rows]:
    return {table: {} for table in COLUMNS}


def file_text(snapshot: Snapshot, tables: dict[str, Rows], pump_types: dict[str, Sequence[float]]) -> str:
    """`pump_types` has each pump's polynomial, highest power first."""
    problem = snapshot.problem
    components = (
        _COMPONENTS.get(table, (table, table.title().replace("_", "")))
        for table in tables
        if not table.endswith("geodata")
    )
    iterations = dict.fromkeys(("max_iter_hyd", "max_iter_colebrook"), _MOST_ITERATIONS)
    net = {
        "fluid": _fluid(
            snapshot.fluid, problem.fluid.name or "fluid", problem.fluid.compressibility_slope or 0.0
        ),
        "converged": False,
        "name": problem.name,
        "version": _VERSION,
        "format_version": _VERSION,
        "component_list": [
            _wrapped(f"component_models.{module}_component", kind, {}) for module, kind in components
        ],
        "user_pf_options": {"friction_model": problem.flow_law.name, **iterations},
        "std_types": {"pump": {name: _pump_type(name, terms) for name, terms in pump_types.items()}},
        **({LOG_KEY: log} if (log := log_lines(problem)) else {}),
        **{table: _frame(table, rows) for table, rows in tables.items()},
    }
    document = {"_module": "pandapipes.pandapipes_net", "_class": "pandapipesNet", "_object": net}
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def _pump_type(name: str, terms: Sequence[float]) -> Item:
    array = {"_module": "numpy", "_class": "array", "_object": list(terms), "dtype": "float64"}
    content = {"name": name, "component": "pump", "sector": "all", "reg_par": array}
    return _wrapped("std_types.std_type_class", "PumpStdType", content)


def _frame(table: str, rows: Rows) -> Item:
    columns = COLUMNS[table].split()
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


def _fluid(fluid: Properties, name: str, z_slope: float) -> Item:
    """Constants, as comoga has them. pandapipes takes a gas's density at 0 °C and works out the rest."""
    density = fluid.density_kg_m3 * (fluid.base_temperature_k / ZERO_CELSIUS_K if fluid.is_gas else 1)
    constants = {
        "density": density,
        "viscosity": fluid.viscosity_pa_s,
        "heat_capacity": _HEAT_CAPACITY[fluid.is_gas],
        "der_compressibility": z_slope,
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
    line = {"slope": z_slope, "offset": fluid.compressibility}
    properties["compressibility"] = _wrapped("properties.fluids", "FluidPropertyLinear", line)
    phase = "gas" if fluid.is_gas else "liquid"
    content = {"name": name, "fluid_type": phase, "is_gas": fluid.is_gas, "all_properties": properties}
    return _wrapped("properties.fluids", "Fluid", content)
