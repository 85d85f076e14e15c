import pytest

import comoga
from benchmarks.problems.networks import KINDS
from comoga.network.network import network_of
from comoga.network.problem import Limits
from comoga.search.bounds.branched import is_branched
from comoga.search.bounds.coverage import BRANCHED, covers, uncovered_keys

CHANGES = {
    "check valve": lambda tree: tree["pipes"][3].update(check_valve=True),
    "own law": lambda tree: tree["pipes"][3].update(flow_law="pole"),
    "diversity": lambda tree: tree.update(diversity=[[1, 1], [10, 0.5]]),
    "surplus": lambda tree: tree["nodes"][-1].update(demand=-1e4),
    "regulator": lambda tree: tree.update(
        regulators=[
            {"id": "R", "from": tree["nodes"][0]["id"], "to": tree["nodes"][5]["id"], "outlet_pressure": 40}
        ]
    ),
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_programme_refuses_what_it_does_not_state(change):
    tree = KINDS["tree"](20, 1)
    assert is_branched(network_of(comoga.load(tree)))
    CHANGES[change](tree)
    assert not is_branched(network_of(comoga.load(tree)))


def test_a_key_that_is_added_later_is_not_covered_once_it_is_set():
    class Limits_(Limits):
        most_bends: int | None = None

    Limits_.__name__ = "Limits"
    tree = comoga.load(KINDS["tree"](5, 1))
    unset, stated = (
        tree.model_copy(update={"limits": Limits_(min_pressure=20, most_bends=bends)}) for bends in (None, 3)
    )
    assert covers(BRANCHED, unset)
    assert list(uncovered_keys(BRANCHED, stated)) == ["Limits.most_bends"]
