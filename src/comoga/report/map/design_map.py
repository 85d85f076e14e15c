"""The map of a design, as the layers, pins and legend that `templates/map.svg` draws."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import sqrt
from typing import Literal

from comoga.report.design import Case, Design
from comoga.report.map import symbols
from comoga.report.map.labels import Label, Lettering
from comoga.report.map.layout import WIDTH, Route
from comoga.report.map.symbols import Symbol
from comoga.report.numbers import round_step, stated

_MOST_LABELLED = 80  # pipes or nodes
_MOST_SOURCES_NAMED = 12
_FEW_FAILURES = 10
_BAND_SHARES = (0.04, 0.15, 0.4)  # of the greatest margin
_HALF_PAGE = 1.6  # a map printed at half the width needs heavier strokes

PinKind = Literal["source", "closed source", "flow source", "critical"]
_PIN_NAMES: dict[PinKind, str] = {
    "source": "Pressure source",
    "closed source": "Closed source",
    "flow source": "Flow source",
    "critical": "Critical node",
}


@dataclass(frozen=True)
class Layer:
    name: str
    symbol: Symbol
    path: str


@dataclass(frozen=True)
class Pin:
    kind: PinKind
    at: complex


@dataclass
class Sheet:
    """What goes under and over the pipes in one load case."""

    name: str = ""
    under: list[Layer] = field(default_factory=list)
    dots: list[Layer] = field(default_factory=list)
    over: list[Layer] = field(default_factory=list)
    pins: list[Pin] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


@dataclass(frozen=True)
class Map:
    width: int
    height: int
    pipes: list[Layer]
    sheets: list[Sheet]
    shown: int
    legend: dict[str, dict[str, Symbol | PinKind]]
    """Under each heading, each name and its symbol."""
    scale_bar: tuple[float, float] | None
    """Its pixels, and the length that they stand for."""
    crowding: float
    text_scale: float

    @property
    def is_crowded(self) -> bool:
        """Whether the nodes would hide the pipes, and so go under them until the reader zooms in."""
        return self.crowding < 0.45

    @property
    def pin_scale(self) -> float:
        return round(self.text_scale * max(0.6, sqrt(self.crowding)), 2)


def design_map(design: Design) -> Map:
    """The design, with a sheet for each load case."""
    painter = _Painter(design, 1.0)
    pipes = painter.pipes(design.sizes)
    margins = [margin for case in design.cases for margin in case.margins if margin and margin > 1e-9]
    edges = sorted({round_step(share * max(margins)) for share in _BAND_SHARES}) if margins else []
    sheets = [painter.case_sheet(case, edges) for case in design.cases]
    return painter.finish(pipes, sheets, design.governing)


def comparison_maps(design: Design) -> list[Map]:
    """The heuristic's design and this one, with the pipes marked in which they differ, if any do."""
    theirs, ours = design.heuristic_sizes or design.sizes, design.sizes
    changed = [index for index, size in enumerate(ours) if size != theirs[index]]
    if not changed:
        return []
    painter = _Painter(design, _HALF_PAGE)  # one for both, so that they share a legend
    painted = [(painter.pipes(sizes), painter.changes_sheet(sizes, changed)) for sizes in (theirs, ours)]
    return [replace(painter.finish(pipes, [sheet], 0), scale_bar=None) for pipes, sheet in painted]


def _size_shares(design: Design) -> dict[str, float]:
    """Each size in use, in order of bore from 0 to 1."""
    used = {size for size in (*design.sizes, *(design.heuristic_sizes or ())) if size is not None}
    ordered = sorted(used, key=lambda size: (design.bore(size), size))
    return {size: rank / (len(ordered) - 1) if len(ordered) > 1 else 0.5 for rank, size in enumerate(ordered)}


class _Painter:
    def __init__(self, design: Design, weight: float) -> None:
        self._design, self._layout, self._weight = design, design.layout, weight
        self._crowding = symbols.crowding(self._layout)
        self._worst_shortfall = max(1e-9, *(-(m or 0) for case in design.cases for m in case.margins))
        self._shares = _size_shares(design)
        self._is_small = max(len(self._layout.nodes), len(self._layout.routes)) <= _MOST_LABELLED
        self._pipe_heading = f"Pipes by size (bore, {design.units.diameter})"
        self._margin_heading = f"Nodes by pressure margin ({design.units.pressure})"
        self._legend: dict[str, dict[str, Symbol | PinKind]] = {
            heading: {} for heading in (self._pipe_heading, self._margin_heading, "Marks")
        }
        self._drawn: set[str] = set()

    def finish(self, pipes: list[Layer], sheets: list[Sheet], shown: int) -> Map:
        bar = None
        if per_pixel := self._layout.length_per_pixel:
            length = round_step(70 * per_pixel)
            bar = (round(length / per_pixel, 1), length)
        legend = {
            heading: {name: key for name, key in keys.items() if name in self._drawn}
            for heading, keys in self._legend.items()
            if self._drawn & keys.keys()
        }
        return Map(
            WIDTH, self._layout.height, pipes, sheets, shown, legend, bar, self._crowding, self._weight
        )

    def pipes(self, sizes: Sequence[str | None]) -> list[Layer]:
        design = self._design
        groups: dict[tuple[bool, str | None], list[Route]] = defaultdict(list)
        for pipe, size, route in zip(design.problem.pipes, sizes, self._layout.routes, strict=True):
            groups[size is not None and size != pipe.existing, size].append(route)
        new, others = [], []
        for size, share in self._shares.items():
            name = f"{size} ({stated(design.bore(size), 5)})"
            new += self._layer(self._pipe_heading, name, symbols.new_pipe(share), groups[True, size])
        for size, share in self._shares.items():
            name = f"Existing {size} ({stated(design.bore(size), 5)})"
            others += self._layer(self._pipe_heading, name, symbols.existing_pipe(share), groups[False, size])
        others += self._layer(self._pipe_heading, "Not built", symbols.UNBUILT, groups[False, None])
        return others + new

    def case_sheet(self, case: Case, edges: list[float]) -> Sheet:
        problem, layout = self._design.problem, self._layout
        routes = {pipe.id: route for pipe, route in zip(problem.pipes, layout.routes, strict=True)}
        closed = [(_middle(routes[pipe]),) for pipe in case.stated.closed_pipes]
        failing = [route for pipe, route in routes.items() if pipe in case.failing_pipes]
        sheet = Sheet(case.name, pins=list(self._pins(case)))
        sheet.under = self._layer("Marks", "Pipe breaks a limit", symbols.FAILING_PIPE, failing, bold=True)
        sheet.dots, sheet.over = self._nodes(case, edges)
        sheet.over += self._layer("Marks", "Closed pipe", symbols.CLOSED, closed, bold=True)
        critical = self._design.result.critical
        named = []
        if critical and critical.load_case == case.name:
            named = [self._design.node_index[critical.node]]
            sheet.pins.append(self._pin("critical", named[0]))
        sources = [index for index, node in enumerate(problem.nodes) if node.pressure is not None]
        named += sources if len(sources) <= _MOST_SOURCES_NAMED else []
        lettering = self._lettering()
        labels = [lettering.beside(problem.nodes[i].id, layout.nodes[i], 16, always=True) for i in named]
        if self._is_small:
            labels += self._size_labels(lettering, self._design.sizes, range(len(problem.pipes)))
            rest = (index for index in range(len(problem.nodes)) if index not in named)
            labels += [lettering.beside(problem.nodes[i].id, layout.nodes[i], 10) for i in rest]
        sheet.labels = [label for label in labels if label]
        return sheet

    def changes_sheet(self, sizes: Sequence[str | None], changed: list[int]) -> Sheet:
        routes = [self._layout.routes[index] for index in changed]
        bold = len(routes) <= _MOST_LABELLED
        sheet = Sheet(
            under=self._layer("Marks", "Differs between the designs", symbols.CHANGED, routes, bold)
        )
        sheet.pins = list(self._pins(self._design.cases[0]))
        if self._is_small:
            joints = symbols.JOINT.scaled(self._weight)
            sheet.dots = [Layer("", joints, joints.path([(node,) for node in self._layout.nodes]))]
            sheet.labels = [label for label in self._size_labels(self._lettering(), sizes, changed) if label]
        return sheet

    def _nodes(self, case: Case, edges: list[float]) -> tuple[list[Layer], list[Layer]]:
        """Those that hold, and those that fail."""
        bands: list[list[Route]] = [[] for _ in range(len(edges) + 1)]
        failing, unsupplied = [], []
        for node, at, margin in zip(
            self._design.problem.nodes, self._layout.nodes, case.margins, strict=True
        ):
            if node.id in case.failing_nodes:
                failing.append((at, -(margin or 0)))
            elif margin is not None:
                bands[bisect_right(edges, margin)].append((at,))
            elif node.pressure is None:
                unsupplied.append((at,))
        bounds = [stated(edge) for edge in (0, *edges)]
        names = [f"{low} to {high}" for low, high in pairwise(bounds)] + [f"{bounds[-1]} or more"]
        layers: list[Layer] = []
        for band, name in enumerate(names):
            symbol = symbols.margin_dot(band)
            layers[:0] = self._layer(self._margin_heading, name, symbol, bands[band])  # the tightest on top
        layers += self._layer("Marks", "No pressure", symbols.UNSUPPLIED, unsupplied)
        return layers, self._failures(failing)

    def _failures(self, nodes: list[tuple[complex, float]]) -> list[Layer]:
        """Given each node's shortfall. Where many fail, those that nearly hold are told from the rest."""
        slight = round_step(self._worst_shortfall / 5) if len(nodes) > _FEW_FAILURES else 0.0
        near = [(at,) for at, shortfall in nodes if 0 < shortfall <= slight]
        far = [(at,) for at, shortfall in nodes if not 0 < shortfall <= slight]
        name = f"Short by up to {stated(slight)} {self._design.units.pressure}"
        bold = len(nodes) <= _MOST_LABELLED  # a few must stand out, and thousands must not bury the map
        worse = self._layer("Marks", "Node breaks a limit", symbols.FAILING_NODE, far, bold=bold)
        return self._layer("Marks", name, symbols.NEARLY_MET, near, bold=bold) + worse

    def _pins(self, case: Case) -> Iterator[Pin]:
        closed = set(case.stated.closed_sources)
        for index, (node, demand) in enumerate(zip(self._design.problem.nodes, case.demands, strict=True)):
            if node.id in closed:
                yield self._pin("closed source", index)
            elif node.pressure is not None:
                yield self._pin("source", index)
            elif demand and demand < 0:
                yield self._pin("flow source", index)

    def _pin(self, kind: PinKind, node: int) -> Pin:
        self._legend["Marks"][_PIN_NAMES[kind]] = kind
        self._drawn.add(_PIN_NAMES[kind])
        return Pin(kind, self._layout.nodes[node])

    def _layer(
        self, heading: str, name: str, symbol: Symbol, routes: Sequence[Route], bold: bool = False
    ) -> list[Layer]:
        """One layer with its entry in the legend or, with nothing to draw, neither."""
        self._legend[heading][name] = symbol  # keeps its place, in case another sheet draws it
        if not routes:
            return []
        self._drawn.add(name)
        scale = self._weight * self._crowding ** (0.35 if bold else 0.85 if symbol.shape == "line" else 1)
        return [Layer(name, symbol.scaled(scale), symbol.path(routes))]

    def _lettering(self) -> Lettering:
        lettering = Lettering(self._layout, self._weight)
        for node in self._layout.nodes if self._is_small else ():
            lettering.keep_clear(node)
        return lettering

    def _size_labels(
        self, lettering: Lettering, sizes: Sequence[str | None], pipes: Sequence[int]
    ) -> list[Label | None]:
        return [
            lettering.along(size, self._layout.routes[index], 3 + 4 * self._shares[size])
            for index in pipes
            if (size := sizes[index]) and size != self._design.problem.pipes[index].existing
        ]


def _middle(route: Route) -> complex:
    return (route[len(route) // 2 - 1] + route[len(route) // 2]) / 2
