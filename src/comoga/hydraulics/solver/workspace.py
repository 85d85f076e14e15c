"""The solver's scratch memory: a row of lanes for each pipe, node, loop and cell of the matrix."""

from typing import Annotated, NamedTuple

from comoga.jit.rows import Rows, rows_in


class Workspace(NamedTuple):
    """Each field says what it has a row for. A device counts as a pipe."""

    bore: Annotated[Rows, "pipes"]
    new_bore: Annotated[Rows, "pipes"]
    """The bore, or 0 for an existing pipe that is kept."""
    inverse_bore: Annotated[Rows, "pipes"]
    resistance: Annotated[Rows, "pipes"]
    roughness: Annotated[Rows, "pipes"]
    flow: Annotated[Rows, "pipes"]
    drop: Annotated[Rows, "pipes"]
    slope: Annotated[Rows, "pipes"]
    held: Annotated[Rows, "pipes"]
    """The drop that an unbuilt pipe, a shut valve or a device holds."""
    final_drop: Annotated[Rows, "pipes"]
    """What a lane that has finished keeps, while the others go on."""
    velocity: Annotated[Rows, "pipes"]
    excess: Annotated[Rows, "pipes"]
    potential: Annotated[Rows, "nodes"]
    pressure: Annotated[Rows, "nodes"]
    tally: Annotated[Rows, "nodes"]
    """In turn: the demand beyond the node, what it supplies, and the widest pipe that feeds it."""
    supplied: Annotated[Rows, "parts"]
    loop_flow: Annotated[Rows, "loops"]
    residual: Annotated[Rows, "loops"]
    tolerance: Annotated[Rows, "loops"]
    diagonal: Annotated[Rows, "loops"]
    column: Annotated[Rows, "loops"]
    lower: Annotated[Rows, "cells"]
    violations: Annotated[Rows, "kinds"]


workspace_in = rows_in(Workspace)
single_workspace_in = rows_in(Workspace, single=True)
