"""Sparse L·D·Lᵀ factorisation and solution, for a matrix in each lane, all of one pattern."""

from typing import NamedTuple

from comoga.jit.arrays import Indices, Records
from comoga.jit.compiling import formula, step
from comoga.jit.lanes import maximum
from comoga.jit.rows import Rows

_LEAST_PIVOT = 1e-15  # of the diagonal; anything less is rounding error


class Pattern(NamedTuple):
    """The cells of L below the diagonal, stored by column, and indexed by row too."""

    column_starts: Indices
    rows: Indices
    row_starts: Indices
    row_cells: Records


@step
def solve_in_place(pattern: Pattern, diagonal: Rows, lower: Rows, column: Rows, vector: Rows) -> None:
    """Overwrites the matrix with its factors, and `vector` with the solution. `column` is scratch."""
    column_starts, rows, row_starts, row_cells = pattern
    count = len(column_starts) - 1
    for j in range(count):
        for place in range(column_starts[j], column_starts[j + 1]):
            column[rows[place]] = lower[place]
        pivot, forward = diagonal[j], vector[j]
        for index in range(row_starts[j], row_starts[j + 1]):
            first, k = row_cells[index].place, row_cells[index].column
            weighted = lower[first] * diagonal[k]
            pivot -= weighted * lower[first]
            forward -= lower[first] * vector[k]
            for place in range(first + 1, column_starts[k + 1]):
                column[rows[place]] -= weighted * lower[place]
        diagonal[j] = maximum(pivot, _LEAST_PIVOT * diagonal[j])
        vector[j] = forward
        inverse = 1.0 / diagonal[j]
        for place in range(column_starts[j], column_starts[j + 1]):
            lower[place] = column[rows[place]] * inverse
    _substitute_back(pattern, diagonal, lower, vector)


@step
def solve_again(pattern: Pattern, diagonal: Rows, lower: Rows, vector: Rows) -> None:
    """Overwrites another vector with its solution, from the factors that `solve_in_place` left."""
    _, _, row_starts, row_cells = pattern
    for j in range(len(row_starts) - 1):
        forward = vector[j]
        for index in range(row_starts[j], row_starts[j + 1]):
            forward -= lower[row_cells[index].place] * vector[row_cells[index].column]
        vector[j] = forward
    _substitute_back(pattern, diagonal, lower, vector)


@formula
def _substitute_back(pattern: Pattern, diagonal: Rows, lower: Rows, vector: Rows) -> None:
    column_starts, rows, _, _ = pattern
    for j in range(len(column_starts) - 2, -1, -1):
        value = vector[j] / diagonal[j]
        for place in range(column_starts[j], column_starts[j + 1]):
            value -= lower[place] * vector[rows[place]]
        vector[j] = value
