"""Columns whose header names nothing that comoga knows, but whose unit or cells show what they are."""

from collections.abc import Iterator, Sequence
from itertools import islice
from operator import ne

from comoga.formats.catalogues.size_names import size_named
from comoga.formats.tables import columns
from comoga.formats.tables.cells import Cell, CellError, means_nothing, text_of
from comoga.formats.tables.grid import cell_at
from comoga.formats.tables.measures import measure
from comoga.formats.tables.naming.glossary import column_names
from comoga.formats.tables.naming.layout import RECOGNISED, Column, Heading, unit_in
from comoga.formats.tables.naming.states import State, position_named
from comoga.formats.tables.naming.synonyms import is_each
from comoga.formats.tables.naming.titles import equipment_named
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.numbers import is_number, number_or_zero
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.likeness import has_pressure_unit
from comoga.formats.tables.unread.topics import DOUBT, NOT_THE_PEAK

_SIZE_KEYS = ("diameter", "outside_diameter", "size", "existing", "sizes")
_CELLS_SAMPLED = 200
_RUN = Vocabulary(
    "(?:pipe_|total_|developed_)?(?:run|route|trench|qty|quantity|laid|lay|menge|metrage)(?:_length)?"
)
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
    elif table.layout in (columns.NODES, columns.LOADS) and not equipment_named(table.grid.title):
        _take_only_column_in(table, "demand", _NO_LOAD)


def _recognise_in_pipes(table: Table) -> None:
    if not any(map(table.has, _SIZE_KEYS)):
        _take_size_names(table, "size")
    if table.has("geometry") or table.grid.is_layer:
        return
    if not table.has("from") and not table.has("to"):
        _take_ends(table)
    if not table.has("length") and (length := table.layout.column("length")):
        units = {at: unit_in(table.name_at(at), "length") for at in _candidates(table)}
        found = [
            at
            for at, unit in units.items()
            if (measure("length", unit) or ("",))[0] in ("m", "km", "ft")
            and table.holds_numbers(at)
            and _RUN.is_whole(table.name_at(at).replace(unit, " ").strip(" ()[]") or "run")
        ]
        if len(found) == 1:
            table.read_as(found[0], Heading(length, units[found[0]], RECOGNISED))


def _take_ends(table: Table) -> None:
    """Two columns side by side, where pipes start at the names that others end at."""
    unread = {at: _texts(table, at) for at in _candidates(table) if not unit_in(table.name_at(at), "length")}
    for at, starts in unread.items():
        ends = unread.get(at + 1, [])
        is_full = len(starts) == len(ends) > len(table.body) / 2
        if is_full and 2 * len(set(starts) & set(ends)) >= len(set(starts)) and all(map(ne, starts, ends)):
            for index, key in ((at, "from"), (at + 1, "to")):
                table.read_as(index, Heading(Column(key, "text"), "", RECOGNISED))
            return


def take_source_pressures(table: Table) -> bool:
    """For a network that has no other source: the only pressures that stand on a few rows without a load."""
    column, demand = table.layout.column("pressure"), table.position("demand")
    found = [
        at
        for at in _candidates(table)
        if has_pressure_unit(table.name_at(at))
        and 3 * len(rows := [cells for _, cells in table.body if number_or_zero(cells, at)])
        <= len(table.body)
        and rows
        and not any(demand is not None and number_or_zero(cells, demand) for cells in rows)
    ]
    if column and len(found) == 1 and not DOUBT.is_in(table.name_at(found[0])):
        table.read_as(found[0], Heading(column, unit_in(table.name_at(found[0]), "pressure"), RECOGNISED))
    return table.has("pressure")


def take_valve_positions(table: Table) -> None:
    """`Position` may say where a valve lies, so it counts only if its cells say how the valve stands."""
    found = [
        at
        for at in _candidates(table)
        if {"position", "valve"}.intersection(column_names(table.name_at(at)))
        and all(position_named(text) is not State.UNKNOWN for text in set(_texts(table, at)))
    ]
    for at, key in zip(found, columns.POSITION_KEYS, strict=False):
        table.read_as(at, Heading(Column(key, "text", is_lenient=True), "", RECOGNISED))


def take_references(table: Table, others: Sequence[Table]) -> None:
    """Finds the column that names each row's node or pipe, by the ids or meter numbers that it holds."""
    key, layout = ("pipe", columns.PIPES) if table.layout is columns.VALVES else ("node", columns.NODES)
    at = table.position(key)
    if (at is not None and not table.headings[at].is_guess) or table.has("from", "to"):
        return
    keys = [
        (target, *found) for target in others if target.layout is layout for found in _key_columns(target)
    ]
    found: dict[int, tuple[Table, int]] = {}
    for index in (*([] if at is None else [at]), *_candidates(table), *_guessed_ids(table)) if keys else ():
        own = set(_texts(table, index))
        for target, match, texts in keys:
            is_telling = not _is_counting(own) or (index == at and match == target.position("id"))
            if is_telling and 2 * len(own & texts) > len(own):
                found.setdefault(index, (target, match))
    # Two columns of nodes are the sides of a device, and neither is where a source stands.
    are_ends = table.layout is columns.SOURCES and sum(m == t.position("id") for t, m in found.values()) > 1
    if found and not are_ends:
        index, (target, match) = next(iter(found.items()))
        _link(table, index, key, target, match)


def _candidates(table: Table) -> Iterator[int]:
    return (at for at in table.unread if at not in table.dismissed and not table.is_empty_at(at))


def _guessed_ids(table: Table) -> list[int]:
    at = table.position("id")
    return [at] if at is not None and table.headings[at].is_guess else []


def _texts(table: Table, index: int) -> list[str]:
    return [_text(cell) for cell in table.cells_at(index) if not means_nothing(cell)]


def _text(cell: Cell) -> str:
    try:
        return text_of(cell)
    except CellError:
        return ""


def _take_only_column_in(table: Table, key: str, otherwise: Vocabulary) -> None:
    """The one column with the key's kind of unit is that key, unless its name says `otherwise`."""
    column = table.layout.column(key)
    if column is None or table.has(key):
        return
    found = [at for at in _candidates(table) if unit_in(table.name_at(at), column.kind)]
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
    if (id_at := table.position("id")) is not None:
        ids = list(map(_text, islice(table.filled_at(id_at), _CELLS_SAMPLED)))
        named += [id_at] if len(set(ids)) < len(ids) else []
    found = [
        at
        for at in (*_candidates(table), *named)
        if all(means_nothing(cell) or _names_a_size(_text(cell)) for cell in table.filled_at(at))
        and 2 * len(_texts(table, at)) > len(table.body)
    ]
    if len(found) != 1 or not (column := table.layout.column(key)):
        return
    table.read_as(found[0], Heading(column, "", RECOGNISED))
    for at in list(_candidates(table)):
        if (
            not table.has("id")
            and (own := table.layout.heading(table.name_at(at)))
            and own.column.key == "id"
        ):
            table.read_as(at, own)


def _names_a_size(text: str) -> bool:
    return any(map(str.isalpha, text)) and size_named(text) is not None


def _is_counting(texts: set[str]) -> bool:
    """Small numbers would match the ids of any table by chance."""
    return all(is_number(text) and len(text) < 5 for text in texts)


def _key_columns(target: Table) -> Iterator[tuple[int, set[str]]]:
    """Those that tell its rows apart, each with its cells. The ids come first."""
    named = (at for key in ("id", "name") if (at := target.position(key)) is not None)
    for at in (*named, *target.unread):
        first = list(map(_text, islice(target.filled_at(at), _CELLS_SAMPLED)))
        if len(set(first)) == len(first) and len(texts := _texts(target, at)) == len(set(texts)):
            yield at, set(texts)


def _link(table: Table, index: int, key: str, target: Table, match: int) -> None:
    if (guessed := table.position(key)) is not None:
        table.leave_unread(guessed)
    table.read_as(index, Heading(Column(key, "text"), "", 0))
    if (id_at := target.position("id")) is None:
        target.read_as(match, Heading(Column("id", "text"), "", RECOGNISED))
    elif id_at != match:
        ids = {_text(cell_at(cells, match)): cell_at(cells, id_at) for _, cells in target.body}
        table.body = [
            (number, [ids.get(_text(c), c) if at == index and c else c for at, c in enumerate(cells)])
            for number, cells in table.body
        ]
