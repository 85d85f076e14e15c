"""`comoga-optimizer`: one Celery worker, which runs one piece of work at a time in its own process.

So a job that kills a worker takes no other job's work with it.
"""

import threading
from typing import Any, get_args

from celery.exceptions import WorkerShutdown
from celery.worker import state
from celery.worker.consumer import Consumer

from comoga.platform.jobs.database import Database
from comoga.platform.jobs.queue import TASK, TurnQueue
from comoga.platform.rpc.errors import UnavailableError
from comoga.platform.serving.allocator import keep_freed_memory
from comoga.platform.serving.lifecycle import announce_ready, on_stop, run_service
from comoga.platform.serving.probes import serve_probes
from comoga.platform.serving.settings import Settings
from comoga.search.options import Method
from comoga.search.precompiling import precompile
from comoga_optimizer.patience import STOPPING, StoppingError, persist
from comoga_optimizer.worker import Worker

_METRICS_PORT = 9152


def main() -> None:
    run_service("optimizer", _run)


def _run(settings: Settings) -> None:
    database = Database(settings.required_redis_url(), settings.credentials.tls_ca)
    queue = TurnQueue(database)
    worker = Worker(settings, database, queue)
    consuming = threading.Event()

    def check_ready() -> None:
        if STOPPING.is_set() or not consuming.is_set():
            raise UnavailableError("starting, or stopping")
        database.ping()

    def take_turn() -> None:
        worker.take_turn()

    def on_consuming(_: object) -> None:
        consuming.set()
        threading.Thread(target=worker.pulse, name="pulse", daemon=True).start()
        announce_ready(metrics_port=metrics_port)

    metrics_port = serve_probes(settings, _METRICS_PORT, check_ready)
    keep_freed_memory()
    for method in get_args(Method):
        precompile(method)
    queue.app.task(name=TASK)(take_turn)
    on_stop(_drain)
    queue.app.WorkController(
        pool="solo",
        concurrency=1,
        consumer_cls=_prompt_consumer(database),
        ready_callback=on_consuming,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()
    worker.leave()


def _drain() -> None:
    """The piece in hand is finished and stored."""
    state.should_stop = 0
    # Not from the signal handler itself, which may have interrupted a wait on this very event.
    threading.Thread(target=STOPPING.set).start()


def _prompt_consumer(database: Database) -> type:
    class PromptConsumer(Consumer):  # type: ignore[misc]
        """Connects as soon as Redis is back. Celery alone waits for up to half a minute."""

        def ensure_connected(self, conn: Any) -> Any:
            try:
                persist(database.ping)
            except StoppingError:
                raise WorkerShutdown(0) from None
            return super().ensure_connected(conn)

    return PromptConsumer
