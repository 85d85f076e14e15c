"""Documents and errors as HTTP responses."""

import json
from collections.abc import Mapping
from http import HTTPStatus

from fastapi import Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from comoga.errors import Fault, InputError, printable
from comoga.platform.rpc.status import field_path, status_of
from comoga_gateway.web.messages import FieldFault, Refusal

_MOST_FAULTS = 1000


def json_response(
    document: object, status: int = HTTPStatus.OK, headers: Mapping[str, str] | None = None
) -> Response:
    return Response(json.dumps(document, allow_nan=False), status, headers, "application/json")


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
