"""`comoga size`."""

import typer

from comoga.cli import options, revising, title_options
from comoga.cli.launch import exiting_on_interrupt
from comoga.cli.messages import outliving_readers, say_compiling
from comoga.cli.repeating import repeating
from comoga.formats.options import ReadOptions


@options.with_read_options
@outliving_readers()
def size(
    context: typer.Context,
    problem_file: options.ProblemFile,
    method: options.Method = None,
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = None,
    max_evaluations: options.MaxEvaluations = None,
    gap: options.Gap = None,
    settings: options.Settings = None,
    threads: options.Threads = None,
    reinforce: revising.Reinforce = False,
    add_demand: revising.AddDemand = None,
    start: revising.Start = None,
    change_cost: revising.ChangeCost = 0.0,
    alternatives: revising.Alternatives = 0,
    *,
    read_options: ReadOptions,
    as_json: options.AsJson = False,
    outputs: options.Outputs = None,
    title: title_options.Title = None,
    revision: title_options.Revision = None,
    author: title_options.Author = None,
) -> None:
    """Find the cheapest sizes that meet every limit.

    Ctrl-C gives the best design so far.
    """
    with exiting_on_interrupt():
        from comoga.cli.outcome import check_outputs, conclude
        from comoga.report.title_block import TitleBlock

        search = options.search_options(method, seed, time_limit, max_evaluations, settings, gap)
        reading = options.read_input(problem_file, read_options)
        problem = revising.revised(reading.problem, add_demand, reinforce)
        if add_demand:
            revising.say_what_is_priced(problem)
        check_outputs(outputs, problem_file, problem=problem, catalogue=read_options.catalogue, design=start)
        search = revising.with_revision(search, problem, start, change_cost, alternatives)

        from comoga.cli.progress import interruption, live_progress
        from comoga.jit.compiling import announcing
        from comoga.search import local
        from comoga.search.precompiling import precompile

        with announcing(say_compiling):
            precompile(search.method, problem)
    with interruption() as interrupted, live_progress(problem.units) as show:
        result = local.size(
            problem, **search.model_dump(), threads=threads, on_progress=show, cancelled=interrupted
        )
    title_block = TitleBlock(title, revision, author, command=repeating(context))
    raise typer.Exit(conclude(problem, result, as_json, outputs, reading.warnings, title_block))
