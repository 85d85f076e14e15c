"""`comoga check`."""

import typer

from comoga.cli import options, revising, title_options
from comoga.cli.messages import outliving_readers, say_compiling
from comoga.cli.repeating import repeating
from comoga.formats.options import ReadOptions


@options.with_read_options
@outliving_readers()
def check(
    context: typer.Context,
    problem_file: options.ProblemFile,
    design: revising.Design = None,
    add_demand: revising.AddDemand = None,
    reinforce: revising.Reinforce = False,
    *,
    read_options: ReadOptions,
    as_json: options.AsJson = False,
    outputs: options.Outputs = None,
    title: title_options.Title = None,
    revision: title_options.Revision = None,
    author: title_options.Author = None,
) -> None:
    """Solve one design, or a network as it is laid, and check every limit."""
    from comoga.cli.outcome import check_outputs, conclude
    from comoga.jit.compiling import announcing
    from comoga.report.title_block import TitleBlock
    from comoga.results import check as checking

    reading = options.read_input(problem_file, read_options)
    problem = revising.revised(reading.problem, add_demand, reinforce)
    check_outputs(outputs, problem_file, problem=problem, catalogue=read_options.catalogue, design=design)
    sizes = revising.sizes_to_check(problem, design)
    with announcing(say_compiling):
        result = checking.check(problem, sizes)
    title_block = TitleBlock(title, revision, author, command=repeating(context))
    raise typer.Exit(conclude(problem, result, as_json, outputs, reading.warnings, title_block))
