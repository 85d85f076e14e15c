"""Small EPANET files, and how to compare comoga's pressures with EPANET's."""

import random

from numpy.testing import assert_allclose

from benchmarks.peers.simulators import epanet_pressures
from comoga.formats.reading import read_problem
from comoga.results.check import check

TWO_ZONES = """[JUNCTIONS]
 A  10  0
 B  30  8   day
 C  5   0
 D  0   6   day
 E  8   3
[RESERVOIRS]
 R  20
[TANKS]
 T  60  4  1  6  15  0
[PIPES]
 1  A  B  900  200  120
 2  B  T  400  150  120
 3  B  C  500  150  120
 4  D  E  600  100  120
[PUMPS]
 P  R  A  HEAD  one
[VALVES]
 V  C  D  100  PRV  35  0
[CURVES]
 one    20  50
 three  0   70
 three  20  52
 three  35  30
 many   5   66
 many   15  58
 many   25  45
 many   40  10
[PATTERNS]
 day  1  1  1
[OPTIONS]
 Units  LPS
"""


def assert_agree(ours, theirs, within):
    assert_allclose([ours[node] for node in theirs], list(theirs.values()), rtol=0, atol=within)


def assert_cases_agree(path, within=0.01):
    """Each load case has EPANET's pressures at the hour in its name. Returns the reading and the result."""
    reading, theirs = read_problem(path, min_pressure=0), epanet_pressures(path)
    result = check(reading.problem)
    assert_agree(result.pressures, theirs[0], within)
    for case in result.load_cases:
        hours, minutes = case.name.split()[-1].split(":")
        assert_agree(case.pressures, theirs[int(hours) + int(minutes) / 60], within)
    return reading, result


def random_network(seed, junctions=14):
    """A tree from a reservoir, with cross links and a tank. Any link may be a pump, valve or check valve."""
    draw = random.Random(seed)
    names = [f"J{number}" for number in range(junctions)]
    ends = [("R", names[0]), *((draw.choice(names[:at]), names[at]) for at in range(1, junctions))]
    ends += [*(draw.sample(names, 2) for _ in range(junctions // 3)), ("T", draw.choice(names))]
    lines = [f"[JUNCTIONS]\n{name} {draw.uniform(0, 20):.1f} {draw.uniform(0.5, 5):.2f}" for name in names]
    lines += [
        "[RESERVOIRS]\nR 90",
        f"[TANKS]\nT {draw.uniform(50, 95):.1f} {draw.choice([1, 3, 3, 6])} 1 6 20 0",
    ]
    free = set(names)  # EPANET lets a regulator meet neither a source nor another regulator
    for number, (start, end) in enumerate(ends):
        kind, link = (
            draw.choice(["PRV", "PRV", "TCV", "CV", "pump", *["Open"] * 5]),
            f"L{number} {start} {end}",
        )
        if kind == "PRV" and {start, end} <= free:
            free -= {start, end}
            lines.append(f"[VALVES]\n{link} 150 PRV {draw.uniform(35, 85):.1f} {draw.choice([0, 8])}")
        elif kind == "TCV":
            lines.append(f"[VALVES]\n{link} 150 TCV {draw.uniform(1, 40):.1f}")
        elif kind == "pump" and start != "T":
            curve = f"C{number} {draw.uniform(30, 60):.1f} {draw.uniform(3, 20):.1f}"
            lines.append(f"[PUMPS]\n{link} HEAD C{number}\n[CURVES]\n{curve}")
        else:
            bore = f"{draw.uniform(100, 900):.0f} {draw.choice([150, 200, 250])} 120"
            lines.append(f"[PIPES]\n{link} {bore} 0 {'CV' if kind == 'CV' else 'Open'}")
    order = ["[JUNCTIONS", "[RESERVOIRS", "[TANKS", "[PIPES", "[PUMPS", "[VALVES"]
    lines.sort(key=lambda line: order.index(line.partition("]")[0]))
    return "\n".join([*lines, "[OPTIONS]\nUnits LPS\n"])
