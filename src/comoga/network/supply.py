"""Demand that no pressure source can reach, whatever the design."""

from collections import defaultdict
from collections.abc import Iterator

from comoga.errors import Location, quoted
from comoga.network.draft import Draft, Item

_MOST_NODES_NAMED = 10


def supply_faults(draft: Draft) -> Iterator[tuple[Location, str]]:
    sources = [node["id"] for node in draft.nodes if "pressure" in node]
    if not sources:
        yield ("nodes",), 'none is a pressure source. Give the node that feeds the network a "pressure"'
        return
    neighbours: dict[str, list[tuple[str, str | None]]] = defaultdict(list)
    for pipe in draft.pipes:
        neighbours[pipe["from"]].append((pipe["to"], pipe.get("id")))
        neighbours[pipe["to"]].append((pipe["from"], pipe.get("id")))
    for index, case in enumerate(draft.load_cases or [{}]):
        closed_sources = set(case.get("closed_sources", ()))
        reached = _reach(set(sources) - closed_sources, neighbours, set(case.get("closed_pipes", ())))
        cut_off = [
            (position, node["id"])
            for position, node in enumerate(draft.nodes)
            if node["id"] not in reached and node["id"] not in closed_sources and _has_flow(node, case)
        ]
        if not draft.load_cases:
            for position, _ in cut_off:
                yield ("nodes", position), "has a demand, but no path to a pressure source"
        elif cut_off:
            names = ", ".join(quoted(name) for _, name in cut_off[:_MOST_NODES_NAMED])
            more = len(cut_off) - _MOST_NODES_NAMED
            listed = f"{names} and {more:,} more nodes" if more > 0 else names
            yield ("load_cases", index), f"the demand at {listed} has no path to an open pressure source"
        elif not reached:
            yield ("load_cases", index, "closed_sources"), "closes every pressure source"


def _reach(
    sources: set[str], neighbours: dict[str, list[tuple[str, str | None]]], closed_pipes: set[str]
) -> set[str]:
    reached, frontier = set(sources), list(sources)
    while frontier:
        for node, pipe in neighbours[frontier.pop()]:
            if node not in reached and pipe not in closed_pipes:
                reached.add(node)
                frontier.append(node)
    return reached


def _has_flow(node: Item, case: Item) -> bool:
    return bool(
        case_demand(node["id"], node.get("demand"), case.get("demand_factor", 1), case.get("demands", {}))
    )


def case_demand(node: str, demand: float | None, factor: float, listed: dict[str, float]) -> float:
    """A node's demand in a load case: the listed one, or its own, scaled unless it is a supply."""
    own = demand or 0.0
    return listed.get(node, own * factor if own > 0 else own)
