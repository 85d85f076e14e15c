"""Tables and JSON files that were once misread or refused, each with the outcomes that are right for it."""

import json
import runpy
import sys
from pathlib import Path
from subprocess import CompletedProcess

import pytest

from comoga.cli.main import main

CASES = Path(__file__).parents[3] / "shared" / "cases"
NAMES = sorted(
    path.parent.name
    for path in CASES.glob("*/case.json")
    if not path.parent.name.startswith(("gis", "epanet", "pandapipes"))
)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_outcome_is_right(name, monkeypatch, capsys):
    case = json.loads((CASES / name / "case.json").read_text(encoding="utf-8"))
    monkeypatch.chdir(CASES / name)
    monkeypatch.setattr(sys, "argv", ["comoga", *case["command"], "--json"])
    with pytest.raises(SystemExit) as stop:
        main()
    done = CompletedProcess(sys.argv, stop.value.code or 0, *capsys.readouterr())
    holds = runpy.run_path(str(CASES / "run.py"))["holds"]
    assert any(holds(outcome, done) for outcome in case["accept"]), case["why"]
