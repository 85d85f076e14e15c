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
    from comoga.platform.rpc.client import Client
    from comoga.platform.rpc.job import Job
    from comoga.report.studies.saving import save
    from comoga.results.check import check
    from comoga.results.result import Result
    from comoga.search.checkpoint import Progress
    from comoga.search.local import size
    from comoga.studies.capacity import capacity
    from comoga.studies.outages import outages
    from comoga.studies.sweep import sweep

# Imported on first use, so that the command line starts at once.
_EXPORTS = {
    "Client": "platform.rpc.client",
    "ComogaError": "errors",
    "Evaluator": "hydraulics.evaluator",
    "InputError": "errors",
    "Job": "platform.rpc.job",
    "Minimum": "evolve.minimize",
    "Problem": "network.problem",
    "Progress": "search.checkpoint",
    "Result": "results.result",
    "Scores": "hydraulics.scores",
    "ServiceError": "errors",
    "capacity": "studies.capacity",
    "check": "results.check",
    "load": "formats.reading",
    "minimize": "evolve.minimize",
    "outages": "studies.outages",
    "save": "report.studies.saving",
    "size": "search.local",
    "sweep": "studies.sweep",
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
    "capacity",
    "check",
    "load",
    "minimize",
    "outages",
    "save",
    "size",
    "sweep",
]


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module 'comoga' has no attribute {name!r}")
    return getattr(import_module(f"comoga.{_EXPORTS[name]}"), name)


def __dir__() -> list[str]:
    return __all__
