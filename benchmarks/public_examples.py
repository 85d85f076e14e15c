"""How many public examples open, and give their own program's pressures at the first time step.

    python -m benchmarks.public_examples [WORD]

The examples are the EPANET files in the epyt and wntr wheels, and the gas networks in pandapipes' wheel. With
WORD, only those whose path holds it are tried. A file does not count if its own program cannot solve it, and
junctions that shut links cut off are not compared. There are two measures of the greatest difference:

  by pressure   it is within 0.1% of the highest absolute pressure
  by drop       it is also within 0.5% of the range of the pressures, or under 1 Pa

The second fails where most flow is laminar, since pandapipes keeps to the turbulent formula there.
"""

import json
import logging
import sys
import warnings
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

import comoga
from benchmarks.peers.simulators import epanet_pressures, pandapipes_pressures
from comoga.formats.pandapipes.frames import unwrapped
from comoga.formats.reading import read_problem

OF_PRESSURE, OF_DROP = 0.001, 0.005
ATMOSPHERE = {"m": 10.33, "psi": 14.7, "kPa": 101.3, "bar": 1.013, "ft": 33.9}


def examples():
    """Each program's name, a file, and the function that gives that program's pressures for it."""
    for package in ("epyt", "wntr"):
        for path in sorted(Path(find_spec(package).origin).parent.rglob("*.inp")):
            group = f"EPANET, {package}'s {'test files' if 'tests' in path.parts else 'examples'}"
            yield group, path, lambda path: epanet_pressures(path, hours=0)[0]
    for path in sorted(Path(find_spec("pandapipes").origin).parent.rglob("*.json")):
        group = f"pandapipes' gas {'examples' if 'networks' in path.parts else 'test files'}"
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
    return compared(result.pressures, theirs, ATMOSPHERE[result.units.pressure])


def compared(ours, theirs, atmosphere):
    """Below a vacuum comoga gives no pressure, where the others give an impossible one."""
    real = {node: p for node, p in theirs.items() if ours[node] is not None or p > -0.95 * atmosphere}
    if not real:
        return "unsolvable", "it gives no pressure above a vacuum"
    if missing := [node for node in real if ours[node] is None]:
        return "differs", f"comoga gives no pressure at {missing[0]}"
    error, worst = max((abs(ours[node] - pressure), node) for node, pressure in real.items())
    high, low = max(real.values()), min(real.values())
    detail = f"{error:.2g} at {worst}, in pressures from {low:.5g} to {high:.5g}"
    if error > OF_PRESSURE * (high + atmosphere):
        return "differs", detail
    return "agrees" if error <= max(OF_DROP * (high - low), 1e-5 * atmosphere) else "near", detail


def main(word=""):
    warnings.simplefilter("ignore")
    logging.disable(logging.ERROR)
    counts = {}
    for group, path, own_pressures in examples():
        if word in str(path):
            verdict, detail = outcome(path, own_pressures)
            counts.setdefault(group, Counter())[verdict] += 1
            print(f"{verdict:11}{path.parent.name[:12]:13}{path.name[:36]:38}{detail[:90]}", flush=True)
    print("\n| Networks | Files | Open | Agree by pressure | Agree by drop too |")
    print("| --- | --- | --- | --- | --- |")
    for group, count in counts.items():
        total = count.total() - count["unsolvable"]
        agreeing = (count["agrees"] + count["near"], count["agrees"])
        shares = " | ".join(f"{number} ({number / max(total, 1):.0%})" for number in agreeing)
        print(f"| {group} | {total} | {total - count['refused']} | {shares} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
