"""Demand that no pressure source can reach, whatever the design."""

from collections.abc import Iterable, Iterator

from comoga.errors import Location, quoted
from comoga.network.faults.draft import Draft, Item
from comoga.network.graphs import reach
from comoga.network.supply import case_demand, fed_by_injection_alone

Arc = tuple[str, str]

_MOST_NODES_NAMED = 10


def supply_faults(draft: Draft) -> Iterator[tuple[Location, str]]:
    sources = [node["id"] for node in draft.nodes if "pressure" in node]
    if not sources:
        yield ("nodes",), 'none is a pressure source. Give the node that feeds the network a "pressure"'
        return
    for index, case in enumerate(draft.load_cases or [{}]):
        closed_sources = set(case.get("closed_sources", ()))
        working = [node for node in draft.nodes if node["id"] not in closed_sources]
        injections = (node["id"] for node in working if _flow(node, case) < 0)
        reached = _supplied(set(sources) - closed_sources, injections, *_open_links(draft, case))
        cut_off = [
            (position, node["id"])
            for position, node in enumerate(draft.nodes)
            if node["id"] not in reached and node["id"] not in closed_sources and _flow(node, case)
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


def _open_links(draft: Draft, case: Item) -> tuple[list[Arc], list[Arc]]:
    """The links in service that pass flow both ways, and those that pass it one way."""
    two_way: list[Arc] = []
    one_way: list[Arc] = []
    for section, links in draft.links.items():
        closed = set(case.get(f"closed_{section}", ()))
        for link in links:
            if link.get("id") not in closed and not link.get("closed"):
                is_one_way = section != "pipes" or link.get("check_valve")
                (one_way if is_one_way else two_way).append((link["from"], link["to"]))
    return two_way, one_way


def _supplied(
    sources: set[str], injections: Iterable[str], two_way: list[Arc], one_way: list[Arc]
) -> set[str]:
    arcs = [*two_way, *[(end, start) for start, end in two_way], *one_way]
    fed = fed_by_injection_alone(sources, injections, arcs) if one_way else set()
    return reach(sources, [*arcs, *((end, start) for start, end in one_way if start in fed)])


def _flow(node: Item, case: Item) -> float:
    return case_demand(node["id"], node.get("demand"), case.get("demand_factor", 1), case.get("demands", {}))
