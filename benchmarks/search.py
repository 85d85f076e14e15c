"""The default search against the best known costs, on all cores, with every design put to the referee.

A cost only falls, so each seed but the first stops once it has met its target. With --full, none does.
"""

import argparse
import sys
import time
from statistics import median
from typing import NamedTuple

import psutil

import comoga
from benchmarks.instances import ABSENT, INSTANCES, instance, load_referee


class Target(NamedTuple):
    seconds: float
    cost: float
    seeds: int
    hits: int
    """A median meets a target when more than half the seeds do."""


TARGETS = {
    "estate-25": Target(2, 230_743.9, 30, 29),
    "two-loop": Target(5, 419_000, 10, 9),
    "hanoi": Target(5, 6_081_128, 10, 9),
    "new-york": Target(5, 38_643_523, 10, 9),
    "el-mahdy-21": Target(5, 284_584_300, 10, 9),
    "district-200": Target(30, 1_253_195, 5, 3),
    "schutterwald": Target(30, 372_270, 5, 3),
    "town-1000": Target(60, 5_680_878, 5, 3),
    "modena": Target(60, 2_527_322, 5, 3),
    "balerma": Target(60, 1_923_376, 5, 3),
    "city-10000": Target(120, 51_500_000, 1, 1),
}


class Run(NamedTuple):
    result: comoga.Result
    seconds: float
    """By the caller's clock, set-up and the last check included."""
    first_feasible: float
    """When the caller was first told of a feasible design."""
    memory: int
    """The most that the process held between epochs."""


def run(problem: comoga.Problem, target: Target, seed: int, in_full: bool) -> Run:
    costs, memory, feasible_at, began = [float("inf")], [0], [], time.perf_counter()

    def note(progress: comoga.Progress) -> None:
        if progress.best_cost is not None:
            costs.append(progress.best_cost)
            feasible_at.append(time.perf_counter() - began)
        memory.append(psutil.Process().memory_info().rss)

    def is_met() -> bool:
        return not in_full and costs[-1] <= target.cost

    result = comoga.size(problem, seed=seed, time_limit=target.seconds, on_progress=note, cancelled=is_met)
    seconds = time.perf_counter() - began
    return Run(result, seconds, min(feasible_at, default=seconds), max(memory))


def row(name: str, in_full: bool) -> list[str]:
    target, document, referee = TARGETS[name], instance(name), load_referee()
    problem = comoga.load(document)
    runs = [run(problem, target, seed, in_full or seed == 0) for seed in range(target.seeds)]
    results = [one.result for one in runs]
    for result in results:
        if objections := referee.objections(document, result.to_dict()) or not result.feasible:
            sys.exit(f"{name}, seed {result.seed}: {objections}")
    met = [
        next(e.seconds for e in r.history if e.cost <= target.cost) for r in results if r.cost <= target.cost
    ]
    whole = results if in_full else results[:1]
    cost = median(result.cost for result in whole)
    return [
        name,
        f"{target.seconds:g} s",
        f"{target.cost:,.1f}".removesuffix(".0"),
        f"{len(met)} of {target.seeds} ({target.hits} needed)",
        f"{median(met):.2f} s" if met else "",
        f"{cost:,.1f} ({cost / target.cost - 1:+z.2%})",
        f"{results[0].saving:.1%}" if results[0].saving else "",
        f"{max(one.first_feasible for one in runs):.2f} s",
        f"{max(one.seconds for one in runs) - target.seconds:.2f} s",
        f"{max(one.memory for one in runs) / 2**20:.0f} MiB",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", help=f"by default: {' '.join(TARGETS)}")
    parser.add_argument("--full", action="store_true")
    arguments = parser.parse_args()
    if not INSTANCES.is_dir():
        sys.exit(f"Skipped: {ABSENT}")
    comoga.size(comoga.load(instance("hanoi")), time_limit=0.1)  # compiling and loading are not timed
    headings = ["Problem", "Limit", "Target", "Seeds that met it", "Median time to it", "Cost at the limit"]
    headings += ["Under the heuristic", "First feasible", "Overrun", "Memory"]
    print(f"| {' | '.join(headings)} |\n{'| --- ' * len(headings)}|")
    for name in arguments.problems or TARGETS:
        print(f"| {' | '.join(row(name, arguments.full))} |", flush=True)


if __name__ == "__main__":
    main()
