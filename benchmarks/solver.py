"""The solver, the comoga loop and the command line beside their peers, on one core. Commands get two.

Every design is solved from a cold start. The designs are an even sample of those that a search asked for: the
comoga method's beside EPANET, and elsewhere the heuristic's, since pandapipes cannot solve below a vacuum.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import psutil
from numpy.typing import NDArray

import comoga
from benchmarks.peers.pymoo_ga import run_pymoo
from benchmarks.peers.release import NO_RELEASE, run_in, unpack_release
from benchmarks.peers.solvers import Epanet, Pandapipes
from benchmarks.problems.instances import ABSENT, INSTANCES, instance
from comoga.hydraulics.evaluator import Solver
from comoga.hydraulics.scores import Scores
from comoga.network.network import network_of
from comoga.search.options import parse_options
from comoga.search.search import Search
from comoga.search.stop import Stop

Row = tuple[str, str, str, bool]

_ROUNDS = 5
_COMOGA = [sys.executable, "-c", "from comoga.cli.main import main; main()"]
_ROOT = Path(__file__).parents[1]
_ESTATE = str(_ROOT / "examples" / "estate-25.json")
_PRINT_RATE = """
import sys, timeit, numpy, comoga
evaluator, designs = comoga.Evaluator(comoga.load(sys.argv[1])), numpy.load(sys.argv[2])
print(len(designs) / min(timeit.repeat(lambda: evaluator.evaluate(designs), number=1, repeat=15)))
"""


class _Recorder(Solver):
    seen: list[NDArray[np.uint8]]

    def evaluate(self, designs: Any) -> Scores:
        self.seen.append(designs.copy())
        return super().evaluate(designs)


def designs_met(name: str, method: str, count: int) -> tuple[Solver, NDArray[np.uint8]]:
    search = Search(comoga.load(instance(name)), parse_options(method, max_evaluations=5 * count))
    recorder, checkpoint = _Recorder(search.network), search.start()
    recorder.seen = []
    while checkpoint.stopped_by is None:
        advanced = {0: search.advance(checkpoint.islands[0], recorder, Stop())}
        checkpoint = search.close_epoch(checkpoint, advanced, 0.0)
    seen = np.concatenate(recorder.seen)
    return Solver(search.network), seen[np.linspace(0, len(seen) - 1, count).astype(int)]


def seconds_of(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def our_rate(solver: Solver, designs: NDArray[np.uint8]) -> float:
    return len(designs) / median(seconds_of(lambda: solver.evaluate(designs)) for _ in range(_ROUNDS))


def peer_rate(peer: Epanet | Pandapipes, solver: Solver, designs: NDArray[np.uint8]) -> float:
    """Its solver alone, not counting the calls that set diameters, nor its first solution."""
    seconds = []
    for design in (designs[0], *designs):
        peer.lay(solver.network.genome.sizes(design))
        seconds.append(seconds_of(peer.solve))
    return len(designs) / sum(seconds[1:])


def ratio_row(measure: str, ours: float, theirs: float, target: float) -> Row:
    figure = f"{ours / theirs:,.2f}× ({ours:,.0f} against {theirs:,.0f})"
    return measure, figure, f"{target:g}×", ours / theirs >= target


def typical(rounds: list[tuple[float, float]]) -> tuple[float, float]:
    """The two rates of the round with the median ratio: a machine's pace drifts between rounds."""
    return sorted(rounds, key=lambda rates: rates[0] / rates[1])[len(rounds) // 2]


def rates_in_turn(
    peer: Epanet | Pandapipes, solver: Solver, designs: NDArray[np.uint8], step: int
) -> tuple[float, float]:
    rounds = [
        (our_rate(solver, designs), peer_rate(peer, solver, designs[start::step])) for start in range(_ROUNDS)
    ]
    return typical(rounds)


def beside_solvers() -> Iterator[Row]:
    for name, target in {"hanoi": 40, "balerma": 50, "modena": 25}.items():
        rates = rates_in_turn(Epanet(instance(name)), *designs_met(name, "comoga", 4096), step=_ROUNDS)
        yield ratio_row(f"Designs a second over EPANET's solver, {name}", *rates, target)
    for name in ("town-1000", "schutterwald"):
        rates = rates_in_turn(Pandapipes(instance(name)), *designs_met(name, "heuristic", 1024), step=128)
        yield ratio_row(f"Designs a second over pandapipes, {name}", *rates, 500)


def without_regulators(document: dict[str, Any]) -> dict[str, Any]:
    """The same pipes, with each outlet a source, and each inlet taking an equal share of the demand."""
    regulators = document["regulators"]
    share = sum(node.get("demand", 0) for node in document["nodes"]) / len(regulators)
    changes = {regulator["from"]: {"demand": share} for regulator in regulators} | {
        regulator["to"]: {"demand": None, "pressure": regulator["outlet_pressure"], "backflow": True}
        for regulator in regulators
    }
    nodes = [node | changes.get(node["id"], {}) for node in document["nodes"]]
    return document | {"regulators": [], "nodes": nodes}


def tiers() -> Iterator[Row]:
    for name in ("two-tier", "two-tier-town"):
        solver, designs = designs_met(name, "heuristic", 1024)
        plain = Solver(network_of(comoga.load(without_regulators(instance(name)))))
        rounds = [(our_rate(solver, designs), our_rate(plain, designs)) for _ in range(_ROUNDS)]
        yield ratio_row(
            f"Designs a second over the same pipes without regulators, {name}", *typical(rounds), 0.5
        )


def beside_release() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        release, saved = Path(folder), Path(folder) / "designs.npy"
        if not unpack_release(release):
            print(f"Skipped beside_release: {NO_RELEASE}", file=sys.stderr)
            return
        for name in ("estate-25", "district-200", "town-1000"):
            np.save(saved, designs_met(name, "heuristic", 2048)[1])
            arguments = ("-c", _PRINT_RATE, INSTANCES / f"{name}.json", saved)
            rounds = [
                (float(run_in(_ROOT, *arguments)), float(run_in(release, *arguments))) for _ in range(3)
            ]
            yield ratio_row(f"Designs a second over the release, {name}", *typical(rounds), 0.95)


def pymoo_rate(name: str, evaluations: int) -> float:
    document = instance(name)
    run_pymoo(document, ("n_eval", 100))  # its imports are not timed
    return evaluations / seconds_of(lambda: run_pymoo(document, ("n_eval", evaluations)))


def whole_loop() -> Iterator[Row]:
    problem, endless = comoga.load(instance("hanoi")), {"stall_evaluations": 1e9}
    runs = [
        comoga.size(problem, "comoga", seed=seed, max_evaluations=200_000, parameters=endless, threads=1)
        for seed in range(_ROUNDS)
    ]
    ours = median(run.evaluations / run.seconds for run in runs)
    yield ratio_row(
        "Evaluations a second of comoga over pymoo with EPANET, hanoi", ours, pymoo_rate("hanoi", 10_000), 50
    )


def scaling() -> Iterator[Row]:
    town, city = (our_rate(*designs_met(name, "heuristic", 512)) for name in ("town-1000", "city-10000"))
    figure = f"{town / city:.1f}× ({1e6 / city:,.0f} µs against {1e6 / town:,.0f})"
    yield "Time a design, city-10000 over town-1000", figure, "at most 20×", town / city <= 20


def run(*arguments: str, **environment: str) -> None:
    subprocess.run([*_COMOGA, *arguments], check=True, capture_output=True, env=os.environ | environment)


def commands() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        first = seconds_of(lambda: run("size", _ESTATE, "--max-evaluations", "1", COMOGA_CACHE_DIR=cache))
    run("size", _ESTATE)
    for measure, arguments, target in (
        ("`comoga --help`", ["--help"], 0.3),
        ("A warm `comoga size` of estate-25", ["size", _ESTATE], 2),
        ("The same with `--method comoga`", ["size", _ESTATE, "--method", "comoga"], 2),
    ):
        seconds = median(seconds_of(lambda given=arguments: run(*given)) for _ in range(_ROUNDS))
        yield measure, f"{seconds:.2f} s", f"{target:g} s", seconds <= target
    yield "The first run, which compiles", f"{first:.1f} s", "20 s", first <= 20


def heuristic_on_city() -> Iterator[Row]:
    arguments = [
        "size",
        str(INSTANCES / "city-10000.json"),
        "--method",
        "heuristic",
        "--threads",
        "1",
        "--json",
    ]
    with tempfile.TemporaryFile() as output:
        began, peak = time.perf_counter(), 0
        process = psutil.Popen([*_COMOGA, *arguments], stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
        seconds = time.perf_counter() - began
        output.seek(0)
        feasible = json.load(output)["feasible"]
    figure = f"{'feasible' if feasible else 'infeasible'}, {seconds:.0f} s, {peak / 2**20:.0f} MiB"
    is_met = feasible and seconds <= 120 and peak <= 2**30
    yield "`--method heuristic` on city-10000", figure, "feasible, 120 s, 1 GiB", is_met


PARTS = {
    part.__name__: part
    for part in (beside_solvers, tiers, beside_release, whole_loop, scaling, heuristic_on_city, commands)
}


def main() -> None:
    """Arguments name the parts to run; by default, all."""
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"{', '.join(unknown)}: the parts are {', '.join(PARTS)}")
    process = psutil.Process()
    cores = process.cpu_affinity() if hasattr(process, "cpu_affinity") else []
    warnings.simplefilter("ignore")  # EPANET's, of negative pressures
    print("| Measure | Figure | Target | Met |\n| --- | --- | --- | --- |")
    for name in sys.argv[1:] or PARTS:
        if name != "commands" and not INSTANCES.is_dir():
            print(f"Skipped {name}: {ABSENT}", file=sys.stderr)
            continue
        if cores:
            process.cpu_affinity(cores[-2:] if name == "commands" else cores[-1:])
        for *cells, is_met in PARTS[name]():
            print(f"| {' | '.join(cells)} | {'yes' if is_met else 'no'} |", flush=True)


if __name__ == "__main__":
    main()
