from itertools import cycle

import pytest

import comoga
from benchmarks.problems.instances import instance
from tests.problems import document, source
from tests.studies.networks import LAID, holds, laid_networks, ring, with_lost


def by_id(study):
    return {outage.id: outage for outage in study.outages}


def test_a_ring_with_a_spur():
    study = comoga.outages(comoga.load(ring()), demand_factor=1.5)
    found = by_id(study)
    assert (found["S"].kind, found["S"].lost_demand) == ("source", 225)
    assert (found["P5"].cut_off, found["P5"].lost_demand, found["P5"].feasible) == (("D",), 30, False)
    assert found["P5"].critical.node == "B"
    assert (found["P1"].cut_off, found["P1"].low_pressure, found["P1"].demand_at_risk) == (
        (),
        ("A", "D", "B"),
        180,
    )
    assert [outage.id for outage in study.outages] == ["S", "P1", "P5", "P4", "P2", "P3"]


@pytest.mark.slow
def test_each_loss_is_as_checking_the_network_without_it():
    verdicts = set()
    for (stated, problem, sizes), factor in zip(laid_networks(24), cycle([1.3, 1.3, 2.5, 2.5]), strict=False):
        for outage in comoga.outages(problem, sizes, demand_factor=factor).outages:
            try:
                without = comoga.load(with_lost(stated, outage.kind, outage.id, factor))
            except comoga.InputError:  # no path is left to some node with a flow
                assert outage.cut_off
                continue
            result = comoga.check(without, sizes)
            assert outage.feasible == holds(without, sizes)
            low = [one.id for one in result.violations if one.kind == "min_pressure"]
            assert set(outage.low_pressure) == set(low)
            if result.critical and result.critical.margin is not None:
                assert outage.critical.margin == pytest.approx(result.critical.margin, abs=1e-5)
            verdicts.add((outage.kind, outage.feasible))
    assert verdicts >= {(kind, verdict) for kind in ("pipe", "regulator") for verdict in (True, False)}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["estate-25", "two-tier"])
def test_the_referee_agrees(referee, name):
    stated = instance(name)
    sizes = {pipe["id"]: stated["catalogue"][-2]["id"] for pipe in stated["pipes"]}
    supplied = [o for o in comoga.outages(comoga.load(stated), sizes).outages if not o.cut_off]
    place = {node["id"]: index for index, node in enumerate(stated["nodes"])}
    for outage in supplied[:3] + supplied[-3:]:
        verdict = referee.judge(with_lost(stated, outage.kind, outage.id), sizes)
        assert outage.feasible == verdict.feasible
        assert outage.critical.pressure == pytest.approx(
            verdict.pressures[place[outage.critical.node]], abs=0.1
        )


def test_a_check_valve_lets_nothing_back():
    pipes = [("S", "A", 100, LAID), ("S", "B", 100, LAID), ("A", "B", 100, LAID | {"check_valve": True})]
    found = by_id(comoga.outages(comoga.load(document({"S": source(), "A": 10, "B": 20}, pipes))))
    assert (found["P1"].cut_off, found["P1"].lost_demand, found["P2"].feasible) == (("A",), 10, True)
    assert found["P1"].critical.node == "B"


def plant_on_a_spur(demand, **keys):
    pipes = [("S", "A", 1000, LAID), ("S", "A", 1000, LAID), ("A", "G", 10, LAID)]
    return comoga.load(document({"S": source(), "A": demand, "G": -50}, pipes, **keys))


@pytest.mark.parametrize(("demand", "survives"), [(100, True), (360, False)])
def test_losing_an_injection_matters_only_if_the_rest_then_fail(demand, survives):
    found = by_id(comoga.outages(plant_on_a_spur(demand)))
    assert (found["G"].feasible, found["P3"].feasible, found["P3"].lost_demand) == (survives, survives, 0)
    for listed in ({"pipes": ["P3"]}, {"sources": ["G"]}):
        assert comoga.check(plant_on_a_spur(demand, outages=listed)).feasible == survives


def test_an_unbuilt_pipe_cannot_be_lost():
    stated = ring()
    stated["pipes"].append({"id": "X", "from": "S", "to": "D", "length": 9, "optional": True})
    assert "X" not in by_id(comoga.outages(comoga.load(stated), {"X": None}))
    assert by_id(comoga.outages(comoga.load(stated), {"X": "D100"}))["P5"].feasible


@pytest.mark.parametrize("factor", [-1, float("nan"), "2"])
def test_a_bad_demand_factor_is_refused(factor):
    with pytest.raises(comoga.InputError, match="demand factor: must be a number from 0"):
        comoga.outages(comoga.load(ring()), demand_factor=factor)
