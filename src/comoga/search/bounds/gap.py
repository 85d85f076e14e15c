"""The lower bound beside the best cost."""

from collections.abc import Sequence

from comoga.search.island import Island

NO_BOUND = (
    "No lower bound is known for this problem, so the gap that was asked for could not be proven. "
    "docs/explanation/lower-bound.md says which problems have one."
)
_NOISE = 1e-9  # of adding the same costs in another order


def checked_bound(islands: Sequence[Island], cost: float | None) -> float | None:
    """The best bound that any of them has proven."""
    bound = max((island.lower_bound for island in islands if island.lower_bound is not None), default=None)
    if any(island.impossible for island in islands):
        bound = float("inf")
    return unrefuted(bound, cost)


def unrefuted(bound: float | None, cost: float | None) -> float | None:
    """`cost` is that of a feasible design, if any is known. An infinite bound says that there is none."""
    if cost is None or bound is None:
        return None if bound == float("inf") else bound
    if bound > cost * (1 + _NOISE):
        raise AssertionError(
            f"a feasible design costs {cost}, which is below the lower bound of {bound}. This is a fault in "
            "comoga: please report it. The parameter prove=0 searches without a bound"
        )
    return cost if bound >= cost * (1 - _NOISE) else bound


def gap_between(cost: float, bound: float) -> float:
    return 0.0 if bound >= cost * (1 - _NOISE) else 1 - bound / cost
