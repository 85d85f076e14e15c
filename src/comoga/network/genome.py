"""A design as integers: a gene for each pipe or group that has a choice of size, then for each regulator."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from comoga.errors import Fault, InputError, quoted, suggestion
from comoga.network.choices import Choice, pipe_choices
from comoga.network.problem import Pipe, Problem, Regulator, RegulatorModel

NO_GENE = -1
_MOST_SUGGESTION_WORK = 200_000  # ids compared


@dataclass(frozen=True)
class Genome:
    """Sizes are positions in the catalogue, and the position after its last is "unbuilt"."""

    problem: Problem
    names: tuple[str, ...]
    cardinalities: NDArray[np.int32]
    pipe_gene: NDArray[np.int32]
    pipe_menu: NDArray[np.int32]
    menus: NDArray[np.uint8]
    """Each distinct list of choices: the size for every value of a gene, narrowest first."""
    menu_lengths: NDArray[np.int32]
    existing: NDArray[np.int32]
    """The size that each pipe is already laid in, or -1."""
    regulator_gene: NDArray[np.int32]
    regulator_menus: tuple[tuple[RegulatorModel | None, ...], ...]
    """Each regulator's choices, if it has models: `None` for leaving it out, then the models by capacity."""

    @property
    def pipe_genes(self) -> int:
        """How many genes, from the first, size pipes."""
        return len(self.names) - int((self.regulator_gene != NO_GENE).sum())

    @property
    def unbuilt(self) -> int:
        return len(self.problem.catalogue)

    @property
    def may_be_unbuilt(self) -> NDArray[np.bool_]:
        return np.asarray(self.menus[self.pipe_menu, 0] == self.unbuilt)

    @property
    def widest(self) -> NDArray[np.uint8]:
        return (self.cardinalities - 1).astype(np.uint8)

    def pipe_values(self, design: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Each pipe's place in its menu."""
        return np.append(design, np.uint8(0))[self.pipe_gene]

    def pipe_sizes(self, design: NDArray[np.uint8]) -> NDArray[np.uint8]:
        return self.menus[self.pipe_menu, self.pipe_values(design)]

    def sizes(self, design: NDArray[np.uint8]) -> dict[str, Choice]:
        ids = _size_ids(self.problem)
        pairs = zip(self.problem.pipes, self.pipe_sizes(design).tolist(), strict=True)
        models = {name: model.id if model else None for name, model in self.models(design).items()}
        return {pipe.id: ids[size] for pipe, size in pairs} | models

    def models(self, design: NDArray[np.uint8]) -> dict[str, RegulatorModel | None]:
        """The model of each regulator that has any to choose from, or `None` where it is left out."""
        values = np.append(design, np.uint8(0))[self.regulator_gene].tolist()
        regulators = zip(self.problem.regulators, self.regulator_menus, values, strict=True)
        return {regulator.id: menu[value] for regulator, menu, value in regulators if menu}

    def design(self, sizes: Mapping[str, Choice]) -> NDArray[np.uint8]:
        """The design with these sizes. An existing pipe that they omit is kept."""
        sizes = {
            str(name): None if size is None else str(size) for name, size in sizes.items()
        }  # ids may be numbers
        ids, faults = _size_ids(self.problem), list(_unknown_pipes(self.problem, sizes))
        rows = zip(self.menus.tolist(), self.menu_lengths.tolist(), strict=True)
        menus = [[ids[size] for size in row[:length]] for row, length in rows]
        values: dict[int, int] = {}
        for pipe, gene, menu in zip(self.problem.pipes, self.pipe_gene.tolist(), self.pipe_menu, strict=True):
            size, allowed = sizes.get(pipe.id, pipe.existing), menus[menu]
            if pipe.id not in sizes and pipe.existing is None:
                fault = "has no size in the design"
            elif size not in allowed:
                fault = f"may be {', '.join(map(_named, allowed))}, but the design has {_named(size)}"
            elif gene != NO_GENE and values.setdefault(gene, allowed.index(size)) != allowed.index(size):
                fault = (
                    f"is {_named(size)}, but group {quoted(pipe.group)} is {_named(allowed[values[gene]])}"
                )
            else:
                continue
            faults.append(Fault(f"pipe {quoted(pipe.id)}", fault, ("sizes", pipe.id)))
        for regulator, gene, models in zip(
            self.problem.regulators, self.regulator_gene.tolist(), self.regulator_menus, strict=True
        ):
            allowed = [model.id if model else None for model in models]
            if wrong := _model_fault(regulator.id, allowed, sizes):
                faults.append(Fault(f"regulator {quoted(regulator.id)}", wrong, ("sizes", regulator.id)))
            elif gene != NO_GENE:
                values[gene] = allowed.index(sizes[regulator.id])
        if faults:
            raise InputError(faults)
        return np.array([values[gene] for gene in range(len(self.names))], np.uint8)


def genome_of(problem: Problem) -> Genome:
    position = {size: index for index, size in enumerate(_size_ids(problem))}
    bores = [*(entry.diameter for entry in problem.catalogue), 0.0]
    menus: dict[frozenset[Choice], int] = {}
    genes: dict[tuple[bool, str], int] = {}
    pipe_gene, pipe_menu, cardinalities = [], [], []
    for pipe, choices in zip(problem.pipes, _choices(problem), strict=True):
        pipe_menu.append(menus.setdefault(choices, len(menus)))
        owner = (pipe.group is not None, pipe.group or pipe.id)
        if len(choices) > 1 and owner not in genes:
            genes[owner] = len(genes)
            cardinalities.append(len(choices))
        pipe_gene.append(genes.get(owner, NO_GENE))
    regulator_menus, regulator_gene = tuple(map(_models_by_capacity, problem.regulators)), []
    for regulator, models in zip(problem.regulators, regulator_menus, strict=True):
        if len(models) > 1:
            genes[False, regulator.id] = len(genes)
            cardinalities.append(len(models))
        regulator_gene.append(genes.get((False, regulator.id), NO_GENE))
    table = np.zeros((len(menus), max(map(len, [*menus, *regulator_menus, [None]]))), np.uint8)
    for choices, row in menus.items():
        ordered = sorted((position[size] for size in choices), key=lambda size: (bores[size], size))
        table[row] = ordered[-1]
        table[row, : len(ordered)] = ordered
    return Genome(
        problem=problem,
        names=tuple(name for _, name in genes),
        cardinalities=np.array(cardinalities, np.int32),
        pipe_gene=np.array(pipe_gene, np.int32),
        pipe_menu=np.array(pipe_menu, np.int32),
        menus=table,
        menu_lengths=np.array([len(choices) for choices in menus], np.int32),
        existing=np.array([position[p.existing] if p.existing else -1 for p in problem.pipes], np.int32),
        regulator_gene=np.array(regulator_gene, np.int32),
        regulator_menus=regulator_menus,
    )


def _models_by_capacity(regulator: Regulator) -> tuple[RegulatorModel | None, ...]:
    models = sorted(regulator.models, key=lambda model: (model.capacity, model.cost))
    return (None, *models) if regulator.optional else tuple(models)


def _model_fault(name: str, allowed: list[Choice], sizes: Mapping[str, Choice]) -> str | None:
    if name not in sizes:
        return "has no model in the design" if len(allowed) > 1 else None
    if sizes[name] in allowed:
        return None
    choices = f"may be {', '.join(map(_named, allowed))}" if allowed else "has no models"
    return f"{choices}, but the design has {_named(sizes[name])}"


def _choices(problem: Problem) -> list[frozenset[Choice]]:
    """What each pipe may take, given what the rest of its group may."""
    for_sale = [entry.id for entry in problem.catalogue if entry.cost is not None]
    by_options: dict[object, frozenset[Choice]] = {}

    def own(pipe: Pipe) -> frozenset[Choice]:
        options = (pipe.existing, pipe.sizes, pipe.optional)
        if options not in by_options:
            by_options[options] = pipe_choices(*options, for_sale)
        return by_options[options]

    shared: dict[str, frozenset[Choice]] = {}
    for pipe in problem.pipes:
        if pipe.group is not None:
            shared[pipe.group] = shared.get(pipe.group, own(pipe)) & own(pipe)
    return [own(pipe) if pipe.group is None else shared[pipe.group] for pipe in problem.pipes]


def _size_ids(problem: Problem) -> list[Choice]:
    return [*(entry.id for entry in problem.catalogue), None]


def _named(size: Choice) -> str:
    return "unbuilt" if size is None else quoted(size)


def _unknown_pipes(problem: Problem, sizes: Mapping[str, Choice]) -> Iterator[Fault]:
    known = {link.id for link in (*problem.pipes, *problem.regulators)}
    for count, name in enumerate(name for name in sizes if name not in known):
        hint = suggestion(str(name), known) if count * len(known) < _MOST_SUGGESTION_WORK else ""
        yield Fault(
            f"pipe {quoted(name)}", f"is in the design, but not in the problem.{hint}", ("sizes", name)
        )
