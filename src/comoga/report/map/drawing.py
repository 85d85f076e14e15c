"""A map as the layers, pins and legend that `templates/svg/map.svg` draws, and its builder."""

from cmath import phase
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import degrees, sqrt
from typing import Literal

from comoga.network.problem import Problem
from comoga.network.tiers import tiers_of
from comoga.report.map import symbols
from comoga.report.map.labels import Label, LabelPlacer
from comoga.report.map.layout import WIDTH, Layout, Route, longest_leg, middle_of
from comoga.report.map.symbols import Symbol
from comoga.report.numbers import round_step, stated

MARKS = "Marks"
"""The legend's heading for all that is no scale. It comes last."""
MOST_LABELLED = 120
"""A map with more pipes or nodes than this names only a few of them, until the reader zooms in."""
_MOST_NAMED = 12  # sources, and devices, that are named on a map of any size
_SYMBOL_LENGTH = 24  # pixels; on a shorter link, a regulator is not turned to follow it

PinKind = Literal[
    "source", "flow source", "critical", "regulator", "compressor", "pump", "check valve", "number"
]
PinState = Literal["", "shut", "absent", "failing"]
_PIN_NAMES: dict[PinKind, str] = {
    "source": "Pressure source",
    "critical": "Critical node",
    "number": "Number of the warning",
}
_STATE_NAMES: dict[PinState, str] = {
    "": "",
    "shut": ", shut or closed",
    "absent": " left out",
    "failing": " breaks a limit",
}


@dataclass(frozen=True)
class Layer:
    """All the pipes or nodes that share a symbol, as one path."""

    name: str
    symbol: Symbol
    path: str


@dataclass(frozen=True)
class Pin:
    """A symbol at one place, which keeps its size as the map zooms."""

    kind: PinKind
    at: complex = 0j
    state: PinState = ""
    angle: float = 0.0
    text: str = ""


@dataclass
class CaseLayers:
    """What goes under and over the pipes in one load case."""

    name: str = ""
    under: list[Layer] = field(default_factory=list)
    dots: list[Layer] = field(default_factory=list)
    over: list[Layer] = field(default_factory=list)
    pins: list[Pin] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    arrows: str = ""
    """The path of the arrows that show the direction of flow."""


@dataclass(frozen=True)
class Map:
    width: int
    height: int
    tier_bands: list[Layer]
    pipes: list[Layer]
    cases: list[CaseLayers]
    shown: int
    """The position of the load case that the map opens in."""
    legend: dict[str, dict[str, Symbol | Pin]]
    """Under each heading, each name and its symbol."""
    scale_bar: tuple[float, float] | None
    """Its pixels, and the length that they stand for."""
    length_unit: str
    note: str
    crowding: float
    pipe_count: int

    @property
    def is_crowded(self) -> bool:
        """Whether the nodes would hide the pipes, and so go under them until the reader zooms in."""
        return self.crowding < 0.45

    @property
    def pin_scale(self) -> float:
        return round(max(0.7, sqrt(self.crowding)), 2)


class MapBuilder:
    """Makes the layers and pins of one network's map, and keeps a legend of those that it has made."""

    def __init__(self, problem: Problem, layout: Layout, unbuilt: Collection[str] = ()) -> None:
        self.problem, self.layout, self._unbuilt = problem, layout, set(unbuilt)
        self.is_small = max(len(layout.nodes), len(layout.routes)) <= MOST_LABELLED
        self._crowding = symbols.crowding(layout)
        self._legend: dict[str, dict[str, Symbol | Pin]] = {}
        self._drawn: set[tuple[str, str]] = set()

    def layer(
        self, heading: str, name: str, symbol: Symbol, routes: Sequence[Route], *, bold: bool = False
    ) -> list[Layer]:
        """One layer with its entry in the legend or, with nothing to draw, neither.

        A node's route is its one point. A `bold` layer shrinks less on a crowded map, so that it stands out.
        """
        self._legend.setdefault(heading, {})[name] = symbol  # keeps its place, if another load case draws it
        if not routes:
            return []
        self._drawn.add((heading, name))
        scale = self._crowding ** (0.35 if bold else 0.85 if symbol.shape == "line" else 1)
        return [Layer(name, symbol.scaled(scale), symbol.path(routes))]

    def pin(self, pin: Pin) -> Pin:
        """Enters the pin in the legend, and gives it back."""
        name = _PIN_NAMES.get(pin.kind, pin.kind.capitalize()) + _STATE_NAMES[pin.state]
        self._legend.setdefault(MARKS, {})[name] = replace(pin, at=0j, angle=0.0, text=pin.text and "1")
        self._drawn.add((MARKS, name))
        return pin

    def joints(self) -> list[Layer]:
        """A plain dot on every node."""
        symbol = symbols.JOINT.scaled(self._crowding)
        return [Layer("", symbol, symbol.path([(node,) for node in self.layout.nodes]))]

    def _device_links(self) -> list[Layer]:
        """A thin line from each device's inlet to its outlet."""
        symbol, routes = symbols.DEVICE_LINK, self.layout.device_routes
        return [Layer("", symbol, symbol.path(routes))] if routes else []

    def _tier_bands(self) -> list[Layer]:
        """A pale band under the pipes of each tier but the lowest, as tiers cross and share streets."""
        tiers, problem = tiers_of(self.problem), self.problem
        tier_of = dict(zip((node.id for node in problem.nodes), tiers.of_node.tolist(), strict=True))
        pairs = zip(problem.pipes, self.layout.routes, strict=True)
        built = [(pipe, route) for pipe, route in pairs if pipe.id not in self._unbuilt]
        layers, lowest = [], len(tiers.pressures) - 1
        for tier in range(lowest):
            routes = [route for pipe, route in built if tier_of[pipe.start] == tier]
            name = f"Pipe of tier {tier + 1} ({stated(tiers.pressures[tier], 6)} {problem.units.pressure})"
            layers += self.layer(MARKS, name, symbols.tier_band(lowest - tier), routes, bold=True)
        return layers

    def equipment(
        self, sources: dict[str, PinState] | None = None, devices: dict[str, PinState] | None = None
    ) -> list[Pin]:
        """A pin for each source, device and check valve, in the state that is given for its id."""
        problem, pins = self.problem, []
        for node, at in zip(problem.nodes, self.layout.nodes, strict=True):
            if node.pressure is not None or (node.demand or 0) < 0:
                kind: PinKind = "flow source" if node.pressure is None else "source"
                pins.append(Pin(kind, at, (sources or {}).get(node.id, "")))
        kinds: dict[str, PinKind] = {one.id: "regulator" for one in problem.regulators}
        kinds |= {one.id: "compressor" for one in problem.compressors}
        kinds |= {one.id: "pump" for one in problem.pumps}
        kinds |= {pipe.id: "check valve" for pipe in problem.pipes if pipe.check_valve}
        links = (*problem.pipes, *problem.devices)
        for link, route in zip(links, (*self.layout.routes, *self.layout.device_routes), strict=True):
            if link.id in kinds:
                start, end = longest_leg(route)
                is_upright = kinds[link.id] == "regulator" and abs(end - start) < _SYMBOL_LENGTH
                angle = 0.0 if is_upright else round(degrees(phase(end - start)), 1)
                pins.append(Pin(kinds[link.id], middle_of(route), (devices or {}).get(link.id, ""), angle))
        return [self.pin(pin) for pin in pins]

    def label_placer(self) -> LabelPlacer:
        placer = LabelPlacer(self.layout)
        if self.is_small:
            placer.avoid_network()
        for point in (
            *(self.layout.nodes if self.is_small else ()),
            *map(middle_of, self.layout.device_routes),
        ):
            placer.keep_clear(point)
        return placer

    def key_nodes(self) -> list[int]:
        """The positions of the nodes that are named on a map of any size: the sources, if they are few."""
        sources = [index for index, node in enumerate(self.problem.nodes) if node.pressure is not None]
        return sources if len(sources) <= _MOST_NAMED else []

    def device_labels(self, placer: LabelPlacer) -> list[Label | None]:
        pairs = zip(self.problem.devices, self.layout.device_routes, strict=True)
        is_named = self.is_small or len(self.problem.devices) <= _MOST_NAMED
        return [
            placer.beside([one.id], middle_of(route), 17, always=True) for one, route in pairs if is_named
        ]

    def id_labels(
        self, values: Mapping[str, str] | None = None, keep_clear: Sequence[complex] = ()
    ) -> list[Label]:
        """The ids of the sources and devices and, on a small map, of every node and pipe that has room.

        `values` go under the ids of the nodes.
        """
        placer, nodes, places = self.label_placer(), self.problem.nodes, self.layout.nodes
        for point in keep_clear:
            placer.keep_clear(point)
        key_nodes, lines = self.key_nodes(), [[node.id, (values or {}).get(node.id, "")] for node in nodes]
        labels = [placer.beside(lines[i], places[i], 16, always=True) for i in key_nodes]
        labels += self.device_labels(placer)
        if self.is_small:
            labels += [placer.beside(lines[i], at, 10) for i, at in enumerate(places) if i not in key_nodes]
            pairs = zip(self.problem.pipes, self.layout.routes, strict=True)
            labels += [placer.along(pipe.id, route, 5) for pipe, route in pairs]
        return [label for label in labels if label]

    def finish(self, pipes: list[Layer], cases: list[CaseLayers], shown: int = 0) -> Map:
        layout, bar, bands = self.layout, None, self._tier_bands()
        if per_pixel := layout.length_per_pixel:
            length = round_step(70 * per_pixel)
            bar = (round(length / per_pixel, 1), length)
        legend = {}
        for heading in sorted(self._legend, key=lambda heading: heading == MARKS):
            keys = {
                name: key for name, key in self._legend[heading].items() if (heading, name) in self._drawn
            }
            if keys:
                legend[heading] = keys
        return Map(
            width=WIDTH,
            height=layout.height,
            tier_bands=bands,
            pipes=self._device_links() + pipes,
            cases=cases,
            shown=shown,
            legend=legend,
            scale_bar=bar,
            length_unit=self.problem.units.length,
            note=layout.note,
            crowding=self._crowding,
            pipe_count=len(layout.routes),
        )
