"""How outages are shown."""

from collections.abc import Sequence
from functools import partial

from comoga.formats.tables.sheets import Sheet
from comoga.report.map.bands import quantile_edges
from comoga.report.map.drawing import Map
from comoga.report.map.features import MapFeatures, network_features, number_column, text_column
from comoga.report.map.layout import layout_of
from comoga.report.map.value_map import Colouring, value_map
from comoga.report.numbers import MISSING, decimals_for, fixed, stated, titled, unit_name
from comoga.report.studies.view import StudyView, caveats, problem_of, unbuilt
from comoga.report.table import Heading, Row, Table
from comoga.results.limit_kinds import LIMIT_KINDS
from comoga.studies.answers import Outage, OutageStudy

_NAMES_IN_A_TABLE = 2
_NAMES_IN_A_FILE = 100
_AT_RISK = "Demand at risk"


def outages_view(study: OutageStudy) -> StudyView:
    sheet = _sheet(study)
    links = [row for row in sheet.items if row["kind"] != "source"]
    sources = [row for row in sheet.items if row["kind"] == "source"]
    share = "" if study.demand_factor == 1 else f", at {stated(study.demand_factor)} times its demand"
    undiversified = ", before diversity" if study.problem and study.problem.diversity else ""
    return StudyView(
        kind="Outages",
        sentences=caveats(study) + _findings(study),
        is_good=study.feasible and all(outage.feasible for outage in study.outages),
        heading="By loss, the worst first",
        table=_table(study),
        explanation=f"Each is lost alone, in load case {study.load_case}{share}. The demand at risk is that "
        f"which is cut off, plus that at nodes which fall below their minimum pressure{undiversified}.",
        draw=partial(_drawn, study),
        sheet=sheet,
        lines=[Sheet("outages", sheet.units, links)],
        points=[Sheet("sources", sheet.units, sources)],
    )


def _findings(study: OutageStudy) -> list[str]:
    if not study.outages:
        return []
    failing = [outage for outage in study.outages if not outage.feasible]
    if not failing:
        return [f"The network survives every single loss, of {len(study.outages):,}."]
    cutting, worst = sum(outage.lost_demand > 0 for outage in failing), failing[0]
    at_risk = (
        f"{fixed(worst.demand_at_risk, decimals_for([worst.demand_at_risk]))} {unit_name(study.units.flow)}"
    )
    survived = len(study.outages) - len(failing)
    return [
        f"The network survives {survived:,} of {len(study.outages):,} single losses.",
        f"Demand is cut off in {cutting:,}, and a limit is broken in {len(failing) - cutting:,} more.",
        f"The worst is {worst.kind} {worst.id}"
        + (f", which puts {at_risk} at risk." if worst.demand_at_risk else "."),
    ]


def _names(nodes: Sequence[str], count: int, most: int) -> str:
    shown = nodes[:most]
    return ", ".join(shown) + (f" and {count - len(shown):,} more" if count > len(shown) else "")


def _consequence(outage: Outage) -> str:
    said = []
    if outage.cut_off:
        said.append(f"cut off: {_names(outage.cut_off, len(outage.cut_off), _NAMES_IN_A_TABLE)}")
    if outage.low_pressure:
        said.append(f"too low: {_names(outage.low_pressure, outage.low_pressure_count, _NAMES_IN_A_TABLE)}")
    if others := [kind for kind in outage.broken_limits if kind not in ("disconnected", "min_pressure")]:
        said.append(f"broken: {', '.join(LIMIT_KINDS[kind].name for kind in others)}")
    return "; ".join(["holds"] * outage.feasible + said)


def _margin(outage: Outage, decimals: int) -> str:
    if outage.critical and outage.critical.margin is None:
        return "no pressure"
    return fixed(outage.critical.margin if outage.critical else None, decimals, keep_digit=True)


def _table(study: OutageStudy) -> Table:
    units, flow_decimals = study.units, decimals_for(outage.demand_at_risk for outage in study.outages)
    decimals = decimals_for(
        o.critical.pressure for o in study.outages if o.critical and (o.critical.pressure or 0) > 0
    )
    headings = [
        Heading("Lost"),
        Heading(_AT_RISK, unit_name(units.flow), numeric=True),
        Heading("What follows"),
        Heading("Critical node"),
        Heading("Margin", units.pressure, numeric=True),
    ]
    rows = [
        Row(
            [
                f"{outage.kind} {outage.id}",
                fixed(outage.demand_at_risk, flow_decimals, keep_digit=True),
                _consequence(outage),
                outage.critical.node if outage.critical else MISSING,
                _margin(outage, decimals),
            ],
            "" if outage.feasible else "fails",
        )
        for outage in study.outages
    ]
    return Table(headings, rows)


def _sheet(study: OutageStudy) -> Sheet:
    flow, pressure = study.units.flow, study.units.pressure
    columns = {"id": "", "kind": "", "feasible": "", "demand_at_risk": flow, "lost_demand": flow}
    columns |= {"nodes_cut_off": "", "nodes_low": "", "critical_node": "", "pressure": pressure}
    columns |= {"margin": pressure, "broken_limits": "", "cut_off": "", "low_pressure": ""}
    rows = [
        row
        | {
            "feasible": "yes" if outage.feasible else "no",
            "broken_limits": row["broken_limits"] or None,
            "cut_off": _names(outage.cut_off, len(outage.cut_off), _NAMES_IN_A_FILE) or None,
            "low_pressure": _names(outage.low_pressure, outage.low_pressure_count, _NAMES_IN_A_FILE) or None,
        }
        for row, outage in zip(study.rows(), study.outages, strict=True)
    ]
    return Sheet("outages", columns, rows)


def _drawn(study: OutageStudy) -> tuple[Map, MapFeatures]:
    problem, unit = problem_of(study), unit_name(study.units.flow)
    lost = {outage.id: outage for outage in study.outages if outage.kind == "pipe"}
    at_risk = {pipe: outage.demand_at_risk or None for pipe, outage in lost.items()}
    edges = quantile_edges([demand for demand in at_risk.values() if demand])
    heading = titled(f"{_AT_RISK} if lost", unit)
    colouring = Colouring(heading, at_risk, low_is_worst=False, edges=edges, none_means="None")
    layout, found = layout_of(problem), [lost.get(pipe.id) for pipe in problem.pipes]
    columns = [
        number_column(_AT_RISK, unit, (one.demand_at_risk if one else None for one in found), is_label=True),
        text_column("If it is lost", (_consequence(one) if one else None for one in found)),
    ]
    drawn = value_map(problem, layout, pipes=colouring, unbuilt=unbuilt(study))
    return drawn, network_features(problem, layout, pipes=columns)
