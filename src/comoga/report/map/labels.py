"""Text on the map, placed so that no label covers another. `static/map-labels.js` takes over on zooming."""

from cmath import phase, rect
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise, product
from math import degrees, tau

from comoga.report.map.layout import WIDTH, Layout, Route, longest_leg, middle_of

_LETTER, _LINE = 6.6, 12.0  # pixels, at the map's font size
_LONGEST = 22
_GRAIN = 4.0  # pixels; how finely the places of the pipes are kept


@dataclass(frozen=True)
class Label:
    """Lines of text centred at `offset` from `at`."""

    lines: tuple[str, ...]
    at: complex
    offset: complex
    angle: float = 0.0
    is_node: bool = False


class LabelPlacer:
    """Finds free space for labels on one map. Those asked for first get the best places."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._taken: dict[tuple[int, int], list[complex]] = defaultdict(list)
        self._pipe_angles: dict[complex, list[float]] = defaultdict(list)
        self._on_pipes: set[tuple[int, int]] = set()
        self._nodes: list[complex] = []
        self._middles = [middle_of(route) for route in layout.routes]
        for route in layout.routes:
            self._pipe_angles[route[0]].append(phase(route[1] - route[0]))
            self._pipe_angles[route[-1]].append(phase(route[-2] - route[-1]))

    def avoid_network(self) -> None:
        """From now on a node's label keeps off the pipes if it can, and is never nearer to another node."""
        self._nodes = self._layout.nodes
        for start, end in (leg for route in self._layout.routes for leg in pairwise(route)):
            steps = int(abs(end - start) / _GRAIN) + 1
            self._on_pipes.update(_grain(start + (end - start) * n / steps) for n in range(steps + 1))

    def keep_clear(self, point: complex) -> None:
        self._taken[self._cell(point)].append(point)

    def beside(
        self, lines: Sequence[str], at: complex, clearance: float, *, always: bool = False
    ) -> Label | None:
        """A node's label, in the widest gap between its pipes that has room."""
        shown = tuple(_shortened(line) for line in lines if line)
        pipes = sorted(self._pipe_angles.get(at) or [tau / 4])
        gaps = sorted(pairwise([*pipes, pipes[0] + tau]), key=lambda gap: gap[0] - gap[1])
        angles = [(first + last) / 2 for first, last in gaps] + [turn * tau / 8 for turn in range(8)]
        half = complex(max(map(len, shown)) * _LETTER, len(shown) * _LINE) / 2
        labels = []
        for heading in (rect(1, angle) for angle in angles):
            reach = max(abs(heading.real), abs(heading.imag))
            outward = complex(heading.real * half.real, heading.imag * half.imag) / reach
            labels.append(Label(shown, at, heading * clearance + outward, is_node=True))
        # The two ends of a governor are in one place, and share the room around it.
        others = [node for node in self._nodes if _LINE < abs(node - at) < 2 * (abs(half) + clearance)]
        own = [
            label
            for label in labels
            if all(_apart(label, half, node) > _apart(label, half, at) + _GRAIN for node in others)
        ]
        clear = (label for label in own if not self._crosses_pipe(label, half))
        return self._first_free(chain(clear, own, labels * always)) or (labels[0] if always else None)

    def along(self, text: str, route: Route, clearance: float) -> Label | None:
        """A pipe's label, on either side of its longest straight part, if that is long enough."""
        text = _shortened(text)
        start, end = sorted(longest_leg(route), key=lambda point: point.real)
        if abs(end - start) < len(text) * _LETTER + 10:
            return None
        normal = -1j * (end - start) / abs(end - start) * (clearance + _LINE / 2)
        angle = round(degrees(phase(end - start)), 1)
        middle = (start + end) / 2
        # A label that is nearer to a parallel pipe than to its own would be read as that pipe's.
        clear = [
            offset
            for offset in (normal, -normal)
            if all(abs(middle + offset - other) > abs(offset) - 0.01 for other in self._middles)
        ]
        return self._first_free([Label((text,), middle, offset, angle) for offset in clear])

    def _crosses_pipe(self, label: Label, half: complex) -> bool:
        (left, top), (right, bottom) = (_grain(label.at + label.offset + side * half) for side in (-1, 1))
        return not self._on_pipes.isdisjoint(product(range(left, right + 1), range(top, bottom + 1)))

    def _first_free(self, labels: Iterable[Label]) -> Label | None:
        for label in labels:
            step = rect(_LETTER, label.angle * tau / 360)
            letters = [
                label.at + label.offset + step * (n - (len(line) - 1) / 2) + down
                for row, line in enumerate(label.lines)
                for down in [1j * _LINE * (row - (len(label.lines) - 1) / 2)]
                for n in range(len(line))
            ]
            if all(map(self._is_free, letters)):
                for letter in letters:
                    self.keep_clear(letter)
                return label
        return None

    def _cell(self, point: complex) -> tuple[int, int]:
        return int(point.real // _LINE), int(point.imag // _LINE)

    def _is_free(self, point: complex) -> bool:
        x, y = self._cell(point)
        on_page = (
            _LINE / 2 < point.real < WIDTH - _LINE / 2 and _LINE / 2 < point.imag < self._layout.height - 6
        )
        near = (self._taken.get(cell, ()) for cell in product((x - 1, x, x + 1), (y - 1, y, y + 1)))
        return on_page and all(abs(point - other) >= _LINE for others in near for other in others)


def _apart(label: Label, half: complex, point: complex) -> float:
    """How far a point is from the edge of a label, which has this half width and height."""
    away = point - label.at - label.offset
    return abs(complex(max(abs(away.real) - half.real, 0), max(abs(away.imag) - half.imag, 0)))


def _grain(point: complex) -> tuple[int, int]:
    return int(point.real // _GRAIN), int(point.imag // _GRAIN)


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
