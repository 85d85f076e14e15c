"""Elevations that are missing, marks for no data, or in another unit. Each gives or takes pressure."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from comoga.errors import quoted
from comoga.network.doubts.wording import named, with_others
from comoga.network.fluids import resolve_fluid
from comoga.network.graphs import components
from comoga.network.ground import Floats, Indices
from comoga.network.problem import Doubt, Problem
from comoga.network.units import METRES

Flags = NDArray[np.bool_]

_NO_DATA = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, 999.0, 999.99, 9999.0)
_INHABITED_M = (-450.0, 5200.0)
_NOTABLE_M = 20.0  # worth a millibar of natural gas
_NOTABLE_FOR_LIQUID_M = 2.0
_STEEPEST_STREET = 0.35
_FEET_FOR_METRES = (3.0, 3.6)


def height_doubts(problem: Problem) -> Iterator[Doubt]:
    if not any(node.elevation for node in problem.nodes):
        return
    terrain = _Terrain(problem)
    unit, heights = problem.units.length, terrain.heights_m
    notable = _NOTABLE_M if resolve_fluid(problem.fluid).is_gas else _NOTABLE_FOR_LIQUID_M

    is_absurd = (heights < _INHABITED_M[0]) | (heights > _INHABITED_M[1])
    is_mark = np.isin(terrain.stated, _NO_DATA)
    if is_mark.any():
        is_mark &= is_absurd | (np.abs(heights - terrain.around(~is_mark)) > 2 * _NOTABLE_M)
    if ids := terrain.take(is_mark):
        text = (
            f"The elevation of {named('node', ids)} looks like a mark for no data, but is read as a height."
        )
        yield Doubt(text=f"{text} Give the real height.", nodes=ids)
    if ids := terrain.take(is_absurd):
        text = f"The elevation of {named('node', ids)} is higher or lower than any town."
        yield Doubt(text=f"{text} Are the heights in {unit}?", nodes=ids)

    is_known = terrain.is_trusted & (heights != 0)
    is_doubted = np.isnan(terrain.stated)
    if is_doubted.any():
        is_doubted &= np.abs(terrain.around(is_known)) >= notable
    # A stated 0 may be the coast, or a flat network below a reservoir, whose height is that of its water.
    is_ground = is_known & np.array([node.pressure != 0 for node in problem.nodes])
    if (
        is_ground.any()
        and (terrain.stated == 0).any()
        and np.median(np.abs(heights[is_ground])) >= _NOTABLE_M
    ):
        in_devices = {name for device in problem.devices for name in (device.start, device.end)}
        matters = np.array([bool(node.demand) or node.id not in in_devices for node in problem.nodes])
        is_doubted |= matters & (terrain.stated == 0) & (np.abs(terrain.around(is_ground)) >= _NOTABLE_M)
    if ids := terrain.take(is_doubted):
        typical = np.median(terrain.stated[is_known])
        yield Doubt(
            text=f"The elevation of {named('node', ids)} is blank or 0, and so is read as 0, while the other "
            f"nodes are at about {typical:.4g} {unit}. Give the real height.",
            nodes=ids,
        )
    yield from _steep_pipes(problem, terrain)


class _Terrain:
    """The nodes' heights, and which of them no warning has named yet."""

    def __init__(self, problem: Problem) -> None:
        self._ids = [node.id for node in problem.nodes]
        position = {name: index for index, name in enumerate(self._ids)}
        self.start: Indices = np.array([position[pipe.start] for pipe in problem.pipes], np.intp)
        self.end: Indices = np.array([position[pipe.end] for pipe in problem.pipes], np.intp)
        self.stated: Floats = np.array([node.elevation for node in problem.nodes], float)
        self.heights_m: Floats = np.nan_to_num(self.stated) * METRES[problem.units.length]
        # Where pressures are heads, a reservoir is commonly stated by its level alone.
        has_heads = problem.units.pressure in ("m", "ft")
        self.is_trusted: Flags = np.array([not has_heads or node.pressure is None for node in problem.nodes])

    def take(self, is_doubted: Flags) -> tuple[str, ...]:
        found = np.flatnonzero(is_doubted & self.is_trusted)
        self.is_trusted[found] = False
        return tuple(self._ids[index] for index in found)

    def around(self, is_known: Flags) -> Floats:
        """For each other node, the known height nearest to 0 that borders on its patch of such nodes."""
        is_known = is_known & self.is_trusted
        count = len(is_known)
        inner = ~is_known[self.start] & ~is_known[self.end]
        patch = components(count, zip(self.start[inner].tolist(), self.end[inner].tolist(), strict=True))
        near, far = np.concatenate([self.start, self.end]), np.concatenate([self.end, self.start])
        borders = np.flatnonzero(~is_known[near] & is_known[far])
        borders = borders[np.argsort(-np.abs(self.heights_m[far[borders]]), kind="stable")]
        lowest = np.full(count, np.nan)
        lowest[patch[near[borders]]] = self.heights_m[far[borders]]  # the last to be written stays
        found: Floats = lowest[patch]
        return found


def _steep_pipes(problem: Problem, terrain: _Terrain) -> Iterator[Doubt]:
    """A riser climbs its whole length. No pipe climbs more, and few climb to 3.28 times their height."""
    unit, unit_m = problem.units.length, METRES[problem.units.length]
    lengths = np.array([pipe.length for pipe in problem.pipes]) * unit_m
    low, high = np.sort([terrain.heights_m[terrain.start], terrain.heights_m[terrain.end]], axis=0)
    rises = high - low
    is_in_feet = (high > _FEET_FOR_METRES[0] * low) & (high < _FEET_FOR_METRES[1] * low)
    is_in_feet &= (rises > 3 * _NOTABLE_M) & (rises > _STEEPEST_STREET * lengths) & (rises < 0.95 * lengths)
    is_impossible = rises > lengths + _NOTABLE_M
    if (
        is_impossible.any() and not resolve_fluid(problem.fluid).is_gas
    ):  # the height of a tank is that of its water
        is_junction = np.array([node.pressure is None for node in problem.nodes])
        is_impossible &= is_junction[terrain.start] & is_junction[terrain.end]
    is_doubted = (
        (is_in_feet | is_impossible) & terrain.is_trusted[terrain.start] & terrain.is_trusted[terrain.end]
    )
    if steep := [(problem.pipes[index], rises[index] / unit_m) for index in np.flatnonzero(is_doubted)]:
        first, rise = steep[0]
        yield Doubt(
            text=f"Pipe {quoted(first.id)} is {first.length:g} {unit} long, but its ends differ in elevation "
            f"by {rise:.4g} {unit}{with_others(len(steep), 'pipe')}. Are all heights and lengths in {unit}?",
            pipes=tuple(pipe.id for pipe, _ in steep),
        )
