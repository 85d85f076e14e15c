"""Every budget and time limit gives an answer, and the saving is claimed only where it is fair."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import comoga
from benchmarks.problems.networks import KINDS
from comoga.search.parameters import PARAMETERS

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.json"))


@pytest.mark.slow
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_every_small_budget_gives_an_answer(path):
    problem = comoga.load(path)
    for method in PARAMETERS:
        for budget in (1, 2, 3, 7, 30, 90, 200, 450) if method == "hybrid" else (1, 30):
            result = comoga.size(problem, method, max_evaluations=budget)
            assert 1 <= result.evaluations <= budget
            assert result.feasible == comoga.check(problem, result.sizes).feasible


@pytest.mark.parametrize("method", PARAMETERS)
@pytest.mark.parametrize("seconds", [1e-9, 1e-3, 0.02])
def test_every_short_time_limit_gives_an_answer(method, seconds):
    problem = comoga.load(KINDS["reinforcement"](60, 1))
    result = comoga.size(problem, method, time_limit=seconds)
    assert result.feasible == comoga.check(problem, result.sizes).feasible


@pytest.mark.parametrize(("kind", "is_fair"), [("grid", True), ("reinforcement", False), ("layout", False)])
def test_the_saving_is_claimed_only_over_a_fair_baseline(kind, is_fair):
    result = comoga.size(comoga.load(KINDS[kind](20, 1)), max_evaluations=5000, parameters={"prove": 0})
    assert result.heuristic_cost >= result.cost
    assert (result.saving is not None) == result.heuristic_is_fair == is_fair


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("delay", [0.02, 0.15, 0.4, 0.8])
def test_ctrl_c_during_start_up_gives_no_traceback(delay):
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    code += "from comoga.cli.launch import launch; print(flush=True); launch()"
    command = [sys.executable, "-c", code, "size", EXAMPLES[0], "--time-limit", "60", "--set", "prove=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        time.sleep(delay)
        process.send_signal(signal.SIGINT)
        errors = process.communicate(timeout=50)[1]
    assert "Traceback" not in errors
    assert process.returncode in (0, 1, 130)


@pytest.mark.parametrize("method", ["hybrid", "heuristic"])
def test_a_pipe_is_sized_to_stay_under_the_speed_of_sound(method):
    """The 20 mm pipe loses little in 1 cm, but would carry this flow at about 440 m/s."""
    stated = {
        "limits": {"min_pressure": 20},
        "catalogue": [{"id": str(bore), "diameter": bore, "cost": bore, "roughness": 0} for bore in (20, 50)],
        "nodes": [{"id": "S", "pressure": 70}, {"id": "A", "demand": 530}],
        "pipes": [{"id": "P", "from": "S", "to": "A", "length": 0.01}],
    }
    problem = comoga.load(stated)
    assert [fault.kind for fault in comoga.check(problem, {"P": "20"}).violations] == ["velocity"]
    result = comoga.size(
        problem, method, max_evaluations=50, parameters={"prove": 0} if method == "hybrid" else {}
    )
    assert (result.feasible, result.sizes) == (True, {"P": "50"})
