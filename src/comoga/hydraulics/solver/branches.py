"""The drops of pipes that lie in no loop. No size changes their flows, so each drop is computed once."""

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.friction import Law
from comoga.hydraulics.limits import DISCONNECTED
from comoga.hydraulics.solver.newton import apply_law
from comoga.hydraulics.solver.workspace import Workspace
from comoga.jit.arrays import Floats, Records
from comoga.jit.compiling import step
from comoga.jit.lanes import WIDTH, any_lane

_MOST_SIZES = 32  # a wider table would be larger than all the rest of a plan


def blank_drops(branches: int, sizes: int) -> Floats:
    """The table, by pipe and value of its gene. Threads may share it, since they write the same numbers."""
    return np.full((branches if sizes <= _MOST_SIZES else 0, sizes), np.nan)


@step
def find_branch_drops(
    law: Law, pipes: Records, span: tuple[int, int], known: Floats, block: NDArray[np.uint8], work: Workspace
) -> None:
    """Reads them from `known`, whose rows are the last pipes, and adds those that it lacks."""
    if not len(known) or any_lane(work.violations[DISCONNECTED] > 0.0):
        apply_law(law, pipes, span, work)
        return
    for p in range(span[0], span[1]):
        row, gene, total = np.uint64(p + len(known) - len(pipes)), pipes[p].gene, 0.0
        if gene < 0:
            work.drop[p] = total = known[row, 0]
        else:
            for lane in range(WIDTH):  # spare lanes repeat the first, as when the pipes are laid
                drop = known[row, block[np.uint64(lane if lane < len(block) else 0), np.uint64(gene)]]
                work.drop[p, lane] = drop
                total += drop
        if np.isnan(total):
            apply_law(law, pipes, (p, p + 1), work)
            for lane in range(len(block)):
                known[row, block[lane, gene] if gene >= 0 else 0] = work.drop[p, lane]
