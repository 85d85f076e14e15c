"""A batch of designs being resized, and the scratch memory for that."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Flags, Floats, Indices, Records
from comoga.jit.lanes import WIDTH
from comoga.search.hybrid import tuning
from comoga.search.hybrid.model import SizingModel

POINTS = 8 * WIDTH
TABLE = POINTS + 2 * WIDTH  # a row at each end stands for all that lies beyond

PARAMETERS = np.dtype(
    [
        ("case", np.int64),  # whose flows the forest carries
        ("window", np.float64),  # the share of the span that the grid covers
        ("noise", np.float64),  # the share by which each pipe's prices are shaken
        ("surcharge", np.float64),  # a surcharge on any change, so that repeated sizing comes to rest
        ("reserve", np.float64),  # the share of the span kept in hand, for what the loops will do
        ("splits_groups", np.bool_),  # size each run of a group's pipes, and take the widest
    ],
    align=True,
)

NODE_STATE = np.dtype(
    [
        ("potential", np.float64),
        ("slack", np.float64),  # how far the potential may fall
        ("headroom", np.float64),  # and rise
        ("shift", np.float64),  # how far the new sizes move it
        ("side_feed", np.float64),  # the widest pipe that flows in, and
        ("side_need", np.float64),  # the widest new one that flows out, of those not being sized
        ("place", np.int64),  # among the active nodes, or -1
        ("zero", np.int64),  # the point of the grid at which the potential is now
        ("value", np.int64),  # the new choice for its feed
        ("parent", np.int64),
        ("is_fed", np.bool_),  # by its feed, whose flow may also run the other way
        ("is_capped", np.bool_),  # by the upstream rule, to its parent's feeds
        ("is_tied", np.bool_),  # to the size of its parent's feed, which is of the same group
    ],
    align=True,
)


class ResizeBatch(NamedTuple):
    """By design. Flows and pressures are by load case too, and in the problem's units."""

    orders: Indices
    """Its forest's nodes from the sources down, ended by -1."""
    feeds: Indices
    focus: Indices
    """The nodes whose feeds may change, ended by -1."""
    designs: NDArray[np.uint8]
    flows: Floats
    pressures: Floats
    parameters: Records

    def subset(self, chosen: Flags) -> "ResizeBatch":
        return ResizeBatch._make(column[chosen] for column in self)


class ScratchArrays(NamedTuple):
    states: Records
    """By node."""
    active: Indices
    """The nodes whose feeds are being sized, each after its parent."""
    extra_drops: Floats
    prices: Floats
    """By active node and choice: how much more potential it loses than now, and how much more it costs."""
    tables: Floats
    """By active node and the choice for its feed: the least cost below it, at each point of its grid."""
    drops: Floats
    least: Floats


def scratch_for(model: SizingModel) -> ScratchArrays:
    choices = model.costs.shape[1]
    table = (choices if model.has_upstream_rule or model.is_group.any() else 1, TABLE)
    room = min(len(model.nodes), tuning.MOST_TABLE_CELLS // (table[0] * table[1]))
    return ScratchArrays(
        states=np.zeros(len(model.nodes), NODE_STATE),
        active=np.empty(room, np.int32),
        extra_drops=np.empty((room, choices)),
        prices=np.empty((room, choices)),
        tables=np.empty((room, *table)),
        drops=np.empty(model.size_rows.shape[1]),
        least=np.empty(POINTS),
    )
