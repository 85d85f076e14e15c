"""The designs that a cycle of annealing starts from."""

import numpy as np

from comoga.search.hybrid.context import MoveContext
from comoga.search.hybrid.resizing.rounds import size_from_scratch, solved_batch
from comoga.search.hybrid.scored import ScoredDesigns


def seed_designs(context: MoveContext, count: int) -> ScoredDesigns:
    """Solves wide pipes of random sizes, cuts each loop where it carries least, and sizes the forest."""
    genome, pipes, random = context.network.genome, context.graph.pipes, context.random
    narrowing = random.random((count, 1)) * random.random((count, len(genome.names))) ** 2
    narrowing *= count > 1  # a lone seed starts from the widest design, which is the safest
    designs = np.maximum(np.ceil(genome.widest * (1 - narrowing)), 1).astype(np.uint8)
    batch = solved_batch(context, designs, np.empty((count, 0), np.int32))
    for design, feed in zip(designs, batch.feeds, strict=True):
        is_cut = pipes["gene"] >= 0
        is_cut[feed[feed >= 0]] = False
        is_cut &= pipes["has_own_gene"] | ~genome.may_be_unbuilt
        design[pipes["gene"][is_cut]] = pipes["cheapest"][is_cut]
    if len(context.network.cases) > 1:
        # Another load case may need the loops, so half the seeds keep them.
        designs[1::2] = batch.designs[1::2]
    cut = context.solver.simulate(designs)
    batch = batch._replace(
        designs=designs, flows=cut.flows, pressures=cut.pressures, focus=batch.orders.copy()
    )
    return size_from_scratch(context, batch)
