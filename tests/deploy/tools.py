"""The programs that check the deployment files."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
SECRETS = {
    "COMOGA_TOKEN": "a-token",
    "COMOGA_METRICS_TOKEN": "a-lesser-token",
    "VALKEY_PASSWORD": "a-password",
    "GRAFANA_PASSWORD": "another-password",
}

_DEBIAN_PACKAGES = {"promtool": "prometheus", "redis-cli": "redis-tools"}


def tool(name):
    """Its path. Without it the test is skipped, except under CI=true, which must skip none."""
    folders = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    if path := shutil.which(name, path=folders):
        return path
    reason = f"needs {name}" + (
        f", from Debian's {_DEBIAN_PACKAGES[name]}" if name in _DEBIAN_PACKAGES else ""
    )
    return (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def run(name, *arguments, **options):
    """Its standard output, once it has succeeded."""
    done = subprocess.run([tool(name), *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
