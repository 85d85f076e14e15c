"""Exceptions as gRPC and HTTP statuses, and back."""

import re
from collections.abc import Iterator
from http import HTTPStatus
from typing import NamedTuple
from urllib.parse import quote

import grpc
from google.rpc import error_details_pb2, status_pb2  # type: ignore[import-untyped]
from grpc_status import rpc_status

from comoga.errors import Fault, InputError, Location, ServiceError, printable
from comoga.platform.rpc.errors import (
    ConflictError,
    ForbiddenError,
    LimitError,
    NotFoundError,
    TokenError,
    UnavailableError,
)

# A client refuses trailers past 8 KiB, and they hold the message twice.
_MESSAGE_BYTES = 1200
_VIOLATIONS_BYTES = 3000


class Status(NamedTuple):
    grpc: grpc.StatusCode
    http: HTTPStatus


_STATUSES: dict[type[Exception], Status] = {
    InputError: Status(grpc.StatusCode.INVALID_ARGUMENT, HTTPStatus.BAD_REQUEST),
    NotFoundError: Status(grpc.StatusCode.NOT_FOUND, HTTPStatus.NOT_FOUND),
    ConflictError: Status(grpc.StatusCode.ALREADY_EXISTS, HTTPStatus.CONFLICT),
    TokenError: Status(grpc.StatusCode.UNAUTHENTICATED, HTTPStatus.UNAUTHORIZED),
    ForbiddenError: Status(grpc.StatusCode.PERMISSION_DENIED, HTTPStatus.FORBIDDEN),
    LimitError: Status(grpc.StatusCode.RESOURCE_EXHAUSTED, HTTPStatus.TOO_MANY_REQUESTS),
    UnavailableError: Status(grpc.StatusCode.UNAVAILABLE, HTTPStatus.SERVICE_UNAVAILABLE),
    Exception: Status(grpc.StatusCode.INTERNAL, HTTPStatus.INTERNAL_SERVER_ERROR),
}
_ERRORS = {status.grpc: kind for kind, status in _STATUSES.items() if kind is not Exception}


def status_of(error: Exception) -> Status:
    return next(_STATUSES[kind] for kind in type(error).__mro__ if kind in _STATUSES)


def field_path(path: Location) -> str:
    """`("pipes", 12, "to")` as `pipes[12].to`."""
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).removeprefix(".")


def rich_status(error: InputError | ServiceError) -> grpc.Status:
    """The error as a status, with as many faulty fields as a trailer holds."""
    faults = error.faults if isinstance(error, InputError) else (Fault("", str(error)),)
    status = status_pb2.Status(code=status_of(error).grpc.value[0], message=_summary(faults))
    if type(error) is InputError:
        status.details.add().Pack(error_details_pb2.BadRequest(field_violations=_violations(faults)))
    return rpc_status.to_status(status)


def is_server_gone(failure: grpc.RpcError) -> bool:
    """A server that starts to drain cancels the calls that it has received but not begun."""
    if failure.code() == grpc.StatusCode.CANCELLED:
        return "Channel closed" not in (failure.details() or "")  # which is the caller's own doing
    return failure.code() == grpc.StatusCode.UNAVAILABLE


def error_of(failure: grpc.RpcError, server: str) -> InputError | ServiceError:
    """What a failed call means to its caller."""
    code, details = failure.code(), failure.details() or ""
    rich = rpc_status.from_call(failure)  # type: ignore[arg-type]
    kind = _ERRORS.get(code, ServiceError)
    if rich is None:  # gRPC's own failure, not an answer of ours
        if code == grpc.StatusCode.DEADLINE_EXCEEDED:
            return UnavailableError(f"{server} did not answer in time")
        if is_server_gone(failure):
            return UnavailableError(f"cannot reach {server}: {_cause(details)}")
        if kind is LimitError:
            return LimitError(f"{server} refused a message past its size limit: {printable(details)}")
        return ServiceError(f"{server} failed the call with {code.name}: {printable(details)}")
    if issubclass(kind, InputError):
        return kind(list(_faults(rich)) or details)
    if kind is not ServiceError and issubclass(kind, ServiceError):
        return kind(details)
    return ServiceError(f"{server}: {details}")


def _summary(faults: tuple[Fault, ...]) -> str:
    lines: list[str] = []
    for fault in faults:
        line = str(fault)
        while not lines and len(quote(line, safe=" ")) > _MESSAGE_BYTES:
            line = line[: len(line) * 3 // 4] + "..."
        if len(quote("\n".join([*lines, line]), safe=" ")) > _MESSAGE_BYTES:
            return "\n".join([*lines, f"... and {len(faults) - len(lines):,} more"])
        lines.append(line)
    return "\n".join(lines)


def _violations(faults: tuple[Fault, ...]) -> Iterator[error_details_pb2.BadRequest.FieldViolation]:
    violation, room = error_details_pb2.BadRequest.FieldViolation, _VIOLATIONS_BYTES
    for told, fault in enumerate(faults):
        entry = violation(field=field_path(fault.path), description=str(fault))
        if (room := room - entry.ByteSize()) < 0:
            yield violation(description=f"... and {len(faults) - told:,} more")
            return
        yield entry


def _faults(status: status_pb2.Status) -> Iterator[Fault]:
    for detail in status.details:
        if detail.Unpack(request := error_details_pb2.BadRequest()):
            for entry in request.field_violations:
                steps = re.findall(r"\[(\d+)\]|([^.\[]+)", entry.field)
                yield Fault("", entry.description, tuple(name or int(index) for index, name in steps))


def _cause(details: str) -> str:
    """The gist of gRPC's long account of a failed connection."""
    for pattern, cause in (
        ("connection refused", "the connection was refused"),
        ("cancel", "it is stopping"),
        ("timed out|timeout", "it does not answer"),
        ("resolving|dns|lookup", "the name is not known"),
        ("peer name|hostname verification", "its TLS certificate is for another name"),
        ("certificate", "its TLS certificate is not trusted"),
        ("ssl|tls", "the TLS handshake failed"),
        ("socket closed|reset by peer|http", "it closed the connection, or is no gRPC server, or needs TLS"),
    ):
        if re.search(pattern, details, re.IGNORECASE):
            return cause
    return printable(details)
