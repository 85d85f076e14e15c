from copy import deepcopy
from math import sqrt

import pytest

import comoga
from benchmarks.problems.instances import instance
from tests.problems import WATER, document, one_pipe, source, square_drop
from tests.studies.networks import LAID, broken, holds, laid_networks, ring, with_added


def test_one_pipe_has_the_capacity_of_its_closed_form():
    study = comoga.capacity(comoga.load(one_pipe()), {"P1": "D100"})
    exact = sqrt(30 / square_drop(500, 1)) - 100
    assert 0.995 * exact < study.capacities["A"].flow <= exact
    assert study.to_dict()["capacities"]["A"]["limited_by"] == {
        "kind": "min_pressure",
        "id": "A",
        "load_case": "base",
    }


@pytest.mark.slow
@pytest.mark.parametrize("injection", [False, True])
def test_each_figure_holds_and_half_a_percent_more_breaks_the_limit_named(injection):
    kinds, sign = set(), -1 if injection else 1
    for _, problem, sizes in laid_networks(24):
        for node, found in comoga.capacity(problem, sizes, injection=injection).capacities.items():
            if found.flow is None:
                assert holds(with_added(problem, node, sign * 1e5), sizes)
            elif found.flow:
                assert holds(with_added(problem, node, sign * found.flow), sizes)
                beyond = broken(with_added(problem, node, sign * found.flow * 1.005), sizes)
                assert (found.limited_by.kind, found.limited_by.load_case) in {
                    (v.kind, v.load_case) for v in beyond
                }
                kinds.add(found.limited_by.kind)
    assert kinds >= ({"capacity", "max_pressure"} if injection else {"capacity", "min_pressure", "regulator"})


@pytest.mark.slow
@pytest.mark.parametrize("name", ["estate-25", "two-tier"])
def test_the_referee_agrees(referee, name):
    stated = instance(name)
    sizes = {pipe["id"]: stated["catalogue"][-2]["id"] for pipe in stated["pipes"]}
    nodes = [index for index, node in enumerate(stated["nodes"]) if "pressure" not in node][::9][:4]
    study = comoga.capacity(comoga.load(stated), sizes, nodes=[stated["nodes"][node]["id"] for node in nodes])
    for node, found in zip(nodes, study.capacities.values(), strict=True):
        for share in (1, 1.02):
            loaded = deepcopy(stated)
            loaded["nodes"][node]["demand"] += share * found.flow
            assert referee.judge(loaded, sizes).feasible == (share == 1)


def test_the_tightest_load_case_decides_and_the_added_demand_is_not_scaled():
    cases = [{"name": "night", "demand_factor": 0.1}, {"name": "peak", "demand_factor": 2}]
    found = comoga.capacity(comoga.load(one_pipe(load_cases=cases)), {"P1": "D100"}).capacities["A"]
    assert found.limited_by.load_case == "peak"
    assert found.flow == pytest.approx(sqrt(30 / square_drop(500, 1)) - 200, rel=0.005)


def test_capacity_keeps_the_network_secure_against_its_outages():
    problem = comoga.load(ring(outages={"pipes": ["*"], "demand_factor": 0.8}))
    for node, found in comoga.capacity(problem).capacities.items():
        assert found.limited_by.load_case.startswith("without pipe")
        assert [holds(with_added(problem, node, share * found.flow)) for share in (1, 1.005)] == [True, False]


def test_gas_can_be_injected_only_as_fast_as_it_is_used():
    found = comoga.capacity(comoga.load(ring()), nodes=["D"], injection=True).capacities["D"]
    assert (found.limited_by.kind, found.flow) == ("capacity", pytest.approx(150, rel=0.005))


def test_nothing_limits_a_node_at_a_reservoir_and_an_unconnected_one_takes_nothing():
    nodes = {"S": source(), "A": 1, "B": 0}
    problem = comoga.load(
        document(nodes, [("S", "A", 0, LAID), ("A", "B", 9, {"optional": True})], fluid=WATER)
    )
    found = comoga.capacity(problem, {"P2": None}).to_dict()["capacities"]
    assert found["A"] == {"flow": None, "limited_by": None}
    assert found["B"] == {"flow": 0, "limited_by": {"kind": "disconnected", "id": "B", "load_case": "base"}}


def test_a_network_that_already_fails_has_no_capacity():
    study = comoga.capacity(comoga.load(one_pipe()), {"P1": "D25"})
    assert (study.feasible, study.capacities["A"].flow, study.violations[0].id) == (False, 0, "A")


def test_the_upstream_rule_does_not_count():
    problem = comoga.load(document({"S": source(), "A": 1, "B": 1}, [("S", "A", 9), ("A", "B", 9)]))
    sizes = {"P1": "D100", "P2": "D200"}
    assert not comoga.check(problem, sizes).feasible
    assert comoga.capacity(problem, sizes).capacities["B"].flow > 1000


def test_the_answer_for_a_node_does_not_depend_on_the_others_asked():
    problem = comoga.load(ring())
    assert comoga.capacity(problem, nodes=["C"]).capacities == {"C": comoga.capacity(problem).capacities["C"]}


def test_cancelling_keeps_what_was_answered():
    nodes = {"S": source()} | {f"N{n}": 0.1 for n in range(600)}
    problem, shown = comoga.load(document(nodes, [("S", node, 50, LAID) for node in list(nodes)[1:]])), []
    study = comoga.capacity(
        problem, threads=1, on_progress=lambda *done: shown.append(done), cancelled=lambda: bool(shown)
    )
    assert (study.complete, shown) == (False, [(len(study.capacities), 600)])


@pytest.mark.parametrize(
    ("node", "message"), [("d", 'not a node. Did you mean "D"'), ("S", "a pressure source")]
)
def test_a_node_that_cannot_be_asked_about_is_refused(node, message):
    with pytest.raises(comoga.InputError, match=message):
        comoga.capacity(comoga.load(ring()), nodes=[node])
