"""The parts of a drawn network that pipes alone connect, and the pressure that feeds each."""

from math import inf

import numpy as np

from comoga.formats.gis.mains import Junction, Mains
from comoga.formats.tables.records import Record

UNFED = -inf


def number_in(record: Record | None, key: str) -> float | None:
    value = record.values.get(key) if record else None
    return value if isinstance(value, float) else None


class Parts:
    def __init__(self, mains: Mains) -> None:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        numbers: dict[Junction, int] = {}
        pairs = [
            (numbers.setdefault(line.start, len(numbers)), numbers.setdefault(line.end, len(numbers)))
            for line in mains.pipes
            if line.is_open
        ]
        ends = np.array(pairs, np.intp).reshape(-1, 2).T
        links = coo_array((np.ones(len(pairs)), tuple(ends)), (len(numbers), len(numbers)))
        labels = connected_components(links, directed=False)[1].tolist()
        self._part = dict(zip(numbers, labels, strict=True))
        self._pressure: dict[int, float] = {}
        for junction in numbers:
            if junction.point and "pressure" in junction.point.values:
                self._feed_by_source(junction)

    def of(self, junction: Junction) -> int:
        if junction not in self._part:
            self._part[junction] = len(self._part)
            self._feed_by_source(junction)
        return int(self._part[junction])

    def pressure(self, junction: Junction) -> float:
        """That of the strongest source or regulator known to feed the junction's part, or `UNFED`."""
        return self._pressure.get(self.of(junction), UNFED)

    @property
    def highest(self) -> float:
        return max(self._pressure.values(), default=UNFED)

    def feed(self, junction: Junction, pressure: float) -> None:
        self._pressure[self.of(junction)] = max(self.pressure(junction), pressure)

    def _feed_by_source(self, junction: Junction) -> None:
        if (pressure := number_in(junction.point, "pressure")) is not None:
            self.feed(junction, pressure)
