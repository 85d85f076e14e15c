"""Waiting out a job store that is down or full, for as long as the worker is not stopping."""

import logging
import threading
from collections.abc import Callable
from itertools import count
from typing import TypeVar

from comoga.platform.rpc.errors import LimitError, UnavailableError

STORE_TROUBLE = (UnavailableError, LimitError)
STOPPING = threading.Event()

_PAUSE_S = 0.25
_Value = TypeVar("_Value")
_log = logging.getLogger("comoga")


class StoppingError(Exception):
    """The worker was told to stop while it waited."""


def persist(call: Callable[[], _Value]) -> _Value:
    attempts = count()
    while True:
        try:
            return call()
        except STORE_TROUBLE as error:
            if next(attempts) % 120 == 0:
                _log.warning("waiting: %s", error)
            if STOPPING.wait(_PAUSE_S):
                raise StoppingError from error
