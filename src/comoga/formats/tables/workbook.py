"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any

from comoga.errors import InputError, printable
from comoga.formats.archives import check_parts, part_of
from comoga.formats.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from comoga.formats.source import Unreadable
from comoga.formats.tables.cells import Cell
from comoga.formats.tables.columns import layout_named
from comoga.formats.tables.contents import Contents
from comoga.formats.tables.grid import (
    DATE,
    FUTURE_DATE,
    MERGED_DOWN,
    ROWS_SEARCHED,
    Formatting,
    Grid,
    filled_rows,
)
from comoga.formats.tables.measures import measure
from comoga.formats.tables.sheets import Sheet
from comoga.formats.tables.unread.likeness import unreadable_table
from comoga.formats.text import name_of, read_bytes, refusal

SUFFIXES = (".xlsx", ".xlsm")

_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_FORMULA = re.compile(rb"[<:]f[ >/]")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})""")
_HIDES = rb"""\s(?:hidden=["'](?:1|true)|(?:ht|width)=["']0(?:\.0*)?["'])"""
_MAY_HIDE = re.compile(_HIDES)
_HIDING_TAG = re.compile(rb"<(?:\w+:)?(row|col)(?=\s)[^<>]*?" + _HIDES + rb"[^<>]*>")
_NUMBERING = re.compile(rb"""\s(r|min|max)=["']([0-9]{1,7})""")
_NUMBER_THEN_TEXT = re.compile(r'(?:[#0.,?]+|General)([ \\"].{1,20})')
_FIXED = re.compile(r"0\.(0+)")
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_ON_REQUEST = re.compile(rb"""calcMode=["']manual""")
_WHITE = (("rgb", "FFFFFF"), ("theme", "0"), ("indexed", "9"), ("indexed", "65"))
_BLACK = (("rgb", "000000"), ("theme", "1"), ("indexed", "8"), ("indexed", "64"))
_TIMES = (date, time, timedelta)
_NEVER = 2100  # a later year stands for no date
_NO_VALUE = Unreadable(
    "is a formula that was never calculated. Open the workbook in a spreadsheet and save it"
)


class Workbook:
    """A workbook open for reading. Nothing that it links to is followed."""

    def __init__(self, path: Path) -> None:
        self.name = name_of(path)
        self._content = read_bytes(path)
        if self._content.startswith(_OLD_OR_LOCKED):
            raise refusal(self.name, "has a password, or is an old .xls. Save it as .xlsx without a password")
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(self._content))
            self._check_parts()
            self._values = self._load(data_only=True)
            self.titles: list[str] = [sheet.title for sheet in self._values.worksheets]

    def place(self, title: str) -> str:
        return f"{self.name} sheet {printable(title)}"

    def grid(self, title: str, most_rows: int = MAX_ROWS) -> Grid:
        with self._reading():
            sheet, place = self._values[title], self.place(title)
            xml = self._part(sheet._worksheet_path)
            # Counting rows that end in a value takes a moment, where parsing them would take minutes.
            if xml.count(b"</c></row>") > most_rows + ROWS_SEARCHED:
                raise refusal(place, f"is past the limit of {most_rows:,} rows")
            formatting = _formatting(xml, sheet.sheet_state != "visible")
            formatting.comments = dict(self._comments(sheet._worksheet_path))
            rows = self._rows(title, _merged_down(xml), bool(_FORMULA.search(xml)), formatting)
            del xml
            return Grid(place, filled_rows(rows, place), title=title, formatting=formatting)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which we do not read
                yield
        except InputError:
            raise
        except Exception as error:  # openpyxl meets a damaged file with whatever exception comes first
            raise refusal(self.name, "is not an .xlsx workbook, or is damaged. Save it again") from error

    def _check_parts(self) -> None:
        parts = self._archive.infolist()
        check_parts(self.name, parts)
        for part in parts:
            content = self._part(part)
            if any("<!ENTITY".encode(code) in content for code in ("ascii", "utf-16-le", "utf-16-be")):
                raise refusal(self.name, "declares XML entities, which no spreadsheet writes")

    def _part(self, part: zipfile.ZipInfo | str) -> bytes:
        return part_of(self._archive, self._archive.getinfo(part) if isinstance(part, str) else part)

    def _comments(self, sheet_path: str) -> Iterator[tuple[tuple[int, int], str]]:
        """openpyxl reads comments only when it loads a whole workbook, which is far slower."""
        from openpyxl.comments.comment_sheet import CommentSheet
        from openpyxl.packaging.relationship import get_dependents, get_rels_path
        from openpyxl.utils import coordinate_to_tuple
        from openpyxl.xml.constants import COMMENTS_NS
        from openpyxl.xml.functions import fromstring

        parts = self._archive.namelist()
        if (links := get_rels_path(sheet_path)) in parts:
            for link in get_dependents(self._archive, links).find(COMMENTS_NS):
                if link.target in parts:
                    for cell, comment in CommentSheet.from_tree(fromstring(self._part(link.target))).comments:
                        row, column = coordinate_to_tuple(cell)
                        yield (row, column - 1), " ".join(comment.text.split())

    def _load(self, *, data_only: bool) -> Any:
        from comoga.formats.tables.workbook_loading import open_workbook  # openpyxl is slow to import

        return open_workbook(self._content, data_only=data_only)

    def _rows(
        self, title: str, merged: dict[int, list[int]], has_formulas: bool, formatting: Formatting
    ) -> Iterator[Sequence[Cell]]:
        """Also records in `formatting` which cells are struck through, and how they look."""
        sheet = self._values[title]
        units = {pattern: unit for pattern in self._values._number_formats if (unit := _unit_shown(pattern))}
        may_be_struck = any(font.strike for font in self._values._fonts)
        looks, decimals = _looks(self._values), _decimals(self._values)
        formulas: Iterator[Any] = iter(())
        if has_formulas:
            formulas = self._load(data_only=False)[title].iter_rows()
        # A program that cannot calculate stores no value, or stores 0 and asks for a calculation.
        parts = (name for name in self._archive.namelist() if has_formulas and name.endswith("workbook.xml"))
        options = b"".join(map(self._part, parts))
        is_stale, formatting.may_be_stale = (
            bool(one.search(options)) for one in (_NEVER_CALCULATED, _ON_REQUEST)
        )
        above: list[Cell] = []
        for number, cells in enumerate(sheet.iter_rows(), 1):
            row = [cell.value if cell.data_type == "s" else _value(cell) for cell in cells]
            for index, cell in enumerate(cells) if units else ():
                if type(row[index]) in (int, float) and (unit := units.get(cell.number_format)):
                    row[index] = f"{row[index]!r} {unit}"
            if may_be_struck and (
                struck := {at for at, c in enumerate(cells) if c.value is not None and c.font.strike}
            ):
                formatting.struck[number] = struck
            if looks and any(own := [looks.get(getattr(cell, "_style_id", 0), 0) for cell in cells]):
                formatting.looks[number] = own
            if decimals and (
                shown := {
                    at: decimals[cell._style_id]
                    for at, cell in enumerate(cells)
                    if type(row[at]) is float and cell._style_id in decimals
                }
            ):
                formatting.decimals[number] = shown
            for index, cell in enumerate(next(formulas, ())) if has_formulas else ():
                is_blank = row[index] is None and cells[index].data_type != "str"
                if cell.data_type == "f" and (is_blank or (is_stale and row[index] == 0)):
                    row[index] = _NO_VALUE
            for index in merged.get(number, ()):
                if index < len(above) and above[index] is not None and any(row):
                    row += [None] * (index + 1 - len(row))
                    row[index] = MERGED_DOWN
            above = row
            yield row


def read_workbook(path: Path, notes: list[str]) -> Contents:
    book = Workbook(path)
    contents = Contents(book.name, notes)
    for title in book.titles:
        layout = layout_named(title)
        try:
            contents.grids.append((None, book.grid(title, layout.most_rows if layout else MAX_ROWS)))
        except InputError as error:
            if layout:
                raise
            notes.append(unreadable_table(title, error))
    return contents


def _formatting(xml: bytes, is_hidden: bool) -> Formatting:
    formatting = Formatting(is_hidden)
    for tag in _HIDING_TAG.finditer(xml) if _MAY_HIDE.search(xml) else ():
        numbers = {key: int(value) for key, value in _NUMBERING.findall(tag[0])}
        if tag[1] == b"row":
            formatting.hidden_rows.add(numbers.get(b"r", 0))
        else:
            last = min(numbers.get(b"max", 0), MAX_COLUMNS)
            formatting.hidden_columns.update(range(numbers.get(b"min", 1) - 1, last))
    return formatting


def _looks(book: Any) -> dict[int, int]:
    """For each style with a colour or italics, a number that it shares with those that look the same."""
    numbers: dict[tuple[object, ...], int] = {(None, None, False): 0}
    looks = {}
    for index, style in enumerate(book._cell_styles):
        if style.fillId < len(book._fills) and style.fontId < len(book._fonts):
            fill, font = book._fills[style.fillId], book._fonts[style.fontId]
            paper = _colour(fill.fgColor, _WHITE) if getattr(fill, "patternType", None) else None
            look = paper, _colour(font.color, _BLACK), bool(font.italic)
            looks[index] = numbers.setdefault(look, len(numbers))
    return {index: number for index, number in looks.items() if number}


def _decimals(book: Any) -> dict[int, int]:
    """For each style whose format is like `0.00`, how many decimals it shows."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE

    patterns = BUILTIN_FORMATS | dict(enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE))
    fixed = {
        index: _FIXED.fullmatch(patterns.get(style.numFmtId, ""))
        for index, style in enumerate(book._cell_styles)
    }
    return {index: len(found[1]) for index, found in fixed.items() if found}


def _colour(colour: Any, plain: tuple[tuple[str, str], ...]) -> object:
    if colour is None or colour.type == "auto":
        return None
    named = colour.type, str(colour.value)[-6:].upper()
    return None if named in plain and not colour.tint else (named, colour.tint)


def _unit_shown(number_format: str) -> str | None:
    """The unit that a format such as `0.0 "kW"` shows after each number."""
    found = _NUMBER_THEN_TEXT.fullmatch(number_format.partition(";")[0])
    unit = re.sub(r'["\\]', "", found[1]).strip() if found else ""
    return unit if any(measure(kind, unit) for kind in ("flow", "length", "pressure")) else None


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None or type(value) is float:
        return value
    if cell.data_type == "e":
        return Unreadable(f"holds the spreadsheet error {printable(str(value)[:20])}")
    if isinstance(value, _TIMES):
        return FUTURE_DATE if date.today().year < getattr(value, "year", 0) < _NEVER else DATE
    if type(value) is int and value >= 0 and cell.has_style:
        pattern = cell.number_format
        if len(pattern) > 1 and not pattern.strip("0"):
            return str(value).zfill(len(pattern))  # 7 shown as 007
    return value


def _merged_down(xml: bytes) -> dict[int, list[int]]:
    """For each row, the columns in which it is merged with the row above."""
    from openpyxl.utils import range_boundaries

    merged: dict[int, list[int]] = {}
    count = 0
    for reference in _MERGED.finditer(xml):
        column, top, _, bottom = range_boundaries(reference[1].decode())
        if (count := count + max(0, bottom - top)) > MAX_CELLS // 10:
            raise ValueError("too many merged cells")
        for row in range(top + 1, bottom + 1):
            merged.setdefault(row, []).append(column - 1)
    return merged


def write_workbook(path: Path, sheets: Iterable[Sheet]) -> None:
    import openpyxl
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook(write_only=True)
    for sheet in sheets:
        page, rows = book.create_sheet(sheet.name), sheet.rows(formulas=False)
        page.freeze_panes = "A2"
        for index, column in enumerate(zip(*rows[:200], strict=True), 1):
            widest = max(len(cell) if isinstance(cell, str) else 8 for cell in column)
            page.column_dimensions[get_column_letter(index)].width = min(widest, 60) + 3
        header = [_typed(page, name, "s") for name in rows[0]]
        for cell in header:
            cell.font = Font(bold=True)
        page.append(header)
        for row in rows[1:]:
            page.append([_written(page, value) for value in row])
    book.save(path)


def _written(page: Any, value: Cell) -> Any:
    if isinstance(value, str) and value.startswith(("=", "#")):
        return _typed(page, value, "s")  # neither a formula nor an error
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        return _typed(page, repr(value), "n")  # openpyxl would drop the last digit
    return value


def _typed(page: Any, text: str, data_type: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(page, text)
    cell.data_type = data_type
    cell.quotePrefix = text.startswith("=")  # so that it stays text when edited
    return cell
