"""Where a planner starts: keep what is in the ground, and build only the routes that supply needs."""

from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Flags
from comoga.network.network import Case, Network


def first_layout(network: Network) -> tuple[NDArray[np.uint8], Flags]:
    """A design with the pipes to be laid at their widest, and which of its genes are those pipes."""
    genome = network.genome
    values = np.arange(network.gene_costs.shape[1])
    is_free = (network.gene_costs == 0) & (values < genome.cardinalities[:, None])
    to_lay = ~np.asarray(is_free.any(axis=1))
    is_missing = genome.may_be_unbuilt
    for case in network.cases if is_missing.any() else ():
        to_lay[genome.pipe_gene[_missing_links(network, case, is_missing)]] = True
        is_missing &= ~np.append(to_lay, True)[genome.pipe_gene]
    widest_free = (is_free * values).max(axis=1)
    return np.where(to_lay, genome.widest, widest_free).astype(np.uint8), to_lay


def _missing_links(network: Network, case: Case, is_missing: Flags) -> list[int]:
    """The missing pipes on the way to each demand that needs the least length of them."""
    exits: list[list[tuple[int, int]]] = [[] for _ in network.elevation_m]
    start, end = network.start.tolist(), network.end.tolist()
    for pipe in np.flatnonzero(case.is_open).tolist():
        exits[start[pipe]].append((end[pipe], pipe))
        exits[end[pipe]].append((start[pipe], pipe))
    # A metre more for each, so that a missing pipe of no length is still a last resort.
    tolls = ((network.length_m + 1) * is_missing).tolist()
    feeds: dict[int, int] = {}
    frontier = [(0.0, source, -1) for source in case.sources.tolist()]
    while frontier:
        toll, node, feed = heappop(frontier)
        if node not in feeds:
            feeds[node] = feed
            for neighbour, pipe in exits[node]:
                heappush(frontier, (toll + tolls[pipe], neighbour, pipe))
    needed = set(np.flatnonzero(case.demand_m3_s).tolist())
    links = []
    for node, feed in reversed(feeds.items()):
        if node in needed and feed >= 0 and np.isnan(case.source_pa[node]):
            needed.add(start[feed] + end[feed] - node)
            links.append(feed)
    return [pipe for pipe in links if is_missing[pipe]]
