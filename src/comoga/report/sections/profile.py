"""The pressure on the way to the critical node, and the cost over the search."""

from collections import defaultdict
from heapq import heappop, heappush
from math import log

from comoga.report.chart import INK, ORANGE, RED, Chart, Mark, Series, chart
from comoga.report.design import Design
from comoga.report.numbers import fixed, money, pressure_decimals, titled

_AGAINST_THE_FLOW = 1e6
_HIGHEST_SHOWN = 1.3


def pressure_profile(design: Design) -> Chart | None:
    """`None` without a critical node, or without a route to it from a source."""
    critical, case = design.result.critical, design.cases[design.governing]
    route = supply_route(design, design.node_index[critical.node]) if critical else []
    pressures = [(at, found) for node, at in route if (found := case.pressures[node]) is not None]
    if len(pressures) < 2:
        return None
    minima = [(at, least) for node, at in route if (least := case.minima[node]) is not None]
    minima = [(0.0, least) for _, least in minima[:1]] + minima
    decimals, units = pressure_decimals(design.result), design.units
    marks = [
        Mark(at, found, f"{design.problem.nodes[node].id}: {fixed(found, decimals)}")
        for node, at in (route[0], route[-1])
        if (found := case.pressures[node]) is not None
    ]
    return chart(
        "Pressure from the source to the critical node",
        titled("Distance from the source", units.length),
        titled("Pressure", units.pressure),
        [Series("Pressure", pressures), Series("Minimum", minima, RED, "dashes")],
        marks,
    )


def supply_route(design: Design, target: int) -> list[tuple[int, float]]:
    """The nodes by which most of the target's supply comes from a pressure source, with their distances.

    The search goes upstream, and a pipe's toll is the logarithm of its share of the node's inflow.
    """
    case = design.cases[design.governing]
    closed, pipes = set(case.stated.closed_pipes), design.problem.pipes
    inlets: dict[int, list[tuple[int, float, float]]] = defaultdict(list)
    for pipe, size, flow in zip(pipes, design.sizes, case.flows, strict=True):
        if size is not None and pipe.id not in closed:
            start, end = design.node_index[pipe.start], design.node_index[pipe.end]
            inlets[end].append((start, flow or 0.0, pipe.length))
            inlets[start].append((end, -(flow or 0.0), pipe.length))
    sources = set(design.network.cases[design.governing].sources.tolist())
    onward: dict[int, tuple[int, float]] = {}
    frontier = [(0.0, target, target, 0.0)]
    while frontier:
        toll, node, following, length = heappop(frontier)
        if node in onward:
            continue
        onward[node] = (following, length)
        if node in sources:
            route = [(node, 0.0)]
            while node != target:
                node, length = onward[node]
                route.append((node, route[-1][1] + length))
            return route
        inflow = sum(flow for _, flow, _ in inlets[node] if flow > 0)
        for other, flow, length in inlets[node]:
            step = log(inflow) - log(flow) if flow > 0 else _AGAINST_THE_FLOW
            heappush(frontier, (toll + step, other, node, length))
    return []


def cost_history(design: Design) -> Chart | None:
    """`None` where nothing was searched for, or nothing feasible found."""
    result = design.result
    if not result.history or result.method == "heuristic":
        return None
    ceiling = _HIGHEST_SHOWN * max(result.history[-1].cost, result.heuristic_cost or 0)
    near = sum(step.cost <= ceiling for step in result.history)
    steps = result.history[-max(near, 2) :]  # a first design of the widest pipes would flatten the rest
    points = [(float(max(step.evaluations, 1)), step.cost) for step in steps]
    first, last = points[0][0], max(float(result.evaluations), points[-1][0])
    label = f"Best feasible design (the first cost {money(result.history[0].cost, design.units)})"
    series = [Series(label, [*points, (last, points[-1][1])], style="steps")]
    levels = (("Heuristic", result.heuristic_cost, ORANGE), ("Proven lower bound", result.lower_bound, INK))
    series += [Series(name, [(first, at), (last, at)], colour, "dashes") for name, at, colour in levels if at]
    return chart(
        "Cost over the search",
        "Designs evaluated",
        titled("Cost", design.units.currency),
        series,
        [Mark(last, points[-1][1], money(points[-1][1], design.units))],
        logarithmic_x=last > 100 * first,
    )
