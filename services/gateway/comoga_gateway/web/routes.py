"""/v1: requests in and out of the job manager, as `servicer.py` is for gRPC. Docstrings go into OpenAPI."""

from datetime import datetime
from functools import partial
from http import HTTPStatus
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from fastapi.responses import HTMLResponse

from comoga.errors import Fault, InputError, quoted, suggestion
from comoga.network.problem import Problem, whole_document
from comoga.platform.rpc.errors import ConflictError
from comoga.platform.rpc.job import Job, JobState
from comoga.platform.rpc.requests import JobFilter, labels_of, validated
from comoga.platform.serving.access import identify
from comoga.report.html import render_overview
from comoga.report.title_block import TitleBlock
from comoga.results.result import Result
from comoga_gateway.files import MEDIA_TYPES, FileName
from comoga_gateway.manager import JobManager
from comoga_gateway.web import reading, uploads
from comoga_gateway.web.answers import download, json_response
from comoga_gateway.web.events import EventStream
from comoga_gateway.web.messages import CancelledJobs, CreatedJob, JobList, ReadProblem, Refusal
from comoga_gateway.web.reading import FORM, JSON, media_type


async def _refuse_unknown_keys(request: Request) -> None:
    """A filter that was misspelt and ignored would select every job."""
    known = [parameter.alias for parameter in request.scope["route"].dependant.query_params]
    hint = f" The keys here are {', '.join(known)}." if known else " This route takes none."
    if unknown := [key for key in request.query_params if key not in known]:
        raise InputError(
            Fault(quoted(key), f"is not a known query key.{suggestion(key, known) or hint}", (key,))
            for key in unknown
        )


async def _manager(request: Request) -> Any:
    backend = request.app.state.backend
    return JobManager(backend, identify(backend.settings, request.headers.get("authorization")))


router = APIRouter(
    prefix="/v1",
    dependencies=[Depends(_refuse_unknown_keys)],
    responses={"default": {"model": Refusal, "description": "A refusal"}},
    generate_unique_id_function=lambda route: route.name,
)

Manager = Annotated[JobManager, Depends(_manager)]
_Labels = Annotated[tuple[str, ...], Query(description="NAME=VALUE. A job must have every one given.")]
_EVENTS: dict[str, Any] = {
    "response_class": Response,
    "responses": {200: {"content": {EventStream.media_type: {}}}},
}


def _takes(schemas: dict[str, str]) -> dict[str, Any]:
    content = {kind: {"schema": {"$ref": f"#/components/schemas/{name}"}} for kind, name in schemas.items()}
    return {"requestBody": {"required": True, "content": content}}


@router.post(
    "/jobs",
    status_code=HTTPStatus.CREATED,
    response_model=CreatedJob,
    openapi_extra=_takes({JSON: "JobRequest", FORM: "JobUpload"}),
)
async def create_job(
    request: Request, manager: Manager, idempotency_key: Annotated[str, Header()] = ""
) -> Response:
    """Checks a problem, sent as JSON or as a file, and queues it. Once this answers, the job is durable."""
    manager.caller.require("submit")
    if media_type(request, JSON, FORM) == JSON:
        body = await request.body()
        job, given = await manager.create(partial(reading.job_from_json, body, idempotency_key), len(body))
    else:
        async with uploads.form_of(request) as (form, size):
            job, given = await manager.create(partial(uploads.job_from_form, form, idempotency_key), size)
    notes = [*(f"Warning: {warning}" for warning in given.input_warnings), *given.problem.reading.notes]
    document = {**job.to_dict(), "notes": notes}
    return json_response(document, HTTPStatus.CREATED, {"Location": f"/v1/jobs/{job.id}"})


@router.post("/problems", response_model=ReadProblem, openapi_extra=_takes({FORM: "ProblemUpload"}))
async def read_problem(request: Request, manager: Manager) -> Response:
    """Reads a file, and says what was read. Nothing is run or stored."""
    read = (await uploads.upload_of(request, manager)).reading

    def answer() -> Response:
        said = {"notes": read.problem.reading.notes, "warnings": read.warnings}
        return json_response({"problem": whole_document(read.problem), **said})

    return await manager.compute(answer)


@router.get("/jobs", response_model=JobList)
async def list_jobs(
    manager: Manager,
    state: Annotated[tuple[JobState, ...], Query()] = (),
    name_contains: str = "",
    label: _Labels = (),
    created_after: datetime | None = None,
    created_before: datetime | None = None,
    feasible: bool | None = None,
    owner: str = "",
    page_size: int = 0,
    page_token: str = "",
) -> Response:
    """The jobs, newest first and without their results. A time without a zone is in UTC."""
    stated = {"states": state, "name_contains": name_contains, "labels": labels_of(label), "owner": owner}
    stated |= {"created_after": created_after, "created_before": created_before, "feasible": feasible}  # type: ignore[dict-item]
    page = await manager.page(validated(JobFilter, stated), page_size, page_token)
    return json_response({"jobs": [job.to_dict() for job in page.jobs], "next_page_token": page.next_token})


@router.get("/batch/events", **_EVENTS)
async def watch_batch(manager: Manager, label: _Labels) -> Response:
    """A `job` event for each job with these labels, now and at each change, until all have ended."""
    updates = manager.watch_batch(labels_of(label))
    return EventStream(await anext(updates, None), updates)


@router.post("/batch/cancel", response_model=CancelledJobs)
async def cancel_batch(manager: Manager, label: _Labels) -> Response:
    """Cancels every unfinished job with these labels, and does not wait for them to stop."""
    return json_response({"ids": await manager.cancel_batch(labels_of(label))})


@router.get("/jobs/{job_id}", response_model=Job)
async def get_job(job_id: str, manager: Manager) -> Response:
    """The job, with its result once it has one."""
    job = await manager.get(job_id)
    if job.answer is None:
        return json_response(job.to_dict())
    return await manager.compute(lambda: json_response(job.to_dict()))


@router.delete("/jobs/{job_id}", status_code=HTTPStatus.NO_CONTENT)
async def delete_job(job_id: str, manager: Manager) -> None:
    """Forgets the job and its result, and stops it if it is running."""
    await manager.delete(job_id)


@router.post("/jobs/{job_id}/cancel", response_model=Job)
async def cancel_job(job_id: str, manager: Manager) -> Response:
    """Stops the search. A job that has started keeps its best design."""
    return json_response((await manager.cancel(job_id)).to_dict())


@router.get("/jobs/{job_id}/events", **_EVENTS)
async def watch_job(job_id: str, manager: Manager) -> Response:
    """A `job` event, without the result, now and at each change, until the job ends or an `error` event."""
    updates = manager.watch(job_id)
    return EventStream(await anext(updates), updates)  # a refusal comes before the first, and gets its status


@router.get("/jobs/{job_id}/problem", response_model=Problem)
async def get_problem(job_id: str, manager: Manager) -> Response:
    """The job's problem, as a problem file."""
    problem = await manager.problem(job_id)
    return await manager.compute(lambda: json_response(problem.to_dict()))


@router.get("/jobs/{job_id}/overview", include_in_schema=False)
async def get_overview(job_id: str, manager: Manager) -> Response:
    """For the web page alone."""
    return HTMLResponse(await manager.render(render_overview, *await _outcome(manager, job_id)))


@router.get(
    "/jobs/{job_id}/{file_name}",
    response_class=Response,
    responses={200: {"content": {kind: {} for kind in MEDIA_TYPES.values()}}},
)
async def download_result(
    job_id: str, file_name: FileName, manager: Manager, title: str = "", revision: str = "", author: str = ""
) -> Response:
    """The report, the map, the schedule or the result, once the job has one."""
    title_block = TitleBlock(title or None, revision or None, author or None)
    job, content = await manager.file(job_id, file_name, title_block)
    return download(job.name, file_name, content)


@router.post("/check", response_model=Result, openapi_extra=_takes({JSON: "CheckRequest"}))
async def check_design(request: Request, manager: Manager) -> Response:
    """Solves one design, and says which limits it breaks. An existing pipe that it omits is kept."""
    media_type(request, JSON)
    body = await request.body()
    result = await manager.check(
        *await manager.read_request(partial(reading.check_from_json, body), len(body))
    )
    return await manager.compute(lambda: json_response(result.to_dict()))


async def _outcome(manager: JobManager, job_id: str) -> tuple[Problem, Result]:
    job = await manager.get(job_id)
    if job.result is None:
        raise ConflictError(f"job {job.id} has no result: it is {job.state}")
    return await manager.problem(job_id), job.result
