import pytest

import comoga
from benchmarks.problems.networks import KINDS
from comoga.network.network import network_of
from comoga.search import methods
from comoga.search.bounds import branched
from tests.audit import audit
from tests.problems import one_pipe
from tests.search.brute_force import least_cost, small_problems


def test_a_tiny_network_is_enumerated():
    problem = comoga.load(KINDS["mesh"](6, 1))
    result = comoga.size(problem, time_limit=600)
    assert result.stopped_by == "optimal"
    assert result.lower_bound == result.cost == pytest.approx(least_cost(problem))


@pytest.mark.slow
def test_the_programme_agrees_with_brute_force_under_any_mix_of_options(monkeypatch):
    monkeypatch.setattr(methods, "is_enumerable", lambda *_: False)
    for stated, problem, cost in small_problems(
        25, lambda problem: branched.is_branched(network_of(problem))
    ):
        result = comoga.size(problem, parameters={"islands": 1})
        audit(stated, result)
        assert result.stopped_by == "optimal"
        assert result.lower_bound == result.cost == pytest.approx(cost, rel=1e-9)


@pytest.mark.slow
def test_a_tree_too_large_to_enumerate_is_proven_optimal():
    result = comoga.size(comoga.load(KINDS["tree"](60, 1)), time_limit=600)
    assert (result.stopped_by, result.lower_bound) == ("optimal", result.cost)


@pytest.mark.slow
def test_a_tree_too_large_to_solve_gets_a_bound_below_its_optimum(monkeypatch):
    problem = comoga.load(KINDS["tree"](40, 1))
    optimum = comoga.size(problem).cost
    monkeypatch.setattr(branched, "_MOST_WITHOUT_A_CLOCK", 0)
    result = comoga.size(problem)
    assert result.stopped_by == "stalled"
    assert 0.9 * optimum < result.lower_bound < optimum


def test_a_tiny_network_that_cannot_work_is_said_to_be_hopeless():
    result = comoga.size(comoga.load(one_pipe(demand=4000)))
    assert (result.feasible, result.lower_bound) == (False, None)
    assert "Every possible design was solved, and none is feasible." in result.warnings
