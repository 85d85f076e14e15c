"""Resite: install a regulator at an empty site, take one away, or both, and lay out its area again."""

import numpy as np

from comoga.jit.arrays import Flags
from comoga.search.forest import UNREACHED
from comoga.search.hybrid import tuning
from comoga.search.hybrid.context import MoveContext
from comoga.search.hybrid.graph import nearest
from comoga.search.hybrid.moves.move import AnnealingState, Move
from comoga.search.hybrid.scored import ScoredDesigns
from comoga.search.hybrid.seeding import cut_and_size


class Resite(Move):
    name = "resite"

    def weight(self, context: MoveContext, state: AnnealingState) -> float:
        """Early in a cycle, as a new layout needs the other moves before it is as good as the old."""
        return 0.5 * (1 - state.progress) * bool(len(context.sites))

    def propose(self, context: MoveContext, state: AnnealingState) -> ScoredDesigns:
        network, links, parent = context.network, context.graph.links, context.solved(state.current.design)
        pipes, widest = links[: len(network.start)], network.genome.widest
        designs = np.repeat(parent.design[None], tuning.RESITED_CHILDREN, axis=0)
        for design in designs:
            # The pipes that lead to an empty site may be unbuilt. Resizing drops those that stay unused.
            is_opened = parent.feed == UNREACHED
            for site in links[_sites_to_change(context, parent.design[links["gene"][context.sites]] > 0)]:
                design[site["gene"]] = 0 if design[site["gene"]] else widest[site["gene"]]
                reach = 2 + int(tuning.FARTHEST_REACH * context.random.random())
                is_opened[nearest(context.graph, int(site["end"]), reach)] = True
            genes = pipes["gene"][
                (is_opened[pipes["start"]] | is_opened[pipes["end"]]) & (pipes["gene"] >= 0)
            ]
            design[genes] = widest[genes]
        return cut_and_size(context, designs)


def _sites_to_change(context: MoveContext, is_installed: Flags) -> list[int]:
    """Any one site, and half the time also one in the opposite state."""
    first = context.random.integers(len(context.sites))
    opposite = context.sites[is_installed != is_installed[first]]
    second = [context.random.choice(opposite)] if len(opposite) and context.random.random() < 0.5 else []
    return [context.sites[first], *second]
