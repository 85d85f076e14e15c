"""The released commit, unpacked from the repository's history."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

RELEASED = "c353a84"
NO_RELEASE = f"needs git, and a clone that has commit {RELEASED}"


def unpack_release(folder: Path) -> bool:
    """False if it cannot be had."""
    archive = shutil.which("git") and subprocess.run(
        ["git", "archive", RELEASED], cwd=Path(__file__).parents[2], capture_output=True
    )
    if not archive or archive.returncode:
        return False
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return True


def run_in(checkout: Path, *arguments: object) -> str:
    """Runs Python with the comoga of that checkout, and gives what it prints."""
    path = os.pathsep.join(map(str, [checkout / "src", *checkout.glob("services/*")]))
    command, environment = [sys.executable, *map(str, arguments)], os.environ | {"PYTHONPATH": path}
    done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
