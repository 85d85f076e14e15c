"""The decorators for compiled code, and its cache on disk."""

import hashlib
import inspect
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counts, which cost more than a small solve.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_PACKAGE = Path(__file__).parent.parent
# The packages whose compiled code a package's kernels may call, besides its own.
_CALLS_INTO = {"hybrid": ("hydraulics", "evolve")}


def kernel(function: Function) -> Function:
    """Compiled code that Python calls. It releases the GIL, and is cached on disk."""
    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_folder(Path(inspect.getfile(function)).parent, usual_folder))
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder is writable, so compile in every run
        return cast(Function, numba.njit(**_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual_folder


def step(function: Function) -> Function:
    """Compiled code that only kernels call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def formula(function: Function) -> Function:
    """A step so small or so hot that it is always inlined."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


@cache
def _cache_folder(package: Path, chosen_root: str) -> Path:
    """A folder named for all the code that the package's kernels may call.

    numba itself notices a change only in the kernel's own file.
    """
    digest = hashlib.sha256()
    for folder in (package, *(_PACKAGE / name for name in ("jit", *_CALLS_INTO.get(package.name, ())))):
        for path in sorted(folder.glob("*.py")):
            source = path.read_bytes()
            if folder.name == "jit" or b"comoga.jit" in source:
                digest.update(source)
    root = os.environ.get("COMOGA_CACHE_DIR") or chosen_root or platformdirs.user_cache_dir("comoga", False)
    return Path(root) / digest.hexdigest()[:16]


@contextmanager
def announcing(on_compile: Callable[[], None]) -> Iterator[None]:
    """Calls `on_compile` once, if anything inside has to be compiled rather than loaded."""

    class Listener(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, started: Any) -> None:
            if not self.announced and started.data["dispatcher"].py_func.__module__.startswith("comoga."):
                self.announced = True
                on_compile()

        def on_end(self, ended: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
