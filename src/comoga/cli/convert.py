"""`comoga convert`."""

from pathlib import Path
from typing import Annotated

import typer

from comoga.cli import options
from comoga.errors import InputError, quoted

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


def convert(
    source: _Source,
    target: _Target,
    design: _Design = None,
    min_pressure: options.MinPressure = None,
    catalogue: options.Catalogue = None,
    tolerance: options.Tolerance = None,
) -> None:
    """Write a problem in another format."""
    from comoga.cli.messages import say
    from comoga.formats.design import as_built, read_design
    from comoga.formats.writing import would_replace, write_problem

    problem = options.read(source, min_pressure, catalogue, tolerance)
    for given in (source, design, catalogue):
        if given is not None and would_replace(target, given):
            raise InputError(f"{quoted(target)} would replace {quoted(given)}. Choose another name")
    if design is not None:
        problem = as_built(problem, read_design(design, problem))
    for note in write_problem(problem, target):
        say(f"note: {note}")
    say(f"Wrote {target}")
