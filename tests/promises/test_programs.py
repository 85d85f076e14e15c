"""A program written against the release keeps working."""

import re
import subprocess
import sysconfig
from pathlib import Path
from shutil import which

import pytest

from benchmarks.peers.release import run_in

ROOT = Path(__file__).parents[2]

pytestmark = pytest.mark.slow


def test_every_released_name_argument_and_flag_is_still_there(release):
    (origin, *then), (_, *now) = (
        run_in(root, Path(__file__).with_name("surface.py")).splitlines() for root in (release, ROOT)
    )
    assert origin.startswith(str(release))
    assert {"size takes time_limit", "comoga size --out", "Client.submit"} <= set(then)
    assert not {line for line in then if " needs " not in line} - set(now)
    assert not {line for line in now if " needs " in line and line.split()[0] in then} - set(then)


def test_the_protos_do_not_break_the_released_ones(release):
    buf = which("buf", path=sysconfig.get_path("scripts")) or pytest.skip("buf is not installed")
    done = subprocess.run(
        [buf, "breaking", "protos", "--against", release / "protos"], cwd=ROOT, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, "")


def test_the_python_in_the_released_manual_runs(release, monkeypatch):
    monkeypatch.chdir(release)
    manual, names = (release / "docs" / "python.md").read_text(encoding="utf-8"), {}
    exec("\n".join(re.findall("```python\n(.*?)```", manual, re.DOTALL)), names)
    assert (names["result"].feasible, names["narrower"].feasible) == (True, False)
    assert names["first"].cost == pytest.approx(names["scores"].cost[0])
