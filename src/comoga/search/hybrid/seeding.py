"""The designs that a cycle of annealing starts from."""

import numpy as np
from numpy.typing import NDArray

from comoga.search.hybrid.context import MoveContext
from comoga.search.hybrid.resizing.rounds import size_from_scratch, solved_batch
from comoga.search.hybrid.scored import ScoredDesigns


def seed_designs(context: MoveContext, count: int) -> ScoredDesigns:
    """From wide pipes of random sizes, with regulators at a random choice of the candidate sites."""
    genome, random = context.network.genome, context.random
    narrowing = random.random((count, 1)) * random.random((count, len(genome.names))) ** 2
    narrowing *= count > 1  # a lone seed starts from the widest design, which is the safest
    designs = np.maximum(np.ceil(genome.widest * (1 - narrowing)), 1).astype(np.uint8)
    sites = context.graph.links["gene"][context.sites]
    designs[1:, sites] *= random.random((count - 1, len(sites))) < random.uniform(0.3, 1, (count - 1, 1))
    return cut_and_size(context, designs)


def cut_and_size(context: MoveContext, designs: NDArray[np.uint8]) -> ScoredDesigns:
    """Solves the designs, cuts each loop where it carries least, and sizes the whole forest."""
    network = context.network
    pipes = context.graph.links[: len(network.start)]
    batch = solved_batch(context, designs, np.empty((len(designs), 0), np.int32))
    for design, feed in zip(designs, batch.feeds, strict=True):
        is_cut = (pipes["gene"] >= 0) & (pipes["has_own_gene"] | ~network.genome.may_be_unbuilt)
        is_cut[feed[(feed >= 0) & (feed < len(pipes))]] = False
        # A group is cut only if all its pipes are chords.
        is_cut &= ~np.isin(pipes["gene"], pipes["gene"][~is_cut])
        design[pipes["gene"][is_cut]] = pipes["cheapest"][is_cut]
    if len(network.cases) > 1:
        # Another load case may need the loops, so half the designs keep them.
        designs[1::2] = batch.designs[1::2]
    cut = context.solver.simulate(designs)
    return size_from_scratch(
        context,
        batch._replace(designs=designs, flows=cut.flows, pressures=cut.pressures, focus=batch.orders.copy()),
    )
