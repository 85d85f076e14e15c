"""Answers as files, pages and notebook cells."""

import json
import pickle
from base64 import b64decode
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas
import pytest

import comoga
from comoga.report.studies.output import render_study
from comoga.studies.answers import CapacityStudy
from tests.studies.networks import ring, two_tiers

OLD_TOWN = Path(__file__).parents[3] / "examples" / "old-town.geojson"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def answers():
    problem = comoga.load(OLD_TOWN)
    swept = comoga.sweep(problem, "demand-factor", [1, 1.5], max_evaluations=300)
    asked = {"capacity": comoga.capacity, "outages": comoga.outages, "result": comoga.check}
    return {name: ask(problem) for name, ask in asked.items()} | {"sweep": swept}


@pytest.mark.parametrize("name", ["capacity", "outages", "result", "sweep"])
def test_an_answer_has_a_short_repr_rows_and_a_picture(answers, name):
    answer, html = answers[name], answers[name]._repr_html_()
    assert len(repr(answer)) < 100
    assert (
        len(pandas.DataFrame(answer.rows())) == {"capacity": 8, "outages": 10, "result": 9, "sweep": 2}[name]
    )
    assert ("<table" in html, "<script" in html) == (True, False)
    assert ElementTree.fromstring(b64decode(html.split("base64,")[1].split('"')[0])).tag.endswith("svg")


@pytest.mark.parametrize("name", ["capacity", "outages", "result", "sweep"])
def test_an_answer_is_saved_in_the_format_of_the_ending(answers, name, tmp_path):
    for ending in ("json", "html", "svg", "csv", "xlsx"):
        comoga.save(answers[name], tmp_path / f"a.{ending}")
    assert json.loads((tmp_path / "a.json").read_text(encoding="utf-8")) == answers[name].to_dict()
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames
    with pytest.raises(comoga.InputError, match="the extension must be"):
        comoga.save(answers[name], tmp_path / "a.pdf")


def test_a_layer_has_each_figure_where_its_node_or_pipe_is(answers, tmp_path):
    def features(name):
        comoga.save(answers[name], tmp_path / "a.geojson")
        found = json.loads((tmp_path / "a.geojson").read_text(encoding="utf-8"))["features"]
        return {one["properties"]["id"]: one for one in found}

    dairy, lane = features("capacity")["Dairy"], features("outages")["Dairy Lane"]
    assert (dairy["geometry"]["type"], lane["geometry"]["type"]) == ("Point", "LineString")
    assert answers["capacity"].capacities["Dairy"].flow in dairy["properties"].values()


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_studies_are_written_as_other_gis_files(answers, ending, tmp_path):
    pyogrio = pytest.importorskip("pyogrio")
    for name, count in (("capacity", 8), ("outages", 9)):
        comoga.save(answers[name], tmp_path / f"{name}.{ending}")
        assert pyogrio.read_info(tmp_path / f"{name}.{ending}", layer=0)["features"] == count


def test_a_page_never_rounds_a_capacity_up(answers):
    study = answers["capacity"]
    almost = study.capacities["Dairy"].model_copy(update={"flow": 29.999})
    page = render_study(study.model_copy(update={"capacities": {"Dairy": almost}}).about(study.problem))
    assert (">29.99<" in page, ">30.00<" in page, '"30.00"' in page) == (True, False, False)


def test_a_problem_is_saved_too(tmp_path):
    problem = comoga.load(ring(outages={"pipes": ["*"]}, limits={"min_pressure": 20, "max_sizes": 2}))
    comoga.save(problem, tmp_path / "p.xlsx")
    assert comoga.load(tmp_path / "p.xlsx") == problem
    with pytest.raises(comoga.InputError, match="and then a path"):
        comoga.save("p.json", problem)


def test_an_answer_without_its_problem_is_equal_and_says_what_a_map_needs(answers, tmp_path):
    study = answers["capacity"]
    alone = CapacityStudy.model_validate(study.to_dict())
    assert alone == study == pickle.loads(pickle.dumps(study))
    assert "<table" in alone._repr_html_()
    with pytest.raises(comoga.InputError, match=r"about\(problem\)"):
        comoga.save(alone, tmp_path / "a.html")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ask", [comoga.capacity, comoga.outages])
def test_users_text_stays_text(ask, tmp_path):
    stated = json.loads(json.dumps(two_tiers(3)).replace('"E"', '"=1+<script>x</script>"'))
    study = ask(comoga.load(stated))
    for ending in ("html", "xlsx"):
        comoga.save(study, tmp_path / f"a.{ending}")
    assert "<script>x" not in (tmp_path / "a.html").read_text(encoding="utf-8") + study._repr_html_()
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if "<script>" in str(cell.value)} == {"s"}
