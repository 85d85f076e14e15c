from itertools import pairwise

import pytest

import comoga
from benchmarks.problems.instances import instance
from benchmarks.problems.networks import KINDS
from comoga.hydraulics.evaluator import Solver
from comoga.jit.arrays import indices
from comoga.search.checkpoint import Checkpoint
from comoga.search.hybrid.moves import MOVES
from comoga.search.hybrid.moves.corridor import Corridor
from comoga.search.hybrid.moves.move import AnnealingState
from comoga.search.hybrid.resizing.rounds import resize_afresh, solved_batch
from comoga.search.hybrid.scored import ScoredDesigns
from comoga.search.options import parse_options
from comoga.search.search import Search
from comoga.search.stop import Stop
from tests.audit import audit
from tests.problems import breaches, document, source
from tests.search.brute_force import least_cost, small_problems
from tests.search.hybrid.contexts import context_of

SEARCH_ONLY = {"prove": 0}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_it_finds_the_optimum_of_each_kind_of_small_network(kind):
    problem = comoga.load(KINDS[kind]({"reinforcement": 10, "siting": 6}.get(kind, 7), 3))
    result = comoga.size(problem, max_evaluations=20_000, parameters=SEARCH_ONLY)
    assert result.feasible
    assert result.cost == pytest.approx(least_cost(problem), rel=1e-10)
    assert result.lower_bound is None


@pytest.mark.slow
def test_it_finds_the_optimum_under_any_mix_of_options():
    for stated, problem, cost in small_problems(15):
        result = comoga.size(problem, max_evaluations=3000, parameters=SEARCH_ONLY)
        audit(stated, result)
        assert result.feasible
        assert result.cost == pytest.approx(cost, rel=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_it_is_no_worse_than_the_heuristic(kind):
    problem = comoga.load(KINDS[kind](70, 1))
    heuristic = comoga.size(problem, "heuristic")
    result = comoga.size(problem, max_evaluations=8000, parameters={"islands": 2, **SEARCH_ONLY})
    assert result.feasible
    assert result.heuristic_cost == heuristic.cost
    assert result.heuristic_sizes == heuristic.sizes
    assert result.cost < heuristic.cost


@pytest.mark.slow
@pytest.mark.parametrize("move", [move.name for move in MOVES if not isinstance(move, Corridor)])
def test_each_move_works_alone(move):
    """The corridor move needs two routes, and has its own test below."""
    problem = comoga.load(KINDS["siting" if move == "resite" else "grid"](50, 2))
    result = comoga.size(
        problem,
        max_evaluations=8000,
        parameters={one.name: int(one.name == move) for one in MOVES} | SEARCH_ONLY,
    )
    assert result.feasible
    assert result.cost < result.heuristic_cost


@pytest.mark.slow
@pytest.mark.parametrize(("pipes", "budget"), [(40, 20_000), (300, 9000)], ids=["apart", "in districts"])
def test_the_design_depends_on_neither_threads_nor_restarts(pipes, budget, monkeypatch):
    monkeypatch.setattr("comoga.search.hybrid.tuning.LARGE", 100)
    problem = comoga.load(KINDS["grid"](pipes, 5))
    options = {"seed": 7, "max_evaluations": budget, "parameters": {"islands": 2}}
    saved = Search(problem, parse_options(**options)).start().to_bytes()
    while (checkpoint := Checkpoint.from_bytes(saved)).stopped_by is None:
        search = Search(problem, parse_options(**options))
        solver = Solver(search.network)
        advanced = {
            n: search.advance(checkpoint.islands[n], solver, Stop()) for n in reversed(checkpoint.due)
        }
        saved = search.close_epoch(checkpoint, advanced, 0.0).to_bytes()
    threaded = comoga.size(problem, threads=3, **options)
    assert checkpoint.epoch > 1
    assert threaded.feasible
    assert threaded.sizes == search.result(checkpoint, solver).sizes


@pytest.mark.parametrize("budget", [1, 5, 100, 5000])
def test_it_keeps_to_its_budget(budget):
    result = comoga.size(comoga.load(KINDS["grid"](40, 1)), max_evaluations=budget)
    assert (result.stopped_by, result.feasible) == ("max_evaluations", True)
    assert max(budget / 2, budget - 400) <= result.evaluations <= budget


def test_it_runs_until_its_time_limit():
    result = comoga.size(comoga.load(KINDS["grid"](20, 1)), time_limit=0.5)
    assert result.stopped_by == "time_limit"
    assert result.seconds >= 0.5


@pytest.mark.slow
def test_without_a_limit_it_stops_by_itself_and_has_a_history():
    result = comoga.size(comoga.load(KINDS["paper"](25, 1)))
    costs = [entry.cost for entry in result.history]
    assert result.stopped_by == "stalled"
    assert costs == sorted(set(costs), reverse=True)
    assert costs[-1] == pytest.approx(result.cost, rel=1e-11)


def test_a_hopeless_problem_gets_the_design_that_comes_nearest():
    ring = [("S", "A", 900), ("A", "B", 900), ("B", "S", 900)]
    hopeless = document({"S": source(), "A": 10, "B": 4000}, ring)
    result = comoga.size(comoga.load(hopeless), parameters=SEARCH_ONLY)
    assert ("min_pressure", "B") in breaches(result)
    assert set(result.sizes.values()) == {"D200"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "record"),
    [("estate-25", 230_743.9), ("two-loop", 419_000), ("hanoi", 6_081_128), ("new-york", 38_643_523)],
)
def test_it_reaches_the_published_records(referee, name, record):
    result = comoga.size(comoga.load(instance(name)), max_evaluations=100_000, parameters=SEARCH_ONLY)
    assert result.cost <= record
    assert result.feasible
    assert referee.objections(instance(name), result.to_dict()) == []


def two_corridors():
    """Two chains of thin old pipe lead to one large demand. The eastern is the shorter."""
    chains = {"W": 110, "E": 100}
    nodes = {"S": source(), "T": 900} | {f"{side}{n}": 1 for side in chains for n in range(8)}
    links = [
        (a, b, length)
        for side, length in chains.items()
        for a, b in pairwise(["S", *(f"{side}{n}" for n in range(8)), "T"])
    ]
    stated = document(nodes, links)
    thinnest, *wider = (entry["id"] for entry in stated["catalogue"])
    for pipe in stated["pipes"]:
        pipe |= {"existing": thinnest, "sizes": wider}
    return stated, {pipe["id"]: wider[-1] if pipe["length"] == 110 else thinnest for pipe in stated["pipes"]}


def test_the_corridor_move_takes_a_relief_main_along_another_route():
    stated, western = two_corridors()
    context = context_of(stated)
    current = ScoredDesigns.of(context.solver, context.network.genome.design(western)[None]).best()
    children = Corridor().propose(context, AnnealingState(current, 0.0, 0.0, None, [], None, None))
    best = children.best()
    assert current.infeasibility == best.infeasibility == 0
    assert not best.design[:9].any()
    assert best.cost < current.cost


def test_resizing_leaves_out_a_parallel_main_that_carries_flow_but_is_not_needed():
    stated = document({"S": source(), "A": 20}, [("S", "A", 100)])
    stated["pipes"][0]["existing"] = "D200"
    stated["pipes"].append({"id": "beside", "from": "A", "to": "S", "length": 100, "optional": True})
    context = context_of(stated)
    batch = solved_batch(context, context.network.genome.widest[None], indices([[1]]))
    assert abs(batch.flows[0, 0, 1]) > 5
    assert resize_afresh(context, batch).best().merit == (0, 0)
