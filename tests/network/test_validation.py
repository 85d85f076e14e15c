import json
from copy import deepcopy
from math import inf, nan

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import comoga
from comoga.network import problem as schema
from comoga.network.validation import parse_problem
from tests.problems import WATER, document, source
from tests.random_problems import random_problem

GONE = object()


def sample():
    return deepcopy(
        document({"S": source(), "North": 10, "South": 20}, [("S", "North", 100), ("North", "South", 50)])
    )


def changed(problem, changes):
    for path, value in changes.items():
        *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
        owner = problem
        for step in steps:
            owner = owner[step]
        if value is GONE:
            del owner[last]
        else:
            owner[last] = value
    return problem


def refusal(problem):
    with pytest.raises(comoga.InputError) as caught:
        parse_problem(problem)
    return caught.value


def case(**keys):
    return {"load_cases": [{"name": "cold", **keys}]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": "comoga-problem/2"}, 'format: is "comoga-problem/2", but this version'),
        ({"limits": GONE}, "limits: is missing"),
        ({"pipes.0.lenght": 1}, 'pipe "P1", lenght: is not a known key. Did you mean "length"?'),
        ({"limits.zzz": 1}, "limits.zzz: is not a known key. The keys here are min_pressure"),
        ({"units": {"pressure": "mBar"}}, 'Did you mean "mbar"?'),
        ({"pipes.1.id": "P1"}, 'pipe "P1", id: is used twice'),
        ({"catalogue.1.id": "D25"}, 'catalogue entry "D25", id: is used twice'),
        ({"pipes.1.id": GONE}, "pipe number 2, id: is missing"),
        ({"pipes.1.to": "North"}, 'pipe "P2", to: the pipe runs from "North" to itself'),
        ({"pipes.1.to": "Sooth"}, 'pipe "P2", to: "Sooth" is not a node. Did you mean "South"?'),
        ({"pipes.0.length": -1}, 'pipe "P1", length: must be at least 0, not -1'),
        ({"pipes.0.length": nan}, "length: must be a finite number, not nan"),
        ({"pipes.0.length": "12"}, 'length: must be a number, not "12"'),
        ({"pipes.0.length": True}, "length: must be a number, not true"),
        ({"nodes.1.demand": inf}, 'node "North", demand: must be a finite number'),
        ({"nodes.1.demand": 10**400}, "not a number this large"),
        ({"nodes.0.demand": 5}, "a pressure source cannot have a demand too"),
        ({"nodes.0.pressure": GONE}, "nodes: none is a pressure source"),
        ({"nodes.0.pressure": -2000}, "below a vacuum"),
        ({"nodes.1.x": 5}, 'node "North", y: is missing'),
        ({"nodes.1.elevation": 20_000}, "must be between -11000 and 11000 m"),
        ({"nodes.1.max_pressure": 10}, "the maximum pressure, 10, is below the minimum, 20"),
        ({"pipes.1": GONE}, 'node "South": has a demand, but no path to a pressure source'),
        ({"pipes.0.existing": "D25", "pipes.0.optional": True}, "an existing pipe cannot be optional"),
        ({"pipes.0.existing": "D10"}, '"D10" is not in the catalogue'),
        ({"pipes.0.sizes": []}, "sizes: needs at least 1"),
        ({"pipes.0.sizes": ["D25"], "catalogue.0.cost": GONE}, '"D25" has no cost, so it cannot be chosen'),
        ({"catalogue": []}, "catalogue: has no entry with a cost"),
        ({"catalogue.0.diameter": 0.025}, "Is the unit right?"),
        (
            {"pipes.0.group": "G", "pipes.1.group": "G", "pipes.0.sizes": ["D25"], "pipes.1.sizes": ["D50"]},
            'pipe "P2", group: allows no size that the other pipes of group "G" all allow',
        ),
        (
            {"flow_law": {}, "catalogue.0.roughness": GONE},
            "roughness: is missing, and the colebrook law needs it",
        ),
        ({"flow_law": {}, "catalogue.0.roughness": 130}, "is more than half the bore"),
        ({"flow_law.coefficient": GONE}, "coefficient: is missing, and the power law needs it"),
        ({"flow_law.name": "pole"}, "belongs to the power law, not to pole"),
        ({"flow_law": {"name": "pole", "squared": True}}, "pole has one form only"),
        ({"flow_law": {"name": "hazen-williams"}}, "hazen-williams is for water"),
        ({"flow_law": {"name": "hazen-williams"}, "fluid": WATER}, "must be the Hazen-Williams C"),
        ({"flow_law": {"name": "weymouth"}, "fluid": WATER}, "weymouth is for gases"),
        ({"units": {"pressure": "m"}}, "m of head is for liquids"),
        ({"units": {"flow": "kW"}}, "calorific_value: is missing, and demands in kW need it"),
        ({"fluid": {"density": 998}}, "too dense for a gas"),
        ({"fluid": {"hydrogen_fraction": 20}}, "must be at most 1, not 20"),
        ({"fluid": {"name": "water", "hydrogen_fraction": 0.2}}, "hydrogen blends with a gas"),
        (case(closed_pipes=["P2"]), 'load case "cold": the demand at "South" has no path'),
        (case(closed_sources=["S"]), 'load case "cold": the demand at "North", "South" has no path'),
        (case(closed_pipes=["P9"]), '"P9" is not a pipe'),
        (case(closed_sources=["North"]), '"North" is not a source'),
        (case(source_pressures={"North": 40}), '"North" is not a pressure source'),
        (case(demands={"S": 4}), '"S" is a pressure source, which has no demand'),
    ],
)
def test_a_fault_is_named_with_its_place(changes, message):
    assert message in str(refusal(changed(sample(), changes)))


def test_every_fault_is_listed_at_once():
    changes = {
        "pipes.0.length": -1,
        "pipes.1.to": "West",
        "catalogue.1.id": "D25",
        "nodes.1.demand": nan,
        "x": 1,
    }
    assert {fault.path for fault in refusal(changed(sample(), changes)).faults} == {
        ("pipes", 0, "length"),
        ("pipes", 1, "to"),
        ("catalogue", 1, "id"),
        ("nodes", 1, "demand"),
        ("x",),
    }


def test_a_long_list_of_faults_is_cut_short_only_in_print():
    error = refusal(document({"S": source(), "A": 1}, [("S", "A", -1)] * 80))
    assert len(error.faults) == 80
    assert str(error).splitlines()[50:] == ["... and 30 more"]


def test_an_id_cannot_steer_the_terminal():
    assert str(refusal(changed(sample(), {"pipes.0.to": "\x1b[2J\n"}))).isprintable()


def test_a_list_past_its_limit_is_refused_unread():
    (fault,) = refusal(sample() | {"pipes": [None] * (schema.MAX_PIPES + 1)}).faults
    assert str(fault) == "pipes: has 300,001 entries, and the limit is 300,000"


def test_numbers_serve_as_ids():
    problem = parse_problem(changed(sample(), {"nodes.2.id": 7, "pipes.1.to": "7", "pipes.1.id": 12}))
    assert (problem.nodes[2].id, problem.pipes[1].id) == ("7", "12")


@settings(max_examples=30)
@given(st.integers(0, 10**9))
def test_a_problem_survives_its_own_document(seed):
    problem = parse_problem(random_problem(seed))
    assert parse_problem(json.loads(json.dumps(problem.to_dict()))) == problem


def paths_in(value, prefix=""):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return [path for key, item in items for path in (f"{prefix}{key}", *paths_in(item, f"{prefix}{key}."))]


ODD_VALUES = [
    GONE,
    None,
    True,
    0,
    -1,
    1e-300,
    1e9,
    1e15,
    nan,
    "",
    "N0",
    "old",
    "\ud800",
    [],
    {},
    [None],
    ["N0"],
]


@pytest.mark.filterwarnings("error")
@settings(max_examples=300)
@given(st.integers(0, 20), st.data())
def test_any_damage_is_refused_or_answered(seed, data):
    problem = deepcopy(random_problem(seed, most_nodes=4))
    changed(problem, {data.draw(st.sampled_from(paths_in(problem))): data.draw(st.sampled_from(ODD_VALUES))})
    try:
        answer = json.dumps(
            comoga.size(parse_problem(problem), "heuristic", max_evaluations=20).to_dict(), allow_nan=False
        )
    except comoga.InputError as error:
        answer = str(error)
    assert answer.encode()


def test_an_unreadable_source_is_not_also_called_no_source():
    stated = sample() | {"load_cases": [{"name": "low", "source_pressures": {"S": 40}}]}
    stated["nodes"][0]["pressure"] = "fifty"
    with pytest.raises(comoga.InputError) as refusal:
        parse_problem(stated)
    assert [fault.path for fault in refusal.value.faults] == [("nodes", 0, "pressure")]
