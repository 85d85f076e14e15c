"""Which sizes to keep, when new pipe may come in only a few."""

import numpy as np

from comoga.jit.arrays import Floats
from comoga.network.network import Network
from comoga.search.staged.stage import Design

_DIAMETER_EXPONENT = 4.8  # of a pipe's drop, near enough in every law to rank sets of sizes
_MOST_SETS = 126  # every set of up to nine sizes


def promising_size_sets(network: Network, design: Design, count: int) -> tuple[list[tuple[int, ...]], bool]:
    """Sets of `count` places in the catalogue, the most promising first, and whether that is all of them.

    `design` is a good one without the limit. Sets grow a size at a time, and the best are kept at each step.
    """
    estimates = _estimates(network, design)
    offered = np.flatnonzero(np.isfinite(estimates[:, :-1]).any(axis=0)).tolist()
    # A pipe with no size yet counts for more than any with one, so sets that serve all pipes come first.
    unserved = 1 + 2 * np.where(np.isfinite(estimates), estimates, 0).max(axis=1).sum()
    estimates = np.minimum(estimates, unserved)
    sets: dict[tuple[int, ...], float] = {(): 0.0}
    is_all = True
    for _ in range(min(count, len(offered))):
        grown = {}
        for sizes in sets:
            so_far = estimates[:, [*sizes, -1]].min(axis=1)
            totals = np.minimum(estimates[:, offered], so_far[:, None]).sum(axis=0)
            for size, total in zip(offered, totals.tolist(), strict=True):
                if size not in sizes:
                    grown[tuple(sorted((*sizes, size)))] = total
        is_all &= len(grown) <= _MOST_SETS
        sets = dict(sorted(grown.items(), key=lambda item: item[1])[:_MOST_SETS])
    return [sizes for sizes, total in sets.items() if total < unserved], is_all


def _estimates(network: Network, design: Design) -> Floats:
    """What each kind of pipe would cost in each size, with the pressure that it loses priced in.

    Pipes of a kind have the same choices, and the same size in `design`. The last column is for buying no
    pipe: keeping the old one, or leaving it unbuilt. A size that is no choice costs infinitely much.
    """
    genome, problem = network.genome, network.problem
    sizes, unbuilt = genome.pipe_sizes(design), genome.unbuilt
    prices = np.array([entry.cost or 0.0 for entry in problem.catalogue])
    resistances = network.bore_m[:unbuilt] ** -_DIAMETER_EXPONENT
    keys = np.column_stack([genome.pipe_menu, genome.existing, sizes])
    kinds, kind_of = np.unique(keys, axis=0, return_inverse=True)
    lengths = np.bincount(kind_of.ravel(), [pipe.length * pipe.cost_factor for pipe in problem.pipes])
    estimates = np.full((len(kinds), unbuilt + 1), np.inf)
    for row, (menu, existing, size) in enumerate(kinds.tolist()):
        choices = genome.menus[menu, : genome.menu_lengths[menu]].tolist()
        built = [choice for choice in choices if choice != unbuilt]
        costs = np.where(np.array(built) == existing, 0.0, prices[built])
        price = 0.0 if size == unbuilt else _price_of_resistance(costs, resistances[built], built.index(size))
        totals = lengths[row] * (costs + price * resistances[built])
        estimates[row, [unbuilt if choice == existing else choice for choice in built]] = totals
        if unbuilt in choices:
            estimates[row, unbuilt] = 0.0 if size == unbuilt else 2 * totals.max()
    return estimates


def _price_of_resistance(costs: Floats, resistances: Floats, chosen: int) -> float:
    """A price at which the chosen size is better than its neighbours, which are in order of bore."""
    with np.errstate(divide="ignore", invalid="ignore"):
        break_even = np.diff(costs) / -np.diff(resistances)
    around = break_even[max(chosen - 1, 0) : chosen + 1]
    around = around[np.isfinite(around) & (around > 0)]
    if not len(around):
        return 0.0
    # The narrowest size is often wider than needed, and the widest narrower.
    lean = 0.3 if chosen == 0 else 3.0 if chosen == len(costs) - 1 else 1.0
    return float(lean * np.exp(np.log(around).mean()))
