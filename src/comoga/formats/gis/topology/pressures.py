"""The parts of a drawn network that pipes alone connect, and the pressure that feeds each."""

from math import inf

from comoga.formats.gis.topology.mains import Junction, Mains
from comoga.formats.tables.records import Record
from comoga.network.graphs import components

UNFED = -inf


def number_in(record: Record | None, key: str) -> float | None:
    value = record.values.get(key) if record else None
    return value if isinstance(value, float) else None


class Parts:
    def __init__(self, mains: Mains) -> None:
        numbers: dict[Junction, int] = {}
        pairs = [
            (numbers.setdefault(line.start, len(numbers)), numbers.setdefault(line.end, len(numbers)))
            for line in mains.pipes
            if line.is_open
        ]
        self._part = dict(zip(numbers, components(len(numbers), pairs).tolist(), strict=True))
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


def feed_through_devices(mains: Mains) -> Parts:
    """The parts of the finished network, each with the pressure that its sources and devices give it."""
    parts = Parts(mains)
    for device in mains.devices:
        if (setting := number_in(device.record, "outlet_pressure")) is not None:
            parts.feed(device.end, setting)
    for device in (device for device in mains.devices if "outlet_pressure" not in device.record.values):
        parts.feed(device.end, parts.pressure(device.start))
    return parts
