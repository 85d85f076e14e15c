"""/v1: requests in and out of the job manager, as `servicer.py` is for gRPC. Docstrings go into OpenAPI."""

from http import HTTPStatus
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.responses import HTMLResponse
from python_multipart.exceptions import FormParserError

from comoga.errors import InputError
from comoga.network.problem import Problem
from comoga.platform.rpc.errors import ConflictError
from comoga.platform.rpc.job import Job, JobState
from comoga.report.html import render_overview
from comoga.results.result import Result
from comoga_gateway.manager import JobManager
from comoga_gateway.web import reading
from comoga_gateway.web.answers import json_response
from comoga_gateway.web.downloads import MEDIA_TYPES, FileName, download
from comoga_gateway.web.events import EventStream
from comoga_gateway.web.messages import CreatedJob, JobList, JobUpload, Refusal

_JSON, _FORM = "application/json", "multipart/form-data"

router = APIRouter(
    prefix="/v1",
    responses={"default": {"model": Refusal, "description": "A refusal"}},
    generate_unique_id_function=lambda route: route.name,
)


async def _manager(request: Request) -> Any:
    return request.app.state.manager


Manager = Annotated[JobManager, Depends(_manager)]


def _takes(schemas: dict[str, str]) -> dict[str, Any]:
    content = {kind: {"schema": {"$ref": f"#/components/schemas/{name}"}} for kind, name in schemas.items()}
    return {"requestBody": {"required": True, "content": content}}


@router.post(
    "/jobs",
    status_code=HTTPStatus.CREATED,
    response_model=CreatedJob,
    openapi_extra=_takes({_JSON: "JobRequest", _FORM: "JobUpload"}),
)
async def create_job(request: Request, manager: Manager) -> Response:
    """Checks a problem, sent as JSON or as a file, and queues it. Once this answers, the job is durable."""
    if _media_type(request, _JSON, _FORM) == _JSON:
        given = await manager.compute(reading.job_from_json, await request.body())
    else:
        try:
            async with request.form(max_files=2, max_fields=len(JobUpload.model_fields)) as form:
                given = await manager.compute(reading.job_from_form, form)
        except FormParserError:
            raise InputError("the form is malformed") from None
    job = await manager.create(given.problem, given.options, given.request_id, given.warnings)
    document = {**job.to_dict(), "notes": given.notes}
    return json_response(document, HTTPStatus.CREATED, {"Location": f"/v1/jobs/{job.id}"})


@router.get("/jobs", response_model=JobList)
async def list_jobs(
    manager: Manager,
    state: Annotated[tuple[JobState, ...], Query()] = (),
    name_contains: str = "",
    page_size: int = 0,
    page_token: str = "",
) -> Response:
    """The jobs, newest first and without their results."""
    page = await manager.list(state, name_contains, page_size, page_token)
    return json_response({"jobs": [job.to_dict() for job in page.jobs], "next_page_token": page.next_token})


@router.get("/jobs/{job_id}", response_model=Job)
async def get_job(job_id: str, manager: Manager) -> Response:
    """The job, with its result once it has one."""
    job = await manager.get(job_id)
    if job.result is None:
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


@router.get(
    "/jobs/{job_id}/events",
    response_class=Response,
    responses={200: {"content": {EventStream.media_type: {}}}},
)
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
    return HTMLResponse(await manager.compute(render_overview, *await _outcome(manager, job_id)))


@router.get(
    "/jobs/{job_id}/{file_name}",
    response_class=Response,
    responses={200: {"content": {kind: {} for kind in MEDIA_TYPES.values()}}},
)
async def download_result(job_id: str, file_name: FileName, manager: Manager) -> Response:
    """The report, the map, the schedule or the result, once the job has one."""
    return await manager.compute(download, *await _outcome(manager, job_id), file_name)


@router.post("/check", response_model=Result, openapi_extra=_takes({_JSON: "CheckRequest"}))
async def check_design(request: Request, manager: Manager) -> Response:
    """Solves one design, and says which limits it breaks. An existing pipe that it omits is kept."""
    _media_type(request, _JSON)
    result = await manager.check(*await manager.compute(reading.check_from_json, await request.body()))
    return await manager.compute(lambda: json_response(result.to_dict()))


def _media_type(request: Request, *accepted: str) -> str:
    kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if kind not in accepted:
        raise HTTPException(
            HTTPStatus.UNSUPPORTED_MEDIA_TYPE, f"Content-Type must be {' or '.join(accepted)}"
        )
    return kind


async def _outcome(manager: JobManager, job_id: str) -> tuple[Problem, Result]:
    job = await manager.get(job_id)
    if job.result is None:
        raise ConflictError(f"job {job.id} has no result: it is {job.state}")
    return await manager.problem(job_id), job.result
