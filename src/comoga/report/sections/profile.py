"""The pressure on the way to each tier's critical node."""

from collections import defaultdict
from collections.abc import Callable
from heapq import heappop, heappush
from itertools import pairwise
from math import log

from comoga.report.chart import ORANGE, RED, Chart, Mark, Point, Series, chart
from comoga.report.design import Design
from comoga.report.numbers import fixed, titled
from comoga.results.result import Critical

_AGAINST_THE_FLOW = 1e6


def pressure_profiles(design: Design) -> list[Chart]:
    """One for each tier, on its own scale. A critical node that no source reaches has none."""
    charts = (_profile(design, tier, critical) for tier, critical in design.criticals.items())
    return [one for one in charts if one]


def _profile(design: Design, tier: int, critical: Critical) -> Chart | None:
    position, nodes, units = design.case_index[critical.load_case], design.problem.nodes, design.units
    case = design.cases[position]
    whole = supply_route(design, design.node_index[critical.node], position)
    start = max(
        (step + 1 for step, (node, _) in enumerate(whole) if design.node_tiers[node] != tier), default=0
    )
    route = [(node, at) for node, at in whole[start:] if case.pressures[node] is not None]
    if len(route) < 2:
        return None

    def along(values: list[float | None]) -> list[tuple[float, float]]:
        points = [(at, value) for node, at in route if (value := values[node]) is not None]
        return (
            [(route[0][1], value) for _, value in points[:1]] + points[points[0][0] == route[0][1] :]
            if points
            else []
        )

    minima = _held_at_nodes(along(case.minima), min)
    series = [Series("Pressure", along(case.pressures)), Series("Minimum", minima, RED, "dashes")]
    if critical.limit == "max_pressure":
        series.append(Series("Maximum", _held_at_nodes(along(case.maxima), max), ORANGE, "dashes"))
    first = nodes[route[0][0]].id
    if start:  # a planner knows the governor, and seldom the node at its outlet
        ends = (nodes[whole[start - 1][0]].id, first)
        feeding = (one for one in design.problem.devices if (one.start, one.end) == ends)
        first = next((one.id for one in feeding if case.device_duties[one.id].flow), first)
    marks = [
        Mark(
            at, case.pressures[node] or 0, f"{name}: {fixed(case.pressures[node], design.pressure_decimals)}"
        )
        for name, (node, at) in ((first, route[0]), (critical.node, route[-1]))
    ]
    title = f"{design.tier_name(tier)}: from" if design.is_tiered else "From"
    title += f" {first} to {critical.node}"
    title += f", in load case {case.name}" if design.cases[1:] else ""
    return chart(
        title,
        titled("Distance from the source", units.length),
        titled("Pressure", units.pressure),
        series,
        marks,
    )


def _held_at_nodes(limits: list[Point], looser: Callable[[float, float], float]) -> list[Point]:
    """A node's own limit holds at that node alone, so the looser of two is drawn between them."""
    points = limits[:1]
    for (start, before), (end, after) in pairwise(limits):
        if before != after:
            points += [(start, looser(before, after)), (end, looser(before, after))]
        points.append((end, after))
    return points


def supply_route(design: Design, target: int, load_case: int = 0) -> list[tuple[int, float]]:
    """The nodes by which most of the target's supply comes from a source, with their distances from it.

    This is a shortest path upstream, on which a link counts as the logarithm of its share of the inflow.
    """
    case, inlets = design.cases[load_case], _inlets(design, load_case)
    sources = set(design.network.cases[load_case].sources.tolist())
    sources -= {design.node_index[name] for name, duty in case.source_duties.items() if duty.state == "shut"}
    onward: dict[int, tuple[int, float]] = {}
    frontier = [(0.0, target, target, 0.0)]
    while frontier:
        weight, node, following, length = heappop(frontier)
        if node in onward:
            continue
        onward[node] = (following, length)
        inflow = sum(flow for _, flow, _ in inlets[node] if flow > 0)
        if node in sources or ((case.demands[node] or 0) < 0 and not inflow and node != target):
            route = [(node, 0.0)]
            while node != target:
                node, length = onward[node]
                route.append((node, route[-1][1] + length))
            return route
        for other, flow, length in inlets[node]:
            step = log(inflow) - log(flow) if flow > 0 else _AGAINST_THE_FLOW
            heappush(frontier, (weight + step, other, node, length))
    return []


def _inlets(design: Design, load_case: int) -> dict[int, list[tuple[int, float, float]]]:
    """For each node, the far end of each open link, the flow from there, and the link's length."""
    case, index = design.cases[load_case], design.node_index
    closed = set(case.stated.closed_pipes)
    inlets: dict[int, list[tuple[int, float, float]]] = defaultdict(list)
    for pipe, size, flow in zip(design.problem.pipes, design.sizes, case.flows, strict=True):
        if size is not None and not pipe.closed and pipe.id not in closed:
            inlets[index[pipe.end]].append((index[pipe.start], flow or 0.0, pipe.length))
            inlets[index[pipe.start]].append((index[pipe.end], -(flow or 0.0), pipe.length))
    for device in design.problem.devices:
        if (duty := case.device_duties.get(device.id)) and duty.state in ("holding", "open", "running"):
            inlets[index[device.end]].append((index[device.start], duty.flow or 0.0, 0.0))
    return inlets
