"""Message passing between chains and junctions (TRW-S: Kolmogorov, 2006).

Each chain holds a message: a cost for each cell of flow and each level, at the end that is visited next. A
junction pays the messages of its chains, and each chain is refunded its own, so they cancel in any design.
So whatever the messages are, the least costs of each junction and chain, taken alone, add up to a bound.
"""

from typing import NamedTuple

import numpy as np

from comoga.jit.arrays import Indices, Records, as_int
from comoga.jit.blocks import (
    BLOCK,
    Block,
    aligned_zeros,
    filled,
    lesser,
    load,
    minus,
    plus,
    shifted_right,
    smallest,
    store,
)
from comoga.jit.compiling import formula, kernel, step
from comoga.search.bounds.looped.carrying import DEAREST, NEVER, Steps, carry, row_scratch

MOST_MESSAGE = 2 * DEAREST

Order = tuple[int, int, int]
"""A chain's cells in order of the flow that they bring to one end: the first, the stride, the count."""


class Model(NamedTuple):
    levels: int
    chains: Records
    """Where each chain's `cells`, `links` and `steps` begin. A last row says where they all end."""
    ends: Records
    """Three rows for each junction: a `chain`, its `end` (0 or 1), and the junction at its `other` end."""
    cells: Records
    """The `first` and `last` lattice point of each."""
    steps: Steps
    costs: Indices
    inner: Indices
    """Rows of cost by level, for the node after each link."""
    own: Indices
    """And for each junction."""
    most_excess: int = NEVER
    """The most of a marginal that a junction shares out."""


class Scratch(NamedTuple):
    rows: Indices
    marginals: Indices
    columns: Indices
    pairs: Indices
    enough: Indices


def scratch_for(model: Model) -> Scratch:
    most_cells, levels = int(np.diff(model.chains["cells"]).max(initial=1)), model.levels
    points = int(model.cells["last"].max(initial=0) - model.cells["first"].min(initial=0)) + 2
    sizes = (3 * most_cells * levels, 2 * most_cells * BLOCK, 2 * most_cells * (most_cells + 2), points)
    return Scratch(row_scratch(levels, model.costs.shape[1]), *map(aligned_zeros, sizes))


@formula
def _by_inflow(chains: Records, ends: Records, end: int) -> Order:
    chain = ends[end].chain
    first, count = as_int(chains[chain].cells), as_int(chains[chain + 1].cells - chains[chain].cells)
    return (first, 1, count) if ends[end].end else (first + count - 1, -1, count)


@formula
def _inflow(cells: Records, order: Order, place: int) -> int:
    cell = cells[order[0] + order[1] * place]
    return cell.last if order[1] > 0 else -cell.first  # type: ignore[no-any-return]


@formula
def _list_pairs(cells: Records, own: Order, second: Order, third: Order, scratch: Scratch) -> int:
    """For each cell of one end, lists the pairs of the other two ends' columns that bring just enough flow.

    `scratch.pairs` gets where each cell's list ends, then the second end's inflows, and then the lists.
    """
    pairs, enough, lowest, known = scratch.pairs, scratch.enough, _inflow(cells, third, 0), 0
    # The third end's first cell that brings each flow. A search in its place would take most of a sweep.
    for k in range(third[2]):
        reached = _inflow(cells, third, k) - lowest + 1
        for point in range(np.uint64(known), np.uint64(reached)):
            enough[point] = (second[2] + k) * BLOCK
        known = reached
    enough[known] = (second[2] + third[2]) * BLOCK
    for j in range(second[2]):
        pairs[own[2] + j] = _inflow(cells, second, j)
    listed, one = np.uint64(own[2] + second[2]), np.uint64(1)
    for i in range(own[2]):
        before, wanted = enough[known], -_inflow(cells, own, i) - lowest
        for j in range(second[2]):
            column = enough[np.uint64(min(max(wanted - pairs[np.uint64(own[2] + j)], 0), known))]
            pairs[listed], pairs[listed + one] = j * BLOCK, column
            listed, before = listed + np.uint64(2 * (column < before)), column
        pairs[i] = listed
    return as_int(listed)


@step
def _marginal(model: Model, end: int, messages: Indices, scratch: Scratch, at: int) -> tuple[int, int]:
    """A junction's least cost for each cell and level of one end, with as much flowing in as out.

    Writes it to `scratch.marginals` from `at` on. Returns its least value, and the work done.
    """
    junction, levels, cells = end // 3, model.levels, model.cells
    columns, pairs = scratch.columns, scratch.pairs
    own = _by_inflow(model.chains, model.ends, end)
    second = _by_inflow(model.chains, model.ends, 3 * junction + (end + 1) % 3)
    third = _by_inflow(model.chains, model.ends, 3 * junction + (end + 2) % 3)
    listed = _list_pairs(cells, own, second, third, scratch)
    least = filled(NEVER)
    for p in range(0, levels, BLOCK):
        # More inflow than is wanted will do, so each cell stands for the cheapest of it and those above.
        for order, first in ((second, 0 * listed), (third, second[2])):
            best = filled(NEVER)
            for j in range(order[2] - 1, -1, -1):
                best = lesser(best, load(messages, (order[0] + order[1] * j) * levels + p))
                store(columns, (first + j) * BLOCK, best)
        begin = own[2] + second[2]
        for i in range(own[2]):
            best = filled(NEVER)
            for pair in range(np.uint64(begin), np.uint64(pairs[i]), np.uint64(2)):
                best = lesser(
                    best, plus(load(columns, pairs[pair]), load(columns, pairs[pair + np.uint64(1)]))
                )
            begin, place = pairs[i], i if own[1] > 0 else own[2] - 1 - i
            best = plus(best, load(messages, (own[0] + own[1] * i) * levels + p))
            best = lesser(plus(best, load(model.own, junction * levels + p)), NEVER)
            store(scratch.marginals, at + place * levels + p, best)
            least = lesser(least, best)
    return smallest(least), (listed // 2 + 6 * own[2]) * (levels // BLOCK + 1)


@formula
def _share(excess: Block, parts: int) -> Block:
    """At most one part in so many, of 1 to 3."""
    if parts < 3:
        return shifted_right(excess, parts - 1)
    return plus(plus(shifted_right(excess, 2), shifted_right(excess, 4)), shifted_right(excess, 6))


@step
def _send(
    model: Model,
    end: int,
    messages: Indices,
    excess: Indices,
    scratch: Scratch,
    at: int,
    base: int,
    parts: int,
) -> tuple[int, int]:
    """Hands a chain one part of what a junction's marginal is above `base`, and carries that to its far end.

    Returns the chain's least cost, and the work done.
    """
    levels, rows, chain = model.levels, scratch.rows, model.chains[model.ends[end].chain]
    following, travel = model.chains[model.ends[end].chain + 1], 1 - 2 * model.ends[end].end
    count, least = following.links - chain.links, filled(NEVER)
    for place in range(following.cells - chain.cells):
        message, lowest = (chain.cells + place) * levels, filled(NEVER)
        for p in range(0, levels, BLOCK):
            above = minus(load(scratch.marginals, at + place * levels + p), base)
            store(
                rows,
                levels + p,
                minus(_share(lesser(above, model.most_excess), parts), load(messages, message + p)),
            )
            lowest = lesser(lowest, above)
        excess[chain.cells + place] = smallest(lowest)
        first_step, first_link = chain.steps + place * count, as_int(chain.links)
        far = carry(
            model.steps, first_step, model.costs, first_link, count, travel, model.inner, rows, levels
        )
        for p in range(0, levels, BLOCK):
            store(messages, message + p, load(rows, far + p))
            least = lesser(least, load(rows, far + p))
    cost = smallest(least)
    for p in range(chain.cells * levels, following.cells * levels, BLOCK):
        store(messages, p, lesser(minus(load(messages, p), cost), MOST_MESSAGE))
    return cost, (following.cells - chain.cells) * (12 + 8 * count) * (levels // BLOCK + 2)


@kernel
def visit(
    model: Model,
    junctions: Indices,
    sweep: int,
    messages: Indices,
    excess: Indices,
    scratch: Scratch,
    gains: Indices,
) -> int:
    """Visits these junctions, in a sweep that goes up (1) or down (-1) their numbers. Returns the work done.

    Sets each one's `gains`, which add up to the bound, and the `excess` of each cell over its chain's best.
    A junction whose second end has no chain is the supply, which takes any flow at any level.
    """
    ends, levels, stride, work = model.ends, model.levels, len(scratch.marginals) // 3, 0
    for junction in junctions:
        first, is_supply = 3 * junction, ends[3 * junction + 1].chain < 0
        degree, later, least = 1 if is_supply else 3, 0, NEVER
        for end in range(first, first + degree):
            is_later = sweep * (ends[end].other - junction) > 0
            later += is_later
            if is_supply:
                start = model.chains[ends[end].chain].cells * levels
                for p in range(model.chains[ends[end].chain + 1].cells * levels - start):
                    scratch.marginals[p] = messages[start + p]
                    least = min(least, messages[start + p])
            elif is_later or (end == first + 2 and not later):
                least, done = _marginal(model, end, messages, scratch, (end - first) * stride)
                work += done
        gain, parts = least, max(later, degree - later)
        for end in range(first, first + degree):
            if sweep * (ends[end].other - junction) > 0:
                cost, done = _send(
                    model, end, messages, excess, scratch, (end - first) * stride, least, parts
                )
                gain, work = min(gain + cost, NEVER), work + done
        gains[junction] = gain
    return work
