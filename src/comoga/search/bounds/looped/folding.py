"""A flow that meets every demand, and dead ends folded into the nodes that they hang from."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from comoga.jit.arrays import Floats, Indices, indices
from comoga.search.bounds.looped.carrying import DEAREST, NEVER, carry_back, row_scratch
from comoga.search.bounds.looped.links import Links
from comoga.search.bounds.looped.steps import FlowRange, level_needed, steps_of


@dataclass(frozen=True)
class Core:
    """What is left without the dead ends."""

    touching: dict[int, dict[int, int]]
    """At each node, the node that each of its links leads to."""
    flows: Floats
    """By link: flows that meet every demand, and are exactly 0 in the links that close loops."""
    levels: int
    hanging: dict[int, Indices]
    """At each node, the least cost of its dead ends by its level. That is `NEVER` below its own limit."""
    unserved: int | None
    """A node that cannot be served, whatever is done outside its dead end."""


def core_of(links: Links, levels: int) -> Core:
    touching, flows = _spanning_flows(links)
    folded = _strip_dead_ends(touching, links.supply)
    chosen, parents, children = indices(folded).reshape(-1, 3).T
    is_along = links.table["start"][chosen] == parents
    outward, noise = np.where(is_along, flows[chosen], -flows[chosen]), links.no_flow
    way = indices(np.sign(outward) * (np.abs(outward) > noise))
    least = np.maximum(np.abs(outward) - noise, 0)
    steps = steps_of(links, chosen, is_along, FlowRange(way, least, np.full(len(way), np.inf)), levels)
    costs, rows = links.costs[chosen], row_scratch(levels, links.costs.shape[1])
    floors = level_needed(links.nodes, links.nodes["floor"], levels)
    floors[links.supply] = 0
    hanging: dict[int, Indices] = {}
    neediest, unserved = list(range(len(floors))), None

    def table_of(node: int) -> Indices:
        if node in hanging:
            return hanging.pop(node)
        table = np.zeros(levels, np.int32)
        table[: floors[node]] = NEVER
        return table

    for place, (parent, child) in enumerate(zip(parents.tolist(), children.tolist(), strict=True)):
        rows[levels : 2 * levels] = table_of(child)
        at = carry_back(steps, costs, place, rows, levels)
        carried, before = np.minimum.accumulate(rows[at : at + levels]), table_of(parent)
        if np.count_nonzero(carried > DEAREST) > np.count_nonzero(before > DEAREST):
            neediest[parent] = neediest[child]
        if unserved is None and carried[-1] > DEAREST:
            unserved = neediest[child]
        hanging[parent] = np.minimum(before + carried, NEVER)
    hanging = {node: table_of(node) for node in touching}
    if unserved is None:
        unserved = next((neediest[node] for node, table in hanging.items() if table[-1] > DEAREST), None)
    return Core(touching, flows, levels, hanging, unserved)


def _spanning_flows(links: Links) -> tuple[dict[int, dict[int, int]], Floats]:
    """The links at each node that the supply reaches, and the flows in a tree that spans those nodes.

    Links that may be left out are kept out of the tree where they can be, which puts 0 on their lattices.
    """
    starts, ends = links.table["start"].tolist(), links.table["end"].tolist()
    touching: list[dict[int, int]] = [{} for _ in range(len(links.nodes))]
    for link, (start, end) in enumerate(zip(starts, ends, strict=True)):
        touching[start][link], touching[end][link] = end, start
    is_doubtful = (links.table["may_block"] & ~links.table["holds"]).tolist()
    feeds: dict[int, tuple[int, int]] = {}
    offers = (deque([(links.supply, -1, links.supply)]), deque[tuple[int, int, int]]())
    while offers[0] or offers[1]:
        parent, link, node = (offers[0] or offers[1]).popleft()
        if node not in feeds:
            feeds[node] = parent, link
            for onward, other in touching[node].items():
                offers[is_doubtful[onward]].append((node, onward, other))
    loads, flows = links.nodes["demand"].tolist(), np.zeros(len(starts))
    for node, (parent, link) in list(feeds.items())[:0:-1]:
        flows[link] = loads[node] if ends[link] == node else -loads[node]
        loads[parent] += loads[node]
    return {node: touching[node] for node in feeds}, flows


def _strip_dead_ends(touching: dict[int, dict[int, int]], supply: int) -> list[tuple[int, int, int]]:
    """Takes them out of `touching`. Returns each link, parent and child, from the tips inwards."""
    tips, stripped = [node for node, at in touching.items() if len(at) == 1 and node != supply], []
    while tips:
        child = tips.pop()
        link, parent = touching.pop(child).popitem()
        del touching[parent][link]
        stripped.append((link, parent, child))
        if len(touching[parent]) == 1 and parent != supply:
            tips.append(parent)
    return stripped
