"""One round of a planner's repairs to a design that breaks its limits."""

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.drops import Physics
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Flags
from comoga.network.genome import NO_GENE
from comoga.network.network import Network
from comoga.search.supply_tree import SupplyTree, supply_tree


def widened(physics: Physics, design: NDArray[np.uint8], solutions: Solutions) -> NDArray[np.uint8]:
    """Widens pipes that are too fast, the steepest on the way to each low node, and too narrow feeds."""
    network, genome = physics.network, physics.network.genome
    can_widen = genome.pipe_values(design) < genome.menu_lengths[genome.pipe_menu] - 1
    too_fast = solutions.velocities[0] > (network.problem.limits.max_velocity or np.inf)
    too_narrow = too_fast.any(axis=0)
    for index, case in enumerate(network.cases):
        is_low = solutions.pressures[0, index] * network.scales.pressure_pa < case.min_pa
        needs_relief = too_fast[index] & ~can_widen
        if is_low.any() or needs_relief.any():
            tree = supply_tree(physics, solutions, index)
            is_low[tree.outlet[needs_relief]] = True
            too_narrow[_steepest(network, tree, can_widen & case.is_open, is_low)] = True
    repaired = design.copy()
    repaired[np.unique(genome.pipe_gene[too_narrow & can_widen])] += 1
    if network.problem.limits.upstream_rule:
        meet_upstream_rule(network, supply_tree(physics, solutions, 0), repaired)
    return repaired


def _steepest(network: Network, tree: SupplyTree, can_widen: Flags, is_low: Flags) -> list[int]:
    """For each low node, the steepest pipe upstream, by gradient × the share of its supply that passes it.

    An optional pipe, built or not, counts in full at its lower end, since it could take the flow over.
    """
    drops = np.nan_to_num(tree.potential[tree.inlet] - tree.potential[tree.outlet])
    gradients = (can_widen * np.abs(drops) / np.maximum(network.length_m, 1e-9)).tolist()
    steepest = [(0.0, -1)] * len(is_low)
    lower_end = np.where(drops >= 0, tree.outlet, tree.inlet).tolist()
    for pipe in np.flatnonzero(network.genome.may_be_unbuilt).tolist():
        steepest[lower_end[pipe]] = max(steepest[lower_end[pipe]], (gradients[pipe], pipe))
    flowing = np.flatnonzero(tree.flows_m3_s)
    flowing = flowing[np.argsort(-tree.potential[tree.inlet[flowing]], kind="stable")]
    inflows = np.bincount(tree.outlet, tree.flows_m3_s, len(is_low))
    shares = (tree.flows_m3_s[flowing] / inflows[tree.outlet[flowing]]).tolist()
    inlet, outlet = tree.inlet.tolist(), tree.outlet.tolist()
    for pipe, share in zip(flowing.tolist(), shares, strict=True):
        gradient, culprit = max(steepest[inlet[pipe]], (gradients[pipe], pipe))
        steepest[outlet[pipe]] = max(steepest[outlet[pipe]], (share * gradient, culprit))
    return [steepest[node][1] for node in np.flatnonzero(is_low).tolist() if steepest[node][0] > 0]


def meet_upstream_rule(network: Network, tree: SupplyTree, design: NDArray[np.uint8]) -> None:
    """From the far ends up, widens each node's main feed; a pipe whose feed cannot follow is narrowed."""
    genome = network.genome
    menu_bores = network.bore_m[genome.menus]
    inflows: dict[int, list[int]] = {}
    for pipe in np.argsort(-tree.flows_m3_s, kind="stable")[: np.count_nonzero(tree.flows_m3_s)].tolist():
        inflows.setdefault(int(tree.outlet[pipe]), []).append(pipe)
    genes, menus = genome.pipe_gene.tolist(), genome.pipe_menu.tolist()

    def value(pipe: int) -> int:
        return 0 if genes[pipe] == NO_GENE else int(design[genes[pipe]])

    ruled = np.flatnonzero(network.under_upstream_rule & (tree.flows_m3_s > 0))
    for pipe in ruled[np.argsort(tree.potential[tree.inlet[ruled]], kind="stable")].tolist():
        bore, feeds = menu_bores[menus[pipe], value(pipe)], inflows.get(int(tree.inlet[pipe]), [])
        is_kept = genome.menus[menus[pipe], value(pipe)] == genome.existing[pipe]
        if is_kept or any(menu_bores[menus[feed], value(feed)] >= bore for feed in feeds):
            continue
        able = next((feed for feed in feeds if menu_bores[menus[feed], -1] >= bore), None)
        if able is not None:
            design[genes[able]] = np.searchsorted(menu_bores[menus[able]], bore)
        elif value(pipe) > 0:
            design[genes[pipe]] -= 1
