"""The map of a design: its sizes, and its pressures, flows and broken limits in each load case."""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial

from comoga.report.design import Case, Design
from comoga.report.map import symbols
from comoga.report.map.bands import Bands, even_edges, margin_edges
from comoga.report.map.drawing import MARKS, MOST_LABELLED, CaseLayers, Layer, Map, MapBuilder, Pin, PinState
from comoga.report.map.labels import Label, LabelPlacer
from comoga.report.map.layout import Route, longest_leg, middle_of
from comoga.report.map.size_layers import SizeLayers
from comoga.report.numbers import fixed, round_step, stated
from comoga.results.result import DeviceDuty, DeviceState

_FEW_FAILURES = 10
_MOST_ARROWS = 400  # pipes; on a larger map the arrows appear on zooming in
_SHORTEST_WITH_ARROW = 22  # pixels
_ARROW = (4.5 + 0j, -3.5 + 3.5j, -3.5 - 3.5j)  # pointing right
_PIN_STATES: dict[DeviceState, PinState] = {"shut": "shut", "closed": "shut", "absent": "absent"}


def design_map(design: Design) -> Map:
    """It opens in the load case with the least margin."""
    return _DesignMap(design).draw()


def flow_directions(case: Case) -> list[int]:
    """For each pipe, 1 if it flows from "from" to "to", -1 if the other way, and 0 if it hardly flows."""
    still = 1e-9 * max((abs(flow or 0) for flow in case.flows), default=0)
    return [0 if flow is None or abs(flow) <= still else 1 if flow > 0 else -1 for flow in case.flows]


class _DesignMap:
    def __init__(self, design: Design) -> None:
        self._design, self._problem, self._layout = design, design.problem, design.layout
        unbuilt = [name for name, size in design.result.sizes.items() if size is None]
        self._builder = MapBuilder(design.problem, design.layout, unbuilt)
        self._sizes = SizeLayers(self._builder, design.sizes)
        self._mark = partial(self._builder.layer, MARKS)
        self._worst_shortfall = max(1e-9, *(-(m or 0) for case in design.cases for m in case.margins))
        self._scales = self._pressure_scales() if design.is_tiered else {0: self._margin_scale()}

    def draw(self) -> Map:
        pipes = self._sizes.design(self._design.sizes)
        cases = [self._case_layers(case) for case in self._design.cases]
        return self._builder.finish(pipes, cases, self._design.governing)

    def _margin_scale(self) -> Bands:
        margins = (margin for case in self._design.cases for margin in case.margins if margin)
        return Bands(
            f"Nodes by pressure margin ({self._design.units.pressure})", margin_edges(margins), lowest=0
        )

    def _pressure_scales(self) -> dict[int, Bands]:
        """A scale for each tier, since one scale would show a whole low-pressure tier in one colour."""
        design = self._design
        pressures: dict[int, list[float]] = defaultdict(list)
        for case in design.cases:
            for node, tier, pressure in zip(
                self._problem.nodes, design.node_tiers, case.pressures, strict=True
            ):
                if pressure is not None and node.pressure is None and node.id not in case.failing["node"]:
                    pressures[tier].append(pressure)
        return {
            tier: Bands(
                f"Tier {tier + 1}: node pressure ({design.units.pressure})", even_edges(pressures[tier])
            )
            for tier in sorted(set(design.node_tiers))
        }

    def _case_layers(self, case: Case) -> CaseLayers:
        pipes = list(zip(self._problem.pipes, self._layout.routes, strict=True))
        shut = set(case.stated.closed_pipes)
        closed = [(middle_of(route),) for pipe, route in pipes if pipe.closed or pipe.id in shut]
        failing = [route for pipe, route in pipes if pipe.id in case.failing["pipe"]]
        criticals = [
            self._design.node_index[critical.node]
            for critical in self._design.criticals.values()
            if critical.load_case == case.name
        ]
        layers = CaseLayers(case.name, pins=self._equipment(case), arrows=self._arrows(case))
        layers.pins += [self._builder.pin(Pin("critical", self._layout.nodes[node])) for node in criticals]
        layers.under = self._mark("Pipe breaks a limit", symbols.FAILING_PIPE, failing, bold=True)
        layers.dots, layers.over = self._nodes(case)
        layers.under += self._outage_failures()
        layers.over += self._mark("Closed pipe", symbols.CLOSED, closed, bold=len(closed) <= MOST_LABELLED)
        layers.labels = [label for label in self._labels(case, criticals) if label]
        return layers

    def _outage_failures(self) -> list[Layer]:
        failing, name = self._design.failing_in_outages, "breaks a limit in an outage"
        pipes, nodes = self._problem.pipes, self._problem.nodes
        routes = [
            route for one, route in zip(pipes, self._layout.routes, strict=True) if one.id in failing["pipe"]
        ]
        points = [
            (at,) for one, at in zip(nodes, self._layout.nodes, strict=True) if one.id in failing["node"]
        ]
        layers = self._mark(f"Pipe {name}", symbols.DOUBTFUL_PIPE, routes)
        return layers + self._mark(f"Node {name}", symbols.DOUBTFUL_NODE, points)

    def _equipment(self, case: Case) -> list[Pin]:
        def states(duties: Iterable[DeviceDuty], failing: set[str | None]) -> dict[str, PinState]:
            return {
                one.id: "failing" if one.id in failing else _PIN_STATES.get(one.state, "") for one in duties
            }

        sources = states(case.source_duties.values(), case.failing["node"])
        sources.update({name: "failing" for name in case.failing["node"] if name})  # an injection has no duty
        sources.update(dict.fromkeys(case.stated.closed_sources, "shut"))
        pins = self._builder.equipment(
            sources, states(case.device_duties.values(), case.failing["regulator"])
        )
        for node, at, demand in zip(self._problem.nodes, self._layout.nodes, case.demands, strict=True):
            if (demand or 0) < 0 <= (node.demand or 0):  # it supplies in this load case only
                pins.append(self._builder.pin(Pin("flow source", at)))
        return pins

    def _nodes(self, case: Case) -> tuple[list[Layer], list[Layer]]:
        """The layers of the nodes that meet their limits, and of those that do not."""
        design = self._design
        values: dict[int, list[tuple[Route, float]]] = defaultdict(list)
        failing, unsupplied = [], []
        for index, (node, at) in enumerate(zip(self._problem.nodes, self._layout.nodes, strict=True)):
            margin, pressure = case.margins[index], case.pressures[index]
            if node.id in case.failing["node"] and node.pressure is None:
                failing.append((at, -(margin or 0)))
            elif margin is not None and pressure is not None:
                values[design.node_tiers[index]].append(((at,), pressure if design.is_tiered else margin))
            elif node.pressure is None:
                unsupplied.append((at,))
        layers: list[Layer] = []
        for tier, scale in self._scales.items():
            symbol = partial(symbols.value_dot, ramp=max(self._scales) - tier)
            layers[:0] = scale.layers(self._builder, symbol, values[tier])
        return layers + self._mark("No pressure", symbols.UNSUPPLIED, unsupplied), self._failures(failing)

    def _failures(self, nodes: list[tuple[complex, float]]) -> list[Layer]:
        """Given each node's shortfall. Where many fail, those that nearly hold are told from the rest."""
        slight = round_step(self._worst_shortfall / 5) if len(nodes) > _FEW_FAILURES else 0.0
        near = [(at,) for at, shortfall in nodes if 0 < shortfall <= slight]
        far = [(at,) for at, shortfall in nodes if not 0 < shortfall <= slight]
        name = f"Out by up to {stated(slight)} {self._design.units.pressure}"
        bold = len(nodes) <= MOST_LABELLED  # a few must stand out, and thousands must not bury the map
        worse = self._mark("Node breaks a limit", symbols.FAILING_NODE, far, bold=bold)
        return self._mark(name, symbols.NEARLY_MET, near, bold=bold) + worse

    def _arrows(self, case: Case) -> str:
        if len(self._layout.routes) > _MOST_ARROWS:
            return ""
        path = []
        for route, direction in zip(self._layout.routes, flow_directions(case), strict=True):
            start, end = longest_leg(route)
            if direction and abs(end - start) >= _SHORTEST_WITH_ARROW:
                turn = direction * (end - start) / abs(end - start)
                corners = ((start + end) / 2 + turn * corner for corner in _ARROW)
                path.append("M" + " ".join(f"{at.real:.1f} {at.imag:.1f}" for at in corners) + "Z")
        return "".join(path)

    def _labels(self, case: Case, criticals: list[int]) -> list[Label | None]:
        """In order of importance: critical nodes, sources, devices, pipes, other nodes."""
        design, builder, placer = self._design, self._builder, self._builder.label_placer()

        def node_label(node: int, is_key: bool) -> Label | None:
            pressure = case.pressures[node]
            lines = [
                self._problem.nodes[node].id,
                "" if pressure is None else fixed(pressure, design.pressure_decimals),
            ]
            return placer.beside(lines, self._layout.nodes[node], 16 if is_key else 9, always=is_key)

        key_nodes = dict.fromkeys([*criticals, *builder.key_nodes()])
        labels = [node_label(node, True) for node in key_nodes] + builder.device_labels(placer)
        if builder.is_small:
            labels += [self._pipe_label(placer, index) for index in range(len(design.sizes))]
            labels += [
                node_label(node, False) for node in range(len(case.pressures)) if node not in key_nodes
            ]
        return labels

    def _pipe_label(self, placer: LabelPlacer, index: int) -> Label | None:
        """Its id and its size or, where there is no room for both, its id."""
        name, size = self._problem.pipes[index].id, self._design.sizes[index]
        both = self._sizes.label(placer, f"{name}: {size}", index, size) if size else None
        return both or self._sizes.label(placer, name, index, size)
