"""How the map draws each thing. It can be read without colour: symbols also differ in darkness and size."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import sqrt
from statistics import median
from typing import Literal

import numpy as np

from comoga.report.chart import INK, RED
from comoga.report.map.layout import WIDTH, Layout, length_of

SIZE_RAMP = ("#74c9b8", "#2ba3c4", "#1f6fb4", "#2a3f9c", "#0b1a4a")
# From the worst value to the best. Each pressure tier takes the next ramp, starting from the lowest tier.
VALUE_RAMPS = (
    ("#8a3004", "#ee7d18", "#fdcf6b", "#ffffff"),
    ("#3f007d", "#8f5fc4", "#d2b8ea", "#ffffff"),
    ("#00441b", "#3c9d55", "#b2e0ab", "#ffffff"),
)
_PIPE_RAMP = ("#7a1f04", "#d95f0e", "#f5a93b", "#e3cf9a")
_GREY = "#8d96a0"
_ROOMY = 40.0  # pixels between nodes at which symbols reach their full size

Shape = Literal["line", "dot", "square", "diamond"]


@dataclass(frozen=True)
class Pen:
    colour: str
    width: float
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Symbol:
    """Pens drawn one over another. A point is a stroke of no length, so one path holds thousands."""

    shape: Shape
    pens: tuple[Pen, ...]

    def scaled(self, factor: float) -> "Symbol":
        pens = (
            Pen(pen.colour, round(pen.width * factor, 2), tuple(round(d * factor, 2) for d in pen.dashes))
            for pen in self.pens
        )
        return replace(self, pens=tuple(pens))

    @property
    def sample(self) -> str:
        """The path that shows it in a legend."""
        return self.path([(-13, 13) if self.shape == "line" else (0,)])

    def path(self, routes: Sequence[Sequence[complex]]) -> str:
        # In a PDF, a square end needs a stroke of some length.
        tail = {"line": "", "dot": "h0", "square": "h.01", "diamond": "l.01 .01"}[self.shape]
        return "".join("M" + " ".join(f"{p.real:.2f} {p.imag:.2f}" for p in route) + tail for route in routes)


UNBUILT = Symbol("line", (Pen(_GREY, 2, (0.1, 5)),))
WIDER = Symbol("line", (Pen("#d9822b", 20), Pen("#ffd9a8", 16)))
NARROWER = Symbol("line", (Pen("#fff09e", 16),))
OTHERWISE_CHANGED = Symbol("line", (Pen("#dccbf0", 18),))
FAILING_PIPE = Symbol("line", (Pen(RED, 19), Pen("#ffe3e3", 14)))
FAILING_NODE = Symbol("diamond", (Pen("#ffffff", 16), Pen(INK, 13), Pen(RED, 10.5)))
NEARLY_MET = Symbol("diamond", (Pen("#ffffff", 13), Pen(RED, 10.5), Pen("#ffd0d6", 7)))
UNSUPPLIED = Symbol("square", (Pen(_GREY, 8),))
CLOSED = Symbol("square", (Pen(INK, 13), Pen("#ffffff", 9), Pen(INK, 4)))
DOUBTFUL_PIPE = Symbol("line", (Pen("#b45309", 19), Pen("#ffe28a", 15)))
DOUBTFUL_NODE = Symbol("dot", (Pen("#b45309", 21), Pen("#ffe28a", 17)))
PLAIN_PIPE = Symbol("line", (Pen("#7c8ea3", 3),))
DEVICE_LINK = Symbol("line", (Pen(INK, 1.5),))
JOINT = Symbol("dot", (Pen(INK, 7), Pen("#ffffff", 4.5)))


def new_pipe(share: float) -> Symbol:
    """`share` runs from 0 for the narrowest size to 1 for the widest."""
    return Symbol("line", (Pen(_along(SIZE_RAMP, share), _width(share)),))


def existing_pipe(share: float) -> Symbol:
    return Symbol("line", (Pen(_GREY, 0.7 * _width(share), (12, 4)),))


def value_dot(share: float, ramp: int = 0) -> Symbol:
    """`share` runs from 0 for the worst value, which is the darkest and largest, to 1 for the best."""
    colours, size = VALUE_RAMPS[ramp % len(VALUE_RAMPS)], round(12 - 3 * share, 2)
    return Symbol(
        "square" if ramp % 2 else "dot", (Pen(colours[0], size), Pen(_along(colours, share), size - 2))
    )


def tier_band(ramp: int) -> Symbol:
    return Symbol("line", (Pen(_along(VALUE_RAMPS[ramp % len(VALUE_RAMPS)], 0.72), 14),))


def value_pipe(share: float) -> Symbol:
    """`share` runs from 0 for the worst value, which is the darkest and widest, to 1 for the best."""
    return Symbol("line", (Pen(_along(_PIPE_RAMP, share), round(9 - 6 * share, 2)),))


def crowding(layout: Layout) -> float:
    """What to scale symbols by so that neighbours stay apart: 1 with room to spare."""
    spacing = sqrt(WIDTH * layout.height / len(layout.nodes))
    if layout.routes:
        spacing = sqrt(spacing * median(map(length_of, layout.routes)))
    return min(1.0, max(0.2, (spacing / _ROOMY) ** 0.8))


def _width(share: float) -> float:
    return round(2.5 + 8 * share, 2)


def _along(ramp: Sequence[str], share: float) -> str:
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in ramp]).T
    stops = np.linspace(0, 1, len(ramp))
    return "#" + bytes(round(float(np.interp(share, stops, channel))) for channel in channels).hex()
