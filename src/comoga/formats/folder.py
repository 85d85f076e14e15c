"""A problem in several files: a folder of tables and layers, or a Shapefile with its companions."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from comoga.errors import InputError
from comoga.formats.atomic import replacing
from comoga.formats.gis.geojson import geojson_layer
from comoga.formats.gis.layers import MapLayer, add_layers
from comoga.formats.gis.ogr import SHAPEFILE_PARTS, geopackage_layers, shapefile_layer
from comoga.formats.json_text import parse_json
from comoga.formats.source import InputWarning
from comoga.formats.tables import csv_files, workbook
from comoga.formats.tables.columns import ALL_LAYOUTS, DEVICE_LAYOUTS, PIPES, PROBLEM_LAYOUTS, layout_named
from comoga.formats.tables.contents import Contents
from comoga.formats.tables.naming.titles import PUT_AWAY, SERVICES, equipment_named, layout_titled
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.sheets import Sheet
from comoga.formats.tables.unread.likeness import unreadable_table
from comoga.formats.text import name_of, read_text, refusal

_SUFFIXES = (*csv_files.SUFFIXES, ".shp", ".geojson", ".gpkg")
_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods")
_SUMMARY = "_summary"
_OUTPUTS = Vocabulary("out output result")


def read_folder(folder: Path, notes: list[str]) -> Contents:
    contents = Contents(name_of(folder.resolve()), notes)
    files = []
    for path in _files_in(folder):
        if is_schedule(path):
            notes.append(f"ignored {name_of(path)}, which is a result")
        else:
            files.append((path, path.stem))
    _add_files(files, contents, is_complete=any(layout_titled(title) is PIPES for _, title in files))
    for path in _files_in(folder, workbook.SUFFIXES):
        _add_workbook(path, contents)
    notes += (
        InputWarning(f"{name_of(path)} was not read. If it holds part of the network, save it as .xlsx")
        for path in _files_in(folder, _OTHER_SPREADSHEETS)
        if not any(path.stem == title for _, title in files)
    )
    notes += (
        InputWarning(f"the folder {name_of(inner)} was not read. If its files should count, move them up one")
        for inner in sorted(folder.iterdir())
        if _holds_a_part(inner)
    )
    return contents


def _holds_a_part(folder: Path) -> bool:
    """Whether it has tables of a network, and is neither a whole one nor put away."""
    if (
        not folder.is_dir()
        or folder.name.startswith(".")
        or (PUT_AWAY.is_in(folder.name) or _OUTPUTS.is_in(folder.name))
    ):
        return False
    try:
        titles = [
            path.stem for path in _files_in(folder, (*_SUFFIXES, *workbook.SUFFIXES)) if not is_schedule(path)
        ]
    except InputError:
        return False
    return any(map(_is_known, titles)) and not any(layout_titled(title) is PIPES for title in titles)


def _add_workbook(path: Path, contents: Contents) -> None:
    """Loads often come in a workbook beside the layers. One with pipes of its own is a copy or a result."""
    try:
        own = workbook.read_workbook(path, [])
    except InputError as error:
        contents.notes.append(unreadable_table(path.stem, error))
        return
    grids = [grid for _, grid in own.grids]
    others = [(layout or layout_titled(grid.title), grid) for layout, grid in contents.grids]
    if any(grid.title == "summary" and grid.rows[:1] == [(1, ["key", "value"])] for grid in grids):
        contents.notes.append(f"ignored {own.name}, which is a result")
    elif any(layout is PIPES for layout, _ in others) and any(PIPES.is_named(grid.title) for grid in grids):
        contents.notes.append(f"ignored {own.name}, which holds a network of its own")
    else:
        contents.notes += own.notes
        for grid in grids:
            title = path.stem if len(grids) == 1 and not _is_known(grid.title) else grid.title
            named = layout_named(title)
            is_taken = named and any(layout_named(other.title) is named for _, other in others)
            contents.grids.append(
                (None, replace(grid, title=f"{title} in {own.name}" if is_taken else title))
            )


def read_shapefile_set(path: Path, notes: list[str]) -> Contents:
    """`town.shp` goes with `town_nodes.shp`, `town_settings.csv` and so on; `pipes.shp` with `nodes.shp`."""
    contents = Contents(name_of(path), notes)
    files = [(path, "pipes")]
    for other in _files_in(path.parent):
        if (title := companion_title(path, other)) and not is_schedule(other):
            files.append((other, title))
        elif (
            other.suffix.lower() == ".shp"
            and other != path
            and not _belongs_to_another(other, path)
            and _is_known(other.stem.removeprefix(f"{path.stem}_"))
        ):
            notes.append(
                InputWarning(f"{name_of(other)} was not read. To read every layer, give their folder")
            )
    _add_files(files, contents, is_complete=True)
    return contents


def _belongs_to_another(layer: Path, shapefile: Path) -> bool:
    """As `east_nodes.shp` does, beside `east.shp` and `west.shp`."""
    main = layer.with_stem(layer.stem.rpartition("_")[0] or shapefile.stem)
    return main != shapefile and main.exists()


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
    """Whether this is one of the tables that `--out NAME.csv` writes, and so none of a problem's."""
    if path.suffix.lower() != ".csv" or layout_named(path.stem) or not path.is_file():
        return False
    with suppress(OSError), path.open("rb") as stream:
        header = stream.readline(10_000)
        is_summary = path.stem.endswith(_SUMMARY) and header.rstrip().endswith(b"key,value")
        return is_summary or b",margin (" in header or b",p_from (" in header
    return False


def summary_beside(result: Path) -> Path:
    return result.with_name(f"{result.stem}{_SUMMARY}.csv")


def write_summary_beside(scratch: Path, target: Path, summary: Sheet) -> None:
    """A CSV file or Shapefile has no place for warnings and notes. An earlier result's must not stay."""
    has_messages = any(item["key"] in ("warning", "note") for item in summary.items)
    if has_messages or is_schedule(summary_beside(target)):
        csv_files.write_sheets(scratch.parent, {summary_beside(scratch).name: summary})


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
    for name in (layout.name for layout in DEVICE_LAYOUTS) if prefix else ():  # a Shapefile's are drawn
        is_written = any(sheet.name == name for sheet in written)
        for suffix in (".csv", *(() if is_written else SHAPEFILE_PARTS)):
            (folder / f"{prefix}{name}{suffix}").unlink(missing_ok=True)


def _files_in(folder: Path, suffixes: Sequence[str] = _SUFFIXES) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise refusal(name_of(folder), f"cannot be read: {error.strerror}") from None
    return [p for p in paths if p.suffix.lower() in suffixes and not p.name.startswith((".", "~"))]


def _add_files(files: list[tuple[Path, str]], contents: Contents, *, is_complete: bool) -> None:
    """Each file has its title. With `is_complete`, one of those titles names the pipes."""
    layers: list[MapLayer] = []
    for path, title in files:
        is_expected = _is_known(title) or not is_complete
        try:
            if _is_csv(path):
                contents.grids.append((None, replace(csv_files.read_grid(path, contents.notes), title=title)))
                continue
            found = _layers_in(path, title, contents if is_expected else Contents("", []))
        except InputError as error:
            if layout_named(title) or (is_expected and not _is_csv(path)):
                raise
            contents.notes.append(unreadable_table(title, error))
            continue
        if layout_named(title):
            layers += found
        elif any(map(_is_result, found)):
            contents.notes.append(f"ignored {name_of(path)}, which is a result")
        elif not is_expected and any(PIPES.is_named(layer.title) for layer in found):
            contents.notes.append(f"ignored {name_of(path)}, which holds a network of its own")
        else:
            is_incidental = is_complete and _is_incidental(title, found, files)
            layers += (replace(layer, is_incidental=is_incidental) for layer in found)
    add_layers(contents, layers)


def _is_incidental(title: str, found: list[MapLayer], files: list[tuple[Path, str]]) -> bool:
    """Beside the pipes, a file with a strange name may be an old copy or a base map. Lone points are read."""
    if any(_is_csv(path) and layout_titled(name) is PIPES for path, name in files):
        return True
    strangers = (name for path, name in files if path.suffix.lower() == ".shp" and not _is_known(name))
    if any(title.startswith(f"{name}_") for name in strangers):
        return True
    return not _is_known(title) and (len(found) > 1 or any(map(_has_lines, found)))


def _layers_in(path: Path, title: str, contents: Contents) -> list[MapLayer]:
    if path.suffix.lower() == ".gpkg":
        layers = geopackage_layers(path)
        return [replace(layers[0], title=title)] if len(layers) == 1 and _is_known(title) else layers
    if path.suffix.lower() == ".shp":
        return [shapefile_layer(path, title)]
    document = parse_json(read_text(path, contents.notes), name_of(path))
    return [geojson_layer(document, title, name_of(path), contents)]


def _is_csv(path: Path) -> bool:
    return path.suffix.lower() in csv_files.SUFFIXES


def _is_known(title: str) -> bool:
    return bool(layout_titled(title) or equipment_named(title) or SERVICES.is_in(title))


def _has_lines(layer: MapLayer) -> bool:
    return any(isinstance(shape, dict) and "Line" in str(shape.get("type")) for _, shape in layer.features)


def _is_result(layer: MapLayer) -> bool:
    return any(
        {"p_from", "p_to"} <= attributes.keys() or {"margin", "load_case"} <= attributes.keys()
        for attributes, _ in layer.features
    )
