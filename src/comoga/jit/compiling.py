"""The decorators for compiled code, and its cache on disk."""

import hashlib
import inspect
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counts, which cost more than a small solve.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_IMPORT = re.compile(r"^from (comoga[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compiled code that Python calls. It releases the GIL, and is cached on disk."""
    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_folder(function.__module__, usual_folder))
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


def shared(function: Function) -> Function:
    """Plain arithmetic that Python calls on arrays, and kernels on numbers or lanes."""
    return cast(Function, register_jitable(forceinline=True, error_model="numpy", _nrt=False)(function))


@cache
def _cache_folder(module: str, chosen_root: str) -> Path:
    """A folder named for all the code and constants that the module's kernels may use.

    numba itself notices a change only in the kernel's own file.
    """
    digest, modules = hashlib.sha256(), [module]
    for name in modules:
        source, imported = _source_of(name)
        digest.update(source)
        modules += (other for other in imported if other not in modules)
    root = os.environ.get("COMOGA_CACHE_DIR") or chosen_root or platformdirs.user_cache_dir("comoga", False)
    return Path(root) / digest.hexdigest()[:16]


@cache
def _source_of(module: str) -> tuple[bytes, list[str]]:
    """A module's text and, if it holds compiled code, the modules of comoga that it imports."""
    source = Path(inspect.getfile(sys.modules[module])).read_bytes()
    names = []
    for origin, imported in _IMPORT.findall(source.decode()) if b"comoga.jit" in source else ():
        # A name counts only if it is a module that this one holds, whatever else has been imported so far.
        held = vars(sys.modules[module]).values()
        modules = {value.__name__ for value in held if inspect.ismodule(value)}
        names += [origin, *sorted(modules & {f"{origin}.{name}" for name in re.findall(r"\w+", imported)})]
    return source, [name for name in names if name in sys.modules]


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
