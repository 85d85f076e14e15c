"""What a reader said of a problem's files reaches every file that is written from it."""

import json

import pytest

from comoga import capacity, check, save
from comoga.formats.reading import read_problem
from comoga.formats.writing import write_problem, write_result
from tests.formats.planners import NODES, essence, read_tables, write_tables
from tests.formats.samples import SMALL, quiet_load

SECOND_LOAD = NODES.replace("(m3/h)", "(m3/h),Bakery; Süd (m3/h)") + ",200"


@pytest.fixture
def doubted(tmp_path):
    (tmp_path / "in").mkdir()
    reading = read_tables(tmp_path / "in", nodes=SECOND_LOAD, settings="key,value\nfluid,water")
    assert len(reading.warnings) == 1
    return reading


@pytest.mark.parametrize("name", ["n.inp", "n.pandapipes.json"])
def test_a_simulators_file_brings_them_back(tmp_path, doubted, name):
    write_problem(doubted.problem, tmp_path / name)
    again = read_problem(tmp_path / name, min_pressure=0)
    assert again.warnings == doubted.warnings
    assert set(doubted.problem.reading.notes) <= set(again.problem.reading.notes)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_the_simulators_still_solve_such_a_file(tmp_path, doubted):
    from benchmarks.peers.simulators import epanet_pressures, pandapipes_pressures

    for name, solve in (("n.inp", epanet_pressures), ("n.pandapipes.json", pandapipes_pressures)):
        write_problem(doubted.problem, tmp_path / name)
        assert len(solve(tmp_path / name)[0]) >= 3


@pytest.mark.parametrize("name", ["r.csv", "r.shp"])
@pytest.mark.parametrize("answer", [check, capacity])
def test_a_csv_file_or_shapefile_has_them_in_a_summary_beside_it(tmp_path, doubted, name, answer):
    save(answer(doubted.problem), tmp_path / name)
    assert "Bakery; Süd" in (tmp_path / "r_summary.csv").read_text("utf-8-sig")


def test_a_later_result_without_any_leaves_none_behind(tmp_path, doubted):
    clean = quiet_load(SMALL)
    write_result(clean, check(clean, {"P2": "PE180"}), tmp_path / "r.csv")
    assert not (tmp_path / "r_summary.csv").exists()
    write_result(doubted.problem, check(doubted.problem), tmp_path / "r.csv")
    write_result(clean, check(clean, {"P2": "PE180"}), tmp_path / "r.csv")
    assert "Bakery" not in (tmp_path / "r_summary.csv").read_text("utf-8-sig")


def test_a_summary_among_the_problems_tables_is_not_read(tmp_path):
    before = read_problem(write_tables(tmp_path, nodes=SECOND_LOAD), min_pressure=15)
    write_result(before.problem, check(before.problem), tmp_path / "r.csv")
    after = read_problem(tmp_path, min_pressure=15)
    assert (essence(after.problem), after.warnings) == (essence(before.problem), before.warnings)


def test_geojson_has_them_beside_its_verdict(tmp_path, doubted):
    write_result(doubted.problem, check(doubted.problem), tmp_path / "r.geojson")
    assert doubted.warnings[0] in json.loads((tmp_path / "r.geojson").read_bytes())["comoga"]["warnings"]
