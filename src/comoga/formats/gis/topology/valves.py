"""Closed valves and check valves that are drawn as points."""

from dataclasses import replace

from comoga.errors import quoted
from comoga.formats.gis.topology.attaching import nearest_mains
from comoga.formats.gis.topology.mains import Junction, Mains
from comoga.formats.source import InputWarning, listed
from comoga.formats.text import refusal
from comoga.network.doubts.lines import NEAR_MISS_M


def insert_valves(mains: Mains, valves: dict[Junction, str]) -> None:
    """A valve of each kind, `closed` or `check_valve`, becomes a piece of its main that has no length."""
    joined = mains.lines_at()
    contacts = nearest_mains(
        mains, [line for line in mains.pipes if line.route], [v for v in valves if v not in joined]
    )
    reach = max(NEAR_MISS_M, mains.tolerance_m)
    contacts = {valve: contact for valve, contact in contacts.items() if contact.distance_m <= reach}
    places = {valve: valve for valve in valves if valve in joined}
    if astray := [valve.name for valve in valves if valve not in joined and valve not in contacts]:
        text = f"the valves {listed(astray)} are closed or one-way, but are over {reach:g} m from every main"
        mains.notes.append(InputWarning(f"{text}, and so stop nothing. Move each onto its main"))
    for valve, contact in contacts.items():
        places[valve] = mains.end_near(contact) or mains.mark(contact, Junction(None))
    mains.cut()
    joined = mains.lines_at()
    for valve, place in places.items():
        lines = joined[place]
        if lines[0] in mains.devices:  # pipes come first, so there is none
            raise refusal(
                f"valve {quoted(valve.name)}", "is on no pipe. Move it onto the one that it acts on"
            )
        if len(lines) > 2 and valve.point:
            message = f"stands where {len(lines)} pipes meet. Move it onto the one that it acts on"
            raise refusal(f"{valve.point.place()}, valve {quoted(valve.name)}", message)
        line, beyond = lines[0], Junction(place.position)
        ends = (place, beyond) if line.start is place else (beyond, place)
        line.move_end(place, beyond)
        own = {"id": valve.name, valves[valve]: True}
        mains.pipes.append(
            replace(line, route=[place.position or ()] * 2, start=ends[0], end=ends[1], own=own)
        )
        joined[place] = [mains.pipes[-1] if other is line else other for other in lines]
    mains.keep(mains.pipes)
    if shut := [valve.name for valve in places if valves[valve] == "closed"]:
        mains.notes.append(f"the closed valves {listed(shut)} shut their mains")
    if checks := [valve.name for valve in places if valves[valve] != "closed"]:
        text = (
            f"the check valves {listed(checks)} pass flow in the direction in which their mains are drawn. "
            "To be sure of it, give the main itself the attribute check_valve instead"
        )
        mains.notes.append(InputWarning(text, pipes=checks))
