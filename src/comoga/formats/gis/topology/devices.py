"""Regulators, compressors and pumps on the map: which mains are the inlet of each, and which the outlet."""

from collections import Counter
from typing import NamedTuple

from comoga.errors import quoted
from comoga.formats.gis.topology.mains import Contact, Junction, Line, Mains
from comoga.formats.gis.topology.pressures import UNFED, Parts, number_in
from comoga.formats.gis.topology.sites import Site, separate_sides
from comoga.formats.options import column_option
from comoga.formats.source import InputWarning, listed
from comoga.formats.tables.records import Record
from comoga.formats.text import refusal

_SAME_TIER = 1.2  # the ratio of pressures up to which two sources feed one tier
_SHORT_CONNECTION_M = 10.0
_NO_SOURCE_HAS = ("models", "optional", "min_differential")
_KEPT_BY_SOURCE = ("id", "capacity", "elevation")


class Side(NamedTuple):
    """Mains that a device may join. Those that do not touch it are `beside` it."""

    junction: Junction
    beside: Contact | None = None


def connect_devices(mains: Mains, sites: list[Site], loads: list[Junction]) -> list[Junction]:
    """Adds the sites to `mains.devices`. Returns, as sources, the regulators that no higher tier feeds."""
    if sites:
        separate_sides(mains, sites)
    sites = [site for site in sites if not site.is_idle]
    parts, lines_at = Parts(mains), mains.lines_at()
    feeders = _parts_between_sites(mains, parts, sites, loads)
    waiting: list[Site | Line] = [*mains.devices, *sites]
    waiting.sort(key=lambda device: -(number_in(device.record, "outlet_pressure") or 0.0))
    found: dict[Site, tuple[list[Side], list[Side]]] = {}
    while waiting:
        left = [one for one in waiting if not _settle(mains, parts, one, feeders, found)]
        if len(left) == len(waiting) and not _feed_from_the_highest(parts, left):
            break
        waiting = left
    for site in (site for site in sites if site in found):
        inlet, outlet = (_merged(mains, lines_at, sides) for sides in found[site])
        mains.devices.append(Line(site.record, [], inlet, outlet))
        for end in (inlet, outlet):
            lines_at.setdefault(end, []).append(mains.devices[-1])
    unfed = [site for site in sites if site not in found]
    sources = [_as_source(mains, lines_at, site) for site in unfed]
    _note(mains, parts, found, unfed)
    mains.cut()
    return sources


def _feed_from_the_highest(parts: Parts, waiting: list[Site | Line]) -> bool:
    """The top tier may start at a regulator too. Takes those out of `waiting`, as they are its sources."""
    settings = {
        one: setting
        for one in waiting
        if isinstance(one, Site) and one.noun == "regulator"
        if (setting := number_in(one.record, "outlet_pressure"))
    }
    highest = max(settings.values(), default=0.0)
    top = {site for site in settings if settings[site] * _SAME_TIER >= highest}
    for site in filter(top.__contains__, settings):
        for junction in site.touching or [contact.line.start for contact in site.near[:1]]:
            parts.feed(junction, settings[site])
    waiting[:] = [one for one in waiting if one not in top]
    return bool(top)


def _parts_between_sites(mains: Mains, parts: Parts, sites: list[Site], loads: list[Junction]) -> set[int]:
    """Mains that run on from one site to the next and serve no load belong to the higher tier."""
    visits = Counter(part for site in sites for part in {parts.of(end) for end in site.touching})
    between = {part for part, count in visits.items() if count > 1}
    if between and loads:
        nearest = mains.index.nearest([load.position or () for load in loads])
        between -= {parts.of(contact.line.start) for contact in nearest.values()}
    return between


def _settle(
    mains: Mains,
    parts: Parts,
    device: Site | Line,
    feeders: set[int],
    found: dict[Site, tuple[list[Side], list[Side]]],
) -> bool:
    """Whether the device's inlet is known to be fed. If so, the parts beyond it are fed too."""
    setting = number_in(device.record, "outlet_pressure")
    if isinstance(device, Line):
        _turn_downhill(mains, parts, device, setting)
        if (fed := parts.pressure(device.start)) > UNFED:
            parts.feed(device.end, fed if setting is None else setting)
        return fed > UNFED
    if device.noun == "regulator" and setting is None:
        advice = f"Give it, or name its attribute with {column_option('Their name', 'outlet_pressure')}"
        raise refusal(device.place, f"states no outlet_pressure. {advice}")
    inlets, outlets = _sides(mains, parts, device, feeders)
    if not inlets or not outlets:
        return False
    fed = max(parts.pressure(side.junction) for side in inlets)
    for sides, pressure in ((inlets, fed), (outlets, fed if setting is None else setting)):
        for side in sides:
            parts.feed(side.junction, pressure)
    found[device] = inlets, outlets
    return True


def _turn_downhill(mains: Mains, parts: Parts, line: Line, setting: float | None) -> None:
    """A line without `from` and `to` may have been drawn either way. A gas regulator only lowers pressure."""
    values = line.record.values
    if setting is None or line.record.table.layout.name != "regulators" or "from" in values or "to" in values:
        return
    if mains.is_gas and parts.pressure(line.end) > _SAME_TIER * max(setting, parts.pressure(line.start)):
        line.start, line.end = line.end, line.start
        mains.notes.append(f"regulator {quoted(values.get('id'))} is drawn from its outlet to its inlet")


def _sides(mains: Mains, parts: Parts, site: Site, feeders: set[int]) -> tuple[list[Side], list[Side]]:
    """The inlet is what is fed at the highest pressure. Mains at the site come before those near it."""
    touching = [Side(junction) for junction in site.touching]
    near = [Side(contact.line.start, contact) for contact in site.near if contact.line.is_open]
    least = UNFED
    if site.noun == "regulator" and mains.is_gas:
        is_certain = any(key in site.record.values for key in _NO_SOURCE_HAS)
        least = (number_in(site.record, "outlet_pressure") or 0.0) * (1 if is_certain else _SAME_TIER)

    def pressure(side: Side) -> float:
        return parts.pressure(side.junction)

    inlets = [side for side in touching if pressure(side) > least]
    if inlets:
        highest = max(map(pressure, inlets))
        inlets = [side for side in inlets if pressure(side) >= min(highest, highest / _SAME_TIER)]
    else:
        own = {parts.of(side.junction) for side in touching}
        inlets = [side for side in near if pressure(side) > least and parts.of(side.junction) not in own][:1]
    above = {parts.of(side.junction) for side in inlets}
    outlets = [side for side in touching if parts.of(side.junction) not in above]
    onward = [side for side in outlets if parts.of(side.junction) in feeders and pressure(side) == UNFED]
    if inlets and len(onward) < len(outlets):
        inlets, outlets = inlets + onward, [side for side in outlets if side not in onward]
    is_lower = [least == UNFED or pressure(side) <= _SAME_TIER * least for side in near]
    below = [
        side for side, low in zip(near, is_lower, strict=True) if low and parts.of(side.junction) not in above
    ]
    return inlets, outlets or below[:1]


def _merged(mains: Mains, lines_at: dict[Junction, list[Line]], sides: list[Side]) -> Junction:
    if contact := sides[0].beside:
        return mains.end_near(contact) or mains.mark(contact, Junction(None))
    junctions = [side.junction for side in sides]
    kept = max(junctions, key=lambda junction: (junction.point is not None, junction.name is not None))
    for junction in junctions:
        mains.merge(junction, kept, lines_at)
    return kept


def _as_source(mains: Mains, lines_at: dict[Junction, list[Line]], site: Site) -> Junction:
    """A governor at the edge of a network is its source."""
    values = site.record.values
    if site.noun != "regulator" or any(key in values for key in _NO_SOURCE_HAS):
        message = (
            "has no main with a supply on one side and a separate main on the other, within "
            f"{mains.attach_m:g} m. Check that nothing else joins the two, or give it from and to"
        )
        raise refusal(site.place, message)
    site.is_source = True
    own = {key: values[key] for key in _KEPT_BY_SOURCE if key in values}
    own |= {"pressure": values["outlet_pressure"], "x": site.position[0], "y": site.position[1]}
    source = Junction(site.position, Record(own, site.record.table, site.record.row), site.name)
    if site.touching:
        joined = _merged(mains, lines_at, [Side(junction) for junction in site.touching])
        if joined.point is None:
            joined.point, joined.name = source.point, source.name
            return joined
    return source


def _note(
    mains: Mains, parts: Parts, found: dict[Site, tuple[list[Side], list[Side]]], unfed: list[Site]
) -> None:
    gaps = {
        site.name: max(side.beside.distance_m if side.beside else 0.0 for side in (*inlets, *outlets))
        for site, (inlets, outlets) in found.items()
    }
    if gaps:
        how_far = f", up to {max(gaps.values()):.1f} m away" if any(gaps.values()) else ""
        mains.notes.append(f"joined {listed(list(gaps))} to an inlet main and an outlet main{how_far}")
    if far := [name for name, gap in gaps.items() if gap > _SHORT_CONNECTION_M]:
        text = f"{listed(far)} stand over {_SHORT_CONNECTION_M:g} m from a main that they were joined to"
        mains.notes.append(
            InputWarning(f"{text}, and lose no pressure on the way. Draw that pipe", pipes=far)
        )
    settings = {site.name: number_in(site.record, "outlet_pressure") or 0.0 for site in unfed}
    highest = max([parts.highest, *settings.values()])
    if doubted := [name for name, setting in settings.items() if highest > 2 * setting]:
        text = (
            f"the regulators {listed(doubted)} were taken as sources, as they do not stand between a main at "
            "a higher pressure and a separate one. Their load is on no higher tier. Draw each on the spot "
            "where its two mains end, and give the mains a tier"
        )
        mains.notes.append(InputWarning(text, doubted))
    elif unfed:
        mains.notes.append(
            f"no higher tier feeds the regulators {listed(list(settings))}, so they are sources"
        )
