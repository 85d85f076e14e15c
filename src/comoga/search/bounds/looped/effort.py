"""How much of a search's work goes into the bound."""

from dataclasses import dataclass

_STEPS_PER_WORK = 7  # so many steps take as long as one unit of work in `epoch_length`
_STEP_BYTES_PER_STATE = 6  # the next round has half as many steps again, and holds them twice while it builds


@dataclass(frozen=True)
class Effort:
    """Work is counted in steps of some 2 ns, never by a clock."""

    epoch_work: int
    most_sweep_work: int
    most_states: int
    """Cells times levels. Each takes 4 bytes in a checkpoint, and about 17 in memory."""

    def states_allowed(self, sweep_work: int, step_bytes: int) -> int:
        """For the next round. Long chains have few states, but their steps take memory too."""
        return (
            self.most_states - step_bytes // _STEP_BYTES_PER_STATE
            if sweep_work <= self.most_sweep_work
            else 0
        )


def effort_of(islands: int, island_work: int, aims_for_gap: bool) -> Effort:
    """`island_work` is what each of the search's `islands` does in an epoch."""
    if aims_for_gap:
        work = _STEPS_PER_WORK * island_work * max(islands, 4)
        return Effort(work, most_sweep_work=1_000_000_000, most_states=56_000_000)
    # An epoch lasts as long as its longest island, so on many cores a greater share would hold it up.
    work = int(_STEPS_PER_WORK * island_work * min(islands / 7, 0.7))
    return Effort(work, most_sweep_work=150_000_000, most_states=12_000_000)
