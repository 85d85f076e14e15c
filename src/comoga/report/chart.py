"""Line charts, as the pixels and labels that `templates/svg/chart.svg` draws."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor, log10
from typing import Literal

from comoga.report.numbers import fixed, round_ticks

INK, BLUE, GREEN, ORANGE, RED = "#1c2733", "#1f5fa8", "#3d9a5f", "#b45309", "#c8102e"

_WIDE, _NARROW = 900, 380  # pixels across, for a page and for a phone
_PLOT_HEIGHT = 200
_TOP, _RIGHT, _BOTTOM = 48, 30, 46
_KEY_ROW = 18
_LETTER = 6.8  # about the width of one, in pixels
_MOST_DOTS = 60

Point = tuple[float, float]


@dataclass(frozen=True)
class Series:
    label: str
    points: Sequence[Point]
    colour: str = BLUE
    style: Literal["line", "steps", "dashes", "crosses"] = "line"


@dataclass(frozen=True)
class Mark:
    x: float
    y: float
    text: str


@dataclass(frozen=True)
class Trace:
    series: Series
    path: str
    dots: list[Point]
    key: Point
    """Where its entry in the legend goes."""


@dataclass(frozen=True)
class Plot:
    """A chart laid out at one width."""

    width: int
    height: int
    box: tuple[float, float, float, float]
    """Left, top, right and bottom."""
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    traces: list[Trace]
    marks: list[Mark]


@dataclass(frozen=True)
class Chart:
    title: str
    x_title: str
    y_title: str
    wide: Plot
    narrow: Plot


class _Axis:
    """Runs between round values or, if `tight`, between the values' own ends."""

    def __init__(
        self, values: list[float], *, most_ticks: int, logarithmic: bool = False, tight: bool = False
    ) -> None:
        low, high = min(values), max(values)
        if logarithmic:
            ticks = [10.0**n for n in range(floor(log10(low)), ceil(log10(high)) + 1)]
            every = ceil(len(ticks) / most_ticks)
            labels = ["" if index % every else _short(tick) for index, tick in enumerate(ticks)]
        else:
            ticks = round_ticks(low, high, most_ticks)
            decimals = max(0, -floor(log10(ticks[1] - ticks[0]) + 1e-6))
            labels = [fixed(tick, decimals) for tick in ticks]
        if not (tight and high > low):
            low, high = ticks[0], ticks[-1]
        self._warp = log10 if logarithmic else float
        self._low, self._high = self._warp(low), self._warp(high)
        pairs = zip(ticks, labels, strict=True)
        self.ticks = [(tick, label) for tick, label in pairs if -1e-6 <= self._share(tick) <= 1 + 1e-6]

    def pixel(self, value: float, start: float, end: float) -> float:
        return round(start + (end - start) * self._share(value), 1)

    def _share(self, value: float) -> float:
        return (self._warp(value) - self._low) / (self._high - self._low)


def chart(
    title: str,
    x_title: str,
    y_title: str,
    series: Sequence[Series],
    marks: Sequence[Mark] = (),
    *,
    logarithmic_x: bool = False,
) -> Chart:
    """At least one series must have a point."""
    shown = [one for one in series if one.points]
    wide, narrow = (_plot(shown, marks, width, logarithmic_x) for width in (_WIDE, _NARROW))
    return Chart(title, x_title, y_title, wide, narrow)


def _plot(series: list[Series], marks: Sequence[Mark], width: int, logarithmic_x: bool) -> Plot:
    all_xs = [x for one in series for x, _ in one.points]
    xs = _Axis(all_xs, most_ticks=width // 100 + 1, logarithmic=logarithmic_x, tight=True)
    ys = _Axis([y for one in series for _, y in one.points], most_ticks=6)
    left, right = round(34 + _LETTER * max(len(label) for _, label in ys.ticks)), width - _RIGHT
    keys = _legend_places(series, left if width == _WIDE else 4, width)
    top = _TOP + round(keys[-1][1] - keys[0][1])
    bottom = top + _PLOT_HEIGHT

    def at(x: float, y: float) -> Point:
        return xs.pixel(x, left, right), ys.pixel(y, bottom, top)

    traces = []
    for one, key in zip(series, keys, strict=True):
        points = [at(*point) for point in one.points]
        if one.style == "crosses":  # they mark places on the axis, and have no height
            points = [(x, bottom) for x, _ in points]
        dotted = one.style == "crosses" or (one.style == "line" and len(points) <= _MOST_DOTS)
        traces.append(Trace(one, _path(points, one.style == "steps"), points if dotted else [], key))
    return Plot(
        width,
        bottom + _BOTTOM,
        (left, top, right, bottom),
        [(xs.pixel(tick, left, right), label) for tick, label in xs.ticks],
        [(ys.pixel(tick, bottom, top), label) for tick, label in ys.ticks],
        traces,
        [Mark(*at(mark.x, mark.y), mark.text) for mark in marks],
    )


def _legend_places(series: list[Series], left: float, width: int) -> list[Point]:
    """Side by side, going on to a new row where the next would not fit."""
    places, x, y = [], left, 12.0
    for one in series:
        needed = round(46 + 0.85 * _LETTER * len(one.label))
        if x > left and x + needed > width:
            x, y = left, y + _KEY_ROW
        places.append((x, y))
        x += needed + 10
    return places


def _path(points: list[Point], steps: bool) -> str:
    (x, y), *rest = points
    return f"M{x} {y}" + "".join(f"H{x}V{y}" if steps else f"L{x} {y}" for x, y in rest)


def _short(power_of_ten: float) -> str:
    return f"{power_of_ten / 1e6:,.0f} million" if power_of_ten >= 1e6 else fixed(power_of_ten)
