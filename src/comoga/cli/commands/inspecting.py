"""`comoga inspect`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from comoga.cli import options
from comoga.cli.messages import outliving_readers, say
from comoga.errors import InputError
from comoga.formats.options import ReadOptions

_Drawings = Annotated[
    list[Path] | None,
    typer.Option(
        "--out",
        metavar="FILE",
        help="Draw the network with its doubtful places marked, as .html or .svg. May be repeated.",
        readable=False,
    ),
]


@options.with_read_options
@outliving_readers()
def inspect(
    problem_file: options.ProblemFile,
    *,
    read_options: ReadOptions,
    as_json: options.AsJson = False,
    outputs: _Drawings = None,
) -> None:
    """Show what was read from a problem, and every warning about it, without solving anything."""
    from comoga.cli.summary import print_inspection
    from comoga.formats.reading import read_problem
    from comoga.report.inspection import INSPECTION_SUFFIXES, Inspection, write_inspection
    from comoga.report.output import check_place

    for path in outputs or ():
        check_place(path, INSPECTION_SUFFIXES)
    try:
        reading, has_minimum = read_problem(problem_file, read_options), True
    except InputError as error:
        placed = [fault.path for fault in error.faults if fault.path]
        if placed != [("limits", "min_pressure")] or read_options.min_pressure is not None:
            raise
        reading, has_minimum = read_problem(problem_file, read_options, min_pressure=0), False
    inspection = Inspection(reading.named_after(problem_file).problem, reading.taken, has_minimum)
    if as_json:
        print(json.dumps(inspection.to_dict(), allow_nan=False), flush=True)
    else:
        print_inspection(inspection)
    for path in outputs or ():
        write_inspection(inspection, path)
        say(f"Wrote {path}")
