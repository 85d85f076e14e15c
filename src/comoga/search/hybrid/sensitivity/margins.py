"""How far a design is from each limit, its margins, and what each of some small changes does to them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.constraints import constraints_of
from comoga.hydraulics.limits import base_velocity, expansion
from comoga.hydraulics.scores import Scores, Solutions
from comoga.jit.arrays import Flags, Floats, Indices, indices
from comoga.search.hybrid import tuning
from comoga.search.hybrid.context import MoveContext, SolvedDesign
from comoga.search.paper.devices import capacities

Margins = tuple[Floats, Floats]
"""Margins as they are, and what each probe adds to them."""


class Probed(NamedTuple):
    """A probe is the parent with one gene changed."""

    scores: Scores
    margins: Floats
    """The parent's, as shares of each limit's range. A negative one is broken."""
    effects: Floats
    """By probe and margin."""
    is_usable: Flags
    """By probe. One that cuts demand off, or cannot be solved, has effects that mean nothing."""
    total_effect: float
    """Of the usable probes on pressures and velocities, up or down."""


def probe(
    context: MoveContext, parent: SolvedDesign, probes: NDArray[np.uint8], genes: Indices, district: Indices
) -> Probed:
    """Solves probes that change `genes`, and reads the limits in `district` that they could break."""
    nodes, pipes = _watched(context, parent, district)
    regulators = len(context.network.start) + np.arange(len(context.network.problem.regulators))
    solved = context.solver.simulate(probes, nodes=nodes, pipes=indices([*pipes, *regulators]))
    hydraulic = _tightest(_margins(context, parent, probes, solved, nodes, pipes))
    upstream = _upstream_margins(context, parent, probes, genes)
    fatal = [kind in ("disconnected", "unsolved") for kind in constraints_of(context.network)]
    is_usable = (solved.scores.violations <= parent.solutions.scores.violations)[:, fatal].all(axis=1)
    return Probed(
        scores=solved.scores,
        margins=np.append(hydraulic[0], upstream[0]),
        effects=np.hstack([hydraulic[1], upstream[1]]),
        is_usable=np.asarray(is_usable),
        total_effect=float(np.abs(hydraulic[1][is_usable]).sum()),
    )


def _watched(context: MoveContext, parent: SolvedDesign, district: Indices) -> tuple[Indices, Indices]:
    """The nodes that have no tighter one just downstream, and the fast pipes."""
    network, model, solutions = context.network, context.model, parent.solutions
    slacks, flows = context.slacks(solutions.pressures[0]), solutions.flows[0, :, : len(network.start)]
    is_tight = np.isfinite(slacks)
    for case, slack in enumerate(slacks):
        inlet = np.where(flows[case] >= 0, network.start, network.end)
        is_tight[case, inlet[slack[network.start + network.end - inlet] < slack[inlet]]] = False
    rank = np.full(context.node_count, np.inf)
    rank[district] = np.arange(len(district))
    # A dead end that the district leaves out is as near as the node that it hangs from.
    nearness = np.minimum(rank[network.start], rank[network.end])
    np.minimum.at(rank, np.append(network.start, network.end), np.tile(nearness + 1, 2))
    is_watched = is_tight.any(axis=0) | np.isfinite(model.ceilings).any(axis=0)
    nodes = np.flatnonzero(is_watched & np.isfinite(rank))
    if len(nodes) > tuning.MOST_WATCHED:
        looseness = np.clip(slacks.min(axis=0)[nodes] / model.nodes["span"][nodes], 0.02, 1)
        nodes = nodes[np.argsort((rank[nodes] + 20) * looseness, kind="stable")[: tuning.MOST_WATCHED]]
    everywhere = np.arange(len(network.start))
    speeds = _speeds(context, parent, parent.design[None], flows[None], everywhere)[0].max(axis=0)
    pipes = np.flatnonzero((speeds > tuning.WATCHED_VELOCITY) & np.isfinite(nearness))
    return indices(nodes), indices(
        pipes[np.argsort(nearness[pipes], kind="stable")[: tuning.MOST_WATCHED // 4]]
    )


def _bores(
    context: MoveContext, designs: NDArray[np.uint8], pipes: NDArray[np.integer]
) -> tuple[Floats, Floats]:
    """By design and pipe: the bore, and the bore again unless the pipe is an existing one that is kept."""
    genome = context.network.genome
    genes = genome.pipe_gene[pipes]
    sizes = genome.menus[genome.pipe_menu[pipes], designs[:, genes] * (genes >= 0)]
    bores = context.network.bore_m[sizes]
    return bores, bores * (sizes != genome.existing[pipes])


def _speeds(
    context: MoveContext,
    parent: SolvedDesign,
    designs: NDArray[np.uint8],
    flows: Floats,
    pipes: NDArray[np.integer],
) -> Floats:
    """As shares of the limit, at the parent's pressures."""
    network, model = context.network, context.model
    volumes = flows * model.flow_unit_m3_s
    if model.expansion_pa:
        air = model.nodes["air_pa"]
        absolute = np.fmax(parent.solutions.pressures[0] * model.pressure_unit_pa + air, air)
        lower = np.minimum(absolute[:, network.start[pipes]], absolute[:, network.end[pipes]])
        volumes *= expansion(model.expansion_pa, model.z_change_per_pa, lower)
    inverse_bores = 1 / np.maximum(_bores(context, designs, pipes)[0], 1e-6)
    return np.asarray(base_velocity(volumes, inverse_bores[:, None]) / model.max_velocity)


def _margins(
    context: MoveContext,
    parent: SolvedDesign,
    probes: NDArray[np.uint8],
    probed: Solutions,
    nodes: Indices,
    pipes: Indices,
) -> Margins:
    model, potential = context.model, context.physics.potential.at(nodes)
    pressures = np.concatenate([parent.solutions.pressures[:, :, nodes], probed.pressures])
    potentials = potential.of(pressures * model.pressure_unit_pa)
    values = np.append(parent.design, 0)[context.network.genome.regulator_gene].tolist()
    most = np.array([capacities(context.network, regulator)[value] for regulator, value in enumerate(values)])
    links = indices([*pipes, *range(len(context.network.start), len(context.network.start) + len(most))])
    flows = np.concatenate([parent.solutions.flows[:, :, links], probed.flows])
    kinds = [
        (potentials - context.floors[:, nodes]) / model.nodes["span"][nodes],
        (model.ceilings[:, nodes] - potentials) / model.nodes["span"][nodes],
        1 - _speeds(context, parent, np.vstack([parent.design, probes]), flows[:, :, : len(pipes)], pipes),
        1 - flows[:, :, len(pipes) :] / np.where(most > 0, most, np.inf),
    ]
    margins = np.concatenate(kinds, axis=2).reshape(len(pressures), -1)
    margins = margins[:, np.isfinite(margins[0])]
    return margins[0], np.nan_to_num(margins[1:] - margins[0], posinf=0, neginf=0)


def _tightest(margins: Margins) -> Margins:
    """Those that three changes could break, the likeliest first."""
    now, effects = margins
    harm = -np.sort(effects, axis=0)[:3].sum(axis=0)
    ranked = np.argsort(now / np.maximum(harm, 1e-12), kind="stable")
    kept = ranked[(now < np.maximum(harm, 0))[ranked]][: tuning.MOST_MARGINS]
    return now[kept], effects[:, kept]


def _upstream_margins(
    context: MoveContext, parent: SolvedDesign, probes: NDArray[np.uint8], genes: Indices
) -> Margins:
    """How much wider each pipe's widest feed is than it, with the flows' directions as they are."""
    network, flows, pipe_gene = (
        context.network,
        parent.solutions.flows[0, 0, : len(context.network.start)],
        context.network.genome.pipe_gene,
    )
    inlet = np.where(flows > 0, network.start, network.end)
    by_bore = np.argsort(network.bore_m[network.genome.pipe_sizes(parent.design)], kind="stable")
    by_bore = by_bore[flows[by_bore] != 0]
    widest_feed = np.full(context.node_count, -1)
    np.maximum.at(widest_feed, (network.start + network.end - inlet)[by_bore], np.arange(len(by_bore)))
    feeds = np.append(by_bore, -1)[widest_feed[inlet]]
    is_changing = np.isin(pipe_gene, genes)
    pipes = np.flatnonzero(network.under_upstream_rule & (feeds >= 0) & (is_changing | is_changing[feeds]))
    designs = np.vstack([parent.design, probes])
    margins = tuning.UPSTREAM_WEIGHT * (
        _bores(context, designs, feeds[pipes])[0] - _bores(context, designs, pipes)[1]
    )
    effects = margins[1:] - margins[0]
    kept = np.flatnonzero(margins[0] + 2 * effects.min(axis=0) < 0)[: 4 * tuning.MOST_MARGINS]
    return margins[0, kept] + 1e-12, effects[:, kept]
