"""The moves that change where the gas flows, and then size for that."""

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Indices, records
from comoga.search.hybrid.brood import Brood
from comoga.search.hybrid.neighbourhood import nearest
from comoga.search.hybrid.rerouting import reroute
from comoga.search.hybrid.trial import KNOBS, Trial
from comoga.search.hybrid.workshop import Solved, Turn, Workshop

_LARGEST_FOCUS = 400
_FARTHEST_REACH = 150
_SWAPS = (0, 1, 1, 1, 2, 3)
_SHARE_AT_CUTS = 0.8
_SHARE_FREEING_GROUPS = 0.8

_REPAIRS = [
    Turn(window=0.3, inertia=0.3, reserve=2e-4 * (1.4**turn - 1), then_repairs=True) for turn in range(18)
]
_FROM_SCRATCH = [
    *[Turn(window=1.0)] * 3,
    *(Turn(window=0.3, inertia=0.05 * turn) for turn in range(3)),
    *_REPAIRS,
]


def _turns(cost: float, leeway: float) -> list[Turn]:
    """The first sizing is on guessed flows, so it is judged more kindly."""
    return [
        Turn(window=0.5, noise=0.05, cost_cap=cost + 3 * leeway),
        *(Turn(window=0.2, inertia=0.03 * turn, cost_cap=cost + leeway) for turn in range(4)),
    ]


def seeded(shop: Workshop, count: int) -> Brood:
    """Lets the gas find its way through wide pipes of random sizes, cuts the loops, and sizes the forest."""
    genome, pipes = shop.network.genome, shop.terrain.graph.pipes
    narrowing = shop.random.random((count, 1)) * shop.random.random((count, len(genome.names))) ** 2
    narrowing *= count > 1  # a lone seed takes no chances
    designs = np.maximum(np.ceil(genome.widest * (1 - narrowing)), 1).astype(np.uint8)
    trial = shop.trial_of(designs, np.empty((count, 0), np.int32))
    for design, feed in zip(designs, trial.feeds, strict=True):
        is_cut = pipes["gene"] >= 0
        is_cut[feed[feed >= 0]] = False
        is_cut &= pipes["is_free"] | ~genome.may_be_unbuilt
        design[pipes["gene"][is_cut]] = pipes["cheapest"][is_cut]
    if len(shop.network.cases) > 1:
        # Another load case may need the loops, so half the seeds keep them.
        designs[1::2] = trial.designs[1::2]
    cut = shop.solver.simulate(designs)
    trial = trial._replace(
        designs=designs, flows=cut.flows, pressures=cut.pressures, focus=trial.orders.copy()
    )
    return shop.settle(trial, _FROM_SCRATCH)


def rerouted(shop: Workshop, parent: Solved, places: Indices, count: int, leeway: float) -> Brood:
    """Cuts loops elsewhere, near nodes drawn from `places`."""
    network, random, graph = shop.network, shop.random, shop.terrain.graph
    is_open = network.cases[parent.case].is_open
    is_chord = is_open.copy()
    is_chord[parent.feed[parent.feed >= 0]] = False
    cuts = np.intersect1d(network.start[is_chord], places)
    centres = random.choice(places, count)
    if len(cuts):
        centres = np.where(random.random(count) < _SHARE_AT_CUTS, random.choice(cuts, count), centres)
    plans = records(
        centre=centres,
        swaps=random.choice(_SWAPS, count),
        reach=(_FARTHEST_REACH * random.random(count) ** 2).astype(int),
    )
    knobs = np.zeros(count, KNOBS)
    knobs["case"], knobs["frees_groups"] = parent.case, random.random(count) < _SHARE_FREEING_GROUPS
    trial = Trial(
        orders=np.tile(parent.order, (count, 1)),
        feeds=np.tile(parent.feed, (count, 1)),
        focus=np.empty((count, _LARGEST_FOCUS), np.int32),
        designs=np.tile(parent.design, (count, 1)),
        flows=np.repeat(parent.solutions.flows, count, axis=0),
        pressures=np.repeat(parent.solutions.pressures, count, axis=0),
        knobs=knobs,
    )
    sides, seen = (
        np.empty((3, shop.node_count + 2 * max(_SWAPS)), np.int32),
        np.zeros(shop.node_count, np.int32),
    )
    reroute(graph, is_open, trial, plans, shop.stream, sides, seen)
    return shop.settle(trial, _turns(parent.solutions.scores.cost[0], leeway), parent.design)


def grafted(
    shop: Workshop, parent: Solved, donors: list[NDArray[np.uint8]], count: int, leeway: float
) -> Brood:
    """The crossover that cuts the graph: each child takes one district from a donor, and is sized to fit."""
    network, random = shop.network, shop.random
    genes = network.genome.pipe_gene
    designs = np.repeat(parent.design[None], count, axis=0)
    focus = np.full((count, _LARGEST_FOCUS), -1, np.int32)
    for design, nodes in zip(designs, focus, strict=True):
        donor = donors[random.integers(len(donors))]
        differing = np.flatnonzero(np.append(donor != design, False)[genes])
        centre = network.start[random.choice(differing)]
        wanted = 2 + int(min(_LARGEST_FOCUS - 2, 0.7 * shop.node_count) * random.random())
        district = nearest(shop.terrain.graph, int(centre), wanted)
        nodes[: len(district)] = district
        is_inside = np.zeros(shop.node_count, bool)
        is_inside[district] = True
        taken = genes[differing[is_inside[network.start[differing]] | is_inside[network.end[differing]]]]
        design[taken] = donor[taken]
    return shop.settle(
        shop.trial_of(designs, focus), _turns(parent.solutions.scores.cost[0], leeway), parent.design
    )


def repaired(shop: Workshop, design: NDArray[np.uint8]) -> Brood:
    trial = shop.trial_of(design[None], np.full((1, shop.node_count), -1, np.int32))
    return shop.settle(trial, _REPAIRS)
