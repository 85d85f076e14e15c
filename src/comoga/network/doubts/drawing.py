"""The pipes as they are drawn, for the doubts that compare the map with what the tables say."""

from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

import numpy as np

from comoga.errors import InputError
from comoga.network.ground import Floats, Ground, Route, is_on_globe
from comoga.network.problem import Pipe, Problem
from comoga.network.units import METRES

_PLACE = attrgetter("id", "x", "y")
_AGREEING = 0.1
_FEWEST_AGREEING = 3


@dataclass
class Drawing:
    problem: Problem
    ground: Ground
    positions: dict[str, tuple[float, float]]
    pipes: list[Pipe]
    """Those that are on the map."""
    routes: list[Route]
    """Each one's geometry, or else the straight line between its nodes."""

    @cached_property
    def drawn_m(self) -> Floats:
        return self.ground.lengths_m(self.routes)

    @cached_property
    def stated_m(self) -> Floats:
        lengths: Floats = np.array([pipe.length for pipe in self.pipes])
        return lengths * METRES[self.problem.units.length]

    @cached_property
    def is_to_scale(self) -> bool:
        """Coordinates without a system may be a diagram's, unless most of the lengths bear them out."""
        if self.problem.crs:
            return True
        agreeing = int((np.abs(self.stated_m - self.drawn_m) < _AGREEING * self.drawn_m).sum())
        return agreeing == len(self.pipes) or agreeing >= max(0.75 * len(self.pipes), _FEWEST_AGREEING)


def drawing_of(problem: Problem) -> Drawing | None:
    """`None` if no pipe is drawn, or if the coordinates cannot be measured."""
    at = {name: (x, y) for name, x, y in map(_PLACE, problem.nodes) if x is not None and y is not None}
    pipes = list(problem.pipes)
    if len(at) < len(problem.nodes):
        pipes = [pipe for pipe in pipes if pipe.geometry or (pipe.start in at and pipe.end in at)]
    routes: list[Route] = [pipe.geometry or (at[pipe.start], at[pipe.end]) for pipe in pipes]
    if not pipes:
        return None
    try:
        ground = Ground(problem.crs, routes[0][0], METRES[problem.units.length])
    except InputError:
        return None
    if ground.is_geographic and not all(is_on_globe(position) for route in routes for position in route):
        return None
    return Drawing(problem, ground, at, pipes, routes)
