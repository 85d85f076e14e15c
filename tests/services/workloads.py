"""Jobs for the platform's tests, and what the library makes of them."""

from functools import cache
from pathlib import Path

import comoga
from benchmarks.problems.networks import grid
from tests.processes import PATIENCE_S

EXAMPLES = Path(__file__).parents[2] / "examples"
ESTATE = comoga.load(EXAMPLES / "estate-25.json")
TOWN = comoga.load(grid(600, seed=1))

QUICK = {"method": "comoga", "max_evaluations": 1000}
ENDLESS = {"method": "comoga", "parameters": {"stall_evaluations": 1e15}}
LONG = {**ENDLESS, "seed": 5, "max_evaluations": 45_000}
"""On TOWN, several epochs."""

POISONED = "tests.services.poisoned"
TOKENS = """
[north]
token = "north-secret"
scope = "submit"
max_jobs = 4
max_priority = 5

[north-screen]
token = "screen-secret"
scope = "read"
client = "north"

[south]
token = "south-secret"
scope = "submit"

[auditor]
token = "auditor-secret"
scope = "read"
client = "*"
"""


def untimed(result):
    """All that must not depend on where and how fast a search ran."""
    document = result.to_dict()
    steps = {name: [step["cost"] for step in document[name]] for name in ("history", "bound_history")}
    return document | steps | {"seconds": None}


@cache
def undisturbed():
    return untimed(comoga.size(TOWN, **LONG))


def under_way(client, **options):
    """A job on TOWN that has stored an epoch, and has more to run."""
    job = client.submit(TOWN, **options or LONG)
    update = next(u for u in client.watch(job, timeout=PATIENCE_S) if u.progress.evaluations or u.ended)
    assert update.state == "running", update
    return update


def outcome(client, job):
    return untimed(client.result(job, timeout=PATIENCE_S))
