"""The paper's study, repeated on ten generated networks of its shape with 30 seeds each.

Prints the tables of docs/explanation/paper-study.md and draws its plots. Nothing in it depends on a clock.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import comoga
from benchmarks.paper_runs import Runs, runs_of, solvers_of
from comoga.evolve.settings import ComogaSettings
from comoga.hydraulics.evaluator import Solver
from comoga.search.parameters import PenaltySettings

_NETWORKS, _SEEDS = range(10), 30
_RANDOM_DESIGNS = 1_000_000
_PLOTS = Path(__file__).parents[1] / "docs" / "images"
_PENALTY, _COMOGA = PenaltySettings(), ComogaSettings()
_SWEEPS = {
    ("penalty", "alpha"): [_PENALTY.alpha * factor for factor in (0.01, 0.1, 0.3, 1, 10, 100)],
    ("penalty", "beta"): [_PENALTY.beta * factor for factor in (0.01, 0.1, 1, 10, 100)],
    ("comoga", "tau"): [0.01, 0.03, _COMOGA.tau, 0.3, 0.5, 0.9],
    ("comoga", "epsilon"): [0.001, 0.01, 0.03, _COMOGA.epsilon, 0.3, 0.9],
}
_COLOURS = {"heuristic": "#555555", "penalty": "#d55e00", "comoga": "#0072b2"}


@dataclass(frozen=True)
class Study:
    feasible_at_random: list[int]
    methods: dict[str, Runs]
    """The genetic algorithms with the paper's brood of 1."""
    sweeps: dict[tuple[str, str], dict[float, Runs]]

    @property
    def best(self) -> NDArray[np.float64]:
        """For each network, as a column, the least cost of any run."""
        every = [*self.methods.values(), *(runs for sweep in self.sweeps.values() for runs in sweep.values())]
        return np.min([runs.costs.min(axis=1, keepdims=True) for runs in every], axis=0)

    def excess(self, runs: Runs) -> NDArray[np.float64]:
        """Per cent over the best."""
        return np.round(100 * (runs.costs / self.best - 1), 7)


def run_study() -> Study:
    solvers = solvers_of(_NETWORKS)
    results = [comoga.size(solver.network.problem, "heuristic") for solver in solvers]
    heuristic = Runs(
        np.array([[result.cost if result.feasible else np.inf] for result in results]),
        np.array([[result.evaluations] for result in results]),
    )
    genetic = {method: runs_of(solvers, method, _SEEDS, {"brood": 1}) for method in ("penalty", "comoga")}
    sweeps = {
        (method, name): {value: runs_of(solvers, method, _SEEDS, {name: value}) for value in values}
        for (method, name), values in _SWEEPS.items()
    }
    return Study([_feasible_at_random(s) for s in solvers], {"heuristic": heuristic, **genetic}, sweeps)


def _feasible_at_random(solver: Solver) -> int:
    counts = solver.network.genome.cardinalities
    designs = np.random.default_rng(0).integers(0, counts, (_RANDOM_DESIGNS, len(counts)), np.uint8)
    return int(solver.evaluate(designs).feasible.sum())


def _print_table(headings: list[str], rows: Iterable[list[object]]) -> None:
    for row in (headings, ["---"] * len(headings), *rows):
        print(f"| {' | '.join(map(str, row))} |")
    print()


def _quality(study: Study, runs: Runs) -> list[object]:
    excess = study.excess(runs)
    found = excess[np.isfinite(excess)]
    over = [f"{np.median(found):.2f}%", f"{found.mean():.2f}%"] if len(found) else ["", ""]
    return [
        f"{len(found) / excess.size:.0%}",
        *over,
        f"{(excess == 0).mean():.0%}",
        f"{runs.evaluations.mean():,.0f}",
    ]


def print_tables(study: Study) -> None:
    heuristic = study.methods["heuristic"].costs
    genetic = [study.methods[method] for method in ("penalty", "comoga")]
    saving = 1 - study.best / heuristic
    _print_table(
        [
            "Network",
            "Feasible of a million",
            "Best cost",
            "Under the heuristic",
            "Penalty finds it",
            "COMOGA finds it",
        ],
        (
            [n, study.feasible_at_random[n], f"{study.best[n, 0]:,.0f}", f"{saving[n, 0]:.1%}"]
            + [f"{(study.excess(runs)[n] == 0).sum()} of {_SEEDS}" for runs in genetic]
            for n in _NETWORKS
        ),
    )
    quality = ["Runs feasible", "Median over best", "Mean over best", "Finds the best", "Evaluations"]
    _print_table(
        ["Method", *quality, "Mean saving over the heuristic"],
        (
            [
                method,
                *_quality(study, runs),
                f"{(1 - runs.costs / heuristic)[np.isfinite(runs.costs)].mean():.1%}",
            ]
            for method, runs in study.methods.items()
        ),
    )
    _print_table(
        ["Method", "Parameter", "Value", *quality],
        (
            [method, name, f"{value:g}", *_quality(study, runs)]
            for (method, name), sweep in study.sweeps.items()
            for value, runs in sweep.items()
        ),
    )


def draw_plots(study: Study, folder: Path = _PLOTS, suffix: str = "svg") -> None:
    from matplotlib import rcParams
    from matplotlib.figure import Figure

    rcParams.update(
        {"svg.hashsalt": "", "svg.fonttype": "none", "axes.spines.top": False, "axes.spines.right": False}
    )
    costs = Figure((7, 3.6), layout="constrained")
    axes, limits = costs.subplots(), np.linspace(0, 12, 241)
    for method, runs in study.methods.items():
        within = 100 * (study.excess(runs).ravel() <= limits[:, None]).mean(axis=1)
        axes.step(limits, within, where="post", label=method, color=_COLOURS[method])
    axes.set(
        xlabel="Cost over the best found (%)", ylabel="Runs within that cost (%)", ylim=(0, 102), xlim=(0, 12)
    )
    axes.legend(frameon=False, loc="lower right")

    sensitivity = Figure((9, 3), layout="constrained")
    panels = sensitivity.subplots(1, len(study.sweeps), sharey=True)
    for axes, ((method, name), sweep) in zip(panels, study.sweeps.items(), strict=True):
        for label, limit, style in (("feasible", 1e9, ":"), ("within 1% of the best", 1, "o-")):
            shares = [100 * (study.excess(runs) <= limit).mean() for runs in sweep.values()]
            axes.semilogx(list(sweep), shares, style, label=label, color=_COLOURS[method])
        axes.set(title=method, xlabel=name, ylim=(-3, 103))
    panels[0].set_ylabel("Runs (%)")
    panels[1].legend(frameon=False, loc="lower center", fontsize="small")

    folder.mkdir(parents=True, exist_ok=True)
    for name, figure in {"paper-costs": costs, "paper-sensitivity": sensitivity}.items():
        figure.savefig(folder / f"{name}.{suffix}", metadata={"Date": None})


if __name__ == "__main__":
    outcome = run_study()
    print_tables(outcome)
    draw_plots(outcome)
