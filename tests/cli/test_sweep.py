import csv
import json
import signal
import subprocess
import sys
from xml.etree import ElementTree

import openpyxl
import pytest

import comoga
from comoga.formats.writing import write_problem
from tests.processes import COMOGA, PATIENCE_S
from tests.report.designs import EXAMPLES, MARKUP, with_markup


def sweep(*arguments):
    return subprocess.run(
        [*COMOGA, "sweep", *map(str, arguments)], capture_output=True, encoding="utf-8", check=False
    )


def test_a_sweep_gives_a_table_a_plot_and_files(tmp_path):
    (tmp_path / "problem.json").write_text(json.dumps(with_markup()))
    outputs = [
        word for kind in ("html", "svg", "csv", "xlsx", "json") for word in ("--out", tmp_path / f"s.{kind}")
    ]
    run = sweep(
        tmp_path / "problem.json",
        "--vary",
        "min-pressure",
        "--values",
        "25,18,36,21",
        "--method",
        "comoga",
        *outputs,
    )
    points = json.loads((tmp_path / "s.json").read_text(encoding="utf-8"))["points"]
    costs = [point["cost"] for point in points[:3]]
    assert run.returncode == 1, run.stderr
    assert [(point["value"], point["feasible"]) for point in points] == [
        (18, True),
        (21, True),
        (25, True),
        (36, False),
    ]
    assert costs[0] < costs[1] < costs[2]
    assert all(f"{cost:,.0f}" in run.stdout for cost in costs)
    assert 'load case "south governor out" is not varied' in run.stderr

    with (tmp_path / "s.csv").open(encoding="utf-8-sig", newline="") as table:
        assert [float(row[2] or "inf") for row in list(csv.reader(table))[1:]] == [*costs, float("inf")]
    designs = list(openpyxl.load_workbook(tmp_path / "s.xlsx")["designs"].values)
    assert designs[0] == ("id", "size at 18", "size at 21", "size at 25")
    assert designs[-2] == ("E2", *(point["result"]["sizes"]["E2"] for point in points[:3]))
    series = ElementTree.parse(tmp_path / "s.svg").findall(".//*[@data-series]")
    assert [len(one) for one in series] == [4, 1]  # a line through three dots, and one cross
    report = (tmp_path / "s.html").read_text(encoding="utf-8")
    assert f"{costs[0]:,.0f}" in report
    assert MARKUP not in report


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("--vary hydrogen --values 0", 'Did you mean "hydrogen-fraction"?'),
        ("--vary demand-factor --values 1,two", '"two" is not a number'),
        ("--vary demand-factor --values 1 --out plot.png", "must be one of .html, .svg"),
    ],
)
def test_bad_input_is_refused_before_any_search(arguments, reason):
    run = sweep(EXAMPLES / "village.json", *arguments.split())
    assert (run.returncode, run.stdout, len(run.stderr.splitlines())) == (2, "", 1)
    assert reason in run.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_gives_the_values_searched_so_far():
    endless = (
        "--vary demand-factor --values 0.5,1 --method comoga --set stall_evaluations=1000000000000 --json"
    )
    command = [*COMOGA, "sweep", str(EXAMPLES / "village.json"), *endless.split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            next(line for line in process.stderr if line.startswith("Sizing 1 of 2"))
            process.send_signal(signal.SIGINT)
            output, messages = process.communicate(timeout=PATIENCE_S)
        finally:
            process.kill()
    (point,) = json.loads(output)["points"]
    assert (process.returncode, point["value"], point["result"]["stopped_by"]) == (1, 0.5, "cancelled")
    assert "no result for demand-factor 1" in messages


def test_a_doubt_about_the_files_reaches_the_page(tmp_path):
    write_problem(comoga.load(EXAMPLES / "village.json"), tmp_path / "village")
    (tmp_path / "village" / "loads.csv").write_text("node,load\nN1,5")
    run = sweep(
        tmp_path / "village", "--vary", "demand-factor", "--values", "1", "--out", tmp_path / "s.html"
    )
    assert run.stderr.count("loads.csv") == 1
    assert "loads.csv" in (tmp_path / "s.html").read_text(encoding="utf-8")
