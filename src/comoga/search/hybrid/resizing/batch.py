"""A batch of designs being resized, and the scratch memory for that."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Flags, Floats, Indices, Records
from comoga.jit.curves import POINTS
from comoga.search.hybrid import tuning
from comoga.search.hybrid.model import SizingModel

PARAMETERS = np.dtype(
    [
        ("case", np.int64),  # the load case whose flows the forest carries
        ("window", np.float64),  # the share of the pressure range that the grid covers
        ("noise", np.float64),  # the share by which each pipe's prices vary at random
        ("surcharge", np.float64),  # on any change, so that repeated sizing comes to rest
        ("reserve", np.float64),  # the share of the pressure range kept in hand, for what the loops will do
        ("splits_groups", np.bool_),  # size each run of a group's links, and take the widest
    ],
    align=True,
)

NODE_STATE = np.dtype(
    [
        ("potential", np.float64),
        ("slack", np.float64),  # how far the potential may fall
        ("headroom", np.float64),  # and rise
        ("shortfall", np.float64),  # the worst at this node or below it
        ("grid", np.float64),  # the step in potential between two points of its tables
        ("shift", np.float64),  # how far the new sizes move the potential
        ("parent", np.int32),  # -1 where the potential is held
        ("place", np.int32),  # among the active nodes, or -1
        ("zero", np.int32),  # the point of the grid at which the potential is now
        ("options", np.int32),  # how many its feed has
        ("chosen", np.int32),
        ("side_feed", np.int32),  # the level of the widest pipe that flows in, and
        ("side_need", np.int32),  # of the widest new one that flows out, of those not being sized
        ("is_fed", np.bool_),  # by its feed, whose flow may also run the other way
        ("is_backward", np.bool_),  # its feed takes flow away from it, and is under the upstream rule
        ("has_feeding_child", np.bool_),  # for which `feeds_parent` holds
        ("is_capped", np.bool_),  # by the upstream rule, to its parent's feeds
        ("feeds_parent", np.bool_),  # flow runs up its feed and on up the parent's, which it then caps
        ("is_tied", np.bool_),  # to the size of its parent's feed, which is of the same group
        ("limits_children", np.bool_),  # one of the last three holds for a child, so each option has a table
    ],
    align=True,
)

OPTION = np.dtype(
    [
        ("extra_drop", np.float64),  # how much more potential it loses than now
        ("price", np.float32),  # how much more it costs
        ("value", np.int16),  # the pipe's place in its menu, and
        ("twin_value", np.int16),  # that of the pipe beside it
        ("level", np.int16),  # of the wider of the two
        ("need", np.int16),  # the level of the wider new one, which the upstream rule asks of their feed
        ("is_offered", np.bool_),
    ],
    align=True,
)
"""One way to size the link that feeds a node."""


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
        return self if chosen.all() else ResizeBatch._make(column[chosen] for column in self)


class ScratchArrays(NamedTuple):
    states: Records
    """By node."""
    spare: Floats
    """By load case and node: the least slack at the node or downstream of it."""
    active: Indices
    """The nodes whose feeds are being sized, each after its parent."""
    options: Records
    """By active node, narrowest first."""
    tables: NDArray[np.float32]
    """By active node and option: the least cost below the node, at each point of its grid. It is flat, with
    room at both ends, so that a table can be read at an offset."""
    drops: Floats
    """By size: a pipe's and its twin's, at this load case's flow and at the other cases' largest."""


def scratch_for(model: SizingModel) -> ScratchArrays:
    options = model.costs.shape[1] * (2 if (model.graph.links["twin"] >= 0).any() else 1) + 1
    options = max(options, len(model.graph.bore_ranks) * int(model.graph.links["is_fitting"].any()))
    room = min(len(model.nodes), tuning.MOST_TABLE_CELLS // (options * POINTS))
    return ScratchArrays(
        states=np.zeros(len(model.nodes), NODE_STATE),
        spare=np.empty(model.floors.shape),
        active=np.empty(room, np.int32),
        options=np.empty((room, options), OPTION),
        tables=np.zeros((room * options + 2) * POINTS, np.float32),
        drops=np.empty((4, model.size_rows.shape[-1])),
    )
