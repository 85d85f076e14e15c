"""Tunes the C allocator for a process that passes large arrays all day."""

import ctypes
import platform

_TRIM_THRESHOLD, _TOP_PAD, _MMAP_THRESHOLD = -1, -2, -3  # from malloc.h


def keep_freed_memory() -> None:
    """Else glibc gives each call's buffers back to the system, and the next call faults them in again."""
    if platform.libc_ver()[0] == "glibc":
        libc = ctypes.CDLL(None)
        for option, megabytes in ((_TRIM_THRESHOLD, 32), (_TOP_PAD, 16), (_MMAP_THRESHOLD, 8)):
            libc.mallopt(option, megabytes << 20)
