"""Message passing between chains and junctions (TRW-S: Kolmogorov, 2006).

Each chain holds a message: a cost for each cell of flow and each level, at the end that is visited next. A
junction pays the messages of its chains, and each chain is refunded its own, so they cancel in any design.
So whatever the messages are, the least costs of each junction and chain, taken alone, add up to a bound.
"""

from typing import NamedTuple

import numpy as np

from comoga.jit.arrays import Indices, Records, as_int
from comoga.jit.blocks import BLOCK, Block, filled, lesser, load, minus, plus, shifted_right, smallest, store
from comoga.jit.compiling import formula, kernel, step
from comoga.search.bounds.looped.carrying import DEAREST, NEVER, Steps, carry

MOST_MESSAGE = 2 * DEAREST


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


def scratch_for(most_cells: int, rows: Indices, levels: int) -> Scratch:
    sizes = (3 * most_cells * levels, 2 * most_cells * BLOCK, most_cells * (2 * most_cells + 1))
    return Scratch(rows, *(np.zeros(size, np.int32) for size in sizes))


@formula
def _by_inflow(chains: Records, ends: Records, end: int) -> tuple[int, int, int]:
    """A chain's cells in order of the flow that they bring to this end: the first, the stride, the count."""
    chain = ends[end].chain
    first, count = as_int(chains[chain].cells), as_int(chains[chain + 1].cells - chains[chain].cells)
    return (first, 1, count) if ends[end].end else (first + count - 1, -1, count)


@formula
def _inflow(cells: Records, order: tuple[int, int, int], place: int) -> int:
    cell = cells[order[0] + order[1] * place]
    return cell.last if order[1] > 0 else -cell.first  # type: ignore[no-any-return]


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
    listed = own[2]
    for i in range(own[2]):
        k = third[2]
        for j in range(second[2]):
            before, wanted = k, -_inflow(cells, own, i) - _inflow(cells, second, j)
            while k > 0 and _inflow(cells, third, k - 1) >= wanted:
                k -= 1
            if k < before:
                pairs[listed], pairs[listed + 1] = j * BLOCK, (second[2] + k) * BLOCK
                listed += 2
        pairs[i] = listed
    least = filled(NEVER)
    for p in range(0, levels, BLOCK):
        # More inflow than is wanted will do, so each cell stands for the cheapest of it and those above.
        for order, first in ((second, 0 * listed), (third, second[2])):
            best = filled(NEVER)
            for j in range(order[2] - 1, -1, -1):
                best = lesser(best, load(messages, (order[0] + order[1] * j) * levels + p))
                store(columns, (first + j) * BLOCK, best)
        begin = own[2]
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
