"""A pump's curve as EPANET draws it, sampled so finely that straight lines between the points follow it."""

from collections import defaultdict
from itertools import pairwise
from math import log

import numpy as np
from numpy.typing import NDArray

from comoga.errors import quoted
from comoga.formats.epanet.operation import pump_values
from comoga.formats.epanet.sections import Line, Sections
from comoga.formats.epanet.units import FileUnits
from comoga.formats.source import tidy
from comoga.network.units import METRES

Points = NDArray[np.float64]
"""Rows of flow and pressure gain."""

_SHUTOFF_OVER_DESIGN_HEAD = 1.33334
_EXPONENTS = (0.05, 20)
# Shares of the flow at which the head is zero: closer near no flow, where a curve may be steep, and on past
# the end, where EPANET follows the same formula.
_SHARES_OF_FLOW = np.concatenate([np.linspace(0, 1, 241) ** 1.5, np.geomspace(1, 8, 121)[1:]])
_HEADS_AT_CONSTANT_POWER_M = np.geomspace(2000, 0.1, 600)


class PumpCurves:
    def __init__(self, sections: Sections, units: FileUnits) -> None:
        self._units = units
        self._lines: dict[str, list[Line]] = defaultdict(list)
        for line in sections["CURVES"]:
            self._lines[line.words[0]].append(line)

    def of(self, pump: Line, speed: float) -> list[list[float]]:
        """The problem's `curve` for this pump. Flow goes with the speed, and head with its square."""
        values = pump_values(pump)
        if "POWE" in values:
            points = self._at_constant_power(pump, values["POWE"])
        elif "HEAD" in values:
            points = self._from_curve(pump, values["HEAD"])
        else:
            raise pump.fault(3, "the pump needs a HEAD curve or a POWER")
        return [[tidy(flow * speed), tidy(gain * speed * speed)] for flow, gain in points.tolist()]

    def _at_constant_power(self, pump: Line, at: int) -> Points:
        if (power := pump.value(at, "power")) <= 0:
            raise pump.fault(at, "the power must be more than 0")
        gains = _HEADS_AT_CONSTANT_POWER_M / METRES[self._units.stated["length"]] * self._units.head
        return np.column_stack([power * self._units.power / gains, gains])

    def _from_curve(self, pump: Line, at: int) -> Points:
        if not (lines := self._lines.get(pump.words[at])):
            raise pump.fault(at, f"{quoted(pump.words[at])} is not a curve")
        points = [(line.value(1, "flow"), line.value(2, "head")) for line in lines]
        if len(points) == 1:
            flow, head = points[0]
            points = [(0.0, _SHUTOFF_OVER_DESIGN_HEAD * head), (flow, head), (2 * flow, 0.0)]
        falls = all(q0 < q1 and h0 > h1 for (q0, h0), (q1, h1) in pairwise(points))
        if not falls or points[0][0] < 0 or points[0][1] <= 0:
            raise lines[0].fault(
                1, "a pump's head must start above 0, and fall as its flow rises from 0 or more"
            )
        if points[0][0] > 0:
            points.insert(0, (0.0, points[0][1]))  # EPANET shuts a pump that is asked for more than this
        elif len(points) == 3:
            points = _power_function(points, lines[0])
        return np.array([(flow * self._units.flow, head * self._units.head) for flow, head in points])


def _power_function(points: list[tuple[float, float]], line: Line) -> list[tuple[float, float]]:
    """Samples of head = shutoff − b × flow^exponent, through three points of which the first has no flow."""
    (_, shutoff), (q1, h1), (q2, h2) = points
    try:
        exponent = log((shutoff - h2) / (shutoff - h1)) / log(q2 / q1)
        if not _EXPONENTS[0] <= exponent <= _EXPONENTS[1]:
            raise ValueError(exponent)
        greatest_flow = q1 * (shutoff / (shutoff - h1)) ** (1 / exponent)
    except (ValueError, ArithmeticError):
        raise line.fault(
            1, "no pump curve passes smoothly through these three points. Add a fourth"
        ) from None
    shares = _SHARES_OF_FLOW[_SHARES_OF_FLOW**exponent < 100].tolist()
    return [(share * greatest_flow, shutoff * (1 - share**exponent)) for share in shares]
