"""Demands and source pressures that would make a network pass too easily."""

from collections.abc import Iterator

from comoga.errors import quoted
from comoga.network.doubts.wording import named
from comoga.network.fluids import resolve_fluid
from comoga.network.graphs import components
from comoga.network.problem import Doubt, Problem

_NO_DATA = (-999.0, -9999.0, -99999.0, -999999.0, -32768.0)
_FEWEST_TO_DOUBT = 3
_LEAST_USUAL_MBAR = 10
TIERS_APART = 3.0
"""The least ratio of two tiers' pressures. The governors of one tier differ far less."""


def load_doubts(problem: Problem) -> Iterator[Doubt]:
    yield from _demand_doubts(problem)
    yield from _customers_without_demand(problem)
    yield from _source_doubts(problem)
    if resolve_fluid(problem.fluid).is_gas:
        yield from _joined_tiers(problem)
        yield from _tiny_minimum(problem)


def _demand_doubts(problem: Problem) -> Iterator[Doubt]:
    demands = [(node.id, flow) for node in problem.nodes if (flow := node.demand)]
    if not any(case.demand_factor for case in problem.cases):
        demands = [(name, flow) for name, flow in demands if flow < 0]  # supplies are not scaled
    demands += [(name, flow) for case in problem.load_cases for name, flow in case.demands.items() if flow]
    if demands and min(flow for _, flow in demands) > 0:
        return
    drawing = {name for name, flow in demands if flow > 0}
    feeding = tuple(dict.fromkeys(name for name, flow in demands if flow < 0))
    if not demands:
        yield Doubt(text="No node has a demand, so this says nothing of the network under load.")
    elif marked := tuple(dict.fromkeys(name for name, flow in demands if flow in _NO_DATA)):
        text = (
            f"The demand at {named('node', marked)} looks like a mark for no data, but is read as a supply."
        )
        yield Doubt(text=f"{text} Give the real demand, or leave it blank.", nodes=marked)
    elif not drawing or (len(feeding) >= _FEWEST_TO_DOUBT and len(feeding) > 2 * len(drawing)):
        yield Doubt(
            text=f"{'Most demands are' if drawing else 'Every demand is'} negative, at "
            f"{named('node', feeding)}. A negative demand feeds the network and raises its pressures. "
            "If these are loads, remove the minus signs.",
            nodes=feeding,
        )


def _customers_without_demand(problem: Problem) -> Iterator[Doubt]:
    """A count of houses is no load by itself, though it does lower the others' diversity factor."""
    in_cases = {name for case in problem.load_cases for name, flow in case.demands.items() if flow}
    idle = [node for node in problem.nodes if node.customers and not node.demand and node.id not in in_cases]
    if idle:
        names = tuple(node.id for node in idle)
        yield Doubt(
            text=f"There are customers but no demand at {named('node', names)}, so they draw nothing. "
            "Give each such node the sum of its customers' loads, before diversity.",
            nodes=names,
        )


def _source_doubts(problem: Problem) -> Iterator[Doubt]:
    """A column of pressures from an earlier run, or of required pressures, turns junctions into sources."""
    sources = tuple(node.id for node in problem.nodes if node.pressure is not None)
    if len(sources) < _FEWEST_TO_DOUBT or 2 * len(sources) < len(problem.nodes):
        return
    held = set(sources)
    # Several governors round one load are unusual too, but no pipe runs from one of them to another.
    if any(pipe.start in held and pipe.end in held for pipe in problem.pipes):
        yield Doubt(
            text=f"{len(sources):,} of the {len(problem.nodes):,} nodes have a pressure, so each is a source "
            f"that can supply any flow: {named('node', sources)}. If these are results or minimum pressures, "
            "keep the pressure only at the sources.",
            nodes=sources,
        )


def feeding_pressures(problem: Problem) -> dict[str, tuple[float, str]]:
    """For each node, the highest pressure that pipes alone bring to it, and the node that is held at it."""
    number = {node.id: index for index, node in enumerate(problem.nodes)}
    closed = set(problem.cases[0].closed_pipes)
    pipes = [pipe for pipe in problem.pipes if not (pipe.closed or pipe.check_valve or pipe.id in closed)]
    part = components(len(number), ((number[pipe.start], number[pipe.end]) for pipe in pipes)).tolist()
    highest = {part[number[name]]: (pressure, name) for pressure, name in _held(problem)}
    return {name: highest[part[at]] for name, at in number.items() if part[at] in highest}


def _held(problem: Problem) -> list[tuple[float, str]]:
    """The pressures of sources and regulators with their nodes, the lowest first."""
    held = [(node.pressure, node.id) for node in problem.nodes if node.pressure is not None]
    return sorted(held + [(regulator.outlet_pressure, regulator.end) for regulator in problem.regulators])


def _joined_tiers(problem: Problem) -> Iterator[Doubt]:
    """A low tier that a pipe joins to a high one gets the high pressure, and passes whatever its sizes."""
    held = _held(problem)
    if len(held) < 2 or held[-1][0] < TIERS_APART * held[0][0]:
        return
    highest = feeding_pressures(problem)
    for low, name in held:
        high, other = highest[name]
        if high > 0 and high >= TIERS_APART * low:
            unit = problem.units.pressure
            yield Doubt(
                text=f"Pipes join {quoted(other)}, which is held at {high:g} {unit}, to {quoted(name)}, "
                f"which is set to {low:g} {unit}, with no regulator between them. The higher pressure then "
                "reaches both.",
                nodes=tuple(dict.fromkeys((other, name))),
            )
            return


def _tiny_minimum(problem: Problem) -> Iterator[Doubt]:
    """As 1.5 is, when it is meant in bar and the sources are at 4,000 mbar."""
    held, least, unit = _held(problem), problem.limits.min_pressure, problem.units.pressure
    if held and unit == "mbar" and 0 < least < _LEAST_USUAL_MBAR and 1000 * least < held[0][0]:
        yield Doubt(
            text=f"The minimum pressure of {least:g} {unit} is under a thousandth of the lowest supply, "
            f"{held[0][0]:g} {unit}. Is it meant in bar?"
        )
