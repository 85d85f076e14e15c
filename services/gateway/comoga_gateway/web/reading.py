"""From a request's body to a checked problem and options, or to every fault in them at once."""

import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from starlette.datastructures import FormData, UploadFile

from comoga.errors import Fault, InputError, printable, quoted
from comoga.formats.catalogues.built_in import BUILT_IN_CATALOGUES
from comoga.formats.json_text import parse_json
from comoga.formats.reading import SINGLE_FILE_SUFFIXES, Reading, read_problem
from comoga.formats.tables import csv_files, workbook
from comoga.formats.text import decode, refusal
from comoga.network.problem import Problem
from comoga.network.validation import parse_problem
from comoga.platform.rpc.status import field_path
from comoga.schema_faults import schema_faults
from comoga.search.options import SearchOptions, parse_options
from comoga_gateway.fields import all_of
from comoga_gateway.web.messages import CheckRequest, JobRequest, JobUpload

CATALOGUE_SUFFIXES = (".json", *csv_files.SUFFIXES, *workbook.SUFFIXES)

_UNFIT_FOR_A_NAME = re.compile(r'[\x00-\x1f\ud800-\udfff<>:"|?*]')
_LONGEST_STEM = 60  # of up to four bytes each, within a file system's 255
_FLAG = re.compile(r"(?<= )--(min-pressure|catalogue|tolerance)\b")

_Model = TypeVar("_Model", bound=BaseModel)


@dataclass(frozen=True)
class Submission:
    problem: Problem
    options: SearchOptions
    request_id: str
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def job_from_json(body: bytes) -> Submission:
    request = _validated(JobRequest, _document(body))
    options, problem = all_of(
        options=lambda: _options(request.options), problem=lambda: parse_problem(request.problem)
    )
    return Submission(problem, options, request.request_id)


def job_from_form(form: FormData) -> Submission:
    """A field that is empty, as a browser sends one that was left alone, counts as not given."""
    given = {
        name: value
        for name, value in form.multi_items()
        if (value.filename or value.size if isinstance(value, UploadFile) else value)
    }
    upload = _validated(JobUpload, given)
    stated = upload.model_dump(include=set(SearchOptions.model_fields))
    stated["parameters"] = upload.parameters and parse_json(upload.parameters, "parameters")
    options, reading = all_of(options=lambda: _options(stated), problem=lambda: _read_upload(upload))
    warnings = tuple(map(_without_flags, reading.warnings))
    harmless = (_without_flags(note) for note in reading.notes if note not in reading.warnings)
    notes = (*(f"Warning: {warning}" for warning in warnings), *harmless)
    return Submission(reading.problem, options, upload.request_id, notes, warnings)


def check_from_json(body: bytes) -> tuple[Problem, dict[str, str | None]]:
    request = _validated(CheckRequest, _document(body))
    (problem,) = all_of(problem=lambda: parse_problem(request.problem))
    return problem, request.sizes


def _document(body: bytes) -> Any:
    return parse_json(decode(body, "the request", []), "the request")


def _validated(model: type[_Model], document: object) -> _Model:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        found = schema_faults(error, model)
        raise InputError(
            Fault(printable(field_path(path)), message, path) for path, message in found
        ) from None


def _options(stated: object) -> SearchOptions:
    if not isinstance(stated, Mapping | None):
        raise refusal("options", "must be an object")
    given = {name: value for name, value in (stated or {}).items() if value is not None}
    return parse_options(**_validated(SearchOptions, given).model_dump())


def _read_upload(upload: JobUpload) -> Reading:
    if not isinstance(upload.file, UploadFile):
        raise refusal("file", "must be sent as a file, with its name")
    with TemporaryDirectory(prefix="comoga-upload-") as folder:
        path = _saved(upload.file, Path(folder, "problem"), SINGLE_FILE_SUFFIXES)
        catalogue = _catalogue(upload.catalogue, Path(folder, "catalogue"))
        try:
            reading = read_problem(
                path, min_pressure=upload.min_pressure, catalogue=catalogue, tolerance=upload.tolerance
            )
        except InputError as error:
            raise InputError(
                replace(one, message=_without_flags(one.message)) for one in error.faults
            ) from None
    return reading.named_after(path)


def _catalogue(given: UploadFile | str | None, folder: Path) -> Path | str | None:
    """Text is only ever a built-in name, never a path on this server."""
    if isinstance(given, UploadFile):
        return _saved(given, folder, CATALOGUE_SUFFIXES)
    if given is not None and given.casefold() not in BUILT_IN_CATALOGUES:
        raise refusal(
            "catalogue", f"must be a file or one of {', '.join(BUILT_IN_CATALOGUES)}, not {quoted(given)}"
        )
    return given


def _saved(file: UploadFile, folder: Path, suffixes: Sequence[str]) -> Path:
    """Under its own name, as far as that is safe, since the readers' messages name the file."""
    name = PurePosixPath(_UNFIT_FOR_A_NAME.sub("_", file.filename or "").replace("\\", "/"))
    if name.suffix.lower() not in suffixes:
        raise refusal(quoted(name.name), f"is not of a format to upload. Those are {', '.join(suffixes)}")
    folder.mkdir()
    path = folder / f"{name.stem[:_LONGEST_STEM]}{name.suffix}"
    with path.open("wb") as saved:
        shutil.copyfileobj(file.file, saved)
    return path


def _without_flags(message: str) -> str:
    """The readers advise the command line's flags, which are fields here."""
    return _FLAG.sub(lambda flag: f"the option {flag[1].replace('-', '_')}", message)
