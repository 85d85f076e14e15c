import pytest

from tests.problems import GAS, SQUARE_LAW, checked, document, one_pipe, source


def warnings_of(law, pressure=50, **keys):
    keys.setdefault("fluid", GAS | {"compressibility_slope": 0})
    return " ".join(checked(one_pipe(1, pressure=pressure, flow_law=law, **keys)).warnings)


@pytest.mark.parametrize(
    ("law", "inside", "outside"),
    [
        ({"name": "pole"}, 75, 80),
        ({"name": "renouard"}, 100, 110),
        ({"name": "renouard", "squared": True}, 110, 90),
        ({"name": "spitzglass"}, 68, 70),
        ({"name": "spitzglass", "squared": True}, 70, 68),
        ({"name": "mueller"}, 7_000, 8_000),
        ({"name": "igt"}, 30_000, 40_000),
        *(({"name": name}, 7_000, 6_000) for name in ("weymouth", "panhandle-a", "panhandle-b")),
    ],
)
def test_a_law_outside_its_range_of_pressure(law, inside, outside):
    assert not warnings_of(law, inside)
    assert f"the {law['name']} law is" in warnings_of(law, outside)
    assert not warnings_of({"name": "colebrook"}, outside)


def test_demands_in_volume_say_that_they_do_not_keep_their_energy():
    blend = {"hydrogen_fraction": 0.2}
    assert "do not keep their energy" in warnings_of({}, fluid=blend)
    assert not warnings_of({}, fluid=blend, units={"flow": "kW"})


def test_laws_that_cannot_see_the_gas():
    assert "takes no account of the gas" in warnings_of(SQUARE_LAW, fluid={"name": "hydrogen"})
    assert "not fitted to a gas this light" in warnings_of({"name": "pole"}, fluid={"name": "hydrogen"})


def test_an_ideal_gas_at_high_pressure():
    assert "taken as ideal" in warnings_of({}, 40_000, fluid={})
    assert "Z is held constant" in warnings_of({}, 7_100, fluid=GAS | {"compressibility": 0.9})
    assert not warnings_of({}, 7_000, fluid=GAS)
    assert not warnings_of({}, 40_000, fluid=GAS | {"compressibility_slope": -0.0022})


def test_a_verdict_that_depends_on_where_flow_turns_turbulent():
    def at(least, **law):
        return checked(
            one_pipe(10, 5000, flow_law={"name": "colebrook", **law}, limits={"min_pressure": least})
        )

    ours, theirs = at(0).pressures["A"], at(0, turbulent_from=2320).pressures["A"]
    assert 0.7 < (50 - ours) / (50 - theirs) < 0.95
    (warning,) = at((ours + theirs) / 2).warnings
    assert "turbulent_from" in warning
    assert not at(theirs - 0.01).warnings
    assert not at((ours + theirs) / 2, turbulent_from=2320).feasible


def test_ignored_heights_a_first_case_that_closes_and_nodes_without_supply():
    nodes = {"S": source(elevation=3), "A": 1, "B": 0}
    cases = [{"name": "out", "closed_pipes": ["P2"]}]
    heights, closing, unreached = checked(
        document(nodes, [("S", "A", 1), ("A", "B", 1)], load_cases=cases)
    ).warnings
    assert "ignores the nodes' elevations" in heights
    assert 'The first load case, "out", closes something' in closing
    assert 'No supply reaches "B" in load case "out"' in unreached


def test_a_minimum_above_every_source_is_named_as_the_cause():
    (warning,) = checked(one_pipe(pressure=15)).warnings
    assert warning.startswith('No sizes can work: the minimum pressure at "A" is more than any source gives')


def test_a_network_without_demand_is_pointed_out():
    (warning,) = checked(one_pipe(demand=0)).warnings
    assert warning.startswith("No node has a demand")
