"""What a reader must know first: whether the design holds, what it costs, and where it is tightest."""

from dataclasses import dataclass

from comoga.report.design import Design
from comoga.report.numbers import MISSING, counted, fixed, gap_percent, money, money_at_least
from comoga.report.sections.violations import breaches
from comoga.results.result import Result
from comoga.results.verdict import input_caveat

_PROVEN_IMPOSSIBLE = "No design can meet these limits"  # how the warning begins that a proof gives


@dataclass(frozen=True)
class Figure:
    name: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Verdict:
    feasible: bool
    caveat: str
    """What qualifies the verdict, if there are warnings about the input."""
    sentence: str
    figures: list[Figure]

    @property
    def headline(self) -> str:
        return ("Feasible" if self.feasible else "Not feasible") + self.caveat

    @property
    def line(self) -> str:
        return f"{self.headline}. Cost {self.figures[0].value}."


def verdict_of(design: Design) -> Verdict:
    result = design.result
    figures = [_cost(design), *_gap(result), *_saving(result), *_critical(design)]
    return Verdict(result.feasible, input_caveat(design.input_warnings), _sentence(design), figures)


def _sentence(design: Design) -> str:
    result, cases = design.result, len(design.cases)
    if result.feasible:
        where = {1: "", 2: " in both load cases"}.get(cases, f" in all {cases} load cases")
        where += ", even in each outage that it must survive" if design.problem.outages else ""
        proviso = ", provided that the input was read as you meant it" if design.input_warnings else ""
        sentence = f"The design meets every limit{where}{proviso}."
        if result.method and not result.quantities and not design.models:
            sentence += " No new pipe is needed."
    elif any(warning.startswith(_PROVEN_IMPOSSIBLE) for warning in result.warnings):
        sentence = f"{breaches(design)} {_PROVEN_IMPOSSIBLE}, and this is the closest that was found."
    else:
        sentence = breaches(design)
        sentence += " The search found no feasible design, and this is its closest." if result.method else ""
    if result.stopped_by == "cancelled":
        sentence += " The search was cancelled, so a better design may well exist."
    return sentence


def _cost(design: Design) -> Figure:
    result = design.result
    note = counted(sum(quantity.pipes for quantity in result.quantities), "new pipe")
    note += f" and {counted(len(design.models), 'regulator')}" if design.models else ""
    return Figure("Cost", money(result.cost, result.units), note)


def _gap(result: Result) -> list[Figure]:
    name = "Proven gap"
    if not result.feasible or result.method is None:
        return []
    if result.stopped_by == "optimal":
        return [Figure(name, "0%", "proven the least possible cost")]
    if not (result.lower_bound and result.cost):
        return [Figure(name, MISSING, "no lower bound on the cost was proven")]
    note = f"no design can cost less than {money_at_least(result.lower_bound, result.units)}"
    return [Figure(name, gap_percent(1 - result.lower_bound / result.cost), note)]


def _saving(result: Result) -> list[Figure]:
    if result.method == "heuristic" or result.saving is None or result.heuristic_cost is None:
        return []
    difference = money(abs(result.heuristic_cost - result.cost), result.units)
    note = f"{difference} {'less' if result.saving > 0 else 'more'}" if result.saving else "the same cost"
    return [Figure("Saving over the heuristic", f"{fixed(100 * result.saving, 1, keep_digit=True)}%", note)]


def _critical(design: Design) -> list[Figure]:
    critical, unit, decimals = design.result.critical, design.units.pressure, design.pressure_decimals
    if critical is None:
        return []
    name = design.problem.nodes[design.node_index[critical.node]].name
    case = f"load case {critical.load_case}" if len(design.cases) > 1 else None
    node = Figure("Critical node", critical.node, ", ".join(filter(None, [name, case])))
    if critical.margin is None:
        note = "no pressure is left there: the pipes to it are far too narrow, or unbuilt"
        return [node, Figure("Least margin", MISSING, note)]
    margin = f"{fixed(critical.margin, decimals, keep_digit=True)} {unit}"
    note = f"{fixed(critical.pressure, decimals)} against a {design.limit_of(critical)}"
    return [node, Figure("Least margin", margin, note)]
