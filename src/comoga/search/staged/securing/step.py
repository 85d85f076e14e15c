"""One step: a linear programme moves each gene by at most one size, and its answer is rounded."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linprog

from comoga.jit.arrays import Flags, Floats
from comoga.network.genome import NO_GENE
from comoga.network.network import Network
from comoga.search.staged.securing.survey import Survey, Surveyor, Watched

_PRICE_OF_SHORTFALL = 300.0  # for a whole span of potential, in typical steps of cost
_UPSTREAM_WEIGHT = 0.1  # spans of potential, for being one size wider than the feed
_SPEED_LEEWAY = 1.15  # a narrower pipe in a loop carries less, so it is not as fast as its area suggests
_MOST_ROWS = 3000


def stepped(
    network: Network,
    surveyor: Surveyor,
    survey: Survey,
    watched: Watched,
    *,
    may_narrow: Flags,
    cost_factors: Floats,
    optimism: float = 1.0,
) -> NDArray[np.uint8]:
    """Nothing is built or left out that was not, and regulators stay. The arrays are by gene."""
    genome, design = network.genome, survey.design
    count, sized = len(design), np.flatnonzero(genome.pipe_gene != NO_GENE)
    now = genome.pipe_values(design).astype(np.intp)
    is_built = genome.pipe_sizes(design) != genome.unbuilt
    places = np.clip([now - 1, now + 1], genome.may_be_unbuilt, genome.menu_lengths[genome.pipe_menu] - 1)
    places = np.where(is_built, places, now)
    bores = network.bore_m[genome.menus[genome.pipe_menu, np.vstack([now, places])]]

    def by_gene(flags: Flags) -> Flags:
        return np.bincount(genome.pipe_gene[sized], flags[sized], count) > 0

    fastest = network.problem.limits.max_velocity or np.inf
    would_be_fast = survey.speeds * bores[0] ** 2 > _SPEED_LEEWAY * fastest * bores[1] ** 2
    can_narrow, can_widen = by_gene(places[0] < now) & ~by_gene(would_be_fast), by_gene(places[1] > now)
    lower = np.append(np.zeros(count), can_widen & by_gene(survey.speeds > fastest)).astype(float)
    upper = np.append(can_narrow & may_narrow, can_widen).astype(float)
    values = np.clip([design - 1.0, design + 1.0], 0, genome.cardinalities - 1).astype(int)
    costs = network.gene_costs[np.arange(count), values] - network.gene_costs[np.arange(count), design]
    costs = (costs * cost_factors).ravel() / (np.abs(costs).mean() or 1.0)

    slacks, uses = surveyor.linearised(design, watched, places, optimism)
    upstream_slacks, upstream_uses = _upstream_rows(network, survey.flows, bores)
    of_gene = sparse.csr_array((np.ones(len(sized)), (sized, genome.pipe_gene[sized])), (len(now), count))
    uses = sparse.vstack([uses, upstream_uses], "csr") @ sparse.block_diag([of_gene, of_gene], "csr")
    slacks = np.append(slacks, upstream_slacks)
    at_risk = np.flatnonzero(uses.maximum(0) @ upper > slacks)
    rows = at_risk[np.argsort(slacks[at_risk], kind="stable")[:_MOST_ROWS]]
    shares = _solved(costs, uses[rows], slacks[rows], lower, upper)
    return (design + _rounded(shares, costs, uses[at_risk].tocsc(), slacks[at_risk], lower, upper)).astype(
        np.uint8
    )


def _upstream_rows(network: Network, flows: Floats, bores: Floats) -> tuple[Floats, Any]:
    """Keeps each new pipe no wider than its widest feed, with the flows' directions as they are."""
    ranks = _UPSTREAM_WEIGHT * np.searchsorted(np.unique(bores), bores)
    pipes, inlets = len(flows), np.where(flows > 0, network.start, network.end)
    feeds = np.full(len(network.elevation_m), -1)
    by_bore = np.lexsort((np.abs(flows), bores[0]))
    by_bore = by_bore[flows[by_bore] != 0]
    feeds[(network.start + network.end - inlets)[by_bore]] = by_bore
    ruled = np.flatnonzero(network.under_upstream_rule & (feeds[inlets] >= 0) & (flows != 0))
    fed_by, is_new = feeds[inlets[ruled]], bores != network.bore_m[network.genome.existing]
    own = (ranks * is_new)[:, ruled]
    values = np.concatenate([*(own[1:] - own[0]), *(ranks[0, fed_by] - ranks[1:, fed_by])])
    cells = np.tile(np.arange(len(ruled)), 4), np.concatenate([ruled, ruled + pipes, fed_by, fed_by + pipes])
    return ranks[0, fed_by] - own[0] + 1e-9, sparse.csr_array((values, cells), shape=(len(ruled), 2 * pipes))


def _solved(costs: Floats, uses: Any, slacks: Floats, lower: Floats, upper: Floats) -> Floats:
    """The share of each step to take. A limit that is broken now may stay so, at a price."""
    short = np.flatnonzero(slacks < 0)
    relief = sparse.csr_array(
        (-np.ones(len(short)), (short, np.arange(len(short)))), (len(slacks), len(short))
    )
    solution = linprog(
        np.append(costs, np.full(len(short), _PRICE_OF_SHORTFALL)),
        sparse.hstack([uses, relief]),
        slacks,
        bounds=np.column_stack(
            [np.pad(lower, (0, len(short))), np.append(upper, np.full(len(short), np.inf))]
        ),
        method="highs-ds",
    )
    return lower if solution.x is None else np.asarray(solution.x[: len(costs)])


def _rounded(
    shares: Floats, costs: Floats, uses: Any, slacks: Floats, lower: Floats, upper: Floats
) -> NDArray[np.int_]:
    """Each gene's move, rounded up. Then genes are rounded down instead, for as long as the slacks allow."""
    count = len(shares) // 2
    wanted = np.maximum(shares[count:] - shares[:count], lower[count:] - upper[:count] * (lower[count:] == 0))
    moves = np.ceil(wanted - 1e-6).astype(int)
    room = slacks - uses @ np.append(moves < 0, moves > 0)
    order = np.argsort(wanted - moves + 0.01 * costs[:count], kind="stable").tolist()
    for gene in order * 2:
        column, sign = (count + gene, -1) if moves[gene] > 0 else (gene, 1)
        is_allowed = moves[gene] >= 0 and not lower[count + gene] and upper[column]
        if is_allowed and sign * costs[column] < 0:
            cells = slice(uses.indptr[column], uses.indptr[column + 1])
            rows, used = uses.indices[cells], sign * uses.data[cells]
            if ((used <= room[rows]) | (used <= 0)).all():
                room[rows] -= used
                moves[gene] -= 1
    return np.asarray(moves)
