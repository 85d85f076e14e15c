"""How the cost fell during the search, and how the lower bound rose to meet it."""

from comoga.report.chart import INK, ORANGE, Chart, Mark, Series, chart
from comoga.report.design import Design
from comoga.report.numbers import money, titled

_HIGHEST_SHOWN = 1.3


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
