"""The walk-throughs, run as written: `sh` blocks are run, `csv NAME` blocks are added to that file, and
each line of a `text` block must be in what the command before it printed."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import openpyxl
import pytest

from comoga.cli.main import main
from comoga.search.local import size
from tests.formats.samples import SMALL, folder_of, quiet_load, saved

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")

    def run(command):
        monkeypatch.setattr(sys, "argv", shlex.split(command, comments=True))
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code or 0, "".join(capsys.readouterr())

    return run


def follow(page, run):
    printed = ""
    for kind, name, body in BLOCK.findall((ROOT / "docs" / page).read_text(encoding="utf-8")):
        if kind == "csv":
            with Path(name).open("a", encoding="utf-8") as stream:
                stream.write(body)
        for line in body.splitlines():
            if kind == "sh":
                status, printed = run(line)
                assert status == int(line.partition("# exit status")[2] or 0), f"{line}\n{printed}"
            elif kind == "text":
                assert line in printed


@pytest.mark.slow
def test_from_a_spreadsheet_to_a_signed_off_schedule(run):
    follow("tutorials/spreadsheet.md", run)
    sizes = {row[0]: row[3] for row in openpyxl.load_workbook("schedule.xlsx")["pipes"].values}
    assert [sizes[pipe] for pipe in ("HS2", "ML2", "WW1", "SC2")] == ["Iron 4in", "PE90", "PE63", "unbuilt"]
    assert {pipe.id: pipe.existing for pipe in quiet_load("as-built.xlsx").pipes}.items() < sizes.items()


@pytest.mark.slow
def test_hydrogen(run):
    follow("tutorials/hydrogen.md", run)
    assert Path("reinforcement.geojson").read_text(encoding="utf-8").count('"status": "replaced"') == 1


@pytest.mark.slow
@pytest.mark.parametrize("method", ["heuristic", "penalty", "comoga", "hybrid"])
def test_every_method_sizes_the_planners_tables(method):
    assert size(quiet_load(ROOT / "examples" / "mill-lane"), method=method).feasible


@pytest.mark.parametrize(
    ("source", "target"), [("p.json", "p.json"), ("tables", "tables/"), ("tables", "tables/pipes.geojson")]
)
def test_convert_never_replaces_its_source(run, tmp_path, source, target):
    saved(tmp_path / "p.json", SMALL)
    folder_of(tmp_path / "tables")
    status, printed = run(f"comoga convert {source} {target}")
    assert (status, "would replace" in printed) == (2, True)
