"""A call that a draining server cancels is made again."""

import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

import comoga
from comoga.platform.rpc.link import Credentials
from comoga.platform.rpc.remote_evaluator import EvaluatorPool
from comoga.v1 import evaluator_pb2


@pytest.fixture
def serve():
    """Serves every method with one function of the call's context, and answers with an empty message."""
    server = grpc.server(ThreadPoolExecutor(2))

    def start(act):
        class Everything(grpc.GenericRpcHandler):
            def service(self, details):
                return grpc.unary_unary_rpc_method_handler(lambda _, context: act(context) or b"")

        server.add_generic_rpc_handlers([Everything()])
        port = server.add_insecure_port("127.0.0.1:0")
        server.start()
        return f"127.0.0.1:{port}"

    yield start
    server.stop(0).wait()


def cancelling_the_second(calls):
    def act(context):
        calls.append(context)
        if len(calls) == 2:
            context.cancel()

    return act


def test_a_worker_repeats_it(serve):
    calls = []
    pool = EvaluatorPool(serve(cancelling_the_second(calls)), Credentials())
    for _ in range(2):
        pool.call(pool.stub.Evaluate, evaluator_pb2.EvaluateRequest())
    pool.close()
    assert len(calls) == 3


def test_a_client_repeats_it(serve):
    calls = []
    with comoga.Client(serve(cancelling_the_second(calls))) as client:
        client.delete("first")
        client.delete("second")
    assert len(calls) == 3


def test_a_client_that_is_closed_in_mid_call_does_not(serve):
    closed = threading.Event()

    def close_the_caller(_):
        client.close()
        closed.set()

    client = comoga.Client(serve(close_the_caller))
    with pytest.raises(comoga.ServiceError, match="failed the call with CANCELLED"):
        client.delete("any")
    assert closed.wait(10)
