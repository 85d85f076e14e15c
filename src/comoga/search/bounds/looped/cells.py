"""Cells of flow. All rounding of flows is here.

A chain's flow is the core's flow plus an amount, and those amounts circulate. Any circulation can be rounded
to whole units, up or down in each chain, so that it still circulates. A cell is a run of such lattice points.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Flags, Floats, Indices, indices, starts
from comoga.search.bounds.looped.chains import Chains
from comoga.search.bounds.looped.steps import FlowRange


@dataclass(frozen=True)
class Cells:
    """Each chain's cells, in ascending order, cover every amount that it can have."""

    unit: float
    chain: Indices
    first: Indices
    last: Indices

    @property
    def firsts(self) -> Indices:
        """Where each chain's cells begin."""
        return starts(np.bincount(self.chain))


def first_cells(chains: Chains, total_flow: float, unit: float, points: int) -> Cells:
    """So many single points on each side of a chain's middle, and then ever wider cells."""
    # No flow need be above the total demand, and the core's is not, so they differ by at most twice that.
    reach = int(2 * total_flow / unit) + 1
    edges = list(range(1, points + 2))
    while edges[-1] <= 2 * reach:
        edges.append(edges[-1] + max(2, (edges[-1] - points) * 2 // 3))
    firsts = np.array([*(1 - edge for edge in reversed(edges)), *edges])
    limit = np.where(chains.is_stub, 0, reach)[:, None]
    firsts = np.clip(np.round(chains.middle[:, None] / unit), -limit, limit) + firsts
    first, last = np.maximum(firsts[:, :-1], -limit), np.minimum(firsts[:, 1:] - 1, limit)
    is_kept = first <= last
    return Cells(unit, indices(np.nonzero(is_kept)[0]), indices(first[is_kept]), indices(last[is_kept]))


def flow_bounds(cells: Cells, cell: NDArray[np.intp], flows: Floats, no_flow: float) -> FlowRange:
    """For links in these cells, with these flows in the core: the way that they surely flow, and how much.

    The true amount is strictly within one unit of a lattice point.
    """
    noise = np.where(flows == 0, 0, no_flow)
    forward = flows + cells.unit * (cells.first[cell] - 1.0) - noise
    backward = -flows - cells.unit * (cells.last[cell] + 1.0) - noise
    least, most = np.maximum(np.maximum(forward, backward), 0), no_flow - np.minimum(forward, backward)
    return FlowRange(indices(forward >= 0) - indices(backward >= 0), least, most)


def split(cells: Cells, chosen: Flags) -> tuple[Cells, Indices]:
    """Halves these cells. Also returns the old cell that each new one lies in."""
    parent = np.repeat(np.arange(len(chosen)), 1 + (chosen & (cells.first < cells.last)))
    first, last = cells.first[parent], cells.last[parent]
    upper = np.flatnonzero(parent[1:] == parent[:-1]) + 1
    last[upper - 1] = (first[upper] + last[upper]) // 2
    first[upper] = last[upper - 1] + 1
    return Cells(cells.unit, cells.chain[parent], first, last), indices(parent)


def with_half_unit(cells: Cells, is_wanted: Flags, excess: Indices) -> tuple[Cells, Indices, Indices]:
    """A new point beside a wanted cell is a cell. Any other joins its neighbour of greater `excess`.

    Also returns, for each new cell, the old ones at its lower and upper side.
    """
    first, last = 2 * cells.first, 2 * cells.last
    has_gap = np.append(cells.chain[1:] == cells.chain[:-1], False)
    is_cell = has_gap & (is_wanted | np.roll(is_wanted, -1))
    goes_down = excess >= np.roll(excess, -1)
    last = last + (has_gap & ~is_cell & goes_down)
    first = first - np.roll(has_gap & ~is_cell & ~goes_down, 1)
    below = np.repeat(np.arange(len(first)), 1 + is_cell)
    is_new = np.append(False, below[1:] == below[:-1])
    point = 2 * cells.last[below] + 1
    halved = Cells(
        cells.unit / 2,
        cells.chain[below],
        indices(np.where(is_new, point, first[below])),
        indices(np.where(is_new, point, last[below])),
    )
    return halved, indices(below), indices(below + is_new)
