"""/v1/views: answers drawn for the web page. They change with the page, and so are no part of the API.

Each gives `{"html": ...}`. The view of a design also has what the page needs to change it: see `trials.py`.
"""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Request, Response

from comoga.errors import InputError, quoted
from comoga.network.problem import Problem, whole_document
from comoga.platform.rpc.errors import ConflictError
from comoga.platform.rpc.job import JobAnswer
from comoga.report.title_block import TitleBlock
from comoga.results.result import Result
from comoga_gateway.files import FileName, file_of
from comoga_gateway.manager import JobManager
from comoga_gateway.web import drawing, trials, uploads
from comoga_gateway.web.answers import download, json_response
from comoga_gateway.web.reading import JSON, media_type
from comoga_gateway.web.routes import Manager

router = APIRouter(prefix="/v1/views", include_in_schema=False)


def _title_block(title: str = "", revision: str = "", author: str = "") -> TitleBlock:
    return TitleBlock(title, revision, author)


_Wanted = FileName | Literal["problem"] | None
"""In place of a design's view: a file of its result, or the problem in which it is a valid design."""
_Titled = Annotated[TitleBlock, Depends(_title_block)]


@router.post("/reading")
async def view_reading(request: Request, manager: Manager) -> Response:
    """What was read from an uploaded file."""
    reading = (await uploads.upload_of(request, manager)).reading
    taken = [(one.table, one.column, one.meaning) for one in reading.taken]
    return _view(await manager.render(drawing.reading_view, reading.problem, taken))


@router.post("/design")
async def view_uploaded_design(
    request: Request, manager: Manager, title_block: _Titled, file: _Wanted = None
) -> Response:
    """An uploaded design, or a network as it is laid, solved."""
    upload = await uploads.upload_of(request, manager)
    problem = upload.reading.problem
    new = next((pipe for pipe in problem.pipes if pipe.existing is None), None)
    if upload.sizes is None and new:
        advice = 'Choose a file under "Design to check or study", or size the network'
        raise InputError(f"new pipes, such as {quoted(new.id)}, have no size. {advice}")
    return await _solved(manager, problem, upload.sizes or {}, file, title_block)


@router.get("/jobs/{job_id}")
async def view_job(job_id: str, manager: Manager) -> Response:
    return _view(await manager.render(drawing.answer_view, *await _answered(manager, job_id)))


@router.post("/jobs/{job_id}/design")
async def view_changed_design(
    job_id: str, request: Request, manager: Manager, title_block: _Titled, file: _Wanted = None
) -> Response:
    """Another design of the job's problem, given as `{"sizes": ...}`. The job is left as it is."""
    media_type(request, JSON)
    body = await request.body()
    sizes = await manager.read_request(lambda: trials.sizes_from_json(body), len(body))
    return await _solved(manager, await manager.problem(job_id), sizes, file, title_block)


@router.get("/jobs/{job_id}/beside/{other_id}")
async def view_two_jobs(job_id: str, other_id: str, manager: Manager) -> Response:
    designs = []
    for name in (job_id, other_id):
        problem, answer = await _answered(manager, name)
        if not isinstance(answer, Result):
            raise ConflictError(f"job {name} is a study, and has no design to compare")
        designs.append((problem, answer))
    return _view(await manager.render(drawing.comparison_view, *designs))


async def _answered(manager: JobManager, job_id: str) -> tuple[Problem, JobAnswer]:
    job = await manager.get(job_id)
    if job.answer is None:
        raise ConflictError(f"job {job.id} has no result: it is {job.state}")
    return await manager.problem(job_id), job.answer


async def _solved(
    manager: JobManager, problem: Problem, sizes: trials.Sizes, file: _Wanted, title_block: TitleBlock
) -> Response:
    allowing = await manager.compute(trials.problem_allowing, problem, sizes)
    if file == "problem":
        return await manager.compute(lambda: json_response(whole_document(allowing)))
    result = await manager.check(allowing, sizes)
    if file:
        return download(
            problem.name, file, await manager.render(file_of, allowing, result, file, title_block)
        )
    return _view(await manager.render(drawing.answer_view, problem, result))


def _view(text: str) -> Response:
    return Response(text, media_type=JSON)
