"""Pressure tiers.

Pipes join nodes into zones, and devices join the zones. A tier is the zones that lie behind the same number
of devices, and whose pressures are within a factor of two. A network without devices has one tier.
"""

from collections import defaultdict, deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from comoga.network.fluids import ATMOSPHERE_PA, resolve_fluid
from comoga.network.graphs import components
from comoga.network.problem import Compressor, Problem, Pump, Regulator
from comoga.network.units import pressure_scale

_WIDEST_TIER = 2.0  # its highest setting over its lowest; one tier's governors differ by far less


@dataclass(frozen=True)
class Tiers:
    of_node: NDArray[np.int32]
    """0 is the tier of the highest pressure. Nodes that no source reaches count to the last."""
    pressures: NDArray[np.float64]
    """The highest setting that feeds each tier, in the problem's unit."""


def node_tiers(problem: Problem) -> NDArray[np.int32]:
    """Each node's tier, from 0 for the highest pressure."""
    return tiers_of(problem).of_node


def tiers_of(problem: Problem) -> Tiers:
    if not problem.devices:
        highest = max((node.pressure for node in problem.nodes if node.pressure is not None), default=0.0)
        return Tiers(np.zeros(len(problem.nodes), np.int32), np.array([highest], float))
    position = {node.id: index for index, node in enumerate(problem.nodes)}
    ends = [(position[pipe.start], position[pipe.end]) for pipe in problem.pipes if not pipe.closed]
    zones = components(len(position), ends)
    feeds = _zone_feeds(problem, dict(zip(position, zones.tolist(), strict=True)))
    tiers: list[tuple[int, float]] = []
    tier_of_zone = {}
    for zone, (depth, pressure) in sorted(feeds.items(), key=lambda item: -item[1][1]):
        alike = (t for t, (d, top) in enumerate(tiers) if d == depth and top <= _WIDEST_TIER * pressure)
        tier_of_zone[zone] = next(alike, len(tiers))
        if tier_of_zone[zone] == len(tiers):
            tiers.append((depth, pressure))
    last = max(len(tiers) - 1, 0)
    of_node = np.array([tier_of_zone.get(zone, last) for zone in zones.tolist()], np.int32)
    return Tiers(of_node, np.array([pressure for _, pressure in tiers] or [0.0], float))


def _zone_feeds(problem: Problem, zone_of: dict[str, int]) -> dict[int, tuple[int, float]]:
    """For each zone that a source reaches: how many devices lie before it, and its highest setting."""
    air = ATMOSPHERE_PA / pressure_scale(problem.units.pressure, resolve_fluid(problem.fluid))
    leaving = defaultdict(list)
    for device in problem.devices:
        leaving[zone_of[device.start]].append(device)
    feeds: dict[int, tuple[int, float]] = {}
    waiting = deque(
        (zone_of[node.id], 0, node.pressure) for node in problem.nodes if node.pressure is not None
    )
    while waiting:
        zone, depth, pressure = waiting.popleft()
        if zone not in feeds:
            feeds[zone] = depth, pressure
            waiting += ((zone_of[d.end], depth + 1, _outlet(d, pressure, air)) for d in leaving[zone])
        elif feeds[zone][0] == depth:
            feeds[zone] = depth, max(feeds[zone][1], pressure)
    return feeds


def _outlet(device: Regulator | Compressor | Pump, inlet: float, air: float) -> float:
    """Its outlet pressure when little flows."""
    if isinstance(device, Pump):
        return inlet + device.curve[0][1]
    if device.outlet_pressure is not None:
        return device.outlet_pressure
    assert isinstance(device, Compressor) and device.ratio  # noqa: PT018
    return (inlet + air) * device.ratio - air
