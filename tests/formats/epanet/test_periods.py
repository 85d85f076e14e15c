"""Every period of a run that could bind is a load case."""

import random

import pytest

import comoga
from benchmarks.peers.simulators import epanet_pressures
from comoga.formats.reading import read_problem
from comoga.formats.writing import write_result
from tests.formats.epanet.networks import assert_cases_agree
from tests.formats.samples import INP_SI, quiet_load, saved

VILLAGE = """[JUNCTIONS]
 Houses   10  12  {houses}
 Bakery   12  2   {bakery}
[RESERVOIRS]
 Spring   60  {level}
[PIPES]
 1  Spring  Houses  600  150  150
 2  Spring  Bakery  800  80   150
[PATTERNS]
 day    0.6  1.5  1.0  0.4
 night  0.5  0.5  0.5  3.0
 falls  1.0  0.9  0.6  0.95
[TIMES]
 Duration {hours}
 Pattern Timestep 6:00
[OPTIONS]
 Units LPS
"""


def village(folder, houses="", bakery="", level="", hours=18):
    return saved(folder / "n.inp", VILLAGE.format(houses=houses, bakery=bakery, level=level, hours=hours))


def lowest_by_node(states):
    return {node: min(state[node] for state in states) for node in states[0]}


@pytest.mark.parametrize(
    ("patterns", "cases"),
    [
        ({"houses": "day", "bakery": "night"}, ["start", "peak at 6:00", "at 18:00"]),
        ({"level": "falls"}, ["start", "at 12:00"]),
        ({"houses": "day", "bakery": "day"}, ["start", "peak at 6:00"]),
    ],
    ids=["a node peaks off the peak", "a reservoir falls by more than an atmosphere", "one pattern"],
)
def test_a_sized_network_holds_in_epanet_all_through_the_run(tmp_path, patterns, cases):
    path = village(tmp_path, **patterns)
    reading, _ = assert_cases_agree(path)
    assert [case.name for case in reading.problem.load_cases] == cases
    assert reading.warnings == ()
    problem = quiet_load(path, min_pressure=20, catalogue="pe-sdr11")
    write_result(problem, comoga.size(problem), tmp_path / "sized.inp")
    assert min(lowest_by_node([*epanet_pressures(tmp_path / "sized.inp").values()]).values()) >= 20


@pytest.mark.parametrize("seed", range(8))
def test_each_nodes_lowest_pressure_is_epanets_lowest(tmp_path, seed):
    """With patterns of unequal lengths, a late start, and an inflow that shares a demand's pattern."""
    draw = random.Random(seed)
    patterns = {"1": (0.2, 2), "day": (0.2, 2), "level": (0.9, 1.1)}
    lines = [
        " ".join([name, *(f"{draw.uniform(*span):.2f}" for _ in range(draw.randint(2, 6)))])
        for name, span in patterns.items()
    ]
    head, _, tail = INP_SI.partition("[PATTERNS]")
    text = "\n".join([head, "[PATTERNS]", *lines, tail[tail.index("[TIMES]") :]])
    text = text.replace("6 HOURS", f"3 DAYS\nPattern Start {2 * draw.randint(0, 4)}")
    path = saved(tmp_path / "n.inp", text.replace(" D   12", f" D 12 {-5 * (seed % 2)} day"))
    result = comoga.check(quiet_load(path, min_pressure=0))
    ours = lowest_by_node([result.pressures, *(case.pressures for case in result.load_cases)])
    theirs = lowest_by_node([*epanet_pressures(path).values()])
    assert {node: ours[node] for node in theirs} == pytest.approx(theirs, abs=0.02)


def test_a_run_that_ends_before_the_peak_is_a_warning(tmp_path):
    (warning,) = read_problem(village(tmp_path, houses="day", hours=0), min_pressure=0).warnings
    assert "the run ends at 0:00, so the heavier loads that its patterns have later, as at 6:00" in warning
    assert read_problem(village(tmp_path, houses="day", hours=6), min_pressure=0).warnings == ()


def test_past_the_limit_on_load_cases_each_patterns_peak_is_still_checked(tmp_path):
    path = village(tmp_path, houses="up", bakery="down", hours="25 DAYS")
    ramps = "".join(f"up {step / 100}\ndown {1 - step / 100}\n" for step in range(100))
    reading = read_problem(saved(path, f"{path.read_text()}[PATTERNS]\n{ramps}"), min_pressure=0)
    assert "more than 64 periods could bind" in reading.warnings[0]
    assert reading.problem.load_cases[-1].demands["Houses"] == pytest.approx(12 * 0.99)


def test_a_run_of_centuries_is_read_at_once(tmp_path):
    problem = quiet_load(village(tmp_path, houses="day", hours="90000 DAYS"), min_pressure=0)
    assert [case.name for case in problem.load_cases] == ["start", "peak at 6:00"]
