"""What the questions about one design share: checking what was asked, and working through it in batches."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from math import isfinite
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from comoga.cores import thread_count
from comoga.errors import Fault, InputError, quoted
from comoga.hydraulics.losses import batches
from comoga.network.network import Network, network_of
from comoga.network.problem import Problem
from comoga.results.result import Result
from comoga.studies.connection import node_faults

Sizes = Mapping[str, str | None]
OnProgress = Callable[[int, int], None]
_Found = TypeVar("_Found")

_LARGEST_FACTOR = 1e6


def check_question(
    problem: Problem,
    sizes: Sizes | Result | None,
    nodes: Iterable[str] | None = None,
    demand_factor: float = 1,
) -> tuple[Network, NDArray[np.uint8]]:
    """The network and the design that are asked about. Raises `InputError` for what cannot be asked."""
    network = network_of(problem)
    faults = node_faults(problem, nodes or (), "nodes")
    if not (
        isinstance(demand_factor, Real) and isfinite(demand_factor) and 0 <= demand_factor <= _LARGEST_FACTOR
    ):
        message = f"must be a number from 0 to {_LARGEST_FACTOR:,.0f}, not {quoted(demand_factor)}"
        faults.append(Fault("demand factor", message, ("demand_factor",)))
    if faults:
        raise InputError(faults)
    return network, network.genome.design(sizes.sizes if isinstance(sizes, Result) else sizes or {})


def as_it_stands(result: Result) -> dict[str, Any]:
    """The fields of a `Study` that come from checking its design."""
    violations = tuple(one for one in result.violations if one.kind not in ("upstream", "max_sizes"))
    shared = {key: getattr(result, key) for key in ("units", "sizes", "warnings", "notes", "input")}
    return {**shared, "feasible": not violations, "violations": violations}


def in_batches(
    network: Network,
    count: int,
    answer: Callable[[slice], Sequence[_Found]],
    threads: int | None,
    on_progress: OnProgress | None,
    cancelled: Callable[[], bool] | None,
) -> list[_Found]:
    """The answers for the first so many of `count` items: all, unless it was cancelled."""
    found: list[_Found] = []
    pool = ThreadPoolExecutor(thread_count(threads), "comoga-study")
    try:
        for future in [pool.submit(answer, rows) for rows in batches(network, count)]:
            if (cancelled and cancelled()) or not (answered := future.result()):
                break
            found += answered
            if on_progress:
                on_progress(len(found), count)
    finally:
        pool.shutdown(cancel_futures=True)
    return found
