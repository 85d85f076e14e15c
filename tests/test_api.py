"""The public Python API, as the manual shows it."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import comoga

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture(scope="module")
def evaluator():
    return comoga.Evaluator(comoga.load(EXAMPLES / "estate-25.json"))


def test_every_public_name_exists_and_no_other():
    assert {"load", "size", "check", "Evaluator", "minimize", "Client"} <= set(comoga.__all__)
    assert all(getattr(comoga, name) for name in comoga.__all__)
    assert not hasattr(comoga, "solve")


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.json")), ids=lambda path: path.stem)
def test_each_example_is_sized_without_a_warning(path):
    problem = comoga.load(path)
    result = comoga.size(problem, "comoga")
    assert "made-up prices" in problem.name
    assert (result.feasible, result.warnings) == (True, ())
    assert comoga.check(problem, result.sizes).cost == result.cost > 0


@pytest.mark.parametrize(
    "shaped",
    [np.ndarray.tolist, np.asfortranarray, lambda x: x.astype(">i2"), lambda x: x.repeat(2, axis=1)[:, ::2]],
)
def test_designs_may_be_any_integer_array(evaluator, shaped):
    designs = np.random.default_rng(0).integers(0, 6, (5, 25), np.uint8)
    scores = evaluator.evaluate(shaped(designs))
    assert (scores.cost.shape, scores.violations.shape) == ((5,), (5, len(evaluator.constraints)))
    assert (scores.violations == evaluator.evaluate(designs).violations).all()


def test_an_empty_batch(evaluator):
    assert evaluator.evaluate(np.zeros((0, 25), int)).violations.shape == (0, 3)


@pytest.mark.parametrize(
    ("designs", "message"),
    [
        ([0] * 25, r"shape \(n, 25\), not \(25,\)"),
        ([[0] * 25, [0]], "must all have 25 genes"),
        ([[0.5] * 25], "must be integers"),
        *(
            ([[0] * 25, [0, value, *[0] * 23]], f'design 1: gene "P2" must be from 0 to 5, not {value}')
            for value in (-1, 6, 256)
        ),
    ],
)
def test_a_bad_batch_is_refused(evaluator, designs, message):
    with pytest.raises(comoga.InputError, match=message):
        evaluator.evaluate(designs)


@pytest.mark.parametrize("call", [comoga.size, comoga.check, comoga.Evaluator])
def test_a_path_is_not_a_problem(call):
    with pytest.raises(comoga.InputError, match=r"must come from comoga\.load"):
        call("estate.json")


def code_in(page, language):
    text = (EXAMPLES.parent / "docs" / page).read_text(encoding="utf-8")
    return re.findall(f"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.slow
def test_the_manuals_code_runs(monkeypatch, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(code_in("how-to/python.md", "python")), names)
    assert (names["result"].feasible, names["narrower"].feasible) == (True, False)
    assert names["blend"].critical.margin < names["result"].critical.margin
    assert names["tightest"]["node"] in (tmp_path / "capacity.html").read_text(encoding="utf-8")
    assert names["first"].cost == pytest.approx(names["scores"].cost[0])
    assert (names["best"].design.tolist(), names["best"].cost) == ([2, 2, 2], 24)


def test_the_manuals_problem_is_sized():
    text = code_in("reference/problem-format.md", "json")[0]
    assert comoga.size(comoga.load(json.loads(text)), "heuristic").sizes == {"P1": "PE90", "P2": "PE63"}
