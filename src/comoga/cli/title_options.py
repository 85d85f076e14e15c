"""The options that fill a report's title block."""

from typing import Annotated

from typer import Option

Title = Annotated[
    str | None, Option("--title", metavar="TEXT", help="The report's title. By default, the problem's name.")
]
Revision = Annotated[
    str | None, Option("--revision", metavar="TEXT", help="The report's revision, such as B.")
]
Author = Annotated[str | None, Option("--author", metavar="NAME", help="Who designed it, for the report.")]
