"""One request and its answer: how much may come in, and the browser's rules on all that goes out."""

import asyncio
from contextlib import suppress
from http import HTTPStatus

from prometheus_client import Counter
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import Message, Receive, Scope, Send

from comoga.platform.serving.settings import Settings, variable

_SILENT_UPLOAD_S = 60.0
_LINGER_S = 5.0
_BROWSER_RULES = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}

_REQUESTS = Counter("comoga_http_requests", "HTTP requests answered", ["route", "status"])


class Exchange:
    def __init__(self, settings: Settings, scope: Scope, receive: Receive, send: Send) -> None:
        self._settings, self._scope, self._receive, self._send = settings, scope, receive, send
        self._received, self._is_whole = 0, False
        self.status: int | None = None

    @property
    def route(self) -> str:
        return str(getattr(self._scope.get("route"), "name", "none"))

    def check_size(self, size: int) -> None:
        if size > self._settings.max_message_bytes:
            limit = f"{self._settings.max_message_mb} MiB ({variable('max_message_mb')})"
            raise HTTPException(413, f"the request is larger than the limit of {limit}")

    async def receive(self) -> Message:
        """A body need not state its size, and need not ever end."""
        try:
            async with asyncio.timeout(None if self._is_whole else _SILENT_UPLOAD_S):
                message = await self._receive()
        except TimeoutError:
            raise HTTPException(HTTPStatus.REQUEST_TIMEOUT, "the request stopped before its end") from None
        self._received += len(message.get("body", b""))
        self._is_whole = not message.get("more_body")
        self.check_size(self._received)
        return message

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            self.status = int(message["status"])
            _REQUESTS.labels(self.route, self.status).inc()
            headers = MutableHeaders(scope=message)
            for name, value in _BROWSER_RULES.items():
                headers.setdefault(name, value)
        elif (self.status or 0) >= HTTPStatus.BAD_REQUEST and not self._is_whole:
            # Refuse at once, but let the caller finish sending: cut off, it would never read why.
            await self._send({**message, "more_body": True})
            with suppress(TimeoutError):
                async with asyncio.timeout(_LINGER_S):
                    while (await self._receive()).get("more_body"):
                        pass
            message = {"type": "http.response.body"}
        await self._send(message)
