"""Documents, files and errors as HTTP responses."""

import json
import re
from collections.abc import Mapping
from http import HTTPStatus
from pathlib import Path
from urllib.parse import quote

from fastapi import Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from comoga.errors import Fault, InputError, printable
from comoga.platform.rpc.status import field_path, status_of
from comoga.report.rendering import report_policy
from comoga_gateway.files import MEDIA_TYPES, FileName
from comoga_gateway.web.messages import FieldFault, Refusal

_MOST_FAULTS = 1000


def json_response(
    document: object, status: int = HTTPStatus.OK, headers: Mapping[str, str] | None = None
) -> Response:
    return Response(json.dumps(document, allow_nan=False), status, headers, "application/json")


def download(problem_name: str, name: FileName, content: bytes) -> Response:
    stem = re.sub(r"\W+", "-", problem_name)[:60].strip("-")
    saved_as = quote(f"{stem}-{name}" if stem else name)
    is_report = name == "report.html"
    headers = {
        "Content-Disposition": f"{'inline' if is_report else 'attachment'}; filename*=UTF-8''{saved_as}"
    }
    if is_report:
        headers["Content-Security-Policy"] = f"{report_policy()}; frame-ancestors 'none'"
    return Response(content, headers=headers, media_type=MEDIA_TYPES[Path(name).suffix])


def refusal(error: Exception) -> Response:
    """Every error has the one shape, whoever raised it."""
    if isinstance(error, HTTPException):
        return json_response(Refusal(error=error.detail).model_dump(), error.status_code, error.headers)
    if isinstance(error, RequestValidationError):
        error = InputError(Fault(str(bad["loc"][1]), bad["msg"], bad["loc"][1:]) for bad in error.errors())
    faults = error.faults if isinstance(error, InputError) else ()
    listed = tuple(
        FieldFault(where=fault.where, message=fault.message, field=printable(field_path(fault.path)))
        for fault in faults[:_MOST_FAULTS]
    )
    body = Refusal(error=str(error), faults=listed, more_faults=len(faults) - len(listed))
    status = status_of(error).http
    challenge = {"WWW-Authenticate": "Bearer"} if status == HTTPStatus.UNAUTHORIZED else None
    return json_response(body.model_dump(), status, challenge)
