"""Regulators, sources, valves, machines and ratings, against closed forms."""

from math import log1p, sqrt

import fluids
import numpy as np
import pytest
from scipy.integrate import quad

import comoga
from comoga.hydraulics.potential import potential_over_square, pressure_over_root
from tests.audit import audit
from tests.problems import GAS, WATER, breaches, checked, document, one_pipe, source, square_drop

MODELS = [{"id": "big", "capacity": 500, "cost": 9000}, {"id": "small", "capacity": 60, "cost": 4000}]


def link(name, start, end, **keys):
    return {"id": name, "from": start, "to": end, **keys}


def two_tiers(demand=100, inlet=200, **regulator):
    nodes = {"S": source(inlet), "In": 0, "Out": 0, "A": demand}
    regulators = [link("R", "In", "Out", **{"outlet_pressure": 50} | regulator)]
    return document(nodes, [("S", "In", 1000), ("Out", "A", 500)], regulators=regulators)


def solved(problem, **sizes):
    result = checked(problem, **sizes)
    audit(problem, result)
    return result


def states(result):
    return {duty.id: duty.state for duty in result.devices}


def test_a_regulator_holds_its_outlet_and_loads_the_tier_above():
    result = solved(two_tiers(capacity=400))
    assert result.pressures == pytest.approx({"S": 200, "In": 190, "Out": 50, "A": 45})
    assert (result.pressures["Out"], result.flows["R"], result.supplies) == (
        50,
        pytest.approx(100),
        {"S": pytest.approx(100)},
    )
    assert (states(result), result.devices[1].share_of_capacity) == (
        {"S": "holding", "R": "holding"},
        pytest.approx(0.25),
    )
    assert [(tier.pressure, tier.critical.node) for tier in result.tiers] == [(200, "In"), (50, "A")]


def test_a_starved_regulator_opens_fully_or_breaks_its_differential():
    wide_open = solved(two_tiers(inlet=55))
    assert (wide_open.feasible, states(wide_open)["R"], wide_open.pressures["A"]) == (
        True,
        "open",
        pytest.approx(40),
    )
    (short,) = solved(two_tiers(inlet=70, min_differential=15)).violations
    assert (short.kind, short.id, short.value, short.limit) == ("regulator", "R", pytest.approx(60), 65)
    assert solved(two_tiers(demand=0, inlet=60, min_differential=15)).feasible


def test_a_setting_at_the_upper_limit_passes_and_is_no_margin():
    problem = two_tiers() | {"limits": {"min_pressure": 20, "max_pressure": 50}}
    problem["nodes"][1]["max_pressure"] = 300
    result = solved(problem)
    assert (result.feasible, result.critical.node, result.critical.limit) == (True, "A", "max_pressure")


def test_a_model_sets_capacity_and_cost_and_its_gene_follows_the_pipes():
    problem = two_tiers(models=MODELS, optional=True)
    evaluator = comoga.Evaluator(comoga.load(problem))
    assert (evaluator.genes, evaluator.cardinalities) == (("P1", "P2", "R"), (4, 4, 3))
    assert [evaluator.sizes([0, 0, value])["R"] for value in range(3)] == [None, "small", "big"]
    assert evaluator.evaluate([[2, 2, 2]]).cost[0] == solved(problem, R="big").cost == 159_000
    assert breaches(solved(problem, R="small")) == [("capacity", "R")]
    assert breaches(solved(problem, R=None)) == [("disconnected", "A")]
    with pytest.raises(comoga.InputError, match='regulator "R": has no model'):
        checked(problem)


@pytest.mark.parametrize("inlet", ["In", "S"])
def test_twin_regulators_share_by_capacity_and_a_lower_one_shuts(inlet):
    problem = two_tiers(capacity=30)
    problem["regulators"] += [link("T", inlet, "Out", outlet_pressure=50, capacity=90)]
    result = solved(problem)
    assert (result.feasible, result.flows["R"], result.flows["T"]) == (
        True,
        pytest.approx(25, 1e-3),
        pytest.approx(75, 1e-3),
    )
    problem["regulators"][0]["outlet_pressure"] = 49
    assert (states(solved(problem))["R"], breaches(solved(problem))) == ("shut", [("capacity", "T")])


def test_a_ring_of_regulators_and_one_with_nothing_behind_it():
    ring = [
        link(a + b, a, b, outlet_pressure=p)
        for a, b, p in (("S", "A", 40), ("A", "B", 30), ("B", "S", 25), ("B", "C", 22))
    ]
    result = solved(document({"S": source(), "A": 1, "B": 2, "C": 0}, [], regulators=ring))
    assert result.pressures == {"S": 50, "A": 40, "B": 30, "C": 22}
    assert states(result)["BS"] == "shut"


def test_a_load_case_closes_a_regulator_or_sets_it():
    problem = two_tiers()
    problem["regulators"] += [link("T", "In", "Out", outlet_pressure=40)]
    problem["load_cases"] = [
        {"name": "night", "outlet_pressures": {"R": 45}},
        {"name": "repair", "closed_regulators": ["R"]},
    ]
    result = solved(problem)
    assert [state.pressures["Out"] for state in (result, *result.load_cases)] == [45, 40]


def test_a_weaker_gas_source_shuts_and_a_water_source_does_not():
    problem = document(
        {"S": source(50), "A": 100, "T": source(30, capacity=5)}, [("S", "A", 100), ("A", "T", 100)]
    )
    result = solved(problem)
    assert (result.pressures["T"], result.supplies["T"], states(result)["T"]) == (
        pytest.approx(49),
        0,
        "shut",
    )
    assert solved(problem | {"fluid": WATER, "units": {"pressure": "m"}}).supplies["T"] < 0


def test_a_source_above_its_capacity():
    problem = one_pipe()
    problem["nodes"][0]["capacity"] = 100
    assert solved(problem).feasible
    problem["nodes"][0]["capacity"] = 99
    assert breaches(solved(problem)) == [("capacity", "S")]


@pytest.mark.parametrize("behind_a_regulator", [False, True])
def test_an_injection_with_nowhere_to_go(behind_a_regulator):
    problem = two_tiers(demand=268) if behind_a_regulator else one_pipe(268)
    problem["nodes"].append({"id": "Plant", "demand": -2000})
    problem["pipes"].append({"id": "P9", "from": "Plant", "to": "A", "length": 10})
    result = solved(problem)
    assert [(v.kind, v.id, v.value) for v in result.violations] == [
        ("capacity", "Plant", pytest.approx(1732))
    ]
    assert set(result.pressures.values()) == {None}


def test_a_plant_feeds_in_through_its_own_regulator():
    problem = one_pipe(regulators=[link("R", "Plant", "A", outlet_pressure=60)])
    problem["nodes"].append({"id": "Plant", "demand": -40})
    assert solved(problem).pressures["Plant"] == pytest.approx(50 - square_drop(500, 60))
    problem["regulators"][0]["outlet_pressure"] = 40
    assert breaches(solved(problem)) == [("capacity", "Plant")]


def test_a_check_valve_and_a_closed_pipe():
    def flows(**keys):
        return list(
            solved(
                document({"S": source(), "A": 10}, [("S", "A", 100), ("A", "S", 100, keys)])
            ).flows.values()
        )

    assert flows() == pytest.approx([5, -5])
    assert flows(check_valve=True) == [pytest.approx(10), 0] == flows(closed=True)


@pytest.mark.parametrize(
    ("keys", "outlet", "state"),
    [
        ({"ratio": 1.5}, 1.5 * 1203.25 - 1013.25, "running"),
        ({"outlet_pressure": 600}, 600, "holding"),
        ({"outlet_pressure": 600, "max_ratio": 1.1}, 1.1 * 1203.25 - 1013.25, "running"),
        ({"outlet_pressure": 100}, 190, "open"),
    ],
)
def test_a_compressor(keys, outlet, state):
    result = solved(two_tiers() | {"regulators": [], "compressors": [link("C", "In", "Out", **keys)]})
    assert (result.pressures["Out"], states(result)["C"]) == (pytest.approx(outlet), state)


def test_a_pump_works_where_its_curve_meets_the_pipe():
    nodes, pumps = (
        {"Low": source(0), "A": 0, "High": source(10)},
        [link("M", "Low", "A", curve=[[0, 30], [100, 20]])],
    )
    result = solved(document(nodes, [("A", "High", 1000)], fluid=WATER, units={"pressure": "m"}, pumps=pumps))
    assert result.flows["M"] == pytest.approx(max(np.roots([square_drop(1000, 1), 0.1, -20])))


def test_each_tier_follows_its_own_law():
    problem = two_tiers(inlet=2000) | {"flow_law": {"name": "colebrook"}}
    problem["pipes"][1]["flow_law"] = "pole"
    result = solved(problem)
    assert 50 - result.pressures["A"] == pytest.approx(5.951, abs=5e-4)
    assert not result.warnings


def test_z_that_follows_pressure():
    def end(slope):
        fluid = GAS | {"compressibility_slope": slope}
        return (
            solved(one_pipe(20_000, 5000, 70_000, fluid=fluid, flow_law={"name": "colebrook"})).pressures["A"]
            / 1e3
            + 1.01325
        )

    integral, _ = quad(lambda p: 2 * p / (1 - 0.0022 * p), end(-0.0022), 71.01325)
    assert integral == pytest.approx(71.01325**2 - end(0) ** 2, rel=1e-9)


@pytest.mark.parametrize("x", [-0.5, -0.1, 0.01, 0.5])
def test_the_series_for_z_and_its_inverse(x):
    assert potential_over_square(x) == pytest.approx(2 * (x - log1p(x)) / x**2, rel=1e-8)
    root = sqrt(potential_over_square(x))
    assert pressure_over_root(x * root) * root == pytest.approx(1, rel=1e-12)


def test_only_new_pipe_is_held_to_its_rating():
    problem = two_tiers()
    problem["catalogue"][2]["max_pressure"] = 100
    (violation,) = solved(problem).violations
    assert (violation.kind, violation.id, violation.value, violation.limit) == ("rating", "P1", 200, 100)
    problem["pipes"][0]["existing"] = "D100"
    assert solved(problem).feasible


def test_gas_at_the_speed_of_sound_is_infeasible():
    problem = one_pipe(3000, 0.2, 4000, flow_law={"name": "colebrook"})
    assert solved(problem, P1="D25").feasible
    problem["nodes"][1]["demand"] = 3300
    (violation,) = solved(problem, P1="D25").violations
    assert (violation.kind, violation.limit) == ("velocity", pytest.approx(sqrt(101_325 / 0.735)))


def test_the_upstream_rule_at_a_regulator_and_across_a_fitting():
    assert solved(two_tiers(demand=10), P1="D50", P2="D200").feasible
    nodes = {"S": source(), "A": 0, "B": 0, "C": 1}
    problem = document(nodes, [("S", "A", 10), ("A", "B", 0, {"existing": "D25"}), ("B", "C", 10)])
    assert solved(problem).feasible
    assert breaches(solved(problem, P3="D200")) == [("upstream", "P3")]


@pytest.mark.parametrize(("celsius", "density", "viscosity"), [(4, 999.97, 1.567e-3), (80, 971.79, 3.54e-4)])
def test_water_follows_its_temperature(celsius, density, viscosity):
    fluid = {"name": "water", "temperature": celsius}
    result = checked(one_pipe(10, pressure=5000, fluid=fluid, flow_law={"name": "colebrook"}))
    drop = fluids.one_phase_dP(10 / 3600 * density, density, viscosity, 0.1, 1e-5, 500)
    assert 100 * (5000 - result.pressures["A"]) == pytest.approx(drop, rel=1e-3)
