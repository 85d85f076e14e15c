"""What the release wrote opens whole. Checkpoints and the job store have tests beside their code."""

import json

import pytest

import comoga
from benchmarks.peers.release import run_in

EXAMPLES = ("village.json", "reinforcement.json", "branched.json", "old-town.geojson", "mill-lane")
WRITE = """
import sys
from comoga.cli.main import app
out, *examples = sys.argv[1:]
def run(*arguments):
    assert not app(list(arguments), standalone_mode=False)
for name in examples:
    path = f"examples/{name}"
    for ending in (".json", ".xlsx", "-tables/"):
        run("convert", path, f"{out}/{name}{ending}")
    run("size", path, "--method", "heuristic", "--out", f"{out}/{name}.result.json")
"""

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def written(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    run_in(release, "-c", WRITE, folder, *EXAMPLES)
    return folder


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_problem_opens_as_it_was_written(release, written, name):
    stored = json.loads((written / f"{name}.json").read_text(encoding="utf-8"))
    problem = comoga.load(written / f"{name}.json")
    assert {key: problem.to_dict()[key] for key in stored} == stored
    assert comoga.load(written / f"{name}.xlsx") == comoga.load(written / f"{name}-tables") == problem
    assert comoga.load(release / "examples" / name).pipes == problem.pipes


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_result_opens_whole_and_still_holds(written, name):
    stored = json.loads((written / f"{name}.result.json").read_text(encoding="utf-8"))
    assert comoga.Result.model_validate(stored).model_dump(mode="json", exclude_unset=True) == stored
    result = comoga.check(comoga.load(written / f"{name}.json"), stored["sizes"])
    assert (result.feasible, result.cost) == (True, stored["cost"])
    assert result.pressures == pytest.approx(stored["pressures"])
