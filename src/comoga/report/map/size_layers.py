"""Pipes drawn by their size."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from comoga.report.map import symbols
from comoga.report.map.drawing import Layer, MapBuilder
from comoga.report.map.labels import Label, LabelPlacer
from comoga.report.map.layout import Route
from comoga.report.map.symbols import Symbol
from comoga.report.numbers import bore_text

Sizes = Sequence[str | None]
"""A catalogue id for each of the problem's pipes, or `None` for one that is not built."""


class SizeLayers:
    """Gives each of the sizes in use its own colour and width, in order of bore."""

    def __init__(self, builder: MapBuilder, in_use: Iterable[str | None]) -> None:
        self._builder = builder
        self._bores = {entry.id: entry.diameter for entry in builder.problem.catalogue}
        ordered = sorted(
            {size for size in in_use if size is not None}, key=lambda size: (self._bores[size], size)
        )
        self._shares = {
            size: rank / (len(ordered) - 1) if ordered[1:] else 0.5 for rank, size in enumerate(ordered)
        }
        self.heading = f"Pipes by size (bore, {builder.problem.units.diameter})"

    def design(self, sizes: Sizes) -> list[Layer]:
        """New pipes on top of those that are kept and those that are not built."""
        new = self._layers(sizes, "", symbols.new_pipe, is_new=True)
        kept, routes = self.existing(sizes), self._builder.layout.routes
        unbuilt = [route for size, route in zip(sizes, routes, strict=True) if size is None]
        return kept + self._builder.layer(self.heading, "Not built", symbols.UNBUILT, unbuilt) + new

    def existing(self, sizes: Sizes) -> list[Layer]:
        return self._layers(sizes, "Existing ", symbols.existing_pipe, is_new=False)

    def label(self, placer: LabelPlacer, text: str, pipe: int, size: str | None) -> Label | None:
        """A label that stands clear of a pipe of this size."""
        return placer.along(text, self._builder.layout.routes[pipe], 4 + 3 * self._shares.get(size or "", 0))

    def _layers(
        self, sizes: Sizes, prefix: str, symbol: Callable[[float], Symbol], is_new: bool
    ) -> list[Layer]:
        builder = self._builder
        routes: dict[str | None, list[Route]] = defaultdict(list)
        for pipe, size, route in zip(builder.problem.pipes, sizes, builder.layout.routes, strict=True):
            is_joint = not is_new and not pipe.length and len(set(route)) == 1  # nothing to draw or name
            if (size != pipe.existing) == is_new and not is_joint:
                routes[size].append(route)
        layers = []
        for size, share in self._shares.items():
            name = f"{prefix}{size} ({bore_text(self._bores[size])})"
            layers += builder.layer(self.heading, name, symbol(share), routes[size])
        return layers
