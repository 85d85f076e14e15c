"""What any HTTP client may rely on: the OpenAPI document, headers, and query keys."""

import json
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import psutil
import pytest

import comoga
from tests.processes import PATIENCE_S, until
from tests.services.web.calls import FORM, JSON, Api, form
from tests.services.workloads import ESTATE, QUICK

pytestmark = pytest.mark.slow
JOB = json.dumps({"problem": ESTATE.to_dict(), "options": QUICK})


@pytest.fixture
def api(platform):
    return Api(platform)


def test_schemathesis_finds_nothing(platform, tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()", "run"]
    command += [f"{platform.url}/openapi.json", "--checks", checks, "--phases", "fuzzing"]
    command += ["--max-examples", "8", "--seed", "1", "--suppress-health-check", "all", "--no-color"]
    Api(platform).ended(Api(platform).submit(ESTATE, QUICK))  # so that lists have something to conform
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_an_unknown_query_key_is_refused_and_the_nearest_is_named(api):
    refusal = api.get("/v1/jobs?status=failed")
    assert (refusal.status, refusal.json["faults"][0]["field"]) == (400, "status")
    assert 'Did you mean "state"?' in refusal.json["error"]
    job = api.submit(ESTATE, QUICK)
    assert (api.call("DELETE", f"{job}?dry_run=1").status, api.get(job).status) == (400, 200)


def test_an_idempotency_key_is_the_request_id(api, client):
    first, again = (
        api.call("POST", "/v1/jobs", JOB, JSON | {"Idempotency-Key": key}) for key in ("k1", '"k1"')
    )
    assert first.json["id"] == again.json["id"] == client.submit(ESTATE, **QUICK, request_id="k1").id
    other = json.dumps({"problem": ESTATE.to_dict()})
    assert api.call("POST", "/v1/jobs", other, JSON | {"Idempotency-Key": "k1"}).status == 409
    both = json.dumps({"problem": ESTATE.to_dict(), "request_id": "k2"})
    assert api.call("POST", "/v1/jobs", both, JSON | {"Idempotency-Key": "k1"}).status == 400


def test_the_probes_answer_head(platform):
    for service in ("gateway", "evaluator", "optimizer"):
        api = Api(platform)
        api.address = platform.metrics_addresses(service)[0]
        for path in ("/healthz", "/readyz", "/metrics"):
            answer = api.call("HEAD", path)
            assert (answer.status, answer.body) == (200, b"")


def test_stuck_downloads_and_checks_hold_up_no_new_job(platform, api):
    job = api.submit(ESTATE, QUICK)
    check = {"problem": ESTATE.to_dict(), "sizes": api.ended(job)["result"]["sizes"]}
    with ThreadPoolExecutor(24) as callers:
        assert {answer.status for answer in callers.map(api.get, [f"{job}/schedule.xlsx"] * 2)} == {200}
        frozen = [*platform.parts("gateway")[0].children(), *platform.parts("evaluator")]
        for process in frozen:
            process.send_signal(signal.SIGSTOP)
        try:
            until(lambda: all(process.status() == psutil.STATUS_STOPPED for process in frozen), "the freeze")
            stuck = [callers.submit(api.get, f"{job}/schedule.xlsx") for _ in range(4)]
            stuck += [callers.submit(api.post, "/v1/check", **check) for _ in range(10)]
            for _ in range(5):
                assert api.get(api.submit(ESTATE, QUICK)).status == api.get(job).status == 200
            assert not any(call.done() for call in stuck)
        finally:
            for process in frozen:
                process.send_signal(signal.SIGCONT)
        assert {call.result(PATIENCE_S).status for call in stuck} == {200}


def test_an_upload_takes_the_reading_options_and_its_warnings_stay_with_the_job(api, client, tmp_path):
    comoga.save(ESTATE, tmp_path / "estate.xlsx")
    book = openpyxl.load_workbook(tmp_path / "estate.xlsx")
    nodes, column = book["nodes"], book["nodes"].max_column + 1
    nodes.cell(1, column, "Future load")
    for row in range(3, nodes.max_row + 1):
        nodes.cell(row, column, 5)
    next(cell for cell in book["pipes"][1] if cell.value.startswith("length")).value = "Zqx"
    book.save(tmp_path / "estate.xlsx")
    upload = {"file": ("estate.xlsx", (tmp_path / "estate.xlsx").read_bytes()), "column": "Zqx=length"}

    read = api.call("POST", "/v1/problems", form(**upload), FORM).json
    (warning,) = read["warnings"]
    assert ("Future load" in warning, "--" in warning) == (True, False)
    assert [pipe["length"] for pipe in read["problem"]["pipes"]] == [pipe.length for pipe in ESTATE.pipes]
    job = api.ended(api.upload(**upload, method="heuristic").headers["Location"])
    assert (job["input_warnings"], job["result"]["warnings"][0]) == (1, warning)
    assert client.get(job["id"]).result.input.files[0].name == "estate.xlsx"
    refusal = api.upload(**upload, strict=True)
    assert (refusal.status, "Future load" in refusal.json["error"]) == (400, True)
    assert api.upload(**upload, **QUICK, strict=True, ignore="Future load").json["input_warnings"] == 0
