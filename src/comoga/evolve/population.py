"""A population as the kernels see it, and the comparisons between its members."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from comoga.evolve.random import Stream
from comoga.jit.arrays import Floats, Indices, Records
from comoga.jit.compiling import formula, step

Genomes: TypeAlias = NDArray[Any]
"""Rows of genes, as bytes where they fit."""
Verdicts: TypeAlias = NDArray[np.int64]

STATUS = np.dtype(
    [
        ("members", np.int64),
        ("elite", np.int64),
        ("evaluations", np.int64),
        ("improved_at", np.int64),
        ("children", np.int64),
        ("p_cost", np.float64),
        ("average_share", np.float64),
    ]
)


class Population(NamedTuple):
    genomes: Genomes
    fingerprints: NDArray[np.uint64]
    costs: Floats
    violations: Floats
    """By constraint, then member."""
    infeasibility: Floats
    """The violations as one number, which only picks the elite."""
    standings: Floats
    """Lower is better: COMOGA's rank, or the penalised cost."""
    shares: Floats
    """The feasible share in the latest generations."""
    status: Records
    stream: Stream


class Scheme(NamedTuple):
    """What stays the same throughout a run."""

    cardinalities: Indices
    salts: NDArray[np.uint64]
    criteria: Records
    """Each constraint's nominal size, and its penalty: weight × generation^growth × violation^exponent."""
    is_penalised: bool
    crossover_rate: float
    crossover_bias: float
    mutation_rate: float
    creep_rate: float
    tau: float
    epsilon: float
    band: float
    verdicts: Verdicts
    """Scratch, by member."""


@step
def fingerprint(genome: Genomes, salts: NDArray[np.uint64]) -> np.uint64:
    total = np.uint64(0)
    for gene in range(len(salts)):
        total += np.uint64(genome[gene]) * salts[gene]
    return total


@step
def is_among(fingerprints: NDArray[np.uint64], count: int, wanted: np.uint64) -> bool:
    matches = 0
    for index in range(count):
        matches += fingerprints[index] == wanted
    return matches > 0


@formula
def compare(first: Floats, second: Floats, a: int, b: int) -> float:
    """Negative if member a is the better, by `first` and in a tie by `second`."""
    return float(first[a] - first[b] if first[a] != first[b] else second[a] - second[b])
