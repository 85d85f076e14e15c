import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comoga.errors import ComogaError
from comoga.platform.rpc import arrays
from comoga.v1.evaluator_pb2 import Batch


def sent(designs):
    arrays.put_designs(batch := Batch(), designs)
    return Batch.FromString(batch.SerializeToString())


@given(st.integers(0, 40), st.sampled_from([0, 1, 900, 7000]), st.sampled_from([0, 0.001, 0.05, 1]))
def test_designs_arrive_as_they_were(count, genes, changed_share):
    random = np.random.default_rng(count)
    parent, others = random.integers(0, 256, genes), random.integers(0, 256, (count, genes))
    designs = np.where(random.random((count, genes)) < changed_share, others, parent).astype(np.uint8)[::-1]
    assert np.array_equal(arrays.designs_of(sent(designs), genes), designs)


def test_a_batch_of_neighbours_takes_little_more_than_one_design():
    designs = np.ones((200, 10_000), np.uint8)
    designs[np.arange(200), np.arange(200)] = 2
    assert sent(designs).ByteSize() < 11_100


@pytest.mark.parametrize(
    ("count", "positions", "values"),
    [(2, [6], [1]), (2, [-1], [1]), (2, [0, 1], [1]), (2, [], [1]), (2**32 - 1, [], [])],
)
def test_changes_that_do_not_fit_their_batch_are_refused(count, positions, values):
    changes = {"positions": np.array(positions, "<i4").tobytes(), "values": bytes(values)}
    with pytest.raises(ComogaError, match=r"for each value|the limit is"):
        arrays.designs_of(Batch(count=count, designs=bytes(3), changes=changes), 3)
