"""The works for a connection, against trying every one and every two replacements."""

from itertools import combinations

import numpy as np
import pytest

import comoga
from benchmarks.problems.networks import grid
from comoga.formats.design import as_built
from comoga.hydraulics.evaluator import Solver
from comoga.search.island import Island
from comoga.search.methods import WORKS
from comoga.search.options import SearchOptions
from comoga.search.search import Search
from comoga.search.stop import Stop
from comoga.studies.connection import revised_problem

pytestmark = pytest.mark.slow


def connection(seed):
    """A town of 80 pipes, with a request for twice the spare capacity of its tightest node."""
    problem = comoga.load(grid(80, seed))
    laid = as_built(problem, comoga.size(problem, "heuristic").sizes)
    node, spare = min(comoga.capacity(laid).capacities.items(), key=lambda item: item[1].flow)
    return revised_problem(laid, reinforce=True, added={node: 2 * spare.flow + 5})


def cheapest_of_two_works(problem):
    evaluator = comoga.Evaluator(problem)
    options = [
        (gene, value) for gene, count in enumerate(evaluator.cardinalities) for value in range(count)[:4]
    ]
    pairs = np.array(list(combinations(options, 2)))
    designs = np.zeros((len(pairs), len(evaluator.genes)), np.uint8)
    np.put_along_axis(designs, pairs[:, :, 0], pairs[:, :, 1], axis=1)
    scores = evaluator.evaluate(designs)
    return scores.cost[scores.feasible].min()


@pytest.mark.parametrize("seed", range(3))
def test_one_epoch_finds_works_as_cheap_as_any_two(seed):
    problem = connection(seed)
    search = Search(problem, SearchOptions())
    saved = next(one for one in search.start().islands if Island.from_bytes(one).kind == WORKS)
    best = Island.from_bytes(search.advance(saved, Solver(search.network), Stop(None, lambda: False))).best
    assert best.infeasibility == 0
    assert 0 < best.cost <= cheapest_of_two_works(problem) * (1 + 1e-9)


@pytest.mark.parametrize("budget", [30, 700])
def test_a_small_budget_is_kept(budget):
    assert comoga.size(connection(0), max_evaluations=budget).evaluations <= budget
