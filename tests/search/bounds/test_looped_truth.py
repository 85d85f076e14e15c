"""The bound for looped networks is never above a feasible cost."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import comoga
from comoga.search.bounds.looped import folding, relaxation, steps
from tests.search.bounds.trials import bound_of, trial

SEEDS = range(150)


@pytest.mark.slow
def test_no_design_of_a_random_problem_is_cheaper_than_its_bound():
    trials = [trial(seed) for seed in SEEDS]
    assert not any(one.is_refuted for one in trials)
    shares = [one.bound / one.cost for one in trials if one.bound is not None and 0 < one.cost < np.inf]
    assert len(shares) > len(SEEDS) / 3
    assert np.median(shares) > 0.99  # or the trials could not show a small fault


def test_the_bound_of_estate_25_is_just_under_the_optimum_that_scip_proved():
    estate = comoga.load(Path(__file__).parents[3] / "examples" / "estate-25.json")
    assert 0.995 * 230_743.9 < bound_of(estate, rounds=9) <= 230_743.9


@pytest.mark.parametrize("levels", [32, 8192])
def test_potentials_are_as_many_levels_apart_as_their_drop_allows(levels):
    """The trials seldom depend on the most levels, so this pins both roundings from each side."""
    zone = {"base": 2000.0, "span": 5500.0, "is_open": False}
    low, high = np.sort(np.random.default_rng(0).uniform(2000, 7500, (2, 5000)), axis=0)
    apart = steps.level_needed(zone, high, levels) - steps.level_needed(zone, low, levels)
    assert (apart - steps.levels_lost(zone, high - low, levels)).min() == 0
    assert (steps.most_levels_lost(zone, high - low, levels) - apart).min() == 0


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
    assert any(trial(seed).is_refuted for seed in SEEDS)
