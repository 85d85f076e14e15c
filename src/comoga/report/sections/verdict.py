"""What a reader must know first: whether the design holds, what it costs, and where it is tightest."""

from collections import Counter
from dataclasses import dataclass

from comoga.report.design import PIPE_KINDS, Design
from comoga.report.numbers import MISSING, counted, fixed, money, pressure_decimals, stated
from comoga.report.table import Heading, Row, Table
from comoga.results.result import Result, Violation, ViolationKind

MOST_VIOLATIONS_LISTED = 40

_BROKEN: dict[ViolationKind, str] = {
    "min_pressure": "below the minimum pressure",
    "max_pressure": "above the maximum pressure",
    "velocity": "above the velocity limit",
    "upstream": "wider than the pipe upstream",
    "disconnected": "cut off from supply",
    "unsolved": "the flows could not be solved",
}


@dataclass(frozen=True)
class Figure:
    name: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Verdict:
    feasible: bool
    sentence: str
    figures: list[Figure]

    @property
    def word(self) -> str:
        return "Feasible" if self.feasible else "Not feasible"

    @property
    def line(self) -> str:
        return f"{self.word}. Cost {self.figures[0].value}."


def verdict_of(design: Design) -> Verdict:
    result, cases = design.result, len(design.cases)
    if result.feasible:
        where = {1: "", 2: " in both load cases"}.get(cases, f" in all {cases} load cases")
        sentence = f"The design meets every limit{where}."
    else:
        sentence = f"{'; '.join(_breaches(result)).capitalize()}."
        sentence += " The search found no feasible design, and this is its closest." if result.method else ""
    if result.stopped_by == "cancelled":
        sentence += " The search was cancelled, so a better design may well exist."
    return Verdict(result.feasible, sentence, [_cost(result), *_saving(result), *_critical(design)])


def violations_table(design: Design) -> Table:
    """The worst of each kind in turn, so that a thousand of one kind hide no other."""
    result, several = design.result, len(design.cases) > 1
    seen: Counter[str] = Counter()
    ranked = []
    for broken in sorted(result.violations, key=lambda broken: -_excess(broken)):
        seen[broken.kind] += 1
        ranked.append((seen[broken.kind], list(_BROKEN).index(broken.kind), broken))
    listed = sorted(sorted(ranked)[:MOST_VIOLATIONS_LISTED], key=lambda entry: (entry[1], entry[0]))
    headings = [Heading("Where"), Heading("What"), *[Heading("Load case")] * several]
    headings += [Heading(text, numeric=True) for text in ("Value", "Limit", "By")]
    rows = []
    for *_, broken in listed:
        where = "Network" if broken.id is None else f"{_noun(broken.kind).capitalize()} {broken.id}"
        what = _BROKEN[broken.kind].capitalize()
        rows.append(Row([where, what, *[broken.load_case] * several, *_amounts(result, broken)]))
    return Table(headings, rows)


def _noun(kind: ViolationKind) -> str:
    return "pipe" if kind in PIPE_KINDS else "node"


def _breaches(result: Result) -> list[str]:
    places = Counter(kind for kind, _ in {(broken.kind, broken.id) for broken in result.violations})
    return [
        text if kind == "unsolved" else f"{counted(places[kind], _noun(kind))} {text}"
        for kind, text in _BROKEN.items()
        if places[kind]
    ]


def _excess(broken: Violation) -> float:
    return float("inf") if broken.value is None or broken.limit is None else abs(broken.value - broken.limit)


def _amounts(result: Result, broken: Violation) -> list[str]:
    if broken.limit is None:
        return [MISSING] * 3
    unit, decimals = {"velocity": ("m/s", 2), "upstream": (result.units.diameter, 1)}.get(
        broken.kind, (result.units.pressure, pressure_decimals(result))
    )
    limit = f"{stated(broken.limit, 8)} {unit}"
    if broken.value is None:
        return ["no pressure" if broken.kind == "min_pressure" else MISSING, limit, MISSING]
    excess = fixed(_excess(broken), decimals, keep_digit=True)
    return [f"{fixed(broken.value, decimals)} {unit}", limit, f"{excess} {unit}"]


def _cost(result: Result) -> Figure:
    note = f"{counted(sum(quantity.pipes for quantity in result.quantities), 'new pipe')}"
    if result.feasible and result.stopped_by == "optimal":
        note += ", proven the least possible"
    elif result.feasible and result.lower_bound:
        gap = max(result.cost / result.lower_bound - 1, 0) + 0.00005  # rounded up, since it is a bound
        note += f", proven within {gap:.2%} of the least possible"
    return Figure("Cost", money(result.cost, result.units), note)


def _saving(result: Result) -> list[Figure]:
    name = "Saving over the heuristic"
    if result.method in (None, "heuristic") or not result.feasible:
        return []
    if result.saving is None or result.heuristic_cost is None:
        return [Figure(name, MISSING, "no heuristic design to compare with")]
    difference = money(abs(result.heuristic_cost - result.cost), result.units)
    note = f"{difference} {'less' if result.saving > 0 else 'more'}" if result.saving else "the same cost"
    return [Figure(name, f"{fixed(100 * result.saving, 1, keep_digit=True)}%", note)]


def _critical(design: Design) -> list[Figure]:
    critical, unit = design.result.critical, design.units.pressure
    if critical is None:
        return []
    index, decimals = design.node_index[critical.node], pressure_decimals(design.result)
    case = f"load case {critical.load_case}" if len(design.cases) > 1 else None
    node = Figure(
        "Critical node", critical.node, ", ".join(filter(None, [design.problem.nodes[index].name, case]))
    )
    if critical.margin is None:
        return [
            node,
            Figure(
                "Its margin",
                MISSING,
                "no pressure is left there: the pipes to it are far too narrow, or unbuilt",
            ),
        ]
    least = stated(design.cases[design.governing].minima[index], 8)
    note = f"{fixed(critical.pressure, decimals)} against a minimum of {least}"
    return [node, Figure("Its margin", f"{fixed(critical.margin, decimals, keep_digit=True)} {unit}", note)]
