"""The bound for looped networks as a part of the search."""

import json
from itertools import pairwise

import pytest
from typer.testing import CliRunner

import comoga
from benchmarks.problems.networks import KINDS
from comoga.cli.main import app
from comoga.hydraulics.evaluator import Solver
from comoga.search import methods
from comoga.search.bounds.gap import NO_BOUND
from comoga.search.bounds.looped.relaxation import Relaxation
from comoga.search.checkpoint import Checkpoint
from comoga.search.options import parse_options
from comoga.search.search import Search
from comoga.search.staged import driver
from comoga.search.stop import Stop
from tests.search.brute_force import least_cost, small_problems

FEW = {"islands": 2}


def grid():
    return KINDS["grid"](30, 1)


def test_a_search_stops_at_the_gap_and_shows_cost_and_bound_closing():
    seen = []
    result = comoga.size(comoga.load(grid()), gap=0.05, parameters=FEW, on_progress=seen.append)
    assert result.stopped_by == "gap_reached"
    assert result.gap == pytest.approx(1 - result.lower_bound / result.cost)
    assert 0 < result.gap <= 0.05
    assert (seen[-1].lower_bound, seen[-1].gap) == (result.lower_bound, pytest.approx(result.gap))
    reached = [progress for progress in seen if progress.gap is not None and progress.gap <= 0.05]
    assert {progress.lower_bound for progress in reached} == {result.lower_bound}
    assert result.bound_history[-1].cost == result.lower_bound
    assert all(earlier.cost < later.cost for earlier, later in pairwise(result.bound_history))


@pytest.mark.slow
def test_the_bound_is_the_same_on_any_threads_and_from_any_checkpoint():
    problem, options = comoga.load(grid()), {"max_evaluations": 30_000, "parameters": FEW}
    alone, together = (comoga.size(problem, threads=threads, **options) for threads in (1, 3))
    checkpoint = Search(problem, parse_options(**options)).start()
    while checkpoint.stopped_by is None:
        search = Search(problem, parse_options(**options))  # as on a worker that has not seen the job
        checkpoint, solver = Checkpoint.from_bytes(checkpoint.to_bytes()), Solver(search.network)
        advanced = {n: search.advance(checkpoint.islands[n], solver, Stop()) for n in checkpoint.due}
        checkpoint = search.close_epoch(checkpoint, advanced, 0.0)
    assert len(alone.bound_history) > 1
    assert alone.lower_bound == together.lower_bound == checkpoint.progress.lower_bound


def test_a_bound_above_a_feasible_cost_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(Relaxation, "bound", lambda *_: 1e12)
    with pytest.raises(AssertionError, match="below the lower bound"):
        comoga.size(comoga.load(grid()), parameters=FEW)


def test_a_search_in_stages_does_not_clip_such_a_bound(monkeypatch):
    monkeypatch.setattr(driver, "_bound_of", lambda _: 1e12)
    with pytest.raises(AssertionError, match="below the lower bound"):
        comoga.size(comoga.load(grid()), alternatives=1, max_evaluations=50, parameters=FEW)


@pytest.mark.slow
@pytest.mark.parametrize("most_sizes", [None, 2])
def test_the_bound_holds_with_outages_and_few_sizes(most_sizes, monkeypatch):
    monkeypatch.setattr(methods, "is_enumerable", lambda *_: False)
    shares = []
    for document, _, intact in small_problems(5, lambda one: len(one.pipes) >= len(one.nodes), (30, 600)):
        limits = document["limits"] | {"max_sizes": most_sizes}
        problem = comoga.load(
            document | {"limits": limits, "outages": {"pipes": ["*"], "demand_factor": 1.2}}
        )
        result = comoga.size(problem, max_evaluations=1000, parameters={"islands": 1})
        cost = least_cost(problem)
        assert cost is None or not any("No design" in warning for warning in result.warnings)
        if result.lower_bound:
            assert result.lower_bound <= cost * (1 + 1e-9)
            shares.append(result.lower_bound / intact)
    assert max(shares) > 0.99


def test_a_dead_end_that_cannot_be_served_is_named():
    document = grid()
    document["nodes"] += [{"id": "Lane", "demand": 1}, {"id": "Works", "demand": 20_000}]
    for start, end in ((document["nodes"][7]["id"], "Lane"), ("Lane", "Works")):
        document["pipes"].append({"id": end, "from": start, "to": end, "length": 900})
    result = comoga.size(comoga.load(document), time_limit=600, parameters=FEW)
    assert (result.feasible, result.lower_bound, result.gap, result.stopped_by) == (
        False,
        None,
        None,
        "stalled",
    )
    assert 'No design can meet these limits: no choice of sizes can supply node "Works".' in result.warnings


@pytest.mark.slow
def test_a_load_case_that_overloads_the_loops_is_named():
    document = grid() | {"load_cases": [{"name": "mild"}, {"name": "arctic", "demand_factor": 300}]}
    result = comoga.size(comoga.load(document), parameters=FEW)
    assert not result.feasible
    assert any(w.startswith('No design can meet these limits in load case "arctic"') for w in result.warnings)


@pytest.mark.parametrize("alternatives", [0, 1])
@pytest.mark.slow
def test_a_gap_that_cannot_be_proven_is_said_to_be_so(alternatives):
    document = grid()
    source = next(node for node in document["nodes"] if "pressure" in node)
    document["nodes"].append({"id": "Inlet", "pressure": source.pop("pressure")})
    document["compressors"] = [{"id": "C", "from": "Inlet", "to": source["id"], "ratio": 1.01}]
    result = comoga.size(
        comoga.load(document), gap=0.5, max_evaluations=300, alternatives=alternatives, parameters=FEW
    )
    assert (result.lower_bound, result.gap) == (None, None)
    assert NO_BOUND in result.warnings


@pytest.mark.parametrize(
    "options",
    [{"gap": 1}, {"gap": -0.1}, {"gap": 0.1, "method": "comoga"}, {"gap": 0.1, "parameters": {"prove": 0}}],
)
def test_a_gap_that_makes_no_sense_is_refused(options):
    with pytest.raises(comoga.InputError, match="gap"):
        comoga.size(comoga.load(grid()), **options)


@pytest.mark.parametrize("gap", ["0.2", "20%"])
@pytest.mark.slow
def test_the_command_takes_a_share_or_a_percentage(gap, tmp_path):
    (path := tmp_path / "grid.json").write_text(json.dumps(grid()))
    ran = CliRunner().invoke(app, ["size", str(path), "--gap", gap, "--set", "islands=2", "--json"])
    result = json.loads(ran.stdout)
    assert (ran.exit_code, result["stopped_by"]) == (0, "gap_reached")
    assert result["gap"] <= 0.2
