"""Reading a request's fields so that the faults of all are reported at once."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from comoga.errors import Fault, InputError


def all_of(**readers: Callable[[], Any]) -> list[Any]:
    """What each reads, or the faults of all of them, with their paths from the request."""
    values, faults = [], list[Fault]()
    for field, read in readers.items():
        try:
            values.append(read())
        except InputError as error:
            faults += (replace(fault, path=(field, *fault.path)) for fault in error.faults)
    if faults:
        raise InputError(faults)
    return values
