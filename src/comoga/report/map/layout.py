"""Where each node and pipe goes on the page. A point is a complex number, with y down."""

from collections import defaultdict, deque
from dataclasses import dataclass
from itertools import pairwise
from math import cos, radians
from statistics import median, quantiles

import numpy as np

from comoga.network.ground import known_system
from comoga.network.problem import Problem
from comoga.report.numbers import counted

WIDTH = 960
_HEIGHTS = (400, 680)
_BORDER = 44
_PARALLEL_GAP = 9.0
_GOLDEN_TURN = complex(np.exp(2.39996j))  # successive turns never point the same way

Route = tuple[complex, ...]


@dataclass(frozen=True)
class Layout:
    height: int
    nodes: list[complex]
    routes: list[Route]
    """Each pipe's, from its "from" node to its "to" node."""
    device_routes: list[Route]
    length_per_pixel: float | None
    """In the problem's unit of length, if the drawing is to scale."""
    unplaced: int
    """How many nodes the problem gives no place."""

    @property
    def is_schematic(self) -> bool:
        return _too_few_placed(self.unplaced, len(self.nodes))

    @property
    def note(self) -> str:
        """What to tell the reader where the drawing is not the problem's own."""
        if self.is_schematic:
            return "Schematic: the problem lacks coordinates."
        guessed = counted(self.unplaced, "node")
        return f"Drawn beside their neighbours, for lack of coordinates: {guessed}." if self.unplaced else ""


def layout_of(problem: Problem) -> Layout:
    position = {node.id: index for index, node in enumerate(problem.nodes)}
    ends = [(position[link.start], position[link.end]) for link in (*problem.pipes, *problem.devices)]
    known, routes = _stated_places(problem, ends)
    unplaced = len(problem.nodes) - len(known)
    if _too_few_placed(unplaced, len(problem.nodes)):
        nodes, routes = _schematic(problem, ends), [() for _ in ends]
    else:
        nodes = _with_unplaced_nodes(known, ends, len(problem.nodes))
    height, nodes, routes = _fitted_to_page(nodes, routes)
    scale = None if unplaced else _scale(problem, nodes, routes, ends)
    routes, pipes = _straight_where_unrouted(nodes, routes, ends), len(problem.pipes)
    return Layout(height, nodes, routes[:pipes], routes[pipes:], scale, unplaced)


def length_of(route: Route) -> float:
    return sum(abs(b - a) for a, b in pairwise(route))


def longest_leg(route: Route) -> tuple[complex, complex]:
    """The ends of the route's longest straight part, where its label or symbol goes."""
    return max(pairwise(route), key=lambda leg: abs(leg[1] - leg[0]))


def middle_of(route: Route) -> complex:
    return sum(longest_leg(route)) / 2


def _too_few_placed(unplaced: int, nodes: int) -> bool:
    return 2 * unplaced > nodes


def _stated_places(problem: Problem, ends: list[tuple[int, int]]) -> tuple[dict[int, complex], list[Route]]:
    """The places that the problem gives, by the nodes' own coordinates or by the ends of their pipes."""
    routes = [tuple(complex(x, -y) for x, y in pipe.geometry or ()) for pipe in problem.pipes]
    routes += [()] * len(problem.devices)
    known = {
        index: complex(node.x, -node.y)
        for index, node in enumerate(problem.nodes)
        if node.x is not None and node.y is not None
    }
    for (start, end), route in zip(ends, routes, strict=True):
        if route:
            known.setdefault(start, route[0])
            known.setdefault(end, route[-1])
    if len(set(known.values())) < 2:  # such as a column of zeros
        return {}, routes
    system = known_system(problem.crs)
    if not (system and system.is_geographic):
        return known, routes
    squeeze = cos(radians(median(point.imag for point in known.values())))

    def projected(point: complex) -> complex:
        return complex(point.real * squeeze, point.imag)

    return {i: projected(point) for i, point in known.items()}, [tuple(map(projected, r)) for r in routes]


def _schematic(problem: Problem, ends: list[tuple[int, int]]) -> list[complex]:
    from comoga.report.map.schematic import lay_out

    pairs = np.array(ends, dtype=np.intp).reshape(-1, 2)
    lengths = np.array([pipe.length for pipe in problem.pipes] + [0.0] * len(problem.devices))
    places = lay_out(len(problem.nodes), pairs[:, 0], pairs[:, 1], lengths)
    source = next((index for index, node in enumerate(problem.nodes) if node.pressure is not None), 0)
    return [complex(place) for place in (-places if places[source].real > 0 else places)]  # fed from the left


def _with_unplaced_nodes(known: dict[int, complex], ends: list[tuple[int, int]], count: int) -> list[complex]:
    """A node without a place goes between its placed neighbours, or next to the only one."""
    places = dict(known)
    neighbours = defaultdict(list)
    for start, end in ends:
        neighbours[start].append(end)
        neighbours[end].append(start)
    spans = [abs(known[a] - known[b]) for a, b in ends if a in known and b in known and known[a] != known[b]]
    first = next(iter(known.values()))
    step = complex(median(spans) / 2 if spans else max(abs(point - first) for point in known.values()) / 10)
    frontier = deque(known)
    while frontier:
        for node in neighbours[frontier.popleft()]:
            if node not in places:
                around = {places[other] for other in neighbours[node] if other in places}
                step *= _GOLDEN_TURN
                places[node] = sum(around) / len(around) + (step if len(around) == 1 else step / 4)
                frontier.append(node)
    return [places.get(node, first + 2 * step * _GOLDEN_TURN**node) for node in range(count)]


def _fitted_to_page(nodes: list[complex], routes: list[Route]) -> tuple[int, list[complex], list[Route]]:
    points = np.array([*nodes, *(point for route in routes for point in route)])
    low = complex(points.real.min(), points.imag.min())
    span = complex(points.real.max(), points.imag.max()) - low
    scale = 1 / max(span.real / (WIDTH - 2 * _BORDER), span.imag / (_HEIGHTS[1] - 2 * _BORDER), 1e-300)
    height = max(_HEIGHTS[0], round(span.imag * scale) + 2 * _BORDER)

    def fit(point: complex) -> complex:
        return (point - low - span / 2) * scale + complex(WIDTH, height) / 2

    return height, [fit(point) for point in nodes], [tuple(map(fit, route)) for route in routes]


def _scale(
    problem: Problem, nodes: list[complex], routes: list[Route], ends: list[tuple[int, int]]
) -> float | None:
    """Coordinates may be in any unit, or a mere sketch. They are to scale if the pipes' lengths agree."""
    drawn = (length_of(route or (nodes[a], nodes[b])) for route, (a, b) in zip(routes, ends, strict=True))
    ratios = [
        pipe.length / pixels for pipe, pixels in zip(problem.pipes, drawn, strict=False) if pixels > 1e-6
    ]
    if len(ratios) < 2:
        return None
    lower, middle, upper = quantiles(ratios, n=4)
    return middle if lower > 1e-12 and upper < 1.15 * lower else None


def _straight_where_unrouted(
    nodes: list[complex], routes: list[Route], ends: list[tuple[int, int]]
) -> list[Route]:
    """Pipes between the same two nodes run side by side, so that none hides another."""
    seen: dict[tuple[int, int], int] = defaultdict(int)
    drawn = []
    for route, (start, end) in zip(routes, ends, strict=True):
        pair = (min(start, end), max(start, end))
        rank = seen[pair]
        seen[pair] += 1
        a, b = nodes[pair[0]], nodes[pair[1]]
        if not route and rank and a != b:
            side = (rank + 1) // 2 * (-1) ** rank
            aside = 1j * (b - a) * side * min(_PARALLEL_GAP / abs(b - a), 0.2)
            route = (a, a + (b - a) * 0.15 + aside, b - (b - a) * 0.15 + aside, b)
        route = route or (a, b)
        is_reversed = abs(route[-1] - nodes[start]) < abs(route[0] - nodes[start])
        drawn.append(route[::-1] if is_reversed else route)
    return drawn
