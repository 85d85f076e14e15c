"""Random street plans: the graphs under the generated networks."""

from dataclasses import dataclass
from math import ceil, dist, sqrt
from random import Random

_BLOCK_M = 110.0


@dataclass(frozen=True)
class Streets:
    points: list[tuple[float, float]]
    sources: list[int]
    links: list[tuple[int, int]]
    """First a tree, in which each link leads to a new point, and then the links that close loops."""
    lengths: list[float]

    @property
    def tree(self) -> list[tuple[int, int]]:
        return self.links[: len(self.points) - 1]

    def points_beyond(self) -> list[int]:
        """For each link of the tree, how many points lie behind it, seen from the first source."""
        count = [1] * len(self.points)
        for near, far in reversed(self.tree):
            count[near] += count[far]
        return [count[far] for _, far in self.tree]


def street_plan(random: Random, links: int, loop_share: float, sources: int) -> Streets:
    """A connected, crooked grid of exactly so many links, of which about `loop_share` close a loop."""
    count = max(links + 1 - round(links * loop_share), sources + 1)
    while len(_grid(count, diagonals=True)) < links:
        count += 1
    side = ceil(sqrt(count))
    points = [
        (round(_BLOCK_M * (n % side + random.uniform(-0.3, 0.3)), 1),
         round(_BLOCK_M * (n // side + random.uniform(-0.3, 0.3)), 1))
        for n in range(count)
    ]  # fmt: skip
    feeds = _far_apart(random, points, sources)
    tree = _random_tree(random, _grid(count, diagonals=False), feeds[0])
    laid = {frozenset(link) for link in tree}
    spare = [link for link in _grid(count, diagonals=True) if frozenset(link) not in laid]
    spare.sort(key=lambda link: (link[1] - link[0] > side, random.random()))
    chosen = tree + spare[: links - len(tree)]
    lengths = [round(dist(points[a], points[b]) * random.uniform(1.0, 1.4), 1) for a, b in chosen]
    return Streets(points, feeds, chosen, lengths)


def _grid(count: int, diagonals: bool) -> list[tuple[int, int]]:
    side = ceil(sqrt(count))
    steps = [(1, 1), (side, 0), *([(side + 1, 1)] if diagonals else [])]
    return [
        (n, n + step)
        for n in range(count)
        for step, eastward in steps
        if n + step < count and n % side + eastward < side
    ]


def _far_apart(random: Random, points: list[tuple[float, float]], count: int) -> list[int]:
    chosen = [random.randrange(len(points))]
    while len(chosen) < count:
        candidates = random.sample([n for n in range(len(points)) if n not in chosen], k=1)
        candidates += random.choices(range(len(points)), k=8)
        chosen.append(max(candidates, key=lambda n: min(dist(points[n], points[s]) for s in chosen)))
    return chosen


def _random_tree(random: Random, links: list[tuple[int, int]], root: int) -> list[tuple[int, int]]:
    neighbours: dict[int, list[int]] = {}
    for a, b in links:
        neighbours.setdefault(a, []).append(b)
        neighbours.setdefault(b, []).append(a)
    reached, tree, frontier = {root}, [], [(root, far) for far in neighbours[root]]
    while frontier:
        near, far = frontier.pop(random.randrange(len(frontier)))
        if far not in reached:
            reached.add(far)
            tree.append((near, far))
            frontier += [(far, beyond) for beyond in neighbours[far] if beyond not in reached]
    return tree
