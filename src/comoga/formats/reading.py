"""A problem from a file of any format."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from comoga.errors import Fault, InputError, printable, quoted
from comoga.formats.archives import unpacked
from comoga.formats.atomic import PathLike
from comoga.formats.completion import complete
from comoga.formats.epanet.reading import read_epanet
from comoga.formats.folder import read_folder, read_shapefile_set
from comoga.formats.gis.geojson import is_geojson, read_geojson
from comoga.formats.gis.ogr import read_geopackage
from comoga.formats.json_text import parse_json
from comoga.formats.options import ReadOptions
from comoga.formats.pandapipes.reading import is_pandapipes, read_pandapipes
from comoga.formats.simulators.original import with_original
from comoga.formats.source import IS_A_RESULT, InputWarning, LeftOut, Source, Taken
from comoga.formats.tables import csv_files, workbook
from comoga.formats.tables.assembly import assemble
from comoga.formats.tables.columns import layout_named
from comoga.formats.tables.contents import Contents
from comoga.formats.tables.interpreting.bores import UNKNOWN_BORES
from comoga.formats.tables.interpreting.settings import NO_SETTING
from comoga.formats.tables.naming.user_names import UserNames
from comoga.formats.text import check_size, decode, name_of, read_bytes, read_text, recording_files, refusal
from comoga.network.doubts.collecting import causes_of_no_path, input_warnings
from comoga.network.memory import without_cycle_collection
from comoga.network.problem import Doubt, InputFile, Problem, ReadingLog

SINGLE_FILE_SUFFIXES = (".json", *workbook.SUFFIXES, ".geojson", ".gpkg", ".inp", ".csv", ".zip")
"""The formats that hold a whole problem in one file, and whose readers open no other."""
_SIGNS_OF_CAUSES = {
    NO_SETTING: ("limits", "min_pressure"),
    UNKNOWN_BORES: ("catalogue",),
    "looks like diameter": ("catalogue",),
}


@dataclass(frozen=True)
class Reading:
    problem: Problem
    notes: tuple[str, ...] = ()
    """What this reading ignored or assumed, with its warnings. `problem.reading` also has earlier ones."""
    taken: tuple[Taken, ...] = ()
    """How each table and column was read."""

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """All that is in doubt about the input, and could change the verdict."""
        return tuple(doubt.text for doubt in input_warnings(self.problem))

    def named_after(self, path: Path) -> "Reading":
        """With the file's name for a problem that has none."""
        name = self.problem.name or printable(path.resolve().name if path.is_dir() else path.stem)
        return replace(self, problem=self.problem.model_copy(update={"name": name}))


def read_problem(
    given: PathLike | Mapping[str, Any], options: ReadOptions | None = None, **changes: Any
) -> Reading:
    """Reads a file, a folder or a JSON document. Each of the `options` may also be given by keyword."""
    options = replace(options or ReadOptions(), **changes)
    with without_cycle_collection():
        reading = _reading_of(given, options)
    if options.strict and reading.warnings:
        raise InputError(Fault("refused by --strict", warning) for warning in reading.warnings)
    return reading


def _reading_of(given: PathLike | Mapping[str, Any], options: ReadOptions) -> Reading:
    names = UserNames(options)
    with recording_files() as files:
        source = (
            Source("", given, []) if isinstance(given, Mapping) else _source_at(Path(given), options, names)
        )
        try:
            problem = complete(source, options, names)
        except InputError as error:
            raise InputError(_with_causes(error, source)) from None
    said = dict.fromkeys([*source.notes, *names.unused()])
    notes = tuple(note for note in said if not isinstance(note, Taken))
    taken = tuple(note for note in said if isinstance(note, Taken))
    return Reading(_with_log(problem, files, notes), notes, taken)


def _with_causes(error: InputError, source: Source) -> list[Fault]:
    """What a problem lacks was often there, but was not understood."""
    said = [note for note in source.notes if isinstance(note, LeftOut | InputWarning)]
    if any("no path" in fault.message or "none is a pressure" in fault.message for fault in error.faults):
        return [*_as_faults([*said, *causes_of_no_path(source.document)], source), *error.faults]
    lacking = {fault.path for fault in error.faults}
    signs = [sign for sign, path in _SIGNS_OF_CAUSES.items() if path in lacking]
    return [
        *error.faults,
        *_as_faults([note for note in said if any(sign in note for sign in signs)], source),
    ]


def _as_faults(texts: Iterable[str], source: Source) -> list[Fault]:
    return [Fault("" if source.name in text else source.name, str(text)) for text in texts]


def load(
    source: PathLike | Mapping[str, Any],
    *,
    min_pressure: float | str | None = None,
    catalogue: PathLike | None = None,
    tolerance: float | None = None,
    attach: float | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] = (),
    strict: bool = False,
) -> Problem:
    """The problem in a file or folder of any supported format, or in a JSON document.

    `min_pressure` sets the limit, in the problem's unit or as text such as "21 mbar". `catalogue` is a file
    or a built-in name: with it a foreign format's pipes are to be sized, and without it they are existing
    pipes. In GIS layers, the ends of lines join within `tolerance` metres, and meters attach to a main within
    `attach` metres. `columns` maps your names for columns and sheets to comoga's, and `ignore` names those to
    leave out.

    What was ignored or assumed comes as a `UserWarning`, and stays with the problem for its results. Raises
    `InputError` for bad input and, with `strict`, for any doubt that could change the verdict.
    """
    ignored = (ignore,) if isinstance(ignore, str) else tuple(ignore)
    for_sale = None if catalogue is None else os.fspath(catalogue)
    options = ReadOptions(min_pressure, for_sale, tolerance, attach, columns or {}, ignored, strict)
    reading = read_problem(source, options)
    for note in reading.notes:
        warnings.warn(str(note), stacklevel=2)
    return reading.problem


def _with_log(problem: Problem, files: Sequence[tuple[str, str]], notes: Sequence[str]) -> Problem:
    """Adds this reading's files, notes and warnings to any that the problem was stored with."""
    stored = problem.reading
    doubts = [Doubt(text=str(n), nodes=n.nodes, pipes=n.pipes) for n in notes if isinstance(n, InputWarning)]
    plain = [str(note) for note in notes if not isinstance(note, InputWarning)]
    hashed = [InputFile(name=name, sha256=digest) for name, digest in files]
    log = ReadingLog(
        files=tuple(dict.fromkeys([*stored.files, *hashed])),
        notes=tuple(dict.fromkeys([*stored.notes, *plain])),
        warnings=tuple({doubt.text: doubt for doubt in [*stored.warnings, *doubts]}.values()),
        original=stored.original,
    )
    return problem.model_copy(update={"reading": log})


def _source_at(path: Path, options: ReadOptions, names: UserNames) -> Source:
    found = _read(path, [])
    return assemble(found, options, names) if isinstance(found, Contents) else found


def _read(path: Path, notes: list[str]) -> Source | Contents:
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        return read_folder(path, notes)
    check_size(path)
    name, suffix = name_of(path), path.suffix.lower()
    if suffix in workbook.SUFFIXES:
        return workbook.read_workbook(path, notes)
    if suffix == ".zip":
        with unpacked(path) as folder:
            files = list(folder.iterdir())
            is_one_file = len(files) == 1 and files[0].suffix.lower() in SINGLE_FILE_SUFFIXES[:-1]
            return _read(files[0] if is_one_file else folder, notes)
    if suffix == ".gpkg":
        return read_geopackage(path, notes)
    if suffix == ".shp":
        return read_shapefile_set(path, notes)
    if suffix == ".inp":
        content = read_bytes(path)
        return with_original(read_epanet(decode(content, name, notes), name, notes), content)
    if suffix in csv_files.SUFFIXES:
        if layout_named(path.stem):
            raise refusal(
                name, "is one table. Give the folder that holds nodes.csv and pipes.csv, or a workbook"
            )
        return Contents(name, notes, [(None, csv_files.read_grid(path, notes))])
    if suffix not in (".json", ".geojson", ""):
        known = ", ".join(SINGLE_FILE_SUFFIXES)
        raise refusal(
            name, f"comoga does not read {quoted(suffix)}. Give {known}, .shp or a folder of CSV files"
        )
    content = read_bytes(path)
    document = parse_json(decode(content, name, notes), name)
    if _is_result(document):
        raise refusal(name, IS_A_RESULT)
    if suffix == ".geojson" or is_geojson(document):
        return read_geojson(document, name, notes)
    if is_pandapipes(document):
        return with_original(read_pandapipes(document, name, notes), content)
    return Source(name, document, notes)


def is_result_file(path: Path) -> bool:
    return path.suffix.lower() == ".json" and _is_result(parse_json(read_text(path, []), name_of(path)))


def _is_result(document: object) -> bool:
    own = document.get("comoga", document) if isinstance(document, dict) else None
    return isinstance(own, dict) and str(own.get("format")).startswith("comoga-result/")
