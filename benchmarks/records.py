"""Writes each design that beats a published cost to a folder, with its confirmation in EPANET.

Each gets a JSON file, with the sizes and EPANET's pressures, and an EPANET input file that anyone can run.
The published costs were found with EPANET, whose g of 32.2 ft/s² makes a Darcy drop 0.08% less than ours.
So here, unlike in `benchmarks.search`, such a problem is sized with EPANET's drops.
"""

import argparse
import json
import sys
import warnings
from math import inf, pi, sqrt
from pathlib import Path
from typing import Any

import comoga
from benchmarks.peers.solvers import Epanet, hazen_williams_c
from benchmarks.problems.instances import ABSENT, INSTANCES, instance

PUBLISHED = {
    "two-loop": 419_000,
    "hanoi": 6_081_128,
    "new-york": 38_643_523,
    "modena": 2_539_438,
    "balerma": 1_920_500,
}
_PRINTED_TO = 1e-6  # a published cost is rounded, and matching it is no record
_EPANET_EFFICIENCY = sqrt(32.2 * 0.3048 / 9.80665)
_ROUNDED_DOWN = 1 - 1e-5  # EPANET rounds Hazen-Williams's constant otherwise, and a record has no margin


def with_epanets_drops(document: dict[str, Any]) -> dict[str, Any]:
    law = document["flow_law"]
    is_darcy = law["name"] == "swamee-jain"
    return document | {"flow_law": law | {"efficiency": _EPANET_EFFICIENCY if is_darcy else _ROUNDED_DOWN}}


def in_epanets_terms(document: dict[str, Any]) -> dict[str, Any]:
    """EPANET has no power law, and these are all Hazen-Williams's."""
    if document["flow_law"]["name"] != "power":
        return document
    roughness = {"roughness": hazen_williams_c(document["flow_law"])}
    catalogue = [entry | roughness for entry in document["catalogue"]]
    return document | {"flow_law": {"name": "hazen-williams"}, "catalogue": catalogue}


def confirmation(document: dict[str, Any], result: comoga.Result) -> dict[str, Any]:
    """What EPANET makes of the design. Margins are in metres of head, and in m/s."""
    epanet, limits = Epanet(document, accuracy=1e-8), document["limits"]
    epanet.lay(result.sizes)
    epanet.solve()
    pressures = dict(
        zip((node["id"] for node in document["nodes"]), epanet.pressures().tolist(), strict=True)
    )
    junctions = [node for node in document["nodes"] if "pressure" not in node]
    margins = [pressures[node["id"]] - node.get("min_pressure", limits["min_pressure"]) for node in junctions]
    margins += [
        node.get("max_pressure", limits.get("max_pressure", inf)) - pressures[node["id"]]
        for node in junctions
    ]
    areas = {entry["id"]: pi / 4 * (entry["diameter"] / 1000) ** 2 for entry in document["catalogue"]}
    laid = zip((result.sizes[pipe["id"]] for pipe in document["pipes"]), epanet.flows().tolist(), strict=True)
    fastest = max(abs(flow) / 3600 / areas[size] for size, flow in laid if size is not None)
    return {
        "confirmed": min(margins) >= 0 and fastest <= limits.get("max_velocity", inf),
        "least_pressure_margin": min(margins),
        "greatest_velocity": fastest,
        "pressures": pressures,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "problems", nargs="*", default=["modena", "balerma"], help=f"of: {' '.join(PUBLISHED)}"
    )
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    if not INSTANCES.is_dir():
        sys.exit(f"Skipped: {ABSENT}")
    for name in arguments.problems:
        document, published = instance(name), PUBLISHED[name]
        problem = comoga.load(with_epanets_drops(document))
        results = [
            comoga.size(problem, seed=seed, time_limit=arguments.seconds) for seed in range(arguments.seeds)
        ]
        best = min(results, key=lambda result: (not result.feasible, result.cost))
        if not best.feasible or best.cost >= published * (1 - _PRINTED_TO):
            print(f"{name}: {best.cost:,.0f} does not beat the published {published:,}")
            continue
        epanet = confirmation(document, best)
        record = {"problem": name, "cost": best.cost, "published_cost": published, "seed": best.seed}
        arguments.folder.mkdir(parents=True, exist_ok=True)
        path = arguments.folder / f"{name}.json"
        path.write_text(
            json.dumps(record | {"sizes": best.sizes, "epanet": epanet}, indent=1) + "\n", "utf-8"
        )
        laid = comoga.check(comoga.load(in_epanets_terms(document)), best.sizes)
        with warnings.catch_warnings(action="ignore"):  # that the file has no place for prices
            comoga.save(laid, path.with_suffix(".inp"))
        verdict = "confirms it" if epanet["confirmed"] else "DOES NOT confirm it"
        margin = epanet["least_pressure_margin"]
        print(
            f"{name}: {best.cost:,.0f} beats {published:,}. EPANET {verdict}, by {margin:.4f} m. See {path}"
        )


if __name__ == "__main__":
    main()
