"""A map on which nodes or pipes are coloured by any value, such as spare capacity."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from comoga.network.problem import Problem
from comoga.report.map import symbols
from comoga.report.map.bands import Bands, quantile_edges
from comoga.report.map.drawing import MARKS, CaseLayers, Layer, Map, MapBuilder
from comoga.report.map.layout import Layout, Route
from comoga.report.map.symbols import Symbol
from comoga.report.numbers import rounded


@dataclass(frozen=True)
class Colouring:
    """Values by id, and the legend's heading for them. An id that is left out is drawn plain."""

    heading: str
    values: Mapping[str, float | None]
    low_is_worst: bool = True
    """The worst values are drawn darkest and largest."""
    edges: Sequence[float] | None = None
    """Where one band ends and the next begins. By default, each band holds about a fifth of the values."""
    none_means: str = "No value"
    """The legend's name for the ids whose value is `None`."""
    text: Callable[[float], str] = rounded
    """How a node's label gives its value."""


def value_map(
    problem: Problem,
    layout: Layout,
    *,
    nodes: Colouring | None = None,
    pipes: Colouring | None = None,
    unbuilt: Collection[str] = (),
    failing_nodes: Collection[str] = (),
    failing_pipes: Collection[str] = (),
) -> Map:
    """`unbuilt` holds the pipes and regulators that the design leaves out. Failing ones are red."""
    builder = MapBuilder(problem, layout, unbuilt)
    routes = {pipe.id: route for pipe, route in zip(problem.pipes, layout.routes, strict=True)}
    points: dict[str, Route] = {node.id: (at,) for node, at in zip(problem.nodes, layout.nodes, strict=True)}
    built = {name: route for name, route in routes.items() if name not in unbuilt}
    plain = [route for name, route in built.items() if pipes is None or name not in pipes.values]
    mark = partial(builder.layer, MARKS)
    lines = mark("Not built", symbols.UNBUILT, [routes[name] for name in unbuilt if name in routes])
    lines += mark("Other pipe" if pipes else "Pipe", symbols.PLAIN_PIPE, plain)
    case = CaseLayers(
        pins=builder.equipment(devices=dict.fromkeys(unbuilt, "absent")),
        labels=builder.id_labels(_texts(nodes)),
    )
    if pipes:
        lines += _coloured(builder, pipes, built, symbols.value_pipe, symbols.existing_pipe(0.3))
    case.dots = builder.joints() if builder.is_small else []
    if nodes:
        case.dots += _coloured(builder, nodes, points, symbols.value_dot, symbols.UNSUPPLIED)
    case.under = mark("Pipe breaks a limit", symbols.FAILING_PIPE, [routes[name] for name in failing_pipes])
    case.over = mark("Node breaks a limit", symbols.FAILING_NODE, [points[name] for name in failing_nodes])
    return builder.finish(lines, [case])


def _texts(colouring: Colouring | None) -> dict[str, str]:
    if colouring is None:
        return {}
    return {name: colouring.text(value) for name, value in colouring.values.items() if value is not None}


def _coloured(
    builder: MapBuilder,
    colouring: Colouring,
    routes: Mapping[str, Route],
    symbol: Callable[[float], Symbol],
    symbol_for_none: Symbol,
) -> list[Layer]:
    values = [(routes[name], value) for name, value in colouring.values.items() if name in routes]
    known = [(route, value) for route, value in values if value is not None]
    edges = quantile_edges([value for _, value in known]) if colouring.edges is None else colouring.edges
    layers = Bands(colouring.heading, edges, low_is_worst=colouring.low_is_worst).layers(
        builder, symbol, known
    )
    without = [route for route, value in values if value is None]
    return builder.layer(colouring.heading, colouring.none_means, symbol_for_none, without) + layers
