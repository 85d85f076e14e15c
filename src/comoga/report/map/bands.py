"""Scales that sort values into a few bands, each with a name for the legend."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import floor, log10

import numpy as np

from comoga.report.map.drawing import Layer, MapBuilder
from comoga.report.map.layout import Route
from comoga.report.map.symbols import Symbol
from comoga.report.numbers import round_step, round_ticks, stated

_MARGIN_SHARES = (0.04, 0.15, 0.4)  # of the greatest margin: the tight end of the scale matters most
_BANDS = 5


@dataclass(frozen=True)
class Bands:
    """A scale. A value on an edge is in the band above it."""

    heading: str
    edges: Sequence[float]
    lowest: float | None = None
    """Where the first band starts, if it has a start."""
    low_is_worst: bool = True

    @property
    def names(self) -> list[str]:
        bounds = [stated(edge) for edge in (*([] if self.lowest is None else [self.lowest]), *self.edges)]
        if not bounds:
            return ["All"]
        first = [f"Under {bounds[0]}"] if self.lowest is None else []
        return [*first, *(f"{low} to {high}" for low, high in pairwise(bounds)), f"{bounds[-1]} or more"]

    def layers(
        self, builder: MapBuilder, symbol: Callable[[float], Symbol], values: Iterable[tuple[Route, float]]
    ) -> list[Layer]:
        """A layer for each band, the worst on top. `symbol` takes 0 for the worst band and 1 for the best."""
        routes: list[list[Route]] = [[] for _ in range(len(self.edges) + 1)]
        for route, value in values:
            routes[bisect_right(self.edges, value)].append(route)
        layers = []
        for band, name in enumerate(self.names):
            share = band / len(self.edges) if self.edges else 0.5
            drawn = symbol(share if self.low_is_worst else 1 - share)
            layers += builder.layer(self.heading, name, drawn, routes[band])
        return layers[::-1] if self.low_is_worst else layers


def margin_edges(margins: Iterable[float]) -> list[float]:
    """Round edges that lie closest together near zero."""
    greatest = max(margins, default=0.0)
    return sorted({round_step(share * greatest) for share in _MARGIN_SHARES}) if greatest > 1e-9 else []


def even_edges(values: Sequence[float]) -> list[float]:
    """Round edges at equal steps across the values."""
    return (
        [float(f"{edge:.12g}") for edge in round_ticks(min(values), max(values), _BANDS)[1:-1]]
        if values
        else []
    )


def quantile_edges(values: Sequence[float]) -> list[float]:
    """Round edges that put about as many values in each band, however skewed the values are."""
    if not values:
        return []
    exact = sorted(set(np.quantile(values, np.linspace(0, 1, _BANDS + 1)).tolist()))
    if len(exact) < 3:
        return [float(f"{exact[-1] - (exact[-1] - exact[0]) / 2:.3g}")] if exact[-1] else []
    rounded = (
        round(edge, -floor(log10(min(edge - before, after - edge))))
        for before, edge, after in zip(exact, exact[1:], exact[2:], strict=False)
    )
    return sorted(set(rounded))
