"""Finds the cheapest pipe sizes for a gas network that still meet every pressure limit."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from comoga._version import __version__

if TYPE_CHECKING:
    from comoga.errors import ComogaError, InputError, ServiceError
    from comoga.evolve.minimize import Minimum, minimize
    from comoga.formats.reading import load
    from comoga.hydraulics.evaluator import Evaluator
    from comoga.hydraulics.scores import Scores
    from comoga.network.problem import Problem
    from comoga.rpc.client import Client
    from comoga.rpc.job import Job
    from comoga.sizing.check import check
    from comoga.sizing.checkpoint import Progress
    from comoga.sizing.local import size
    from comoga.sizing.result import Result

# Imported on first use, so that the command line starts at once.
_EXPORTS = {
    "Client": "rpc.client",
    "ComogaError": "errors",
    "Evaluator": "hydraulics.evaluator",
    "InputError": "errors",
    "Job": "rpc.job",
    "Minimum": "evolve.minimize",
    "Problem": "network.problem",
    "Progress": "sizing.checkpoint",
    "Result": "sizing.result",
    "Scores": "hydraulics.scores",
    "ServiceError": "errors",
    "check": "sizing.check",
    "load": "formats.reading",
    "minimize": "evolve.minimize",
    "size": "sizing.local",
}

__all__ = [
    "Client",
    "ComogaError",
    "Evaluator",
    "InputError",
    "Job",
    "Minimum",
    "Problem",
    "Progress",
    "Result",
    "Scores",
    "ServiceError",
    "__version__",
    "check",
    "load",
    "minimize",
    "size",
]


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module 'comoga' has no attribute {name!r}")
    return getattr(import_module(f"comoga.{_EXPORTS[name]}"), name)


def __dir__() -> list[str]:
    return __all__
