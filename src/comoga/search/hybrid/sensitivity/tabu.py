"""Tabu search for a cheap set of changes whose effects, added up, keep every margin."""

from typing import NamedTuple

import numpy as np

from comoga.evolve.random import Stream, below, uniform
from comoga.jit.arrays import Floats, Indices
from comoga.jit.compiling import kernel, step
from comoga.jit.lanes import WIDTH, everywhere, lane_sum, maximum
from comoga.jit.rows import rows_at
from comoga.search.hybrid import tuning


class LinearModel(NamedTuple):
    """The first options are "no change", one for each gene."""

    genes: Indices
    costs: Floats
    effects: Floats
    """By option and margin, in whole rows of lanes."""
    margins: Floats


@step
def _shortfall_after(margins: Floats, leaving: Floats, entering: Floats) -> float:
    now, old, new, total = rows_at(margins, 0), rows_at(leaving, 0), rows_at(entering, 0), everywhere(0.0)
    for row in range(len(margins) // WIDTH):
        total += maximum(old[row] - new[row] - now[row], 0.0)
    return float(lane_sum(total))


@kernel
def walk(
    model: LinearModel, price: float, stream: Stream, found: Indices, state: Indices, margins: Floats
) -> None:
    """Fills each row of `found` with the best options of one walk that swings across the limits."""
    genes, costs, effects = model.genes, model.costs, model.effects
    taken, tabu_until = state[0], state[1]
    for run in range(len(found)):
        for gene in range(len(taken)):
            found[run, gene], taken[gene], tabu_until[gene] = gene, gene, 0
        for index in range(len(margins)):
            margins[index] = model.margins[index]
        # Effects add up only roughly, so few changes are surer and many may gain more.
        most_changes, changes, cost = 2 + below(stream, 10), 0, 0.0
        weight, best = price * 4.0 ** (2 * uniform(stream) - 1), (np.inf, np.inf)
        forced = len(taken) + below(stream, len(genes) - len(taken))
        for move in range(1, tuning.TABU_STEPS):
            chosen, least, shortfall = -1, np.inf, 0.0
            for option in range(forced if move == 1 else 0, forced + 1 if move == 1 else len(genes)):
                gene = genes[option]
                old, is_new = taken[gene], taken[gene] == gene
                if option == old or tabu_until[gene] > move or (is_new and changes >= most_changes):
                    continue
                if costs[option] - costs[old] < least:
                    after = _shortfall_after(margins, effects[old], effects[option])
                    if costs[option] - costs[old] + weight * after < least:
                        chosen, least, shortfall = option, costs[option] - costs[old] + weight * after, after
            if chosen < 0:
                continue
            gene = genes[chosen]
            old, taken[gene], tabu_until[gene] = taken[gene], chosen, move + 2 + below(stream, 5)
            changes += (chosen != gene) - (old != gene)
            cost += costs[chosen] - costs[old]
            for index in range(len(margins)):
                margins[index] += effects[chosen, index] - effects[old, index]
            weight *= tuning.MARGIN_PRICE_GROWTH if shortfall > 0 else 1 / tuning.MARGIN_PRICE_GROWTH
            if changes > 0 and (shortfall < best[0] or (shortfall == best[0] and cost < best[1])):
                best = (shortfall, cost)
                for gene in range(len(taken)):
                    found[run, gene] = taken[gene]
