"""How the design differs from what is in the ground, from where it started, and from other designs."""

from collections.abc import Mapping
from math import fsum

from comoga.formats.tables.works import works_of
from comoga.report.design import Design
from comoga.report.map.comparison import Comparison, NamedDesign, comparison
from comoga.report.numbers import MISSING, column, fixed, money_decimals
from comoga.report.table import Heading, Table, table_of

_NOT_BUILT = "not built"


def named(design: Design, name: str, sizes: Mapping[str, str | None] | None = None) -> NamedDesign:
    """The design itself or, given `sizes`, another design of its problem."""
    metres = design.network.scales.diameter_m
    bores = {size: entry.diameter * metres for size, entry in design.catalogue.items()}
    return NamedDesign(name, design.result.sizes if sizes is None else sizes, bores)


def beside_heuristic(design: Design) -> Comparison | None:
    """`None` where the heuristic gave no design, or is itself the method."""
    sizes = design.result.heuristic_sizes
    if not sizes or design.result.method == "heuristic":
        return None
    other = named(design, "the heuristic's design", sizes)
    return comparison(design.problem, design.layout, named(design, "this design"), other)


def works_table(design: Design) -> Table:
    """What must be laid in a network that has existing pipes. Without any, the schedule says it all."""
    works, units = works_of(design.problem, design.result), design.units
    decimals = money_decimals(design.result.cost)
    return table_of(
        {
            Heading("Pipe"): [work.id for work in works],
            Heading("Work"): [
                f"replace the {work.existing} with" if work.existing else "lay new" for work in works
            ],
            Heading("Size to lay"): [work.size for work in works],
            Heading("Length", units.length, True): column(work.length for work in works),
            Heading("Cost", units.currency, True): [fixed(work.cost, decimals) for work in works],
        }
    )


def changes_table(design: Design) -> Table:
    """The differences from the design that the search started from."""
    changes = design.result.changes
    return table_of(
        {
            Heading("Pipe or regulator"): [change.id for change in changes],
            Heading("In the starting design"): [change.before or _NOT_BUILT for change in changes],
            Heading("In this design"): [change.after or _NOT_BUILT for change in changes],
        }
    )


def alternatives_table(design: Design) -> Table:
    result, units, pipes = design.result, design.units, design.problem.pipes
    others, decimals = result.alternatives, money_decimals(result.cost)
    differing = [
        [pipe for pipe in pipes if one.sizes.get(pipe.id) != result.sizes[pipe.id]] for one in others
    ]
    margins = [one.critical.margin if one.critical else None for one in others]
    return table_of(
        {
            Heading("Alternative"): [str(number) for number in range(1, len(others) + 1)],
            Heading("Cost", units.currency, True): [fixed(one.cost, decimals) for one in others],
            Heading("Extra cost", units.currency, True): [
                fixed(one.cost - result.cost, decimals) for one in others
            ],
            Heading("Pipes that differ", numeric=True): [f"{len(some):,}" for some in differing],
            Heading("Their length", units.length, True): column(
                fsum(p.length for p in some) for some in differing
            ),
            Heading("Critical node"): [one.critical.node if one.critical else MISSING for one in others],
            Heading("Least margin", units.pressure, True): [
                fixed(margin, design.pressure_decimals, keep_digit=True) for margin in margins
            ],
        }
    )
