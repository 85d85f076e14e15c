"""Against EPANET itself, on a file of ours in each of its units and on networks in the epyt wheel."""

from importlib.util import find_spec
from pathlib import Path

import pytest

from benchmarks.peers.simulators import epanet_pressures
from comoga.formats.reading import read_problem
from comoga.formats.writing import write_problem
from comoga.results.check import check
from tests.formats.epanet.networks import TWO_ZONES, assert_agree, assert_cases_agree
from tests.formats.samples import INP, INP_SI, quiet_load, refused, saved

NETWORKS = Path(find_spec("epyt").origin).parent / "networks" / "asce-tf-wdst"
US_FLOWS = {"CFS": 0.7, "GPM": 300, "MGD": 0.45, "IMGD": 0.38, "AFD": 1.4}
SI_FLOWS = {"LPS": 20, "LPM": 1200, "MLD": 1.7, "CMH": 72, "CMD": 1700, "CMS": 0.02}


@pytest.mark.parametrize("formula", ["H-W", "D-W"])
@pytest.mark.parametrize("units", US_FLOWS | SI_FLOWS)
def test_each_unit_gives_epanets_pressures_at_the_start_and_the_peak(tmp_path, units, formula):
    wide, narrow = (10, 6) if units in US_FLOWS else (250, 150)
    blanks = {"flow": (US_FLOWS | SI_FLOWS)[units], "roughness": 110 if formula == "H-W" else 0.5}
    path = saved(
        tmp_path / "n.inp", INP.format(units=units, formula=formula, wide=wide, narrow=narrow, **blanks)
    )
    result, theirs = check(quiet_load(path, min_pressure=0)), epanet_pressures(path)
    assert result.load_cases[0].name == "peak at 4:00"
    assert_agree(result.pressures, theirs[0], 0.02)
    assert_agree(result.load_cases[0].pressures, theirs[4], 0.07)  # of 72 m lost: EPANET's g differs


@pytest.mark.parametrize("unit", ["KPA", "PSI", "FEET", "BAR"])
def test_the_files_unit_of_pressure_is_kept(tmp_path, unit):
    path = saved(tmp_path / "n.inp", INP_SI.replace("[OPTIONS]", f"[OPTIONS]\nPressure {unit}"))
    ours, theirs = check(quiet_load(path, min_pressure=0)).pressures, epanet_pressures(path)[0]
    assert {node: ours[node] for node in theirs} == pytest.approx(theirs, rel=2e-4)


@pytest.mark.parametrize(
    ("name", "within"), [("Hanoi", 0.002), ("Balerma", 0.1), ("KL", 0.01), ("Net3", 0.01), ("ky6", 0.05)]
)
def test_networks_in_the_wheel(name, within):
    """EPANET's g is 32.2 ft/s², which makes its Darcy drops, as in Balerma, 0.08% less."""
    problem = quiet_load(NETWORKS / f"{name}.inp", min_pressure=0)
    result = check(problem)
    assert_agree(result.pressures, epanet_pressures(NETWORKS / f"{name}.inp", hours=0)[0], within)


def test_a_placeholder_for_a_diameter_carries_nothing(tmp_path):
    text = INP_SI.replace("[STATUS]", "8 R D 100 0.0001 110\n[STATUS]")
    reading, _ = assert_cases_agree(saved(tmp_path / "n.inp", text), 0.02)
    assert any('pipes "8" have only a placeholder' in note for note in reading.notes)
    write_problem(reading.problem, tmp_path / "back.inp")
    assert (tmp_path / "back.inp").read_text() == text


def test_what_is_left_out_is_noted_and_geometry_is_kept(tmp_path):
    reading = read_problem(saved(tmp_path / "n.inp", INP_SI), min_pressure=20, catalogue="steel")
    assert 'n.inp: left out the closed pipes "5", "6"' in reading.notes
    assert reading.problem.pipes[1].geometry == ((0, 0), (0, 9), (9, 9))
    assert {pipe.existing for pipe in reading.problem.pipes} == {None}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[END]", "[EMITTERS]\nA 0.5", "flow that depends on pressure"),
        ("[END]", "[DEMAND]\nA 5", 'which is not a section. Did you mean "DEMANDS"?'),
        ("[END]", "[OPTIONS]\nDemand Model PDA", "pressure-driven demand"),
        ("H-W", "C-M", 'comoga reads H-W, D-W here, not "C-M"'),
        ("900", "900,5", 'n.inp line 16, column 4: the length must be a number, not "900,5"'),
        ("1  R  A", "1  R  Z", 'n.inp line 16, pipe "1", to: "Z" is not a node'),
        ("200   level", "200 levle", 'line 12, column 3: "levle" is not a pattern'),
    ],
)
def test_refusals_name_the_line_and_the_cause(tmp_path, old, new, message):
    assert message in refused(saved(tmp_path / "n.inp", INP_SI.replace(old, new)), min_pressure=0)


@pytest.mark.parametrize(("tag", "count"), [("ABANDONED", 1), ("PVC", 0)])
def test_a_tag_that_takes_a_link_out_of_service_is_a_warning(tmp_path, tag, count):
    path = saved(tmp_path / "n.inp", TWO_ZONES + f"[TAGS]\n LINK 3 {tag}\n")
    doubts = read_problem(path, min_pressure=0).problem.reading.warnings
    assert [doubt.pipes for doubt in doubts if "[TAGS]" in doubt.text] == [("3",)] * count


@pytest.mark.parametrize(("comment", "count"), [("abandoned 2019", 1), ("Road closed for works", 0)])
def test_a_comment_that_takes_a_pipe_out_of_service_is_a_warning(tmp_path, comment, count):
    path = saved(tmp_path / "n.inp", INP_SI.replace("110  3.5", f"110  3.5 ;{comment}"))
    doubts = read_problem(path, min_pressure=0).problem.reading.warnings
    assert [doubt.pipes for doubt in doubts if "comments" in doubt.text] == [("2",)] * count


@pytest.mark.parametrize(("wide", "narrow", "count"), [(160, 110, 1), (200, 110, 0), (250, 150, 0)])
def test_a_series_of_outside_diameters_is_a_warning(tmp_path, wide, narrow, count):
    text = INP.format(units="LPS", formula="H-W", flow=20, wide=wide, narrow=narrow, roughness=110)
    warnings = read_problem(saved(tmp_path / "n.inp", text), min_pressure=0).warnings
    assert sum("outside diameters" in warning for warning in warnings) == count


@pytest.mark.parametrize(("end", "count"), [("A", 1), ("B", 0)])
def test_a_pipe_with_the_ends_and_route_of_another_is_a_warning(tmp_path, end, count):
    text = (
        "[JUNCTIONS]\nA 0 5\nB 0 5\n[RESERVOIRS]\nR 50\n[OPTIONS]\nUnits LPS\n"
        f"[PIPES]\n1 R A 200 100 120\n2 R {end} 200 100 120\n3 A B 1 100 120\n"
        "[COORDINATES]\nR 0 0\nA 100 100\nB 100 99\n[VERTICES]\n1 100 0\n2 100 0"
    )
    warnings = read_problem(saved(tmp_path / "n.inp", text), min_pressure=0).warnings
    assert sum("follow the same route" in warning for warning in warnings) == count
