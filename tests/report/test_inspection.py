"""What was read, and that no output shows a bare "Feasible" beside a warning about the input."""

import json
import re
import subprocess
from hashlib import sha256

import openpyxl
import pytest

import comoga
from comoga.cli.summary import print_summary
from comoga.network.problem import Doubt
from comoga.report.html import render_map, render_overview, render_report
from comoga.report.inspection import Inspection, write_inspection
from comoga.report.map.input_map import input_map
from comoga.report.map.layout import layout_of
from comoga.report.output import write_output
from tests.formats.planners import write_tables
from tests.processes import COMOGA
from tests.report.designs import EXAMPLES, checked, doubted, fork


def run(*words):
    return subprocess.run([*COMOGA, *map(str, words)], capture_output=True, text=True, check=False)


def test_the_totals_count_parts_and_loops():
    document = fork()
    document["nodes"] += [{"id": "T", "pressure": 30}, {"id": "U", "demand": 2.5}]
    document["pipes"] += [
        {"id": f"TU{n}", "from": "T", "to": "U", "length": 10, "existing": "big"} for n in "12"
    ]
    facts = dict(Inspection(comoga.load(document)).facts())
    assert (facts["Nodes"], facts["Pipes"]) == ("7", "7 (2 existing, 5 to be sized)")
    assert (facts["Total length"], facts["Total demand"]) == ("950 m", "212.5 m³/h, at 3 nodes")
    assert (facts["Sources"], facts["Separate parts"], facts["Loops"]) == (
        "2 (S at 40 mbar, T at 30 mbar)",
        "2",
        "2",
    )


def test_each_doubtful_place_is_marked_with_the_number_of_its_warning():
    problem = comoga.load(fork())
    layout = layout_of(problem)
    doubts = [
        Doubt(text="", pipes=("AB", "left out")),
        Doubt(text="", nodes=("B", "D")),
        Doubt(text="", nodes=("D",)),
    ]
    (case,) = input_map(problem, layout, doubts).cases
    assert {layer.name: layer.path.count("M") for layer in case.under} == {
        "Doubtful pipe": 1,
        "Doubtful node": 2,
    }
    numbers = {pin.text: pin.at for pin in case.pins if pin.kind == "number"}
    assert numbers == {"1": sum(layout.routes[1]) / 2, "2": layout.nodes[2], "2,3": layout.nodes[4]}


def test_the_drawing_lists_the_warnings_and_notes(tmp_path):
    write_inspection(Inspection(comoga.load(doubted())), tmp_path / "read.html")
    page = (tmp_path / "read.html").read_text(encoding="utf-8")
    assert "<li>AB is drawn twice.</li><li>B and D have no height.</li>" in page
    assert "<li>Ignored the column Owner.</li>" in page


@pytest.mark.slow
def test_the_command_says_how_each_column_was_taken_and_draws_the_network(tmp_path):
    done = run("inspect", EXAMPLES / "mill-lane", "--out", tmp_path / "read.svg")
    assert done.returncode == 0
    assert re.search(r"Total length +2,785 m", done.stdout)
    assert re.search(r"Peak load \(kW\) +demand \(kW\)", done.stdout)
    assert "13 pipes (2,785 m)" in (tmp_path / "read.svg").read_text(encoding="utf-8")
    document = json.loads(run("inspect", EXAMPLES / "mill-lane", "--json").stdout)
    assert (document["input"]["pipes"], document["parts"], document["loops"]) == (13, 1, 2)
    refused = run("inspect", EXAMPLES / "mill-lane", "--out", tmp_path / "read.pdf")
    assert (refused.returncode, refused.stdout) == (2, "")


def test_the_summary_opens_with_the_totals(capsys):
    print_summary(*checked(fork()))
    assert capsys.readouterr().out.splitlines()[:2] == [
        "Read 5 nodes, 5 pipes (930 m), 1 source, demand 210 m³/h.",
        "Fork: Feasible. The design meets every limit.",
    ]


def test_no_output_shows_a_bare_feasible_beside_warnings_about_the_input(capsys, tmp_path):
    problem, result = checked(doubted())
    print_summary(problem, result)
    drawn = (render(problem, result) for render in (render_report, render_overview, render_map))
    for text in (capsys.readouterr().out, *drawn):
        assert set(re.findall(r"Feasible[^.<]*", text)) == {"Feasible, with 2 warnings about the input"}
    write_output(problem, result, tmp_path / "result.xlsx")
    summary = dict(openpyxl.load_workbook(tmp_path / "result.xlsx")["summary"].values)
    assert summary["feasible"] == "yes, with 2 warnings about the input"


@pytest.mark.slow
def test_the_title_block_names_the_input_and_its_hash(tmp_path):
    problem, report = tmp_path / "fork.json", tmp_path / "report.html"
    problem.write_text(json.dumps(fork()))
    run(
        "size",
        problem,
        "--out",
        report,
        "--title",
        "Phase <2>",
        "--revision",
        "C",
        "--author",
        "Design office",
    )
    header = report.read_text(encoding="utf-8").partition("<header>")[2].partition("</header>")[0]
    told = re.sub(r"(\s|<.*?>)+", " ", header)
    assert "Phase &lt;2&gt;" in told
    assert re.search(r"Date \d{4}-\d\d-\d\d Revision C Author Design office", told)
    assert f"fork.json {sha256(problem.read_bytes()).hexdigest()}" in told


@pytest.mark.slow
def test_a_file_without_a_minimum_can_be_inspected_but_not_checked(tmp_path):
    write_tables(tmp_path)
    shown = run("inspect", tmp_path)
    assert (shown.returncode, "not stated" in shown.stdout) == (0, True)
    assert run("check", tmp_path).returncode == 2
    assert "15 mbar" in run("inspect", tmp_path, "--min-pressure", "0.015bar").stdout
