"""The HTTP API, and a sweep as a batch of jobs, on real processes."""

import csv
import io
import json
import re
import shutil
import subprocess
import warnings
from pathlib import Path
from typing import get_args

import openpyxl
import pytest

import comoga
from comoga.formats.writing import write_problem
from comoga.report.html import render_report
from comoga.results.result import Result
from comoga_gateway.files import FileName
from tests.processes import COMOGA, environment
from tests.report.designs import EXAMPLES, MARKUP, example, fork, with_markup
from tests.services.web.calls import Api
from tests.services.workloads import ENDLESS, ESTATE, QUICK, TOWN, untimed

pytestmark = pytest.mark.slow
EPANET = (
    b"""[JUNCTIONS]\nJ1 0 5\n[RESERVOIRS]\nR1 50\n[PIPES]\nP1 R1 J1 500 100 130\n[OPTIONS]\nUnits LPS\n"""
)


@pytest.fixture
def services(platform):
    Api(platform).delete_all()
    return platform


@pytest.fixture
def api(services):
    yield (connected := Api(services))
    connected.delete_all()


def saved(document, path):
    write_problem(comoga.load(document), path)
    return path.name, path.read_bytes()


def test_a_job_gives_the_librarys_design_on_both_protocols(api, services):
    job = api.ended(api.submit(ESTATE, QUICK | {"seed": 4}))
    result = Result.model_validate(job["result"])
    assert untimed(result) == untimed(comoga.size(comoga.load(ESTATE.to_dict()), **QUICK, seed=4))
    with services.client() as client:
        assert client.get(job["id"]).to_dict() == job
    assert api.get(f"/v1/jobs/{job['id']}/problem").json == ESTATE.to_dict()


def test_progress_streams_and_a_cancelled_job_keeps_its_design(api):
    job, seen = api.submit(TOWN, ENDLESS), []
    for _, update in api.events(job):
        seen.append(update)
        if len({one["progress"]["evaluations"] for one in seen}) == 3 and not update["cancel_requested"]:
            assert api.call("POST", f"{job}/cancel").status == 200
    evaluations = [update["progress"]["evaluations"] for update in seen]
    assert evaluations == sorted(evaluations)
    assert seen[-1]["state"] == "cancelled"
    assert not any("result" in update for update in seen)
    assert api.get(f"{job}/result.json").json["stopped_by"] == "cancelled"


def test_a_running_job_has_no_files_and_its_stream_tells_of_its_deletion(api):
    job = api.submit(TOWN, ENDLESS)
    events = api.events(job)
    next(events)
    early = api.get(f"{job}/report.html")
    assert (early.status, "has no result" in early.json["error"]) == (409, True)
    assert api.call("DELETE", job).status == 204
    assert [name for name, _ in events][-1] == "error"
    assert [api.get(job + part).status for part in ("", "/events", "/problem", "/map.svg")] == [404] * 4


def test_a_request_id_gives_one_job(api):
    first, again, other = (
        api.post("/v1/jobs", problem=fork(), options={"seed": seed}, request_id="once") for seed in (1, 1, 2)
    )
    assert (first.json["id"], other.status) == (again.json["id"], 409)


def test_the_list_pages_and_filters(api):
    for name in ("north 1", "south", "north 2", "north 3"):
        api.ended(api.submit(comoga.load(fork() | {"name": name}), QUICK))
    first = api.get("/v1/jobs?name_contains=north&state=succeeded&state=failed&page_size=2").json
    rest = api.get(f"/v1/jobs?name_contains=north&page_token={first['next_page_token']}").json
    assert [job["name"] for job in first["jobs"] + rest["jobs"]] == ["north 3", "north 2", "north 1"]
    assert (rest["next_page_token"], api.get("/v1/jobs?state=running").json["jobs"]) == ("", [])


def test_every_fault_is_named_by_its_field(api):
    document = fork()
    document["pipes"][1]["to"] = "nowhere"
    document["nodes"][2]["demand"] = "lots"
    answer = api.post("/v1/jobs", problem=document, options={"seed": -1})
    fields = {fault["field"] for fault in answer.json["faults"]}
    assert (answer.status, fields) == (
        400,
        {"options.seed", "problem.pipes[1].to", "problem.nodes[2].demand"},
    )
    assert api.get("/v1/jobs").json["jobs"] == []


@pytest.mark.parametrize("name", ["a.json", "a.XLSX", "a.geojson", "a.gpkg", "a.pandapipes.json", "a.inp"])
def test_a_file_of_each_format_is_read_as_the_library_reads_it(api, tmp_path, name):
    if name.endswith(".inp"):
        (tmp_path / name).write_bytes(EPANET)
    else:
        laid = [{**pipe, "existing": pipe["sizes"][0], "sizes": None} for pipe in fork()["pipes"]]
        saved(fork() | {"crs": "EPSG:27700", "pipes": laid}, tmp_path / name)
    given = {"min_pressure": 12, "catalogue": "pe-sdr11"}
    answer = api.upload(file=(name, (tmp_path / name).read_bytes()), seed=9, time_limit="", **given)
    assert answer.status == 201, answer.body
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", UserWarning)
        problem = comoga.load(tmp_path / name, **given)
    differing = {"name": "", "reading": {}}  # whose notes name a form's fields in place of flags
    assert api.get(f"{answer.headers['Location']}/problem").json | differing == problem.to_dict() | differing
    assert (answer.json["options"]["seed"], len(answer.json["notes"])) == (9, len(notes))


def test_zipped_shapefiles_are_read_as_their_folder_is(api, tmp_path):
    (tmp_path / "in").mkdir()
    saved(fork() | {"crs": "EPSG:27700"}, tmp_path / "in" / "town.shp")
    archive = Path(shutil.make_archive(tmp_path / "town", "zip", tmp_path / "in"))
    answer = api.upload(file=("town.zip", archive.read_bytes()))
    assert answer.status == 201, answer.body
    uploaded = api.get(f"{answer.headers['Location']}/problem").json
    assert [pipe["id"] for pipe in uploaded["pipes"]] == [pipe["id"] for pipe in fork()["pipes"]]


def test_a_doubt_about_an_upload_reaches_its_report(api, tmp_path):
    saved(fork(), tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    sheet = book.create_sheet("Failure cases")
    for row in (["name", "closed_pipes"], ["burst", "SA"]):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    job = api.upload(file=("a.xlsx", (tmp_path / "a.xlsx").read_bytes())).headers["Location"]
    assert "Failure cases" in api.ended(job)["result"]["warnings"][0]
    assert b"Failure cases" in api.get(f"{job}/report.html").body


def test_a_catalogue_is_a_file_or_a_name_and_never_a_path_on_the_server(api):
    file = ("net.inp", EPANET)
    prices = ("prices.csv", b"id,diameter,cost,roughness\nown,150,2,140\n")
    job = api.upload(
        file=file, min_pressure=10, catalogue=prices, method="comoga", parameters='{"population": 10}'
    )
    assert (job.json["name"], job.json["options"]["parameters"]) == ("net", {"population": 10})
    assert api.ended(job.headers["Location"])["result"]["cost"] == 1000
    refused = api.upload(file=file, min_pressure=10, catalogue=EXAMPLES / "village.json")
    assert (refused.status, "must be a file or one of pe-sdr11" in refused.json["error"]) == (400, True)
    assert "Give the option min_pressure" in api.upload(file=file).json["error"]


@pytest.mark.parametrize("name", ["../../up.json", "C:\\plans\\up.json", "/up.json"])
def test_only_the_last_part_of_a_files_name_counts(api, name):
    assert api.upload(file=(name, b"{")).json["faults"][0]["where"] == "up.json line 1, column 2"


def test_the_downloads_are_the_files_that_the_command_line_writes(api):
    problem = comoga.load(with_markup() | {"name": f"Zürich\r\nX: {MARKUP}", "crs": "EPSG:27700"})
    job = api.submit(problem, QUICK)
    result = Result.model_validate(api.ended(job)["result"])
    files = {name: api.get(f"{job}/{name}") for name in get_args(FileName) if "sized" not in name}
    for name, file in files.items():
        assert file.status == 200, file.body
        assert re.fullmatch(
            rf"\w+; filename\*=UTF-8''Z%C3%BCrich-[\w-]+-{name}", file.headers["Content-Disposition"]
        )
    assert files["report.html"].body.decode() == render_report(problem, result)
    assert files["result.json"].json == result.to_dict()
    for name, items in (("schedule.csv", problem.pipes), ("schedule_nodes.csv", problem.nodes)):
        rows = list(csv.reader(io.StringIO(files[name].body.decode("utf-8-sig"))))
        assert [row[0] for row in rows[1:]] == [item.id for item in items]
    assert openpyxl.load_workbook(io.BytesIO(files["schedule.xlsx"].body))["pipes"].max_row == 23


def test_a_design_is_checked(api):
    sizes = {pipe["id"]: pipe["sizes"][0] for pipe in fork()["pipes"]}
    assert (
        api.post("/v1/check", problem=fork(), sizes=sizes).json
        == comoga.check(comoga.load(fork()), sizes).to_dict()
    )
    refused = api.post("/v1/check", problem=fork(), sizes=sizes | {"SA": "huge"})
    assert (refused.status, refused.json["faults"][0]["field"]) == (400, "sizes.SA")


def test_openapi_describes_every_call_and_refers_to_nothing_missing(api):
    answer = api.get("/openapi.json")
    calls = {call["operationId"]: call for path in answer.json["paths"].values() for call in path.values()}
    schemas = answer.json["components"]["schemas"]
    assert calls.keys() == {
        *("create_job", "list_jobs", "get_job", "delete_job", "cancel_job", "watch_job"),
        *("get_problem", "download_result", "check_design", "read_problem", "watch_batch", "cancel_batch"),
    }
    assert calls["create_job"]["requestBody"]["content"].keys() == {"application/json", "multipart/form-data"}
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', answer.body.decode())) <= schemas.keys()
    assert api.post("/v1/jobs", problem=fork()).json.keys() <= schemas["CreatedJob"]["properties"].keys()


def test_a_sweep_on_the_platform_gives_what_it_gives_here(api, services):
    options = "--vary demand-factor --values 0.7,0.8,1 --method comoga --max-evaluations 1500 --json"
    command = [*COMOGA, "sweep", str(EXAMPLES / "reinforcement.json"), *options.split()]
    here, there = (
        json.loads(subprocess.check_output([*command, *where], env=environment()))["points"]
        for where in ([], ["--server", services.server])
    )
    assert [(p["value"], p["design_from"], p["result"]["sizes"]) for p in there] == [
        (p["value"], p["design_from"], p["result"]["sizes"]) for p in here
    ]
    assert (
        api.get("/v1/jobs").json["jobs"][0]["name"] == f"{example('reinforcement')['name']} (demand-factor 1)"
    )


def test_a_calculation_sheet_in_csv_with_a_minimum_in_its_own_unit(api):
    sheet = (
        b"Source node,A\nSource pressure,40,mbar\n"
        b"Section,Length,Size,Load at end (kW)\nA-B,90,63 PE,5\nB-C,40,63 PE,5"
    )
    answer = api.upload(file=("calc.csv", sheet), min_pressure="0.021 bar")
    assert answer.status == 201, answer.body
    assert api.get(f"{answer.headers['Location']}/problem").json["limits"]["min_pressure"] == 21
