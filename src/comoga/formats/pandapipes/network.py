"""The nodes, pipes and devices of a pandapipes network that are in service."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import Any

from comoga.errors import Location
from comoga.formats.pandapipes.added_columns import added_column_notes
from comoga.formats.pandapipes.fluid import FileFluid
from comoga.formats.pandapipes.frames import Element, elements_of, finite
from comoga.formats.pandapipes.pumps import pump_curve
from comoga.formats.source import Bore, InputWarning, Item, listed, tidy
from comoga.formats.text import refusal
from comoga.network.fluids import STANDARD_K

MEANINGS = {
    "junction": "nodes",
    "pipe": "pipes",
    "valve": "pipes of no length",
    "sink": "demands",
    "source": "supplies",
    "ext_grid": "pressure sources",
    "press_control": "regulators",
    "compressor": "compressors",
    "pump": "pumps",
}
"""The tables that are read."""

_ENDS = ("from_junction", "to_junction")
_IDLE_CONTROL_BORE_MM = 100.0  # which pandapipes assumes for its loss
_NOTABLE_K, _DOUBTFUL_K = 0.5, 10.0  # 10 K changes a gas's drop by 3.5%


class FileNetwork:
    """Junctions and pipes keep their indices as ids. Any other link's id also names its table."""

    def __init__(self, net: Item, fluid: FileFluid, name: str, notes: list[str]) -> None:
        self._name, self._notes = name, notes
        self._tables = {table: elements_of(net, table, name) for table in MEANINGS}
        notes += (note for elements in self._tables.values() for note in added_column_notes(elements))
        self.tables_read = [table for table, elements in self._tables.items() if elements]
        self._origins: dict[str, list[Element]] = defaultdict(list)
        self._left_out: dict[str, list[str]] = defaultdict(list)
        self._junctions = {junction.index for junction in self._tables["junction"]}
        if len(self._junctions) < len(self._tables["junction"]):
            raise refusal(f"{name} table junction", "has an index twice")
        self.nodes: dict[str, Item] = {}
        self.pipes: list[Item] = []
        self.devices: dict[str, list[Item]] = defaultdict(list)
        """By the problem's key."""
        self.bores: dict[int, Bore] = {}
        self._add_junctions({e.index: e.values for e in elements_of(net, "junction_geodata", name)})
        self._add_sources()
        self.temperature_k = self._mean_temperature()
        self._add_demands()
        self._add_pipes({e.index: e.values.get("coords") for e in elements_of(net, "pipe_geodata", name)})
        self._add_valves()
        self._add_pressure_controls()
        self._add_compressors()
        self._add_pumps(net, fluid)
        notes += [f"{name}: left out {what} {listed(which)}" for what, which in self._left_out.items()]

    def place(self, path: Location) -> str | None:
        if len(path) > 1 and isinstance(path[1], int) and path[0] in self._origins:
            origin = self._origins[str(path[0])][path[1]]
            return (
                None if origin.table in ("junction", "pipe") else origin.place
            )  # whose ids are their indices
        return None

    def _mean_temperature(self) -> float:
        temperatures = [junction.number("tfluid_k", STANDARD_K) for junction in self._origins["nodes"]]
        mean, spread = tidy(fmean(temperatures)), max(temperatures) - min(temperatures)
        if spread > _NOTABLE_K:
            note = f"{self._name}: temperatures differ by {spread:.3g} K. The mean, {mean:g} K, is used"
            self._notes.append(InputWarning(note) if spread > _DOUBTFUL_K else note)
        return mean

    def _live(self, table: str, *ends: str) -> Iterator[tuple[Element, list[str]]]:
        """The elements in service whose junctions are too, with those junctions."""
        for element in self._tables[table]:
            junctions = [self._junction(element, column) for column in ends]
            if element.flag("in_service") and all(map(self.nodes.__contains__, junctions)):
                yield element, junctions
            else:
                self._left_out[f"as out of service, {table}"].append(element.index)

    def _junction(self, element: Element, column: str) -> str:
        if (junction := element.reference(column)) not in self._junctions:
            raise element.fault(column, f"{junction} is not a junction")
        return junction

    def _add_junctions(self, positions: dict[str, Item]) -> None:
        has_heights = any(junction.values.get("height_m") for junction in self._tables["junction"])
        for junction, _ in self._live("junction"):
            node: Item = {"id": junction.index}
            if (height := junction.number("height_m", 0.0)) or has_heights:
                node["elevation"] = height
            at = positions.get(junction.index, {})
            x, y = finite(at.get("x")), finite(at.get("y"))
            if x is not None and y is not None:
                node |= {"x": x, "y": y}
            if (label := junction.values.get("name")) is not None:
                node["name"] = str(label)
            self.nodes[junction.index] = node
            self._origins["nodes"].append(junction)

    def _add_sources(self) -> None:
        pressures = defaultdict(list)
        for grid, (junction,) in self._live("ext_grid", "junction"):
            if grid.values.get("type") != "t":  # which sets a temperature only
                pressures[junction].append(grid.number("p_bar"))
        if not pressures:
            raise refusal(self._name, "has no ext_grid in service that sets a pressure")
        for junction, values in pressures.items():
            self.nodes[junction] |= {"pressure": fmean(values), "backflow": True}

    def _add_demands(self) -> None:
        demands: dict[str, float] = defaultdict(float)
        for table, sign in (("sink", 1), ("source", -1)):
            unserved = {}
            for element in self._tables[table]:
                junction = self._junction(element, "junction")
                if not element.in_service:
                    self._left_out[f"as out of service, {table}"].append(element.index)
                elif "pressure" in self.nodes.get(junction, ()):
                    self._left_out[f"as it is at an ext_grid and loads no pipe, {table}"].append(
                        element.index
                    )
                elif junction in self.nodes:
                    demands[junction] += sign * _mass_flow(element)
                elif flow := _mass_flow(element, 0.0):
                    unserved[element.index] = flow
            if unserved:
                what = (
                    f"{table} {listed(list(unserved))}, with {sum(unserved.values()):.4g} kg/s, is left out"
                )
                advice = f"Put the junction in service, or take the {table} out too"
                warning = f"{self._name}: {what}, as its junction is out of service. {advice}"
                self._notes.append(InputWarning(warning))
        for junction, demand in demands.items():
            self.nodes[junction]["demand"] = tidy(demand)

    def _add_pipes(self, routes: dict[str, Any]) -> None:
        shut = {v.reference("element") for v in self._tables["valve"] if _is_on_pipe(v) and not _is_open(v)}
        for element, (start, end) in self._live("pipe", *_ENDS):
            if element.index in shut:
                self._left_out["as its valve is closed, pipe"].append(element.index)
                continue
            pipe = {"id": element.index, "from": start, "to": end}
            bore = Bore(_diameter_mm(element), element.number("k_mm"))
            self._add_pipe(element, pipe, tidy(element.number("length_km") * 1e3), bore)
            if self.pipes[-1]["loss_coefficient"] and (sections := element.number("sections", 1.0)) > 1:
                self.pipes[-1]["loss_coefficient"] *= sections
                self._notes.append(
                    f"{self._name}: as in pandapipes, a loss coefficient counts in each section"
                )
            if route := _route(routes.get(element.index)):
                self.pipes[-1]["geometry"] = route

    def _add_valves(self) -> None:
        pipes = {pipe["id"]: pipe for pipe in self.pipes}
        for valve in self._tables["valve"]:
            is_old = "from_junction" in valve.values
            start = self._junction(valve, "from_junction" if is_old else "junction")
            name, has_loss = f"valve {valve.index}", bool(valve.number("loss_coefficient", 0.0))
            if _is_on_pipe(valve):
                pipe = pipes.get(valve.reference("element"))
                if pipe is None or not has_loss:
                    continue
                if start not in (pipe["from"], pipe["to"]):
                    raise valve.fault("junction", f"{start} is not a free end of pipe {pipe['id']}")
                end = pipe["from" if pipe["from"] == start else "to"] = name
                beside = {
                    key: value for key, value in self.nodes[start].items() if key in ("elevation", "x", "y")
                }
                self.nodes[name] = {"id": name, **beside}
                self._origins["nodes"].append(valve)
            else:
                end = self._junction(valve, "to_junction" if is_old else "element")
            if _is_open(valve) and start in self.nodes and end in self.nodes:
                # A valve's loss rests on its own bore, so a valve with one is never sized.
                bore = Bore(_diameter_mm(valve), 0.0, stays=has_loss)
                self._add_pipe(valve, {"id": name, "from": start, "to": end}, 0.0, bore)
            else:
                self._left_out["as closed, valve"].append(valve.index)

    def _add_pressure_controls(self) -> None:
        for control, (start, end) in self._live("press_control", *_ENDS):
            ends = {"id": f"press_control {control.index}", "from": start, "to": end}
            if not control.flag("control_active"):
                self._add_pipe(control, ends, 0.0, Bore(_IDLE_CONTROL_BORE_MM, 0.0, stays=True))
            elif self._junction(control, "controlled_junction") != end:
                message = "comoga does not model a regulator that holds a distant junction"
                raise control.fault("controlled_junction", f"{message}. Make it hold its to_junction, {end}")
            else:
                self._add_device(
                    "regulators", control, ends, outlet_pressure=control.number("controlled_p_bar")
                )

    def _add_compressors(self) -> None:
        for compressor, (start, end) in self._live("compressor", *_ENDS):
            ends = {"id": f"compressor {compressor.index}", "from": start, "to": end}
            self._add_device("compressors", compressor, ends, ratio=compressor.number("pressure_ratio"))

    def _add_pumps(self, net: Item, fluid: FileFluid) -> None:
        lowest = min(node["pressure"] for node in self.nodes.values() if "pressure" in node)
        for pump, (start, end) in self._live("pump", *_ENDS):
            inlet = self.nodes[start].get("pressure", lowest)
            if fluid.is_gas and "pressure" not in self.nodes[start]:
                message = f"its curve is by the volume at its inlet, which is taken to be at {inlet:g} bar"
                self._notes.append(
                    InputWarning(f"{pump.place}: {message}. Check that against the result", [start])
                )
            curve = pump_curve(pump, net, fluid.pumped_density(inlet, self.temperature_k), self._notes)
            self._add_device(
                "pumps", pump, {"id": f"pump {pump.index}", "from": start, "to": end}, curve=curve
            )

    def _add_device(self, key: str, element: Element, ends: Item, **values: object) -> None:
        self.devices[key].append(ends | values)
        self._origins[key].append(element)

    def _add_pipe(self, element: Element, ends: Item, length: float, bore: Bore) -> None:
        self.bores[len(self.pipes)] = bore
        self.pipes.append(
            {**ends, "length": length, "loss_coefficient": element.number("loss_coefficient", 0.0)}
        )
        self._origins["pipes"].append(element)


def _mass_flow(element: Element, default: float | None = None) -> float:
    return element.number("mdot_kg_per_s", default) * element.number("scaling", 1.0)


def _is_on_pipe(valve: Element) -> bool:
    return valve.values.get("et") == "pi" and "from_junction" not in valve.values


def _is_open(valve: Element) -> bool:
    return valve.flag("opened") and valve.in_service


def _diameter_mm(element: Element) -> float:
    if "inner_diameter_mm" in element.values or "diameter_m" not in element.values:
        return tidy(element.number("inner_diameter_mm"))
    return tidy(element.number("diameter_m") * 1e3)


def _route(coords: Any) -> list[list[float | None]] | None:
    """Geodata is only for drawing, so a route that makes no sense is passed over."""
    if not isinstance(coords, list) or not all(isinstance(at, list) and len(at) > 1 for at in coords):
        return None
    route = [[finite(at[0]), finite(at[1])] for at in coords]
    return route if len(route) > 1 and all(None not in at for at in route) else None
