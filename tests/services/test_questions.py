"""Devices, studies and the sizing options give on the platform what they give locally."""

import json

import pytest

import comoga
from comoga.report.studies.output import render_study
from tests.processes import PATIENCE_S
from tests.services.web.calls import Api
from tests.services.workloads import ESTATE, QUICK, outcome, untimed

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
        (ESTATE, {"gap": 0.5}),
        (ESTATE, {"start": WIDEST, "change_cost": 100.0, "alternatives": 1}),
        (changed(ESTATE, limits=ESTATE.to_dict()["limits"] | {"max_sizes": 2}), {}),
        (changed(ESTATE, outages={"pipes": ["*"], "demand_factor": 0.5}), {}),
    ],
    ids=["devices", "gap", "start", "max_sizes", "outages"],
)
def test_sizing_and_checking_give_the_local_result(client, problem, options):
    local = comoga.size(problem, **BUDGET, **options)
    assert outcome(client, client.submit(problem, **BUDGET, **options)) == untimed(local)
    narrow = local.sizes | {
        pipe.id: ESTATE.catalogue[place % 3].id for place, pipe in enumerate(ESTATE.pipes)
    }
    assert client.check(problem, narrow) == comoga.check(problem, narrow)


def test_progress_carries_the_bound_and_the_gap(client):
    job = client.wait(client.submit(ESTATE, gap=0.5), timeout=PATIENCE_S)
    assert job.progress.lower_bound == pytest.approx(job.result.lower_bound)
    assert job.progress.gap <= 0.5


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
