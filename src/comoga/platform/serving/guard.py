"""What every gRPC call passes through: the token, the parsing of its request, its status and its metrics."""

import asyncio
import logging
import time
from collections.abc import Callable
from contextlib import aclosing
from typing import Any

import grpc
from google.protobuf.message import DecodeError

from comoga.errors import InputError, ServiceError
from comoga.platform.rpc.errors import TokenError
from comoga.platform.rpc.status import rich_status
from comoga.platform.serving.access import identify
from comoga.platform.serving.metrics import RPC_SECONDS, RPCS
from comoga.platform.serving.settings import Settings
from comoga.platform.serving.tokens import Caller, Scope

_OPEN_TO_ALL = "/grpc.health.v1.Health/Check"

_log = logging.getLogger("comoga")


def caller_of(settings: Settings, metadata: Any) -> Caller:
    return identify(settings, str(dict(metadata or ()).get("authorization")))


class _Guard:
    def __init__(self, settings: Settings, least_scope: Scope) -> None:
        self._settings, self._least_scope = settings, least_scope
        self._guarded: dict[str, Any] = {}

    def _admit(self, call: grpc.HandlerCallDetails, handler: Any) -> Any:
        path = call.method
        if handler is None or path == _OPEN_TO_ALL:
            return handler
        method = path.rpartition("/")[2]
        try:
            caller_of(self._settings, call.invocation_metadata).require(self._least_scope)
        except TokenError as error:
            # As a stream, so that the request is never read.
            return grpc.stream_stream_rpc_method_handler(self._refusing(_status(method, error)))
        if path.startswith("/comoga.") and path not in self._guarded:
            streams = handler.response_streaming
            kind: Any = (
                grpc.unary_stream_rpc_method_handler if streams else grpc.unary_unary_rpc_method_handler
            )
            self._guarded[path] = kind(self._serving(method, handler), None, handler.response_serializer)
        return self._guarded.get(path, handler)

    def _refusing(self, status: grpc.Status) -> Callable[..., Any]:
        raise NotImplementedError

    def _serving(self, method: str, handler: Any) -> Callable[..., Any]:
        raise NotImplementedError


class ThreadedGuard(_Guard, grpc.ServerInterceptor):
    """For a servicer of plain functions, none of which streams."""

    def intercept_service(self, continuation: Any, handler_call_details: grpc.HandlerCallDetails) -> Any:
        return self._admit(handler_call_details, continuation(handler_call_details))

    def _refusing(self, status: grpc.Status) -> Callable[..., Any]:
        return lambda _, context: context.abort_with_status(status)

    def _serving(self, method: str, handler: Any) -> Callable[..., Any]:
        succeeded, seconds = RPCS.labels(method, "OK"), RPC_SECONDS.labels(method)

        def serve(packed: bytes, context: Any) -> Any:
            started = time.perf_counter()
            try:
                answer = handler.unary_unary(_parsed(packed, handler), context)
            except Exception as error:
                context.abort_with_status(_status(method, error))
            seconds.observe(time.perf_counter() - started)
            succeeded.inc()
            return answer

        return serve


class AsyncGuard(_Guard, grpc.aio.ServerInterceptor):
    """For a servicer of coroutines."""

    async def intercept_service(
        self, continuation: Any, handler_call_details: grpc.HandlerCallDetails
    ) -> Any:
        return self._admit(handler_call_details, await continuation(handler_call_details))

    def _refusing(self, status: grpc.Status) -> Callable[..., Any]:
        async def refuse(_: object, context: Any) -> None:
            await context.abort_with_status(status)

        return refuse

    def _serving(self, method: str, handler: Any) -> Callable[..., Any]:
        succeeded, seconds = RPCS.labels(method, "OK"), RPC_SECONDS.labels(method)

        async def serve(packed: bytes, context: Any) -> Any:
            started, answer = time.perf_counter(), None
            try:
                request = _parsed(packed, handler)
                if handler.response_streaming:
                    async with aclosing(handler.unary_stream(request, context)) as answers:
                        async for each in answers:
                            await context.write(each)
                else:
                    answer = await handler.unary_unary(request, context)
                    seconds.observe(time.perf_counter() - started)
            except (asyncio.CancelledError, grpc.aio.InternalError):  # the caller has gone
                RPCS.labels(method, "CANCELLED").inc()
                raise asyncio.CancelledError from None
            except Exception as error:
                await context.abort_with_status(_status(method, error))
            succeeded.inc()
            return answer

        return serve


def _parsed(packed: bytes, handler: Any) -> Any:
    try:
        return handler.request_deserializer(packed)
    except DecodeError as error:
        raise InputError(f"the request is malformed: {error}") from None


def _status(method: str, error: Exception) -> grpc.Status:
    """Also counts the call."""
    if not isinstance(error, InputError | ServiceError):
        _log.error("a call failed", exc_info=error, extra={"method": method})
        error = ServiceError("the server failed; its log says why")
    status = rich_status(error)
    RPCS.labels(method, status.code.name).inc()
    return status
