"""The wheel and the git URL, installed as a user would and run outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
UV = shutil.which("uv", path=os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]))

pytestmark = [pytest.mark.slow, pytest.mark.skipif(UV is None, reason="needs uv, which `make test` installs")]


def run(*command, folder):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["COMOGA_CACHE_DIR"] = str(folder / "cache")
    done = subprocess.run(
        list(map(str, command)), cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def installed(requirement, folder):
    """The scripts' folder of a new environment with only the package and what it declares."""
    run(UV, "venv", "--python", sys.executable, "env", folder=folder)
    constraints = ["--constraints", ROOT / "requirements.lock"]
    run(UV, "pip", "install", "--python", "env", *constraints, requirement, folder=folder)
    shutil.copy(ROOT / "examples" / "village.json", folder)
    return folder / "env" / ("Scripts" if os.name == "nt" else "bin")


def test_the_wheel_holds_every_file_and_sizes_a_network(tmp_path):
    run(UV, "build", "--wheel", "--out-dir", tmp_path, ROOT, folder=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    sources = {
        path.relative_to(package.parent).as_posix()
        for package in (ROOT / "src" / "comoga", *ROOT.glob("services/*/comoga_*"))
        for path in package.rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert sources <= set(zipfile.ZipFile(wheel).namelist())
    scripts = installed(wheel, tmp_path)
    arguments = [
        "size",
        "village.json",
        "--method",
        "heuristic",
        "--json",
        "--out",
        "r.html",
        "--out",
        "r.xlsx",
    ]
    assert json.loads(run(scripts / "comoga", *arguments, folder=tmp_path))["feasible"]
    assert "<svg" in (tmp_path / "r.html").read_text(encoding="utf-8")
    services = (
        "import comoga_evaluator.main, comoga_gateway.main, comoga_optimizer.main, kombu.transport.redis"
    )
    run(scripts / "python", "-c", services, folder=tmp_path)


@pytest.mark.skipif(not (ROOT / ".git").exists() or not shutil.which("git"), reason="needs a git checkout")
def test_a_git_url_installs_and_runs(tmp_path):
    scripts = installed(f"git+{ROOT.as_uri()}", tmp_path)
    run(scripts / "comoga", "convert", "village.json", "copy.json", folder=tmp_path)
    assert len(json.loads((tmp_path / "copy.json").read_text(encoding="utf-8"))["pipes"]) == 40
