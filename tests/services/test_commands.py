"""`comoga submit` and `comoga jobs`, as a user types them."""

import json
import signal
import subprocess

import pytest

import comoga
from comoga.formats.writing import write_problem
from tests.processes import COMOGA, PATIENCE_S, environment, free_port, until
from tests.services.workloads import ESTATE, EXAMPLES, QUICK, untimed

pytestmark = pytest.mark.slow
ESTATE_FILE = EXAMPLES / "estate-25.json"
QUICKLY = ["--method", "heuristic"]
ENDLESSLY = ["--method", "comoga", "--set", "stall_evaluations=1000000000000"]


@pytest.fixture
def platform(locked_platform):
    return locked_platform


@pytest.fixture
def run(platform, tmp_path):
    def run(*arguments, status=0, **settings):
        access = environment(**{"server": platform.server, "token": "sesame", **settings})
        done = subprocess.run([*COMOGA, *arguments], env=access, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    return run


def test_a_batch_of_studies_is_submitted_watched_listed_and_shown(run, tmp_path):
    sizes = {pipe.id: ESTATE.catalogue[-1].id for pipe in ESTATE.pipes}
    (tmp_path / "design.json").write_text(json.dumps({"sizes": sizes}))
    asked = ["--question", "outages", "--design", "design.json", "--demand-factor", "0.5"]
    job = run("submit", ESTATE_FILE, *asked, "--label", "lot=7", "--priority", "2").stdout.strip()
    (ended,) = json.loads(run("jobs", "watch", "--label", "lot=7", "--json").stdout)
    assert (ended["id"], ended["priority"], ended["state"]) == (job, 2, "succeeded")
    shown = json.loads(run("jobs", "show", job, "--json", "--out", "outages.csv").stdout)
    assert shown["outages"] == comoga.outages(ESTATE, sizes, demand_factor=0.5).to_dict()
    assert (tmp_path / "outages.csv").exists()
    assert job in run("jobs", "list", "--label", "lot=7", "--feasible", "--since", "2001-01-01").stdout
    assert "is for --question outages" in run("submit", ESTATE_FILE, "--demand-factor", "2", status=2).stderr


def test_submit_and_wait_gives_the_design_of_size(run, tmp_path):
    done = run(
        "submit",
        ESTATE_FILE,
        "--wait",
        "--json",
        "--seed",
        "4",
        "--max-evaluations",
        "4000",
        "--out",
        "r.json",
    )
    result = comoga.Result.model_validate_json(done.stdout)
    assert untimed(result) == untimed(comoga.size(ESTATE, seed=4, max_evaluations=4000))
    assert json.loads((tmp_path / "r.json").read_text()) == json.loads(done.stdout)


def test_a_job_is_submitted_watched_shown_listed_and_deleted(run, tmp_path):
    job_id = run("submit", ESTATE_FILE, "--method", "heuristic").stdout.strip()
    assert "Feasible" in run("jobs", "watch", job_id, "--out", "map.svg").stdout
    assert (tmp_path / "map.svg").exists()
    shown = json.loads(run("jobs", "show", job_id, "--json").stdout)
    assert (shown["id"], shown["state"], shown["result"]["feasible"]) == (job_id, "succeeded", True)
    assert f"{job_id}  succeeded" in run("jobs", "list", "--state", "succeeded").stdout
    run("jobs", "delete", job_id)
    assert run("jobs", "show", job_id, status=2).stderr == f'error: there is no job "{job_id}"\n'


def test_several_problems_give_the_highest_status_and_a_file_each(run, tmp_path):
    hopeless = ESTATE.to_dict()
    hopeless["nodes"][-1]["demand"] = 1e6
    (tmp_path / "hopeless.json").write_text(json.dumps(hopeless))
    (tmp_path / "broken.json").write_text("{")
    files = [ESTATE_FILE, "broken.json", "hopeless.json"]
    done = run("submit", *files, *QUICKLY, "--wait", "--json", "--out", "result.json", status=2)
    assert [entry.get("feasible") for entry in json.loads(done.stdout)] == [True, None, False]
    assert "broken.json" in done.stderr
    assert {path.name for path in tmp_path.glob("result*")} == {
        "result-estate-25.json",
        "result-hopeless.json",
    }
    run("submit", ESTATE_FILE, "hopeless.json", *QUICKLY, "--wait", status=1)


def test_cancel_stops_a_job(run):
    job = json.loads(run("submit", ESTATE_FILE, *ENDLESSLY, "--json").stdout)
    assert "result" not in job
    assert json.loads(run("jobs", "cancel", job["id"], "--json").stdout)["cancel_requested"]


def test_ctrl_c_gives_the_best_design_so_far(platform):
    command = [*COMOGA, "submit", ESTATE_FILE, *ENDLESSLY, "--wait", "--json"]
    access = environment(server=platform.server, token="sesame")
    with subprocess.Popen(
        command, env=access, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as waiting:
        job_id = waiting.stderr.readline().split()[-1]
        with platform.client() as client:
            until(lambda: client.get(job_id).progress.best_cost, "a feasible design")
        waiting.send_signal(signal.SIGINT)
        result = json.loads(waiting.communicate(timeout=PATIENCE_S)[0])
    assert (waiting.returncode, result["stopped_by"], result["feasible"]) == (0, "cancelled", True)


def test_an_unreachable_server_or_a_wrong_token_is_one_line_and_status_3(run):
    nowhere = f"127.0.0.1:{free_port()}"
    message = f"error: cannot reach {nowhere}: the connection was refused\n"
    assert run("submit", ESTATE_FILE, ESTATE_FILE, "--server", nowhere, status=3).stderr == message
    assert run("jobs", "list", status=3, token="wrong").stderr == "error: the token is wrong\n"


def test_a_name_cannot_steer_the_terminal(platform, run):
    with platform.client() as client:
        client.submit(ESTATE.model_copy(update={"name": "a\x1b[2J\nb"}), **QUICK)
    assert run("jobs", "list", "--limit", "1").stdout.splitlines()[1].endswith(r"a\x1b[2J\nb")


def test_a_files_name_and_warnings_go_with_its_job(run, tmp_path):
    write_problem(ESTATE.model_copy(update={"name": ""}), tmp_path / "town")
    (tmp_path / "town" / "loads.csv").write_text("node,load\nN1,5")
    done = run("submit", "town", "--json", *QUICKLY, "--out", "r.json")
    assert "loads.csv" in json.loads(done.stdout)["warnings"][0]
    assert json.loads((tmp_path / "r.json").read_text()) == json.loads(done.stdout)
    assert done.stderr.count("warning: loads.csv") == 1
    (job,) = json.loads(run("jobs", "list", "--limit", "1", "--json").stdout)
    assert job["name"] == "town"
    assert "loads.csv" in run("jobs", "show", job["id"], "--out", "r.html").stderr
    assert "loads.csv" in (tmp_path / "r.html").read_text()


def test_warnings_are_bounded_and_stay_text(platform):
    with platform.client() as client:
        with pytest.raises(comoga.InputError, match="warnings: are longer than 100,000 characters"):
            client.submit(ESTATE, warnings=["x" * 100_001])
        job = client.submit(ESTATE, **QUICK, warnings=["a\x1b[2J"])
        assert client.result(job).warnings == (r"a\x1b[2J",)
