"""From a form with files to a checked problem or job, or to every fault in it at once."""

import re
import shutil
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any, get_origin

from fastapi import Request
from python_multipart.exceptions import FormParserError
from starlette.datastructures import FormData, UploadFile

from comoga.errors import InputError, quoted
from comoga.formats.catalogues.built_in import BUILT_IN_CATALOGUES
from comoga.formats.design import Sizes, read_design
from comoga.formats.json_text import parse_json
from comoga.formats.options import ReadOptions, parse_columns
from comoga.formats.reading import SINGLE_FILE_SUFFIXES, Reading, read_problem
from comoga.formats.tables import csv_files, workbook
from comoga.formats.text import refusal
from comoga.network.problem import Problem
from comoga.platform.jobs.submission import Submission
from comoga.platform.rpc.requests import STUDY_REQUESTS, StudyRequest, labels_of, validated
from comoga.search.options import SearchOptions, start_sizes
from comoga.studies.connection import parse_added_demands, revised_problem
from comoga_gateway.fields import all_of, faults_under, submission_of
from comoga_gateway.manager import JobManager
from comoga_gateway.web.messages import JobUpload, ProblemUpload
from comoga_gateway.web.reading import FORM, handling_of, media_type, options_of

CATALOGUE_SUFFIXES = (".json", *csv_files.SUFFIXES, *workbook.SUFFIXES)

_MOST_FILES, _MOST_FIELDS = 4, 500
_UNFIT_FOR_A_NAME = re.compile(r'[\x00-\x1f\ud800-\udfff<>:"|?*]')
_LONGEST_STEM = 60  # of up to four bytes each, within a file system's 255
_FLAG = re.compile(rf"(?<= )--({'|'.join(JobUpload.model_fields).replace('_', '-')})\b")


@dataclass(frozen=True)
class Upload:
    reading: Reading
    sizes: Sizes | None
    """From the field `design`."""


@asynccontextmanager
async def form_of(request: Request) -> AsyncIterator[tuple[FormData, int]]:
    """The request's form, and the bytes in its files."""
    media_type(request, FORM)
    try:
        async with request.form(max_files=_MOST_FILES, max_fields=_MOST_FIELDS) as form:
            yield form, sum(part.size or 0 for _, part in form.multi_items() if isinstance(part, UploadFile))
    except FormParserError:
        raise InputError("the form is malformed") from None


async def upload_of(request: Request, manager: JobManager) -> Upload:
    """The problem and the design in a form. It may hold a job's other fields too, which are not used."""

    def read() -> Upload:
        fields = _fields(form)
        reading = _read_problem(fields)
        return Upload(reading, _read_design(fields.design, "design", reading.problem))

    manager.caller.require("submit")
    async with form_of(request) as (form, size):
        return await manager.read_request(read, size)


def job_from_form(form: FormData, idempotency_key: str) -> Submission:
    upload = _fields(form)
    stated = upload.model_dump(include=set(SearchOptions.model_fields) - {"start"})
    stated["parameters"] = upload.parameters and parse_json(upload.parameters, "parameters")
    # The start design, which a change cost needs, can be read only after the problem.
    checkable = stated if upload.start is None else stated | {"change_cost": None}
    _, reading = all_of(options=partial(options_of, checkable), problem=partial(_read_problem, upload))
    start = _read_design(upload.start, "start", reading.problem)
    options = options_of(stated | {"start": None if start is None else start_sizes(reading.problem, start)})
    handling = handling_of(upload.request_id, idempotency_key, upload.priority, labels_of(upload.label))
    return submission_of(reading.problem, options, handling, _study(upload, reading.problem))


def _study(upload: JobUpload, problem: Problem) -> StudyRequest | None:
    """Refuses a field of another question, which would otherwise be ignored."""
    model = STUDY_REQUESTS.get(upload.question)
    given = upload.model_dump(include={"nodes", "injection", "demand_factor"}, exclude_defaults=True)
    if upload.design is not None:
        given["sizes"] = _read_design(upload.design, "design", problem)
    for name in given:
        if model is None or name not in model.model_fields:
            raise refusal("design" if name == "sizes" else name, f"is not for the question {upload.question}")
    return validated(model, given) if model else None


def _fields(form: FormData) -> JobUpload:
    """A field that is empty, as a browser sends one that was left alone, counts as not given."""
    given: dict[str, Any] = {}
    for name, value in form.multi_items():
        if value.filename or value.size if isinstance(value, UploadFile) else value:
            repeats = (
                name in JobUpload.model_fields
                and get_origin(JobUpload.model_fields[name].annotation) is tuple
            )
            given[name] = [*given.get(name, ()), value] if repeats else value
    return validated(JobUpload, given)


def _read_problem(upload: ProblemUpload) -> Reading:
    with _folder() as folder:
        path = _saved(upload.file, "file", folder, SINGLE_FILE_SUFFIXES)
        options = ReadOptions(
            **upload.model_dump(include={"min_pressure", "tolerance", "attach", "ignore", "strict"}),
            catalogue=_catalogue(upload.catalogue, folder),
            columns=parse_columns(upload.column),
        )
        reading = read_problem(path, options).named_after(path)
        added = parse_added_demands(upload.add_demand, reading.problem)
        problem = revised_problem(reading.problem, upload.reinforce, added)
    log = problem.reading
    doubts = tuple(doubt.model_copy(update={"text": _without_flags(doubt.text)}) for doubt in log.warnings)
    reworded = log.model_copy(update={"notes": tuple(map(_without_flags, log.notes)), "warnings": doubts})
    return replace(reading, problem=problem.model_copy(update={"reading": reworded}))


def _read_design(file: object, field: str, problem: Problem) -> Sizes | None:
    if file is None:
        return None
    with faults_under(field), _folder() as folder:
        return read_design(_saved(file, field, folder, CATALOGUE_SUFFIXES), problem)


@contextmanager
def _folder() -> Iterator[Path]:
    """For the files of one request, whose readers' faults are reworded for a form."""
    with TemporaryDirectory(prefix="comoga-upload-") as folder:
        try:
            yield Path(folder)
        except InputError as error:
            raise InputError(
                replace(one, where=_without_flags(one.where), message=_without_flags(one.message))
                for one in error.faults
            ) from None


def _catalogue(given: UploadFile | str | None, folder: Path) -> str | None:
    """Text is only ever a built-in name, never a path on this server."""
    if isinstance(given, UploadFile):
        return str(_saved(given, "catalogue", folder, CATALOGUE_SUFFIXES))
    if given is not None and given.casefold() not in BUILT_IN_CATALOGUES:
        known = ", ".join(BUILT_IN_CATALOGUES)
        raise refusal("catalogue", f"must be a file or one of {known}, not {quoted(given)}")
    return given


def _saved(file: object, field: str, folder: Path, suffixes: Sequence[str]) -> Path:
    """Under its own name, as far as that is safe, since the readers' messages name the file."""
    if not isinstance(file, UploadFile):
        raise refusal(field, "must be sent as a file, with its name")
    name = PurePosixPath(_UNFIT_FOR_A_NAME.sub("_", file.filename or "").replace("\\", "/"))
    if name.suffix.lower() not in suffixes:
        raise refusal(quoted(name.name), f"is not of a format to upload. Those are {', '.join(suffixes)}")
    path = folder / field / f"{name.stem[:_LONGEST_STEM]}{name.suffix}"
    path.parent.mkdir()
    with path.open("wb") as saved:
        shutil.copyfileobj(file.file, saved)
    return path


def _without_flags(message: str) -> str:
    """The readers advise the command line's flags, which are fields here."""
    return _FLAG.sub(lambda flag: f"the option {flag[1].replace('-', '_')}", message)
