"""The gap that --gap proves in a given time on all cores, beside SCIP's in the same time.

Each gap is to the design that comoga finds in that run. SCIP's search runs on one core.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from resource import RUSAGE_SELF, getrusage

import comoga
from benchmarks.peers.scip import scip_bound
from benchmarks.problems.instances import ABSENT, INSTANCES, instance, load_referee

TARGETS = {
    "estate-25": (10, 0.005),
    "hanoi": (20, 0.02),
    "district-200": (60, 0.02),
    "modena": (60, 0.06),
    "town-1000": (60, 0.05),
    "city-10000": (240, 0.10),
    "two-tier": (60, None),
    "reinforce-262": (60, None),
}


def ours(name, gap):
    """The result, each epoch's seconds and gap, and the most MiB held."""
    comoga.size(comoga.load(instance("hanoi")), time_limit=0.1)  # compiling and loading are not timed
    seen = []
    result = comoga.size(
        comoga.load(instance(name)), gap=gap, time_limit=TARGETS[name][0], on_progress=seen.append
    )
    memory = getrusage(RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return result, [(one.seconds, one.gap) for one in seen if one.gap is not None], memory


def scips(name):
    return scip_bound(comoga.load(instance(name)), TARGETS[name][0])


def in_a_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def row(name, with_scip, stops_at_target):
    seconds, target = TARGETS[name]
    result, gaps, memory = in_a_fresh_process(ours, name, target if target and stops_at_target else 0)
    if objections := load_referee().objections(instance(name), result.to_dict()) or not result.feasible:
        sys.exit(f"{name}: {objections}")
    met = next((f"{at:.1f} s" for at, gap in gaps if gap <= (target or 0)), "no")
    return [
        name,
        f"{seconds} s",
        f"{result.cost:,.0f}",
        f"{result.lower_bound:,.0f}",
        f"{result.gap:.2%}",
        *((f"{target:.1%}", met) if target else ("", "")),
        f"{memory:,.0f} MiB",
        f"{1 - in_a_fresh_process(scips, name) / result.cost:z.2%}" if with_scip else "",
    ]


def cost_of_proving(name, seeds=3):
    """By default the bound takes a share of the time. This is what that does to the mean cost."""
    problem, seconds = comoga.load(instance(name)), TARGETS[name][0]
    runs = [
        [
            comoga.size(problem, seed=seed, time_limit=seconds, parameters={"prove": prove})
            for seed in range(seeds)
        ]
        for prove in (0, 1)
    ]
    without, with_bound = (sum(result.cost for result in results) for results in runs)
    return [name, f"{seconds} s", f"{with_bound / without - 1:+z.2%}", f"{runs[1][0].gap:.2%}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", help=f"by default: {' '.join(TARGETS)}")
    parser.add_argument("--no-scip", action="store_true")
    parser.add_argument("--to-target", action="store_true", help="stop once the target is proven")
    parser.add_argument(
        "--default", action="store_true", help="without --gap: what the bound costs the search"
    )
    arguments = parser.parse_args()
    if not INSTANCES.is_dir():
        sys.exit(f"Skipped: {ABSENT}")
    headings = [
        "Problem",
        "Time",
        "Cost",
        "Lower bound",
        "Gap",
        "Target",
        "Met after",
        "Memory",
        "SCIP's gap",
    ]
    if arguments.default:
        headings = ["Problem", "Time", "Change in cost", "Gap"]
    print(f"| {' | '.join(headings)} |\n{'| --- ' * len(headings)}|")
    for name in arguments.problems or TARGETS:
        cells = (
            cost_of_proving(name)
            if arguments.default
            else row(name, not arguments.no_scip, arguments.to_target)
        )
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
