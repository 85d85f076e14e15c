"""A planner's questions: every node's capacity, every outage, sizing against outages, and a connection.

python -m benchmarks.questions [--small] [studies] [secure] [connection]

`--small` leaves out the 10,000 pipes and the securing of 1,000. The ratio is to a loop over pandapipes,
timed on a sample: one solution for each outage, and a bisection to 0.5% for each node.
"""

import argparse
import resource
import time
from collections.abc import Callable
from contextlib import suppress
from random import Random
from typing import Any

import comoga
from benchmarks.peers.solvers import Pandapipes
from benchmarks.problems import networks
from benchmarks.problems.instances import INSTANCES, instance
from comoga.formats.design import as_built
from comoga.studies.connection import revised_problem

_NAMES = {200: "district-200", 1000: "town-1000", 10_000: "city-10000"}
_STUDY_TARGETS_S = {1000: 2, 10_000: 60}
_SECURE_TARGETS_S = {200: 30, 1000: 120}
_CONNECTION_TARGET_S = 5
_SAMPLE = 3


def town(pipes: int) -> dict[str, Any]:
    """The benchmark problem of that size or, without those, a generated one of the same kind."""
    return instance(_NAMES[pipes]) if INSTANCES.exists() else networks.grid(pipes, seed=1)


def timed(call: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    began = time.perf_counter()
    return call(*arguments, **keywords), time.perf_counter() - began


def quick_design(problem: comoga.Problem) -> comoga.Result:
    return comoga.size(problem, max_evaluations=3000, parameters={"prove": 0})


def studies(pipes: int) -> None:
    stated = town(pipes)
    problem = comoga.load(stated)
    design = quick_design(problem)
    capacity, capacity_s = timed(comoga.capacity, problem, design)
    outages, outages_s = timed(comoga.outages, problem, design)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    node_s, outage_s = _pandapipes_seconds(stated, design.sizes)
    for what, count, seconds, each_s in (
        ("capacities", len(capacity.capacities), capacity_s, node_s),
        ("outages", len(outages.outages), outages_s, outage_s),
    ):
        print(
            f"{problem.name}: {count:,} {what} in {seconds:.2f} s (target {_STUDY_TARGETS_S[pipes]} s), "
            f"{count * each_s / seconds:,.0f} times as fast as pandapipes; peak {megabytes:,.0f} MB so far",
            flush=True,
        )


def _pandapipes_seconds(stated: dict[str, Any], sizes: dict[str, str | None]) -> tuple[float, float]:
    """For one node's capacity, and for one outage."""
    from pandapipes.pf.pipeflow_setup import PipeflowNotConverged

    peer, random = Pandapipes(stated), Random(0)
    peer.lay(sizes)
    peer.solve()
    peer.solve()
    net, least = peer.net, min(stated["limits"]["min_pressure"], peer.pressures().min()) - 1e-3

    def holds() -> bool:
        with suppress(PipeflowNotConverged):
            peer.solve()
            return bool(peer.pressures().min() >= least)
        return False

    def bisect(node: int) -> None:
        own, mean = net.sink.at[node, "mdot_kg_per_s"], net.sink["mdot_kg_per_s"].mean()
        low, high = mean / 1000, mean * 100
        while high > 1.005 * low:
            added = (low * high) ** 0.5
            net.sink.at[node, "mdot_kg_per_s"] = own + added
            low, high = (added, high) if holds() else (low, added)
        net.sink.at[node, "mdot_kg_per_s"] = own

    def lose(pipe: int) -> None:
        net.pipe.at[pipe, "in_service"] = False
        holds()
        net.pipe.at[pipe, "in_service"] = True

    nodes = random.sample([n for n, node in enumerate(stated["nodes"]) if "pressure" not in node], _SAMPLE)
    lost = random.sample(range(len(stated["pipes"])), 5 * _SAMPLE)
    # The median, as a solution that does not converge takes many times as long.
    outage_s = sorted(timed(lose, pipe)[1] for pipe in lost)[len(lost) // 2]
    return sorted(timed(bisect, node)[1] for node in nodes)[_SAMPLE // 2], outage_s


def secure(pipes: int) -> None:
    problem = comoga.load(town(pipes) | {"outages": {"pipes": ["*"], "demand_factor": 0.6}})
    result, seconds = timed(comoga.size, problem)
    print(
        f"{problem.name}, secure at 60% load: {result!r} in {seconds:.0f} s "
        f"(target {_SECURE_TARGETS_S[pipes]} s). {result.notes[0]}",
        flush=True,
    )


def connection() -> None:
    problem = comoga.load(town(1000))
    laid = as_built(problem, quick_design(problem).sizes)
    nodes = Random(0).sample([node.id for node in laid.nodes if node.pressure is None], _SAMPLE)
    for node, spare in comoga.capacity(laid, nodes=nodes).capacities.items():
        flow = round(spare.flow + 100)
        result, seconds = timed(comoga.size, revised_problem(laid, reinforce=True, added={node: flow}))
        print(
            f"{laid.name}, {flow} m3/h more at {node}: {result!r} in {seconds:.1f} s "
            f"(target {_CONNECTION_TARGET_S} s)",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["studies", "secure", "connection"])
    parser.add_argument("--small", action="store_true")
    asked = parser.parse_args()
    tiny = comoga.load(networks.grid(30, seed=1))
    comoga.outages(tiny, comoga.size(tiny, max_evaluations=3000))  # so that nothing is compiled on the clock
    for name, part, sizes in (("studies", studies, _STUDY_TARGETS_S), ("secure", secure, _SECURE_TARGETS_S)):
        for pipes in list(sizes)[: 1 if asked.small else None] if name in asked.parts else ():
            part(pipes)
    if "connection" in asked.parts:
        connection()


if __name__ == "__main__":
    main()
