"""Each kind of limit: what it applies to, what it measures, and how outputs word it."""

from typing import Literal, NamedTuple

from comoga.results.result import ViolationKind

Subject = Literal["pipe", "node", "regulator", "network"]
Measure = Literal["pressure", "velocity", "diameter", "flow", "count"]


class LimitKind(NamedTuple):
    subject: Subject
    """What a violation's id names."""
    measure: Measure
    name: str
    breach: str
    """The words that follow a count, as in "2 nodes below the minimum pressure"."""


LIMIT_KINDS: dict[ViolationKind, LimitKind] = {
    "min_pressure": LimitKind("node", "pressure", "minimum pressure", "below the minimum pressure"),
    "max_pressure": LimitKind("node", "pressure", "maximum pressure", "above the maximum pressure"),
    "velocity": LimitKind("pipe", "velocity", "velocity", "above the velocity limit"),
    "upstream": LimitKind("pipe", "diameter", "upstream rule", "wider than the pipe upstream"),
    "regulator": LimitKind(
        "regulator", "pressure", "regulator's inlet pressure", "with too little inlet pressure"
    ),
    "capacity": LimitKind("node", "flow", "capacity", "over capacity"),
    "rating": LimitKind("pipe", "pressure", "pressure rating", "above the pressure rating"),
    "max_sizes": LimitKind("network", "count", "number of sizes", "the new pipe comes in too many sizes"),
    "disconnected": LimitKind("node", "flow", "no supply", "cut off from supply"),
    "unsolved": LimitKind("network", "count", "no solution", "the flows could not be solved"),
}
"""In the order in which reports list them."""
