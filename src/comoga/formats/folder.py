"""A problem in several files: a folder of tables and layers, or a Shapefile with its companions."""

import os
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

from comoga.formats.atomic import replacing
from comoga.formats.gis.geojson import read_geojson
from comoga.formats.gis.ogr import read_shapefile
from comoga.formats.json_text import parse_json
from comoga.formats.tables import csv_files
from comoga.formats.tables.assembly import Contents
from comoga.formats.tables.columns import NODES, PIPES, layout_named
from comoga.formats.tables.linking import ignored_table, pass_over, unmodelled_kind
from comoga.formats.tables.sheets import Sheet
from comoga.formats.text import name_of, read_text, refusal

_SUFFIXES = (*csv_files.SUFFIXES, ".shp", ".geojson")


def read_folder(folder: Path, notes: list[str]) -> Contents:
    contents = Contents(name_of(folder.resolve()), notes)
    for path in _files_in(folder):
        _add(path, path.stem, contents)
    return contents


def read_shapefile_set(path: Path, notes: list[str]) -> Contents:
    """`town.shp` goes with `town_nodes.shp`, `town_settings.csv` and so on; `pipes.shp` with `nodes.shp`."""
    contents = Contents(name_of(path), notes)
    read_shapefile(path, "pipes", contents)
    for other in _files_in(path.parent):
        if (title := companion_title(path, other)) and not is_node_schedule(other):
            _add(other, title, contents)
    return contents


def companion_title(shapefile: Path, other: Path) -> str | None:
    """Which of the Shapefile's tables the other file is, by its name."""
    stem, own = shapefile.stem.casefold(), other.stem.casefold()
    prefixes = [f"{stem}_", *([stem.removesuffix("pipes")] if stem.endswith("pipes") else [])]
    for title in (own.removeprefix(prefix) for prefix in prefixes if own.startswith(prefix)):
        is_known = layout_named(title) not in (None, PIPES) or unmodelled_kind(title)
        if is_known and other.suffix.lower() in _SUFFIXES:
            return title
    return None


def is_node_schedule(path: Path) -> bool:
    """Whether this is the table of pressures that `--out NAME.csv` writes, and so none of a problem's."""
    pipes = path.with_name(path.stem.removesuffix("_nodes") + path.suffix)
    if path.suffix.lower() != ".csv" or pipes == path or not (pipes.is_file() and path.is_file()):
        return False
    with suppress(OSError), path.open("rb") as stream:
        return b",margin (" in stream.readline(10_000)
    return False


def tables_in(folder: Path) -> list[Path]:
    return list(filter(is_table_file, _files_in(folder))) if os.path.isdir(folder) else []  # noqa: PTH112


def is_table_file(path: Path) -> bool:
    """Whether a folder's reader would take this file for one of the problem's tables."""
    return path.suffix.lower() in _SUFFIXES and layout_named(path.stem) is not None


def write_folder(folder: Path, sheets: Iterable[Sheet]) -> None:
    """Every table is written, even an empty one, so that none is left over from another problem."""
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


def _files_in(folder: Path) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise refusal(name_of(folder), f"cannot be read: {error.strerror}") from None
    return [p for p in paths if p.suffix.lower() in _SUFFIXES and not p.name.startswith((".", "~"))]


def _add(path: Path, title: str, contents: Contents) -> None:
    layout, suffix, notes = layout_named(title), path.suffix.lower(), contents.notes
    if suffix in csv_files.SUFFIXES:
        read = partial(csv_files.read_grid, path, layout or NODES, notes)
        if layout:
            contents.grids.append((layout, read()))
        else:
            pass_over(title, read, name_of(path), notes)
    elif suffix == ".shp" and (layout or unmodelled_kind(title)):
        read_shapefile(path, title, contents)
    elif layout in (NODES, PIPES):
        layer = read_geojson(parse_json(read_text(path, notes), name_of(path)), name_of(path), notes)
        if contents.crs and layer.crs and layer.crs != contents.crs:
            raise refusal(name_of(path), "is not in the coordinate system of the other layers. Reproject it")
        contents.grids += layer.grids
        contents.stated |= layer.stated
        contents.crs = contents.crs or layer.crs
    else:
        notes.append(ignored_table(title, name_of(path)))
