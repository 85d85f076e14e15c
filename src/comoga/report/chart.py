"""Line charts, as the pixels and labels that `templates/chart.svg` draws."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor, log10
from typing import Literal

from comoga.report.numbers import fixed, round_ticks

INK, BLUE, ORANGE, RED = "#1c2733", "#1f5fa8", "#b45309", "#c8102e"

_WIDTH, _HEIGHT = 900, 310
_TOP, _RIGHT, _BOTTOM = 48, 36, 46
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
    key_x: float


@dataclass(frozen=True)
class Chart:
    title: str
    x_title: str
    y_title: str
    width: int
    height: int
    box: tuple[float, float, float, float]
    """Left, top, right and bottom."""
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    traces: list[Trace]
    marks: list[Mark]


class _Axis:
    """Runs between round values or, if `tight`, between the values' own ends."""

    def __init__(self, values: list[float], *, logarithmic: bool = False, tight: bool = False) -> None:
        low, high = min(values), max(values)
        if logarithmic:
            ticks = [10.0**n for n in range(floor(log10(low)), ceil(log10(high)) + 1)]
            labels = [_short(tick) for tick in ticks]
        else:
            ticks = round_ticks(low, high, 8 if tight else 6)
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
    xs = _Axis([x for one in shown for x, _ in one.points], logarithmic=logarithmic_x, tight=True)
    ys = _Axis([y for one in shown for _, y in one.points])
    left, right, bottom = (
        round(34 + _LETTER * max(len(label) for _, label in ys.ticks)),
        _WIDTH - _RIGHT,
        _HEIGHT - _BOTTOM,
    )

    def at(x: float, y: float) -> Point:
        return xs.pixel(x, left, right), ys.pixel(y, bottom, _TOP)

    traces, key_x = [], float(left)
    for one in shown:
        points = [at(*point) for point in one.points]
        if one.style == "crosses":  # they mark places on the axis, and have no height
            points = [(x, bottom) for x, _ in points]
        dotted = one.style == "crosses" or (one.style == "line" and len(points) <= _MOST_DOTS)
        traces.append(Trace(one, _path(points, one.style == "steps"), points if dotted else [], key_x))
        key_x += round(56 + 0.85 * _LETTER * len(one.label))
    return Chart(
        title,
        x_title,
        y_title,
        _WIDTH,
        _HEIGHT,
        (left, _TOP, right, bottom),
        [(xs.pixel(tick, left, right), label) for tick, label in xs.ticks],
        [(ys.pixel(tick, bottom, _TOP), label) for tick, label in ys.ticks],
        traces,
        [Mark(*at(mark.x, mark.y), mark.text) for mark in marks],
    )


def _path(points: list[Point], steps: bool) -> str:
    (x, y), *rest = points
    return f"M{x} {y}" + "".join(f"H{x}V{y}" if steps else f"L{x} {y}" for x, y in rest)


def _short(power_of_ten: float) -> str:
    return f"{power_of_ten / 1e6:,.0f} million" if power_of_ten >= 1e6 else fixed(power_of_ten)
