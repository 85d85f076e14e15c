"""The keys `outages` and `limits.max_sizes`, as `check` and the evaluator hold a design to them."""

import numpy as np
import pytest

import comoga
from tests.studies.networks import ring, two_tiers

EVERY_PIPE = {"pipes": ["*"]}


def new_ring(**keys):
    stated = ring(**keys)
    for pipe in stated["pipes"]:
        del pipe["existing"]
    return stated


def test_a_failed_outage_is_a_violation_but_no_load_case():
    result = comoga.check(comoga.load(ring(outages=EVERY_PIPE | {"demand_factor": 1.5})))
    assert [(one.kind, one.id, one.load_case) for one in result.violations] == [
        ("min_pressure", "A", "without pipe P1")
    ]
    assert (result.feasible, result.load_cases) == (False, ())
    assert result.notes[-1].endswith('were skipped: pipe "P5".')


def test_outages_may_have_a_minimum_pressure_of_their_own():
    outages = EVERY_PIPE | {"demand_factor": 1.5, "min_pressure": 5}
    assert comoga.check(comoga.load(ring(outages=outages))).feasible


def test_an_outage_that_another_design_would_survive_is_not_skipped():
    stated = ring(outages={"pipes": ["P5"]})
    stated["pipes"].append({"id": "X", "from": "S", "to": "D", "length": 9, "optional": True})
    assert [one.kind for one in comoga.check(comoga.load(stated), {"X": None}).violations] == ["disconnected"]
    assert comoga.size(comoga.load(stated)).sizes["X"] == "D25"


@pytest.mark.parametrize("seed", range(6))
def test_check_agrees_with_the_study_of_outages_on_regulators(seed):
    stated = two_tiers(seed)
    study = comoga.outages(comoga.load(stated), demand_factor=2)
    failed = {f"without regulator {o.id}" for o in study.outages if o.kind == "regulator" and not o.feasible}
    result = comoga.check(comoga.load(stated | {"outages": {"regulators": ["*"], "demand_factor": 2}}))
    assert {one.load_case for one in result.violations} - {"base"} == failed


def test_only_new_pipe_counts_towards_the_number_of_sizes():
    stated = new_ring(limits={"min_pressure": 0, "max_sizes": 1, "upstream_rule": False})
    stated["pipes"][4]["existing"] = "D50"
    problem, sizes = comoga.load(stated), dict.fromkeys(("P1", "P2", "P3", "P4"), "D100")
    assert comoga.check(problem, sizes).feasible
    (violation,) = comoga.check(problem, sizes | {"P1": "D200"}).violations
    assert (violation.kind, violation.value, violation.limit) == ("max_sizes", 2, 1)


def test_the_evaluator_calls_feasible_just_what_check_does():
    problem = comoga.load(new_ring(outages=EVERY_PIPE, limits={"min_pressure": 20, "max_sizes": 2}))
    evaluator, designs = (
        comoga.Evaluator(problem),
        np.random.default_rng(1).integers([2, 1, 1, 2, 1], 4, (40, 5)),
    )
    scores = evaluator.evaluate(designs)
    assert scores.feasible.tolist() == [
        comoga.check(problem, evaluator.sizes(one)).feasible for one in designs
    ]
    assert evaluator.constraints[-3:] == ("max_sizes", "outages", "unsolved")
    assert scores.feasible.any()
    assert scores.violations[:, -3:-1].any(axis=0).all()


@pytest.mark.parametrize(
    ("outages", "message"),
    [
        ({"pipes": ["p1"]}, 'outages.pipes: "p1" is not a pipe. Did you mean "P1"'),
        ({"sources": ["A"]}, '"A" is not a source'),
        ({"demand_factor": 0.6}, "outages: lists nothing"),
        ({"pipe": ["*"]}, 'Did you mean "pipes"'),
    ],
)
def test_bad_outages_are_refused(outages, message):
    with pytest.raises(comoga.InputError, match=message):
        comoga.load(ring(outages=outages))
