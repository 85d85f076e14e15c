"""What the report says, and that it says it for any problem."""

import re
from hashlib import sha256
from xml.etree import ElementTree

import pytest

import comoga
from comoga.errors import InputError
from comoga.formats.writing import write_problem
from comoga.report.design import Design
from comoga.report.html import render_map, render_report
from comoga.report.output import check_output, write_output
from comoga.report.sections.assumptions import assumptions, fingerprint
from comoga.report.sections.history import cost_history
from comoga.report.sections.profile import pressure_profiles, supply_route
from comoga.report.sections.schedules import by_load_case, design_features, node_schedule, pipe_schedule
from comoga.report.sections.verdict import verdict_of
from comoga.report.sections.violations import MOST_VIOLATIONS_LISTED, violations_table
from comoga.results.result import Violation
from tests.random_problems import random_designs, random_problem
from tests.report.designs import checked, example, fork, narrowest, sized


def figures(problem, result):
    return {one.name: (one.value, one.note) for one in verdict_of(Design(problem, result)).figures}


def rows(table):
    return {
        row.cells[0]: dict(zip((h.text for h in table.headings), row.cells, strict=True))
        for row in table.rows
    }


def test_the_verdict_has_the_cost_the_saving_and_the_critical_node():
    problem, result = sized("estate-25")
    told = figures(problem, result)
    assert told["Cost"] == (f"{result.cost:,.0f} GBP", "25 new pipes")
    assert told["Saving over the heuristic"][0] == f"{1 - result.cost / result.heuristic_cost:.1%}"
    assert told["Critical node"][0] == min(result.pressures, key=result.pressures.get)
    assert float(told["Least margin"][0].split()[0]) == pytest.approx(
        min(result.pressures.values()) - 21, abs=0.005
    )


def test_a_design_that_fails_by_a_hair_says_so():
    document = fork()
    document["limits"]["min_pressure"] = checked(document)[1].pressures["B"] + 0.0003
    design = Design(*checked(document))
    verdict = verdict_of(design)
    assert (verdict.headline, verdict.sentence) == ("Not feasible", "2 nodes below the minimum pressure.")
    assert verdict.figures[-1].value == "−0.0003 mbar"
    assert rows(violations_table(design))["Node B"]["By"] == "0.0003 mbar"
    assert "not fit to build" in render_report(design.problem, design.result)


def test_a_bound_is_never_rounded_in_the_designs_favour():
    problem, result = sized("estate-25")
    bounded = result.model_copy(update={"cost": 100_000, "lower_bound": 98_765.9, "stopped_by": "stalled"})
    assert figures(problem, bounded)["Proven gap"] == ("1.24%", "no design can cost less than 98,765 GBP")


def test_many_violations_of_one_kind_hide_no_other():
    problem, result = checked(fork())
    low = [Violation(kind="min_pressure", id="B", load_case="base", value=-n, limit=20) for n in range(100)]
    fast = Violation(kind="velocity", id="SA", load_case="base", value=20.5, limit=20)
    failed = result.model_copy(update={"feasible": False, "violations": (*low, fast)})
    listed = [row.cells for row in violations_table(Design(problem, failed)).rows]
    assert len(listed) == MOST_VIOLATIONS_LISTED
    assert (listed[0][-1], listed[-1][0], listed[-1][-1]) == ("119.00 mbar", "Pipe SA", "0.50 m/s")


@pytest.mark.parametrize(
    ("closed", "expected"),
    [
        ([], [("S", 0), ("A", 100), ("C", 300), ("B", 550), ("D", 630)]),
        (["CB"], [("S", 0), ("A", 100), ("B", 400), ("D", 480)]),
        (["BD"], []),
    ],
)
def test_the_profile_follows_most_of_the_supply(closed, expected):
    design = Design(*checked(fork() | {"load_cases": [{"name": "only", "closed_pipes": closed}]}))
    route = supply_route(design, design.node_index["D"])
    assert [(design.problem.nodes[node].id, distance) for node, distance in route] == expected


def test_the_profile_is_of_the_load_case_that_governs():
    document = fork() | {
        "load_cases": [{"name": "mild"}, {"name": "cold", "demand_factor": 2, "min_pressure": 18}]
    }
    problem, result = checked(document)
    pressure, minimum = (
        trace.series.points for trace in pressure_profiles(Design(problem, result))[0].wide.traces
    )
    assert [found for _, found in pressure][:4] == [result.load_cases[0].pressures[node] for node in "SACB"]
    assert {least for _, least in minimum} == {18}


def test_the_cost_over_the_search_ends_on_the_design():
    problem, result = sized("estate-25")
    best, heuristic = (trace.series.points for trace in cost_history(Design(problem, result)).wide.traces)
    assert (best[-1], heuristic[-1][1]) == ((result.evaluations, result.cost), result.heuristic_cost)


def test_a_schedule_shows_each_row_in_its_worst_load_case():
    document = fork() | {"load_cases": [{"name": "peak"}, {"name": "shut", "closed_pipes": ["CB"]}]}
    document["pipes"][0]["cost_factor"] = 1.5
    design = Design(*checked(document))
    features = design_features(design)
    pipes, nodes = rows(pipe_schedule(design, features.pipes)), rows(node_schedule(design, features.nodes))
    assert (pipes["SA"]["Cost"], pipes["SA"]["Flow"]) == ("10,500", "210.00")
    assert (pipes["AB"]["Load case"], pipes["AB"]["Flow"], pipes["CA"]["Load case"]) == (
        "shut",
        "200.00",
        "peak",
    )
    drop = design.result.load_cases[0].pressures["A"] - design.result.load_cases[0].pressures["B"]
    assert float(pipes["AB"]["Drop"]) == pytest.approx(drop, rel=1e-3)
    assert float(pipes["AB"]["Gradient"].replace(",", "")) == pytest.approx(drop / 0.3, rel=1e-3)
    (pressures,) = by_load_case(design, features.nodes, "Pressure")
    assert float(rows(pressures)["B"]["peak"]) == pytest.approx(design.result.pressures["B"], abs=0.01)
    assert pipes["CA"]["Flow"].startswith("−")
    assert (nodes["B"]["Load case"], nodes["C"]["Load case"]) == ("shut", "peak")


def test_the_assumptions_give_the_blend_as_it_was_solved():
    told = assumptions(
        Design(*checked(fork() | {"fluid": {"name": "natural-gas", "hydrogen_fraction": 0.2}}))
    )
    assert dict(told["Gas"])["Density"] == f"{0.8 * 0.735 + 0.2 * 0.0852:.5g} kg/m³"
    assert dict(told["Flow law"])["Law"] == "colebrook"
    assert dict(told["Limits"])["Minimum pressure (gauge)"] == "20 mbar"
    assert dict(told["Search"])["Program"] == f"comoga {comoga.__version__}"


def test_the_digest_is_that_of_the_converted_problem(tmp_path):
    problem, result = checked(fork())
    write_problem(problem, tmp_path / "problem.json")
    assert (
        fingerprint(Design(problem, result)) == sha256((tmp_path / "problem.json").read_bytes()).hexdigest()
    )


@pytest.mark.parametrize("seed", range(40))
def test_any_design_of_any_problem_gets_a_report_and_a_map(seed):
    problem, result = checked(
        random_problem(seed, devices=seed % 2 == 1),
        lambda genome: random_designs(genome.cardinalities, 1, seed)[0],
    )
    report = render_report(problem, result).rpartition("<script>")[0]
    assert (" Feasible" in report, "✗ Not feasible" in report) == (result.feasible, not result.feasible)
    assert not re.search(r"\b(nan|inf|None)\b", report)
    design = Design(problem, result)
    assert sum(design.costs) + sum(model.cost for model in design.models.values()) == pytest.approx(
        result.cost
    )
    assert ElementTree.fromstring(render_map(problem, result)).tag.endswith("svg")


def test_a_lone_source_gets_a_plain_report():
    problem, result = checked({"limits": {"min_pressure": 0}, "nodes": [{"id": "S", "pressure": 1}]})
    assert "The design lays no new pipe." in render_report(problem, result)


def test_a_design_that_could_not_be_solved_shows_no_number_as_real():
    problem, result = checked(example("village"), narrowest)
    unknown = {key: dict.fromkeys(getattr(result, key)) for key in ("pressures", "flows", "velocities")}
    unsolved = Violation(kind="unsolved", id=None, load_case="base", value=None, limit=None)
    report = render_report(
        problem, result.model_copy(update={**unknown, "critical": None, "violations": (unsolved,)})
    )
    assert "The flows could not be solved." in report
    assert "Least margin" not in report


def test_another_problems_result_is_refused():
    with pytest.raises(InputError, match="not of this problem"):
        render_report(comoga.load(fork()), sized("estate-25")[1])


def test_the_extension_picks_the_format(tmp_path):
    starts = {"a.HTML": b"<!DOCTYPE html>", "a.svg": b"<svg ", "a.json": b"{", "a.xlsx": b"PK"}
    for name in starts:
        write_output(*checked(fork()), tmp_path / name)
    assert all((tmp_path / name).read_bytes().startswith(start) for name, start in starts.items())
    assert {file.name for file in tmp_path.iterdir()} == starts.keys()


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("a.pdf", "must be one of .html, .svg, .json"),
        ("no/a.html", "folder does not exist"),
        ("a.inp", "a.inp"),
    ],
)
def test_what_could_not_be_written_is_refused_beforehand(tmp_path, name, reason):
    with pytest.raises(InputError, match=reason):
        check_output(tmp_path / name, comoga.load(fork()))
    assert not list(tmp_path.iterdir())


def test_checking_an_output_leaves_the_old_file_alone(tmp_path):
    (old := tmp_path / "report.html").write_text("signed")
    check_output(old)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["signed"]
