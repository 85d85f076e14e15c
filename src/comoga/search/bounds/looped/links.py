"""One load case as the relaxation sees it: nodes with a range of potential, and links with priced options.

Each source is fed from one extra node, the supply. Such a link is a gate, as a regulator is: it loses what
potential it must, and only limits the potential at its ends.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from comoga.hydraulics.drops import Physics
from comoga.hydraulics.resistance import least_flow_m3_s
from comoga.jit.arrays import Floats, Indices, Records, indices, records
from comoga.network.genome import NO_GENE
from comoga.network.network import Case, Network
from comoga.search.bounds.looped.carrying import DEAREST
from comoga.search.bounds.looped.nodes import has_true_flows, nodes_of

NO_PIPE = -1
_MOST_PAIRED_OPTIONS = 64


@dataclass(frozen=True)
class Links:
    physics: Physics
    nodes: Records
    """As `nodes_of` gives them: the problem's nodes, then copies of sources, and last the supply."""
    table: Records
    """`start`, `end`, `pipe`, and any `twin` beside it. While a gate has flow, its inlet `needs` a potential
    and its outlet has a `cap`. One that `holds` has that cap at any flow. A link that `may_block` can have
    any drop without flow, and one that `keeps_law` cannot throttle."""
    places: Indices
    """By link and option, the cheapest first: its places in the menus of the pipe and of its twin."""
    capacities: Floats
    """The most that each option passes forwards. Negative for one that passes nothing either way."""
    costs: Indices
    """Above the link's cheapest option, in whole quanta, rounded down."""
    quantum: float
    least_cost: float
    """With everything at its cheapest option."""
    no_flow: float
    """The solver may take a flow below this for none."""

    @property
    def supply(self) -> int:
        return len(self.nodes) - 1

    @property
    def total_flow(self) -> float:
        return float(np.abs(self.nodes["demand"]).sum())


class _Kind(NamedTuple):
    """Links of one kind. An infinite cost fills a short menu."""

    table: Records
    costs: Floats
    capacities: Floats


def links_of(physics: Physics, case: Case) -> Links:
    network, genome = physics.network, physics.network.genome
    pipes, regulators = _pipes(network), _regulators(physics, case)
    has_gene = np.append(genome.pipe_gene, genome.regulator_gene) != NO_GENE
    least_cost = network.fixed_cost + np.vstack([pipes.costs, regulators.costs])[has_gene].min(axis=1).sum()
    is_open = np.append(case.is_open, case.device_is_open)
    links = _Kind(*(np.concatenate(both)[is_open] for both in zip(pipes, regulators, strict=True)))
    table = links.table
    nodes, gates = _feed_sources(physics, case, nodes_of(physics, case), table)
    if has_true_flows(physics, case, nodes):
        is_exact = np.append(physics.resistances.nominal_scale == 0, False)
        table["keeps_law"] = is_exact[table["pipe"]] & ~nodes["is_open"][table["start"]]
    every = (np.concatenate(both) for both in zip(links, gates, strict=True))
    (table, costs, capacities), places = _pair_parallels(physics, nodes, _Kind(*every))
    order = np.argsort(costs, axis=1, kind="stable")
    costs, capacities = (np.take_along_axis(column, order, axis=1) for column in (costs, capacities))
    extra = np.where(np.isfinite(costs), costs - costs[:, :1], 0)
    quantum = float(extra.max(axis=1).sum()) / DEAREST
    return Links(
        physics=physics,
        nodes=nodes,
        table=table,
        places=np.take_along_axis(places, order[:, :, None], axis=1),
        capacities=capacities,
        costs=indices(np.floor(extra / (quantum or 1))),
        quantum=quantum,
        least_cost=float(least_cost),
        no_flow=10 * least_flow_m3_s(network),
    )


def _table(start: ArrayLike, end: ArrayLike, **stated: ArrayLike) -> Records:
    usual = {
        "pipe": NO_PIPE,
        "twin": NO_PIPE,
        "needs": -np.inf,
        "cap": np.inf,
        "is_one_way": False,
        "holds": False,
    }
    usual |= {"may_block": True, "keeps_law": False}
    columns = {
        key: np.full(np.shape(start), stated.get(key, value), type(value)) for key, value in usual.items()
    }
    return records(start=indices(start), end=indices(end), **columns)


def _no_options(network: Network, count: int) -> tuple[Floats, Floats]:
    shape = (count, network.pipe_costs.shape[1])
    return np.full(shape, np.inf), np.full(shape, -1.0)


def _pipes(network: Network) -> _Kind:
    """Each pipe of a group chooses for itself."""
    genome, numbers = network.genome, np.arange(len(network.start))
    is_option = np.arange(network.pipe_costs.shape[1]) < genome.menu_lengths[genome.pipe_menu, None]
    is_built = is_option & (genome.menus[genome.pipe_menu] != genome.unbuilt)
    is_one_way = network.has_check_valve
    may_block = genome.may_be_unbuilt | is_one_way
    table = _table(network.start, network.end, pipe=numbers, is_one_way=is_one_way, may_block=may_block)
    return _Kind(table, np.where(is_option, network.pipe_costs, np.inf), np.where(is_built, np.inf, -1))


def _regulators(physics: Physics, case: Case) -> _Kind:
    network, genome, scales = physics.network, physics.network.genome, physics.network.scales
    regulators, inlets, outlets = network.problem.regulators, network.device_start, network.device_end
    costs, capacities = _no_options(network, len(regulators))
    for row, (regulator, models) in enumerate(zip(regulators, genome.regulator_menus, strict=True)):
        own = [model.capacity if model else -1.0 for model in models] or [regulator.capacity or np.inf]
        gene = genome.regulator_gene[row]
        capacities[row, : len(own)] = np.array(own) * scales.flow_m3_s
        costs[row, : len(own)] = 0 if gene == NO_GENE else network.gene_costs[gene, : len(own)]
    differential_pa = np.array([r.min_differential for r in regulators], float) * scales.pressure_pa
    needs = np.fmax(physics.potential.at(inlets).of(case.outlet_pa + differential_pa), -np.inf)
    cap = physics.potential.at(outlets).of(case.outlet_pa)
    return _Kind(_table(inlets, outlets, needs=needs, cap=cap, is_one_way=True), costs, capacities)


def _feed_sources(physics: Physics, case: Case, nodes: Records, table: Records) -> tuple[Records, _Kind]:
    """Adds the supply and its gates.

    A source that gives any flow, and is never above its own potential, separates its links from each other.
    So each of them gets a copy of it, and `table` is changed to suit.
    """
    network, held = physics.network, physics.potential.of(case.source_pa)
    may_be_above = network.is_non_return & ((held < nodes["top"]) | nodes["is_open"])
    separates = ~np.isnan(held) & np.isinf(network.capacity_m3_s) & ~may_be_above
    originals = np.arange(len(nodes))
    for end in ("start", "end"):
        copied = np.flatnonzero(separates[table[end]])
        copies = len(originals) + np.arange(len(copied))
        originals, table[end][copied] = np.append(originals, table[end][copied]), copies
    fed = np.append(case.sources[~separates[case.sources]], np.arange(len(nodes), len(originals)))
    sources = originals[fed]
    gates = _table(
        np.full(len(fed), len(originals)),
        fed,
        cap=held[sources],
        is_one_way=network.is_non_return[sources],
        holds=~may_be_above[sources],
    )
    costs, capacities = _no_options(network, len(fed))
    costs[:, 0], capacities[:, 0] = 0, network.capacity_m3_s[sources]
    return nodes[np.append(originals, case.sources[0])], _Kind(gates, costs, capacities)


def _pair_parallels(physics: Physics, nodes: Records, links: _Kind) -> tuple[_Kind, Indices]:
    """Makes one link of two plain pipes that join the same nodes, with an option for each pair of sizes.

    Such a loop would otherwise need two more junctions. Also returns the options' places.
    """
    table, counts = links.table, np.isfinite(links.costs).sum(axis=1)
    piped = np.flatnonzero((table["pipe"] != NO_PIPE) & ~table["is_one_way"])
    plain = piped[physics.resistances.nominal_scale[table["pipe"][piped]] == 0]
    ends = np.sort(nodes["original"][np.column_stack([table["start"], table["end"]])[plain]], axis=1)
    waiting: dict[tuple[int, ...], int] = {}
    twins = {}
    for link, key in zip(plain.tolist(), map(tuple, ends.tolist()), strict=True):
        if key in waiting and counts[waiting[key]] * counts[link] <= _MOST_PAIRED_OPTIONS:
            twins[waiting.pop(key)] = link
        else:
            waiting[key] = link
    own = links.costs.shape[1]
    more = ((0, 0), (0, max([own, *(counts[link] * counts[twin] for link, twin in twins.items())]) - own))
    costs = np.pad(links.costs, more, constant_values=np.inf)
    capacities = np.pad(links.capacities, more, constant_values=-1)
    places = np.zeros((*costs.shape, 2), np.int32)
    places[:, :own, 0] = np.arange(own)
    for link, twin in twins.items():
        first, second = np.indices((counts[link], counts[twin])).reshape(2, -1)
        costs[link, : len(first)] = links.costs[link, first] + links.costs[twin, second]
        capacities[link, : len(first)] = np.maximum(
            links.capacities[link, first], links.capacities[twin, second]
        )
        places[link, : len(first)], table["twin"][link] = (
            np.column_stack([first, second]),
            table["pipe"][twin],
        )
        table["may_block"][link] &= table["may_block"][twin]
    kept = np.setdiff1d(np.arange(len(table)), list(twins.values()))
    return _Kind(table[kept], costs[kept], capacities[kept]), places[kept]
