"""How the design differs from others: from the heuristic's, and from another job's."""

from comoga.report.design import Design
from comoga.report.map.comparison import Comparison, NamedDesign, comparison


def named(design: Design, name: str, sizes: dict[str, str | None] | None = None) -> NamedDesign:
    """The design itself or, given `sizes`, another design of its problem."""
    bores = {
        size: entry.diameter * design.network.scales.diameter_m for size, entry in design.catalogue.items()
    }
    return NamedDesign(name, design.result.sizes if sizes is None else sizes, bores)


def beside_heuristic(design: Design) -> Comparison | None:
    """`None` where the heuristic gave no design, or is itself the method."""
    sizes = design.result.heuristic_sizes
    if not sizes or design.result.method == "heuristic":
        return None
    other = named(design, "the heuristic's design", sizes)
    return comparison(design.problem, design.layout, named(design, "this design"), other)
