"""The solver's scratch memory: a row of lanes for each pipe, node, segment, loop and cell of the matrix."""

from typing import NamedTuple

from comoga.jit.arrays import Floats, Indices, starts
from comoga.jit.compiling import formula
from comoga.jit.rows import Rows, rows_at


class Workspace(NamedTuple):
    # By pipe
    bore: Rows
    new_bore: Rows
    """The bore, or 0 for an existing pipe that is kept."""
    inverse_bore: Rows
    resistance: Rows
    roughness: Rows
    flow: Rows
    drop: Rows
    slope: Rows
    held: Rows
    """The drop that an unbuilt pipe holds back."""
    velocity: Rows
    excess: Rows
    # By node
    potential: Rows
    pressure: Rows
    tally: Rows
    """First the demand beyond the node, later the widest pipe that feeds it."""
    # By part of the forest
    supplied: Rows
    # By loop
    residual: Rows
    tolerance: Rows
    diagonal: Rows
    column: Rows
    # By cell of the factor
    lower: Rows
    # By kind of violation
    violations: Rows


def workspace_layout(pipes: int, nodes: int, parts: int, loops: int, cells: int, violations: int) -> Indices:
    """The first row of each field, and last the number of rows."""
    return starts([*[pipes] * 11, *[nodes] * 3, parts, *[loops] * 4, cells, violations])


@formula
def workspace_in(memory: Floats, layout: Indices) -> Workspace:
    # fmt: off
    return Workspace(
        rows_at(memory, layout[0]), rows_at(memory, layout[1]), rows_at(memory, layout[2]),
        rows_at(memory, layout[3]), rows_at(memory, layout[4]), rows_at(memory, layout[5]),
        rows_at(memory, layout[6]), rows_at(memory, layout[7]), rows_at(memory, layout[8]),
        rows_at(memory, layout[9]), rows_at(memory, layout[10]), rows_at(memory, layout[11]),
        rows_at(memory, layout[12]), rows_at(memory, layout[13]), rows_at(memory, layout[14]),
        rows_at(memory, layout[15]), rows_at(memory, layout[16]), rows_at(memory, layout[17]),
        rows_at(memory, layout[18]), rows_at(memory, layout[19]), rows_at(memory, layout[20]),
    )
    # fmt: on
