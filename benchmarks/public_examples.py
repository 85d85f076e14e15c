"""How many public examples open, and give their own program's pressures at the first time step.

    python -m benchmarks.public_examples [WORD]

The examples are the EPANET files in the epyt and wntr wheels, and the gas networks in pandapipes' wheel. With
WORD, only those whose path holds it are tried. A file counts once however often it occurs, and not at all if
its own program cannot solve it. Pressures agree if none differs by more than 0.5% of their range.
"""

import json
import logging
import sys
import warnings
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

import comoga
from benchmarks.simulators import epanet_pressures, pandapipes_pressures
from comoga.formats.pandapipes.frames import unwrapped
from comoga.formats.reading import read_problem

TOLERANCE = 0.005


def examples():
    """Each program's name, a file, and the function that gives that program's pressures for it."""
    for package in ("epyt", "wntr"):
        for path in sorted(Path(find_spec(package).origin).parent.rglob("*.inp")):
            yield f"EPANET, in {package}", path, lambda path: epanet_pressures(path, hours=0)[0]
    for path in sorted(Path(find_spec("pandapipes").origin).parent.rglob("*.json")):
        group = "pandapipes, gas" if "networks" in path.parts else "pandapipes, its tests of old formats"
        if holds_gas(path):
            yield group, path, lambda path: pandapipes_pressures(path)[0]


def holds_gas(path):
    net = unwrapped(json.loads(path.read_text()), "")
    return "fluid" in net and unwrapped(net["fluid"], "")["is_gas"]


def outcome(path, own_pressures):
    """One word for how it went, and the detail."""
    try:
        theirs = own_pressures(path)
    except Exception as error:  # EPANET raises nothing more specific
        return "unsolvable", str(error)
    try:
        result = comoga.check(read_problem(path, min_pressure=0).problem)
    except comoga.InputError as error:
        return "refused", error.faults[0].message
    if any(violation.kind == "unsolved" for violation in result.violations):
        return "differs", "comoga does not solve it"
    # EPANET states a pressure even for a node that is shut off, or far below a vacuum.
    ours = {node: result.pressures[node] for node in theirs if result.pressures[node] is not None}
    blank = len(theirs) - len(ours)
    if not ours:
        return ("differs", "comoga gives no pressure") if theirs else ("agrees", "it has no junctions")
    values = [theirs[node] for node in ours]
    span = max(values) - min(values) or abs(values[0])
    worst = max(ours, key=lambda node: abs(ours[node] - theirs[node]))
    share = abs(ours[worst] - theirs[worst]) / span
    detail = f"{share:.3%} at {worst}" + (f"; no pressure at {blank} of {len(theirs)} nodes" if blank else "")
    return "agrees" if share <= TOLERANCE else "differs", detail


def main(word=""):
    warnings.simplefilter("ignore")
    logging.disable(logging.ERROR)
    counts, seen = {}, set()
    for group, path, own_pressures in examples():
        if word in str(path) and (content := path.read_bytes().replace(b"\r", b"")) not in seen:
            seen.add(content)
            verdict, detail = outcome(path, own_pressures)
            counts.setdefault(group, Counter())[verdict] += 1
            print(f"{verdict:11}{path.parent.name[:12]:13}{path.name[:36]:38}{detail[:90]}", flush=True)
    print("\n| Examples | Files | Open | Agree |\n| --- | --- | --- | --- |")
    for group, count in counts.items():
        total, opened = count.total() - count["unsolvable"], count["agrees"] + count["differs"]
        print(f"| {group} | {total} | {opened} | {count['agrees']} ({count['agrees'] / max(total, 1):.0%}) |")


if __name__ == "__main__":
    main(*sys.argv[1:])
