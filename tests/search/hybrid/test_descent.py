"""No answer can be improved by changing one gene."""

import numpy as np
import pytest

import comoga
from benchmarks.problems.networks import KINDS
from comoga.network.network import network_of


def cheaper_feasible_neighbours(problem, result):
    evaluator, design = comoga.Evaluator(problem), network_of(problem).genome.design(result.sizes)
    changes = [(gene, value) for gene, count in enumerate(evaluator.cardinalities) for value in range(count)]
    neighbours = np.tile(design, (len(changes), 1))
    for row, (gene, value) in zip(neighbours, changes, strict=True):
        row[gene] = value
    scores = evaluator.evaluate(neighbours)
    return np.count_nonzero(scores.feasible & (scores.cost < result.cost * (1 - 1e-9)))


@pytest.mark.parametrize("kind", KINDS)
def test_a_small_budget_leaves_room_for_the_descent(kind):
    problem = comoga.load(KINDS[kind](80, 2))
    result = comoga.size(problem, max_evaluations=2500, parameters={"prove": 0})
    assert (result.feasible, result.stopped_by) == (True, "max_evaluations")
    assert result.evaluations <= 2500
    assert cheaper_feasible_neighbours(problem, result) == 0


def test_so_does_a_short_time_limit():
    problem = comoga.load(KINDS["reinforcement"](60, 2))
    result = comoga.size(problem, time_limit=0.5, parameters={"prove": 0})
    assert (result.feasible, result.stopped_by) == (True, "time_limit")
    assert cheaper_feasible_neighbours(problem, result) == 0


def test_a_cancelled_search_does_not_wait_for_it():
    problem, seen = comoga.load(KINDS["grid"](80, 2)), []
    result = comoga.size(
        problem, on_progress=seen.append, cancelled=lambda: bool(seen), parameters={"islands": 1, "prove": 0}
    )
    assert (result.stopped_by, result.evaluations) == ("cancelled", seen[0].evaluations)
