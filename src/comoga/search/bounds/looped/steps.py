"""What links do to the level of potential. All rounding of potentials is here, and favours the design."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Flags, Floats, Indices, Records, indices, records
from comoga.search.bounds.looped.carrying import JUMP, NEVER, Steps
from comoga.search.bounds.looped.links import NO_PIPE, Links
from comoga.search.bounds.looped.pipes import greatest_drops, pipe_options

LEEWAY = 1e-6
"""Limits are eased by this share, which is far above the solver's tolerance and any error of arithmetic."""


class FlowRange(NamedTuple):
    """What is known of the flows in some links."""

    way: Indices
    """1 if it surely goes along the chain, -1 if against it, and 0 if it may be none."""
    least: Floats
    most: Floats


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


def most_levels_lost(nodes: Records, drops: Floats, levels: int) -> Indices:
    """The most levels that two potentials can be apart, if they differ by this much."""
    return indices(np.minimum(np.floor((drops / nodes["span"] + LEEWAY) * levels) + 1, levels))


def steps_of(links: Links, chosen: Indices, is_along: Flags, flows: FlowRange, levels: int) -> Steps:
    """A step for each chosen link, which points along its chain or against it."""
    table, costs, way, least = links.table[chosen], links.costs[chosen], flows.way, flows.least
    start, end = links.nodes[table["start"]], links.nodes[table["end"]]
    is_forward = (way != 0) & ((way > 0) == is_along)
    is_backward = (way != 0) & ~is_forward
    capacities = links.capacities[chosen]
    is_allowed = (capacities >= 0) & (np.where(is_forward, least, 0)[:, None] <= capacities * (1 + LEEWAY))
    is_allowed &= ~(is_backward & table["is_one_way"])[:, None]
    falls, needs = np.full(costs.shape, levels, np.int16), np.zeros(costs.shape, np.int16)
    piped = np.flatnonzero((table["pipe"] != NO_PIPE) & (way != 0))
    outlets = links.nodes[np.where(is_forward, table["end"], table["start"])[piped]]
    drops, potentials = pipe_options(links, chosen[piped], outlets, least[piped] * (1 - LEEWAY))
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
        slack=_slack(links, chosen, flows, falls, levels),
        low0=np.where(is_along, low, 0),
        low1=np.where(is_along, 0, low),
        high0=np.where(is_along, levels - 1, high),
        high1=np.where(is_along, high, levels - 1),
    )
    return Steps(stepped, falls, needs)


def _slack(links: Links, chosen: Indices, flows: FlowRange, falls: NDArray[np.int16], levels: int) -> Indices:
    """How many more levels each link can truly lose than the option that stands for its size."""
    table, slack = links.table[chosen], np.full(len(chosen), levels, np.int32)
    is_tied = table["keeps_law"] & ((flows.way != 0) | ~table["may_block"])
    rows = np.flatnonzero(is_tied & np.isfinite(flows.most))
    drops = greatest_drops(links, chosen[rows], flows.most[rows] * (1 + LEEWAY))
    most = most_levels_lost(links.nodes[table["start"][rows], None], drops, levels)
    is_directed = flows.way[rows, None] != 0
    # A cheaper option that loses less may stand for a dearer one.
    least = np.where(is_directed, np.minimum.accumulate(falls[rows], axis=1), 0)
    is_possible = np.where(is_directed, falls[rows] < levels, links.capacities[chosen[rows]] >= 0)
    slack[rows] = np.where(is_possible, most - least, 0).max(axis=1)
    return slack
