"""Results written as schedules, and read again as designs."""

import csv
import json

import openpyxl
import pyogrio
import pytest

from comoga.errors import InputError
from comoga.formats.design import read_design
from comoga.formats.writing import check_result_format, would_replace, write_result
from comoga.results.check import check
from tests.formats.samples import SMALL, quiet_load, rich_document, saved

SIZES = {"A": "none", "@B": "3.0", "12.0": "3.0", "D": "3.0", "E": None}


@pytest.fixture(scope="module")
def problem():
    document = rich_document()
    document["nodes"][2]["min_pressure"] = 7
    return quiet_load(document)


@pytest.fixture(scope="module")
def result(problem):
    return check(problem, SIZES)


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def test_json_is_strict_and_whole(problem, result, tmp_path):
    write_result(problem, result, tmp_path / "r.json")
    assert json.loads((tmp_path / "r.json").read_bytes(), parse_constant=pytest.fail) == result.to_dict()


def test_csv_holds_the_schedule_and_the_pressures_and_no_formula(problem, result, tmp_path):
    write_result(problem, result, tmp_path / "r.csv")
    pipes, nodes = rows_of(tmp_path / "r.csv"), rows_of(tmp_path / "r_nodes.csv")
    assert [(row["id"], row["status"]) for row in (pipes[0], pipes[1], pipes[4])] == [
        ("A", "replaced"),
        ("'@B", "new"),
        ("E", "unbuilt"),
    ]
    assert sum(float(row["cost (GBP)"]) for row in pipes) == pytest.approx(result.cost)
    critical = nodes[2]
    assert (critical["id"], critical["load_case"]) == ("'=1+2", result.critical.load_case)
    assert float(critical["margin (kPa)"]) == pytest.approx(result.critical.margin)
    assert float(critical["pressure in low (kPa)"]) == result.load_cases[1].pressures["=1+2"]
    assert "min_pressure in low" in critical["violations"]


def test_a_workbook_gives_the_verdict_and_keeps_ids_as_text(problem, result, tmp_path):
    write_result(problem, result, tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book.sheetnames[:5] == ["summary", "pipes", "nodes", "quantities", "violations"]
    summary = dict(book["summary"].values)
    assert (summary["feasible"], summary["cost"]) == ("no", result.cost)
    assert [cell.value for cell in book["nodes"]["A"]][3:5] == ["=1+2", "007"]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


@pytest.mark.parametrize(
    ("name", "nodes"), [("r.geojson", "r.geojson"), ("r.gpkg", "r.gpkg"), ("r.shp", "r_nodes.shp")]
)
def test_gdal_reads_the_layers(problem, result, tmp_path, name, nodes):
    write_result(problem, result, tmp_path / name)
    meta, _, _, fields = pyogrio.raw.read(tmp_path / name, layer=0)
    assert meta["crs"] == "EPSG:27700"
    assert dict(zip(meta["fields"], fields, strict=True))["status"][0] == "replaced"
    meta, _, _, fields = pyogrio.raw.read(tmp_path / nodes, layer="nodes" if name == "r.gpkg" else 0)
    columns = dict(zip(meta["fields"], fields, strict=True))
    pressures = dict(zip(columns["id"], columns["pressure"], strict=True))
    assert pressures["=1+2"] == pytest.approx(result.pressures["=1+2"])


@pytest.mark.parametrize("name", ["r.json", "r.csv", "r.xlsx"])
def test_a_result_is_a_design(problem, result, tmp_path, name):
    write_result(problem, result, tmp_path / name)
    assert read_design(tmp_path / name) == SIZES


def test_a_typed_design(tmp_path):
    path = saved(tmp_path / "d.csv", "Option B\n\nNote;Size;Pipe\nkept;;12.0\n; PE90 ;P2\n")
    assert read_design(path, quiet_load(SMALL)) == {"12": "PE180", "P2": "PE90"}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("d.csv", "pipe,size\nP2,PE90\nP2,PE180", 'd.csv row 3, column A, id: "P2" is listed twice'),
        ("d.csv", "pipe,size\n,PE90", "d.csv row 2, column A, id: is missing"),
        ("d.csv", "pipe,bore\nP2,73.6", "d.csv row 1: has no column size"),
        ("d.json", '{"P2": "PE90"}', 'an object with a "sizes" key'),
        ("d.json", '{"sizes": {"P2": ["PE90"]}}', 'd.json, pipe "P2": the size must be'),
    ],
)
def test_a_bad_design_is_placed(tmp_path, name, content, message):
    with pytest.raises(InputError) as caught:
        read_design(saved(tmp_path / name, content))
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        ("in", "in/pipes.csv", True),
        ("in", "in/schedule.csv", False),
        ("n.shp", "n.csv", False),
        ("n.shp", "n.xlsx", False),
    ],
)
def test_an_output_that_would_become_part_of_the_problem_is_recognised(tmp_path, source, target, expected):
    (tmp_path / "in").mkdir()
    assert would_replace(tmp_path / target, tmp_path / source) == expected


def test_a_format_can_be_tried_before_the_search(problem, tmp_path):
    for name in ("r.pp.json", "r.gpkg", "r.csv"):
        check_result_format(problem, tmp_path / name)
    with pytest.raises(InputError, match="liquids only"):
        check_result_format(problem, tmp_path / "r.inp")
    assert list(tmp_path.iterdir()) == []
