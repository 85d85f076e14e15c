"""One table that holds both the pipes and their nodes, as a sheet for calculating by hand does."""

from collections.abc import Iterator
from dataclasses import replace

from comoga.errors import InputError, quoted
from comoga.formats.options import column_option, ignore_option
from comoga.formats.source import InputWarning
from comoga.formats.tables import columns
from comoga.formats.tables.cells import may_mean_unknown, means_nothing
from comoga.formats.tables.finding.recognising import recognise_columns
from comoga.formats.tables.grid import Row, cell_at
from comoga.formats.tables.naming.glossary import terms_of
from comoga.formats.tables.naming.headers import find_table
from comoga.formats.tables.naming.layout import CHOSEN, Column, Heading, unit_in
from comoga.formats.tables.naming.user_names import UserNames
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.topics import DOUBT, NOT_THE_PEAK

_AT_THE_END = frozenset(("to", "node"))
# The flow through a pipe is no load: it holds those of all the pipes beyond.
_THROUGH = Vocabulary(
    """flow flowrate throughput cumul* accumul* acumul* kumul* total* through pipe section durchfluss debit
    caudal portata debiet"""
)


def add_the_other_half(tables: list[Table], names: UserNames) -> Iterator[str]:
    """Finds the loads in a table of pipes, or the pipes in a table of nodes."""
    pipes = [table for table in tables if table.layout is columns.PIPES]
    has_loads = any(table.has("demand") for table in tables)
    for table in pipes:
        yield from _take_loads(table, tables, names, is_needed=not has_loads)
    for table in [] if pipes else list(tables):
        yield from _take_pipes(table, tables, names)


def _take_loads(pipes: Table, tables: list[Table], names: UserNames, *, is_needed: bool) -> Iterator[str]:
    if (end := pipes.position("to")) is None:
        return
    found = {at: head for at in pipes.unclaimed() if (head := _as_load(pipes, at, names))}
    chosen = {at: head for at, head in found.items() if head.rank == CHOSEN}
    at_the_end = {at: head for at, head in found.items() if _AT_THE_END & terms_of(pipes.name_at(at))}
    plain = {at: head for at, head in found.items() if not _THROUGH.is_in(pipes.name_at(at))}
    loads = chosen or at_the_end or plain
    if not chosen and not (is_needed and len(loads) == 1):
        return
    headings = {end: Heading(Column("node", "text"), "", 0), **loads}
    body = [row for row in pipes.body if any(_is_filled(row, at) for at in loads)]
    tables.append(replace(pipes, layout=columns.LOADS, headings=headings, body=body, unread=[]))
    pipes.unread = [at for at in pipes.unread if at not in loads]
    for name in map(pipes.name_at, loads):
        said = f"{pipes.grid.name}: took {quoted(name)} to be the load at the end that each pipe leads to"
        advice = f"If it is, give {column_option(name, 'demand')}. If not, give {ignore_option(name)}"
        yield said if chosen or at_the_end else InputWarning(f"{said}. {advice}")


def _as_load(pipes: Table, index: int, names: UserNames) -> Heading | None:
    name, demand = pipes.name_at(index), columns.LOADS.column("demand")
    heading = names.heading(name, columns.LOADS)
    if heading and heading.column is demand and heading.rank == CHOSEN:
        return heading
    unit, terms = unit_in(name, "flow"), terms_of(name)
    is_load = (
        "demand" in terms and "from" not in terms and not (DOUBT.is_in(name) or NOT_THE_PEAK.is_in(name))
    )
    if not demand or not is_load or not pipes.holds_numbers(index):
        return None
    return heading if heading and heading.column is demand else Heading(demand, unit, 0) if unit else None


def _take_pipes(nodes: Table, tables: list[Table], names: UserNames) -> Iterator[str]:
    """Each row names the node that feeds it, and describes the pipe from there."""
    own = nodes.position("id" if nodes.layout is columns.NODES else "node")
    if own is None or nodes.layout not in (columns.NODES, columns.LOADS):
        return
    ids = set(nodes.texts_at(own))
    feeding = [
        at for at in nodes.unclaimed() if 2 * len(ids.intersection(t := nodes.texts_at(at))) > len(set(t))
    ]
    if len(feeding) != 1:
        return
    try:
        pipes = find_table(nodes.grid, columns.PIPES, names)
    except InputError:
        return
    if pipes.header_row != nodes.header_row:
        return
    pipes.headings = {at: head for at, head in pipes.headings.items() if at not in nodes.headings}
    for at, key in ((feeding[0], "from"), (own, "to")):
        pipes.read_as(at, Heading(Column(key, "text"), "", 0))
    pipes.unread = [at for at in nodes.unread if at not in pipes.headings]
    pipes.body = [row for row in nodes.body if _is_filled(row, feeding[0])]
    recognise_columns(pipes)
    if pipes.has("length"):
        nodes.unread = list(pipes.unread)
        tables.append(pipes)
        yield f"{nodes.grid.name}: each row is also the pipe from its {quoted(nodes.name_at(feeding[0]))}"


def _is_filled(row: Row, index: int) -> bool:
    return (cell := cell_at(row[1], index)) is not None and (
        may_mean_unknown(cell) or not means_nothing(cell)
    )
