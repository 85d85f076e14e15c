"""Waiting for a job store or an evaluator that is down, for as long as the worker is not stopping."""

import logging
import threading
from collections.abc import Callable
from itertools import count
from typing import TypeVar

from comoga.platform.rpc.errors import UnavailableError

STOPPING = threading.Event()

_PAUSE_S = 0.25
_ATTEMPTS_PER_WARNING = 120
_Value = TypeVar("_Value")
_log = logging.getLogger("comoga")


class StoppingError(Exception):
    """The worker was told to stop while it waited."""


def retry_while_unavailable(call: Callable[[], _Value]) -> _Value:
    attempts = count()
    while True:
        try:
            return call()
        except UnavailableError as error:
            if next(attempts) % _ATTEMPTS_PER_WARNING == 0:
                _log.warning("waiting: %s", error)
            if STOPPING.wait(_PAUSE_S):
                raise StoppingError from error
