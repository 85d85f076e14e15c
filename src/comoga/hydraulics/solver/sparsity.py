"""The pattern of Newton's matrix and of its factor, worked out once for each load case."""

from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from comoga.hydraulics.solver.cholesky import Pattern
from comoga.jit.arrays import indices, records, starts

_WORTH_ORDERING = 8  # loops; with fewer, importing SciPy costs more than any fill


def elimination_order(count: int, coupled: Iterable[Sequence[int]]) -> list[int]:
    """Each loop's place in a minimum-degree order. `coupled` lists the loops that share each segment."""
    pairs = {pair for loops in coupled for pair in combinations(loops, 2)}
    if count < _WORTH_ORDERING or not pairs:
        return list(range(count))
    from scipy.sparse import coo_array, eye_array
    from scipy.sparse.linalg import splu

    links = coo_array((np.ones(len(pairs)), tuple(np.array(sorted(pairs), np.int32).T)), (count, count))
    dominant = (links + links.T + count * eye_array(count)).tocsc()
    factor = splu(dominant, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return [int(place) for place in factor.perm_c]


def factor_pattern(
    count: int, coupled: Iterable[Sequence[int]]
) -> tuple[Pattern, dict[tuple[int, int], int]]:
    """The factor's pattern, and the place in it of each (row, column) below the diagonal."""
    below: list[set[int]] = [set() for _ in range(count)]
    for loops in coupled:
        first, *rest = sorted(loops)
        below[first].update(rest)
    columns = []
    for rows in below:
        columns.append(sorted(rows))
        if rows:
            # Eliminating a loop couples all its neighbours; the first of them passes that on.
            below[columns[-1][0]].update(columns[-1][1:])
    cells = [(row, column) for column, rows_below in enumerate(columns) for row in rows_below]
    row_of, column_of = indices(cells).reshape(-1, 2).T
    by_row = np.argsort(row_of, kind="stable")
    pattern = Pattern(
        column_starts=starts([len(rows_below) for rows_below in columns]),
        rows=indices(row_of),
        row_starts=starts(np.bincount(row_of, minlength=count)),
        row_cells=records(place=by_row, column=column_of[by_row]),
    )
    return pattern, {cell: place for place, cell in enumerate(cells)}
