"""The paper's three methods through `comoga.size`."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import comoga
from benchmarks.paper_runs import runs_of, solvers_of
from benchmarks.problems.networks import KINDS
from comoga.hydraulics.evaluator import Solver
from comoga.search.checkpoint import Checkpoint
from comoga.search.options import parse_options
from comoga.search.search import Search
from comoga.search.stop import Stop
from tests.audit import audit
from tests.random_problems import random_problem
from tests.search.brute_force import least_cost

METHODS = ("comoga", "penalty", "heuristic")
ENDLESS = {"stall_evaluations": 1e12}
genetic = pytest.mark.parametrize("method", METHODS[:2])


@pytest.fixture(scope="module")
def estate():
    return comoga.load(KINDS["paper"](25, 0))


def timeless(result):
    return result.to_dict() | {"seconds": 0, "history": [(h.evaluations, h.cost) for h in result.history]}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_genetic_algorithms_find_the_optimum_of_a_small_network(kind):
    problem = comoga.load(KINDS[kind](6, 0))
    least = pytest.approx(least_cost(problem))
    for method in METHODS[:2]:
        # One run in three ends at a local optimum of the hardest kind.
        results = (comoga.size(problem, method, seed=seed) for seed in range(8))
        assert any(result.feasible and result.cost == least for result in results)


@pytest.mark.parametrize("seed", range(3))
def test_comoga_finds_a_feasible_design_under_seven_kinds_of_limit(seed):
    problem = comoga.load(Path(__file__).parents[3] / "examples" / "two-tier.json")
    assert comoga.size(problem, "comoga", seed=seed).feasible


@pytest.mark.slow
@settings(max_examples=60)
@given(st.integers(0, 10**9), st.sampled_from(METHODS))
def test_any_problem_gets_a_true_answer(seed, method):
    document = random_problem(seed)
    audit(document, comoga.size(comoga.load(document), method, max_evaluations=1000))


@genetic
def test_a_search_is_written_up(estate, method):
    result = comoga.size(estate, method, seed=3, parameters={"population": 80})
    assert (result.feasible, result.method, result.seed, result.stopped_by) == (True, method, 3, "stalled")
    assert (result.parameters["population"], result.lower_bound) == (80, None)
    assert result.heuristic_cost == comoga.size(estate, "heuristic").cost
    costs = [step.cost for step in result.history]
    assert costs == sorted(set(costs), reverse=True)
    assert costs[-1] == result.cost
    assert 5000 <= result.evaluations - result.history[-1].evaluations < 5000 + 96
    assert comoga.check(estate, result.sizes).pressures == result.pressures


@genetic
def test_the_seed_alone_decides(estate, method):
    first, second, other = (
        timeless(comoga.size(estate, method, seed=seed, threads=threads))
        for seed, threads in ((1, 1), (1, 3), (2, 1))
    )
    assert first == second
    assert first["history"] != other["history"]


@genetic
def test_the_study_makes_the_runs_that_size_does(estate, method):
    runs, result = runs_of(solvers_of(range(1)), method, 3, {}), comoga.size(estate, method, seed=2)
    assert (runs.costs[0, 2], runs.evaluations[0, 2]) == (pytest.approx(result.cost), result.evaluations)


@pytest.mark.parametrize("method", METHODS)
def test_a_search_resumes_exactly_from_its_bytes_whatever_the_length_of_an_epoch(estate, method, monkeypatch):
    expected = comoga.size(estate, method)
    monkeypatch.setattr("comoga.search.epoch_length.EPOCH_WORK", 8_000 if method == "heuristic" else 150_000)
    saved = Search(estate, parse_options(method)).start().to_bytes()
    while True:
        search, checkpoint = Search(estate, parse_options(method)), Checkpoint.from_bytes(saved)
        solver = Solver(search.network)
        if checkpoint.stopped_by:
            break
        advanced = {
            number: search.advance(checkpoint.islands[number], solver, Stop()) for number in checkpoint.due
        }
        saved = search.close_epoch(checkpoint, advanced, 1.0).to_bytes()
    result = search.result(checkpoint, solver)
    assert checkpoint.epoch > 2
    assert (result.sizes, result.evaluations) == (expected.sizes, expected.evaluations)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("budget", [1, 30])
def test_a_budget_is_kept_to_the_design(estate, method, budget):
    result = comoga.size(estate, method, max_evaluations=budget)
    assert (result.evaluations, result.stopped_by) == (budget, "max_evaluations")


def test_a_time_limit_ends_an_endless_search(estate):
    result = comoga.size(estate, "comoga", time_limit=0.2, parameters=ENDLESS)
    assert result.stopped_by == "time_limit"
    assert result.seconds >= 0.2


def test_cancelling_gives_the_best_so_far(estate):
    seen = []
    result = comoga.size(
        estate, "comoga", parameters=ENDLESS, on_progress=seen.append, cancelled=lambda: bool(seen)
    )
    assert (result.stopped_by, result.feasible, result.cost) == ("cancelled", True, seen[-1].best_cost)
    assert 0 <= seen[-1].p_cost <= 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "comoda"}, 'Did you mean "comoga"'),
        ({"seed": -1}, "seed: must be at least 0"),
        ({"time_limit": float("nan")}, "time limit: must be a finite number"),
        ({"max_evaluations": 0}, "max evaluations: must be at least 1"),
        ({"threads": 0}, "threads: must be from 1"),
        ({"method": "comoga", "parameters": {"alpha": 1}}, "parameter alpha: is not a known key"),
        (
            {"method": "penalty", "parameters": {"population": 2.5}},
            "parameter population: must be a whole number",
        ),
    ],
)
def test_bad_options_are_refused(estate, options, message):
    with pytest.raises(comoga.InputError, match=message):
        comoga.size(estate, **options)


def test_a_target_smaller_than_the_band_still_pulls_toward_feasible_designs(estate):
    result = comoga.size(estate, "comoga", parameters={"tau": 0.01})
    assert (result.feasible, result.parameters["band"]) == (True, 0.005)
