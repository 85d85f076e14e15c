"""How long an epoch is. It is counted in work, never by a clock, so that a run repeats on any machine."""

from comoga.network.network import Network

# One unit of work is one pipe solved in one load case.
SECONDS_PER_WORK = 30e-9  # on a slow core; only for keeping time back
EPOCH_WORK = 20_000_000
_WORK_PER_DESIGN = 30


def design_work(network: Network) -> int:
    return len(network.start) * len(network.cases) + _WORK_PER_DESIGN


def epoch_evaluations(network: Network, overhead: float = 0.0) -> float:
    """`overhead` is what each evaluation costs besides, in designs of a network without pipes."""
    return EPOCH_WORK / (design_work(network) + overhead * _WORK_PER_DESIGN)
