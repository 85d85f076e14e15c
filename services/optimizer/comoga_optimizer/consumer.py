"""Celery's consumer, made to connect as soon as the job store lets it."""

from contextlib import suppress
from typing import Any

from celery.exceptions import WorkerShutdown
from celery.worker.consumer import Consumer
from redis import OutOfMemoryError

from comoga.platform.jobs.database import Database
from comoga_optimizer.retrying import StoppingError, retry_while_unavailable


class _ChannelChanges:
    do_restore = False  # the sweep sends a task again. With the store down, Celery would dump it to a file

    def _queue_bind(self, *arguments: Any) -> None:
        """A full store refuses to record a queue's binding, which a worker does not need to take tasks."""
        with suppress(OutOfMemoryError):
            super()._queue_bind(*arguments)  # type: ignore[misc]


def consumer_class(database: Database) -> type:
    class PromptConsumer(Consumer):  # type: ignore[misc]
        def ensure_connected(self, conn: Any) -> Any:
            try:  # Celery alone would wait for up to half a minute after Redis is back
                retry_while_unavailable(lambda: database.run("check_writable"))
            except StoppingError:
                raise WorkerShutdown(0) from None
            if not issubclass(channel := conn.transport.Channel, _ChannelChanges):
                conn.transport.Channel = type("Channel", (_ChannelChanges, channel), {})
            return super().ensure_connected(conn)

    return PromptConsumer
