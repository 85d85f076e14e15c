"""The repairs that the dynamic programme cannot find by itself."""

import numpy as np

from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Flags
from comoga.search.hybrid.context import MoveContext
from comoga.search.hybrid.resizing.batch import ResizeBatch
from comoga.search.paper.directions import directions_of
from comoga.search.paper.repair import meet_upstream_rule


def focus_on_faults(
    context: MoveContext, batch: ResizeBatch, solutions: Solutions, is_stuck: Flags, only_widens: Flags
) -> None:
    """Puts pipes that are too fast or break the upstream rule in focus, and moves chords among them a size.

    Resizing finds the nodes that are short of pressure itself, but no other fault, and never sizes a chord.
    """
    network, genome, is_group = context.network, context.network.genome, context.model.is_group
    is_fast = (solutions.velocities > context.model.max_velocity).any(axis=1)
    steps = (is_fast.astype(int) - solutions.upstream_excess.any(axis=1))[:, : len(network.start)]
    steps[only_widens] = np.maximum(steps[only_widens], 0)
    batch.focus[:] = -1
    for row, (design, case) in enumerate(zip(batch.designs, batch.parameters["case"], strict=True)):
        if is_stuck[row]:
            # The forest alone cannot serve some nodes, so open the loops that lead to them.
            is_short = context.slacks(batch.pressures[row])[case] < 0
            steps[row, is_short[network.start] != is_short[network.end]] = 1
        faulty = np.flatnonzero(steps[row])
        ends = np.union1d(network.start[faulty], network.end[faulty])[: batch.focus.shape[1]]
        batch.focus[row, : len(ends)] = ends
        chords = np.setdiff1d(faulty[genome.pipe_gene[faulty] >= 0], batch.feeds[row])
        genes = genome.pipe_gene[chords]
        design[genes] = np.clip(
            design[genes] + steps[row, chords], design[genes] * is_group[genes], genome.widest[genes]
        )
        if (is_stuck[row] or only_widens[row]) and solutions.upstream_excess[row].any():
            meet_upstream_rule(network, directions_of(context.physics, solutions, 0, row), design)
