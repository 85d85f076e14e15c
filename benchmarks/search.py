"""The default search against the best known costs, on all cores, with every design put to the referee.

A cost only falls, so a seed stops once it has met its target. With --full, none does.
`families` runs generated networks of each hard kind, and `scale` a move's time from 10,000 to 100,000 pipes.
Without arguments it runs `targets` and `scale`, in about 15 minutes at most. `families` takes 3 more.
"""

import argparse
import sys
import time
from collections.abc import Iterable
from statistics import median
from typing import NamedTuple
from unittest.mock import patch

import psutil

import comoga
from benchmarks.problems.instances import ABSENT, INSTANCES, instance, load_referee
from benchmarks.problems.networks import KINDS
from comoga.search.hybrid.annealing import Annealing


class Target(NamedTuple):
    seconds: float
    cost: float
    """The best known."""
    within: float = 0.0
    seeds: int = 5


TARGETS = {
    "estate-25": Target(2, 230_743.9, seeds=30),
    "two-loop": Target(5, 419_000, seeds=10),
    "hanoi": Target(5, 6_081_128, seeds=10),
    "new-york": Target(5, 38_643_523, seeds=10),
    "el-mahdy-21": Target(5, 284_584_300, seeds=10),
    "district-200": Target(10, 1_248_746, 0.0005),
    "schutterwald": Target(30, 372_270, seeds=3),
    "town-1000": Target(20, 5_642_738, 0.0005),
    "modena": Target(20, 2_505_829, 0.0005),
    "balerma": Target(60, 1_920_500, seeds=2),
    "city-10000": Target(40, 50_865_714, 0.0005, seeds=3),
    "reinforce-262": Target(15, 760_937, 0.005),
    "reinforce-1280": Target(30, 2_165_314, 0.005),
    "two-tier": Target(60, 1_625_379),
    "two-tier-town": Target(60, 6_948_932),
    "siting": Target(60, 1_623_380),
}
# Kind, pipes and seconds.
FAMILIES = [
    ("reinforcement", 300, 5),
    ("load-cases", 300, 5),
    ("layout", 200, 5),
    ("siting", 200, 5),
    ("groups", 4000, 15),
]


class Run(NamedTuple):
    result: comoga.Result
    seconds: float
    """By the caller's clock, set-up and the last check included."""
    first_feasible: float
    """When the caller was first told of a feasible design."""
    memory: int
    """The most that the process held between epochs."""


def run(problem: comoga.Problem, seconds: float, seed: int, enough: float = 0.0) -> Run:
    """It stops early at a cost of `enough`."""
    costs, memory, feasible_at, began = [float("inf")], [0], [], time.perf_counter()

    def note(progress: comoga.Progress) -> None:
        if progress.best_cost is not None:
            costs.append(progress.best_cost)
            feasible_at.append(time.perf_counter() - began)
        memory.append(psutil.Process().memory_info().rss)

    result = comoga.size(
        problem, seed=seed, time_limit=seconds, on_progress=note, cancelled=lambda: costs[-1] <= enough
    )
    taken = time.perf_counter() - began
    return Run(result, taken, min(feasible_at, default=taken), max(memory))


def target_row(name: str, in_full: bool, seeds: int | None) -> list[str]:
    target, document, referee = TARGETS[name], instance(name), load_referee()
    problem, enough = comoga.load(document), target.cost * (1 + target.within)
    runs = [
        run(problem, target.seconds, seed, 0 if in_full else enough) for seed in range(seeds or target.seeds)
    ]
    results = [one.result for one in runs]
    for result in results:
        if objections := referee.objections(document, result.to_dict()) or not result.feasible:
            sys.exit(f"{name}, seed {result.seed}: {objections}")
    met = [next(e.seconds for e in r.history if e.cost <= enough) for r in results if r.cost <= enough]
    costs = [result.cost for result in results]
    return [
        name,
        f"{target.seconds:g} s",
        f"{target.cost:,.0f}" + (f" + {100 * target.within:g}%" if target.within else ""),
        f"{len(met)} of {len(runs)}",
        f"{median(met):.2f} s" if met else "",
        *(f"{cost / target.cost - 1:+z.2%}" for cost in (min(costs), median(costs), max(costs))),
        f"{max(one.first_feasible for one in runs):.2f} s",
        f"{max(0, max(one.seconds for one in runs) - target.seconds):.2f} s",
        f"{max(one.memory for one in runs) / 2**20:.0f} MiB",
    ]


def family_row(kind: str, pipes: int, seconds: float, seeds: int) -> list[str]:
    problem = comoga.load(KINDS[kind](pipes, 0))
    results = [run(problem, seconds, seed).result for seed in range(seeds)]
    costs = [result.cost for result in results if result.feasible] or [float("nan")]
    spread = (f"{cost / min(costs) - 1:+.2%}" for cost in (median(costs), max(costs)))
    feasible = sum(result.feasible for result in results)
    return [f"{kind}-{pipes}", f"{seconds:g} s", f"{feasible} of {seeds}", f"{min(costs):,.0f}", *spread]


def scale_row(pipes: int, seconds: float) -> list[str]:
    problem, usual, times = comoga.load(KINDS["grid"](pipes, 0)), Annealing.run_round, []

    def timed(annealing: Annealing) -> None:
        began = time.thread_time()
        usual(annealing)
        times.append(time.thread_time() - began)

    with patch.object(Annealing, "run_round", timed):
        one = run(problem, seconds, 0)
    return [
        f"{pipes:,}",
        f"{seconds:g} s",
        f"{one.first_feasible:.1f} s" if one.result.feasible else "never",
        f"{1000 * median(times):.1f} ms" if times else "",
        f"{one.seconds - seconds:.1f} s",
        f"{one.memory / 2**20:.0f} MiB",
    ]


def show(headings: str, rows: Iterable[list[str]]) -> None:
    print(f"| {headings.replace(', ', ' | ')} |\n{'| --- ' * len(headings.split(', '))}|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", help=f"of: targets families scale {' '.join(TARGETS)}")
    parser.add_argument("--full", action="store_true")
    parser.add_argument("--seeds", type=int)
    arguments = parser.parse_args()
    asked = arguments.problems or ["targets", "scale"]
    if unknown := set(asked) - {*TARGETS, "targets", "families", "scale"}:
        parser.error(f"no such problem: {', '.join(sorted(unknown))}")
    names = [name for name in TARGETS if name in asked or "targets" in asked]
    comoga.size(comoga.load(KINDS["tiers"](30, 0)), time_limit=0.1)  # compiling and loading are not timed
    if names and not INSTANCES.is_dir():
        print(f"Skipped: {ABSENT}")
    elif names:
        headings = (
            "Problem, Limit, Target, Seeds that met it, Median time to it, Best seed, Median seed, Worst seed"
        )
        rows = (target_row(name, arguments.full, arguments.seeds) for name in names)
        show(f"{headings}, First feasible, Overrun, Memory", rows)
    if "families" in asked:
        rows = (family_row(*family, arguments.seeds or 5) for family in FAMILIES)
        show("Network, Limit, Feasible, Best cost, Median seed, Worst seed", rows)
    if "scale" in asked:
        rows = (scale_row(pipes, seconds) for pipes, seconds in ((10_000, 10), (100_000, 60)))
        show("Pipes, Limit, First feasible, Median move, Overrun, Memory", rows)


if __name__ == "__main__":
    main()
