"""`comoga size` and `comoga check` as real processes."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import comoga
from comoga.cli.outcome import check_outputs
from comoga.formats.writing import write_problem
from tests.problems import document, one_pipe, source

COMOGA = [sys.executable, "-c", "from comoga.cli.main import main; main()"]
VILLAGE = Path(__file__).parents[2] / "examples" / "village.json"
ENDLESS = ["--method", "comoga", "--set", "stall_evaluations=1e14"]
needs_signals = pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments, **environment):
    done = subprocess.run(
        [*COMOGA, *map(str, arguments)], capture_output=True, encoding="utf-8", env=os.environ | environment
    )
    assert "Traceback" not in done.stderr
    return done


@contextmanager
def running(*arguments, stderr=subprocess.PIPE, **environment):
    command = [*COMOGA, *map(str, arguments)]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=stderr,
        text=True,
        env=os.environ | environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def saved(name, content):
    Path(name).write_text(json.dumps(content), encoding="utf-8")
    return name


def test_help_imports_nothing_heavy():
    done = run("--help", PYTHONPROFILEIMPORTTIME="1")
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert all(
        command in done.stdout for command in ("size", "check", "convert", "sweep", "up", "submit", "jobs")
    )
    assert "typer" in imported
    assert imported.isdisjoint({"numpy", "numba", "pydantic", "grpc", "scipy", "rich"})


def test_a_person_sees_the_cost_the_saving_the_critical_node_and_the_quantities():
    done = run(
        "size", VILLAGE, "--method", "comoga", "--seed", 2, "--set", "creep-rate=0.06", "--out", "r.json"
    )
    expected = comoga.size(comoga.load(VILLAGE), "comoga", seed=2, parameters={"creep_rate": 0.06})
    assert done.returncode == 0
    for part in (f"{expected.cost:,.0f} GBP", "the heuristic", expected.critical.node, "margin", "PE63"):
        assert part in done.stdout
    checked = run("check", VILLAGE, "--design", "r.json", "--json")
    assert checked.returncode == 0
    assert json.loads(checked.stdout) == comoga.check(comoga.load(VILLAGE), expected.sizes).to_dict()


def test_without_a_feasible_design_they_see_which_limit_fails_where_and_by_how_much():
    problem = document({"S": source(), "[red]Łódź\x1b[2J": 2000}, [("S", "[red]Łódź\x1b[2J", 500)])
    done = run("size", saved("p.json", problem), "--method", "heuristic", PYTHONIOENCODING="ascii")
    assert done.returncode == 1
    assert "[red]??d?\\x1b[2J" in done.stdout
    assert re.search(r"Below the minimum pressure .*12\.50 mbar .*20 mbar .*32\.50 mbar", done.stdout)


def test_check_solves_a_network_as_laid_and_keeps_warnings_off_standard_output():
    laid = document(
        {"S": source(90), "A": 10}, [("S", "A", 500, {"existing": "D25"})], flow_law={"name": "pole"}
    )
    laid["limits"] = {"min_pressure": 60}
    done = run("check", saved("p.json", laid), "--json")
    assert done.returncode == 1
    assert [violation["id"] for violation in json.loads(done.stdout)["violations"]] == ["A"]
    assert "warning: This form of the pole law" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "messages"),
    [
        (["size", "absent.json"], ["absent.json"]),
        (["size", "bad.json"], ['pipe "P1", length', 'pipe "P1", to']),
        (["size", "p.json", "--set", "tau"], ["PARAMETER=VALUE"]),
        (
            ["size", "p.json", "--method", "best", "--time-limit", "0"],
            ["method: must be", "time limit: must be"],
        ),
        (["size", "p.json", "--seed", "x"], ["--seed"]),
        (["size", "p.json", "--out", "r.docx"], ["r.docx"]),
        (["size", "p.json", "--out", "p.json"], ["would replace the problem"]),
        (["check", "p.json"], ["Give --design"]),
        (["check", "p.json", "--design", "design.json"], ['the design has "D9"']),
    ],
    ids=lambda words: " ".join(words),
)
def test_bad_input_gets_status_2_and_a_message(arguments, messages):
    saved("p.json", one_pipe())
    saved("bad.json", document({"S": source(), "A": 1}, [("S", "B", -1)]))
    saved("design.json", {"sizes": {"P1": "D9"}})
    done = run(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert all(message in done.stderr for message in messages), done.stderr


@needs_signals
def test_progress_is_live_on_a_terminal_and_ctrl_c_gives_the_best_design_so_far():
    ours, theirs = os.openpty()
    with running("size", VILLAGE, *ENDLESS, "--json", stderr=theirs, TERM="xterm") as process:
        os.close(theirs)
        shown = b""
        while b"designs, best" not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.stdout.read())
        assert (process.wait(), result["feasible"], result["stopped_by"]) == (0, True, "cancelled")
    os.close(ours)


@needs_signals
def test_a_first_run_says_that_it_is_compiling_and_ctrl_c_ends_it(tmp_path):
    with running("size", VILLAGE, *ENDLESS, COMOGA_CACHE_DIR=str(tmp_path / "cache")) as process:
        assert process.stderr.readline().startswith("Compiling the solver")
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stdout.read()) == (130, "")
        assert "Traceback" not in process.stderr.read()


def test_an_output_may_not_replace_one_of_the_problems_tables(tmp_path):
    write_problem(comoga.load(one_pipe()), tmp_path / "tables")
    with pytest.raises(comoga.InputError, match="would replace the problem"):
        check_outputs([tmp_path / "tables" / "pipes.csv"], tmp_path / "tables")
