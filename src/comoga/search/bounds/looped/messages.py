"""Changes to the messages between sweeps. They bear on how fast the bound rises, and not on its truth."""

import numpy as np
from numpy.typing import NDArray

from comoga.jit.arrays import Indices
from comoga.jit.blocks import aligned_zeros
from comoga.jit.compiling import kernel
from comoga.search.bounds.looped.passing import MOST_MESSAGE

_PER_ROOT = 65535 / MOST_MESSAGE**0.5
_EXPANDED = np.array((np.arange(65536) / _PER_ROOT) ** 2, np.int32)
_CELLS_AT_ONCE = 256


@kernel
def extrapolate(messages: Indices, previous: Indices, sixteenths: int) -> None:
    """Repeats so many sixteenths of the last sweep's change. With this momentum far fewer sweeps will do."""
    for index in range(len(messages)):
        now = messages[index]
        ahead = np.int32(now + (np.int32((now - previous[index]) * sixteenths) >> 4))
        messages[index], previous[index] = min(max(ahead, np.int32(0)), np.int32(MOST_MESSAGE)), now


def mixed(messages: Indices, below: Indices, above: Indices, levels: int) -> Indices:
    """For finer grids: each new cell has the mean of two old ones."""
    finer = aligned_zeros(len(below) * levels).reshape(-1, levels)
    for part in _parts(len(below)):
        mean = (messages[below[part]] + messages[above[part]]) >> 1
        finer[part] = mean if levels == messages.shape[1] else np.repeat(mean, levels // messages.shape[1], 1)
    return finer


def compressed(messages: Indices) -> NDArray[np.uint16]:
    """To half the size, for a checkpoint. The root keeps more digits of the low costs, which matter most."""
    codes = np.empty(messages.shape, np.uint16)
    for part in _parts(len(messages)):
        codes[part] = (
            np.sqrt(messages[part], dtype=np.float32, casting="unsafe") * np.float32(_PER_ROOT) + 0.5
        )
    return codes


def expanded(codes: NDArray[np.uint16]) -> Indices:
    messages = aligned_zeros(codes.size).reshape(codes.shape)
    for part in _parts(len(codes)):
        _EXPANDED.take(codes[part], out=messages[part], mode="clip")
    return messages


def _parts(count: int) -> list[slice]:
    """Small enough for their temporary arrays to stay in the processor's cache."""
    return [slice(start, start + _CELLS_AT_ONCE) for start in range(0, count, _CELLS_AT_ONCE)]
