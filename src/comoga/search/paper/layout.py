"""Where a planner starts: keep what is in the ground, and build only the routes that supply needs."""

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Flags
from comoga.network.network import Case, Network
from comoga.search.forest import grow_forests, topology_of


def first_layout(network: Network) -> tuple[NDArray[np.uint8], Flags]:
    """A design with the pipes to be laid, and every regulator, at their widest, and which genes those are."""
    genome = network.genome
    values = np.arange(network.gene_costs.shape[1])
    is_free = (network.gene_costs == 0) & (values < genome.cardinalities[:, None])
    # A valve of no length costs nothing in any size, but is sized like the pipes beside it.
    to_lay = np.asarray(~is_free.any(axis=1) | (is_free.sum(axis=1) == genome.cardinalities))
    to_lay[genome.pipe_genes :] = True
    is_missing = genome.may_be_unbuilt
    for case in network.cases if is_missing.any() else ():
        to_lay[genome.pipe_gene[_missing_links(network, case, is_missing)]] = True
        is_missing &= ~np.append(to_lay, True)[genome.pipe_gene]
    widest_free = (is_free * values).max(axis=1)
    return np.where(to_lay, genome.widest, widest_free).astype(np.uint8), to_lay


def _missing_links(network: Network, case: Case, is_missing: Flags) -> list[int]:
    """The missing pipes on the way to a demand, in the forest with the least length of missing pipe."""
    topology = topology_of(network)
    shortness = np.where(is_missing, 1 / (network.length_m + 1), 2.0)
    weights = np.append(np.where(case.is_open, shortness, -1.0), np.where(case.device_is_open, 1.0, -1.0))
    (feed,), (order,) = grow_forests(topology, ~np.isnan(case.source_pa[None]), weights[None])
    needed, links = set(np.flatnonzero(case.demand_m3_s).tolist()), []
    for node in order[::-1].tolist():
        if node in needed and (link := int(feed[node])) >= 0:
            needed.add(int(topology.start[link] + topology.end[link]) - node)
            links.append(link)
    return [link for link in links if link < len(is_missing) and is_missing[link]]
