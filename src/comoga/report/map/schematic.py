"""Places for the nodes of a network that has no coordinates, as complex numbers.

Classical scaling from a few pivots (Brandes and Pich) gives the rough shape. Stress majorisation then moves
each node until its distances on the page, to the pivots and to its neighbours, are those along the pipes.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

Places = NDArray[np.complex128]
Indices = NDArray[np.intp]
Reals = NDArray[np.float64]

_PIVOT_PAIRS = 250_000  # every node is a pivot up to 500 nodes
_FEWEST_PIVOTS = 24
_WORK = 20_000_000  # pairs visited in all, which bounds the time
_MOST_ROUNDS = 400


def lay_out(nodes: int, starts: Indices, ends: Indices, lengths: Reals) -> Places:
    """The same network always gets the same picture, with its long side across the page."""
    if nodes < 3:
        return np.arange(nodes).astype(np.complex128)
    starts, ends, lengths = _links(nodes, starts, ends, lengths)
    pivots, distances = _pivots(coo_array((lengths, (starts, ends)), shape=(nodes, nodes)).tocsr())
    near = _near_pairs(starts, ends, lengths)
    places = _relax(_classical_scaling(distances), pivots, distances, *near)
    places -= places.mean()
    turned: Places = places * np.exp(-0.5j * np.angle((places**2).sum()))
    return turned


def _links(nodes: int, starts: Indices, ends: Indices, lengths: Reals) -> tuple[Indices, Indices, Reals]:
    """One link for each joined pair, none too short to see, and more that chain the separate parts."""
    pairs, first = np.unique(np.sort(np.column_stack([starts, ends])), axis=0, return_index=True)
    usual = float(np.median(lengths)) if len(lengths) else 0.0
    drawn = np.sqrt(np.clip(lengths[first] / usual, 0.4, 2.5)) if usual > 1e-9 else np.ones(len(first))
    _, part = connected_components(coo_array((drawn, pairs.T), shape=(nodes, nodes)), directed=False)
    _, heads = np.unique(part, return_index=True)
    return (
        np.concatenate([pairs[:, 0], heads[:-1]]),
        np.concatenate([pairs[:, 1], heads[1:]]),
        np.concatenate([drawn, np.full(len(heads) - 1, 2.0)]),
    )


def _pivots(graph: coo_array) -> tuple[Indices, Reals]:
    """Nodes each as far as can be from those before, and every node's distance from them."""
    nodes = graph.shape[0]
    pivots, rows, nearest = [], [], np.full(nodes, np.inf)
    for _ in range(min(nodes, max(_FEWEST_PIVOTS, _PIVOT_PAIRS // nodes))):
        pivots.append(int(nearest.argmax()))
        rows.append(dijkstra(graph, directed=False, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    return np.array(pivots), np.array(rows)


def _classical_scaling(distances: Reals) -> Places:
    squared = distances**2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1, keepdims=True) + squared.mean()
    strengths, axes = np.linalg.eigh(centred @ centred.T)
    x, y = (axes[:, [-1, -2]].T @ centred) / np.maximum(strengths[[-1, -2], None], 1e-9) ** 0.25
    places: Places = x + 1j * y
    places *= distances[0].mean() / np.abs(places - places[0]).mean()
    # Branches of equal length land on one spot, and need a nudge to part.
    nudge: Places = 0.1 * np.exp(2j * np.pi * np.random.default_rng(0).random(len(places)))
    return places + nudge


def _near_pairs(starts: Indices, ends: Indices, lengths: Reals) -> tuple[Indices, Indices, Reals]:
    """Both ways round: the ends of each link, and the far ends of links that follow one another at a node."""
    hubs, tips, spans = np.concatenate([starts, ends]), np.concatenate([ends, starts]), np.tile(lengths, 2)
    order = np.argsort(hubs, kind="stable")
    hubs, tips, spans = hubs[order], tips[order], spans[order]
    movers, anchors, wanted = [hubs], [tips], [spans]
    for gap in (1, 2):
        first = np.flatnonzero(hubs[gap:] == hubs[:-gap])
        movers += [tips[first], tips[first + gap]]
        anchors += [tips[first + gap], tips[first]]
        wanted += [spans[first] + spans[first + gap]] * 2
    return np.concatenate(movers), np.concatenate(anchors), np.concatenate(wanted)


def _relax(
    places: Places, pivots: Indices, distances: Reals, movers: Indices, anchors: Indices, wanted: Reals
) -> Places:
    """Each round: x_i ← Σ w_ij (x_j + d_ij · direction from j to i) / Σ w_ij, with w = 1 / d²."""
    nodes = len(places)
    far = np.divide(1.0, distances**2, out=np.zeros_like(distances), where=distances > 0)
    near = 1 / wanted**2
    total = far.sum(axis=0) + np.bincount(movers, near, nodes)

    def spot(mover: Places, anchor: Places, distance: Reals) -> Places:
        apart = mover - anchor
        return anchor + apart * (distance / (np.abs(apart) + 1e-9))

    for _ in range(min(_MOST_ROUNDS, _WORK // (distances.size + len(movers)) + 1)):
        pulls = near * spot(places[movers], places[anchors], wanted)
        summed = np.bincount(movers, pulls.real, nodes) + 1j * np.bincount(movers, pulls.imag, nodes)
        summed += (far * spot(places, places[pivots, None], distances)).sum(axis=0)
        places = 0.2 * places + 0.8 * summed / total  # damped, since all nodes move at once
    return places
