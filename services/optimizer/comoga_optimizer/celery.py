"""The application for Celery's own tools: `celery -A comoga_optimizer inspect active`, or `flower`."""

import sys

from celery.signals import worker_init

from comoga.errors import InputError
from comoga.platform.jobs.queue import celery_app
from comoga.platform.serving.settings import Settings

try:
    app = celery_app(Settings.from_environment().store_address())
except InputError as error:
    sys.exit(f"comoga_optimizer: {error}")


def _refuse_to_work(**_: object) -> None:
    sys.exit("Start a worker with comoga-optimizer, which adds the heartbeat, the probes and the metrics.")


worker_init.connect(_refuse_to_work)
