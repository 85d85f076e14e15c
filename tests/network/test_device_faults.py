import pytest

import comoga
from comoga.network.tiers import tiers_of
from tests.problems import WATER, document, one_pipe, source

LINK = {"id": "R", "from": "S", "to": "A"}
REGULATOR, MODEL = LINK | {"outlet_pressure": 30}, {"id": "M", "capacity": 1, "cost": 1}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"regulators": [REGULATOR | {"id": "P1"}]}, 'regulator "P1", id: is used twice'),
        ({"regulators": [REGULATOR | {"to": "a"}]}, 'is not a node. Did you mean "A"'),
        ({"regulators": [REGULATOR | {"to": "S"}]}, "the regulator runs from"),
        ({"regulators": [REGULATOR | {"optional": True}]}, "needs models"),
        ({"regulators": [REGULATOR | {"models": [MODEL], "capacity": 3}]}, "its own capacity"),
        ({"regulators": [REGULATOR | {"models": [MODEL, MODEL]}]}, "listed twice"),
        ({"regulators": [REGULATOR | {"outlet_pressure": -2000}]}, "below a vacuum"),
        ({"compressors": [LINK]}, "either a ratio or"),
        ({"compressors": [LINK | {"ratio": 2, "max_ratio": 3}]}, "fixed ratio"),
        ({"compressors": [LINK | {"ratio": 2}], "fluid": WATER}, "are for gases"),
        ({"pumps": [LINK | {"curve": [[0, 1], [1, 2]]}]}, "the gain rises"),
        ({"pumps": [LINK | {"curve": [[1, 2], [1, 1]]}]}, "the flows must rise"),
        ({"diversity": [[10, 1], [2, 0.5]]}, "must rise"),
        ({"diversity": [[10, "x"], [2]]}, "diversity"),
        ({"load_cases": [{"name": "x", "closed_regulators": ["P1"]}]}, "is not a regulator"),
        ({"load_cases": [{"name": "x", "outlet_pressures": {"R": 1}}]}, "is not a regulator, or"),
        ({"fluid": {"compressibility_slope": -0.1}, "units": {"pressure": "bar"}}, "more than half"),
    ],
)
def test_a_fault_says_where_and_what(keys, message):
    with pytest.raises(comoga.InputError, match=message):
        comoga.load(one_pipe(**keys))


@pytest.mark.parametrize("pipe", [("A", "S", 1, {"check_valve": True}), ("S", "A", 1, {"closed": True})])
def test_demand_behind_a_valve_that_faces_away_or_is_closed_has_no_supply(pipe):
    with pytest.raises(comoga.InputError, match="no path to a pressure source"):
        comoga.load(document({"S": source(), "A": 1}, [pipe]))


def test_tiers_group_the_zones_of_like_pressure_behind_as_many_regulators():
    settings = {"A": 2000, "B": 50, "C": 45, "D": 40}
    feeds = {"A": "S", "B": "A", "C": "A", "D": "S"}
    regulators = [
        {"id": f"R{n}", "from": feeds[n], "to": n, "outlet_pressure": p} for n, p in settings.items()
    ]
    tiers = tiers_of(
        comoga.load(document({"S": source(7000)} | dict.fromkeys(settings, 1), [], regulators=regulators))
    )
    assert (tiers.of_node.tolist(), tiers.pressures.tolist()) == ([0, 1, 2, 2, 3], [7000, 2000, 50, 40])
