"""One design on a map, with the pipes marked in which it differs from another."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from comoga.network.problem import Problem
from comoga.report.map import symbols
from comoga.report.map.drawing import MARKS, MOST_LABELLED, CaseLayers, Map, MapBuilder
from comoga.report.map.features import Features, MapFeatures, device_features, text_column
from comoga.report.map.layout import Layout
from comoga.report.map.size_layers import SizeLayers

_NOT_BUILT = "not built"
_SAME_BORE_M = 1e-9
_MARKS = {"wider": symbols.WIDER, "narrower": symbols.NARROWER, "of the same bore": symbols.OTHERWISE_CHANGED}


@dataclass(frozen=True)
class NamedDesign:
    name: str
    """As it stands in a sentence, such as "the heuristic's design"."""
    sizes: Mapping[str, str | None]
    bores: Mapping[str, float]
    """In metres, by size. Two designs may come from different catalogues."""

    def bore(self, pipe: str) -> float:
        size = self.sizes.get(pipe)
        return 0.0 if size is None else self.bores[size]


@dataclass(frozen=True)
class Comparison:
    map: Map
    features: MapFeatures
    changes: Counter[str]
    """How many pipes are "wider", "narrower" and "of the same bore" in another size."""


def pipe_changes(problem: Problem, shown: NamedDesign, other: NamedDesign) -> dict[int, str]:
    """By the position of each pipe that differs, whether it is wider or narrower in `shown`."""
    changes = {}
    for index, pipe in enumerate(problem.pipes):
        gain = shown.bore(pipe.id) - other.bore(pipe.id)
        if abs(gain) > _SAME_BORE_M or shown.sizes[pipe.id] != other.sizes.get(pipe.id):
            changes[index] = (
                "narrower" if gain < -_SAME_BORE_M else "wider" if gain > _SAME_BORE_M else "of the same bore"
            )
    return changes


def comparison(problem: Problem, layout: Layout, shown: NamedDesign, other: NamedDesign) -> Comparison:
    """`shown` is a design of `problem`. Only its sizes are written on the map, so that none is mistaken."""
    left_out = [name for name, size in shown.sizes.items() if size is None]
    builder, changes = MapBuilder(problem, layout, left_out), pipe_changes(problem, shown, other)
    sizes = [shown.sizes[pipe.id] for pipe in problem.pipes]
    layers = SizeLayers(builder, sizes)
    pipes = layers.design(sizes)
    case = CaseLayers(pins=builder.equipment(devices=dict.fromkeys(left_out, "absent")))
    for change, symbol in _MARKS.items():
        routes = [layout.routes[index] for index, kind in changes.items() if kind == change]
        name = f"{change.capitalize()} {'than' if change.endswith('er') else 'as'} in {other.name}"
        case.under += builder.layer(MARKS, name, symbol, routes, bold=len(changes) <= MOST_LABELLED)
    ids = [problem.pipes[index].id for index in changes]
    if builder.is_small:
        placer, case.dots = builder.label_placer(), builder.joints()
        texts = {index: f"{problem.pipes[index].id}: {sizes[index] or _NOT_BUILT}" for index in changes}
        labels = (placer.along(text, layout.routes[index], 10) for index, text in texts.items())
        case.labels = [label for label in labels if label]
    columns = [
        text_column(
            f"In {one.name}", (one.sizes.get(name) or _NOT_BUILT for name in ids), is_label=one is shown
        )
        for one in (shown, other)
    ]
    features = MapFeatures(
        Features("Pipe", ids, [layout.routes[index] for index in changes], columns),
        Features("Node", [], [], []),
        device_features(problem, layout),
    )
    return Comparison(builder.finish(pipes, [case]), features, Counter(changes.values()))
