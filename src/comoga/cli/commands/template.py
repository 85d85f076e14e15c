"""`comoga template`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from comoga.errors import InputError, quoted

_Target = Annotated[Path, typer.Argument(metavar="FILE", help="A new .xlsx file.", readable=False)]


def template(target: _Target) -> None:
    """Write a workbook to fill in, with a small example and a sheet that explains each column."""
    from comoga.cli.messages import say
    from comoga.formats.atomic import replacing
    from comoga.formats.template import template_workbook

    if target.suffix.lower() != ".xlsx":
        raise InputError(f"{quoted(target)}: the template is a workbook, so its name must end in .xlsx")
    if os.path.lexists(target):
        raise InputError(f"{quoted(target)} already exists. Choose another name")
    with replacing(target) as scratch:
        scratch.write_bytes(template_workbook())
    say(f"Wrote {target}")
