"""EPANET's pipes, pumps and valves as the problem's pipes and devices.

A link is left out if it is closed in every load case. A pump or valve that works in several ways, such as at
two speeds, becomes one link for each way, and each load case closes all but one.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from comoga.errors import Fault, InputError, quoted
from comoga.formats.epanet.curves import PumpCurves
from comoga.formats.epanet.operation import Operation, Setting
from comoga.formats.epanet.patterns import Times
from comoga.formats.epanet.sections import Line, Sections
from comoga.formats.epanet.units import FileUnits
from comoga.formats.source import Bore, Item, listed, tidy

_VALVES_READ = ("PRV", "TCV")
_VALVES_REFUSED = {
    "PSV": "pressure-sustaining valve",
    "PBV": "pressure-breaker valve",
    "FCV": "flow-control valve",
    "GPV": "general-purpose valve",
    "PCV": "positional control valve",
}
_LARGEST_PLACEHOLDER = 0.001
_FINEST_BORE = {"mm": 0.1, "in": 0.004}
_SMOOTH_C = 150.0  # a pipe of no length has no friction, but the law asks for a value


class Links:
    def __init__(
        self, sections: Sections, units: FileUnits, operation: Operation, times: Times, nodes: list[Item]
    ) -> None:
        self._sections, self._units, self._operation, self._times = sections, units, operation, times
        self._nodes = {node["id"]: node for node in nodes}
        self._empty, self._full = _tanks_at_a_limit(sections)
        self.items: dict[str, list[Item]] = {"nodes": [], "pipes": [], "regulators": [], "pumps": []}
        """By the problem's key. The nodes are those added inside valves."""
        self.lines: dict[str, list[Line]] = defaultdict(list)
        """Where each of the items came from."""
        self.bores: dict[int, Bore] = {}
        self.cases: list[dict[str, Any]] = [{} for _ in times]
        """What each load case closes and sets."""
        self._left_out: dict[str, list[str]] = defaultdict(list)
        self._placeholders: list[str] = []
        self._add_pipes()
        self._add_pumps()
        self._add_valves()

    def notes(self, file: str) -> Iterator[str]:
        for kind, names in self._left_out.items():
            yield f"{file}: left out the closed {kind}s {listed(names)}"
        for tanks, state in (
            (self._empty, "empty, and only take water in"),
            (self._full, "full, and only supply"),
        ):
            if tanks:
                yield f"{file}: tanks {listed(sorted(tanks))} are {state}. Their pipes get check valves"

        if self._placeholders:
            message = "have only a placeholder for a diameter, and carry nothing until a catalogue sizes them"
            yield f"{file}: pipes {listed(self._placeholders)} {message}"

    def _add_pipes(self) -> None:
        bends = defaultdict(list)
        for line in self._sections["VERTICES"]:
            bends[line.words[0]].append([line.value(1, "x"), line.value(2, "y")])
        sizes: dict[tuple[str, ...], tuple[Bore, bool]] = {}
        for line, settings in self._usable("PIPES", "pipe"):
            pipe = _ends(line)
            pipe["length"] = line.value(3, "length")
            if line.optional(6) != "0" and line.keyword(6) not in ("OPEN", "CLOSED", "CV"):
                pipe["loss_coefficient"] = line.value(6, "minor loss", 0.0)
            if pipe["id"] in bends:
                start, end = (self._nodes.get(pipe[key], {}) for key in ("from", "to"))
                if "x" in start and "x" in end:
                    pipe["geometry"] = [[start["x"], start["y"]], *bends[pipe["id"]], [end["x"], end["y"]]]
            if (size := tuple(line.words[4:6])) not in sizes:
                bore = pipe_bore(line, self._units)
                sizes[size] = bore, bore.diameter != line.value(4, "diameter")
            bore, is_placeholder = sizes[size]
            if is_placeholder:
                self._placeholders.append(pipe["id"])
            is_open = [setting == "OPEN" for setting in settings] if len(settings) > 1 else []
            self._add_pipe(line, self._directed(line, pipe), bore, is_open)

    def _add_pumps(self) -> None:
        curves = PumpCurves(self._sections, self._units)
        for line, settings in self._usable("PUMPS", "pump"):
            for speed, name, is_open in _ways(line, settings):
                pump = _ends(line) | {"id": name, "curve": curves.of(line, float(speed))}
                self._add("pumps", line, pump, is_open)

    def _add_valves(self) -> None:
        refused = []
        for line, settings in self._usable("VALVES", "valve"):
            kind = line.word(4, "type of valve").upper()
            if kind not in (*_VALVES_READ, *_VALVES_REFUSED):
                raise line.fault(4, f"{quoted(line.words[4])} is not a type of valve")
            is_idle = kind != "GPV" and all(isinstance(setting, str) for setting in settings)
            if kind in _VALVES_REFUSED and not is_idle:
                message = f"comoga does not model a {_VALVES_REFUSED[kind]} ({kind})"
                advice = "Close it in [STATUS], or make it a throttle valve (TCV) with the same loss"
                refused.append(Fault(f"{line.place}, valve {quoted(line.words[0])}", f"{message}. {advice}"))
                continue
            # A regulator's setting may differ by load case, so all of its settings are one way of working.
            ways = [1.0 if kind == "PRV" and not isinstance(s, str) else s for s in settings]
            for way, name, is_open in _ways(line, ways):
                valve = _ends(line) | {"id": name}
                if kind == "PRV" and way != "OPEN":
                    self._add_regulator(line, valve, settings, is_open)
                else:
                    loss = line.value(6, "minor loss", 0.0) if way == "OPEN" else float(way)
                    self._add_fitting(line, self._directed(line, valve), loss, is_open)
        if refused:
            raise InputError(refused)

    def _add_regulator(self, line: Line, valve: Item, settings: list[Setting], is_open: list[bool]) -> None:
        """The loss that the valve has when fully open is a fitting before it."""
        ends = [self._nodes.get(valve[key]) for key in ("from", "to")]
        if (loss := line.value(6, "minor loss", 0.0)) and ends[0] and ends[1]:
            inlet = f"{valve['id']} inlet"
            # At the lower of the two heights, this node's pressure is never the first to be too low.
            node = {"id": inlet, "elevation": min(end["elevation"] for end in ends if end)}
            self._add("nodes", line, node | {key: ends[0][key] for key in "xy" if key in ends[0]}, [])
            self._add_fitting(line, valve | {"id": f"{valve['id']} loss", "to": inlet}, loss, [])
            valve = valve | {"from": inlet}
        first = settings[is_open.index(True)]
        self._add("regulators", line, valve | {"outlet_pressure": first}, is_open)
        for case, setting, works in zip(self.cases, settings, is_open, strict=True):
            if works and setting != first:
                case.setdefault("outlet_pressures", {})[valve["id"]] = setting

    def _add_fitting(self, line: Line, ends: Item, loss: float, is_open: list[bool]) -> None:
        roughness = _SMOOTH_C if self._units.law == "hazen-williams" else 0.0
        bore = Bore(line.value(3, "diameter"), roughness, stays=True)
        self._add_pipe(line, ends | {"length": 0.0, "loss_coefficient": loss}, bore, is_open)

    def _add_pipe(self, line: Line, pipe: Item, bore: Bore, is_open: list[bool]) -> None:
        self.bores[len(self.items["pipes"])] = bore
        self._add("pipes", line, pipe, is_open)

    def _add(self, key: str, line: Line, item: Item, is_open: list[bool]) -> None:
        self.items[key].append(item)
        self.lines[key].append(line)
        for case, works in zip(self.cases, is_open, strict=False) if is_open else ():
            if not works:
                case.setdefault(f"closed_{key}", []).append(item["id"])

    def _usable(self, section: str, kind: str) -> Iterator[tuple[Line, list[Setting]]]:
        """The section's links that can carry water at some time, with their setting in each load case."""
        for line in self._sections[section]:
            settings = self._operation.settings(line.words[0], self._times)
            forward, backward = self._directions(line)
            can_flow = forward or (backward and kind != "pump" and not _has_check_valve(line))
            if not can_flow or settings.count("CLOSED") == len(settings):
                self._left_out[kind].append(line.words[0])
            else:
                yield line, settings

    def _directions(self, line: Line) -> tuple[bool, bool]:
        """Whether the tanks at the link's ends let water flow forward in it, and backward."""
        if len(line.words) > 2 and not self._empty and not self._full:
            return True, True
        start, end = line.word(1, "first node"), line.word(2, "second node")
        forward = start not in self._empty and end not in self._full
        return forward, end not in self._empty and start not in self._full

    def _directed(self, line: Line, pipe: Item) -> Item:
        forward, backward = self._directions(line)
        if not forward:
            route = {"geometry": pipe["geometry"][::-1]} if "geometry" in pipe else {}
            return pipe | route | {"from": pipe["to"], "to": pipe["from"], "check_valve": True}
        return pipe if backward and not _has_check_valve(line) else pipe | {"check_valve": True}


def pipe_bore(line: Line, units: FileUnits) -> Bore:
    """A design problem gives an unbuilt pipe a diameter such as 0.0001, finer than any bore may be."""
    bore = Bore(line.value(4, "diameter"), tidy(line.value(5, "roughness") * units.roughness))
    if not 0 < bore.diameter <= _LARGEST_PLACEHOLDER:
        return bore
    return Bore(
        _FINEST_BORE[units.stated["diameter"]], bore.roughness if units.law == "hazen-williams" else 0.0
    )


def _ends(line: Line) -> Item:
    return {"id": line.words[0], "from": line.words[1], "to": line.words[2]}


def _has_check_valve(line: Line) -> bool:
    return len(line.words) > 6 and line.words[:8][-1].upper() == "CV"


def _ways(line: Line, settings: list[Setting]) -> Iterator[tuple[Setting, str, list[bool]]]:
    """Each setting that the link works at, with an id for it and the load cases in which it holds."""
    distinct = dict.fromkeys(setting for setting in settings if setting != "CLOSED")
    for number, way in enumerate(distinct, 1):
        name = line.words[0] if number == 1 else f"{line.words[0]} ({number})"
        yield way, name, [setting == way for setting in settings]


def _tanks_at_a_limit(sections: Sections) -> tuple[set[str], set[str]]:
    """The tanks that are empty, and those that are full and cannot overflow."""
    empty, full = set(), set()
    for line in (line for line in sections["TANKS"] if len(line.words) > 3):
        level, least, most, diameter = (
            line.value(at, what)
            for at, what in enumerate(("level", "lowest level", "highest level", "diameter"), 2)
        )
        if not least <= level <= most:
            raise line.fault(2, "the tank's level must lie between its lowest and highest levels")
        if diameter and level == least:  # EPANET takes a tank of no diameter for a reservoir
            empty.add(line.words[0])
        if diameter and level == most and line.keyword(8) != "YES":
            full.add(line.words[0])
    return empty, full
