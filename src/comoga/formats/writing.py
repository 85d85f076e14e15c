"""Problems and results to files, in the format that the name's ending picks."""

import os
from collections.abc import Mapping
from pathlib import Path

from comoga.formats.atomic import PathLike, replacing
from comoga.formats.epanet.writing import epanet_file
from comoga.formats.folder import (
    companion_title,
    is_schedule,
    is_table_file,
    remove_other_tables,
    summary_beside,
    write_folder,
    write_summary_beside,
)
from comoga.formats.gis.writing import SUFFIXES as _GIS
from comoga.formats.gis.writing import write_layers, write_problem_layers
from comoga.formats.json_text import json_text
from comoga.formats.pandapipes.writing import pandapipes_file
from comoga.formats.tables.columns import PROBLEM_LAYOUTS
from comoga.formats.tables.csv_files import write_sheets
from comoga.formats.tables.schedule import design_schedule, node_pressures, summary_sheets
from comoga.formats.tables.sheets import problem_sheets, routes_of
from comoga.formats.tables.workbook import write_workbook
from comoga.formats.text import name_of, refusal
from comoga.network.problem import Problem
from comoga.results.result import Result

_PANDAPIPES = (".pandapipes.json", ".pp.json")
_PROBLEM_SUFFIXES = (".json", ".xlsx", *_GIS, ".inp")
_IN_GEOJSON = {"format", "units", "feasible", "cost", "critical", "warnings", "notes", "input"}
RESULT_SUFFIXES = (".json", ".csv", ".xlsx", *_GIS, ".inp")


def write_problem(problem: Problem, path: PathLike) -> tuple[str, ...]:
    """A name without an extension is a folder of CSV files. Returns notes on what the format left out."""
    target, notes = Path(path), list[str]()
    if not target.suffix or os.path.isdir(target) or os.fspath(path).endswith(("/", os.sep)):  # noqa: PTH112
        write_folder(target, problem_sheets(problem))
        return ()
    kind = _kind(target, _PROBLEM_SUFFIXES, ", or none for a folder of CSV files")
    with replacing(target) as scratch:
        if kind == ".json":
            scratch.write_bytes(json_text(problem.to_dict()).encode())
        elif kind == ".xlsx":
            write_workbook(scratch, problem_sheets(problem))
        elif kind in _GIS:
            write_problem_layers(scratch, problem)
        else:
            _write_simulation(scratch, kind, problem, None, notes)
    if kind == ".shp":
        remove_other_tables(target.parent, f"{target.stem}_", problem_sheets(problem))
    return tuple(notes)


def write_result(problem: Problem, result: Result, path: PathLike) -> tuple[str, ...]:
    """`NAME.csv` and `NAME.shp` hold the pipes, and the nodes go beside them in `NAME_nodes`."""
    notes: list[str] = []
    kind = _kind(Path(path), RESULT_SUFFIXES)
    with replacing(path) as scratch:
        if kind == ".json":
            scratch.write_bytes(json_text(result.to_dict()).encode())
        elif kind in (".inp", *_PANDAPIPES):
            _write_simulation(scratch, kind, problem, result.sizes, notes)
        else:
            _write_schedule(scratch, kind, problem, result, Path(path))
    if kind in _GIS and (undrawn := routes_of(problem).count(None)):
        notes.append(f"{undrawn:,} pipes have no coordinates, so their features have no geometry")
    return tuple(notes)


def check_result_format(problem: Problem, path: PathLike) -> None:
    """Raises `InputError` now if no result of this problem could be written in the format of `path`."""
    kind = _kind(Path(path), RESULT_SUFFIXES)
    with replacing(path) as scratch:
        if kind in (".inp", *_PANDAPIPES):
            _write_simulation(scratch, kind, problem, None, [])
        elif kind in _GIS:
            write_problem_layers(scratch, problem)
        for file in list(scratch.parent.iterdir()):
            file.unlink()


def would_replace(target: PathLike, source: PathLike, *, is_problem: bool = False) -> bool:
    """Whether writing `target` would change what `source` reads as: it is that file, or one of its tables."""

    def is_same(one: Path, other: Path) -> bool:
        return os.path.exists(one) and os.path.exists(other) and one.samefile(other)  # noqa: PTH110

    written, read = Path(target), Path(source)
    suffix = written.suffix.lower()
    files = [written]
    if suffix in (".csv", ".shp"):
        files.append(written.with_name(f"{written.stem}_nodes{written.suffix}"))
        if is_same(summary_beside(written), read):
            return True
    if suffix == ".shp" and is_problem:
        files += (written.with_name(f"{written.stem}_{layout.name}.csv") for layout in PROBLEM_LAYOUTS)
    if any(is_same(file, read) for file in files) or (is_same(written, read.parent) and is_table_file(read)):
        return True
    if is_same(written.parent, read):
        return is_table_file(written)
    if suffix == ".csv" and (not os.path.exists(files[1]) or is_schedule(files[1])):  # noqa: PTH110
        del files[1]  # a Shapefile's reader passes over a result's nodes
    is_beside = read.suffix.lower() == ".shp" and is_same(written.parent, read.parent)
    return is_beside and any(companion_title(read, path) for path in files)


def _kind(path: Path, suffixes: tuple[str, ...], alternative: str = "") -> str:
    if path.suffix.lower() not in suffixes:
        raise refusal(name_of(path), f"the extension must be one of {', '.join(suffixes)}{alternative}")
    return _PANDAPIPES[0] if path.name.lower().endswith(_PANDAPIPES) else path.suffix.lower()


def _write_schedule(path: Path, kind: str, problem: Problem, result: Result, target: Path) -> None:
    pipes, nodes = design_schedule(problem, result), node_pressures(problem, result)
    summary, *details = summary_sheets(problem, result)
    if kind in (".csv", ".shp"):
        write_summary_beside(path, target, summary)
    if kind == ".csv":
        write_sheets(path.parent, {path.name: pipes, f"{path.stem}_nodes{path.suffix}": nodes})
    elif kind == ".xlsx":
        write_workbook(path, [summary, pipes, nodes, *details])
    else:
        verdict = result.model_dump(mode="json", include=_IN_GEOJSON)
        tables = [summary] if kind == ".gpkg" else []
        write_layers(path, problem, lines=[pipes], points=[nodes], tables=tables, member=verdict)


def _write_simulation(
    path: Path, kind: str, problem: Problem, sizes: Mapping[str, str | None] | None, notes: list[str]
) -> None:
    write = epanet_file if kind == ".inp" else pandapipes_file
    path.write_bytes(write(problem, sizes, name_of(path), notes))
