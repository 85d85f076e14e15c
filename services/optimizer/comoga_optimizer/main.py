"""`comoga-optimizer`: one Celery worker, which runs one piece of work at a time in its own process.

So a job that kills a worker takes no other job's work with it. The piece runs on a thread, which leaves
Celery free to answer `inspect`.
"""

import logging
import os
import socket
import threading
from typing import get_args

from celery.worker import state

from comoga.platform.jobs.database import PROBE_TIMEOUT_S, Database
from comoga.platform.jobs.queue import TASK, Piece, celery_app, may_broadcast
from comoga.platform.rpc.errors import UnavailableError
from comoga.platform.serving.allocator import keep_freed_memory
from comoga.platform.serving.lifecycle import announce_ready, on_stop, run_service
from comoga.platform.serving.probes import serve_probes
from comoga.platform.serving.settings import Settings
from comoga.search.bounds.looped import method as looped_bound
from comoga.search.options import Method
from comoga.search.precompiling import precompile
from comoga_optimizer.consumer import consumer_class
from comoga_optimizer.retrying import STOPPING, retry_while_unavailable
from comoga_optimizer.worker import Worker

_METRICS_PORT = 9152

_log = logging.getLogger("comoga")


def main() -> None:
    run_service("optimizer", _run)


def _run(settings: Settings) -> None:
    address = settings.store_address()
    database, worker = Database(address, PROBE_TIMEOUT_S), Worker(settings, Database(address))
    consuming = threading.Event()

    def check_ready() -> None:
        if STOPPING.is_set() or not consuming.is_set():
            raise UnavailableError("starting, or stopping")
        database.check_ready()

    def run_piece(job: str, epoch: int, island: int | None) -> str:
        return worker.run(Piece(job, epoch, island))

    def on_consuming(_: object) -> None:
        consuming.set()
        worker.join()
        announce_ready(metrics_port=metrics_port)

    database.check_at_start()
    metrics_port = serve_probes(settings, _METRICS_PORT, check_ready)
    keep_freed_memory()
    for method in get_args(Method):
        precompile(method)
    looped_bound.warm_up()
    app = celery_app(address)
    app.task(name=TASK)(run_piece)
    app.conf.worker_enable_remote_control = broadcasts = retry_while_unavailable(
        lambda: may_broadcast(database)
    )
    if not broadcasts:
        _log.warning("celery inspect and Flower will not see this worker: give its Redis user allchannels")
    on_stop(_drain)
    app.WorkController(
        hostname=f"optimizer-{os.getpid()}@{socket.gethostname()}",
        pool_cls="threads",
        concurrency=1,
        consumer_cls=consumer_class(database),
        ready_callback=on_consuming,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=not broadcasts,
    ).start()
    worker.leave()


def _drain() -> None:
    """The piece in hand is finished and stored."""
    state.should_stop = 0
    # Not from the signal handler itself, which may have interrupted a wait on this very event.
    threading.Thread(target=STOPPING.set).start()
