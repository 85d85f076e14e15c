"""The move that measures what each small change does, loops and load cases included, and combines them."""

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.constraints import constraints_of
from comoga.hydraulics.scores import Solutions
from comoga.jit.arrays import Floats, Indices, indices
from comoga.jit.lanes import WIDTH
from comoga.search.hybrid.brood import Brood
from comoga.search.hybrid.neighbourhood import nearest
from comoga.search.hybrid.tabu import Model, walk
from comoga.search.hybrid.workshop import Solved, Workshop

_GENES = 48
_WALKS = 32
_DISTRICT = 1000  # nodes
_MOST_WATCHED = 256  # nodes, and a quarter as many pipes
_MOST_MARGINS = 48
_FAST = 0.6  # of the velocity limit; a slower pipe is not watched
_PRICE_OF_MARGIN = 3.0  # times what the probes pay for it on average
_UPSTREAM_WEIGHT = 3.0  # per metre of bore, beside a whole span of potential

Margins = tuple[Floats, Floats]
"""Margins as they are, and what each probe adds to them."""


def retuned(shop: Workshop, parent: Solved, centre: int) -> Brood:
    district = nearest(shop.terrain.graph, centre, _DISTRICT)
    genes = _genes_near(shop, parent, district)
    owners, values = _options(shop, parent.design, genes)
    probes = np.repeat(parent.design[None], len(owners), axis=0)
    probes[np.arange(len(owners)), genes[owners]] = values
    nodes, pipes = _watched(shop, parent, district)
    probed = shop.solver.simulate(probes, nodes=nodes, pipes=pipes)
    hydraulic = _tightest(_margins(shop, parent, probes, probed, nodes, pipes))
    upstream = _upstream_margins(shop, parent, probes, genes)
    margins, effects = np.append(hydraulic[0], upstream[0]), np.hstack([hydraulic[1], upstream[1]])
    fatal = [kind in ("disconnected", "unsolved") for kind in constraints_of(shop.network)]
    is_sound = (probed.scores.violations <= parent.solutions.scores.violations)[:, fatal].all(axis=1)
    if not is_sound.any():
        return Brood.scored(shop.solver, probes, probed.scores)
    costs, padding = (probed.scores.cost - parent.solutions.scores.cost)[is_sound], -len(margins) % WIDTH
    model = Model(
        genes=indices(np.append(np.arange(len(genes)), owners[is_sound])),
        costs=np.append(np.zeros(len(genes)), costs),
        effects=np.ascontiguousarray(np.pad(effects[is_sound], ((len(genes), 0), (0, padding)))),
        margins=np.pad(margins, (0, padding)),
    )
    price = _PRICE_OF_MARGIN * (np.abs(costs).sum() or 1.0) / (np.abs(hydraulic[1][is_sound]).sum() or 1.0)
    found = np.empty((_WALKS, len(genes)), np.int32)
    walk(model, float(price), shop.stream, found, np.empty((2, len(genes)), np.int32), model.margins.copy())
    children = np.repeat(parent.design[None], _WALKS, axis=0)
    children[:, genes] = np.append(parent.design[genes], values[is_sound])[found]
    return Brood.scored(shop.solver, children)


def _genes_near(shop: Workshop, parent: Solved, district: Indices) -> Indices:
    """Favours the pipes near the centre, those that bring its gas, and those that could be cheaper."""
    network, pipes = shop.network, shop.terrain.graph.pipes
    rank = np.full(shop.node_count, 10.0 * shop.node_count)
    rank[district] = np.arange(len(district))
    remoteness = 1 + np.minimum(rank[network.start], rank[network.end])
    node = district[0]
    while (pipe := parent.feed[node]) >= 0:
        remoteness[pipe] *= 0.1
        node = network.start[pipe] + network.end[pipe] - node
    is_cheapest = network.genome.pipe_values(parent.design) == pipes["cheapest"]
    ranked = pipes["gene"][
        np.argsort(remoteness * shop.random.random(len(pipes)) * np.where(is_cheapest, 4, 1))
    ]
    return indices(list(dict.fromkeys(ranked[ranked >= 0][: 20 * _GENES].tolist()))[:_GENES])


def _options(shop: Workshop, design: NDArray[np.uint8], genes: Indices) -> tuple[Indices, NDArray[np.uint8]]:
    """A step either way, any value that is free, and a few leaps: by place in `genes`, and value."""
    counts, now = shop.network.genome.cardinalities[genes], design[genes].astype(int)
    cheapest = shop.network.gene_costs[genes].argmin(axis=1)
    is_free_of_charge = shop.network.gene_costs[genes, cheapest] == 0
    leap = np.where(shop.random.random(len(genes)) < 0.25, shop.random.integers(counts), now)
    is_option = np.zeros((len(genes), counts.max()), bool)
    for values in (now - 1, now + 1, np.where(is_free_of_charge, cheapest, now), leap):
        is_option[np.arange(len(genes)), np.clip(values, 0, counts - 1)] = True
    is_option[np.arange(len(genes)), now] = False
    owners, values = np.nonzero(is_option)
    return indices(owners), values.astype(np.uint8)


def _watched(shop: Workshop, parent: Solved, district: Indices) -> tuple[Indices, Indices]:
    """The nodes that have no tighter one just downstream, and the fast pipes."""
    network, terrain, solutions = shop.network, shop.terrain, parent.solutions
    slacks, flows = shop.slacks(solutions.pressures[0]), solutions.flows[0]
    is_tight = np.isfinite(slacks)
    for case, slack in enumerate(slacks):
        inlet = np.where(flows[case] >= 0, network.start, network.end)
        is_tight[case, inlet[slack[network.start + network.end - inlet] < slack[inlet]]] = False
    rank = np.full(shop.node_count, np.inf)
    rank[district] = np.arange(len(district))
    # A dead end that the district leaves out is as near as the node that it hangs from.
    nearness = np.minimum(rank[network.start], rank[network.end])
    np.minimum.at(rank, np.append(network.start, network.end), np.tile(nearness + 1, 2))
    is_watched = is_tight.any(axis=0) | np.isfinite(terrain.ceilings).any(axis=0)
    nodes = np.flatnonzero(is_watched & np.isfinite(rank))
    if len(nodes) > _MOST_WATCHED:
        looseness = np.clip(slacks.min(axis=0)[nodes] / terrain.span, 0.02, 1)
        nodes = nodes[np.argsort((rank[nodes] + 20) * looseness, kind="stable")[:_MOST_WATCHED]]
    everywhere = np.arange(len(network.start))
    speeds = _speeds(shop, parent, parent.design[None], solutions.flows, everywhere)[0].max(axis=0)
    pipes = np.flatnonzero((speeds > _FAST) & np.isfinite(nearness))
    return indices(nodes), indices(pipes[np.argsort(nearness[pipes], kind="stable")[: _MOST_WATCHED // 4]])


def _bores(shop: Workshop, designs: NDArray[np.uint8], pipes: NDArray[np.integer]) -> tuple[Floats, Floats]:
    """By design and pipe: the bore, and the bore again unless the pipe is an existing one that is kept."""
    genome = shop.network.genome
    genes = genome.pipe_gene[pipes]
    sizes = genome.menus[genome.pipe_menu[pipes], designs[:, genes] * (genes >= 0)]
    bores = shop.network.bore_m[sizes]
    return bores, bores * (sizes != genome.existing[pipes])


def _speeds(
    shop: Workshop, parent: Solved, designs: NDArray[np.uint8], flows: Floats, pipes: NDArray[np.integer]
) -> Floats:
    """As shares of the limit, at the parent's pressures."""
    network, terrain = shop.network, shop.terrain
    volumes = np.abs(flows) * terrain.flow_unit_m3_s
    if terrain.expansion_pa:
        air = terrain.nodes["air_pa"]
        absolute = np.fmax(parent.solutions.pressures[0] * terrain.pressure_unit_pa + air, air)
        volumes *= terrain.expansion_pa / np.minimum(
            absolute[:, network.start[pipes]], absolute[:, network.end[pipes]]
        )
    areas = np.pi / 4 * np.maximum(_bores(shop, designs, pipes)[0], 1e-6) ** 2
    return np.asarray(volumes / areas[:, None] / terrain.max_velocity)


def _margins(
    shop: Workshop,
    parent: Solved,
    probes: NDArray[np.uint8],
    probed: Solutions,
    nodes: Indices,
    pipes: Indices,
) -> Margins:
    terrain, potential = shop.terrain, shop.physics.potential.at(nodes)
    pressures = np.concatenate([parent.solutions.pressures[:, :, nodes], probed.pressures])
    potentials = potential.of(pressures * terrain.pressure_unit_pa)
    flows = np.concatenate([parent.solutions.flows[:, :, pipes], probed.flows])
    kinds = [
        (potentials - terrain.floors[:, nodes]) / terrain.span,
        (terrain.ceilings[:, nodes] - potentials) / terrain.span,
        1 - _speeds(shop, parent, np.vstack([parent.design, probes]), flows, pipes),
    ]
    margins = np.concatenate(kinds, axis=2).reshape(len(pressures), -1)
    margins = margins[:, np.isfinite(margins[0])]
    return margins[0], np.nan_to_num(margins[1:] - margins[0], posinf=0, neginf=0)


def _tightest(margins: Margins) -> Margins:
    """Those that three changes could break, the likeliest first."""
    now, effects = margins
    harm = -np.sort(effects, axis=0)[:3].sum(axis=0)
    ranked = np.argsort(now / np.maximum(harm, 1e-12), kind="stable")
    kept = ranked[(now < np.maximum(harm, 0))[ranked]][:_MOST_MARGINS]
    return now[kept], effects[:, kept]


def _upstream_margins(shop: Workshop, parent: Solved, probes: NDArray[np.uint8], genes: Indices) -> Margins:
    """How much wider each pipe's widest feed is than it, with the flows' directions as they are."""
    network, flows, pipe_gene = shop.network, parent.solutions.flows[0, 0], shop.network.genome.pipe_gene
    inlet = np.where(flows > 0, network.start, network.end)
    by_bore = np.argsort(network.bore_m[network.genome.pipe_sizes(parent.design)], kind="stable")
    by_bore = by_bore[flows[by_bore] != 0]
    widest_feed = np.full(shop.node_count, -1)
    np.maximum.at(widest_feed, (network.start + network.end - inlet)[by_bore], np.arange(len(by_bore)))
    feeds = np.append(by_bore, -1)[widest_feed[inlet]]
    is_changing = np.isin(pipe_gene, genes)
    pipes = np.flatnonzero(network.under_upstream_rule & (feeds >= 0) & (is_changing | is_changing[feeds]))
    designs = np.vstack([parent.design, probes])
    margins = _UPSTREAM_WEIGHT * (_bores(shop, designs, feeds[pipes])[0] - _bores(shop, designs, pipes)[1])
    effects = margins[1:] - margins[0]
    kept = np.flatnonzero(margins[0] + 2 * effects.min(axis=0) < 0)[: 4 * _MOST_MARGINS]
    return margins[0, kept] + 1e-12, effects[:, kept]
