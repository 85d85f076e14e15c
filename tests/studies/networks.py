"""Small networks for the questions, and the plain way to answer them: change the problem, and check it."""

from copy import deepcopy
from random import Random

import comoga
from comoga.studies.connection import revised_problem
from tests.problems import document, source
from tests.random_problems import random_problem

LAID = {"existing": "D100"}


def ring(**keys):
    """A ring S, A, B, C with a spur from B to D, all laid."""
    nodes = {"S": source(), "A": 40, "B": 60, "C": 30, "D": 20}
    ends = ["SA", "AB", "BC", "CS", "BD"]
    return document(nodes, [(a, b, 300 + 50 * n, LAID) for n, (a, b) in enumerate(ends)], **keys)


def two_tiers(seed):
    """A medium-pressure ring that feeds a street through two regulators, with other devices at random."""
    random = Random(seed)
    nodes = {"S": source(900, capacity=random.uniform(500, 1500)), "M1": 20, "M2": 10}
    nodes |= {name: random.uniform(5, 40) for name in "ABCDE"}
    ends = [("S", "M1"), ("M1", "M2"), ("M2", "S"), "AB", "BC", "CD", "DE"]
    pipes = [(a, b, random.uniform(100, 900), dict(LAID)) for a, b in ends]
    pipes[-1][3]["check_valve"] = random.random() < 0.5
    regulators = [
        {"id": name, "from": inlet, "to": outlet, "outlet_pressure": random.uniform(40, 50)}
        | random.choice([{}, {"min_differential": 780}, {"capacity": random.uniform(200, 400)}])
        for name, inlet, outlet in (("R1", "M1", "A"), ("R2", "M2", "D"))
    ]
    stated = document(nodes, pipes, regulators=regulators)
    if random.random() < 0.5:
        stated["diversity"] = [[1, 1], [50, 0.5]]
        for node in stated["nodes"][3:]:
            node["customers"] = random.randint(1, 20)
    return stated


def laid_networks(count):
    """Documents with a design that holds: random ones at their widest, and ones with devices."""
    for seed in range(10 * count):
        stated = two_tiers(seed) if seed % 3 == 0 else random_problem(seed, most_nodes=8)
        problem = comoga.load(stated)
        evaluator = comoga.Evaluator(problem)
        sizes = evaluator.sizes([choices - 1 for choices in evaluator.cardinalities])
        if holds(problem, sizes):
            yield stated, problem, sizes
            if not (count := count - 1):
                return
    raise AssertionError("too few of the random networks hold")


def broken(problem, sizes=None):
    return [one for one in comoga.check(problem, sizes).violations if one.kind != "upstream"]


def holds(problem, sizes=None):
    return not broken(problem, sizes)


def with_added(problem, node, flow):
    return revised_problem(problem, added={node: flow})


def with_lost(stated, kind, name, factor=1):
    """The document with one load case: its first, scaled, with one thing closed."""
    changed = deepcopy(stated)
    case = (changed.get("load_cases") or [{"name": "base"}])[0]
    case[f"closed_{kind}s"] = [*case.get(f"closed_{kind}s", ()), name]
    case["demand_factor"] = case.get("demand_factor", 1) * factor
    case["demands"] = {
        node: flow * (factor if flow > 0 else 1) for node, flow in case.get("demands", {}).items()
    }
    changed.pop("outages", None)
    return changed | {"load_cases": [case]}
