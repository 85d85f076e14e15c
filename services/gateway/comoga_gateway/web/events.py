"""Jobs' progress as server-sent events."""

import asyncio
import json
from collections.abc import AsyncGenerator
from contextlib import aclosing, suppress

from fastapi import Response
from starlette.types import Receive, Scope, Send

from comoga.errors import ComogaError
from comoga.platform.rpc.job import Job

_HEARTBEAT_S = 10.0  # keeps proxies from closing the stream of a job that waits
_UNREAD_S = 30.0


class EventStream(Response):
    """Sends `first` and then `rest`. A slow reader skips ahead, and one that stops reading is dropped."""

    media_type = "text/event-stream"

    def __init__(self, first: Job | None, rest: AsyncGenerator[Job, None]) -> None:
        super().__init__(headers={"X-Accel-Buffering": "no"})
        del self.headers["Content-Length"]
        self._first, self._rest = first, rest

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def write(text: str, more: bool = True) -> None:
            async with asyncio.timeout(_UNREAD_S):
                await send({"type": "http.response.body", "body": text.encode(), "more_body": more})

        async def relay() -> None:
            if self._first:
                await write(_event("job", self._first.to_dict()))
            try:
                async for job in self._rest:
                    await write(_event("job", job.to_dict()))
            except ComogaError as error:
                await write(_event("error", {"error": str(error)}))

        async def until_gone() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass

        async with aclosing(self._rest):
            await send(
                {"type": "http.response.start", "status": self.status_code, "headers": self.raw_headers}
            )
            tasks = [asyncio.create_task(relay()), asyncio.create_task(until_gone())]
            try:
                with suppress(TimeoutError):
                    while not (ended := await _first_ended(tasks)):
                        await write(":\n\n")
                    ended.pop().result()
                    await write("", more=False)
            finally:
                for task in tasks:
                    task.cancel()
                await asyncio.gather(*tasks, return_exceptions=True)


async def _first_ended(tasks: list[asyncio.Task[None]]) -> set[asyncio.Task[None]]:
    ended, _ = await asyncio.wait(tasks, timeout=_HEARTBEAT_S, return_when=asyncio.FIRST_COMPLETED)
    return ended


def _event(name: str, document: object) -> str:
    return f"event: {name}\ndata: {json.dumps(document)}\n\n"
