"""Lines that look joined on a map, but are not."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from comoga.errors import quoted
from comoga.formats.gis.ground import Ground
from comoga.formats.gis.shapes import Position
from comoga.formats.source import InputWarning, Item

_REACH_M = 2.0
_MOST_NAMED = 5
_SEGMENTS_AT_ONCE = 256

Line = tuple[Item, Sequence[Position]]
"""A pipe's values and its route."""


class Gap(InputWarning):
    """It may be why a demand has no path to a source."""


def gaps(
    ends: Sequence[tuple[Item, str, Position]], lines: Sequence[Line], ground: Ground, tolerance: float
) -> Iterator[Gap]:
    """For those of the `ends` that joined no other line, yet lie close to one."""
    degrees = Counter(str(pipe.get(key)) for pipe, _ in lines for key in ("from", "to"))
    loose = [(pipe, position) for pipe, key, position in ends if degrees[str(pipe.get(key))] == 1]
    found = list(islice(_near_misses(loose, lines, ground, max(_REACH_M, 2 * tolerance)), _MOST_NAMED + 1))
    digits = 7 if ground.is_geographic else 2
    for pipe, position, other, to_end in found[:_MOST_NAMED]:
        at = ", ".join(f"{round(number, digits):.15g}" for number in position[:2])
        start, name = f"pipe {quoted(pipe.get('id'))} ends at ({at})", quoted(other.get("id"))
        if to_end is None:
            yield Gap(f"{start}, on or by the side of pipe {name}, and is not joined. Split that main there")
        else:
            yield Gap(
                f"{start}, {to_end:.3g} m from the end of pipe {name}, and is not joined. "
                f"Snap the two together, or raise --tolerance from {tolerance:g} m"
            )
    if len(found) > _MOST_NAMED:
        yield Gap(f"more lines than these {_MOST_NAMED} end close to another without being joined")


def _near_misses(
    loose: Sequence[tuple[Item, Position]], lines: Sequence[Line], ground: Ground, reach: float
) -> Iterator[tuple[Item, Position, Item, float | None]]:
    """Each end, the line that it misses, and the distance to that line's end if it is within reach."""
    if not loose:
        return
    import numpy as np
    from scipy.spatial import KDTree

    spots = np.array([ground.in_metres(position) for _, position in loose])
    tree, seen = KDTree(spots), set[object]()
    segments = ((line, a, b) for line in lines for a, b in pairwise(map(ground.in_metres, line[1])))
    while batch := list(islice(segments, _SEGMENTS_AT_ONCE)):
        starts, stops = np.array([a for _, a, _ in batch]), np.array([b for _, _, b in batch])
        spans = stops - starts
        nearby = tree.query_ball_point(starts + spans / 2, np.linalg.norm(spans, axis=1) / 2 + reach)
        rows = np.repeat(np.arange(len(batch)), [len(indices) for indices in nearby])
        candidates = np.concatenate(nearby).astype(int)
        offsets, along = spots[candidates] - starts[rows], spans[rows]
        shares = (offsets * along).sum(axis=1) / np.maximum((along * along).sum(axis=1), 1e-18)
        close = np.linalg.norm(offsets - shares.clip(0, 1)[:, None] * along, axis=1) <= reach
        for row, index in zip(rows[close].tolist(), candidates[close].tolist(), strict=True):
            (other, route), (pipe, position) = batch[row][0], loose[index]
            pair = frozenset((id(pipe), id(other)))
            if other is pipe or index in seen or pair in seen or _is_stub(pipe, other, ground, reach):
                continue
            seen.update((index, pair))
            to_end = min(math.dist(spots[index], ground.in_metres(route[at])) for at in (0, -1))
            yield pipe, position, other, to_end if to_end <= reach else None


def _is_stub(pipe: Item, other: Item, ground: Ground, reach: float) -> bool:
    """A short branch ends close to the main that it is joined to."""
    is_joined = any(pipe.get(key) in (other.get("from"), other.get("to")) for key in ("from", "to"))
    return is_joined and ground.length_m(pipe.get("geometry", ())) <= 5 * reach
