"""What a problem requires beyond its load cases: few sizes, and surviving each listed outage."""

import numpy as np
from numpy.typing import NDArray

from comoga.network.network import Network


def sizes_bought(network: Network, designs: NDArray[np.uint8]) -> NDArray[np.intp]:
    """How many sizes each design's new pipe comes in."""
    genome = network.genome
    sizes = genome.menus[genome.pipe_menu, np.pad(designs, ((0, 0), (0, 1)))[:, genome.pipe_gene]]
    is_bought = np.zeros((len(designs), genome.unbuilt + 1), bool)
    is_bought[np.arange(len(designs))[:, None], np.where(sizes == genome.existing, genome.unbuilt, sizes)] = (
        True
    )
    return np.asarray(is_bought[:, :-1].sum(axis=1))


def surplus_sizes(network: Network, designs: NDArray[np.uint8]) -> NDArray[np.intp]:
    most = network.problem.limits.max_sizes
    return (
        np.zeros(len(designs), np.intp)
        if most is None
        else np.maximum(sizes_bought(network, designs) - most, 0)
    )
