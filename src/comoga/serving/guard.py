"""What every gRPC call passes through: the token, the parsing of its request, its status and its metrics."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from contextlib import aclosing
from typing import Any

import grpc
from google.protobuf.message import DecodeError

from comoga.errors import InputError, ServiceError
from comoga.rpc.errors import TokenError
from comoga.rpc.status import rich_status
from comoga.serving.access import check_token
from comoga.serving.metrics import RPC_SECONDS, RPCS
from comoga.serving.settings import Settings

_OPEN_TO_ALL = "/grpc.health.v1.Health/Check"

_log = logging.getLogger("comoga")


class Guard(grpc.aio.ServerInterceptor):
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._guarded: dict[str, Any] = {}

    async def intercept_service(
        self,
        continuation: Callable[[grpc.HandlerCallDetails], Awaitable[Any]],
        handler_call_details: grpc.HandlerCallDetails,
    ) -> Any:
        path = handler_call_details.method
        handler = self._guarded.get(path) or await continuation(handler_call_details)
        if handler is None or path == _OPEN_TO_ALL:
            return handler
        method = path.rpartition("/")[2]
        try:
            metadata = dict(handler_call_details.invocation_metadata or ())
            check_token(self._settings, str(metadata.get("authorization")))
        except TokenError as error:
            return _refusal(method, error)
        if path.startswith("/comoga.") and path not in self._guarded:
            handler = self._guarded[path] = _guarded(method, handler)
        return handler


def _refusal(method: str, error: TokenError) -> Any:
    async def refuse(_: object, context: Any) -> None:
        await _abort(method, error, context)

    # As a stream, so that the request is never read.
    return grpc.stream_stream_rpc_method_handler(refuse)


def _guarded(method: str, handler: Any) -> Any:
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
            await _abort(method, error, context)
        succeeded.inc()
        return answer

    if handler.response_streaming:
        return grpc.unary_stream_rpc_method_handler(serve, response_serializer=handler.response_serializer)
    return grpc.unary_unary_rpc_method_handler(serve, response_serializer=handler.response_serializer)


def _parsed(packed: bytes, handler: Any) -> Any:
    try:
        return handler.request_deserializer(packed)
    except DecodeError as error:
        raise InputError(f"the request is malformed: {error}") from None


async def _abort(method: str, error: Exception, context: Any) -> None:
    if not isinstance(error, InputError | ServiceError):
        _log.error("a call failed", exc_info=error, extra={"method": method})
        error = ServiceError("the server failed; its log says why")
    status = rich_status(error)
    RPCS.labels(method, status.code.name).inc()
    await context.abort(status.code, status.details, status.trailing_metadata)
