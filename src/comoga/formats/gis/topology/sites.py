"""Devices that are drawn as points, and the mains that end at each or pass near it."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import chain

from comoga.errors import quoted
from comoga.formats.gis.topology.mains import Contact, Junction, Line, Mains
from comoga.formats.gis.topology.pressures import Parts
from comoga.formats.tables.records import Record
from comoga.network.ground import Position


@dataclass(eq=False)
class Site:
    """A device that is drawn as a point."""

    record: Record
    position: Position
    noun: str = ""
    touching: list[Junction] = field(default_factory=list)
    near: list[Contact] = field(default_factory=list)
    is_idle: bool = False
    """Whether it is out of service, and so only keeps its two sides apart."""
    is_source: bool = False

    @property
    def name(self) -> object:
        return self.record.values.get("id")

    @property
    def place(self) -> str:
        return f"{self.record.place()}, {self.noun} {quoted(self.name)}"


def separate_sides(mains: Mains, sites: list[Site]) -> None:
    """Cuts the mains at each site, and parts their ends there by tier or, without one, by line."""
    positions = [site.position for site in sites]
    passing = chain.from_iterable(mains.index.within(positions, mains.tolerance_m, inside=True).values())
    last: dict[Line, float] = {}
    for contact in sorted(passing, key=lambda contact: contact.along_m):
        if contact.along_m - last.get(contact.line, 0.0) > mains.tolerance_m:
            last[contact.line] = contact.along_m
            mains.mark(contact, Junction(None))
    mains.cut()
    nearby = mains.index.within(positions, max(mains.attach_m, mains.tolerance_m))
    naming = {end.name: (end, lines) for end, lines in mains.lines_at().items() if not end.point}
    parted: dict[Junction, Site] = {}
    for at, site in enumerate(sites):
        contacts = nearby.get(at, [])
        ends = [
            (c.line, end)
            for c in contacts
            if c.distance_m <= mains.tolerance_m and (end := mains.end_near(c))
        ]
        if twin := next((parted[end] for _, end in ends if end in parted), None):
            site.touching, site.near = twin.touching, twin.near  # as two streams of one station do
            continue
        if not ends and site.name in naming:
            ends = [(line, naming[site.name][0]) for line in naming[site.name][1]]
        has_tiers = all(line.tier for line, _ in ends)
        site.touching = _parted(ends, [line.tier if has_tiers else id(line.record) for line, _ in ends])
        parted |= dict.fromkeys(site.touching, site)
        site.near = [contact for contact in contacts if contact.distance_m > mains.tolerance_m]
    parts, lines_at = Parts(mains), mains.lines_at()
    for site in (site for site in sites if len(site.touching) == 1):
        only = site.touching[0]
        lines = lines_at[only]
        is_alone = all(parts.of(contact.line.start) == parts.of(only) for contact in site.near)
        is_in_one_main = len(lines) == 2 and lines[0].record is lines[1].record
        if is_alone and is_in_one_main:
            site.touching[:] = _parted([(line, only) for line in lines], [0, 1])


def _parted(ends: list[tuple[Line, Junction]], keys: list[object]) -> list[Junction]:
    """A junction for each key. A node that stood there becomes a side of its own, or stays with its lines."""
    key_counts = Counter(old for old, _ in set(zip((old for _, old in ends), keys, strict=True)))
    sides: dict[object, Junction] = {}
    nodes: dict[Junction, None] = {}
    for (line, old), key in zip(ends, keys, strict=True):
        is_only_source = len(key_counts) == 1 and old.point and "pressure" in old.point.values
        if old.point and key_counts[old] == 1 and key not in sides and not is_only_source:
            sides[key] = old
        elif old is not sides.get(key):
            if key not in sides:
                sides[key] = Junction(
                    old.position, name=old.name if key_counts[old] == 1 and not old.point else None
                )
            line.move_end(old, sides[key])
            nodes |= {old: None} if old.point else {}
    return [*sides.values(), *nodes]
