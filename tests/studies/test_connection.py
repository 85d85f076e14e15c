import pytest

import comoga
from comoga.studies.connection import parse_added_demands, revised_problem
from tests.problems import WATER, one_pipe
from tests.studies.networks import ring, with_added


def flows(problem):
    result = comoga.check(problem, {"P1": "D200"})
    return [state.flows["P1"] for state in (result, *result.load_cases)]


def test_added_demand_is_in_every_load_case_unscaled():
    cases = [{"name": "a", "demand_factor": 0.5}, {"name": "b", "demands": {"A": 7}}]
    assert flows(with_added(comoga.load(one_pipe(load_cases=cases)), "A", 30)) == pytest.approx([80, 37])


def test_added_demand_is_not_diversified():
    stated = one_pipe(diversity=[[1, 1], [10, 0.5]])
    stated["nodes"][1]["customers"] = 10
    assert flows(with_added(comoga.load(stated), "A", 30)) == pytest.approx([80])


def test_added_demand_stays_when_the_nodes_own_supply_is_closed():
    stated = one_pipe(demand=-10, load_cases=[{"name": "on"}, {"name": "off", "closed_sources": ["A"]}])
    assert flows(with_added(comoga.load(stated), "A", 30)) == pytest.approx([20, 30])


def test_reinforcing_offers_only_wider_sizes_and_keeps_stated_ones():
    stated = ring()
    stated["pipes"][0] |= {"existing": "D25", "sizes": ["D100"]}
    stated["pipes"][1]["existing"], stated["pipes"][2]["existing"] = "D50", "D200"
    offered = [pipe.sizes for pipe in revised_problem(comoga.load(stated), reinforce=True).pipes[:3]]
    assert offered == [("D100",), ("D100", "D200"), None]


def test_a_connection_is_priced_at_the_works_that_it_needs():
    laid = comoga.load(ring())
    spare = comoga.capacity(laid, nodes=["D"]).capacities["D"].flow
    costs = [comoga.size(revised_problem(laid, True, {"D": share * spare})).cost for share in (1, 1.01)]
    assert costs == [0, 300 * 200]


def test_sizing_a_network_in_which_nothing_may_change_says_so():
    assert "--reinforce" in comoga.size(comoga.load(ring())).notes[-1]


def test_added_demands_add_up_and_an_id_may_hold_an_equals_sign():
    assert parse_added_demands(["a=b=1", "C = 2.5", "C=1"], comoga.load(ring())) == {"a=b": 1, "C": 3.5}


@pytest.mark.parametrize("text", ["A", "=3", "A=1,5", "A=inf", "Z=1", "S=1", "A=1MW", "A=kW", "A=1sm3/h"])
def test_a_bad_added_demand_is_refused(text):
    problem = comoga.load(ring())
    with pytest.raises(comoga.InputError, match="--add-demand"):
        revised_problem(problem, added=parse_added_demands([text], problem))


def test_an_added_demand_may_name_its_unit():
    stated = ring()
    stated["fluid"] = stated["fluid"] | {"calorific_value": 36}  # MJ/m3, so 1 m3/h is 10 kW
    added = parse_added_demands(["A=400kW", "B=400 kw", "C=5 m³/h", "D=1l/s"], comoga.load(stated))
    assert added == pytest.approx({"A": 40, "B": 40, "C": 5, "D": 3.6})


def test_kilowatts_of_water_are_refused():
    with pytest.raises(comoga.InputError, match="calorific value"):
        parse_added_demands(["A=4kW"], comoga.load(ring(fluid=WATER)))
