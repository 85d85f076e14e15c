"""Problems and real results for the tests of reports and pages."""

import json
from functools import cache
from pathlib import Path

import comoga
from comoga.network.network import network_of

EXAMPLES = Path(__file__).parents[2] / "examples"
MARKUP = "</script><img src=x onerror=alert(1)>&amp;\"'{{7*7}}<!--"


def example(name):
    return json.loads((EXAMPLES / f"{name}.json").read_text(encoding="utf-8"))


@cache
def sized(name):
    problem = comoga.load(example(name))
    return problem, comoga.size(problem, "comoga", seed=3, threads=1)


def checked(document, choose=lambda genome: genome.widest):
    problem = comoga.load(document)
    genome = network_of(problem).genome
    return problem, comoga.check(problem, genome.sizes(choose(genome)))


def narrowest(genome):
    return genome.widest * 0


def fork():
    """S feeds A, which feeds B by a wide and a narrow route. D is a dead end that draws nothing."""
    ends = [("S", "A", 100, "big"), ("A", "B", 300, "small"), ("C", "A", 200, "big"), ("C", "B", 250, "big")]
    return {
        "name": "Fork",
        "units": {"currency": "EUR"},
        "limits": {"min_pressure": 20, "upstream_rule": False},
        "catalogue": [
            {"id": "small", "diameter": 50, "roughness": 0.01, "cost": 20},
            {"id": "big", "diameter": 150, "roughness": 0.01, "cost": 70},
        ],
        "nodes": [
            {"id": "S", "pressure": 40, "x": 0, "y": 0},
            {"id": "A", "demand": 10, "x": 100, "y": 0},
            {"id": "B", "demand": 200, "x": 400, "y": 0},
            {"id": "C", "x": 212.5, "y": 165.4},
            {"id": "D", "x": 400, "y": -80},
        ],
        "pipes": [
            {"id": start + end, "from": start, "to": end, "length": length, "sizes": [size]}
            for start, end, length, size in [*ends, ("B", "D", 80, "small")]
        ],
    }


def two_tiers():
    """A gate at 2 bar feeds governor G, which holds 40 mbar for B and C. SPARE may be left out."""
    places = {
        "GATE": (0, 0),
        "IN": (300, 0),
        "OUT": (340, 0),
        "B": (500, 0),
        "C": (500, 150),
        "WORKS": (300, 150),
    }
    nodes = {name: {"id": name, "x": x, "y": y} for name, (x, y) in places.items()}
    nodes["GATE"] |= {"pressure": 2000, "capacity": 1000}
    nodes["WORKS"] |= {"demand": 300, "min_pressure": 1200}
    nodes["B"]["demand"], nodes["C"]["demand"] = 60, 40
    ends = [("GATE", "IN", 300), ("IN", "WORKS", 150), ("OUT", "B", 160), ("B", "C", 150)]
    models = [{"id": "R80", "capacity": 80, "cost": 3000}, {"id": "R200", "capacity": 200, "cost": 5000}]
    governor = {"outlet_pressure": 40, "min_differential": 300, "models": models}
    return fork() | {
        "name": "Two tiers",
        "nodes": list(nodes.values()),
        "pipes": [{"id": f"P{n}", "from": a, "to": b, "length": m} for n, (a, b, m) in enumerate(ends, 1)],
        "regulators": [
            {"id": "G", "from": "IN", "to": "OUT", **governor},
            {"id": "SPARE", "from": "WORKS", "to": "C", "optional": True, **governor},
        ],
        "load_cases": [{"name": "winter"}, {"name": "summer", "demand_factor": 0.2}],
    }


TWO_TIER_SIZES = {"P1": "small", "P2": "small", "P3": "big", "P4": "small", "G": "R200", "SPARE": None}


def doubted():
    """The fork, with two warnings from its reader."""
    warnings = [
        {"text": "AB is drawn twice.", "pipes": ["AB", "a pipe that was left out"]},
        {"text": "B and D have no height.", "nodes": ["B", "D"]},
    ]
    return fork() | {"reading": {"warnings": warnings, "notes": ["Ignored the column Owner."]}}


def with_markup():
    """Every name that a user can give looks like markup."""
    document = example("reinforcement")
    text = json.dumps(document | {"name": "NAME", "units": document["units"] | {"currency": "<u>£"}})
    for name in ("NAME", "N", "NORTH", "E3", "PE90", "PE", "winter peak"):
        text = text.replace(f'"{name}"', json.dumps(name + MARKUP))
    return json.loads(text)
