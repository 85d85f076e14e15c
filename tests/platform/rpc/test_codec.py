import json
from datetime import UTC, datetime
from pathlib import Path

import pytest
from google.protobuf import json_format
from hypothesis import given, settings
from hypothesis import strategies as st

import comoga
from comoga.network.problem import MAX_PIPES
from comoga.network.validation import parse_problem
from comoga.platform.rpc import codec, job_codec
from comoga.search.options import parse_options
from comoga.v1 import problem_pb2, result_pb2
from tests.random_problems import random_designs, random_problem

ESTATE = Path(__file__).parents[3] / "examples" / "estate-25.json"
QUICK = settings(max_examples=40, deadline=None, derandomize=True)


def sent(message):
    return type(message).FromString(message.SerializeToString())


@QUICK
@given(st.integers(0, 10**6))
def test_a_problem_comes_back_the_same(seed):
    problem = parse_problem(random_problem(seed))
    assert codec.problem_of(sent(codec.problem_message(problem))) == problem


def test_zero_false_and_empty_text_are_not_taken_for_absent():
    problem = parse_problem(
        {
            "crs": "",
            "limits": {"min_pressure": 0, "upstream_rule": False},
            "flow_law": {"name": "renouard", "squared": False},
            "fluid": {"temperature": 0},
            "catalogue": [{"id": "a", "diameter": 50, "cost": 0, "roughness": 0}],
            "nodes": [{"id": "S", "pressure": 0, "x": 0, "y": 0}, {"id": "Ω", "demand": 0, "x": 0, "y": 1}],
            "pipes": [
                {
                    "id": "P",
                    "from": "S",
                    "to": "Ω",
                    "length": 0,
                    "cost_factor": 0,
                    "geometry": [[0, 0], [0, 1]],
                }
            ],
            "load_cases": [{"name": "night", "demand_factor": 0, "demands": {"Ω": 0}}],
        }
    )
    assert codec.problem_of(sent(codec.problem_message(problem))) == problem


def test_a_problem_file_is_the_json_form_of_the_message():
    message = json_format.Parse(ESTATE.read_text(), problem_pb2.Problem())
    assert codec.problem_of(message) == comoga.load(ESTATE)


@QUICK
@given(st.integers(0, 10**6))
def test_a_checked_result_comes_back_the_same_to_the_byte(seed):
    problem = parse_problem(random_problem(seed))
    evaluator = comoga.Evaluator(problem)
    result = comoga.check(problem, evaluator.sizes(random_designs(evaluator.cardinalities, 1, seed)[0]))
    back = codec.result_of(sent(codec.result_message(result)))
    assert json.dumps(back.to_dict()) == json.dumps(result.to_dict())


def test_a_job_with_a_searched_result_comes_back_the_same():
    options = parse_options("comoga", 2**63 - 1, 5.5, 500, {"tau": 0.2})
    job = comoga.Job(
        id="a",
        name="Estate",
        state="cancelled",
        options=options,
        create_time=datetime(2030, 1, 2, 3, 4, 5, 678, UTC),
        progress=comoga.Progress(7, 0.5, None, 0.0, 0.25),
        feasible=False,
        result=comoga.size(comoga.load(ESTATE), **options.model_dump()),
    )
    assert job_codec.job_of(sent(job_codec.job_message(job))) == job


def test_a_problem_past_the_limit_is_refused_by_its_length():
    with pytest.raises(comoga.InputError, match=f"pipes: .* the limit is {MAX_PIPES:,}"):
        codec.problem_of(problem_pb2.Problem(pipes=[{}] * (MAX_PIPES + 1)))
    assert MAX_PIPES >= 200_000


def test_a_size_that_is_repeated_or_missing_is_refused():
    sizes = [{"pipe": "A", "size": "x"}, {"pipe": "A", "size": "y"}, {"pipe": "B", "unbuilt": False}]
    with pytest.raises(comoga.InputError) as refusal:
        codec.sizes_of(result_pb2.PipeSize(**size) for size in sizes)
    assert str(refusal.value) == 'pipe "A": is listed twice\npipe "B": needs a size, or "unbuilt"'
