"""Runs a search on this machine's threads."""

import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor

from comoga.cores import thread_count
from comoga.hydraulics.evaluator import Solver
from comoga.network.network import require_problem
from comoga.network.problem import Problem
from comoga.results.result import Result
from comoga.search.checkpoint import Progress
from comoga.search.options import parse_options, start_sizes
from comoga.search.precompiling import precompile
from comoga.search.staged.driver import search_for
from comoga.search.stop import Stop


def size(
    problem: Problem,
    method: str | None = None,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    parameters: Mapping[str, float] | None = None,
    gap: float | None = None,
    start: Mapping[str, str | None] | Result | None = None,
    change_cost: float = 0.0,
    alternatives: int = 0,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Result:
    """Finds the cheapest design that meets every limit or, failing that, the one that comes nearest.

    `method` is hybrid (the default), comoga, penalty or heuristic. `on_progress` is called after each epoch.
    With `gap`, such as 0.02, it ends once the cost is proven to be within that share of the least possible.
    With `start`, it searches from that design, and each pipe that differs from it counts `change_cost` more.
    `alternatives` asks for so many other feasible designs.
    Once `cancelled()` is true, which any thread may ask, the search ends with its best design so far.
    """
    require_problem(problem)
    sizes = start.sizes if isinstance(start, Result) else start
    options = parse_options(
        method,
        seed,
        time_limit,
        max_evaluations,
        parameters,
        gap=gap,
        start=None if sizes is None else start_sizes(problem, sizes),
        change_cost=change_cost,
        alternatives=alternatives,
    )
    threads = thread_count(threads)
    precompile(options.method, problem)
    search = search_for(problem, options)
    solver, checkpoint = Solver(search.network), search.start()
    abandoned = threading.Event()

    def is_cancelled() -> bool:
        return abandoned.is_set() or (cancelled is not None and cancelled())

    with ThreadPoolExecutor(threads, "comoga-island") as pool:
        try:
            began = time.monotonic()
            while checkpoint.stopped_by is None:
                stop = Stop(time_limit and time_limit - (time.monotonic() - began), is_cancelled)
                shared = solver.with_threads(max(1, threads // len(checkpoint.due)))
                futures = {
                    n: pool.submit(search.advance, checkpoint.islands[n], shared, stop)
                    for n in checkpoint.due
                }
                advanced = {number: future.result() for number, future in futures.items()}
                seconds = time.monotonic() - began - checkpoint.seconds
                checkpoint = search.close_epoch(checkpoint, advanced, seconds, is_cancelled())
                if on_progress:
                    on_progress(checkpoint.progress)
        finally:
            abandoned.set()
    return search.result(checkpoint, solver)
