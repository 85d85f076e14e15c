"""Every flow law on one pipe, against published values, closed forms and the `fluids` library."""

from math import pi, sqrt

import fluids
import numpy as np
import pytest

from tests.physics import TRANSMISSION_LAWS
from tests.problems import GAS, SQUARE_LAW, WATER, checked, document, one_pipe, source, square_drop

PUBLISHED_DROPS = {
    "colebrook": 5.487,
    "igt": 5.476,
    "mueller": 5.618,
    "pole": 5.951,
    "renouard": 6.960,
    "spitzglass": 5.223,
    "weymouth": 4.447,
    "panhandle-a": 4.236,
    "panhandle-b": 2.170,
}


def outlet(problem):
    return checked(problem).pressures["A"]


def water_pipe(law, demand, roughness, options=()):
    return document(
        {"S": source(1e4), "A": demand},
        [("S", "A", 500, dict(options))],
        units={"pressure": "m"},
        fluid=WATER,
        flow_law={"name": law},
        catalogue=[{"id": "D100", "diameter": 100, "cost": 1, "roughness": roughness}],
    )


@pytest.mark.parametrize(("law", "drop"), PUBLISHED_DROPS.items())
def test_reference_drops(law, drop):
    assert 50 - outlet(one_pipe(flow_law={"name": law})) == pytest.approx(drop, abs=1e-3)


@pytest.mark.parametrize("law", TRANSMISSION_LAWS)
@pytest.mark.parametrize(("pressure", "demand"), [(2_000, 900), (60_000, 20_000)])
def test_squared_laws_match_fluids(law, pressure, demand):
    gas = GAS | {"density": 0.8, "temperature": 5, "base_temperature": 0, "compressibility": 0.9}
    flow_law = {"name": law, "efficiency": 0.92, "squared": True}
    left = outlet(one_pipe(demand, 2000, pressure, fluid=gas, flow_law=flow_law))
    carried = TRANSMISSION_LAWS[law][0](
        SG=0.8 / (1.225 * 288.15 / 273.15),
        Tavg=278.15,
        Ts=273.15,
        Zavg=0.9,
        E=0.92,
        L=2000,
        D=0.1,
        P1=101_325 + 100 * pressure,
        P2=101_325 + 100 * left,
        **({"mu": 1.08e-5} if law in ("igt", "mueller") else {}),
    )
    assert 3600 * carried == pytest.approx(demand, rel=2e-6)


def test_low_pressure_spitzglass_matches_fluids():
    left = outlet(one_pipe(flow_law={"name": "spitzglass"}))
    carried = fluids.Spitzglass_low(0.6, 288.15, L=500, D=0.1, P1=106_325, P2=101_325 + 100 * left, Ts=288.15)
    assert 3600 * carried == pytest.approx(100)


def test_quadratic_renouard():
    left = outlet(one_pipe(2000, 500, 4000, flow_law={"name": "renouard", "squared": True}))
    assert 5.01325**2 - (1.01325 + left / 1000) ** 2 == pytest.approx(
        48.6 * 0.6 * 500 * 2000**1.82 / 100**4.82
    )


def test_power_law_in_both_forms():
    assert 50 - outlet(one_pipe()) == pytest.approx(square_drop(500, 100))
    left = outlet(one_pipe(flow_law=SQUARE_LAW | {"squared": True}))
    assert 1063.25**2 - (1013.25 + left) ** 2 == pytest.approx(square_drop(500, 100))


@pytest.mark.parametrize(
    ("law", "factor"), [("colebrook", fluids.Colebrook), ("swamee-jain", fluids.Swamee_Jain_1976)]
)
@pytest.mark.parametrize("roughness", [0, 0.01, 5])
@pytest.mark.parametrize("reynolds", [4e3, 1e5, 1e6])
def test_darcy_laws_match_fluids(law, factor, roughness, reynolds):
    velocity = reynolds * 1e-6 / 0.1
    head = factor(reynolds, roughness / 100) * 5000 * velocity**2 / (2 * 9.80665)
    result = checked(water_pipe(law, velocity * pi / 4 * 0.01 * 3600, roughness))
    # `fluids` writes Swamee and Jain's 5.74 as 6.97^0.9.
    assert 1e4 - result.pressures["A"] == pytest.approx(head, rel=1e-7 if law == "colebrook" else 1e-5)
    assert result.velocities["P1"] == pytest.approx(velocity)


def test_colebrook_gas_is_isothermal_and_compressible():
    mass_flow = 4000 / 3600 * 0.735
    result = checked(one_pipe(4000, 3000, 7000, flow_law={"name": "colebrook"}))
    factor = fluids.Colebrook(4 * mass_flow / (pi * 0.1 * 1.08e-5), 1e-4)
    inlet, left = 801_325, 101_325 + 100 * result.pressures["A"]
    carried = fluids.isothermal_gas(0.735 * inlet / 101_325, factor, P1=inlet, P2=left, L=3000, D=0.1)
    assert carried == pytest.approx(mass_flow, rel=5e-3)  # `fluids` counts the gas's acceleration too
    assert result.velocities["P1"] == pytest.approx(4000 / 3600 / (pi / 4 * 0.01) * 101_325 / left)


def test_hazen_williams_in_its_customary_units():
    feet = 4.727 * (500 / 0.3048) * (100 / 3600 / 0.3048**3) ** 1.852 / (130**1.852 * (0.1 / 0.3048) ** 4.871)
    assert 1e4 - outlet(water_pipe("hazen-williams", 100, 130)) == pytest.approx(0.3048 * feet, rel=1e-5)


@pytest.mark.parametrize("law", [*PUBLISHED_DROPS, "swamee-jain"])
def test_efficiency_multiplies_the_flow_at_a_given_drop(law):
    worn = one_pipe(80, flow_law={"name": law, "efficiency": 0.8})
    assert outlet(worn) == pytest.approx(outlet(one_pipe(100, flow_law={"name": law})), rel=1e-10)


def test_fittings_lose_velocity_heads():
    plain, fitted = (checked(water_pipe("colebrook", 100, 0.01, {"loss_coefficient": k})) for k in (0, 7))
    lost = plain.pressures["A"] - fitted.pressures["A"]
    assert lost == pytest.approx(fluids.head_from_K(7, plain.velocities["P1"], g=9.80665))


@pytest.mark.parametrize("law", ["colebrook", "pole", "weymouth"])
def test_fittings_in_gas(law):
    problem = document(
        {"S": source(30), "A": 100}, [("S", "A", 0, {"loss_coefficient": 7})], flow_law={"name": law}
    )
    result = checked(problem)
    lost = fluids.dP_from_K(7, 0.735 * 1043.25 / 1013.25, result.velocities["P1"])
    assert 100 * (30 - result.pressures["A"]) == pytest.approx(lost, rel=0.015)


@pytest.mark.parametrize("law", ["colebrook", "pole", "renouard", "weymouth"])
@pytest.mark.parametrize(("gas", "gain"), [("natural-gas", 4.8), ("hydrogen", 11.2), ("propane", -6.6)])
def test_gauge_pressure_over_a_hill(law, gas, gain):
    nodes = {"S": source(21), "A": {"elevation": 100}}
    problem = document(nodes, [("S", "A", 500)], fluid={"name": gas}, flow_law={"name": law})
    assert outlet(problem) - 21 == pytest.approx(gain, abs=0.4)


def test_a_liquid_loses_its_height_and_the_plain_power_law_ignores_it():
    nodes, pipes = {"S": source(50), "A": {"elevation": 12}}, [("S", "A", 500)]
    assert outlet(document(nodes, pipes, fluid=WATER, units={"pressure": "m"})) == pytest.approx(38)
    assert outlet(document(nodes, pipes)) == 50


@pytest.mark.parametrize("law", ["colebrook", "swamee-jain"])
@pytest.mark.parametrize("roughness", [0, 1])
def test_the_drop_is_continuous_and_rises_from_creeping_flow_to_turbulence(law, roughness):
    reynolds = np.concatenate([np.geomspace(0.5, 100, 20, endpoint=False), np.geomspace(100, 1e5, 700)])
    velocity = reynolds * 1e-5
    demands = {f"A{n}": demand for n, demand in enumerate((velocity * pi / 4 * 0.01 * 3600).tolist())}
    star = document({"S": source(0), **demands}, [("S", name, 1) for name in demands])
    problem = water_pipe(law, 0, roughness) | {"nodes": star["nodes"], "pipes": star["pipes"]}
    pressures = checked(problem).pressures
    heads = -np.array([pressures[name] for name in demands])
    exponents = np.diff(np.log(heads)) / np.diff(np.log(reynolds))
    assert exponents.min() > 0.999
    assert exponents.max() < 2.8
    laminar = reynolds < 2000
    assert heads[laminar] == pytest.approx(
        32 * 1e-6 * velocity[laminar] / (9.80665 * 0.01), rel=1e-8
    )  # Poiseuille


def test_parallel_pipes_share_the_flow_by_their_resistances():
    result = checked(document({"S": source(), "A": 90}, [("S", "A", 100), ("A", "S", 400)]))
    assert result.flows == pytest.approx({"P1": 60, "P2": -30})
    assert result.pressures["A"] == pytest.approx(50 - square_drop(100, 60))


def test_three_reservoirs():
    flows = {"R1": 70, "R2": -20, "R3": -50}
    nodes = {
        name: source(40 + np.sign(flow) * square_drop(300, flow), backflow=True)
        for name, flow in flows.items()
    }
    result = checked(document(nodes | {"J": 0}, [(name, "J", 300) for name in flows]))
    assert result.pressures["J"] == pytest.approx(40)
    assert list(result.flows.values()) == pytest.approx(list(flows.values()))


def test_a_pipe_between_two_sources():
    result = checked(document({"S": source(50), "T": source(45, backflow=True)}, [("T", "S", 100)]))
    assert result.flows["P1"] == pytest.approx(-sqrt(5 / square_drop(100, 1)))
