"""What users stored with any version keeps opening."""

import json

import pytest

import comoga
from comoga.formats.design import read_design
from comoga.hydraulics.evaluator import Solver
from comoga.search.checkpoint import Checkpoint
from comoga.search.options import parse_options
from comoga.search.search import Search
from tests.search.stored_samples import BUDGET, STORED, one_epoch_on, search_of

CHECKPOINTS = sorted(STORED.glob("checkpoint-*.bin"))


def test_a_stored_result_still_holds_for_its_stored_problem():
    problem, stored = comoga.load(STORED / "problem-1.json"), STORED / "result-1.json"
    document = json.loads(stored.read_text(encoding="utf-8"))
    assert comoga.Result.model_validate(document).model_dump(mode="json", exclude_unset=True) == document
    result = comoga.check(problem, read_design(stored, problem))
    assert (result.feasible, result.cost) == (True, document["cost"])
    assert result.pressures == pytest.approx(document["pressures"])
    assert result.load_cases[0].flows == pytest.approx(document["load_cases"][0]["flows"])


@pytest.mark.parametrize("path", CHECKPOINTS, ids=lambda path: path.stem)
def test_a_stored_checkpoint_runs_on_to_a_feasible_design(path):
    search, checkpoint = search_of(path.stem.split("-")[2]), Checkpoint.from_bytes(path.read_bytes())
    assert checkpoint.stopped_by is None
    assert checkpoint.progress.evaluations > 0
    while checkpoint.stopped_by is None:
        checkpoint = one_epoch_on(search, checkpoint)
    assert search.result(checkpoint, Solver(search.network)).feasible


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda saved: saved[:-1], "damaged"),
        (lambda saved: saved[:20], "damaged"),
        (lambda saved: saved + b"\0", "damaged"),
        (lambda saved: b"", "damaged"),
        (lambda saved: (2).to_bytes(8, "little") + b"[]", "damaged"),
        (lambda saved: saved.replace(b'"progress"', b'"progres_"'), "damaged"),
        (lambda saved: saved.replace(b"checkpoint/1", b"checkpoint/9"), 'is in "comoga-checkpoint/9"'),
    ],
)
def test_a_checkpoint_that_cannot_be_read_says_why(damage, message):
    with pytest.raises(comoga.InputError, match=message):
        Checkpoint.from_bytes(damage(CHECKPOINTS[0].read_bytes()))


@pytest.mark.parametrize("method", ["hybrid", "comoga", "penalty"])
def test_a_stored_checkpoint_runs_on_when_the_scores_have_gained_a_column(method):
    document = json.loads((STORED / "problem-1.json").read_text(encoding="utf-8"))
    document["catalogue"][0]["max_pressure"] = 1e6
    search = Search(comoga.load(document), parse_options(method, max_evaluations=BUDGET))
    assert len(Solver(search.network).constraints) > len(Solver(search_of(method).network).constraints)
    checkpoint = Checkpoint.from_bytes((STORED / f"checkpoint-1-{method}.bin").read_bytes())
    while checkpoint.stopped_by is None:
        checkpoint = one_epoch_on(search, checkpoint)
    assert search.result(checkpoint, Solver(search.network)).feasible
