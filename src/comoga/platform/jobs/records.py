"""How a job's parts are written in the store. What one version wrote, every later one must read."""

import json
import zlib
from collections.abc import Mapping
from datetime import UTC, datetime

from pydantic import TypeAdapter

from comoga.errors import ServiceError
from comoga.network.problem import Problem, whole_document
from comoga.platform.rpc.job import Job
from comoga.results.result import Result
from comoga.search.checkpoint import Progress

_FORMAT = "1"
_PROGRESS = TypeAdapter(Progress)


def pack(document: Problem | Result) -> bytes:
    stated = whole_document(document) if isinstance(document, Problem) else document.to_dict()
    return zlib.compress(json.dumps(stated, separators=(",", ":")).encode(), level=1)


def unpack_problem(packed: bytes) -> Problem:
    return Problem.model_validate(json.loads(zlib.decompress(packed)))


def unpack_result(packed: bytes) -> Result:
    return Result.model_validate(json.loads(zlib.decompress(packed)))


def pack_progress(progress: Progress) -> bytes:
    return _PROGRESS.dump_json(progress)


def unpack_job(job_id: str, record: Mapping[bytes, bytes]) -> Job:
    fields = {name.decode(): value.decode() for name, value in record.items()}
    if fields["format"] != _FORMAT:
        raise ServiceError(f"job {job_id} was stored by a later version of comoga")
    stated = {name: fields[name] for name in ("name", "state", "error", "feasible") if name in fields}
    nested = {name: json.loads(fields[name]) for name in ("options", "progress") if name in fields}
    times = {n: datetime.fromtimestamp(float(v), UTC) for n, v in fields.items() if n.endswith("_time")}
    return Job.model_validate(
        {"id": job_id, "cancel_requested": "cancel" in fields, **stated, **nested, **times}
    )
