"""How many cores a process may keep busy."""

import math
import os
from contextlib import suppress
from pathlib import Path

from comoga.errors import InputError

_MOST_THREADS = 1024
_CONTAINER_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def thread_count(threads: int | None) -> int:
    """The number that the user asked for or, by default, one for each core."""
    if threads is not None and not 1 <= threads <= _MOST_THREADS:
        raise InputError(f"threads: must be from 1 to {_MOST_THREADS}, not {threads}")
    return threads or granted_cores()


def granted_cores() -> int:
    """Those that it may run on, or fewer under a container's CPU limit."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores: int = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # not in a container, or its quota is "max"
        quota, period = map(int, _CONTAINER_QUOTA.read_text().split())
        return min(cores, math.ceil(quota / period))
    return cores
