"""Sizing with outages, few sizes, a start and alternatives, against trying every design."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import comoga
from benchmarks.problems import networks
from comoga.hydraulics.evaluator import Solver
from comoga.search.checkpoint import Checkpoint
from comoga.search.options import parse_options
from comoga.search.staged.driver import search_for
from comoga.search.stop import Stop
from tests.problems import document, source
from tests.search.brute_force import least_cost, small_problems
from tests.studies.networks import two_tiers, with_lost

ESTATE = comoga.load(Path(__file__).parents[3] / "examples" / "estate-25.json")
SECURE = {"pipes": ["*"], "demand_factor": 0.6}


def changed(problem, max_sizes=None, **keys):
    stated = problem.to_dict() | keys
    return comoga.load(stated | {"limits": stated["limits"] | {"max_sizes": max_sizes}})


def small(count):
    return [problem for _, problem, _ in small_problems(count, designs=(30, 600))]


def feasible_designs(problem):
    evaluator = comoga.Evaluator(problem)
    designs = np.indices(evaluator.cardinalities).reshape(len(evaluator.genes), -1).T
    scores = evaluator.evaluate(designs)
    return [(scores.cost[row], evaluator.sizes(designs[row])) for row in np.flatnonzero(scores.feasible)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"max_sizes": 1},
        {"max_sizes": 2},
        {"outages": SECURE | {"sources": ["*"], "demand_factor": 1.2}},
        {"max_sizes": 2, "outages": SECURE},
    ],
)
def test_small_problems_get_their_proven_optimum(keys):
    for problem in (changed(one, **keys) for one in small(5)):
        result, cost = comoga.size(problem), least_cost(problem)
        assert result.feasible == (cost is not None)
        if result.feasible:
            assert (result.cost, result.stopped_by) == (pytest.approx(cost), "optimal")


def test_the_cost_of_changes_is_counted_in_the_search_but_not_in_the_cost():
    for problem in small(5):
        designs = feasible_designs(problem)
        start, charge = max(designs, key=lambda one: one[0])[1], np.mean([cost for cost, _ in designs]) / 8
        least = min(cost + charge * sum(sizes[p] != start[p] for p in start) for cost, sizes in designs)
        result = comoga.size(problem, start=start, change_cost=charge)
        assert result.cost + charge * len(result.changes) == pytest.approx(least)
        assert result.cost == comoga.check(problem, result.sizes).cost
        listed = [
            {"id": p, "from": start[p], "to": size} for p, size in result.sizes.items() if size != start[p]
        ]
        assert (result.to_dict()["changes"], result.lower_bound) == (listed, None)


@pytest.mark.slow
def test_a_little_more_load_changes_as_little_as_any_one_change_would():
    before, stated = comoga.size(ESTATE, max_evaluations=20_000), ESTATE.to_dict()
    problem = comoga.load(stated | {"load_cases": [{"name": "grown", "demand_factor": 1.02}]})
    evaluator, ids = comoga.Evaluator(problem), [entry.id for entry in problem.catalogue]
    neighbours = np.tile([ids.index(before.sizes[pipe]) for pipe in evaluator.genes], (25 * len(ids), 1))
    neighbours[np.arange(len(neighbours)), np.arange(len(neighbours)) % 25] = np.arange(len(neighbours)) // 25
    scores, result = evaluator.evaluate(neighbours), comoga.size(problem, start=before, change_cost=20_000)
    assert not comoga.check(problem, before.sizes).feasible
    assert (len(result.changes), result.cost) == (1, pytest.approx(scores.cost[scores.feasible].min()))


@pytest.mark.parametrize("method", ["heuristic", "comoga"])
def test_every_method_keeps_a_start_that_is_not_worth_changing(method):
    start = {pipe.id: ESTATE.catalogue[-2].id for pipe in ESTATE.pipes}
    result = comoga.size(ESTATE, method, start=start, change_cost=1e9, max_evaluations=500)
    assert (result.sizes, result.notes[-1]) == (start, "Nothing differs from the starting design.")


def test_the_first_alternative_is_the_cheapest_that_differs_enough():
    stated = document(
        {"S": source(), "A": 30, "B": 20, "C": 9}, [("S", "A", 300), ("A", "B", 200), ("B", "C", 9)]
    )
    problem = comoga.load(stated)
    result = comoga.size(problem, alternatives=2)
    unlike = [
        cost
        for cost, sizes in feasible_designs(problem)
        if any(sizes[p] != result.sizes[p] for p in ("P1", "P2"))
    ]
    assert (result.cost, result.alternatives[0].cost) == (least_cost(problem), min(unlike))


def test_a_lack_of_alternatives_is_noted():
    problem = comoga.load(document({"S": source(), "A": 100}, [("S", "A", 500)]))
    result = comoga.size(problem, alternatives=3)
    assert [one.sizes for one in result.alternatives] == [{"P1": "D200"}]
    assert "found 1 of the 3" in result.notes[-1]


@pytest.mark.slow
def test_all_the_options_work_together_and_alike_from_stored_checkpoints():
    problem = changed(ESTATE, max_sizes=4, outages=SECURE)
    start = {pipe.id: ESTATE.catalogue[3].id for pipe in ESTATE.pipes}
    asked = {"max_evaluations": 12_000, "start": start, "change_cost": 10, "alternatives": 2}
    result = comoga.size(problem, threads=2, **asked)
    designs, total = [result, *result.alternatives], sum(pipe.length for pipe in problem.pipes)
    assert (len(designs), result.evaluations <= 12_000) == (3, True)
    assert designs[1].cost <= designs[2].cost
    assert all(comoga.check(problem, one.sizes).feasible for one in designs)
    for a, b in combinations(designs, 2):
        assert (
            sum(pipe.length for pipe in problem.pipes if a.sizes[pipe.id] != b.sizes[pipe.id]) >= 0.05 * total
        )

    one, other = (search_for(problem, parse_options(**asked)) for _ in range(2))
    checkpoint, solver = one.start(), Solver(one.network)
    while checkpoint.stopped_by is None:
        advanced = {
            number: other.advance(checkpoint.islands[number], solver, Stop()) for number in checkpoint.due
        }
        checkpoint = Checkpoint.from_bytes(one.close_epoch(checkpoint, advanced, 1.0).to_bytes())
    resumed = other.result(checkpoint, solver)
    assert (resumed.sizes, resumed.alternatives) == (result.sizes, result.alternatives)


@pytest.mark.slow
def test_a_district_is_secured_at_far_less_than_the_widest_design_costs(referee):
    stated = networks.grid(110, seed=1) | {"outages": SECURE}
    problem = comoga.load(stated)
    result = comoga.size(problem, max_evaluations=60)
    widest = comoga.check(problem, {pipe.id: problem.catalogue[-1].id for pipe in problem.pipes})
    assert (result.feasible, result.cost < 0.5 * widest.cost) == (True, True)
    supplied = [one for one in comoga.outages(problem, result, demand_factor=0.6).outages if not one.cut_off]
    for outage in [one for one in supplied if one.kind == "pipe"][:3]:
        without = with_lost(stated, "pipe", outage.id, 0.6)
        assert referee.judge(
            without | {"limits": stated["limits"] | {"upstream_rule": False}}, result.sizes
        ).feasible


@pytest.mark.slow
def test_a_regulator_is_kept_to_stand_by_for_another():
    stated = two_tiers(1) | {"diversity": []}
    for regulator in stated["regulators"]:
        regulator |= {
            "capacity": None,
            "optional": True,
            "models": [{"id": "M", "capacity": 900, "cost": 1000}],
        }
    plain, secure = (
        comoga.size(comoga.load(stated | keys)) for keys in ({}, {"outages": {"regulators": ["*"]}})
    )
    assert [sum(one.sizes[name] == "M" for name in ("R1", "R2")) for one in (plain, secure)] == [1, 2]
    assert secure.feasible


@pytest.mark.parametrize("limit", [{"max_evaluations": 1}, {"cancelled": lambda: True}, {"time_limit": 1e-6}])
def test_a_search_that_is_cut_short_still_gives_a_design_that_holds(limit):
    result = comoga.size(changed(ESTATE, max_sizes=2, outages=SECURE), alternatives=1, **limit)
    assert (result.feasible, result.stopped_by) == (True, next(iter(limit)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"change_cost": 5}, "change cost: needs a design"),
        ({"start": {"P1": "x"}}, 'start, pipe "P1": may be'),
        ({"start": {}}, 'start, pipe "P2": has no size'),
        ({"alternatives": 21}, "alternatives: must be at most 20"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(comoga.InputError, match=message):
        comoga.size(ESTATE, **options)
