"""One round of a planner's repairs to a design that breaks its limits."""

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.drops import Physics
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Flags
from comoga.network.genome import NO_GENE
from comoga.network.network import Network
from comoga.sizing.supply_tree import SupplyTree, supply_tree


def repaired(physics: Physics, design: NDArray[np.uint8], solutions: Solutions) -> NDArray[np.uint8]:
    """Widens the pipes that are too fast, the steepest on the way to each low node, and feeds that are too narrow."""
    network, genome = physics.network, physics.network.genome
    can_widen = genome.pipe_values(design) < genome.menu_lengths[genome.pipe_menu] - 1
    too_narrow = (solutions.velocities[0] > (network.problem.limits.max_velocity or np.inf)).any(axis=0)
    for index, case in enumerate(network.cases):
        is_low = solutions.pressures[0, index] * network.scales.pressure_pa < case.min_pa
        if is_low.any():
            too_narrow[_steepest(network, supply_tree(physics, solutions, index), can_widen, is_low)] = True
    mended = design.copy()
    mended[np.unique(genome.pipe_gene[too_narrow & can_widen])] += 1
    if network.problem.limits.upstream_rule:
        _meet_upstream_rule(network, supply_tree(physics, solutions, 0), mended)
    return mended


def _steepest(network: Network, tree: SupplyTree, can_widen: Flags, is_low: Flags) -> list[int]:
    drops = tree.potential[tree.inlet] - tree.potential[tree.outlet]
    gradients = np.where(can_widen, drops / np.maximum(network.length_m, 1e-9), 0).tolist()
    inlet, outlet = tree.inlet.tolist(), tree.outlet.tolist()
    steepest = [(0.0, -1)] * len(is_low)
    for pipe in tree.downstream:
        steepest[outlet[pipe]] = max(steepest[inlet[pipe]], (gradients[pipe], pipe))
    return [steepest[node][1] for node in np.flatnonzero(is_low).tolist() if steepest[node][0] > 0]


def _meet_upstream_rule(network: Network, tree: SupplyTree, design: NDArray[np.uint8]) -> None:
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
