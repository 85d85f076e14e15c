import subprocess
import sys
import sysconfig
from pathlib import Path
from shutil import which
from typing import get_args

import pytest

from comoga.network import problem
from comoga.platform.rpc.job import JOB_STATES, Job
from comoga.results import result
from comoga.search.options import SearchOptions
from comoga.v1 import jobs_pb2, problem_pb2, result_pb2

ROOT = Path(__file__).parents[3]
PROBLEM_PARTS = [
    "Problem",
    "Units",
    "Fluid",
    "FlowLaw",
    "Limits",
    "CatalogueEntry",
    "Node",
    "Pipe",
    "LoadCase",
    "Regulator",
    "RegulatorModel",
    "Compressor",
    "Pump",
    "ReadingLog",
    "InputFile",
    "Doubt",
]
RESULT_PARTS = [
    "Result",
    "CaseState",
    "Critical",
    "Violation",
    "Quantity",
    "Improvement",
    "DeviceDuty",
    "Tier",
    "InputTotals",
]


def tool(name):
    return which(name, path=sysconfig.get_path("scripts")) or pytest.skip(f"{name} is not installed")


def test_buf_lint_passes():
    lint = subprocess.run([tool("buf"), "lint", "protos"], cwd=ROOT, capture_output=True, text=True)
    assert lint.returncode == 0, lint.stdout + lint.stderr


@pytest.mark.slow
def test_the_committed_stubs_are_not_stale(tmp_path):
    tool("protoc-gen-mypy")
    subprocess.run([sys.executable, ROOT / "scripts" / "stubs.py", tmp_path], check=True)

    def stubs(folder):
        return {path.name: path.read_text() for path in (folder / "comoga" / "v1").glob("*_pb2*")}

    assert stubs(tmp_path) == stubs(ROOT / "src"), "run `make stubs`"


@pytest.mark.parametrize(
    ("model", "message"),
    [(getattr(problem, name), getattr(problem_pb2, name)) for name in PROBLEM_PARTS]
    + [(getattr(result, name), getattr(result_pb2, name)) for name in RESULT_PARTS]
    + [(Job, jobs_pb2.Job), (SearchOptions, jobs_pb2.SearchOptions)],
)
def test_a_message_has_the_keys_of_its_document(model, message):
    keys = {field.alias or name for name, field in model.model_fields.items()}
    assert set(message.DESCRIPTOR.fields_by_name) == keys


@pytest.mark.parametrize(
    ("words", "enum", "prefix"),
    [
        (JOB_STATES, jobs_pb2.JobState, "JOB_STATE_"),
        (get_args(result.StopReason), result_pb2.StopReason, "STOP_REASON_"),
        (get_args(result.ViolationKind), result_pb2.ViolationKind, "VIOLATION_KIND_"),
    ],
)
def test_an_enum_has_the_words_of_its_document(words, enum, prefix):
    assert {name.removeprefix(prefix).lower() for name in enum.keys()} == {"unspecified", *words}  # noqa: SIM118
