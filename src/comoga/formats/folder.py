"""A problem in several files: a folder of tables and layers, or a Shapefile with its companions."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from comoga.errors import InputError
from comoga.formats.atomic import replacing
from comoga.formats.gis.geojson import read_geojson
from comoga.formats.gis.ogr import read_shapefile
from comoga.formats.json_text import parse_json
from comoga.formats.tables import csv_files
from comoga.formats.tables.columns import ALL_LAYOUTS, NODES, PIPES, PROBLEM_LAYOUTS, layout_named
from comoga.formats.tables.contents import Contents
from comoga.formats.tables.naming.titles import equipment_named, layout_titled
from comoga.formats.tables.naming.unread import unreadable_table
from comoga.formats.tables.sheets import Sheet
from comoga.formats.text import name_of, read_text, refusal

_SUFFIXES = (*csv_files.SUFFIXES, ".shp", ".geojson")


def read_folder(folder: Path, notes: list[str]) -> Contents:
    contents = Contents(name_of(folder.resolve()), notes)
    for path in _files_in(folder):
        if is_schedule(path):
            notes.append(f"ignored {name_of(path)}, which is a result")
        else:
            _add(path, path.stem, contents)
    return contents


def read_shapefile_set(path: Path, notes: list[str]) -> Contents:
    """`town.shp` goes with `town_nodes.shp`, `town_settings.csv` and so on; `pipes.shp` with `nodes.shp`."""
    contents = Contents(name_of(path), notes)
    read_shapefile(path, "pipes", contents)
    for other in _files_in(path.parent):
        if (title := companion_title(path, other)) and not is_schedule(other):
            _add(other, title, contents)
    return contents


def companion_title(shapefile: Path, other: Path) -> str | None:
    """Which of the Shapefile's tables the other file is, by its name."""
    stem, own = shapefile.stem.casefold(), other.stem.casefold()
    prefixes = [f"{stem}_", *([stem.removesuffix("pipes")] if stem.endswith("pipes") else [])]
    for title in (own.removeprefix(prefix) for prefix in prefixes if own.startswith(prefix)):
        is_known = layout_titled(title) not in (None, PIPES) or equipment_named(title)
        if is_known and other.suffix.lower() in _SUFFIXES:
            return title
    return None


def is_schedule(path: Path) -> bool:
    """Whether this is one of the two tables that `--out NAME.csv` writes, and so none of a problem's."""
    if path.suffix.lower() != ".csv" or layout_named(path.stem) or not path.is_file():
        return False
    with suppress(OSError), path.open("rb") as stream:
        header = stream.readline(10_000)
        return b",margin (" in header or b",p_from (" in header
    return False


def tables_in(folder: Path) -> list[Path]:
    return list(filter(is_table_file, _files_in(folder))) if os.path.isdir(folder) else []  # noqa: PTH112


def is_table_file(path: Path) -> bool:
    """Whether a folder's reader would take this file for one of the problem's tables."""
    return path.suffix.lower() in _SUFFIXES and any(layout.is_named(path.stem) for layout in ALL_LAYOUTS)


def write_folder(folder: Path, sheets: Sequence[Sheet]) -> None:
    is_new = not folder.exists()
    try:
        with suppress(OSError):  # writing the files says why
            folder.mkdir(exist_ok=True)
        with replacing(folder / "pipes.csv") as scratch:
            csv_files.write_sheets(scratch.parent, {f"{sheet.name}.csv": sheet for sheet in sheets})
    except BaseException:
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        raise
    remove_other_tables(folder, "", sheets)


def remove_other_tables(folder: Path, prefix: str, written: Sequence[Sheet]) -> None:
    """Those left from a problem that was written there before, which would be read as part of this one."""
    for name in {layout.name for layout in PROBLEM_LAYOUTS} - {sheet.name for sheet in written}:
        (folder / f"{prefix}{name}.csv").unlink(missing_ok=True)


def _files_in(folder: Path) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise refusal(name_of(folder), f"cannot be read: {error.strerror}") from None
    return [p for p in paths if p.suffix.lower() in _SUFFIXES and not p.name.startswith((".", "~"))]


def _add(path: Path, title: str, contents: Contents) -> None:
    layout, suffix, notes = layout_named(title), path.suffix.lower(), contents.notes
    if suffix in csv_files.SUFFIXES:
        try:
            contents.grids.append((None, replace(csv_files.read_grid(path, notes), title=title)))
        except InputError as error:
            if layout:
                raise
            notes.append(unreadable_table(title, error))
    elif suffix == ".shp" and (layout or equipment_named(title)):
        read_shapefile(path, title, contents)
    elif layout in (NODES, PIPES):
        layer = read_geojson(parse_json(read_text(path, notes), name_of(path)), name_of(path), notes)
        if contents.crs and layer.crs and layer.crs != contents.crs:
            raise refusal(name_of(path), "is not in the coordinate system of the other layers. Reproject it")
        contents.grids += layer.grids
        contents.stated |= layer.stated
        contents.crs = contents.crs or layer.crs
    else:
        notes.append(unreadable_table(title, refusal(name_of(path), "is not named pipes or nodes")))
