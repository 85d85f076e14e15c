"""One round of a planner's repairs to a design that breaks its limits."""

from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.constraints import velocity_limit
from comoga.hydraulics.drops import Physics
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Flags, starts
from comoga.network.genome import NO_GENE
from comoga.network.network import Network
from comoga.search.paper.devices import floors_pa
from comoga.search.paper.directions import Directions, directions_of


def widened(physics: Physics, design: NDArray[np.uint8], solutions: Solutions) -> NDArray[np.uint8]:
    """Widens pipes that are too fast, the steepest on the way to each low node, and too narrow feeds."""
    network, genome = physics.network, physics.network.genome
    can_widen = genome.pipe_values(design) < genome.menu_lengths[genome.pipe_menu] - 1
    too_fast = solutions.velocities[0, :, : len(network.start)] > velocity_limit(network)
    too_narrow = np.asarray(too_fast.any(axis=0))
    for index, case in enumerate(network.cases):
        floors = floors_pa(physics, case, solutions.flows[0, index])
        is_low = solutions.pressures[0, index] * network.scales.pressure_pa < floors
        needs_relief = too_fast[index] & ~can_widen
        if is_low.any() or needs_relief.any():
            directions = directions_of(physics, solutions, index)
            is_low[directions.outlet[needs_relief]] = True
            too_narrow[_steepest(network, directions, can_widen & case.is_open, is_low)] = True
    repaired = design.copy()
    repaired[np.unique(genome.pipe_gene[too_narrow & can_widen])] += 1
    if network.problem.limits.upstream_rule:
        meet_upstream_rule(network, directions_of(physics, solutions, 0), repaired)
    return repaired


def _steepest(network: Network, directions: Directions, can_widen: Flags, is_low: Flags) -> list[int]:
    """For each low node, the steepest pipe upstream, by gradient × the share of its supply that passes it.

    An optional pipe, built or not, counts in full at its lower end, since it could take the flow over.
    """
    drops = np.nan_to_num(directions.potential[directions.inlet] - directions.potential[directions.outlet])
    gradients = (can_widen * np.abs(drops) / np.maximum(network.length_m, 1e-9)).tolist()
    steepest = [(0.0, -1)] * len(is_low)
    lower_end = np.where(drops >= 0, directions.outlet, directions.inlet).tolist()
    for pipe in np.flatnonzero(network.genome.may_be_unbuilt).tolist():
        steepest[lower_end[pipe]] = max(steepest[lower_end[pipe]], (gradients[pipe], pipe))
    flowing = np.flatnonzero(directions.flows_m3_s)
    flowing = flowing[np.argsort(-directions.potential[directions.inlet[flowing]], kind="stable")]
    inflows = np.bincount(directions.outlet, directions.flows_m3_s, len(is_low))
    shares = (directions.flows_m3_s[flowing] / inflows[directions.outlet[flowing]]).tolist()
    inlet, outlet = directions.inlet.tolist(), directions.outlet.tolist()
    for pipe, share in zip(flowing.tolist(), shares, strict=True):
        gradient, culprit = max(steepest[inlet[pipe]], (gradients[pipe], pipe))
        steepest[outlet[pipe]] = max(steepest[outlet[pipe]], (share * gradient, culprit))
    return [steepest[node][1] for node in np.flatnonzero(is_low).tolist() if steepest[node][0] > 0]


def meet_upstream_rule(network: Network, directions: Directions, design: NDArray[np.uint8]) -> None:
    """From the far ends up, widens each node's main feed; a pipe whose feed cannot follow is narrowed."""
    genome, inlet, outlet = network.genome, directions.inlet, directions.outlet
    menu_bores, is_flowing = network.bore_m[genome.menus], directions.flows_m3_s > 0
    is_ruled = network.under_upstream_rule & is_flowing
    by_outlet = np.lexsort((-directions.flows_m3_s, outlet))
    by_outlet = by_outlet[is_flowing[by_outlet]]
    firsts = starts(np.bincount(outlet[by_outlet], minlength=len(directions.potential)))
    by_gene = np.argsort(genome.pipe_gene, kind="stable")
    gene_firsts = np.searchsorted(genome.pipe_gene[by_gene], np.arange(len(design) + 1))
    genes, menus = genome.pipe_gene, genome.pipe_menu

    def value(pipe: int) -> int:
        return 0 if genes[pipe] == NO_GENE else int(design[genes[pipe]])

    bores, widest_feed = network.bore_m[genome.pipe_sizes(design)], np.zeros(len(directions.potential))
    np.maximum.at(widest_feed, outlet[is_flowing], bores[is_flowing])
    too_wide = np.flatnonzero(is_ruled & (bores > widest_feed[inlet]))
    waiting = sorted(zip(directions.potential[inlet[too_wide]].tolist(), too_wide.tolist(), strict=True))
    while waiting:
        pipe = heappop(waiting)[1]
        bore, feeds = (
            menu_bores[menus[pipe], value(pipe)],
            by_outlet[firsts[inlet[pipe]] : firsts[inlet[pipe] + 1]],
        )
        is_kept = genome.menus[menus[pipe], value(pipe)] == genome.existing[pipe]
        if is_kept or not len(feeds) or any(menu_bores[menus[feed], value(feed)] >= bore for feed in feeds):
            continue
        able = next((feed for feed in feeds if menu_bores[menus[feed], -1] >= bore), None)
        if able is not None:
            design[genes[able]] = np.searchsorted(menu_bores[menus[able]], bore)
            # The feed, and the rest of its group, may now be too wide in turn.
            for widened_pipe in by_gene[gene_firsts[genes[able]] : gene_firsts[genes[able] + 1]].tolist():
                if is_ruled[widened_pipe]:
                    heappush(waiting, (directions.potential[inlet[widened_pipe]], widened_pipe))
        elif value(pipe) > 0:
            design[genes[pipe]] -= 1
