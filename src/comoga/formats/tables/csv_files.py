"""CSV files, with whatever delimiter they were saved."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path

from comoga.formats.tables.cells import Cell
from comoga.formats.tables.columns import ALL_LAYOUTS, DESIGN
from comoga.formats.tables.grid import ROWS_SEARCHED, Grid, filled_rows
from comoga.formats.tables.sheets import Sheet
from comoga.formats.text import name_of, read_text, refusal

SUFFIXES = (".csv", ".tsv", ".txt")

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_FENCED = re.compile(r"```\w*\n(.*)```\s*", re.DOTALL)  # as copied from a chat or a web page
_SAMPLE = 100_000
_NAMES_SAMPLED = 40


def read_grid(path: Path, notes: list[str]) -> Grid:
    text, name = read_text(path, notes), name_of(path)
    if fenced := _FENCED.fullmatch(text):
        text = f"\n{fenced[1]}"
    if (declared := _DECLARED.match(text)) and declared[1] in _DELIMITERS:
        text, delimiter = text[declared.end() :], declared[1]  # a spreadsheet does not show this line
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _names_found(text[:_SAMPLE], candidate))
    return Grid(name, filled_rows(_rows(text, delimiter, name), name), delimiter, title=path.stem)


def write_sheets(folder: Path, sheets: Mapping[str, Sheet]) -> None:
    """Each sheet under its file name."""
    for file_name, sheet in sheets.items():
        stream = io.StringIO()
        csv.writer(stream).writerows(map(_text, row) for row in sheet.rows(formulas=True))
        text = stream.getvalue()
        # Excel takes a file for UTF-8 only if it is marked.
        (folder / file_name).write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _text(cell: Cell) -> Cell:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else cell


def _rows(text: str, delimiter: str, name: str) -> Iterator[list[str]]:
    # A last row of our own shows whether a quote was left open, which would swallow the rows after it.
    rows = csv.reader(io.StringIO(f"{text}\n\0"), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, row in enumerate(rows, 1):
            if not row or not row[-1].endswith("\0"):
                yield row
            elif row != ["\0"]:
                raise refusal(f"{name} row {number}", "opens a quote that is never closed")
    except csv.Error:
        message = f"has a cell past the limit of {csv.field_size_limit():,} characters. Is a quote left open?"
        raise refusal(f"{name} row {number + 1}", message) from None


def _names_found(sample: str, delimiter: str) -> tuple[int, int]:
    """How many cells name a column and, to break a tie, how many cells there are."""
    rows = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
    split = [row[:100] for row in islice(filter(any, rows), ROWS_SEARCHED) if len(row) > 1]
    names = [cell for row in split for cell in row if cell[:1].isalpha()]
    first = islice(dict.fromkeys(names), _NAMES_SAMPLED)
    known = {name for name in first if any(layout.heading(name) for layout in (*ALL_LAYOUTS, DESIGN))}
    return sum(name in known for name in names), sum(map(len, split))
