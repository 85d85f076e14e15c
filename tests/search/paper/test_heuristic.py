import numpy as np
import pytest

import comoga
from benchmarks.problems.networks import KINDS
from tests.audit import audit
from tests.problems import document, source

KEPT = {"existing": "D100"}


def heuristic(problem):
    return comoga.size(comoga.load(problem), "heuristic")


@pytest.mark.parametrize("kind", KINDS)
def test_its_design_is_feasible_and_no_pipe_can_be_narrowed(kind):
    problem = KINDS[kind](60, 0)
    result, evaluator = heuristic(problem), comoga.Evaluator(comoga.load(problem))
    audit(problem, result)
    assert result.feasible
    assert result.cost == result.heuristic_cost > 0
    design = evaluator._solver.network.genome.design(result.sizes).astype(int)
    narrowed = evaluator.evaluate(np.maximum(design - np.eye(len(design), dtype=int), 0))
    assert not (narrowed.feasible & (narrowed.cost < result.cost - 0.01)).any()


def test_a_network_that_holds_is_left_as_it_is():
    pipes = [("S", "A", 100, KEPT | {"sizes": ["D200"]}), ("S", "A", 100, {"optional": True})]
    result = heuristic(document({"S": source(), "A": 100}, pipes))
    assert (result.cost, result.sizes) == (0, {"P1": "D100", "P2": None})


@pytest.mark.parametrize("limits", [{"min_pressure": 30}, {"min_pressure": 0, "max_velocity": 15}])
def test_only_the_overloaded_main_is_doubled(limits):
    mains = [("S", "A", 100), ("S", "B", 100), ("A", "C", 100)]
    pipes = [(*main, options) for options in (KEPT, {"optional": True}) for main in mains]
    result = heuristic(document({"S": source(), "A": 460, "B": 50, "C": 10}, pipes, limits=limits))
    assert (result.feasible, result.cost, result.sizes["P4"]) == (True, 5000, "D50")


def test_a_layout_starts_from_the_shortest_routes():
    routes = [("S", "A", 100), ("A", "B", 100), ("S", "B", 900), ("B", "Spare", 10)]
    nodes = {"S": source(), "A": 1, "B": 1, "Spare": 0}
    result = heuristic(document(nodes, [(*route, {"optional": True}) for route in routes]))
    assert result.sizes == {"P1": "D25", "P2": "D25", "P3": None, "P4": None}
