"""What a node takes or gives in a load case, and what feeds it."""

from collections.abc import Iterable, Sequence

from comoga.network.graphs import Vertex, reach


def case_demand(node: str, demand: float | None, factor: float, listed: dict[str, float]) -> float:
    """A node's demand in a load case: the listed one, or its own, scaled unless it is a supply."""
    own = demand or 0.0
    return listed.get(node, own * factor if own > 0 else own)


def fed_by_injection_alone(
    sources: Iterable[Vertex], injections: Iterable[Vertex], arcs: Sequence[tuple[Vertex, Vertex]]
) -> set[Vertex]:
    """The nodes that only injected gas reaches. They take their pressure from the network that they feed."""
    return reach(injections, arcs) - reach(sources, arcs)
