import pytest
from scipy import constants

import comoga
from benchmarks.problems.networks import KINDS
from comoga.network.fluids import resolve_fluid
from comoga.network.problem import Fluid
from tests.problems import WATER, checked, one_pipe

COLEBROOK = {"name": "colebrook"}
# One of each in mbar, m3/h at 15 °C, m and mm, for a gas of 0.735 kg/m³ and 39 MJ/m³, or for water.
PRESSURES = {
    "bar": 1e3,
    "Pa": 0.01,
    "kPa": 10,
    "psi": constants.psi / 100,
    "inH2O": constants.inch * 10 * constants.g,
}
HEADS = {"m": 10 * constants.g, "ft": 10 * constants.g * constants.foot}
FLOWS = {
    "m3/s": 3600,
    "l/s": 3.6,
    "kg/s": 3600 / 0.735,
    "kW": 3.6 / 39,
    "scfh": constants.foot**3 * 288.15 / constants.convert_temperature(60, "F", "K"),
}
LENGTHS = {"km": 1e3, "ft": constants.foot}
DIAMETERS = {"m": 1e3, "in": 25.4}


def restated(document, **units):
    """The same network in other units, each given as its name and what one of it is worth."""
    scale = {"pressure": 1, "flow": 1, "length": 1, "diameter": 1} | {
        k: worth for k, (_, worth) in units.items()
    }
    divisors = {
        **dict.fromkeys(["pressure", "min_pressure"], scale["pressure"]),
        **dict.fromkeys(["length", "elevation"], scale["length"]),
        **dict.fromkeys(["diameter", "roughness"], scale["diameter"]),
        "demand": scale["flow"],
        "cost": 1 / scale["length"],
    }

    def convert(item):
        return {key: value / divisors[key] if key in divisors else value for key, value in item.items()}

    lists = {key: [convert(item) for item in document[key]] for key in ("catalogue", "nodes", "pipes")}
    names = {kind: name for kind, (name, _) in units.items()}
    return document | lists | {"limits": convert(document["limits"]), "units": names}


@pytest.fixture(scope="module")
def hills():
    document = KINDS["hills"](20, 0)
    document["fluid"]["calorific_value"] = 39
    return document


@pytest.mark.parametrize(
    ("kind", "unit"),
    [
        (kind, unit)
        for kind, table in {
            "pressure": PRESSURES,
            "flow": FLOWS,
            "length": LENGTHS,
            "diameter": DIAMETERS,
        }.items()
        for unit in table.items()
    ],
    ids=str,
)
def test_other_units_give_the_same_design_and_the_same_state(hills, kind, unit):
    expected, result = (
        comoga.size(comoga.load(document), "comoga", max_evaluations=3000)
        for document in (hills, restated(hills, **{kind: unit}))
    )
    assert result.sizes == expected.sizes
    assert (result.cost, result.velocities) == (
        pytest.approx(expected.cost),
        pytest.approx(expected.velocities),
    )
    for name, measure in (("pressures", "pressure"), ("flows", "flow")):
        worth = unit[1] if kind == measure else 1
        assert {k: v * worth for k, v in getattr(result, name).items()} == pytest.approx(
            getattr(expected, name)
        )


@pytest.mark.parametrize("unit", HEADS.items(), ids=str)
def test_head_of_water(unit):
    document = one_pipe(pressure=4000, fluid=WATER, flow_law=COLEBROOK)
    in_head = checked(restated(document, pressure=unit)).pressures["A"]
    assert in_head * unit[1] == pytest.approx(checked(document).pressures["A"])


def drop_and_speed(fluid, demand, flow="kW", law=COLEBROOK):
    result = checked(one_pipe(demand, fluid=fluid, units={"flow": flow}, flow_law=law))
    return 50 - result.pressures["A"], result.velocities["P1"]


@pytest.mark.parametrize(
    ("fluid", "volume", "drop", "error"),
    [
        ({"name": "hydrogen"}, 3.1, 1.4, 0.05),
        ({"hydrogen_fraction": 1}, 3.1, 1.4, 0.05),
        ({"hydrogen_fraction": 0.2}, 1.16, 1.11, 0.01),
    ],
)
def test_the_same_energy_as_hydrogen(fluid, volume, drop, error):
    natural, other = drop_and_speed({}, 1000), drop_and_speed(fluid, 1000)
    assert (other[0] / natural[0], other[1] / natural[1]) == pytest.approx((drop, volume), abs=error)


@pytest.mark.parametrize("law", ["colebrook", "pole", "renouard", "spitzglass", "igt", "mueller", "weymouth"])
def test_the_base_temperature_only_changes_what_a_cubic_metre_is(law):
    cold, law = {"base_temperature": 0}, {"name": law}
    assert drop_and_speed(cold, 100, "m3/h", law) == pytest.approx(
        drop_and_speed({}, 105.4915, "m3/h", law), rel=1e-5
    )
    assert drop_and_speed(cold, 1000, "kW", law) == pytest.approx(drop_and_speed({}, 1000, "kW", law))


def test_keys_override_a_named_fluid_before_it_is_blended():
    fluid = resolve_fluid(Fluid(name="biomethane", density=0.8, calorific_value=40, hydrogen_fraction=0.25))
    assert fluid.density_kg_m3 == pytest.approx(0.75 * 0.8 + 0.25 * 0.0852)
    assert fluid.calorific_value_j_m3 == pytest.approx(0.75 * 40e6 + 0.25 * 12.1e6)
    assert 8.7e-6 < fluid.viscosity_pa_s < 1.1e-5


@pytest.mark.parametrize(
    ("name", "grams_a_mole", "kilojoules_a_mole", "z"),
    [("hydrogen", 2.016, 286.2, 1.0006), ("propane", 44.1, 2221, 0.982)],
)
def test_pure_gases_agree_with_their_molar_values(name, grams_a_mole, kilojoules_a_mole, z):
    moles, fluid = constants.atm / (z * constants.R * 288.15), resolve_fluid(Fluid(name=name))
    assert fluid.density_kg_m3 == pytest.approx(moles * grams_a_mole / 1e3, rel=3e-3)
    assert fluid.calorific_value_j_m3 == pytest.approx(moles * kilojoules_a_mole * 1e3, rel=3e-3)
