"""Graft: take the sizes of one neighbourhood from another good design, and resize the neighbourhood to fit.

This is the crossover that cuts the graph rather than the list of genes, which the paper proposes.
"""

import numpy as np

from comoga.search.hybrid import tuning
from comoga.search.hybrid.context import MoveContext
from comoga.search.hybrid.graph import nearest
from comoga.search.hybrid.moves.move import AnnealingState, Move
from comoga.search.hybrid.resizing.rounds import resize_children, solved_batch
from comoga.search.hybrid.scored import ScoredDesigns


class Graft(Move):
    name = "graft"

    def weight(self, context: MoveContext, state: AnnealingState) -> float:
        """Late in a cycle, as an early graft would only lead back to the donor."""
        return 0.5 * state.progress * bool(state.donors)

    def propose(self, context: MoveContext, state: AnnealingState) -> ScoredDesigns:
        random, parent = context.random, context.solved(state.current.design)
        links = context.graph.links
        genes, count = links["gene"], state.schedule.children // 2
        largest = min(tuning.LARGEST_FOCUS - 2, tuning.LARGEST_GRAFT * context.node_count)
        designs = np.repeat(parent.design[None], count, axis=0)
        # By child: the nodes whose feeding pipes may be resized, ended by -1.
        focus = np.full((count, tuning.LARGEST_FOCUS), -1, np.int32)
        for design, nodes in zip(designs, focus, strict=True):
            donor = state.donors[random.integers(len(state.donors))]
            # Every donor differs somewhere. The appended False is for the links whose gene is -1.
            differing = np.flatnonzero(np.append(donor != design, False)[genes])
            centre = links["start"][random.choice(differing)]
            neighbourhood = nearest(context.graph, int(centre), 2 + int(largest * random.random()))
            nodes[: len(neighbourhood)] = neighbourhood
            is_inside = np.zeros(context.node_count, bool)
            is_inside[neighbourhood] = True
            taken = genes[
                differing[is_inside[links["start"][differing]] | is_inside[links["end"][differing]]]
            ]
            design[taken] = donor[taken]
        return resize_children(context, solved_batch(context, designs, focus), parent, state.max_extra_cost)
