"""`comoga convert`."""

from pathlib import Path
from typing import Annotated

import typer

from comoga.cli import options
from comoga.errors import InputError, quoted
from comoga.formats.options import ReadOptions

_Source = Annotated[
    Path, typer.Argument(metavar="SOURCE", help="A problem in any supported format.", readable=False)
]
_Target = Annotated[
    str,
    typer.Argument(
        metavar="TARGET",
        help="Its ending picks the format: .json, .xlsx, .geojson, .gpkg, .shp, .pandapipes.json, .inp, or "
        "none for a folder of CSV files.",
    ),
]
_Design = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write the network as it is once this design is laid.", readable=False),
]
_Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the tables in a TARGET folder.")]


@options.with_read_options
def convert(
    source: _Source,
    target: _Target,
    design: _Design = None,
    *,
    read_options: ReadOptions,
    overwrite: _Overwrite = False,
) -> None:
    """Write a problem in another format."""
    from comoga.cli.messages import say
    from comoga.formats.design import as_built, read_design
    from comoga.formats.writing import would_replace, write_problem

    problem = options.read_input(source, read_options).problem
    for given in (source, design, read_options.catalogue):
        if given is not None and would_replace(target, given, is_problem=True):
            raise InputError(f"{quoted(target)} would replace {quoted(given)}. Choose another name")
    _check_folder(Path(target), overwrite)
    if design is not None:
        problem = as_built(problem, read_design(design, problem))
    for note in write_problem(problem, target):
        say(f"note: {note}")
    say(f"Wrote {target}")


def _check_folder(target: Path, overwrite: bool) -> None:
    """The user named the folder, not the files in it, so those are not replaced unasked."""
    from comoga.formats.folder import tables_in
    from comoga.formats.source import listed
    from comoga.formats.tables.columns import PROBLEM_LAYOUTS

    held = [path.name for path in tables_in(target)]
    if left := [name for name in held if name not in (f"{layout.name}.csv" for layout in PROBLEM_LAYOUTS)]:
        advice = "which would be read with the new tables. Choose another folder"
        raise InputError(f"{quoted(str(target))} holds {listed(left)}, {advice}")
    if held and not overwrite:
        advice = "Choose another folder, or give --overwrite to replace them"
        raise InputError(f"{quoted(str(target))} already holds {listed(held)}. {advice}")
