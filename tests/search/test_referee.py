"""The public problems, before the independent solver that comes with them."""

import pytest

import comoga
from benchmarks.problems.instances import instance
from benchmarks.problems.networks import KINDS

SMALL = ["estate-25", "two-loop", "hanoi", "new-york", "el-mahdy-21"]
LARGE = ["district-200", "modena", "balerma", "town-1000", "schutterwald"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "method"),
    [(name, method) for name in SMALL for method in ("comoga", "penalty")]
    + [(name, "heuristic") for name in SMALL + LARGE],
)
def test_the_referee_accepts_the_design(referee, name, method):
    document = instance(name)
    result = comoga.size(comoga.load(document), method)
    assert result.feasible
    assert referee.objections(document, result.to_dict()) == []


@pytest.mark.parametrize("kind", KINDS)
def test_the_referee_accepts_every_kind_of_generated_network(referee, kind):
    document = KINDS[kind](40, 1)
    result = comoga.size(comoga.load(document), "heuristic")
    assert result.feasible
    assert referee.objections(document, result.to_dict()) == []


def test_the_heuristic_is_a_fair_baseline_for_reinforcement(referee):
    assert comoga.size(comoga.load(instance("new-york")), "heuristic").cost < 1.2 * 38_643_523
