"""Forests that hang from the sources. This is the one way in which a search cuts a network's loops.

The links are the pipes and then the devices. A node's `feed` is the link to its parent. A link that is no
node's feed is a chord, and closes a loop.
"""

from typing import NamedTuple

import numpy as np

from comoga.jit.arrays import Flags, Floats, Indices, as_int, indices, starts
from comoga.jit.compiling import formula, kernel
from comoga.network.network import Network

ROOT, UNREACHED = -1, -2


class Topology(NamedTuple):
    pipe_count: int
    start: Indices
    end: Indices
    touch_starts: Indices
    touching: Indices
    """The links at node n are `touching[touch_starts[n] : touch_starts[n + 1]]`."""


def topology_of(network: Network) -> Topology:
    start, end = network.link_start, network.link_end
    ends = np.concatenate([start, end])
    touch_starts = starts(np.bincount(ends, minlength=len(network.elevation_m)))
    touching = indices(np.argsort(ends, kind="stable") % max(len(start), 1))
    return Topology(len(network.start), start, end, touch_starts, touching)


def grow_forests(topology: Topology, is_root: Flags, weights: Floats) -> tuple[Indices, Indices]:
    """The forest of the heaviest links, for each row of both tables. A link of negative weight is not there.

    A device always feeds its outlet. Gives each node's feed, and the nodes from the roots down, ended by -1.
    """
    feeds, orders = np.empty((2, *is_root.shape), np.int32)
    ranked = indices(np.argsort(-weights.astype(np.float32), axis=1, kind="stable"))
    _grow(topology, np.ascontiguousarray(is_root), ranked, np.ascontiguousarray(weights >= 0), feeds, orders)
    return feeds, orders


@formula
def _leader(leaders: Indices, node: int) -> int:
    while leaders[node] != node:
        leaders[node] = leaders[leaders[node]]
        node = as_int(leaders[node])
    return node


@kernel
def _grow(
    topology: Topology, is_root: Flags, ranked: Indices, taken: Flags, feeds: Indices, orders: Indices
) -> None:
    """Kruskal's method, and then a walk from the roots. `orders` first serves as the union-find."""
    start, end = topology.start, topology.end
    for row in range(len(feeds)):
        feed, order, is_taken, ground = feeds[row], orders[row], taken[row], -1
        for node in range(len(order)):
            ground = node if ground < 0 and is_root[row, node] else ground
            order[node], feed[node] = (ground, ROOT) if is_root[row, node] else (node, UNREACHED)
        for link in range(topology.pipe_count, len(start)):
            if is_taken[link] and ground >= 0:
                order[end[link]] = ground
        for link in ranked[row]:
            if is_taken[link] and link < topology.pipe_count:
                a, b = _leader(order, as_int(start[link])), _leader(order, as_int(end[link]))
                order[a], is_taken[link] = b, a != b
        _walk(topology, is_taken, feed, order)


@formula
def _walk(topology: Topology, is_taken: Flags, feed: Indices, order: Indices) -> None:
    reached = head = 0
    for node in range(len(order)):
        order[node] = -1
        if feed[node] == ROOT:
            order[reached], reached = node, reached + 1
    while head < reached:
        node, head = as_int(order[head]), head + 1
        for index in range(topology.touch_starts[node], topology.touch_starts[node + 1]):
            link = topology.touching[index]
            child = topology.start[link] + topology.end[link] - node
            is_passable = link < topology.pipe_count or child == topology.end[link]
            if is_taken[link] and is_passable and feed[child] == UNREACHED:
                feed[child], order[reached], reached = link, child, reached + 1


def flow_weights(network: Network, is_there: Flags, flows: Floats) -> Floats:
    """Weights that cut each loop where it carries least. `is_there` is by pipe. Shut devices are not."""
    weights, pipes = np.nan_to_num(np.abs(flows)), len(network.start)
    is_flowing = weights[..., pipes:] > 1e-9 * weights.max(axis=-1, initial=0, keepdims=True)
    return np.where(np.concatenate([is_there, is_flowing], axis=-1), weights, -1.0)
