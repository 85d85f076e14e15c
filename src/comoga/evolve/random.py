"""Random numbers for kernels. The whole state is one integer, so that it saves and resumes exactly."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from comoga.jit.compiling import formula

Stream: TypeAlias = NDArray[np.uint64]


def new_stream(*seeds: int) -> Stream:
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64).astype(np.uint64)


@formula
def bits(stream: Stream) -> np.uint64:
    """SplitMix64."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    z = stream[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.uint64(z ^ (z >> np.uint64(31)))


@formula
def uniform(stream: Stream) -> float:
    return float(bits(stream) >> np.uint64(11)) * 2.0**-53


@formula
def below(stream: Stream, count: int) -> int:
    return int(uniform(stream) * count)


@formula
def hashed(key: np.uint32, index: int) -> np.uint32:
    """32 random bits for each index. Unlike draws from a stream, a loop of these vectorises."""
    z = np.uint32(key + np.uint32(index) * np.uint32(0x9E3779B9))
    z = np.uint32((z ^ (z >> np.uint32(16))) * np.uint32(0x21F0AAAD))
    z = np.uint32((z ^ (z >> np.uint32(15))) * np.uint32(0x735A2D97))
    return np.uint32(z ^ (z >> np.uint32(15)))
