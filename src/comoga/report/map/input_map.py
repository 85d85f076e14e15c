"""The network as it was read, with the places marked that a warning is about."""

from collections.abc import Sequence

from comoga.network.problem import Doubt, Problem
from comoga.report.map import symbols
from comoga.report.map.drawing import MARKS, MOST_LABELLED, CaseLayers, Map, MapBuilder, Pin
from comoga.report.map.layout import Layout, Route, middle_of
from comoga.report.map.size_layers import SizeLayers

_MOST_NUMBERED = 10  # places of one warning; the rest are marked without its number
_NUMBER = -20j  # where `pins.svg` draws a number, from its place


def input_map(problem: Problem, layout: Layout, doubts: Sequence[Doubt]) -> Map:
    """The warnings are numbered from 1, in the order given."""
    builder = MapBuilder(problem, layout)
    existing = [pipe.existing for pipe in problem.pipes]
    to_size = [route for size, route in zip(existing, layout.routes, strict=True) if size is None]
    sizes = SizeLayers(builder, existing)
    pipes = sizes.existing(existing) + builder.layer(
        sizes.heading, "To be sized", symbols.new_pipe(0.35), to_size
    )
    links = (*problem.pipes, *problem.devices)
    routes = {
        one.id: route for one, route in zip(links, (*layout.routes, *layout.device_routes), strict=True)
    }
    points = {node.id: at for node, at in zip(problem.nodes, layout.nodes, strict=True)}
    marked_pipes: dict[str, Route] = {}
    marked_nodes: dict[str, Route] = {}
    numbers: dict[complex, list[str]] = {}
    for number, doubt in enumerate(doubts, 1):
        # A warning may name something that the reader left out, and that has no place.
        its_pipes = {name: routes[name] for name in doubt.pipes if name in routes}
        its_nodes = {name: (points[name],) for name in doubt.nodes if name in points}
        marked_pipes |= its_pipes
        marked_nodes |= its_nodes
        places = [*(at for (at,) in its_nodes.values()), *map(middle_of, its_pipes.values())]
        for at in dict.fromkeys(places[:_MOST_NUMBERED]):
            numbers.setdefault(at, []).append(str(number))
    bold = len(marked_pipes) + len(marked_nodes) <= MOST_LABELLED
    case = CaseLayers(
        dots=builder.joints(), labels=builder.id_labels(keep_clear=[at + _NUMBER for at in numbers])
    )
    case.under = builder.layer(
        MARKS, "Doubtful pipe", symbols.DOUBTFUL_PIPE, [*marked_pipes.values()], bold=bold
    )
    case.under += builder.layer(
        MARKS, "Doubtful node", symbols.DOUBTFUL_NODE, [*marked_nodes.values()], bold=bold
    )
    closed = [(middle_of(routes[pipe.id]),) for pipe in problem.pipes if pipe.closed]
    case.over = builder.layer(MARKS, "Closed pipe", symbols.CLOSED, closed, bold=len(closed) <= MOST_LABELLED)
    case.pins = builder.equipment()
    case.pins += [builder.pin(Pin("number", at, text=",".join(texts[:3]))) for at, texts in numbers.items()]
    return builder.finish(pipes, [case])
