"""Proof by trying every design, where there are few enough."""

from math import prod

import numpy as np

from comoga.network.network import Network
from comoga.search.budget import BudgetedSolver
from comoga.search.epoch_length import EPOCH_WORK, design_work
from comoga.search.island import Island

_BATCH = 4096
_MOST_GENES = 32


def is_enumerable(network: Network, max_evaluations: int | None) -> bool:
    """Within an epoch, and well within any budget."""
    most = min(EPOCH_WORK / design_work(network), (max_evaluations or np.inf) / 2)
    counts = network.genome.cardinalities
    return len(counts) < _MOST_GENES and prod(counts.tolist()) <= most


def enumerate_designs(network: Network, island: Island, solver: BudgetedSolver) -> None:
    counts = tuple(network.genome.cardinalities.tolist())
    # Every evaluation is of the next design, so the island's count is its place.
    while island.evaluations < prod(counts):
        numbers = np.arange(island.evaluations, min(island.evaluations + _BATCH, prod(counts)))
        solver.evaluate(np.stack(np.unravel_index(numbers, counts), axis=1).astype(np.uint8))
    island.is_finished = True
    if island.best and island.best.infeasibility == 0:
        island.lower_bound = island.best.cost
