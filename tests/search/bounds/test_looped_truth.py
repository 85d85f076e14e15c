"""The bound for looped networks is never above a feasible cost."""

from dataclasses import replace

import numpy as np
import pytest

from comoga.search.bounds.looped import folding, relaxation, steps
from tests.search.bounds.trials import refuted, trial

SEEDS = range(200)


@pytest.mark.slow
def test_no_design_of_a_random_problem_is_cheaper_than_its_bound():
    outcomes = [(bound, cost) for bound, cost in map(trial, SEEDS) if bound is not None]
    assert all(bound <= cost for bound, cost in outcomes)
    shares = [bound / cost for bound, cost in outcomes if 0 < cost < np.inf]
    assert len(shares) > len(SEEDS) / 3
    assert np.median(shares) > 0.99  # or the trials could not show a small fault


def _one_more(function):
    return lambda *arguments: np.minimum(function(*arguments) + 1, arguments[-1])


def _one_less(function):
    return lambda *arguments: function(*arguments) - 1


def _at_the_lattice_points(function):
    return lambda cells, *rest: function(replace(cells, first=cells.first + 1, last=cells.last - 1), *rest)


def _costs_rounded_up(function):
    return lambda *arguments: replace(made := function(*arguments), costs=made.costs + (made.costs > 0))


WRONG_WAYS = {
    "drops": (steps, "levels_lost", _one_more),
    "floors": (folding, "level_needed", _one_more),
    "velocities and inlets": (steps, "level_needed", _one_more),
    "settings": (steps, "level_allowed", _one_less),
    "flows": (relaxation, "flow_bounds", _at_the_lattice_points),
    "costs": (relaxation, "links_of", _costs_rounded_up),
}


@pytest.mark.slow
@pytest.mark.parametrize("rounding", WRONG_WAYS)
def test_the_trials_catch_a_rounding_that_is_turned_the_wrong_way(rounding, monkeypatch):
    module, name, turned = WRONG_WAYS[rounding]
    monkeypatch.setattr(module, name, turned(getattr(module, name)))
    assert next(refuted(SEEDS), None) is not None
