"""The core of a network as chains of links, which meet three at a time."""

from dataclasses import dataclass, field

import numpy as np

from comoga.jit.arrays import Flags, Floats, Indices, Records, indices, records, starts
from comoga.search.bounds.looped.folding import Core
from comoga.search.bounds.looped.links import Links

NO_NODE = -1

End = tuple[int, int]
"""A chain, and 0 for where it starts or 1 for where it finishes."""


@dataclass(frozen=True)
class Chains:
    firsts: Indices
    """Where each chain's links begin in the next four arrays."""
    links: Indices
    is_along: Flags
    flows: Floats
    """The core's flows, counted along the chain. Other flows differ by one amount in each chain."""
    nodes: Indices
    """The node after each link."""
    middle: Floats
    """By chain: about the amount at which it is fed equally from both ends."""
    is_stub: Flags
    """A stub has no links and no flow. It only makes up a junction's three ends."""
    ends: Records
    """As in `passing.Model`. Junctions are numbered outwards from the supply."""
    junction_nodes: Indices
    """The node at each junction, or `NO_NODE` for the supply."""
    is_part: Flags
    """Whether a junction is a further part of a node that has more than three links."""


@dataclass
class _Builder:
    links: Links
    core: Core
    paths: list[list[tuple[int, int]]] = field(default_factory=list)
    """Each chain's links, with the node after each."""
    middles: list[float] = field(default_factory=list)
    stubs: list[int] = field(default_factory=list)
    meetings: dict[int, list[tuple[int, End]]] = field(default_factory=dict)
    """The chain ends at each node, each with the node at the chain's other end."""

    def add(self, path: list[tuple[int, int]], middle: float) -> int:
        self.paths.append(path)
        self.middles.append(middle)
        return len(self.paths) - 1

    def flow(self, link: int, towards: int) -> float:
        return float(self.core.flows[link] * (1 if self.links.table["end"][link] == towards else -1))

    def join(self, start: int, path: list[tuple[int, int]]) -> None:
        finish = path[-1][1]
        if finish == start != self.links.supply:  # a chain may not meet itself, so a stub divides it
            self.stubs.append(stub := self.add([], 0.0))
            self.meetings[self.links.supply].append((path[0][1], (stub, 0)))
            self.meetings[path[0][1]] = [(self.links.supply, (stub, 1))]
            self.join(start, path[:1])
            self.join(path[0][1], path[1:])
            return
        chain = self.add(path, -(self.flow(*path[0]) + self.flow(*path[-1])) / 2)
        self.meetings[start].append((finish, (chain, 0)))
        self.meetings[finish].append((start, (chain, 1)))

    def trace(self) -> None:
        touching, seen = self.core.touching, set[int]()
        junctions = [node for node, at in touching.items() if len(at) > 2 or node == self.links.supply]
        self.meetings = {node: [] for node in junctions}
        for start in junctions:
            for step in touching[start].items():
                if step[0] not in seen:
                    path = [step]
                    while path[-1][1] not in self.meetings:
                        link, node = path[-1]
                        path.append(next(onward for onward in touching[node].items() if onward[0] != link))
                    seen.update(link for link, _ in path)
                    self.join(start, path)

    def junctions(self) -> list[tuple[int, bool, list[End]]]:
        """Splits each node into junctions of three ends, tied by chains without links."""
        found = []
        for node, meeting in self.meetings.items():
            if node == self.links.supply:
                found += [(NO_NODE, True, [end]) for _, end in meeting]
                continue
            ends = [end for _, end in sorted(meeting)]
            far = [other for other, _ in sorted(meeting)]
            while len(ends) > 3:
                pair = next(
                    (n for n in range(len(far) - 1) if far[n] == far[n + 1]), 0
                )  # parallel chains first
                tied = ends[pair : pair + 2]
                tie = self.add([], sum(self.middles[chain] * (2 * end - 1) for chain, end in tied))
                found.append((node, True, [*tied, (tie, 0)]))
                ends, far = (
                    [*ends[:pair], *ends[pair + 2 :], (tie, 1)],
                    [*far[:pair], *far[pair + 2 :], -1 - tie],
                )
            found.append((node, False, ends))
        return found


def chains_of(links: Links, core: Core) -> Chains:
    builder = _Builder(links, core)
    builder.trace()
    junctions = _outwards(builder.junctions())
    junction_at = {end: number for number, (_, _, ends) in enumerate(junctions) for end in ends}
    rows = [
        row
        for _, _, ends in junctions
        for row in [*((chain, end, junction_at[chain, 1 - end]) for chain, end in ends), *[(-1, 0, 0)] * 2][
            :3
        ]
    ]
    chain, end, other = indices(rows).reshape(-1, 3).T
    chosen, nodes = indices([step for path in builder.paths for step in path]).reshape(-1, 2).T
    is_along = links.table["end"][chosen] == nodes
    return Chains(
        firsts=starts([len(path) for path in builder.paths]),
        links=chosen,
        is_along=is_along,
        flows=np.where(is_along, core.flows[chosen], -core.flows[chosen]),
        nodes=nodes,
        middle=np.array(builder.middles),
        is_stub=np.isin(np.arange(len(builder.paths)), builder.stubs),
        ends=records(chain=chain, end=end, other=other),
        junction_nodes=indices([node for node, _, _ in junctions]),
        is_part=np.array([is_part for _, is_part, _ in junctions], bool),
    )


def _outwards(junctions: list[tuple[int, bool, list[End]]]) -> list[tuple[int, bool, list[End]]]:
    """In the order of a search from the supply, breadth first."""
    junction_at = {end: number for number, (_, _, ends) in enumerate(junctions) for end in ends}
    order = [number for number, (node, _, _) in enumerate(junctions) if node == NO_NODE]
    seen = set(order)
    for number in order:
        for chain, end in junctions[number][2]:
            if (other := junction_at[chain, 1 - end]) not in seen:
                seen.add(other)
                order.append(other)
    return [junctions[number] for number in order]
