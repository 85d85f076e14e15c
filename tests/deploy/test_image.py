"""The Dockerfile, as far as it can be tried without a container engine."""

import os
import platform
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.deploy.dockerfile import DOCKERFILE, image_environment, instructions
from tests.deploy.tools import DEPLOY, ROOT, run

COMPILES = """
from comoga.evolve.evolution import warm_up
from comoga.jit.compiling import announcing
with announcing(lambda: print("compiled")):
    warm_up()
"""


def copied_from_the_context():
    copies = (words for words in instructions("COPY") if not words[0].startswith("--from"))
    return {word for words in copies for word in words[:-1] if not word.startswith("--")}


@pytest.mark.slow
def test_hadolint_finds_nothing():
    run("hadolint", "--failure-threshold", "style", DOCKERFILE)


def test_it_runs_as_a_numbered_user_who_is_not_root():
    assert int(instructions("USER")[-1][0].split(":")[0]) > 0


def test_the_context_is_only_what_is_copied():
    rules = [line for line in (ROOT / ".dockerignore").read_text().splitlines() if not line.startswith("#")]
    assert rules[0] == "*"
    assert {rule[1:] for rule in rules if rule.startswith("!")} == copied_from_the_context()


@pytest.mark.slow
def test_what_is_copied_builds_the_wheel(tmp_path):
    for name in copied_from_the_context():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, tmp_path / name)
    run("uv", "build", "--wheel", "--python", sys.executable, cwd=tmp_path)
    (wheel,) = tmp_path.glob("dist/*.whl")
    assert {"comoga/platform/jobs/scripts/jobs.lua", "comoga_optimizer/main.py"} <= set(
        zipfile.ZipFile(wheel).namelist()
    )


@pytest.mark.skipif(sys.platform != "linux" or platform.machine() != "x86_64", reason="tries the amd64 image")
@pytest.mark.slow
def test_kernels_compiled_ahead_are_loaded_through_the_entrypoint(tmp_path):
    """With the smallest package of kernels: they all share one cache."""
    (baseline,), *_ = instructions("ARG")
    cpu = baseline.removeprefix("CPU=")
    image = {n: v.replace("${CPU}", cpu) for n, v in image_environment().items() if n.startswith("NUMBA_")}

    def output(cache, *prefix):
        environment = os.environ | image | {"COMOGA_CACHE_DIR": str(tmp_path / cache)}
        return subprocess.check_output([*prefix, sys.executable, "-c", COMPILES], env=environment, text=True)

    assert output("kernels") == "compiled\n"
    assert output("tmp/kernels", shutil.copy(DEPLOY / "entrypoint.sh", tmp_path)) == ""
    keys = b"".join(index.read_bytes() for index in tmp_path.glob("kernels/**/*.nbi"))
    assert cpu.encode() in keys, "the cache would serve only this machine's processor"
