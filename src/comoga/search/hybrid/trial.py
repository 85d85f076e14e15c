"""A batch of designs being resized, and the scratch memory for that."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Flags, Floats, Indices, Records
from comoga.jit.lanes import WIDTH

POINTS = 8 * WIDTH
TABLE = POINTS + 2 * WIDTH  # a row at each end stands for all that lies beyond

KNOBS = np.dtype(
    [
        ("case", np.int64),  # whose flows the forest carries
        ("window", np.float64),  # the share of the span that the grid covers
        ("noise", np.float64),  # the share by which each pipe's prices are shaken
        ("inertia", np.float64),  # a surcharge on any change, so that repeated sizing comes to rest
        ("reserve", np.float64),  # the share of the span kept in hand, for what the loops will do
        ("frees_groups", np.bool_),  # size each run of a group's pipes, and take the widest
    ],
    align=True,
)

NOTES = np.dtype(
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


class Trial(NamedTuple):
    """By design. Flows and pressures are by load case too, and in the problem's units."""

    orders: Indices
    """Its forest's nodes from the sources down, ended by -1."""
    feeds: Indices
    focus: Indices
    """The nodes whose feeds may change, ended by -1."""
    designs: NDArray[np.uint8]
    flows: Floats
    pressures: Floats
    knobs: Records

    def subset(self, chosen: Flags) -> "Trial":
        return Trial._make(column[chosen] for column in self)


class Desk(NamedTuple):
    notes: Records
    """By node."""
    active: Indices
    """The nodes whose feeds are being sized, each after its parent."""
    extras: Floats
    prices: Floats
    """By active node and choice: how much more potential it loses than now, and how much more it costs."""
    tables: Floats
    """By active node and the choice for its feed: the least cost below it, at each point of its grid."""
    drops: Floats
    least: Floats
