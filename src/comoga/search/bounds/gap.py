"""The lower bound beside the best cost."""

from collections.abc import Sequence

from comoga.search.island import Island

NO_BOUND = (
    "No lower bound is known for this problem, so the gap that was asked for could not be proven. "
    "docs/lower-bound.md says which problems have one."
)
_NOISE = 1e-9  # of adding the same costs in another order


def checked_bound(islands: Sequence[Island], cost: float | None) -> float | None:
    """The best bound that is proven. `cost` is that of a feasible design, which must not refute it."""
    bound = max((island.lower_bound for island in islands if island.lower_bound is not None), default=None)
    if any(island.impossible for island in islands):
        bound = None if cost is None else float("inf")
    if cost is None or bound is None:
        return bound
    if bound > cost * (1 + _NOISE):
        raise AssertionError(
            f"a feasible design costs {cost}, which is below the lower bound of {bound}. This is a fault in "
            "comoga: please report it. The parameter prove=0 searches without a bound"
        )
    return cost if bound >= cost * (1 - _NOISE) else bound


def gap_between(cost: float, bound: float) -> float:
    return 0.0 if bound >= cost * (1 - _NOISE) else 1 - bound / cost
