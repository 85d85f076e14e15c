"""Trials that a wrong bound fails. `python -m tests.search.bounds.trials COUNT` runs as many as you like."""

import sys
from collections import Counter
from math import inf
from random import Random
from typing import NamedTuple

import numpy as np

import comoga
from comoga.hydraulics.drops import physics_of
from comoga.search.bounds.looped.ascent import Ascent
from comoga.search.bounds.looped.method import relaxable_cases
from comoga.search.bounds.looped.relaxation import Relaxation
from tests.random_problems import random_problem
from tests.search.brute_force import design_count, least_cost

MOST_DESIGNS = 20_000


def bound_of(problem, rounds=3):
    """The best over the load cases. Infinite if no design is feasible, and `None` if none is covered."""
    physics, bounds = physics_of(problem), []
    for number in relaxable_cases(physics.network):
        relaxation = Relaxation(physics, physics.network.cases[number])
        ascent = Ascent.begin(relaxation)
        for _ in range(rounds):
            model = relaxation.model(ascent.cells, ascent.levels)
            for _ in range(4):
                ascent.sweep(relaxation, model, lambda: False)
            if not len(ascent.messages) or not ascent.refine(relaxation.core.levels, 10**6):
                break
        bounds.append(relaxation.bound(ascent.best))
    return max(bounds, default=None)


def document_with_devices(seed, most_nodes):
    """A looped problem, and by chance regulators, check valves, several laws, diversity and the like."""
    random, has_devices = Random(seed), seed % 5 == 0  # these also vary by load case
    while True:
        document = random_problem(random.randrange(10**9), most_nodes, devices=has_devices)
        is_looped = len(document["pipes"]) + len(document.get("regulators", ())) >= len(document["nodes"])
        if not is_looped or document.keys() & {"pumps", "compressors"}:
            continue
        if not has_devices:
            _add_devices(random, document)
        try:
            comoga.load(document)
        except comoga.InputError:
            continue
        return document


def _add_devices(random, document):
    nodes, pipes, is_gas = document["nodes"], document["pipes"], document["fluid"]["phase"] == "gas"
    top = max(node.get("pressure", 0) for node in nodes)
    load = sum(abs(node.get("demand", 0)) for node in nodes) + 1
    for pipe in pipes:
        if random.random() < 0.15:
            laws = ["pole", "colebrook", "mueller"] if is_gas else ["colebrook"]
            pipe |= random.choice(
                [{"check_valve": True}, {"closed": True}, {"flow_law": random.choice(laws)}]
            )
    for node in nodes:
        if "pressure" in node and random.random() < 0.4:
            node |= random.choice([{"backflow": is_gas}, {"capacity": load * random.uniform(0.3, 1)}])
    if is_gas and random.random() < 0.2:
        document["fluid"]["compressibility_slope"] = random.choice([-0.0022, 0.0006])
    if random.random() < 0.3:
        document["diversity"] = [[1, 1], [5, random.uniform(0.5, 1.1)], [30, 0.4]]
        for node in nodes:
            if node.get("demand", 0) > 0 and random.random() < 0.8:
                node["customers"] = random.randint(1, 12)
    for number in range(min(random.choice([0, 0, 1, 1, 2, 3]), len(pipes) - 1)):
        replaced = pipes.pop(random.randrange(len(pipes)))
        regulator = {"id": f"R{number}", "from": replaced["from"], "to": replaced["to"]}
        regulator["outlet_pressure"] = top * random.uniform(0.7, 0.99)
        if random.random() < 0.5:
            regulator["min_differential"] = top * random.choice([0, 0.01, 0.1])
        if random.random() < 0.5:
            shares = (random.uniform(0.05, 0.5), 2)
            regulator["models"] = [{"id": f"M{s}", "capacity": load * s, "cost": 9000 * s} for s in shares]
            regulator["optional"] = random.random() < 0.5
        document.setdefault("regulators", []).append(regulator)


def tightened(document, seed):
    """The problem with its limits drawn in to just what one design achieves, or `None` if that one fails."""
    random, evaluator = Random(seed), comoga.Evaluator(comoga.load(document))
    counts = np.array(evaluator.cardinalities, int)
    designs = (np.random.default_rng(seed).random((64, len(counts))) ** 0.6 * counts).astype(np.uint8)
    scores = evaluator.evaluate(designs)
    if not scores.feasible.any():
        return None
    design = designs[np.where(scores.feasible, scores.cost, inf).argmin()]
    problem = comoga.load(document)
    result = comoga.check(problem, physics_of(problem).network.genome.sizes(design))
    cases = result.load_cases or [result]
    nodes, limits = [dict(node) for node in document["nodes"]], dict(document["limits"])
    for node in nodes:
        pressures = [case.pressures[node["id"]] for case in cases]
        if "pressure" not in node and None not in pressures and random.random() < 0.8:
            node["min_pressure"] = min(pressures) - 1e-9
    fastest = max((abs(v or 0) for case in cases for v in case.velocities.values()), default=0)
    if fastest > 1e-3 and random.random() < 0.4:
        limits["max_velocity"] = fastest * (1 + 1e-9)
    try:
        tight = comoga.load(document | {"nodes": nodes, "limits": limits})
    except comoga.InputError:
        return None
    return (tight, result.cost) if comoga.check(tight, result.sizes).feasible else None


class Trial(NamedTuple):
    bound: float | None
    cost: float
    """That of a feasible design, or infinite if none is known."""
    is_least: bool
    """Whether every design was tried."""

    @property
    def is_refuted(self):
        return self.bound is not None and self.bound > self.cost


def trial(seed):
    document = document_with_devices(seed, most_nodes=(6, 9, 14)[seed % 3])
    problem, cost = (seed % 4 and tightened(document, seed)) or (comoga.load(document), None)
    if is_least := design_count(problem) <= MOST_DESIGNS:
        cost = least_cost(problem)
    return Trial(bound_of(problem), inf if cost is None else cost, is_least)


def main(count):
    tally = Counter()
    for seed in range(count):
        bound, cost, is_least = outcome = trial(seed)
        if outcome.is_refuted:
            sys.exit(f"Seed {seed}: the bound of {bound} is above a feasible cost of {cost}.")
        known = ("no design", "the optimum") if is_least else ("nothing", "a feasible design")
        claim = "no bound" if bound is None else "impossible" if bound == inf else "a bound"
        tally[f"{claim}, against {known[bool(cost < inf)]}"] += 1
    print(*(f"{number:6} {kind}" for kind, number in tally.most_common()), "None was refuted.", sep="\n")


if __name__ == "__main__":
    main(int(sys.argv[1]))
