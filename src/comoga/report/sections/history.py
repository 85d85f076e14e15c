"""How the cost fell during the search, and how the lower bound rose to meet it."""

from comoga.report.chart import GREEN, ORANGE, Chart, Mark, Point, Series, chart
from comoga.report.design import Design
from comoga.report.numbers import money, titled
from comoga.results.result import Result

_HIGHEST_SHOWN, _LOWEST_SHOWN = 1.3, 0.7  # of the final cost


def cost_history(design: Design) -> Chart | None:
    """`None` where nothing was searched for, or nothing feasible was found before the end."""
    result = design.result
    if not result.history or result.method == "heuristic":
        return None
    ceiling = _HIGHEST_SHOWN * max(result.history[-1].cost, result.heuristic_cost or 0)
    near = sum(step.cost <= ceiling for step in result.history)
    steps = result.history[-max(near, 2) :]  # a first design of the widest pipes would flatten the rest
    points = [(float(max(step.evaluations, 1)), step.cost) for step in steps]
    first, last = points[0][0], max(float(result.evaluations), points[-1][0])
    if last <= first:
        return None
    label = f"Best feasible design (the first cost {money(result.history[0].cost, design.units)})"
    series = [Series(label, [*points, (last, points[-1][1])], style="steps")]
    if result.heuristic_cost:
        series.append(
            Series("Heuristic", [(at, result.heuristic_cost) for at in (first, last)], ORANGE, "dashes")
        )
    series.append(Series("Proven lower bound", _bounds(result, first, last), GREEN, "steps"))
    return chart(
        "Cost and lower bound over the search" if result.lower_bound else "Cost over the search",
        "Designs evaluated",
        titled("Cost", design.units.currency),
        series,
        [Mark(last, points[-1][1], money(points[-1][1], design.units))],
        logarithmic_x=last > 100 * first,
    )


def _bounds(result: Result, first: float, last: float) -> list[Point]:
    """From `first` to `last` evaluations. Weak early bounds would flatten the rest, and are left out."""
    if not result.lower_bound:
        return []
    floor = min(_LOWEST_SHOWN * result.cost, result.lower_bound)
    steps = [
        (min(max(one.evaluations, first), last), one.cost)
        for one in result.bound_history
        if one.cost >= floor
    ]
    return [*(steps or [(first, result.lower_bound)]), (last, result.lower_bound)]
