"""How spare capacity is shown."""

from collections import Counter
from functools import partial
from math import inf

from comoga.formats.tables.sheets import Sheet
from comoga.report.map.drawing import Map
from comoga.report.map.features import Column, MapFeatures, network_features, text_column
from comoga.report.map.layout import layout_of
from comoga.report.map.value_map import Colouring, value_map
from comoga.report.numbers import MISSING, counted, decimals_for, rounded_down, titled, unit_name
from comoga.report.studies.view import StudyView, caveats, limit_words, problem_of, unbuilt
from comoga.report.table import Heading, Row, Table
from comoga.studies.answers import CapacityStudy, NodeCapacity

_NO_LIMIT = "No limit"


def capacity_view(study: CapacityStudy) -> StudyView:
    added = "supply" if study.injection else "demand"
    columns = {"id": "", "capacity": study.units.flow, "limited_by": "", "limited_at": "", "load_case": ""}
    sheet = Sheet(
        "capacity", columns, [row | {"id": row["node"], "capacity": row["flow"]} for row in study.rows()]
    )
    return StudyView(
        kind=_name(study),
        sentences=caveats(study) + (_findings(study) if study.feasible else []),
        is_good=study.feasible,
        heading="By node, the tightest first",
        table=_table(study),
        explanation=f"Each figure is the most {added} to add at that node alone, in every load case. "
        "They do not add up: one connection uses capacity that its neighbours share.",
        draw=partial(_drawn, study),
        sheet=sheet,
        lines=[],
        points=[sheet],
    )


def _name(study: CapacityStudy) -> str:
    return "Injection capacity" if study.injection else "Spare capacity"


def _ranked(study: CapacityStudy) -> list[tuple[str, NodeCapacity]]:
    return sorted(study.capacities.items(), key=lambda item: inf if item[1].flow is None else item[1].flow)


def _flow(flow: float | None) -> str:
    return _NO_LIMIT if flow is None else rounded_down(flow, decimals_for([flow]))


def _findings(study: CapacityStudy) -> list[str]:
    limited = [(node, one) for node, one in _ranked(study) if one.flow is not None]
    if not limited:
        return ["Nothing limits what can be added."] if study.capacities else ["No node was asked about."]
    unit, verb = unit_name(study.units.flow), "take in" if study.injection else "take"
    (tightest, least), (loosest, most) = limited[0], limited[-1]
    limits = Counter(_limit(one) for _, one in limited)
    (commonest, count), *_ = limits.most_common(1)
    if len(limited) == 1:
        return [f"{tightest} can {verb} {_flow(least.flow)} {unit} more. The limit is {commonest}."]
    return [
        f"Nodes can {verb} from {_flow(least.flow)} {unit} more, at {tightest}, "
        f"to {_flow(most.flow)} {unit}, at {loosest}.",
        f"The commonest limit is {commonest}, for {count:,} of {counted(len(study.capacities), 'node')}.",
    ]


def _limit(capacity: NodeCapacity) -> str:
    return limit_words(capacity.limited_by.kind, capacity.limited_by.id) if capacity.limited_by else ""


def _table(study: CapacityStudy) -> Table:
    headings = [Heading("Node"), Heading(_name(study), unit_name(study.units.flow), numeric=True)]
    rows = [
        Row([node, _flow(one.flow), _limit(one), one.limited_by.load_case if one.limited_by else MISSING])
        for node, one in _ranked(study)
    ]
    return Table([*headings, Heading("Limited by"), Heading("Load case")], rows)


def _drawn(study: CapacityStudy) -> tuple[Map, MapFeatures]:
    problem, unit = problem_of(study), unit_name(study.units.flow)
    layout, found = layout_of(problem), [study.capacities.get(node.id) for node in problem.nodes]
    flows = {node: one.flow for node, one in study.capacities.items()}
    colouring = Colouring(titled(_name(study), unit), flows, none_means=_NO_LIMIT, text=_flow)
    columns = [
        Column(
            Heading(_name(study), unit), [[_flow(one.flow) if one else "" for one in found]], is_label=True
        ),
        text_column("Limited by", (_limit(one) if one else None for one in found)),
    ]
    drawn = value_map(problem, layout, nodes=colouring, unbuilt=unbuilt(study))
    return drawn, network_features(problem, layout, nodes=columns)
