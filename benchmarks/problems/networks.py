"""Seeded problems of many kinds, for tests and benchmarks: `KINDS[name](pipes, seed)` is a problem document.

In each, the widest design is feasible and, from a dozen pipes on, the cheapest is not.
Prices are made up.
"""

from collections.abc import Callable
from math import hypot, sin
from random import Random
from typing import Any

import numpy as np

from benchmarks.problems.streets import Streets, street_plan
from comoga.hydraulics.evaluator import Solver
from comoga.network.network import network_of
from comoga.network.validation import parse_problem

Document = dict[str, Any]

# Id, bore in mm, price a metre.
_PE = [("PE63", 51.4, 27), ("PE90", 79.2, 37), ("PE125", 110.2, 53), ("PE180", 158.6, 86),
       ("PE250", 220.4, 139), ("PE315", 277.6, 203)]  # fmt: skip
_STEEL = [("DN50", 52.5, 95), ("DN80", 77.9, 120), ("DN100", 102.3, 150), ("DN150", 154.1, 215),
          ("DN200", 202.7, 290), ("DN250", 254.5, 380), ("DN300", 303.2, 480),
          ("DN400", 387.4, 690)]  # fmt: skip
_PIPES_A_SOURCE = 400
_WIDEST_USES = 0.15  # of the pressure there is to spend


def grid(pipes: int, seed: int, loop_share: float = 0.08, sources: int | None = None) -> Document:
    """A low-pressure street grid."""
    _, _, document = _town("grid", pipes, seed, loop_share, sources)
    return _loaded(document)


def paper(pipes: int = 25, seed: int = 0) -> Document:
    """The paper's shape: as many nodes as pipes, two sources, six sizes, few feasible designs."""
    _, _, document = _town("paper", pipes, seed, 1 / pipes, sources=2)
    document["flow_law"] = {"name": "power", "coefficient": 11700, "flow_exponent": 2, "diameter_exponent": 5}
    document["limits"]["min_pressure"] = 41
    return _loaded(document, widest_uses=0.1)


def mesh(pipes: int, seed: int) -> Document:
    """Nearly every street is laid."""
    _, _, document = _town("mesh", pipes, seed, 0.42)
    return _loaded(document, widest_uses=0.05)


def tree(pipes: int, seed: int) -> Document:
    """One source and no loop."""
    _, _, document = _town("tree", pipes, seed, 0, sources=1)
    return _loaded(document)


def hills(pipes: int, seed: int) -> Document:
    """Heights that differ by up to 120 m, which is worth a fifth of the pressure."""
    random, _, document = _town("hills", pipes, seed)
    east, north = random.uniform(0, 6), random.uniform(0, 6)
    for node in document["nodes"]:
        node["elevation"] = round(
            100 + 30 * sin(node["x"] / 300 + east) + 30 * sin(node["y"] / 400 + north), 1
        )
    return _loaded(document, widest_uses=0.35)


def many_sources(pipes: int, seed: int) -> Document:
    """A governor for every 20 pipes, at slightly different pressures, and a biomethane plant."""
    random, _, document = _town("sources", pipes, seed, 0.1, sources=2 + pipes // 20)
    for node in document["nodes"]:
        if "pressure" in node:
            node["pressure"] -= random.choice([0, 0.5, 1, 1.5])
    plant = random.choice([node for node in document["nodes"] if "demand" in node])
    plant["demand"] *= -min(3, pipes / 20)
    return _loaded(document)


def high_pressure(pipes: int, seed: int) -> Document:
    """Steel from 16 bar down to 7, with a limit on velocity."""
    _, _, document = _town("high-pressure", pipes, seed)
    document["catalogue"] = _catalogue(_STEEL, roughness=0.045)
    document["fluid"] |= {"compressibility": 0.97}
    document["limits"] |= {"min_pressure": 7000, "max_velocity": 20}
    for node in document["nodes"]:
        node |= {"x": node["x"] * 20, "y": node["y"] * 20} | (
            {"pressure": 16000} if "pressure" in node else {}
        )
    for pipe in document["pipes"]:
        pipe["length"] = round(pipe["length"] * 20)
    return _loaded(document, widest_uses=0.25)


def reinforcement(pipes: int, seed: int) -> Document:
    """Overloaded mains. The busier ones may be replaced, or have a parallel laid beside them."""
    laid = pipes - pipes // 6
    random, streets, document = _town("reinforcement", laid, seed, sources=1)
    document["limits"]["upstream_rule"] = False
    mains, beyond = document["pipes"], streets.points_beyond()
    for index, pipe in enumerate(mains):
        served = beyond[index] if index < len(beyond) else 0
        steps = (max(2, 0.02 * laid), max(8, 0.1 * laid), max(24, 0.4 * laid))
        pipe["existing"] = _PE[sum(served > step for step in steps)][0]
    busiest = sorted(range(len(beyond)), key=lambda index: -beyond[index])[: laid // 2]
    doubled = random.sample(busiest, pipes - laid)
    for index in busiest:
        pipe = mains[index]
        if index in doubled:
            ends = {key: pipe[key] for key in ("from", "to", "length")}
            mains.append({"id": f"{pipe['id']}b", **ends, "optional": True})
        else:
            pipe |= {"sizes": [name for name, _, _ in _PE[2:]], "cost_factor": 1.2}
    return _loaded(document, widest_uses=0.7)


def groups(pipes: int, seed: int) -> Document:
    """Runs of pipes take one size, and some cross roads or have fittings."""
    random, streets, document = _town("groups", pipes, seed)
    run_ending_at: dict[int, str] = {}
    for (near, far), pipe in zip(streets.links, document["pipes"], strict=True):
        goes_on = near in run_ending_at and random.random() < 0.7
        pipe["group"] = run_ending_at[far] = run_ending_at.pop(near) if goes_on else f"G{pipe['id'][1:]}"
        if random.random() < 0.15:
            pipe["cost_factor"] = random.choice([1.5, 2, 3])
    return _loaded(document)


def layout(pipes: int, seed: int) -> Document:
    """Every pipe may be left unbuilt, so the search chooses the routes as well."""
    _, _, document = _town("layout", pipes, seed, 0.25)
    for pipe in document["pipes"]:
        pipe["optional"] = True
    return _loaded(document, widest_uses=0.05)


def load_cases(pipes: int, seed: int) -> Document:
    """The peak, a factory starting up, a failed governor, and a loop out of service."""
    random, streets, document = _town("load-cases", pipes, seed, 0.1, sources=2 + pipes // _PIPES_A_SOURCE)
    factory = random.choice([node for node in document["nodes"] if "demand" in node])
    document["load_cases"] = [
        {"name": "peak"},
        {"name": "factory", "demand_factor": 0.7, "demands": {factory["id"]: 5 * factory["demand"]}},
        {"name": "governor out", "demand_factor": 0.6, "closed_sources": [f"N{streets.sources[-1] + 1}"]},
    ]
    if len(streets.links) > len(streets.tree):
        closed = [document["pipes"][-1]["id"]]
        document["load_cases"].append({"name": "main out", "demand_factor": 0.8, "closed_pipes": closed})
    return _loaded(document)


def tiers(pipes: int, seed: int, has_sites: bool = False) -> Document:
    """Regulators feed a street grid from a 2 bar main. With sites, each is optional, in three models."""
    _, streets, document = _town("tiers", pipes - pipes // 50 - 2, seed, sources=2 + pipes // 50)
    _loaded(document)
    demand = sum(node.get("demand", 0) for node in document["nodes"])
    shares = {"small": (0.3, 15_000), "medium": (0.6, 24_000), "large": (1.1, 40_000)}
    models = [
        {"id": name, "capacity": round(share * demand, 1), "cost": cost}
        for name, (share, cost) in shares.items()
    ]
    main = [{"id": "gate", "x": -100.0, "y": -100.0, "pressure": 2000}]
    document["regulators"] = []
    for number, source in enumerate(streets.sources, 1):
        outlet = document["nodes"][source]
        inlet = {"id": f"M{number}", "x": outlet["x"] + 10, "y": outlet["y"] + 10, "min_pressure": 350}
        length, feed = min((hypot(n["x"] - inlet["x"], n["y"] - inlet["y"]), n["id"]) for n in main)
        main.append(inlet)
        link = {"id": f"MP{number}", "from": feed, "to": inlet["id"], "length": round(length, 1)}
        document["pipes"].append(link | {"optional": has_sites})
        regulator = {"id": f"G{number}", "from": inlet["id"], "to": outlet["id"], "min_differential": 500}
        regulator["outlet_pressure"] = outlet.pop("pressure")
        document["regulators"].append(regulator | ({"models": models, "optional": True} if has_sites else {}))
    document["nodes"] += main
    return document


def siting(pipes: int, seed: int) -> Document:
    """The search chooses which sites get a regulator, and of which model."""
    return tiers(pipes, seed, has_sites=True)


KINDS: dict[str, Callable[[int, int], Document]] = {
    "grid": grid,
    "paper": paper,
    "mesh": mesh,
    "tree": tree,
    "hills": hills,
    "many-sources": many_sources,
    "high-pressure": high_pressure,
    "reinforcement": reinforcement,
    "groups": groups,
    "layout": layout,
    "load-cases": load_cases,
    "tiers": tiers,
    "siting": siting,
}


def _town(
    kind: str, pipes: int, seed: int, loop_share: float = 0.08, sources: int | None = None
) -> tuple[Random, Streets, Document]:
    random = Random(f"{kind} {pipes} {seed}")
    streets = street_plan(random, pipes, loop_share, sources or 1 + pipes // _PIPES_A_SOURCE)
    nodes = [
        {"id": f"N{n + 1}", "x": x, "y": y}
        | ({"pressure": 50} if n in streets.sources else {"demand": random.uniform(10, 100)})
        for n, (x, y) in enumerate(streets.points)
    ]
    laid = [
        {"id": f"P{n + 1}", "from": f"N{min(link) + 1}", "to": f"N{max(link) + 1}", "length": length}
        for n, (link, length) in enumerate(zip(streets.links, streets.lengths, strict=True))
    ]
    gas = {"phase": "gas", "density": 0.735, "viscosity": 1.08e-5, "compressibility": 1.0}
    document = {
        "format": "comoga-problem/1",
        "name": f"{kind}-{pipes}, seed {seed} (made-up prices)",
        "fluid": gas | {"temperature": 10, "base_temperature": 15},
        "flow_law": {"name": "colebrook"},
        "limits": {"min_pressure": 21},
        "catalogue": _catalogue(_PE, roughness=0.01),
        "nodes": nodes,
        "pipes": laid,
    }
    return random, streets, document


def _catalogue(entries: list[tuple[str, float, int]], roughness: float) -> list[Document]:
    return [
        {"id": name, "diameter": bore, "roughness": roughness, "cost": cost} for name, bore, cost in entries
    ]


def _loaded(document: Document, widest_uses: float = _WIDEST_USES) -> Document:
    """Scales the demands until the widest design uses about this share of what the limits allow."""
    listed = [
        (case["demands"], n) for case in document.get("load_cases", []) for n in case.get("demands", {})
    ]
    demands = [(node, "demand") for node in document["nodes"] if "demand" in node] + listed
    for _ in range(4):
        factor = (widest_uses / _share_used_by_widest(document)) ** 0.5
        for owner, key in demands:
            owner[key] = float(f"{owner[key] * factor:.3g}")
        if abs(factor - 1) < 0.2:
            break
    return document


def _share_used_by_widest(document: Document) -> float:
    network, limits = network_of(parse_problem(document)), document["limits"]
    solutions = Solver(network).simulate(network.genome.widest[None], detailed=True)
    top = max(node.get("pressure", 0) for node in document["nodes"])
    of_pressure = (top - solutions.pressures.min()) / (top - limits["min_pressure"])
    return float(
        max(of_pressure, (solutions.velocities.max() / limits.get("max_velocity", np.inf)) ** 2, 1e-3)
    )
