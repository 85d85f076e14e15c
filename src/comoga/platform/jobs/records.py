"""How a job's parts are written in the store. What one version wrote, every later one must read."""

import json
import zlib
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import TypeVar

from pydantic import BaseModel, TypeAdapter

from comoga.errors import ServiceError
from comoga.network.problem import Problem, whole_document
from comoga.platform.rpc.errors import DamagedError
from comoga.platform.rpc.job import Job, JobAnswer, Question
from comoga.platform.rpc.requests import StudyRequest
from comoga.results.result import Result
from comoga.search.checkpoint import Progress
from comoga.studies.answers import CapacityStudy, OutageStudy

_FORMATS = ("1", "2")  # the second added the owner, priority, labels and question
_PROGRESS = TypeAdapter(Progress)
_PLAIN_FIELDS = ("name", "state", "error", "feasible", "owner", "priority", "question", "input_warnings")
_JSON_FIELDS = ("options", "progress", "labels")
_ANSWERS: dict[Question, type[JobAnswer]] = {
    "size": Result,
    "capacity": CapacityStudy,
    "outages": OutageStudy,
}

_Model = TypeVar("_Model", bound=BaseModel)


def pack(document: Problem | JobAnswer | StudyRequest) -> bytes:
    stated = whole_document(document) if isinstance(document, Problem) else document.to_dict()
    return zlib.compress(json.dumps(stated, separators=(",", ":")).encode(), level=1)


def unpack(model: type[_Model], packed: bytes) -> _Model:
    try:
        return model.model_validate(json.loads(zlib.decompress(packed)))
    except (zlib.error, ValueError) as error:
        raise DamagedError(f"a {model.__name__.lower()} in the job store cannot be read") from error


def unpack_answer(question: Question, packed: bytes, warnings: list[str]) -> JobAnswer:
    """The submitter's warnings go ahead of the answer's own."""
    answer: JobAnswer = unpack(_ANSWERS[question], packed)
    return answer.model_copy(update={"warnings": tuple(dict.fromkeys([*warnings, *answer.warnings]))})


def pack_progress(progress: Progress) -> bytes:
    return _PROGRESS.dump_json(progress)


def unpack_job(job_id: str, record: Mapping[bytes, bytes]) -> Job:
    fields = {name.decode(): value.decode(errors="replace") for name, value in record.items()}
    if fields.get("format", _FORMATS[-1]) not in _FORMATS:
        raise ServiceError(f"job {job_id} was stored by a later version of comoga")
    try:
        stated = {name: fields[name] for name in _PLAIN_FIELDS if name in fields}
        nested = {name: json.loads(fields[name]) for name in _JSON_FIELDS if name in fields}
        times = {n: datetime.fromtimestamp(float(v), UTC) for n, v in fields.items() if n.endswith("_time")}
        return Job.model_validate(
            {"id": job_id, "cancel_requested": "cancel" in fields, **stated, **nested, **times}
        )
    except ValueError as error:
        raise DamagedError(f"the record of job {job_id} in the job store cannot be read") from error
