"""Diversity, against its definition."""

from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comoga.network.graphs import reach
from tests.problems import checked, document, source

TABLE = [[1, 1.0], [10, 0.6], [100, 0.3]]


def factor(customers):
    return np.interp(customers, *zip(*TABLE, strict=True))


def houses(count):
    return {"demand": 2 * count, "customers": count}


def test_a_mesh_takes_the_factor_of_all_on_and_beyond_it():
    nodes = {"S": source(), "A": houses(10), "B": houses(20), "C": 7, "D": houses(4)}
    pipes = [("S", "A", 10), ("A", "B", 10), ("A", "C", 10), ("C", "B", 10), ("B", "D", 10)]
    flows = checked(document(nodes, pipes, diversity=TABLE)).flows
    assert flows["P1"] == pytest.approx(68 * factor(34) + 7)
    assert flows["P2"] + flows["P4"] == pytest.approx(48 * factor(34))
    assert flows["P5"] == pytest.approx(8 * factor(4))


def test_a_regulator_carries_the_diversified_demand():
    nodes = {"S": source(200), "A": houses(150), "B": houses(3)}
    regulators = [{"id": "R", "from": "S", "to": "A", "outlet_pressure": 50}]
    result = checked(document(nodes, [("A", "B", 10)], diversity=TABLE, regulators=regulators))
    assert result.flows == pytest.approx({"R": 306 * 0.3, "P1": 6 * factor(3)})


@settings(max_examples=60)
@given(st.integers(0, 10**9))
def test_a_pipe_whose_loss_cuts_customers_off_carries_their_share(seed):
    random = Random(seed)
    count, sources = random.randint(3, 12), range(random.choice([1, 2]))
    nodes = {
        str(n): source(backflow=True) if n in sources else houses(random.randint(0, 30)) for n in range(count)
    }
    ends = [(str(random.randrange(n)), str(n), 10) for n in range(1, count)]
    ends += [
        (*map(str, random.sample(range(count), 2)), 10, {"optional": True})
        for _ in range(random.randint(0, 4))
    ]
    problem = document(nodes, ends, diversity=TABLE)
    unbuilt = {
        pipe["id"]: None for pipe in problem["pipes"] if pipe.get("optional") and random.random() < 0.5
    }
    flows, built = checked(problem, **unbuilt).flows, [p for p in problem["pipes"] if p["id"] not in unbuilt]
    for lost in built:
        arcs = [(pipe["from"], pipe["to"])[::way] for pipe in built if pipe is not lost for way in (1, -1)]
        if cut_off := nodes.keys() - reach(map(str, sources), arcs):
            customers = sum(nodes[name]["customers"] for name in cut_off)
            assert abs(flows[lost["id"]]) == pytest.approx(2 * customers * factor(customers), abs=1e-7)
