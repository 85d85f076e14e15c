import pytest
from pytest import approx  # noqa: PT013

import comoga
from comoga.errors import InputError
from comoga.network.network import network_of
from comoga.studies.sweep import best_points, parse_values, unvaried_limits, variants
from tests.random_problems import POWER, random_designs
from tests.report.designs import example, fork

MJ_M3 = {0: 37.8, 0.2: 0.8 * 37.8 + 0.2 * 12.1, 1: 12.1}


def mixed(**changes):
    """With a flow source, and a load case that lists demands of its own."""
    document = (
        fork() | {"load_cases": [{"name": "a"}, {"name": "b", "demands": {"B": 50, "C": -8}}]} | changes
    )
    document["nodes"][3]["demand"] = -5
    return comoga.load(document)


def test_values_are_sorted_and_counted_once():
    assert parse_values(" 3, 1,1.0,-2, ") == [-2, 1, 3]


@pytest.mark.parametrize("text", ["", "1;2", "nan", "1,inf", "20%", ",".join(map(str, range(101)))])
def test_bad_values_are_refused(text):
    with pytest.raises(InputError, match="--values"):
        parse_values(text)


def test_growth_scales_every_demand_and_no_supply():
    grown = variants(mixed(), "demand-factor", [1.5])[1.5]
    assert [node.demand for node in grown.nodes] == [None, 15, 300, -5, None]
    assert grown.load_cases[1].demands == {"B": 75, "C": -8}


@pytest.mark.parametrize("unit", ["m3/h", "m3/s", "l/s", "kg/s", "scfh", "kW"])
@pytest.mark.parametrize("stated", [0, 0.2])
def test_every_blend_delivers_the_same_energy(unit, stated):
    problem = mixed(units={"flow": unit}, fluid={"name": "natural-gas", "hydrogen_fraction": stated})
    before = network_of(problem).cases
    for fraction, blend in variants(problem, "hydrogen-fraction", MJ_M3).items():
        assert blend.fluid.hydrogen_fraction == fraction
        for old, new in zip(before, network_of(blend).cases, strict=True):
            assert new.demand_m3_s * MJ_M3[fraction] == approx(old.demand_m3_s * MJ_M3[stated], rel=1e-9)


def test_hydrogen_takes_about_1_4_times_the_drop():
    drops = [
        40 - comoga.check(blend, {pipe.id: pipe.sizes[0] for pipe in blend.pipes}).pressures["B"]
        for blend in variants(comoga.load(fork()), "hydrogen-fraction", [0, 0.2, 1]).values()
    ]
    assert [drop / drops[0] for drop in drops] == approx([1, 1.11, 1.4], rel=0.03)


@pytest.mark.parametrize(
    ("changes", "varied", "value", "reason"),
    [
        ({"flow_law": POWER}, "hydrogen-fraction", 0.2, "power law"),
        ({"fluid": {"density": 0.7, "viscosity": 1e-5}}, "hydrogen-fraction", 0.2, "calorific_value"),
        ({"fluid": {"name": "water"}}, "hydrogen-fraction", 0.2, "liquid"),
        ({"fluid": {"name": "hydrogen"}}, "hydrogen-fraction", 0.2, "hydrogen already"),
        ({}, "hydrogen-fraction", 20, "hydrogen-fraction 20: must be from 0 to 1"),
        ({}, "demand-factor", -1, "demand-factor -1: must be at least 0"),
        ({}, "demand-factor", 1e308, "demand-factor 1e.308: .*demand"),
        ({"load_cases": [{"name": "a", "min_pressure": 19}]}, "min-pressure", 25, "every load case"),
        ({"limits": {"min_pressure": 20, "max_pressure": 30}}, "min-pressure", 35, "min-pressure 35: limits"),
    ],
)
def test_a_sweep_that_makes_no_sense_is_refused(changes, varied, value, reason):
    with pytest.raises(InputError, match=reason):
        variants(mixed(**changes), varied, [value])


def test_minima_that_stay_are_named():
    problem = comoga.load(example("reinforcement"))
    assert unvaried_limits(problem, "min-pressure") == [
        'the minimum pressure stated for load case "south governor out" is not varied'
    ]
    raised = variants(problem, "min-pressure", [25])[25]
    assert (raised.limits.min_pressure, raised.load_cases[1].min_pressure) == (25, 19)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("varied", "values"),
    [
        ("min-pressure", [10, 15, 20, 25, 29, 40]),
        ("demand-factor", [0.4, 0.6, 0.8, 1, 1.2, 9]),
        ("hydrogen-fraction", [0, 0.1, 0.2, 0.5, 0.8, 1]),
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_each_value_gets_the_cheapest_of_all_designs_that_serves_it(varied, values, seed):
    """Random designs stand in for searches that were as unlucky as can be."""
    problem = comoga.load(example("reinforcement"))
    problems, genome = variants(problem, varied, values), network_of(problem).genome
    designs = [genome.sizes(design) for design in random_designs(genome.cardinalities, len(values), seed)]
    found = {
        value: comoga.check(problems[value], sizes) for value, sizes in zip(values, designs, strict=True)
    }
    points = best_points(problems, found, comoga.check)
    assert any(point.design_from != point.value for point in points)
    for point in points:
        serving = [
            one.cost for sizes in designs if (one := comoga.check(problems[point.value], sizes)).feasible
        ]
        assert point.result.feasible == bool(serving)
        assert point.result.cost == min(serving, default=found[point.value].cost)
        assert point.result == comoga.check(problems[point.value], found[point.design_from].sizes)
