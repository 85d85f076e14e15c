"""Sources, devices and pressure tiers in the summary, the workbook, the report and the map."""

import re

import openpyxl
import pytest

import comoga
from comoga.cli.summary import print_summary
from comoga.formats.design import read_design
from comoga.report.design import Design
from comoga.report.html import render_report
from comoga.report.map.design_map import design_map
from comoga.report.output import write_output
from comoga.report.sections.assumptions import main_assumptions
from comoga.report.sections.operation import case_results_table, duties_table, tiers_table
from comoga.report.sections.profile import pressure_profiles
from comoga.report.sections.quantities import quantities_table
from comoga.report.sections.verdict import verdict_of
from comoga.report.sections.violations import violations_table
from comoga.studies.connection import revised_problem
from tests.report.designs import TWO_TIER_SIZES, fork, two_tiers


def design_of(document=None, **changes):
    problem = comoga.load(document or two_tiers())
    return Design(problem, comoga.check(problem, TWO_TIER_SIZES | changes))


def records(table):
    return [dict(zip((h.text for h in table.headings), row.cells, strict=True)) for row in table.rows]


def test_each_source_and_device_has_a_row_in_each_load_case():
    design = design_of()
    rows = {(row["Id"], row["Load case"]): row for row in records(duties_table(design))}
    told = {key: (row["State"], float(row["Flow"]), row["Share of capacity"]) for key, row in rows.items()}
    assert told["GATE", "winter"] == ("holding", 400, "40.0%")
    assert told["G", "winter"] == ("holding", 100, "50.0%")
    assert told["G", "summer"] == ("holding", 20, "10.0%")
    assert told["SPARE", "winter"][:2] == ("left out", 0)
    governor = rows["G", "winter"]
    assert (governor["Model"], governor["Outlet"]) == ("R200", "40.00")
    assert governor["Inlet"] == f"{design.result.pressures['IN']:,.2f}"
    supplied = [(row["Limits"], float(row["From sources"])) for row in records(case_results_table(design))]
    assert supplied == [("all met", 400), ("all met", 80)]


def test_each_tier_has_its_critical_node_its_scale_and_its_profile():
    design = design_of()
    tiers = [(row["Fed at"], row["Critical node"], row["Limit"]) for row in records(tiers_table(design))]
    assert tiers == [("2,000", "WORKS", "minimum of 1,200"), ("40", "C", "minimum of 20")]
    legend = design_map(design).legend
    for tier, (low, high) in {1: (1200, 2000), 2: (20, 40)}.items():
        names = " ".join(legend[f"Tier {tier}: node pressure (mbar)"]).replace(",", "")
        edges = [float(edge) for edge in re.findall(r"[\d.]+", names)]
        assert low <= min(edges) < max(edges) <= high
    upper, lower = (chart.wide.traces[0].series.points for chart in pressure_profiles(design))
    pressures = design.result.pressures
    assert upper == [(0, 2000), (300, pressures["IN"]), (450, pressures["WORKS"])]
    assert lower == [(300, pytest.approx(40)), (460, pressures["B"]), (610, pressures["C"])]


def test_a_profile_starts_at_the_governor_and_shows_a_nodes_own_minimum_there_alone():
    upper, lower = pressure_profiles(design_of())
    assert upper.wide.traces[1].series.points[-2:] == [(450, 20), (450, 1200)]
    assert "from G to C" in lower.title


def test_the_first_page_states_every_pressure_limit_and_the_added_demand():
    document = two_tiers()
    document["load_cases"][1]["min_pressure"] = 25
    problem = revised_problem(comoga.load(document), added={"B": 7.5})
    assumed = dict(main_assumptions(Design(problem, comoga.check(problem, TWO_TIER_SIZES))))
    assert assumed["Pressure limits"] == (
        "at least 20 mbar; at least 25 mbar in summer; at least 1,200 mbar at WORKS"
    )
    assert assumed["Added demand"] == '7.5 m3/h was added at "B" in every load case'


def test_the_quantities_add_up_with_the_regulators():
    *items, total = records(quantities_table(design_of()))
    assert [item["Cost"] for item in items] == ["12,000", "11,200", "5,000"]
    assert (items[-1]["Size"], total["Cost"]) == ("Regulator G: R200", "28,200")


def test_a_regulator_over_its_capacity_is_named_and_marked():
    design = design_of(G="R80")
    assert verdict_of(design).sentence == "1 regulator over capacity."
    (broken,) = records(violations_table(design))
    assert (broken["Where"], broken["Load case"], broken["By"]) == ("Regulator G", "winter", "20.00 m³/h")
    winter, summer = (
        [pin.state for pin in case.pins if pin.kind == "regulator"] for case in design_map(design).cases
    )
    assert (winter, summer) == (["failing", "absent"], ["", "absent"])


def test_an_injection_with_nowhere_to_go_is_said_in_words():
    document = fork()
    document["nodes"][4]["demand"] = -500
    problem = comoga.load(document)
    result = comoga.check(problem, {pipe.id: pipe.sizes[0] for pipe in problem.pipes})
    assert "injecting more than can be used" in verdict_of(Design(problem, result)).sentence
    assert "290.00 m³/h" in render_report(problem, result)


def test_a_margin_counts_the_upper_limit_too():
    document = two_tiers()
    document["nodes"][3]["max_pressure"] = 40.5
    design = design_of(document)
    highest = design.result.load_cases[0].pressures["B"]
    margin = verdict_of(design).figures[-1]
    assert (margin.value, margin.note) == (
        f"{40.5 - highest:.2f} mbar",
        f"{highest:.2f} against a maximum of 40.5",
    )
    assert design.cases[1].margins[3] == pytest.approx(design.result.critical.margin)


def test_the_summary_and_the_workbook_list_devices_and_tiers(capsys, tmp_path):
    design = design_of()
    print_summary(design.problem, design.result)
    summary = capsys.readouterr().out
    assert re.search(r"G +regulator +R200 +winter +holding +100.0 .* 50.0%", summary)
    assert re.search(r"2 +40 +3 +C +winter", summary)
    write_output(design.problem, design.result, tmp_path / "design.xlsx")
    book = openpyxl.load_workbook(tmp_path / "design.xlsx")
    governor = next(row for row in book["devices"].values if row[0] == "G")
    assert governor[:5] == ("G", "regulator", "R200", "winter", "holding")
    assert (governor[5], governor[-1]) == pytest.approx((100, 0.5))
    assert [row[3] for row in book["tiers"].values][1:] == ["WORKS", "C"]
    assert read_design(tmp_path / "design.xlsx", design.problem) == TWO_TIER_SIZES
