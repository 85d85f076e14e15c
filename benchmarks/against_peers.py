"""Cost over time for every method and for pymoo's GA on EPANET, and what each part of hybrid contributes.

Each run has one core, and as many run at once as there are cores. The plot goes to build/.
"""

import argparse
import sys
import warnings
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

import comoga
from benchmarks.peers.pymoo_ga import run_pymoo
from benchmarks.problems.instances import ABSENT, INSTANCES, instance
from benchmarks.problems.networks import KINDS

History = list[tuple[float, float]]

PUBLISHED = {"hanoi": 6_081_128, "modena": 2_539_438, "balerma": 1_920_500}
METHODS = ("hybrid", "comoga", "penalty", "heuristic", "pymoo")
RACE_SECONDS, SEEDS = 10, 3

# Seconds for each, and how many seeds: a small network's runs are short, and their luck is greater.
TRIALS = {
    "el-mahdy-21": (1, 20),
    "district-200": (10, 6),
    "schutterwald": (20, 6),
    "modena": (15, 6),
    "balerma": (15, 6),
    "reinforcement": (2, SEEDS),
    "load-cases": (10, 6),
}
VARIANTS = {
    "Everything": {},
    "No rerouting": {"reroute": 0},
    "No corridors": {"corridor": 0},
    "No retuning": {"retune": 0},
    "No grafting": {"graft": 0},
    "No COMOGA population": {"breed": 0},
    "No annealing": {"heat": 0},
}
_GENERATED_PIPES, _GENERATOR_SEED = 200, 11
_PLOT = Path(__file__).parents[1] / "build" / "against-peers.svg"


def history_of(name: str, method: str, seconds: float, seed: int, parameters: dict[str, float]) -> History:
    document = KINDS[name](_GENERATED_PIPES, _GENERATOR_SEED) if name in KINDS else instance(name)
    if method == "pymoo":
        with warnings.catch_warnings(action="ignore"):  # EPANET's, of negative pressures
            return run_pymoo(document, ("time", seconds), seed)
    options: dict[str, Any] = {"seed": seed, "time_limit": seconds, "parameters": parameters, "threads": 1}
    return [
        (entry.seconds, entry.cost) for entry in comoga.size(comoga.load(document), method, **options).history
    ]


def median_cost(histories: list[History], seconds: float) -> float:
    """Infinite until most of the runs have a feasible design."""
    return float(np.median([min((c for s, c in h if s <= seconds), default=np.inf) for h in histories]))


def print_table(headings: list[str], rows: list[list[str]]) -> None:
    for cells in (headings, ["---"] * len(headings), *rows):
        print(f"| {' | '.join(cells)} |")
    print(flush=True)


def race(pool: Executor) -> None:
    # The paper's methods get the whole time too, which their own stopping rule would not use.
    endless = {method: {"stall_evaluations": 1e12} for method in ("comoga", "penalty")}
    pending = {
        (name, method): [
            pool.submit(history_of, name, method, RACE_SECONDS, seed, endless.get(method, {}))
            for seed in range(SEEDS)
        ]
        for name in PUBLISHED
        for method in METHODS
    }
    runs = {key: [future.result() for future in futures] for key, futures in pending.items()}

    def cell(name: str, method: str) -> str:
        cost = median_cost(runs[name, method], np.inf)
        return f"{cost:,.0f} ({cost / PUBLISHED[name] - 1:+z.2%})" if cost < np.inf else "none feasible"

    rows = [[method, *(cell(name, method) for name in PUBLISHED)] for method in METHODS]
    print_table(
        ["Method", *PUBLISHED], [["Best published", *(f"{cost:,}" for cost in PUBLISHED.values())], *rows]
    )
    plot(runs)


def plot(runs: dict[tuple[str, str], list[History]]) -> None:
    import matplotlib as mpl
    from matplotlib.figure import Figure

    figure, times = Figure(figsize=(10, 3.6), layout="constrained"), np.geomspace(0.003, RACE_SECONDS, 120)
    for axes, (name, record) in zip(figure.subplots(1, len(PUBLISHED)), PUBLISHED.items(), strict=True):
        for method, colour in zip(
            METHODS, ("#0072b2", "#009e73", "#e69f00", "#777777", "#cc79a7"), strict=True
        ):
            excess = [100 * (median_cost(runs[name, method], seconds) / record - 1) for seconds in times]
            axes.plot(times, excess, color=colour, label=method, drawstyle="steps-post")
        axes.axhline(0, color="black", linewidth=0.8, linestyle="--", label="best published")
        axes.set(title=name, xscale="log", xlabel="seconds on one core", ylabel="% above the best published")
        axes.set_yscale("symlog", linthresh=1)
        axes.set_ylim(-1.5, 300)
        axes.yaxis.set_major_formatter("{x:g}")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)
    with mpl.rc_context({"svg.hashsalt": "comoga", "svg.fonttype": "none"}):
        _PLOT.parent.mkdir(exist_ok=True)
        figure.savefig(_PLOT, metadata={"Date": None, "Creator": None})


def ablation(pool: Executor) -> None:
    """With two islands, so that a run of seconds gets as far as one of the default's with eight."""
    pending = {
        (name, variant): [
            pool.submit(history_of, name, "hybrid", seconds, seed, {"islands": 2, **parameters})
            for seed in range(seeds)
        ]
        for name, (seconds, seeds) in TRIALS.items()
        for variant, parameters in VARIANTS.items()
    }
    costs = {key: [future.result()[-1][1] for future in futures] for key, futures in pending.items()}
    best = {name: min(min(costs[name, variant]) for variant in VARIANTS) for name in TRIALS}
    rows = [
        [variant, *(f"{fmean(costs[name, variant]) / best[name] - 1:.2%}" for name in TRIALS)]
        for variant in VARIANTS
    ]
    print_table(["Mean cost above the best of any run", *TRIALS], rows)


def main() -> None:
    parts = {"race": race, "ablation": ablation}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    if not INSTANCES.is_dir():
        sys.exit(f"Skipped: {ABSENT}")
    with ProcessPoolExecutor() as pool:
        for name in [only] if only else parts:
            parts[name](pool)


if __name__ == "__main__":
    main()
