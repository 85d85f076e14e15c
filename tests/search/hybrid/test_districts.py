"""A large network is searched a district at a time."""

import numpy as np
import pytest

import comoga
from benchmarks.problems.networks import KINDS
from comoga.hydraulics.evaluator import Solver
from comoga.search.hybrid import tuning
from comoga.search.hybrid.districts.cutting import DistrictCutter
from comoga.search.hybrid.graph import nearest
from comoga.search.hybrid.seeding import seed_designs
from tests.search.hybrid.contexts import context_of
from tests.search.hybrid.test_descent import cheaper_feasible_neighbours


@pytest.mark.parametrize("kind", KINDS)
def test_a_district_has_the_pressures_of_the_whole(kind):
    context = context_of(KINDS[kind](300, 1))
    design = context.network.genome.widest
    district = DistrictCutter(context, design).cut(nearest(context.graph, 150, 40))
    part = Solver(district.network).simulate(design[district.genes][None])
    whole = context.solver.simulate(design[None], nodes=district.nodes)
    assert 0 < len(district.network.start) < 250
    assert part.pressures == pytest.approx(whole.pressures, rel=1e-6)
    assert part.scores.feasible[0]


def test_a_district_keeps_the_pressure_that_the_rest_of_a_tree_needs():
    context = context_of(KINDS["tree"](200, 1))
    design = seed_designs(context, 1).best().design
    district = DistrictCutter(context, design).cut(nearest(context.graph, 100, 30))
    genes = district.genes[design[district.genes] > 0]
    narrowed = np.tile(design, (len(genes), 1))
    narrowed[np.arange(len(genes)), genes] -= 1
    shortfalls = context.solver.evaluate(narrowed).violations[:, 0]
    estimates = Solver(district.network).evaluate(narrowed[:, district.genes]).violations[:, 0]
    assert shortfalls.any()
    assert estimates == pytest.approx(shortfalls, rel=0.05, abs=1e-6)


@pytest.mark.slow
def test_a_district_does_not_grow_with_the_network():
    for pipes in (1000, 4000):
        context = context_of(KINDS["grid"](pipes, 1))
        cutter = DistrictCutter(context, context.network.genome.widest)
        assert len(cutter.cut(nearest(context.graph, 500, 50)).nodes) < 300


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["grid", "groups", "reinforcement", "tiers"])
def test_islands_that_share_a_design_improve_it(kind, monkeypatch):
    monkeypatch.setattr(tuning, "LARGE", 100)
    monkeypatch.setattr(tuning, "SCREENED_FROM", 0)
    problem, costs = comoga.load(KINDS[kind](400, 1)), []
    result = comoga.size(
        problem,
        max_evaluations=14_000,
        time_limit=600,
        parameters={"prove": 0, "islands": 2, "heat": 0},
        on_progress=lambda progress: costs.append(progress.best_cost),
    )
    assert result.feasible
    assert costs[2] < costs[0]
    assert cheaper_feasible_neighbours(problem, result) == 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_large_network_with_groups_is_feasible_from_its_first_design(seed):
    assert seed_designs(context_of(KINDS["groups"](2500, seed)), 1).best().infeasibility == 0
