"""A catalogue given apart from the problem, by name or as a file, in the problem's units."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from comoga.errors import printable, quoted
from comoga.formats.atomic import PathLike
from comoga.formats.catalogues.built_in import BUILT_IN_CATALOGUES, CURRENCY
from comoga.formats.folder import read_folder
from comoga.formats.json_text import parse_json
from comoga.formats.source import Item, tidy
from comoga.formats.tables import csv_files, workbook
from comoga.formats.tables.assembly import unit_mm
from comoga.formats.tables.columns import CATALOGUE, SETTINGS
from comoga.formats.tables.contents import Contents
from comoga.formats.tables.finding.classifying import classify
from comoga.formats.tables.interpreting.bores import complete_catalogue
from comoga.formats.tables.interpreting.rows import read_rows
from comoga.formats.tables.measures import measure
from comoga.formats.tables.naming.titles import layout_titled
from comoga.formats.tables.naming.user_names import UserNames
from comoga.formats.text import name_of, read_text, refusal
from comoga.network.problem import Units
from comoga.network.units import METRES, PASCALS

_DEFAULT_UNITS = {"diameter": "mm", "length": "m"}


@dataclass
class Catalogue:
    entries: list[Any]
    units: Item
    place: Callable[[int, object], str]
    """Of an entry, by its position, and a key."""


def read_catalogue(
    given: PathLike, units: Item, is_hazen_williams: bool, names: UserNames, notes: list[str]
) -> Catalogue:
    """A built-in name comes before a file of that name."""
    if built_in := BUILT_IN_CATALOGUES.get(name := os.fspath(given).casefold()):
        notes.append(
            f"the prices in the catalogue {name} are made up. For real costs, give a file of your own"
        )
        entries = built_in.entries(hazen_williams=is_hazen_williams)
        catalogue = Catalogue(entries, {**_DEFAULT_UNITS, "currency": CURRENCY}, lambda index, key: name)
    elif os.path.exists(given):  # noqa: PTH110 (Path.exists raises for a name that is too long)
        name = name_of(Path(given))
        catalogue = _from_file(Path(given), name, names, notes)
    else:
        message = f"is neither a file nor a built-in catalogue. Those are {', '.join(BUILT_IN_CATALOGUES)}"
        raise refusal(printable(os.fspath(given)), message)
    if not catalogue.entries:
        raise refusal(name, "holds no catalogue")
    diameter, length = (_scale(key, catalogue.units, units, name) for key in _DEFAULT_UNITS)
    scales = {"diameter": diameter, "roughness": 1.0 if is_hazen_williams else diameter, "cost": 1 / length}
    scales |= {
        "outside_diameter": diameter,
        "wall": diameter,
        "max_pressure": _rating_scale(catalogue, units, name),
    }
    for entry in catalogue.entries:
        for key, scale in scales.items():
            if scale != 1 and isinstance(entry, dict) and _is_number(entry.get(key)):
                entry[key] = tidy(entry[key] * scale)
    return catalogue


def _rating_scale(catalogue: Catalogue, problem: Item, name: str) -> float:
    """A rating that states no unit is in the problem's."""
    target: Any = str(problem.get("pressure", Units().pressure))
    own: Any = str(catalogue.units.get("pressure", target))
    if own == target or not any(
        isinstance(entry, dict) and "max_pressure" in entry for entry in catalogue.entries
    ):
        return 1.0
    if own not in PASCALS or target not in PASCALS:
        raise refusal(
            name, f"states its ratings in {quoted(own)}. Give them in the problem's unit, {quoted(target)}"
        )
    return PASCALS[own] / PASCALS[target]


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


def _from_file(path: Path, name: str, names: UserNames, notes: list[str]) -> Catalogue:
    suffix = path.suffix.lower()
    if path.is_dir():
        grids = [grid for _, grid in read_folder(path, []).grids]
    elif suffix in csv_files.SUFFIXES:
        grids = [csv_files.read_grid(path, notes)]
    elif suffix in workbook.SUFFIXES:
        book = workbook.Workbook(path)
        grids = [book.grid(t) for t in book.titles if len(book.titles) == 1 or _is_wanted(t, names)]
    else:
        return _from_json(parse_json(read_text(path, notes), name), name)
    if len(grids) == 1:
        return _from_tables(Contents(name, notes, [(CATALOGUE, grids[0])]), names)
    return _from_tables(
        Contents(name, notes, [(None, grid) for grid in grids if _is_wanted(grid.title, names)]), names
    )


def _is_wanted(title: str, names: UserNames) -> bool:
    return (names.layout(title) or layout_titled(title)) in (CATALOGUE, SETTINGS)


def _from_tables(contents: Contents, names: UserNames) -> Catalogue:
    document, _, tables = read_rows(classify(contents, names), contents, names)
    records = tables["catalogue"]
    contents.notes += complete_catalogue(records, unit_mm(document))
    units = document["units"]
    for heading in records[0].table.headings.values() if records else ():
        # A column with a unit is by now in the document's unit, which is the default if none is named.
        if heading.column.kind == "diameter" and heading.unit:
            units.setdefault("diameter", _DEFAULT_UNITS["diameter"])
        if heading.column.key == "cost" and measure("cost", heading.unit) != ("", 1):
            units.setdefault("length", _DEFAULT_UNITS["length"])
    if records and not records[0].table.has("diameter") and not records[0].table.has("outside_diameter"):
        units.setdefault("diameter", _DEFAULT_UNITS["diameter"])  # the bores come from the sizes' names
    if any("max_pressure" in record.values for record in records):
        heading = records[0].table.headings[records[0].table.position("max_pressure") or 0]
        units |= {"pressure": units.get("pressure", "mbar")} if heading.unit else {}
    return Catalogue([record.values for record in records], units, lambda at, key: records[at].place(key))


def _from_json(document: Any, name: str) -> Catalogue:
    stated = {"catalogue": document} if isinstance(document, list) else document
    if not isinstance(stated, dict) or not isinstance(stated.get("catalogue"), list):
        raise refusal(name, 'a catalogue is a list of entries, or an object with that list as "catalogue"')
    if not isinstance(units := stated.get("units", {}), dict):
        raise refusal(f"{name}, units", "must be an object")
    defaults = (
        {**_DEFAULT_UNITS, "pressure": Units().pressure} if "units" in stated or "nodes" in stated else {}
    )
    return Catalogue(stated["catalogue"], defaults | units, lambda index, key: name)
