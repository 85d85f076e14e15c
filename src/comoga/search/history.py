"""The record of a search's improvements."""

from collections.abc import Iterable

from comoga.network.rounding import significant
from comoga.search.checkpoint import Progress

Entry = tuple[int, float, float]

_LONGEST = 200


def extended(
    history: Iterable[Entry], improvements: Iterable[tuple[float, float]], before: Progress, after: Progress
) -> tuple[Entry, ...]:
    """Adds an epoch's improvements. Each is the share of the epoch that had passed, and a cost."""
    entries = list(history)
    for share, cost in sorted(improvements):
        if not entries or significant(cost) < entries[-1][2]:
            evaluations = before.evaluations + round(share * (after.evaluations - before.evaluations))
            seconds = before.seconds + share * (after.seconds - before.seconds)
            entries.append((evaluations, seconds, float(significant(cost))))
    while len(entries) > _LONGEST:
        # Drop the entry that the plot would miss least.
        gaps = [(c[0] - a[0]) * (a[2] - c[2]) / c[0] for a, c in zip(entries, entries[2:], strict=False)]
        del entries[1 + gaps.index(min(gaps))]
    return tuple(entries)


def with_bound(history: tuple[Entry, ...], progress: Progress) -> tuple[Entry, ...]:
    """Adds the lower bound, if it has risen."""
    if progress.lower_bound is None or (history and progress.lower_bound <= history[-1][2]):
        return history
    kept = history if len(history) < _LONGEST else history[::2]
    return (*kept, (progress.evaluations, progress.seconds, progress.lower_bound))
