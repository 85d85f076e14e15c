"""A problem from a file of any format."""

import gc
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from comoga.errors import Fault, InputError, printable, quoted
from comoga.formats.atomic import PathLike
from comoga.formats.completion import complete
from comoga.formats.epanet.reading import read_epanet
from comoga.formats.folder import read_folder, read_shapefile_set
from comoga.formats.gis.gaps import Gap
from comoga.formats.gis.geojson import is_geojson, read_geojson
from comoga.formats.gis.ogr import read_geopackage
from comoga.formats.json_text import parse_json
from comoga.formats.pandapipes.reading import is_pandapipes, read_pandapipes
from comoga.formats.source import IS_A_RESULT, InputWarning, Source
from comoga.formats.tables import csv_files, workbook
from comoga.formats.tables.assembly import Contents, assemble
from comoga.formats.text import check_size, name_of, read_text, refusal
from comoga.network.problem import Problem

SINGLE_FILE_SUFFIXES = (".json", *workbook.SUFFIXES, ".geojson", ".gpkg", ".inp")
"""The formats that hold a whole problem in one file, and whose readers open no other."""


@dataclass(frozen=True)
class Reading:
    problem: Problem
    notes: tuple[str, ...]
    """What was ignored or assumed, for the user to see."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the notes that may change the answer."""
        return tuple(str(note) for note in self.notes if isinstance(note, InputWarning))

    def named_after(self, path: Path) -> "Reading":
        """With the file's name for a problem that has none."""
        name = self.problem.name or printable(path.resolve().name if path.is_dir() else path.stem)
        return Reading(self.problem.model_copy(update={"name": name}), self.notes)


def read_problem(
    path: PathLike,
    *,
    min_pressure: float | None = None,
    catalogue: PathLike | None = None,
    tolerance: float | None = None,
) -> Reading:
    """`tolerance` is how far apart, in metres, the ends of a GIS layer's lines may be and still join."""
    with _without_cycle_collection():
        found = _read(Path(path), [])
        source = assemble(found, tolerance) if isinstance(found, Contents) else found
        try:
            problem = complete(source, min_pressure, catalogue)
        except InputError as error:
            if not any("no path" in fault.message for fault in error.faults):
                raise
            causes = [Fault(source.name, str(note)) for note in source.notes if isinstance(note, Gap)]
            raise InputError([*causes, *error.faults]) from None
    return Reading(problem, tuple(dict.fromkeys(source.notes)))


def load(
    source: PathLike | Mapping[str, Any],
    *,
    min_pressure: float | None = None,
    catalogue: PathLike | None = None,
) -> Problem:
    """The problem in a file or folder of any supported format, or in a JSON document.

    `min_pressure`, in the problem's unit, sets the limit. `catalogue` is a file or a built-in name: with it a
    foreign format's pipes are to be sized, and without it they are existing pipes. What was ignored or
    assumed comes as a `UserWarning`. Raises `InputError`.
    """
    if isinstance(source, Mapping):
        stated = Source("", source, [])
        reading = Reading(complete(stated, min_pressure, catalogue), tuple(stated.notes))
    else:
        reading = read_problem(source, min_pressure=min_pressure, catalogue=catalogue)
    for note in reading.notes:
        warnings.warn(note, stacklevel=2)
    return reading.problem


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """Reading makes millions of objects that all stay in use, and the collector would scan them in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _read(path: Path, notes: list[str]) -> Source | Contents:
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        return read_folder(path, notes)
    check_size(path)
    name, suffix = name_of(path), path.suffix.lower()
    if suffix in workbook.SUFFIXES:
        return workbook.read_workbook(path, notes)
    if suffix == ".gpkg":
        return read_geopackage(path, notes)
    if suffix == ".shp":
        return read_shapefile_set(path, notes)
    if suffix == ".inp":
        return read_epanet(read_text(path, notes), name, notes)
    if suffix in csv_files.SUFFIXES:
        raise refusal(name, "is one table. Give the folder that holds nodes.csv and pipes.csv, or a workbook")
    if suffix not in (".json", ".geojson", ""):
        known = ", ".join(SINGLE_FILE_SUFFIXES)
        raise refusal(
            name, f"comoga does not read {quoted(suffix)}. Give {known}, .shp or a folder of CSV files"
        )
    document = parse_json(read_text(path, notes), name)
    if _is_result(document):
        raise refusal(name, IS_A_RESULT)
    if suffix == ".geojson" or is_geojson(document):
        return read_geojson(document, name, notes)
    return (
        read_pandapipes(document, name, notes) if is_pandapipes(document) else Source(name, document, notes)
    )


def is_result_file(path: Path) -> bool:
    return path.suffix.lower() == ".json" and _is_result(parse_json(read_text(path, []), name_of(path)))


def _is_result(document: object) -> bool:
    own = document.get("comoga", document) if isinstance(document, dict) else None
    return isinstance(own, dict) and str(own.get("format")).startswith("comoga-result/")
