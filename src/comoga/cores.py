"""How many cores a process may keep busy."""

import math
import os
from contextlib import suppress
from pathlib import Path

_CONTAINER_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def granted_cores() -> int:
    """Those that it may run on, or fewer under a container's CPU limit."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores: int = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # not in a container, or its quota is "max"
        quota, period = map(int, _CONTAINER_QUOTA.read_text().split())
        return min(cores, math.ceil(quota / period))
    return cores
