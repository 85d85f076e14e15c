"""Ruling out, a district at a time, the single changes that are far from feasible."""

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.evaluator import Solver
from comoga.jit.arrays import Flags, Indices, indices
from comoga.search.forest import ROOT
from comoga.search.hybrid import tuning
from comoga.search.hybrid.context import MoveContext
from comoga.search.hybrid.districts.cutting import DistrictCutter


def hopeless_changes(
    context: MoveContext, design: NDArray[np.uint8], is_asked: Flags, has_changed: Flags
) -> Flags:
    """Of the changes asked about, by gene and value. A district in which no gene `has_changed` is not solved
    again, and all its changes count as hopeless."""
    network, cutter = context.network, DistrictCutter(context, design)
    is_hopeless, is_asked = np.zeros_like(is_asked), is_asked.copy()
    order = _depth_first(context, cutter.feeds[0])
    for run in np.array_split(order, 1 + len(order) // tuning.SCREENED_NODES):
        is_own = np.isin(network.start, run, kind="table")
        district = cutter.cut(np.concatenate([run, network.end[is_own]]))
        if district is None:
            continue
        places, values = np.nonzero(
            is_asked[district.genes] & np.isin(district.genes, network.genome.pipe_gene[is_own])[:, None]
        )
        genes = district.genes[places]
        is_asked[genes, values], is_hopeless[genes, values] = False, True
        if len(places) and has_changed[district.genes].any():
            changed = np.tile(design[district.genes], (len(places), 1))
            changed[np.arange(len(places)), places] = values
            with context.solver.for_part(Solver(district.network)) as solver:
                misses = solver.infeasibility(solver.evaluate(changed).violations)
            is_hopeless[genes, values] = misses > tuning.HOPELESS
    return is_hopeless


def _depth_first(context: MoveContext, feed: Indices) -> Indices:
    """The nodes in an order that keeps each supply zone together."""
    parents = ((context.topology.start + context.topology.end)[feed] - np.arange(len(feed))).tolist()
    children: list[list[int]] = [[] for _ in parents]
    for node in np.flatnonzero(feed >= 0).tolist():
        children[parents[node]].append(node)
    order, stack = [], np.flatnonzero(feed == ROOT).tolist()
    while stack:
        order.append(stack.pop())
        stack += children[order[-1]]
    return indices(order)
