"""The lower bound, the works, the changes, the alternatives, and two designs side by side."""

import re

import openpyxl

import comoga
from comoga.cli.summary import print_summary
from comoga.report.design import Design
from comoga.report.html import render_overview, render_report
from comoga.report.map.design_map import design_map
from comoga.report.output import write_output
from comoga.report.sections.differences import alternatives_table, works_table
from comoga.report.sections.history import cost_history
from comoga.report.sections.verdict import verdict_of
from comoga.report.sections.violations import violations_table
from comoga.report.two_designs import render_two_designs
from comoga.results.result import Alternative, Change, Improvement
from tests.report.designs import checked, fork


def cells(table):
    return [row.cells for row in table.rows]


def open_fork():
    """Every pipe may take either size."""
    document = fork()
    for pipe in document["pipes"]:
        del pipe["sizes"]
    return document


def test_the_chart_shows_cost_and_bound_closing_on_each_other():
    def steps(*points):
        return tuple(Improvement(evaluations=count, seconds=0, cost=cost) for count, cost in points)

    problem, result = checked(fork())
    search = {"method": "hybrid", "evaluations": 900, "cost": 100, "history": steps((10, 120), (50, 100))}
    proof = {"lower_bound": 98, "bound_history": steps((5, 10), (40, 80), (600, 98))}
    chart = cost_history(Design(problem, result.model_copy(update=search | proof)))
    cost, bound = (trace.series.points for trace in chart.wide.traces)
    assert cost == [(10, 120), (50, 100), (900, 100)]
    assert bound == [(40, 80), (600, 98), (900, 98)]


def test_the_works_are_the_pipes_to_lay_or_replace():
    document = fork()
    document["pipes"][0] |= {"existing": "small", "cost_factor": 2}
    for pipe in document["pipes"][1:4]:
        pipe["existing"] = pipe.pop("sizes")[0]
    assert cells(works_table(Design(*checked(document)))) == [
        ["SA", "replace the small with", "big", "100.0", "14,000"],
        ["BD", "lay new", "small", "80.0", "1,600"],
    ]
    assert not works_table(Design(*checked(fork()))).rows


def test_changes_and_alternatives_show_in_every_output(capsys, tmp_path):
    problem, widest = checked(open_fork())
    other = Alternative(cost=widest.cost, sizes=widest.sizes, critical=widest.critical)
    result = comoga.check(problem, widest.sizes | {"BD": "small"}).model_copy(
        update={"alternatives": (other,), "changes": (Change(id="BD", before="big", after="small"),)}
    )
    assert cells(alternatives_table(Design(problem, result)))[0][:5] == ["1", "65,100", "4,000", "1", "80.00"]
    print_summary(problem, result)
    for text in (capsys.readouterr().out, render_report(problem, result), render_overview(problem, result)):
        words = re.sub(r"(\s|<.*?>)+", " ", text)
        assert " BD big small " in words
        assert " 1 65,100 4,000 " in words
    write_output(problem, result, tmp_path / "design.xlsx")
    book = openpyxl.load_workbook(tmp_path / "design.xlsx")
    assert list(book["changes"].values)[1:] == [("BD", "big", "small")]
    assert dict(list(book["alternative sizes"].values)[1:]) == widest.sizes


def test_designs_of_two_versions_of_a_network_are_matched_by_id_and_by_bore():
    shorter = open_fork() | {"units": {"diameter": "m"}}
    del shorter["pipes"][-1], shorter["nodes"][-1]
    for entry in shorter["catalogue"]:
        entry |= {"diameter": entry["diameter"] / 1000, "roughness": 1e-5}
    page = render_two_designs(checked(shorter), checked(fork()))
    assert "The two designs differ in 1 pipe: 1 wider in this job." in page
    assert "that are not on the map: BD." in page
    assert "<td>AB</td><td>big</td><td>small</td>" in page


def test_a_design_that_fails_only_in_an_outage_says_so_and_marks_the_place():
    design = Design(*checked(fork() | {"outages": {"pipes": ["CB"]}}))
    assert verdict_of(design).sentence == "At least 1 node below the minimum pressure in an outage."
    assert {row[2] for row in cells(violations_table(design))} == {"without pipe CB"}
    assert [layer.name for layer in design_map(design).cases[0].under] == ["Node breaks a limit in an outage"]
    assert "pipe CB, at 100% of the first load case" in render_report(design.problem, design.result)


def test_too_many_sizes_are_a_broken_limit_of_the_whole_network():
    document = fork()
    document["limits"]["max_sizes"] = 1
    assert cells(violations_table(Design(*checked(document)))) == [
        ["Network", "The new pipe comes in too many sizes", "2", "1", "1"]
    ]
