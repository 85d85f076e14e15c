"""Devices, studies and the sizing options give on the platform what they give locally."""

import json
import warnings

import pytest

import comoga
from comoga.platform.rpc.codec import problem_message
from comoga.platform.rpc.link import Credentials, open_channel
from comoga.report.output import write_output
from comoga.report.studies.output import render_study
from comoga.studies.connection import revised_problem
from comoga.v1 import jobs_pb2, jobs_pb2_grpc
from tests.processes import PATIENCE_S
from tests.services.web.calls import Api
from tests.services.workloads import ESTATE, QUICK, TOWN, outcome, untimed

pytestmark = pytest.mark.slow
BUDGET = {"seed": 2, "max_evaluations": 3000}
WIDEST = {pipe.id: ESTATE.catalogue[-1].id for pipe in ESTATE.pipes}
LOADED = [node.id for node in ESTATE.nodes if node.demand]


def changed(problem, **keys):
    return comoga.load(problem.to_dict() | keys)


def two_tiers():
    """The estate behind a governor, whose model is to be chosen."""
    document = ESTATE.to_dict()
    source = next(node for node in document["nodes"] if "pressure" in node)
    setting = source.pop("pressure")
    models = [{"id": "small", "capacity": 1, "cost": 500}, {"id": "large", "capacity": 1e5, "cost": 900}]
    document["nodes"].append({"id": "grid", "pressure": 10 * setting})
    governor = {"id": "governor", "from": "grid", "to": source["id"], "outlet_pressure": setting}
    return comoga.load(document | {"regulators": [governor | {"models": models}]})


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (two_tiers(), {}),
        (changed(ESTATE), {"gap": 0.5}),
        (changed(ESTATE), {"start": WIDEST, "change_cost": 100.0, "alternatives": 1}),
        (changed(ESTATE, limits=ESTATE.to_dict()["limits"] | {"max_sizes": 2}), {}),
        (changed(ESTATE, outages={"pipes": ["*"], "demand_factor": 0.5}), {}),
    ],
    ids=["devices", "gap", "start", "max_sizes", "outages"],
)
def test_sizing_and_checking_give_the_local_result_on_both_protocols(platform, client, problem, options):
    api = Api(platform)
    job, posted = client.submit(problem, **BUDGET, **options), api.submit(problem, BUDGET | options)
    local = comoga.size(problem, **BUDGET, **options)
    assert outcome(client, job) == untimed(local)
    assert untimed(comoga.Result.model_validate(api.ended(posted)["result"])) == untimed(local)
    narrow = local.sizes | {
        pipe.id: ESTATE.catalogue[place % 3].id for place, pipe in enumerate(ESTATE.pipes)
    }
    checked = comoga.check(problem, narrow)
    assert client.check(problem, narrow) == checked
    assert api.post("/v1/check", problem=problem.to_dict(), sizes=narrow).json == checked.to_dict()


def test_a_connection_is_reinforced_as_it_is_locally_on_both_protocols(platform, client):
    sizes, added = comoga.size(ESTATE, method="heuristic").sizes, {LOADED[-1]: 60.0}
    laid = changed(ESTATE, pipes=[p | {"existing": sizes[p["id"]]} for p in ESTATE.to_dict()["pipes"]])
    api, asked = Api(platform), {"reinforce": True, "added_demands": added}
    with open_channel(platform.server, Credentials()) as channel:
        request = jobs_pb2.CreateJobRequest(problem=problem_message(laid), options=BUDGET, **asked)
        job = jobs_pb2_grpc.JobServiceStub(channel).CreateJob(request).job.id
    posted = api.post("/v1/jobs", problem=laid.to_dict(), options=BUDGET, **asked).headers["Location"]
    local = comoga.size(revised_problem(laid, True, added), **BUDGET)
    assert (local.feasible, local.cost > 0) == (True, True)
    assert outcome(client, job) == untimed(local)
    assert untimed(comoga.Result.model_validate(api.ended(posted)["result"])) == untimed(local)


def test_a_running_job_streams_its_bound_and_its_gap_on_both_protocols(platform, client):
    job = client.submit(TOWN, gap=1e-6)
    streamed = next(u for u in client.watch(job, timeout=PATIENCE_S) if u.progress.gap or u.ended).to_dict()
    _, event = next(Api(platform).events(f"/v1/jobs/{job.id}"))
    result = client.result(client.cancel(job), timeout=PATIENCE_S)
    for update in (streamed, event):
        cost, bound, gap = (update["progress"][name] for name in ("best_cost", "lower_bound", "gap"))
        assert (update["state"], gap) == ("running", pytest.approx(1 - bound / cost))
        assert 0 < bound <= result.lower_bound < result.cost <= cost


@pytest.mark.parametrize("question", ["size", "capacity", "outages"])
def test_a_doubt_about_the_input_reaches_every_kind_of_answer(platform, client, tmp_path, question):
    comoga.save(ESTATE, tmp_path / "estate")
    (tmp_path / "estate" / "loads.csv").write_text("node,load\nN1,5")
    with pytest.warns(UserWarning, match="loads.csv"):
        problem = comoga.load(tmp_path / "estate")
    if question == "size":
        job, local = client.submit(problem, **QUICK), comoga.size(problem, **QUICK)
    else:
        job = getattr(client, f"submit_{question}")(problem, WIDEST)
        local = getattr(comoga, question)(problem, WIDEST)
    assert any("loads.csv" in warning for warning in local.warnings)
    assert (job.input_warnings, client.answer(job, timeout=PATIENCE_S).warnings) == (1, local.warnings)
    api = Api(platform)
    assert api.get(f"/v1/jobs/{job.id}/result.json").json["warnings"] == list(local.warnings)
    assert b"loads.csv" in api.get(f"/v1/jobs/{job.id}/report.html").body


def test_an_epanet_file_comes_back_as_the_users_own_on_both_protocols(platform, client, tmp_path):
    sections = ["[JUNCTIONS]", "J 0 5 ;the school", "[RESERVOIRS]", "R 50", "[PIPES]", "P R J 400 999 130"]
    (path := tmp_path / "water.inp").write_text("\n".join([*sections, "[OPTIONS]", "Units LPS"]))
    api, given = Api(platform), {"min_pressure": 20, "catalogue": "pe-sdr11"}
    with warnings.catch_warnings(action="ignore"):
        problem = comoga.load(path, **given)
    job = client.wait(client.submit(problem, **QUICK), timeout=PATIENCE_S)
    posted = api.upload(file=(path.name, path.read_bytes()), **given, **QUICK).headers["Location"]
    api.ended(posted)
    write_output(problem, job.result, tmp_path / "sized.inp")
    sized = (tmp_path / "sized.inp").read_bytes()
    assert client.file(job, "sized.inp") == api.get(f"{posted}/sized.inp").body == sized
    assert (b";the school" in sized, b"999" in sized) == (True, False)
    gas = client.wait(client.submit(ESTATE, **QUICK), timeout=PATIENCE_S)
    assert api.get(f"/v1/jobs/{gas.id}/sized.inp").status == 400


@pytest.mark.parametrize(
    ("question", "asked"),
    [
        ("capacity", {}),
        ("capacity", {"nodes": LOADED[:2], "injection": True}),
        ("outages", {"demand_factor": 0.7}),
    ],
)
def test_a_study_gives_the_local_answer_on_both_protocols(platform, client, question, asked):
    problem, sizes = two_tiers(), WIDEST | {"governor": "large"}
    local = getattr(comoga, question)(problem, sizes, **asked)
    job = getattr(client, f"submit_{question}")(problem, sizes, **asked)
    assert client.answer(job, timeout=PATIENCE_S) == local
    assert client.file(job, "report.html").decode() == render_study(local)
    api = Api(platform)
    posted = api.post("/v1/jobs", problem=problem.to_dict(), **{question: {"sizes": sizes, **asked}})
    assert api.ended(posted.headers["Location"])[question] == local.to_dict()


def test_an_upload_asks_a_question_about_a_design(platform):
    api = Api(platform)
    files = {"file": ("estate.json", json.dumps(ESTATE.to_dict()).encode())}
    design = ("design.json", json.dumps({"sizes": WIDEST}).encode())
    studied = api.upload(**files, question="capacity", design=design, nodes=LOADED[0])
    local = comoga.capacity(ESTATE, WIDEST, nodes=LOADED[:1])
    assert api.ended(studied.headers["Location"])["capacity"]["capacities"] == local.to_dict()["capacities"]
    revised = api.upload(**files, **BUDGET, start=design, change_cost=1e9, add_demand=f"{LOADED[0]}=1")
    result = api.ended(revised.headers["Location"])["result"]
    assert (result["sizes"], any("was added" in note for note in result["notes"])) == (WIDEST, True)
    assert "is not for the question size" in api.upload(**files, injection=True).json["error"]


def test_what_cannot_be_asked_is_refused_before_it_is_queued(client):
    before = list(client.jobs())
    with pytest.raises(comoga.InputError, match="is not a node") as refusal:
        client.submit_capacity(ESTATE, WIDEST, nodes=["nowhere"])
    assert refusal.value.faults[0].path == ("capacity", "nodes")
    with pytest.raises(comoga.InputError, match="has no size"):
        client.submit_outages(ESTATE)
    with pytest.raises(comoga.InputError, match="start"):
        client.submit(ESTATE, start=WIDEST | {ESTATE.pipes[0].id: "no such size"})
    assert [job.id for job in client.jobs()] == [job.id for job in before]


def test_reports_and_schedules_come_over_grpc(platform, client):
    job = client.wait(client.submit(ESTATE, **QUICK), timeout=PATIENCE_S)
    report = client.file(job, "report.html", title="Phase <2>", revision="B")
    assert b"Phase &lt;2&gt;, revision B" in report
    assert report == Api(platform).get(f"/v1/jobs/{job.id}/report.html?title=Phase+%3C2%3E&revision=B").body
    assert client.file(job, "schedule.csv").decode("utf-8-sig").count("\n") > len(ESTATE.pipes)
    with pytest.raises(comoga.InputError, match=r"must be one of report\.html"):
        client.file(job, "../report.html")
