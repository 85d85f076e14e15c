"""Columns whose header names nothing that comoga knows, but whose unit or cells show what they are."""

import re
from operator import ne

from comoga.formats.catalogues.size_names import size_named
from comoga.formats.tables import columns
from comoga.formats.tables.cells import Cell, means_nothing, text_or_empty
from comoga.formats.tables.grid import cell_at
from comoga.formats.tables.measures import measure
from comoga.formats.tables.naming.glossary import column_names
from comoga.formats.tables.naming.layout import RECOGNISED, Column, Heading, split_unit, unit_in
from comoga.formats.tables.naming.states import State, position_named
from comoga.formats.tables.naming.synonyms import is_each
from comoga.formats.tables.naming.titles import equipment_named, layout_titled
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.numbers import is_number, number_or_zero
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.harmless import OTHER_MEASURES
from comoga.formats.tables.unread.likeness import has_pressure_unit
from comoga.formats.tables.unread.topics import DOUBT, NOT_THE_PEAK

_RUN = Vocabulary(
    "(?:pipe_|total_|developed_)?(?:run|route|trench|qty|quantity|laid|lay|menge|metrage)(?:_length)?"
)
_BETWEEN_ENDS = (re.compile(r"-?>|\u2192|\s(?:[-\u2013\u2014/]|to)\s"), re.compile(r"[-\u2013\u2014/]"))
_NO_LOAD = Vocabulary(
    """min* capacit* kapazit* rated rating size supply inject* einspeis* product* produ[kz]* export result*
    calcul* berechn* bereken* comput* model* simul* previous last_(?:run|year) base night"""
)
_NO_SETTING = Vocabulary(
    """min* max* mop maop inlet in upstream eingang* vordruck amont entr[ae]* monte ingresso inlaat* test*
    pruf* epreuve prueba collaudo beproev* slam relief trip alarm sav sbv rating rated drop loss diff* design
    result* calcul* berechn* bereken*"""
)


def recognise_columns(table: Table) -> None:
    if table.layout is columns.PIPES:
        _recognise_in_pipes(table)
    elif table.layout is columns.CATALOGUE and not table.has("id"):
        _take_size_names(table, "id")
    elif table.layout in (columns.SOURCES, columns.REGULATORS):
        key = "pressure" if table.layout is columns.SOURCES else "outlet_pressure"
        _take_only_column_in(table, key, _NO_SETTING)
        if table.layout is columns.REGULATORS and not table.has("id"):
            _take_first_as_id(table)
    elif table.layout in (columns.NODES, columns.LOADS) and not equipment_named(table.grid.title):
        is_of_sources = layout_titled(table.grid.title) is columns.SOURCES
        _take_only_column_in(table, *(("pressure", _NO_SETTING) if is_of_sources else ("demand", _NO_LOAD)))


def _recognise_in_pipes(table: Table) -> None:
    if not any(table.has(key) for key in columns.SIZE_KEYS if key != "diameter"):
        _take_size_names(table, "size")
    if (outside := table.position("outside_diameter")) is not None and not table.has("wall"):
        _take_wall(table, outside + 1)
    if table.has("geometry") or table.grid.is_layer:
        return
    if not table.has("from") and not table.has("to"):
        _take_ends(table)
    if not table.has("from") and not table.has("to"):
        _take_span(table)
    if not table.has("length") and (length := table.layout.column("length")):
        units = {at: unit_in(table.name_at(at), "length") for at in table.unclaimed()}
        found = [
            at
            for at, unit in units.items()
            if (measure("length", unit) or ("",))[0] in ("m", "km", "ft")
            and table.holds_numbers(at)
            and _RUN.is_whole(table.name_at(at).replace(unit, " ").strip(" ()[]") or "run")
        ]
        if len(found) == 1:
            table.read_as(found[0], Heading(length, units[found[0]], RECOGNISED))


def _take_wall(table: Table, index: int) -> None:
    """German tables head it `s`, just after the outside diameter."""
    name, unit = split_unit(table.name_at(index))
    is_wall = index in table.unclaimed() and name.strip() == "s" and table.holds_numbers(index)
    if is_wall and (not unit or measure("diameter", unit)) and (column := table.layout.column("wall")):
        table.read_as(index, Heading(column, unit, RECOGNISED))


def _take_first_as_id(table: Table) -> None:
    """A first column of names that all differ, as under `DG` or `ERM`."""
    names = table.texts_at(0) if 0 in table.unclaimed() else []
    are_names = all(any(map(str.isdigit, name)) and not is_number(name) for name in names)
    if len(set(names)) == len(table.body) and are_names and (column := table.layout.column("id")):
        table.read_as(0, Heading(column, "", RECOGNISED))


def _take_ends(table: Table) -> None:
    """Two columns side by side, where pipes start at the names that others end at."""
    unread = {at: table.texts_at(at) for at in table.unclaimed() if not unit_in(table.name_at(at), "length")}
    for at, starts in unread.items():
        ends = unread.get(at + 1, [])
        if _are_ends(starts, ends, len(table.body)):
            for index, key in ((at, "from"), (at + 1, "to")):
                table.read_as(index, Heading(Column(key, "text"), "", RECOGNISED))
            return


def _are_ends(starts: list[str], ends: list[str], rows: int) -> bool:
    is_full = len(starts) == len(ends) > rows / 2
    return is_full and 2 * len(set(starts) & set(ends)) >= len(set(starts)) and all(map(ne, starts, ends))


def _take_span(table: Table) -> None:
    """One column that names both ends, as in `A-B`."""
    named = [] if (id_at := table.position("id")) is None else [id_at]
    for at in (*named, *table.unclaimed()):
        spans = [_span(cell_at(cells, at)) for _, cells in table.body]
        found = [span for span in spans if span[0]]
        if _are_ends([span[0] for span in found], [span[1] for span in found], len(spans)):
            for side, key in enumerate(("from", "to")):
                heading = Heading(Column(key, "text"), "", RECOGNISED)
                table.derive_column(at, heading, [span[side] or None for span in spans])
            return


def _span(cell: Cell) -> list[str]:
    """A dash without spaces may belong to a name, so it parts the ends only if nothing else does."""
    ways = (mark.split(cell) for mark in _BETWEEN_ENDS) if isinstance(cell, str) else ()
    return next(([end.strip() for end in way] for way in ways if len(way) == 2 and all(way)), ["", ""])


def take_source_pressures(table: Table) -> bool:
    """For a network that has no other source: the only pressures that stand on a few rows without a load."""
    column, demand = table.layout.column("pressure"), table.position("demand")

    def are_of_sources(at: int) -> bool:
        rows = [cells for _, cells in table.body if number_or_zero(cells, at)]
        has_load = demand is not None and any(number_or_zero(cells, demand) for cells in rows)
        return 0 < 3 * len(rows) <= len(table.body) and not has_load

    found = [at for at in table.unclaimed() if has_pressure_unit(table.name_at(at)) and are_of_sources(at)]
    is_other = any(words.is_in(table.name_at(at)) for at in found for words in (DOUBT, OTHER_MEASURES))
    if column and len(found) == 1 and not is_other:
        table.read_as(found[0], Heading(column, unit_in(table.name_at(found[0]), "pressure"), RECOGNISED))
    return table.has("pressure")


def take_valve_positions(table: Table) -> None:
    """`Position` may say where a valve lies, so it counts only if its cells say how the valve stands."""
    found = [
        at
        for at in table.unclaimed()
        if {"position", "valve"}.intersection(column_names(table.name_at(at)))
        and all(position_named(text) is not State.UNKNOWN for text in set(table.texts_at(at)))
    ]
    for at, key in zip(found, columns.POSITION_KEYS, strict=False):
        table.read_as(at, Heading(Column(key, "text", is_lenient=True), "", RECOGNISED))


def _take_only_column_in(table: Table, key: str, otherwise: Vocabulary) -> None:
    """The one column with the key's kind of unit is that key, unless its name says `otherwise`."""
    column = table.layout.column(key)
    if column is None or table.has(key):
        return
    found = [at for at in table.unclaimed() if unit_in(table.name_at(at), column.kind)]
    if len(found) != 1 or not table.holds_numbers(found[0]):
        return
    name = table.name_at(found[0])
    unit = unit_in(name, column.kind)
    rest = name.replace(unit, " ")
    is_other = any(words.is_in(rest) for words in (otherwise, NOT_THE_PEAK, DOUBT))
    if not (is_other or is_each(name) or unit_in(name, "length")):
        table.read_as(found[0], Heading(column, unit, RECOGNISED))


def _take_size_names(table: Table, key: str) -> None:
    """The one column that holds names such as `110 PE` or `DN100`, even under `Type` or `Pipe`."""
    named = [at for at, heading in table.headings.items() if heading.column.key in ("type", "material")]
    if (id_at := table.position("id")) is not None and table.repeats_early_at(id_at):
        named.append(id_at)
    named = [] if key == "size" and table.has("diameter") else named
    found = [
        at
        for at in (*table.unclaimed(), *named)
        if all(means_nothing(cell) or _names_a_size(text_or_empty(cell)) for cell in table.filled_at(at))
        and 2 * len(table.texts_at(at)) > len(table.body)
    ]
    if len(found) != 1 or not (column := table.layout.column(key)):
        return
    table.read_as(found[0], Heading(column, "", RECOGNISED))
    for at in list(table.unclaimed()):
        if (
            not table.has("id")
            and (own := table.layout.heading(table.name_at(at)))
            and own.column.key == "id"
        ):
            table.read_as(at, own)


def _names_a_size(text: str) -> bool:
    return any(map(str.isalpha, text)) and size_named(text) is not None
