"""Line charts, as the pixels and labels that `templates/chart.svg` draws."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor, log10
from typing import Literal

from comoga.report.numbers import fixed, round_ticks

INK, BLUE, ORANGE, RED = "#1c2733", "#1f5fa8", "#b45309", "#c8102e"

_HEIGHT = 300
_TOP, _RIGHT, _BOTTOM = 34, 24, 46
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
    below: bool = False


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
    def __init__(self, values: list[float], logarithmic: bool) -> None:
        self._logarithmic = logarithmic
        if logarithmic:
            self.ticks = [10.0**n for n in range(floor(log10(min(values))), ceil(log10(max(values))) + 1)]
            self.labels = [_short(tick) for tick in self.ticks]
        else:
            self.ticks = round_ticks(min(values), max(values))
            decimals = max(0, -floor(log10(self.ticks[1] - self.ticks[0]) + 1e-6))
            self.labels = [fixed(tick, decimals) for tick in self.ticks]

    def pixel(self, value: float, start: float, end: float) -> float:
        warp = log10 if self._logarithmic else float
        low, high = warp(self.ticks[0]), warp(self.ticks[-1])
        return round(start + (end - start) * (warp(value) - low) / (high - low), 1)


def chart(
    title: str,
    x_title: str,
    y_title: str,
    series: Sequence[Series],
    marks: Sequence[Mark] = (),
    *,
    logarithmic_x: bool = False,
    width: int = 900,
) -> Chart:
    """At least one series must have a point."""
    shown = [one for one in series if one.points]
    xs = _Axis([x for one in shown for x, _ in one.points], logarithmic_x)
    ys = _Axis([y for one in shown for _, y in one.points], logarithmic=False)
    left, right, bottom = round(34 + _LETTER * max(map(len, ys.labels))), width - _RIGHT, _HEIGHT - _BOTTOM

    def at(x: float, y: float) -> Point:
        return xs.pixel(x, left, right), ys.pixel(y, bottom, _TOP)

    traces, key_x = [], float(left)
    for one in shown:
        points = [at(*point) for point in one.points]
        dotted = one.style == "crosses" or (one.style == "line" and len(points) <= _MOST_DOTS)
        traces.append(Trace(one, _path(points, one.style == "steps"), points if dotted else [], key_x))
        key_x += round(52 + _LETTER * len(one.label))
    return Chart(
        title,
        x_title,
        y_title,
        width,
        _HEIGHT,
        (left, _TOP, right, bottom),
        [(xs.pixel(tick, left, right), label) for tick, label in zip(xs.ticks, xs.labels, strict=True)],
        [(ys.pixel(tick, bottom, _TOP), label) for tick, label in zip(ys.ticks, ys.labels, strict=True)],
        traces,
        [Mark(*at(mark.x, mark.y), mark.text, mark.below) for mark in marks],
    )


def _path(points: list[Point], steps: bool) -> str:
    (x, y), *rest = points
    return f"M{x} {y}" + "".join(f"H{x}V{y}" if steps else f"L{x} {y}" for x, y in rest)


def _short(power_of_ten: float) -> str:
    return f"{power_of_ten / 1e6:,.0f} million" if power_of_ten >= 1e6 else fixed(power_of_ten)
