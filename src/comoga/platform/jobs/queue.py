"""The Celery queue. A task names no job: it tells one worker to take a turn at whatever is most due.

So a task that is lost, late or delivered twice cannot change a job, and the job store alone decides
whose turn it is.
"""

from typing import Any

from celery import Celery
from kombu.exceptions import KombuError

from comoga.platform.jobs.database import TIMEOUT_S, Database, key
from comoga.platform.rpc.errors import UnavailableError

TASK = "comoga.take_turn"
QUEUE = key("turns")


class TurnQueue:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.app = _celery_app(database)

    def top_up(self) -> int:
        """Queues a task for each piece that is due, up to one for each worker, and says how many."""
        due, workers, *_ = self._database.run("backlog", 1)
        if not due:
            return 0
        with self._database.connection() as client:
            missing: int = min(due, max(workers, 1)) - client.llen(QUEUE)
            try:
                for _ in range(missing):
                    self.app.send_task(TASK, ignore_result=True, retry=False)
            except KombuError as error:
                raise UnavailableError(f"the queue cannot be reached: {error}") from error
        return max(missing, 0)


def _celery_app(database: Database) -> Any:
    app = Celery("comoga", set_as_current=False)
    url = database.url
    if url.startswith("unix://"):
        url = "redis+socket://" + url.removeprefix("unix://").replace("db=", "virtual_host=")
    app.conf.update(
        broker_url=url,
        broker_use_ssl=database.tls_options or None,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        broker_transport_options={
            "socket_timeout": TIMEOUT_S,
            "socket_connect_timeout": 3,
            "health_check_interval": 5,
            "max_retries": 0,
            "priority_steps": [0],
            # Leases recover lost work. An acknowledgement that fails with Redis would hang the worker.
            "ack_emulation": False,
        },
        accept_content=["json"],
        task_serializer="json",
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_redirect_stdouts=False,
    )
    return app
