"""A design, which is a size for each pipe, from a file."""

from pathlib import Path

from comoga.errors import Fault, InputError, quoted
from comoga.formats.atomic import PathLike
from comoga.formats.json_text import parse_json
from comoga.formats.source import Unreadable
from comoga.formats.tables import csv_files, workbook
from comoga.formats.tables.cells import Cell, is_dash, is_total, text_of
from comoga.formats.tables.columns import DESIGN
from comoga.formats.tables.grid import Grid
from comoga.formats.tables.interpreting.references import id_matcher
from comoga.formats.tables.naming.headers import check_shape, find_table
from comoga.formats.tables.records import value_of
from comoga.formats.tables.schedule import means_unbuilt
from comoga.formats.text import name_of, read_text, refusal
from comoga.network.problem import Problem, whole_document
from comoga.network.validation import parse_problem

Sizes = dict[str, str | None]

_CHOICE_KEYS = ("sizes", "optional", "group", "models")
_LISTS_OF_LINKS = ("closed_pipes", "closed_regulators", "pipes", "regulators")


def read_design(path: PathLike, problem: Problem | None = None) -> Sizes:
    """Pipes to their sizes and regulators to their models, with `None` for what is left unbuilt.

    With the `problem`, a table may leave an existing pipe's size blank, and may have lost the zeros of 007.
    """
    file = Path(path)
    if file.suffix.lower() in csv_files.SUFFIXES:
        return _from_table(csv_files.read_grid(file, []), problem)
    if file.suffix.lower() in workbook.SUFFIXES:
        book = workbook.Workbook(file)
        titles = [title for title in book.titles if DESIGN.is_named(title)] or book.titles
        if not titles:
            raise refusal(book.name, "has no sheet")
        return _from_table(book.grid(titles[0]), problem)
    return _from_json(parse_json(read_text(file, []), name_of(file)), name_of(file))


def as_built(problem: Problem, sizes: Sizes) -> Problem:
    """The network once the design is laid: every pipe exists, each regulator has its model's capacity, and
    what was left unbuilt is gone."""
    from comoga.network.network import network_of

    genome = network_of(problem).genome
    chosen = genome.sizes(genome.design(sizes))
    unbuilt = {name for name, size in chosen.items() if size is None}
    document = whole_document(problem)
    for section in ("pipes", "regulators"):
        document[section] = [link for link in document.get(section, ()) if link["id"] not in unbuilt]
    for pipe in document["pipes"]:
        pipe["existing"] = chosen[pipe["id"]]
    for regulator in document["regulators"]:
        for model in regulator.get("models", ()):
            if model["id"] == chosen[regulator["id"]]:
                regulator["capacity"] = model["capacity"]
    for link in (*document["pipes"], *document["regulators"]):
        for key in _CHOICE_KEYS:
            link.pop(key, None)
    for part in (*document.get("load_cases", ()), document.get("outages") or {}):
        for key in part.keys() & _LISTS_OF_LINKS:
            part[key] = [name for name in part[key] if name not in unbuilt]
        for name in unbuilt & part.get("outlet_pressures", {}).keys():
            del part["outlet_pressures"][name]
    if (outages := document.get("outages")) and not any(map(outages.get, ("pipes", "sources", "regulators"))):
        del document["outages"]
    return parse_problem(document)


def _from_json(document: object, name: str) -> Sizes:
    sizes = document.get("sizes") if isinstance(document, dict) else None
    if not isinstance(sizes, dict):
        raise refusal(name, 'a design is an object with a "sizes" key, which maps each pipe to its size')
    if bad := [pipe for pipe, size in sizes.items() if isinstance(size, bool | list | dict)]:
        message = "the size must be a catalogue id, or null"
        raise InputError(Fault(f"{name}, pipe {quoted(pipe)}", message) for pipe in bad)
    return {pipe: None if size is None else str(size) for pipe, size in sizes.items()}


def _from_table(grid: Grid, problem: Problem | None) -> Sizes:
    table = find_table(grid, DESIGN)
    check_shape(table)
    positions = [table.position("id") or 0, table.position("size") or 0]
    pipes = problem.pipes if problem else ()
    existing = {pipe.id: pipe.existing for pipe in pipes}
    regulators = problem.regulators if problem else ()
    known = {link.id for link in (*pipes, *regulators)}
    choices = [entry.id for entry in problem.catalogue] if problem else []
    choices += (model.id for regulator in regulators for model in regulator.models)
    match_pipe, match_size = id_matcher(known, {}), id_matcher(choices, {})
    sizes: Sizes = {}
    faults = []
    for number, cells in table.body:
        pipe_cell, size_cell = (cells[at] if at < len(cells) else None for at in positions)
        if size_cell is None and (pipe_cell is None or (pipe_cell not in known and _is_footer(pipe_cell))):
            continue
        pipe = Unreadable("is missing") if pipe_cell is None else match_pipe(value_of(text_of, pipe_cell))
        size = None if size_cell is None or is_dash(size_cell) else match_size(value_of(text_of, size_cell))
        if pipe in sizes:
            pipe = Unreadable(f"{quoted(pipe)} is listed twice")
        unread = [(key, v.reason) for key, v in (("id", pipe), ("size", size)) if isinstance(v, Unreadable)]
        faults += [Fault(f"{table.place(number, key)}, {key}", reason) for key, reason in unread]
        if isinstance(pipe, str) and size is None:
            sizes[pipe] = existing.get(pipe)
        elif isinstance(pipe, str):
            sizes[pipe] = None if means_unbuilt(size_cell) else str(size)
    if faults:
        raise InputError(faults)
    return sizes


def _is_footer(cell: Cell) -> bool:
    """A total or a footnote, where a pipe's id would be."""
    return is_total(cell) or (isinstance(cell, str) and len(cell.split()) > 3)
