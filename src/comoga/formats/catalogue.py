"""A catalogue given apart from the problem, by name or as a file, in the problem's units."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from comoga.errors import printable, quoted
from comoga.formats.atomic import PathLike
from comoga.formats.folder import read_folder
from comoga.formats.json_text import parse_json
from comoga.formats.source import Item, tidy
from comoga.formats.stock import CURRENCY, STOCKS
from comoga.formats.tables import csv_files, workbook
from comoga.formats.tables.assembly import Contents, read_tables
from comoga.formats.tables.columns import CATALOGUE, SETTINGS, layout_named
from comoga.formats.tables.measures import measure
from comoga.formats.text import name_of, read_text, refusal
from comoga.network.units import METRES

_DEFAULT_UNITS = {"diameter": "mm", "length": "m"}
_TABLES = (CATALOGUE.name, SETTINGS.name)


@dataclass
class Catalogue:
    entries: list[Any]
    units: Item
    place: Callable[[int, object], str]
    """Of an entry, by its position, and a key."""


def read_catalogue(given: PathLike, units: Item, is_hazen_williams: bool, notes: list[str]) -> Catalogue:
    """A built-in name comes before a file of that name."""
    if stock := STOCKS.get(name := os.fspath(given).casefold()):
        notes.append(
            f"the prices in the catalogue {name} are made up. For real costs, give a file of your own"
        )
        entries = stock.entries(hazen_williams=is_hazen_williams)
        catalogue = Catalogue(entries, {**_DEFAULT_UNITS, "currency": CURRENCY}, lambda index, key: name)
    elif os.path.exists(given):  # noqa: PTH110 (Path.exists raises for a name that is too long)
        name = name_of(Path(given))
        catalogue = _from_file(Path(given), name, notes)
    else:
        message = f"is neither a file nor a built-in catalogue. Those are {', '.join(STOCKS)}"
        raise refusal(printable(os.fspath(given)), message)
    if not catalogue.entries:
        raise refusal(name, "holds no catalogue")
    diameter, length = (_scale(key, catalogue.units, units, name) for key in _DEFAULT_UNITS)
    scales = {"diameter": diameter, "roughness": 1.0 if is_hazen_williams else diameter, "cost": 1 / length}
    for entry in catalogue.entries:
        for key, scale in scales.items():
            if scale != 1 and isinstance(entry, dict) and _is_number(entry.get(key)):
                entry[key] = tidy(entry[key] * scale)
    return catalogue


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300


def _scale(key: str, own: Item, problem: Item, name: str) -> float:
    """From the catalogue's unit to the problem's."""
    target: Any = str(problem.get(key, _DEFAULT_UNITS[key]))
    if key not in own and target != _DEFAULT_UNITS[key] and target in METRES:
        raise refusal(
            name,
            f"does not state its unit of {key}, which may be {_DEFAULT_UNITS[key]} or the problem's {target}."
            ' Add "units" to JSON, or head the columns like "diameter (mm)" and "cost (per m)"',
        )
    unit: Any = str(own.get(key, _DEFAULT_UNITS[key]))
    if unit not in METRES:
        raise refusal(name, f"{quoted(unit)} is not a unit of {key}")
    return METRES[unit] / METRES.get(target, 1.0)


def _from_file(path: Path, name: str, notes: list[str]) -> Catalogue:
    suffix = path.suffix.lower()
    if path.is_dir():
        contents = read_folder(path, [])
    elif suffix in csv_files.SUFFIXES:
        contents = Contents(name, notes, [(CATALOGUE, csv_files.read_grid(path, CATALOGUE, notes))])
    elif suffix in workbook.SUFFIXES:
        book = workbook.Workbook(path)
        named = [(CATALOGUE if len(book.titles) == 1 else layout_named(t), t) for t in book.titles]
        grids = [(kind, book.grid(title)) for kind, title in named if kind and kind.name in _TABLES]
        contents = Contents(name, notes, grids)
    else:
        return _from_json(parse_json(read_text(path, notes), name), name)
    contents.notes = notes
    contents.grids = [(layout, grid) for layout, grid in contents.grids if layout.name in _TABLES]
    return _from_tables(contents)


def _from_tables(contents: Contents) -> Catalogue:
    document, _, tables = read_tables(contents)
    records = tables["catalogue"]
    units = document["units"]
    for heading in records[0].table.headings.values() if records else ():
        # A column with a unit is by now in the document's unit, which is the default if none is named.
        if heading.column.key == "diameter" and heading.unit:
            units.setdefault("diameter", _DEFAULT_UNITS["diameter"])
        if heading.column.key == "cost" and measure("cost", heading.unit) != ("", 1):
            units.setdefault("length", _DEFAULT_UNITS["length"])
    return Catalogue([record.values for record in records], units, lambda at, key: records[at].place(key))


def _from_json(document: Any, name: str) -> Catalogue:
    stated = {"catalogue": document} if isinstance(document, list) else document
    if not isinstance(stated, dict) or not isinstance(stated.get("catalogue"), list):
        raise refusal(name, 'a catalogue is a list of entries, or an object with that list as "catalogue"')
    if not isinstance(units := stated.get("units", {}), dict):
        raise refusal(f"{name}, units", "must be an object")
    defaults = _DEFAULT_UNITS if "units" in stated or "nodes" in stated else {}
    return Catalogue(stated["catalogue"], defaults | units, lambda index, key: name)
