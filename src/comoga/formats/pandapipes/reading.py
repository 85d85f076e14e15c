"""A pandapipes network as a problem, in bar, kg/s, m and mm."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import Any

from comoga.errors import Fault, InputError, Location, quoted
from comoga.formats.pandapipes.fluid import FileFluid
from comoga.formats.pandapipes.frames import Element, elements_of, finite, is_table, unwrapped
from comoga.formats.source import Bore, Item, Source, listed, tidy, unmodelled
from comoga.formats.text import refusal
from comoga.network.fluids import ATMOSPHERE_PA, STANDARD_K
from comoga.network.laws import DARCY_LAWS
from comoga.network.units import PASCALS

_READ = ("junction", "pipe", "valve", "sink", "source", "ext_grid", "controller")
_UNMODELLED = {
    "compressor": ("compressor", "compressor"),
    "pump": ("pump", "pump"),
    "circ_pump_mass": ("circulation pump", "pump"),
    "circ_pump_pressure": ("circulation pump", "pump"),
    "press_control": ("pressure regulator", "regulator"),
    "flow_control": ("flow regulator", "regulator"),
    "mass_storage": ("storage tank", "tank"),
    "heat_exchanger": ("heat exchanger", "valve"),
    "heat_consumer": ("heat consumer", "regulator"),
}
_NEWEST = (0, 16)
_NOTABLE_Z = 0.003


def is_pandapipes(document: object) -> bool:
    return isinstance(document, dict) and "_object" in document and "_class" in document


def read_pandapipes(document: Item, name: str, notes: list[str]) -> Source:
    net = unwrapped(document, name)
    if document["_class"] != "pandapipesNet" or not isinstance(net, dict):
        raise refusal(name, f"holds a {quoted(document['_class'])}, not a pandapipes network")
    if faults := list(_unmodelled(net, name)):
        raise InputError(faults)
    version = [
        int(part) for part in str(net.get("version")).split(".")[:2] if part.isdecimal() and len(part) < 9
    ]
    if tuple(version) > _NEWEST:
        notes.append(f"{name} is from pandapipes {quoted(net['version'])}, newer than any that comoga knows")
    network = _Network(net, name, notes)
    fluid = FileFluid(net, name)
    problem: Item = {
        "name": net["name"] if isinstance(net.get("name"), str) else "",
        "units": {"pressure": "bar", "flow": "kg/s"},
        "fluid": fluid.stated(network.temperature_k()),
        "flow_law": {"name": _law(net, name, notes)},
        "limits": {"upstream_rule": fluid.is_gas},
        "nodes": list(network.nodes.values()),
        "pipes": network.pipes,
    }
    if fluid.is_gas:
        # Z falls as pressure rises, so the lowest source is the safer one to take it at.
        gauge = min((node["pressure"] for node in network.nodes.values() if "pressure" in node), default=0)
        absolute = gauge + ATMOSPHERE_PA / PASCALS["bar"]
        z = problem["fluid"]["compressibility"] = fluid.value("compressibility", absolute)
        if abs(fluid.value("compressibility", absolute / 2) - z) > _NOTABLE_Z:
            notes.append(f"{name}: the compressibility is held at {z:.4g}, its value at {gauge:g} bar")
    notes.append(f"{name}: pressures are in bar and flows in kg/s, as in pandapipes")
    return Source(name, problem, notes, network.place, network.bores)


def _unmodelled(net: Item, name: str) -> Iterator[Fault]:
    for table, stored in net.items():
        if table in _READ or table.startswith(("res_", "_")) or "geodata" in table or not is_table(stored):
            continue
        for element in elements_of(net, table, name):
            is_connected = table in _UNMODELLED or any("junction" in column for column in element.values)
            if is_connected and element.in_service:
                kind, like = _UNMODELLED.get(table, (f"component {quoted(table)}", "regulator"))
                yield Fault(element.place, unmodelled(kind, like))


def _law(net: Item, name: str, notes: list[str]) -> str:
    options = unwrapped(net.get("user_pf_options"), name)
    model = options.get("friction_model") if isinstance(options, dict) else None
    if model in DARCY_LAWS:
        return str(model)
    notes.append(
        f'{name}: friction follows colebrook. To compare, run pandapipes with friction_model="colebrook"'
    )
    return "colebrook"


class _Network:
    """The nodes and pipes of what is in service. An open valve is a pipe of no length."""

    def __init__(self, net: Item, name: str, notes: list[str]) -> None:
        self._name, self._notes = name, notes
        self._tables = {table: elements_of(net, table, name) for table in _READ}
        self._origins: dict[str, list[Element]] = {"nodes": [], "pipes": []}
        self._left_out: dict[str, list[str]] = defaultdict(list)
        self._junctions = {junction.index for junction in self._tables["junction"]}
        if len(self._junctions) < len(self._tables["junction"]):
            raise refusal(f"{name} table junction", "has an index twice")
        self.nodes: dict[str, Item] = {}
        self.pipes: list[Item] = []
        self.bores: dict[int, Bore] = {}
        self._add_junctions({e.index: e.values for e in elements_of(net, "junction_geodata", name)})
        self._add_sources()
        self._add_demands()
        self._add_pipes({e.index: e.values.get("coords") for e in elements_of(net, "pipe_geodata", name)})
        self._add_valves()
        notes += [f"{name}: left out {what} {listed(which)}" for what, which in self._left_out.items()]
        if self._tables["controller"]:
            notes.append(f"{name}: controllers are not run. The tables' own values are used")

    def place(self, path: Location) -> str | None:
        if len(path) > 1 and isinstance(path[1], int) and path[0] in self._origins:
            origin = self._origins[str(path[0])][path[1]]
            return origin.place if origin.table == "valve" else None  # other ids are their indices
        return None

    def temperature_k(self) -> float:
        junctions = (element for element in self._origins["nodes"] if element.table == "junction")
        temperatures = [junction.number("tfluid_k", STANDARD_K) for junction in junctions] or [STANDARD_K]
        mean = tidy(fmean(temperatures))
        if max(temperatures) - min(temperatures) > 0.5:
            self._notes.append(
                f"{self._name}: junctions differ in temperature. The mean, {mean:g} K, is used"
            )
        return mean

    def _live(self, table: str, *ends: str) -> Iterator[tuple[Element, list[str]]]:
        """The elements in service whose junctions are too, with those junctions."""
        for element in self._tables[table]:
            junctions = [self._junction(element, column) for column in ends]
            if element.in_service and all(junction in self.nodes for junction in junctions):
                yield element, junctions
            else:
                self._left_out[f"as out of service, {table}"].append(element.index)

    def _junction(self, element: Element, column: str) -> str:
        if (junction := element.reference(column)) not in self._junctions:
            raise element.fault(column, f"{junction} is not a junction")
        return junction

    def _add_junctions(self, positions: dict[str, Item]) -> None:
        for junction, _ in self._live("junction"):
            node: Item = {"id": junction.index}
            if height := junction.number("height_m", 0.0):
                node["elevation"] = height
            x, y = (finite(positions.get(junction.index, {}).get(axis)) for axis in "xy")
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
            self.nodes[junction]["pressure"] = fmean(values)

    def _add_demands(self) -> None:
        demands: dict[str, float] = defaultdict(float)
        for table, sign in (("sink", 1), ("source", -1)):
            for element, (junction,) in self._live(table, "junction"):
                if "pressure" in self.nodes[junction]:
                    self._left_out[f"as it is at an ext_grid and loads no pipe, {table}"].append(
                        element.index
                    )
                else:
                    demands[junction] += (
                        sign * element.number("mdot_kg_per_s") * element.number("scaling", 1.0)
                    )
        for junction, demand in demands.items():
            self.nodes[junction]["demand"] = tidy(demand)

    def _add_pipes(self, routes: dict[str, Any]) -> None:
        shut = {v.reference("element") for v in self._tables["valve"] if _is_on_pipe(v) and not _is_open(v)}
        for element, (start, end) in self._live("pipe", "from_junction", "to_junction"):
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

    def _add_pipe(self, element: Element, ends: Item, length: float, bore: Bore) -> None:
        self.bores[len(self.pipes)] = bore
        self.pipes.append(
            {**ends, "length": length, "loss_coefficient": element.number("loss_coefficient", 0.0)}
        )
        self._origins["pipes"].append(element)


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
