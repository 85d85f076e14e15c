"""What each option of a link of pipe does at a given flow. Two pipes laid side by side are one link."""

import numpy as np

from comoga.hydraulics.drops import Physics
from comoga.jit.arrays import Floats, Indices, Records
from comoga.search.bounds.looped.links import NO_PIPE, Links
from comoga.search.bounds.velocity import potentials_needed

_TYPICAL_EXPONENT = 1.85
_SPLITS = 2


def pipe_options(links: Links, chosen: Indices, outlets: Records, flows: Floats) -> tuple[Floats, Floats]:
    """By link and option: the least drop, and the potential that its outlet needs to be slow enough."""
    physics, table = links.physics, links.table[chosen]
    pipes, drops = table["pipe"], _drops(links, chosen, flows, np.minimum)
    bores = _bores(physics, pipes, links.places[chosen, :, 0])
    if (nominal := physics.resistances.nominal_scale[pipes]).any():
        share = np.where(nominal > 0, _least_pressure_sum(physics, outlets) / np.maximum(nominal, 1), 1)
        np.multiply(drops, share[:, None], out=drops, where=np.isfinite(drops))
    # Of two pipes side by side, the faster is at least as fast as their mean.
    paired = np.flatnonzero(table["twin"] != NO_PIPE)
    twin_bores = _bores(physics, table["twin"][paired], links.places[chosen[paired], :, 1])
    bores[paired] = np.hypot(bores[paired], twin_bores)
    return drops, potentials_needed(physics, outlets["original"][:, None], flows[:, None], bores)


def greatest_drops(links: Links, chosen: Indices, flows: Floats) -> Floats:
    return _drops(links, chosen, flows, np.maximum)


def _drops(links: Links, chosen: Indices, flows: Floats, pick: np.ufunc) -> Floats:
    physics, table = links.physics, links.table[chosen]
    pipes, places = table["pipe"], links.places[chosen, :, 0]
    drops = np.take_along_axis(physics.drops(pipes, flows), places, axis=1)
    if len(paired := np.flatnonzero(table["twin"] != NO_PIPE)):
        twins, twin_places = table["twin"][paired], links.places[chosen[paired], :, 1]
        alone = np.take_along_axis(physics.drops(twins, flows[paired]), twin_places, axis=1)
        both = (pipes[paired], places[paired], drops[paired]), (twins, twin_places, alone)
        drops[paired] = _drops_side_by_side(physics, flows[paired], pick, *both)
    return drops


def _bores(physics: Physics, pipes: Indices, places: Indices) -> Floats:
    genome = physics.network.genome
    return np.asarray(physics.network.bore_m[genome.menus[genome.pipe_menu[pipes, None], places]])


def _drops_side_by_side(
    physics: Physics, flows: Floats, pick: np.ufunc, *both: tuple[Indices, Indices, Floats]
) -> Floats:
    """From each pipe, its options and its drops if it took all the flow.

    However the flow is split, the true drop lies between the two that it gives. `pick` chooses one of them.
    """
    (_, _, first), (_, _, second) = both
    drops = np.minimum(first, second)
    rows, options = np.nonzero(np.isfinite(first) & np.isfinite(second) & (drops > 0))
    ratio, unevenness = np.ones(len(rows)), second[rows, options] / first[rows, options]
    for _ in range(_SPLITS):
        ratio *= unevenness ** (1 / _TYPICAL_EXPONENT)
        parts = flows[rows] * ratio / (1 + ratio), flows[rows] / (1 + ratio)
        first, second = (
            physics.drops(pipes[rows], part)[np.arange(len(rows)), places[rows, options]]
            for (pipes, places, _), part in zip(both, parts, strict=True)
        )
        unevenness = second / first
    drops[rows, options] = pick(first, second)
    return drops


def _least_pressure_sum(physics: Physics, nodes: Records) -> Floats:
    """A drop in pressure, times the sum of the end pressures, is the drop in its square.

    A Z that rises with pressure takes a little off that sum.
    """
    least = 2 * np.sqrt(np.maximum(nodes["base"], 0))
    if (z_change := physics.potential.z_change_per_pa) <= 0:
        return np.asarray(least)
    return np.where(nodes["is_open"], 0, np.maximum(least - 4 / 3 * z_change * nodes["top"], 0))
