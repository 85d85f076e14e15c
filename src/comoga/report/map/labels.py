"""Text on the map, placed so that no label covers another."""

from cmath import phase, rect
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from math import degrees, tau

from comoga.report.map.layout import WIDTH, Layout, Route

_LETTER, _LINE = 6.6, 12.0  # pixels, at the map's font size
_LONGEST = 22


@dataclass(frozen=True)
class Label:
    """Centred at `offset` from `at`. Zooming moves `at` and leaves the offset alone."""

    text: str
    at: complex
    offset: complex
    angle: float = 0.0
    is_node: bool = False


class Lettering:
    """Hands out the free space on one map, first come first served."""

    def __init__(self, layout: Layout, scale: float = 1.0) -> None:
        self._layout, self._scale = layout, scale
        self._taken: list[complex] = []
        self._spokes: dict[complex, list[float]] = defaultdict(list)
        for route in layout.routes:
            self._spokes[route[0]].append(phase(route[1] - route[0]))
            self._spokes[route[-1]].append(phase(route[-2] - route[-1]))

    def keep_clear(self, point: complex) -> None:
        self._taken.append(point)

    def beside(self, text: str, at: complex, clearance: float, *, always: bool = False) -> Label | None:
        """In the widest gap between the node's pipes that has room."""
        text = _shortened(text)
        spokes = sorted(self._spokes.get(at) or [tau / 4])
        gaps = sorted(pairwise([*spokes, spokes[0] + tau]), key=lambda gap: gap[0] - gap[1])
        angles = [(first + last) / 2 for first, last in gaps] + [turn * tau / 8 for turn in range(8)]
        half = complex(len(text) * _LETTER, _LINE) / 2
        labels = []
        for heading in (rect(1, angle) for angle in angles):
            reach = max(abs(heading.real), abs(heading.imag))
            outward = complex(heading.real * half.real, heading.imag * half.imag) / reach
            labels.append(Label(text, at, heading * clearance + outward, is_node=True))
        return self._first_free(labels) or (labels[0] if always else None)

    def along(self, text: str, route: Route, clearance: float) -> Label | None:
        """Beside the pipe's longest straight, if that is long enough."""
        text = _shortened(text)
        start, end = sorted(max(pairwise(route), key=lambda leg: abs(leg[1] - leg[0])), key=lambda p: p.real)
        if abs(end - start) < (len(text) * _LETTER + 10) * self._scale:
            return None
        normal = -1j * (end - start) / abs(end - start) * (clearance + _LINE / 2)
        angle = round(degrees(phase(end - start)), 1)
        middle = (start + end) / 2
        bulge = (
            middle - (route[0] + route[-1]) / 2
        ) / normal  # the inside of a bend may hold a parallel pipe
        sides = (-1, 1) if bulge.real < -1e-6 else (1, -1)
        return self._first_free([Label(text, middle, normal * side, angle) for side in sides])

    def _first_free(self, labels: list[Label]) -> Label | None:
        for label in labels:
            step = rect(_LETTER, label.angle * tau / 360)
            letters = [
                label.at + (label.offset + step * (n - (len(label.text) - 1) / 2)) * self._scale
                for n in range(len(label.text))
            ]
            if all(map(self._is_free, letters)):
                self._taken += letters
                return label
        return None

    def _is_free(self, point: complex) -> bool:
        room = _LINE * self._scale
        on_page = room / 2 < point.real < WIDTH - room / 2 and room / 2 < point.imag < self._layout.height - 6
        return on_page and all(abs(point - other) >= room for other in self._taken)


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
