"""The Celery application. One task is one piece of work, and names its job, epoch and island."""

import secrets
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from celery import Celery
from kombu import Connection
from kombu.transport import virtual
from kombu.utils.json import dumps
from redis.exceptions import NoPermissionError

from comoga.platform.jobs.address import StoreAddress
from comoga.platform.jobs.database import TIMEOUT_S, Database, StoreFullError, key

TASK = "comoga.run_piece"
QUEUES = ("express", "pieces")
"""Workers empty the first before the second. Their keys in Redis begin with `comoga:`."""

_MOST_SENT_AT_ONCE = 500  # a script takes only so many arguments


@dataclass(frozen=True)
class Piece:
    """One island's share of an epoch or, without an island, the step that closes the epoch."""

    job: str
    epoch: int
    """0 before the job has a checkpoint."""
    island: int | None = None

    @property
    def in_store(self) -> tuple[str, int, int]:
        return self.job, self.epoch, -1 if self.island is None else self.island


def celery_app(address: StoreAddress) -> Any:
    app = Celery("comoga", set_as_current=False)
    app.conf.update(
        broker_url=address.broker_url,
        broker_use_ssl=address.tls_options or None,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        broker_transport_options={
            "global_keyprefix": key(""),
            "queue_order_strategy": "sorted",
            "priority_steps": [0],
            # The sweep sends lost work again. An acknowledgement that fails with Redis would hang a worker.
            "ack_emulation": False,
            "socket_timeout": TIMEOUT_S,
            "health_check_interval": 5,
            "max_retries": 0,
            **address.broker_options,
        },
        accept_content=["json"],
        task_serializer="json",
        task_queues={name: {"exchange": name, "routing_key": name} for name in QUEUES},
        task_default_queue=QUEUES[-1],
        task_ignore_result=True,
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_disable_prefetch=True,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_redirect_stdouts=False,
        worker_hijack_root_logger=False,
    )
    return app


def may_broadcast(database: Database) -> bool:
    """Whether Redis's ACL lets a worker hear Celery's remote control, which `inspect` and Flower use."""
    with database.connection() as client, client.pubsub() as news:
        try:
            news.psubscribe(key(f"/{database.address.login['db']}.celery.pidbox"))
            news.get_message(timeout=TIMEOUT_S)
        except NoPermissionError:
            return False
    return True


class TaskSender:
    """Queues a task for each piece that needs one.

    Celery writes the messages, and a script of the store pushes them. So marking a piece as sent and
    queueing its task are one step, and a full store still takes the tasks that will empty it.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._app = celery_app(database.address)

    def send_due(self, job_id: str = "") -> None:
        """For one job, or for all that are admitted."""
        with suppress(StoreFullError):
            return self._send("send", self._database.run("unsent", job_id, 0))
        return self._send("send_though_full", self._database.run("unsent", job_id, 1))

    def _send(self, operation: str, unsent: list[list[bytes]]) -> None:
        for first in range(0, len(unsent), _MOST_SENT_AT_ONCE):
            tasks = []
            with Connection(transport=_Recorder) as connection:
                producer = self._app.amqp.Producer(connection.default_channel, auto_declare=False)
                for row in unsent[first : first + _MOST_SENT_AT_ONCE]:
                    job, epoch, number, queue = (part.decode() for part in row)
                    self._compose(
                        producer, Piece(job, int(epoch), None if number == "-1" else int(number)), queue
                    )
                    tasks += [job, epoch, number, queue, connection.default_channel.message]
            self._database.run(operation, *tasks)

    def _compose(self, producer: Any, piece: Piece, queue: str) -> None:
        step = "close" if piece.island is None else piece.island
        self._app.send_task(
            TASK,
            kwargs=vars(piece),
            task_id=f"{piece.job}-{piece.epoch}-{step}-{secrets.token_hex(4)}",
            headers={"comoga_piece": " ".join(map(str, piece.in_store))},
            queue=queue,
            declare=[],
            producer=producer,
            ignore_result=True,
            add_to_parent=False,
            retry=False,
        )


class _Recorder(virtual.Transport):  # type: ignore[misc]
    """A transport that keeps the last message, as Celery's Redis transport would have pushed it."""

    class Channel(virtual.Channel):  # type: ignore[misc]
        def _put(self, queue: str, message: dict[str, Any], **_: Any) -> None:
            self.message = dumps(message)
