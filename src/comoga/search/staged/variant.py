"""The variant of the problem that a stage searches: fewer sizes, outages as load cases, and surcharges."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.evaluator import Solver
from comoga.hydraulics.requirements import RequiredOutages
from comoga.hydraulics.scores import Scores, Solutions
from comoga.jit.arrays import Floats
from comoga.network.genome import NO_GENE, Genome
from comoga.network.network import Network, network_of
from comoga.network.problem import Problem
from comoga.search.staged.likeness import Likeness
from comoga.search.staged.stage import Design, Stage


class Variant:
    """Also the stage's `Hydraulics`, for which a design that is too like another is infeasible."""

    def __init__(
        self,
        whole: Network,
        stage: Stage,
        outages: RequiredOutages | None,
        start: Design | None,
        change_cost: float,
    ) -> None:
        self._whole, self._stage, self._likeness = whole, stage, Likeness(whole)
        network = network_of(_problem_for(whole.problem, stage, outages))
        self._genome = network.genome
        if start is not None and change_cost:
            network = self._with_change_cost(network, start, change_cost)
        for design in stage.unlike if stage.likeness_price else ():
            charges = stage.likeness_price * self._likeness.sized_lengths[:, None] * self._keeps(design)
            network = _surcharged(network, charges)
        self.network, self.solver = network, Solver(network)

    def own_design(self, design: Design) -> NDArray[np.uint8]:
        """A design of the whole problem in this variant's genes. A size that it lacks is rounded up."""
        genome, bores = self._genome, self._whole.bore_m
        sizes, menus = self._whole.genome.pipe_sizes(design), genome.menus[genome.pipe_menu]
        places = np.where(
            (menus == sizes[:, None]).any(axis=1),
            (menus == sizes[:, None]).argmax(axis=1),
            (bores[menus] < bores[sizes, None]).sum(axis=1),
        )
        return _with_places(genome, places, self._whole.genome, design)

    def whole_design(self, design: NDArray[np.uint8]) -> Design:
        genome = self._whole.genome
        places = (genome.menus[genome.pipe_menu] == self._genome.pipe_sizes(design)[:, None]).argmax(axis=1)
        return _with_places(genome, places, self._genome, design)

    def evaluate(self, designs: NDArray[np.uint8]) -> Scores:
        return self._with_likeness(designs, self.solver.evaluate(designs))

    def simulate(self, designs: NDArray[np.uint8], **wanted: Any) -> Solutions:
        solutions = self.solver.simulate(designs, **wanted)
        return replace(solutions, scores=self._with_likeness(designs, solutions.scores))

    def _with_likeness(self, designs: NDArray[np.uint8], scores: Scores) -> Scores:
        if self._stage.unlike:
            genome = self._genome
            places = np.pad(designs, ((0, 0), (0, 1)))[:, genome.pipe_gene]
            shortfall = self._likeness.shortfall(genome.menus[genome.pipe_menu, places], self._stage.unlike)
            # As a small lack of pressure: the search then mends a real fault first.
            scores.violations[:, 0] += 1e-6 * shortfall
        return scores

    def _keeps(self, design: Design) -> NDArray[np.bool_]:
        """By pipe and place in its menu: whether that is its size in a design of the whole problem."""
        menus = self._genome.menus[self._genome.pipe_menu]
        return np.asarray(menus == self._whole.genome.pipe_sizes(design)[:, None])

    def _with_change_cost(self, network: Network, start: Design, change_cost: float) -> Network:
        network = _surcharged(network, np.where(self._keeps(start), 0.0, change_cost))
        costs = network.gene_costs.copy()
        for gene, value in zip(
            _device_genes(self._genome), start[_device_genes(self._whole.genome)], strict=True
        ):
            costs[gene] += change_cost * (np.arange(costs.shape[1]) != value)
        return replace(network, gene_costs=costs)


def _problem_for(problem: Problem, stage: Stage, outages: RequiredOutages | None) -> Problem:
    changes: dict[str, object] = {
        "outages": None,
        "limits": problem.limits.model_copy(update={"max_sizes": None}),
    }
    if outages and stage.losses:
        added = (outages.case_of(outages.losses[loss]) for loss in stage.losses)
        changes["load_cases"] = (*problem.cases, *added)
    if stage.sizes is not None:
        kept = {problem.catalogue[size].id for size in stage.sizes}
        changes["catalogue"] = tuple(
            entry if entry.id in kept else entry.model_copy(update={"cost": None})
            for entry in problem.catalogue
        )
        changes["pipes"] = tuple(
            pipe.model_copy(update={"sizes": tuple(size for size in pipe.sizes if size in kept)})
            if pipe.sizes
            else pipe
            for pipe in problem.pipes
        )
    return problem.model_copy(update=changes)


def _surcharged(network: Network, charges: Floats) -> Network:
    """With these added to the costs, by pipe and place in its menu."""
    pipe_gene, width = network.genome.pipe_gene, charges.shape[1]
    pipe_costs, gene_costs, is_fixed = (
        network.pipe_costs.copy(),
        network.gene_costs.copy(),
        pipe_gene == NO_GENE,
    )
    pipe_costs[:, :width] += charges
    np.add.at(gene_costs[:, :width], pipe_gene[~is_fixed], charges[~is_fixed])
    fixed_cost = network.fixed_cost + float(charges[is_fixed, 0].sum())
    return replace(network, pipe_costs=pipe_costs, gene_costs=gene_costs, fixed_cost=fixed_cost)


def _device_genes(genome: Genome) -> NDArray[np.intp]:
    return np.arange(genome.pipe_genes, len(genome.names))


def _with_places(
    genome: Genome, places: NDArray[np.intp], other: Genome, design: Design
) -> NDArray[np.uint8]:
    """The design with each pipe at this place in its menu, and the regulators of a design in other genes."""
    values, is_sized = np.zeros(len(genome.names), int), genome.pipe_gene != NO_GENE
    values[genome.pipe_gene[is_sized]] = places[is_sized]
    values[_device_genes(genome)] = design[_device_genes(other)]
    return np.minimum(values, genome.cardinalities - 1).astype(np.uint8)
