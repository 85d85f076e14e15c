"""EvaluatorService, as a real process."""

import grpc
import numpy as np
import pytest
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

import comoga
from comoga.hydraulics.evaluator import Solver
from comoga.network.network import network_of
from comoga.platform.rpc.arrays import MAX_BATCH, SOLUTION_ARRAYS
from comoga.platform.rpc.codec import problem_message
from comoga.platform.rpc.link import Credentials, open_channel
from comoga.platform.rpc.remote_evaluator import EvaluatorPool, RemoteEvaluator
from comoga.v1 import evaluator_pb2 as pb
from tests.processes import Services, metric, until
from tests.random_problems import random_designs, random_problem
from tests.services.workloads import ESTATE, TOWN

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def evaluator(tmp_path_factory):
    with Services(tmp_path_factory.mktemp("evaluator"), cache_mb=1) as services:
        process = services.evaluator()
        services.wait_until_ready()
        yield process


@pytest.fixture(scope="module")
def pool(evaluator):
    opened = EvaluatorPool(evaluator.settings["evaluators"], Credentials())
    yield opened
    opened.close()


def assert_same(remote, local):
    pairs = [(remote.scores.cost, local.scores.cost), (remote.scores.violations, local.scores.violations)]
    for ours, theirs in pairs + [(getattr(remote, name), getattr(local, name)) for name in SOLUTION_ARRAYS]:
        assert (ours.shape, ours.dtype, ours.tobytes()) == (theirs.shape, theirs.dtype, theirs.tobytes())
        assert ours.flags.writeable


@pytest.mark.parametrize("seed", range(20))
def test_its_answers_are_the_local_ones_bit_for_bit(pool, seed):
    problem = comoga.load(random_problem(seed))
    remote, local = RemoteEvaluator(pool, problem), Solver(network_of(problem))
    designs = random_designs(local.network.genome.cardinalities, seed * 3, seed)
    none, some = np.array([], np.int32), np.array([1, 0, 1], np.int32)
    for options in ({}, {"detailed": True}, {"nodes": some, "pipes": none}):
        assert_same(remote.simulate(designs[::-1], **options), local.simulate(designs[::-1], **options))
    assert remote.evaluate(designs).violations.tobytes() == local.evaluate(designs).violations.tobytes()


def test_the_client_splits_what_is_too_large_for_one_call(evaluator, pool):
    for problem, count in ((ESTATE, MAX_BATCH + 5), (TOWN, 1000)):
        local, calls = (
            Solver(network_of(problem)),
            metric(evaluator.metrics_address, "comoga_batch_size_count"),
        )
        designs = random_designs(local.network.genome.cardinalities, count)
        remote = RemoteEvaluator(pool, problem)
        assert_same(remote.simulate(designs), local.simulate(designs))
        assert np.array_equal(remote.evaluate(designs).cost, local.evaluate(designs).cost)
        assert metric(evaluator.metrics_address, "comoga_batch_size_count") > calls + 2


def test_the_cache_is_bounded_and_a_network_that_it_dropped_is_sent_again(evaluator, pool):
    remote, designs = RemoteEvaluator(pool, ESTATE), np.zeros((1, 25), np.uint8)
    cost = remote.evaluate(designs).cost
    for number in range(15):
        RemoteEvaluator(pool, ESTATE.model_copy(update={"name": str(number)})).evaluate(designs)
    assert 0 < metric(evaluator.metrics_address, "comoga_cache_bytes") <= 1 << 20
    hits = metric(evaluator.metrics_address, "comoga_cache_hits_total")
    assert remote.evaluate(designs).cost == remote.evaluate(designs).cost == cost
    assert metric(evaluator.metrics_address, "comoga_rpcs_total", status="NOT_FOUND") == 1
    assert metric(evaluator.metrics_address, "comoga_cache_hits_total") == hits + 1


def test_calls_are_balanced_over_replicas_and_each_comes_to_hold_the_network(evaluator, tmp_path):
    with Services(tmp_path) as services:
        second = services.evaluator()
        services.wait_until_ready()
        pool = EvaluatorPool(
            ",".join(each.settings["evaluators"] for each in (evaluator, second)), Credentials()
        )
        probe = pb.EvaluateRequest(batch={"problem": problem_message(ESTATE)})
        until(
            lambda: len({pool.stub.Evaluate(probe).scores.replica for _ in range(4)}) == 2, "both to connect"
        )
        remote = RemoteEvaluator(pool, ESTATE.model_copy(update={"name": "balanced"}))
        before = metric(second.metrics_address, "comoga_evaluations_total")
        for _ in range(40):
            remote.evaluate(np.zeros((1, 25), np.uint8))
        assert 19 <= metric(second.metrics_address, "comoga_evaluations_total") - before <= 21
        pool.close()


def test_a_loaded_network_names_its_columns(evaluator, pool):
    loaded, local = (
        pool.stub.LoadNetwork(pb.LoadNetworkRequest(problem=problem_message(ESTATE))),
        comoga.Evaluator(ESTATE),
    )
    columns = tuple(map(tuple, (loaded.genes, loaded.cardinalities, loaded.constraints)))
    assert columns == (local.genes, local.cardinalities, local.constraints)
    batch = pb.Batch(network_id=loaded.network_id, count=1, designs=bytes(25))
    cost = np.frombuffer(pool.stub.Evaluate(pb.EvaluateRequest(batch=batch)).scores.cost, "<f8")
    assert cost == local.evaluate([[0] * 25]).cost
    with open_channel(evaluator.settings["evaluators"], Credentials()) as channel:
        assert "comoga.v1.EvaluatorService" in ProtoReflectionDescriptorDatabase(channel).get_services()


@pytest.mark.parametrize(
    ("batch", "selection", "code", "message"),
    [
        ({"count": 2, "designs": bytes(25)}, None, "INVALID_ARGUMENT", "not 2 designs of 25 genes"),
        ({"count": 1, "designs": b"\xff" * 25}, None, "INVALID_ARGUMENT", "not 255"),
        ({"count": 1, "designs": bytes(25)}, b"\xff" * 4, "INVALID_ARGUMENT", "position must be from 0"),
        ({"count": 1, "designs": bytes(25)}, b"\0", "INVALID_ARGUMENT", "int32"),
        ({"count": MAX_BATCH + 1}, None, "RESOURCE_EXHAUSTED", "the limit is 65,536"),
        ({"count": 60_000, "designs": bytes(25 * 60_000)}, bytes(40_000), "RESOURCE_EXHAUSTED", "512 MiB"),
        ({"problem": {}}, None, "INVALID_ARGUMENT", "nodes"),
        ({"problem": None, "network_id": "abc"}, None, "NOT_FOUND", "send its problem"),
    ],
    ids=range(8),
)
def test_a_bad_call_is_refused_by_name(pool, batch, selection, code, message):
    nodes = selection and pb.Selection(positions=selection)
    with pytest.raises(grpc.RpcError) as failure:
        pool.stub.Simulate(
            pb.SimulateRequest(batch={"problem": problem_message(ESTATE), **batch}, nodes=nodes)
        )
    assert failure.value.code().name == code
    assert message in failure.value.details()
