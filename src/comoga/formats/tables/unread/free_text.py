"""Remarks on a table's rows: in a column that is not read, in a name, or in a comment on a cell."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import filterfalse, islice

from comoga.errors import quoted
from comoga.formats.options import ignore_option
from comoga.formats.source import InputWarning, counted
from comoga.formats.tables import columns
from comoga.formats.tables.cells import Cell
from comoga.formats.tables.grid import Grid, cell_at
from comoga.formats.tables.naming.states import speaks_of_idleness
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.numbers import is_number, number_or_zero
from comoga.formats.tables.records import Record, ids_of
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.harmless import DESCRIBES, OTHER_SUBJECTS, REMARKS
from comoga.formats.tables.unread.remarks import (
    is_sentence,
    is_unclear,
    may_matter,
    speaks_of_trouble,
    states_a_value,
)
from comoga.formats.tables.unread.topics import (
    ABSOLUTE_PRESSURE,
    BLOCKS_A_MAIN,
    NO_TROUBLE,
    NOT_THE_PEAK,
    OTHER_FLUIDS,
    OTHER_UTILITIES,
    SIGNS,
)

_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?")
_IS_WORDED = re.compile(
    r"(?=.*[^\W\d]{2})(?:\D*$|.*\s|[\d.,]+[^\W\d][\w/]{1,5}$)|(?:h|pe|d[an]?)\d+$", re.DOTALL | re.IGNORECASE
)
"""As `shut`, `laid 2009`, `35mbar` and `PE63` are, but no date or reference is."""
_YEAR = re.compile(r"\b(?:19|20)\d\d\b(?! ?[^\W\d])")
_NO_YEAR = re.compile(r"\b(?!2000\b)\d+")
_NEAR_SEVEN = frozenset([8.0])
_OWNERS = Vocabulary("owner* operator utility network sparte betreiber exploitant gestore beheerder")
_GAS = Vocabulary("gas* gaz")
_NAMES = ("id", "from", "to", "node", "name", "geometry", "x", "y")
_MOST_FOUND = 100
_MOST_SHOWN = 3


def remark_warnings(
    table: Table, rows: list[Record], doubts: dict[int, str | None], *, is_natural_gas: bool
) -> Iterator[str]:
    """In names, materials and devices' ids, and in those unread columns about which `doubts` has no other."""
    positions = [index for index, doubt in doubts.items() if not doubt]
    read = ("id",) if table.layout in columns.DEVICE_LAYOUTS else ("name", "material")
    positions += [at for at, heading in table.headings.items() if heading.column.key in read]
    for index in positions if table.layout.column("status") else ():
        if not (found := _telling_rows(table, index, is_natural_gas)):
            continue
        name, texts = table.name_at(index), list(dict.fromkeys(found.values()))
        more = f", and {counted(len(texts) - _MOST_SHOWN, 'other')}" if len(texts) > _MOST_SHOWN else ""
        ids = ids_of(row for row in rows if row.row in found)
        yield InputWarning(
            f"{table.grid.place(next(iter(found)), index)}: the column {quoted(name)} holds "
            f"{', '.join(map(quoted, texts[:_MOST_SHOWN]))}{more}, which comoga cannot act on. If that "
            f"changes a status, size, load or pressure, correct the row. If not, give {ignore_option(name)}",
            nodes=ids if table.layout is columns.NODES else (),
            pipes=ids if table.layout is columns.PIPES else (),
        )


def comment_notes(grid: Grid) -> Iterator[str]:
    """A comment on a cell is never read."""
    comments = grid.formatting.comments
    rows = dict(grid.rows) if comments else {}
    telling = [
        at for at, text in comments.items() if _is_telling(text, _numbers_of(rows.get(at[0], ())), "note")
    ]
    if telling:
        more = f", and {counted(len(telling) - 1, 'other')} like it" if len(telling) > 1 else ""
        yield InputWarning(
            f"{grid.place(*telling[0])}: ignored the comment {quoted(comments[telling[0]])}{more}. "
            "If it should count, state it in the table. If not, delete it"
        )
    elif comments:
        yield f"{grid.name}: ignored {counted(len(comments), 'comment')} on its cells"


def _telling_rows(table: Table, index: int, is_natural_gas: bool) -> dict[int, str]:
    name = table.headings[index].column.key if index in table.headings else table.name_at(index)
    texts = {cell for cell in table.cells_at(index) if type(cell) is str}
    foreign = _other_utilities(table, index, texts) if table.layout is columns.PIPES else set()
    may_name_fluid = is_natural_gas and not OTHER_SUBJECTS.is_in(name)

    @cache
    def is_telling(text: str, stated: frozenset[float]) -> bool:
        return (
            text in foreign
            or (may_name_fluid and OTHER_FLUIDS.is_in(text))
            or _is_telling(text, stated, name)
        )

    # A register's remarks differ mostly in their numbers, and most pass even if each of those is a new value.
    worded = filter(_IS_WORDED.match, texts)
    suspects = foreign | {text for text in worded if is_telling(_with_sevens(text), _NEAR_SEVEN)}
    measured = [at for at, head in table.headings.items() if head.column.key not in _NAMES]
    telling = (
        (number, text)
        for number, cells in (table.body if suspects else ())
        if type(text := cell_at(cells, index)) is str
        and text in suspects
        and is_telling(text, _numbers_of([cell_at(cells, at) for at in measured]))
    )
    return dict(islice(telling, _MOST_FOUND))


def _other_utilities(table: Table, index: int, texts: set[str]) -> set[str]:
    """In a column that sorts the pipes by what they carry or whose they are, those that are not for gas."""
    name, first = table.name_at(index), [str(cell) for cell in islice(table.filled_at(index), _MOST_FOUND)]
    is_for_all = len(texts) == 1 and len(table.cells_at(index)) == len(table.body)
    if is_for_all or len(texts) > _MOST_FOUND:
        return set()
    if 2 * sum(map(_GAS.is_in, first)) > len(first) and not REMARKS.is_in(name):
        return set(filterfalse(_GAS.is_in, texts))
    return set(filter(OTHER_UTILITIES.is_in if _OWNERS.is_in(name) else OTHER_UTILITIES.is_whole, texts))


def _with_sevens(text: str) -> str:
    """With 2000 for each year, and 7 for each other number."""
    return _NO_YEAR.sub("7", _YEAR.sub("2000", text))


def _is_telling(text: str, stated: frozenset[float], header: str) -> bool:
    """The less a header says of its cells, the more of them are doubted."""
    is_remark, is_elsewhere, is_described = _kind_of(header)
    if SIGNS.search(text):
        return True
    if is_remark or (is_sentence(text) and not (is_elsewhere or is_described)):
        return may_matter(text, stated) or is_unclear(text, stated)
    if header == "material":
        return speaks_of_trouble(text)
    if is_sentence(text):
        return may_matter(text, stated)
    if is_elsewhere:
        return False
    if is_described:  # `Dead Man's Lane` and `Lower Farm` are only names
        is_idle = speaks_of_idleness(NO_TROUBLE.blanked(text)) or BLOCKS_A_MAIN.is_in(text)
        is_prose = text[0].islower() and may_matter(text, stated)
        return is_idle or is_prose or states_a_value(text, stated) or ABSOLUTE_PRESSURE.is_whole(text)
    return may_matter(text, stated) or NOT_THE_PEAK.is_in(text)


@lru_cache(maxsize=1024)
def _kind_of(header: str) -> tuple[bool, bool, bool]:
    return REMARKS.is_in(header), OTHER_SUBJECTS.is_in(header), DESCRIBES.is_in(header)


def _numbers_of(cells: Sequence[Cell]) -> frozenset[float]:
    """Those that stand alone, and those in a size such as `90mm PE`."""
    alone = (number_or_zero([cell], 0) for cell in cells if is_number(cell))
    within = (
        found for cell in cells if type(cell) is str and len(cell) < 20 for found in _NUMBER.findall(cell)
    )
    return frozenset((*alone, *map(float, within)))
