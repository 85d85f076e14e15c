"""Tanks, pumps, valves and controls, against EPANET itself."""

import pytest

from benchmarks.peers.simulators import epanet_pressures
from comoga.formats.reading import read_problem
from comoga.results.check import check
from tests.formats.epanet.networks import TWO_ZONES, assert_agree, assert_cases_agree, random_network
from tests.formats.samples import quiet_load, refused, saved

CHANGES = {
    "a curve of one point": ("", ""),
    "a curve of three points": ("HEAD  one", "HEAD three"),
    "a curve of many points": ("HEAD  one", "HEAD many"),
    "a slow pump": ("HEAD  one", "HEAD three SPEED 0.93"),
    "a pump too weak to run": ("HEAD  one", "HEAD three SPEED 0.6"),
    "pumps in parallel": ("HEAD  one", "HEAD one\nQ R A HEAD many"),
    "a pump's speed as its status": ("[OPTIONS]", "[STATUS]\nP 1.1\n[OPTIONS]"),
    "a closed pump": ("[OPTIONS]", "[STATUS]\nP Closed\n[OPTIONS]"),
    "a regulator that is wide open": ("PRV  35  0", "PRV 90 0"),
    "a regulator's loss when wide open": ("PRV  35  0", "PRV 90 25"),
    "a regulator with a loss that holds": ("PRV  35  0", "PRV 35 25"),
    "a regulator that shuts": (" 4  D  E", "5 B E 200 150 120\n4 D E"),
    "a regulator that is fixed open": ("PRV  35  0", "PRV 35 7\n[STATUS]\nV Open"),
    "a throttle valve": ("PRV  35  0", "TCV 60 9"),
    "a flow-control valve that is fixed open": ("PRV  35  0", "FCV 1 9\n[STATUS]\nV Open"),
    "a check valve that is open": ("400  150  120", "400 150 120 0 CV"),
    "a check valve that shuts": (" 2  B  T  400  150  120", "2 T B 400 150 120 0 CV"),
    "a full tank": ("60  4  1  6", "60 6 1 6"),
    "a full tank that overflows": ("60  4  1  6  15  0", "60 6 1 6 15 0 * YES"),
    "an empty tank": ("60  4  1  6", "85 1 1 6"),
    "a control by level that acts": ("[OPTIONS]", "[CONTROLS]\nLINK P CLOSED IF NODE T ABOVE 3\n[OPTIONS]"),
    "one that does not": ("[OPTIONS]", "[CONTROLS]\nLINK P CLOSED IF NODE T BELOW 3\n[OPTIONS]"),
    "a disabled control": ("[OPTIONS]", "[CONTROLS]\nLINK P CLOSED AT TIME 0 DISABLED\n[OPTIONS]"),
    "a setting in kPa": ("Units  LPS", "Units LPS\nPressure KPA\nSpecific Gravity 0.9"),
    "a light liquid": ("Units  LPS", "Units LPS\nSpecific Gravity 0.8"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_pressures_are_epanets(tmp_path, change):
    old, new = CHANGES[change]
    assert old in TWO_ZONES
    path = saved(tmp_path / "n.inp", TWO_ZONES.replace(old, new, 1))
    reading, _ = assert_cases_agree(path, 0.15 if "kPa" in change else 0.01)
    assert reading.problem.reading.warnings == ()


def test_a_pump_of_constant_power_gives_its_kilowatts(tmp_path):
    """EPANET 2.3.5 itself gives 9 / 0.7457 kW here, against its manual, so the closed form is the judge."""
    path = saved(tmp_path / "n.inp", TWO_ZONES.replace("HEAD  one", "POWER 9"))
    result = check(quiet_load(path, min_pressure=0))
    lift_m = result.pressures["A"] + 10 - 20
    assert result.flows["P"] * lift_m * 9.80665 * 0.9995 == pytest.approx(9000, rel=1e-3)


@pytest.mark.parametrize("pump", ["POWER 0.4", "POWER 0.4 SPEED 0.9"])
def test_horsepower_and_psi(tmp_path, pump):
    text = TWO_ZONES.replace("LPS", "GPM").replace("HEAD  one", pump).replace("PRV  35", "PRV 12")
    assert_cases_agree(saved(tmp_path / "n.inp", text.replace(" 150 ", " 2 ").replace(" 200 ", " 2 ")))


@pytest.mark.parametrize("seed", range(12))
def test_random_networks(tmp_path, seed):
    path = saved(tmp_path / "n.inp", random_network(seed))
    assert_agree(check(quiet_load(path, min_pressure=0)).pressures, epanet_pressures(path)[0], 0.03)


def test_settings_that_change_with_time_are_load_cases(tmp_path):
    """The tank is made a reservoir, so that EPANET's later hours can be compared."""
    text = TWO_ZONES.replace("[TANKS]\n T  60  4  1  6  15  0", "T 64").replace(
        "one\n", "one PATTERN speed\n"
    )
    text += """[PATTERNS]
        speed 1 1 0.9 0.9 0 1
        [CONTROLS]
        LINK V 25 AT TIME 1:30
        LINK V OPEN AT CLOCKTIME 2 AM
        LINK 2 CLOSED AT TIME 5
        [TIMES]
        Duration 5
        Start ClockTime 11 PM"""
    reading, _ = assert_cases_agree(saved(tmp_path / "n.inp", text))
    names = [case.name for case in reading.problem.load_cases]
    assert names == ["start", "at 1:30", "at 2:00", "at 3:00", "at 4:00", "at 5:00"]
    assert reading.problem.reading.warnings == ()


@pytest.mark.parametrize(
    ("added", "warning"),
    [
        ("[TIMES]\nDuration 24", 'tanks "T" are held at their starting level'),
        ("[TIMES]\nDuration 24\n[CONTROLS]\nLINK P CLOSED IF NODE T ABOVE 5", 'links "P" stay as the tanks'),
        ("[CONTROLS]\nLINK P CLOSED IF NODE B ABOVE 5", 'switch "P" by a node\'s pressure are not followed'),
        ("[TIMES]\nDuration 24\n[RULES]\nRULE 1", "[RULES] are not followed"),
    ],
)
def test_what_a_load_case_cannot_follow_is_a_warning(tmp_path, added, warning):
    reading = read_problem(saved(tmp_path / "n.inp", TWO_ZONES + added), min_pressure=0)
    assert any(warning in text for text in reading.warnings)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("PRV", "PSV", 'line 19, valve "V": comoga does not model a pressure-sustaining valve (PSV)'),
        ("PRV", "FCV", "does not model a flow-control valve"),
        ("PRV", "PBV", "does not model a pressure-breaker valve"),
        ("PRV  35", "GPV many", "does not model a general-purpose valve"),
        ("PRV", "XYZ", '"XYZ" is not a type of valve'),
        ("HEAD  one", "HEAD two", 'line 17, column 5: "two" is not a curve'),
        ("HEAD  one", "SPEED 1", "needs a HEAD curve or a POWER"),
        ("HEAD  one", "20 50", "a pump takes HEAD, POWER, SPEED or PATTERN"),
        ("20  50", "20 50\none 30 55", "a pump's head must start above 0, and fall"),
        ("60  4  1", "60 9 1", "must lie between its lowest and highest levels"),
        ("P  R  A", "V R A", 'line 19, column 1: "V" is used twice'),
        ("day  1", "day 1e308", "the multiplier must be a number"),
        ("P  R  A", "P R Z", 'line 17, pump "P", to: "Z" is not a node'),
        ("[OPTIONS]", "[CONTROLS]\nLINK X OPEN AT TIME 1\n[OPTIONS]", '"X" is not a pipe, pump or valve'),
    ],
)
def test_refusals_name_the_line_and_the_cause(tmp_path, old, new, message):
    assert message in refused(saved(tmp_path / "n.inp", TWO_ZONES.replace(old, new)), min_pressure=0)
