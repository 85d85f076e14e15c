"""What links do to the level of potential. All rounding of potentials is here, and favours the design."""

import numpy as np

from comoga.hydraulics.drops import Physics
from comoga.jit.arrays import Flags, Floats, Indices, Records, indices, records
from comoga.search.bounds.looped.carrying import JUMP, NEVER, Steps
from comoga.search.bounds.looped.links import NO_PIPE, Links
from comoga.search.bounds.velocity import potentials_needed

LEEWAY = 1e-6
"""Limits are eased by this share, which is far above the solver's tolerance and any error of arithmetic."""


def _height(nodes: Records, potentials: Floats, levels: int) -> Floats:
    """In levels above the base. The span is stretched a little, so that the top level ends above it."""
    return np.asarray((potentials - nodes["base"]) / nodes["span"] * (levels / (1 + 3 * LEEWAY)))


def level_needed(nodes: Records, potentials: Floats, levels: int) -> Indices:
    """The lowest level that holds a potential this high. It is `levels` if there is none."""
    height = np.floor(_height(nodes, potentials, levels) - LEEWAY * levels)
    return indices(np.clip(height, 0, levels - nodes["is_open"]))


def level_allowed(nodes: Records, potentials: Floats, levels: int) -> Indices:
    """The highest level that holds a potential this low."""
    return indices(np.clip(np.floor(_height(nodes, potentials, levels) + LEEWAY * levels), 0, levels - 1))


def levels_lost(nodes: Records, drops: Floats, levels: int) -> Indices:
    """The fewest levels that two potentials can be apart, if they differ by this much."""
    return indices(np.minimum(np.floor(drops / nodes["span"] * (levels / (1 + 4 * LEEWAY))), levels))


def steps_of(
    links: Links, chosen: Indices, is_along: Flags, way: Indices, least: Floats, levels: int
) -> Steps:
    """A step for each chosen link, which points along its chain or against it.

    Its flow is at least `least`: along the chain if `way` is 1, and against it if -1. With 0 it may be none.
    """
    table, costs = links.table[chosen], links.costs[chosen]
    start, end = links.nodes[table["start"]], links.nodes[table["end"]]
    is_forward = (way != 0) & ((way > 0) == is_along)
    is_backward = (way != 0) & ~is_forward
    capacities = links.capacities[chosen]
    is_allowed = (capacities >= 0) & (np.where(is_forward, least, 0)[:, None] <= capacities * (1 + LEEWAY))
    is_allowed &= ~(is_backward & table["is_one_way"])[:, None]
    falls, needs = np.full(costs.shape, levels, np.int16), np.zeros(costs.shape, np.int16)
    piped = np.flatnonzero((table["pipe"] != NO_PIPE) & (way != 0))
    outlets = links.nodes[np.where(is_forward, table["end"], table["start"])[piped]]
    drops, potentials = _pipe_options(links, chosen[piped], outlets, least[piped])
    is_allowed[piped] &= np.isfinite(drops) & (potentials < np.inf)
    falls[piped] = np.where(is_allowed[piped], levels_lost(outlets[:, None], drops, levels), levels)
    needs[piped] = level_needed(outlets[:, None], potentials, levels)
    cost = np.where(way == 0, 0, np.where(is_allowed, costs, NEVER).min(axis=1))
    cost[piped[~outlets["is_open"]]] = NEVER
    low = level_needed(start, np.where(is_forward, table["needs"], -np.inf), levels)
    high = level_allowed(end, np.where(is_forward | table["holds"], table["cap"], np.inf), levels)
    stepped = records(
        way=np.where(table["pipe"] == NO_PIPE, JUMP, way),
        cost=cost,
        low0=np.where(is_along, low, 0),
        low1=np.where(is_along, 0, low),
        high0=np.where(is_along, levels - 1, high),
        high1=np.where(is_along, high, levels - 1),
    )
    return Steps(stepped, falls, needs)


def _pipe_options(links: Links, chosen: Indices, outlets: Records, flows: Floats) -> tuple[Floats, Floats]:
    """By pipe and option: its drop, and the potential at its outlet at which it is slow enough."""
    physics, network, pipes = links.physics, links.physics.network, links.table["pipe"][chosen]
    places, flows = links.places[chosen], flows * (1 - LEEWAY)
    drops = np.take_along_axis(physics.drops(pipes, flows), places, axis=1)
    if (nominal := physics.resistances.nominal_scale[pipes]).any():
        share = np.where(nominal > 0, _least_pressure_sum(physics, outlets) / np.maximum(nominal, 1), 1)
        drops = np.multiply(drops, share[:, None], out=drops, where=np.isfinite(drops))
    bores = network.bore_m[network.genome.menus[network.genome.pipe_menu[pipes, None], places]]
    return drops, potentials_needed(physics, outlets["original"][:, None], flows[:, None], bores)


def _least_pressure_sum(physics: Physics, nodes: Records) -> Floats:
    """A drop in pressure, times the sum of the end pressures, is the drop in its square.

    A Z that rises with pressure takes a little off that sum.
    """
    least = 2 * np.sqrt(np.maximum(nodes["base"], 0))
    if (z_change := physics.potential.z_change_per_pa) <= 0:
        return np.asarray(least)
    return np.where(nodes["is_open"], 0, np.maximum(least - 4 / 3 * z_change * nodes["top"], 0))
