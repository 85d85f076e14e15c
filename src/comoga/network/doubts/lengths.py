"""Stated lengths that are far from the drawn ones, or too short to be a network's."""

from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np
from numpy.typing import NDArray

from comoga.errors import quoted
from comoga.network.doubts.drawing import Drawing
from comoga.network.doubts.wording import with_others
from comoga.network.ground import Floats
from comoga.network.problem import Doubt, Problem
from comoga.network.units import METRES

# Too short a pipe overstates pressures, so that side is held more tightly.
_SHORTEST_SHARE, _LONGEST_SHARE = 0.8, 2.0
_SHORTEST_SHARE_ON_A_SKETCH = 0.2
_SHORT_BY_M, _LONG_BY_M = 5.0, 20.0
_OTHER_UNITS = {"km": 1e3, "miles": 1609.344, "m": 1.0, "ft": 0.3048, "cm": 0.01, "mm": 1e-3}
_DEGREES_M = (3e4, 1.2e5)
_SHORTEST_TYPICAL_M = 1.0


def length_doubts(problem: Problem, drawing: Drawing | None) -> Iterator[Doubt]:
    unit = problem.units.length
    if drawing and drawing.is_to_scale:
        if not _are_unlike(drawing.stated_m, drawing.drawn_m).any():
            return
        drawn = np.where(_is_comparable(drawing), drawing.drawn_m, drawing.stated_m)
        yield from unlike_drawn([pipe.id for pipe in drawing.pipes], drawing.stated_m, drawn, unit)
    else:
        lengths = [pipe.length for pipe in problem.pipes if pipe.length]
        if len(lengths) > 1 and (typical := median(lengths)) * METRES[unit] < _SHORTEST_TYPICAL_M:
            text = (
                f"Half of the pipes have a length of {typical:g} {unit} or less. Are the lengths in {unit}?"
            )
            yield Doubt(text=text)


def _is_comparable(drawing: Drawing) -> list[bool]:
    """A pipe without a route may wind far from the straight line between its nodes, but is no shorter.

    Without a coordinate system, nodes are often moved apart to be seen, and sources most of all.
    """
    problem = drawing.problem
    share = 1.0 if problem.crs else _SHORTEST_SHARE_ON_A_SKETCH
    moved = set() if problem.crs else {node.id for node in problem.nodes if node.pressure is not None}
    return [
        pipe.geometry is not None or (is_short and pipe.start not in moved and pipe.end not in moved)
        for pipe, is_short in zip(
            drawing.pipes, (drawing.stated_m < share * drawing.drawn_m).tolist(), strict=True
        )
    ]


def _are_unlike(stated_m: Floats, drawn_m: Floats) -> NDArray[np.bool_]:
    is_short = (stated_m < _SHORTEST_SHARE * drawn_m) & (drawn_m - stated_m > _SHORT_BY_M)
    is_long = (stated_m > _LONGEST_SHARE * drawn_m) & (stated_m - drawn_m > _LONG_BY_M)
    return is_short | is_long


def unlike_drawn(ids: Sequence[str], stated_m: Floats, drawn_m: Floats, unit: str) -> Iterator[Doubt]:
    doubted = np.flatnonzero(_are_unlike(stated_m, drawn_m))
    if not len(doubted):
        return
    unit_m = _OTHER_UNITS[unit]
    worst = int(doubted[np.argmax(np.abs(stated_m - drawn_m)[doubted])])
    meant = _likely_unit(stated_m[worst] / unit_m, drawn_m[worst]) if 2 * len(doubted) > len(ids) else None
    yield Doubt(
        text=f"Pipe {quoted(ids[worst])} states a length of {stated_m[worst] / unit_m:.6g} {unit}, but is "
        f"drawn {drawn_m[worst] / unit_m:.4g} {unit} long{with_others(len(doubted), 'pipe')}. The stated "
        "length is "
        + (f"used, and seems to be in {meant}" if meant else "used")
        + ". Correct it or, in a GIS layer, leave it blank to have the line measured.",
        pipes=tuple(ids[index] for index in doubted.tolist()),
    )


def _likely_unit(stated: float, drawn_m: float) -> str | None:
    if _DEGREES_M[0] * stated <= drawn_m <= _DEGREES_M[1] * stated:
        return "degrees"
    fitting = (
        name for name, metres in _OTHER_UNITS.items() if abs(stated * metres - drawn_m) < 0.1 * drawn_m
    )
    return next(fitting, None)
