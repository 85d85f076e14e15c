"""The released commit itself, unpacked from the repository's history."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

RELEASED = "c353a84"
ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    archive = shutil.which("git") and subprocess.run(
        ["git", "archive", RELEASED], cwd=ROOT, capture_output=True
    )
    if not archive or archive.returncode:
        pytest.skip(f"needs git, and a clone that has commit {RELEASED}")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


@pytest.fixture(scope="session")
def run_in():
    """Runs Python with the comoga of that checkout, and gives what it prints."""

    def run(checkout, *arguments):
        path = os.pathsep.join(map(str, [checkout / "src", *checkout.glob("services/*")]))
        command, environment = [sys.executable, *map(str, arguments)], os.environ | {"PYTHONPATH": path}
        done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run
