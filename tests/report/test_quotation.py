"""The report and the capacity page of a connection."""

import comoga
from comoga.report.html import render_report
from comoga.report.studies.output import render_study
from comoga.studies.connection import revised_problem
from tests.problems import one_pipe
from tests.studies.networks import ring, with_added


def quotation(stated, flow):
    problem = revised_problem(comoga.load(stated), True, {"D": flow})
    return render_report(problem, comoga.size(problem))


def first_page(report):
    return report.partition('<section id="map">')[0]


def test_the_works_stand_once_above_the_signatures():
    spare = comoga.capacity(comoga.load(ring()), nodes=["D"]).capacities["D"].flow
    report = quotation(ring(), 1.01 * spare)
    assert "replace the D100 with" in first_page(report)
    assert "no service pipe or meter is priced" in first_page(report)
    assert (report.count('id="works"'), "No new pipe is needed" in report) == (1, False)


def test_a_connection_that_needs_no_works_says_so():
    assert "No new pipe is needed." in first_page(quotation(ring(), 1))


def test_the_legend_has_no_size_for_the_joint_to_an_added_demand():
    stated = ring(diversity=[[1, 1], [10, 0.5]])
    for node, (x, y) in zip(
        stated["nodes"], [(0, 0), (300, 0), (300, 350), (0, 400), (800, 350)], strict=True
    ):
        node |= {"x": x, "y": y}
    stated["nodes"][-1]["customers"] = 10
    report = quotation(stated, 1)
    assert ("Existing D100" in report, "Existing D200" in report) == (True, False)


def test_nodes_that_share_a_limit_are_counted():
    stated = ring()
    for node, least in zip(stated["nodes"][1:], (22, 22, 22, 23), strict=True):
        node["min_pressure"] = least
    assert "at least 22 mbar at A and 2 other nodes, 23 mbar at D" in first_page(quotation(stated, 1))


def test_a_capacity_page_begins_with_the_design_and_the_demand_that_it_assumes():
    problem = with_added(comoga.load(one_pipe()), "A", 5)
    heading = render_study(comoga.capacity(problem, {"P1": "D200"})).partition('id="verdict"')[0]
    assert "With the 1 new pipe of the given design laid" in heading
    assert "5 m3/h was added at" in heading
