"""From a request's JSON to a checked job, or to every fault in it at once."""

from collections.abc import Mapping
from functools import partial
from http import HTTPStatus
from typing import Any

from fastapi import HTTPException, Request

from comoga.formats.json_text import parse_json
from comoga.formats.text import decode, refusal
from comoga.network.problem import Problem
from comoga.network.validation import parse_problem
from comoga.platform.jobs.submission import Submission
from comoga.platform.rpc.requests import Handling, validated
from comoga.search.options import SearchOptions, parse_options
from comoga.studies.connection import revised_problem
from comoga_gateway.fields import all_of, submission_of
from comoga_gateway.web.messages import CheckRequest, JobRequest

JSON, FORM = "application/json", "multipart/form-data"


def media_type(request: Request, *accepted: str) -> str:
    kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if kind not in accepted:
        message = f"Content-Type must be {' or '.join(accepted)}"
        raise HTTPException(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, message)
    return kind


def job_from_json(body: bytes, idempotency_key: str) -> Submission:
    request = validated(JobRequest, _document(body))
    options, problem = all_of(
        options=partial(options_of, request.options), problem=partial(parse_problem, request.problem)
    )
    if request.capacity and request.outages:
        raise refusal("the request", "may ask about capacity or about outages, not both")
    revised = revised_problem(problem, request.reinforce, request.added_demands)
    handling = handling_of(request.request_id, idempotency_key, request.priority, request.labels)
    return submission_of(revised, options, handling, request.capacity or request.outages)


def check_from_json(body: bytes) -> tuple[Problem, dict[str, str | None]]:
    request = validated(CheckRequest, _document(body))
    (problem,) = all_of(problem=lambda: parse_problem(request.problem))
    return problem, request.sizes


def options_of(stated: object) -> SearchOptions:
    if not isinstance(stated, Mapping | None):
        raise refusal("options", "must be an object")
    given = {name: value for name, value in (stated or {}).items() if value is not None}
    return parse_options(**validated(SearchOptions, given).model_dump())


def handling_of(request_id: str, idempotency_key: str, priority: int, labels: Mapping[str, str]) -> Handling:
    """The header Idempotency-Key, with or without its quotes, is the request id."""
    key = idempotency_key[1:-1] if idempotency_key[:1] == idempotency_key[-1:] == '"' else idempotency_key
    if key and request_id and key != request_id:
        raise refusal("Idempotency-Key", "differs from request_id. Send only one of them")
    return validated(Handling, {"request_id": request_id or key, "priority": priority, "labels": labels})


def _document(body: bytes) -> Any:
    return parse_json(decode(body, "the request", []), "the request")
