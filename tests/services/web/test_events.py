"""The stream's clocks, which a test on real processes would have to wait minutes for."""

import asyncio
from datetime import UTC, datetime

from comoga.platform.rpc.job import Job
from comoga.search.options import SearchOptions
from comoga_gateway.web import events

JOB = Job(id="1", name="", state="queued", options=SearchOptions(), create_time=datetime.now(UTC))


def test_a_quiet_stream_has_a_heartbeat_and_drops_a_reader_that_has_stopped(monkeypatch):
    monkeypatch.setattr(events, "_HEARTBEAT_S", 0.01)
    monkeypatch.setattr(events, "_UNREAD_S", 0.05)
    sent, released = [], []

    async def for_ever():
        await asyncio.Event().wait()

    async def updates():
        try:
            yield JOB
            await for_ever()
        finally:
            released.append(True)

    async def send_until_the_buffer_is_full(message):
        if len(sent) == 4:
            await for_ever()
        sent.append(message.get("body", b"")[:10])

    async def serve():
        rest = updates()
        await events.EventStream(await anext(rest), rest)({}, for_ever, send_until_the_buffer_is_full)
        assert released

    asyncio.run(serve())
    assert sent == [b"", b"event: job", b":\n\n", b":\n\n"]
