"""What each item is worth in a large pool of tours, by Barahona and Anbil's volume algorithm (2000).

The answer is rough, but comes many times sooner than that of the linear program.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.string cimport memcpy

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.buffers cimport address

cdef double MIX = 0.04  # of a step's solution in the running mean
cdef int FITTINGS = 12

ctypedef struct Matrix:
    const double* costs
    const int* starts
    const int* rows
    const double* wanted  # per row
    int row_count  # with the limits
    int column_count


cdef double bound_at(const Matrix* matrix, const double* worth, double* reduced, double* lack) noexcept nogil:
    cdef double bound = 0, value
    cdef int i, column, at
    for i in range(matrix.row_count):
        bound += worth[i] * matrix.wanted[i]
        lack[i] = matrix.wanted[i]
    for column in range(matrix.column_count):
        value = matrix.costs[column]
        for at in range(matrix.starts[column], matrix.starts[column + 1]):
            value -= worth[matrix.rows[at]]
        reduced[column] = value
        if value < 0:
            bound += value
            for at in range(matrix.starts[column], matrix.starts[column + 1]):
                lack[matrix.rows[at]] -= 1
    return bound


cdef void fit(const Matrix* matrix, int items, double* worth, double* moves, double* counts) noexcept nogil:
    """A start: the worth that best explains the tours' costs, lowered until no tour gains."""
    cdef double share
    cdef int fitting, column, at, row, size
    for fitting in range(FITTINGS + 1):
        for row in range(matrix.row_count):
            moves[row], counts[row] = 0, 0
        for column in range(matrix.column_count):
            share, size = matrix.costs[column], 0
            for at in range(matrix.starts[column], matrix.starts[column + 1]):
                share -= worth[matrix.rows[at]]
                size += matrix.rows[at] < items
            if size == matrix.starts[column + 1] - matrix.starts[column] and fitting < FITTINGS:
                continue  # it leaves an item out, and is no tour
            share /= max(size, 1)
            for at in range(matrix.starts[column], matrix.starts[column + 1]):
                row = matrix.rows[at]
                moves[row] = moves[row] + share if fitting < FITTINGS else min(moves[row], share)
                counts[row] += fitting < FITTINGS
        for row in range(items):
            worth[row] += moves[row] / max(counts[row], 1)


def priced_rows(costs, starts, rows, int items, limits, double goal, int steps, Budget budget not None):
    """The worth of the items' rows, which are wanted once, and each column's reduced cost.

    The rows after them have `limits`. `goal` is the cost of a solution.
    """
    wanted = np.append(np.ones(items), limits)
    storage, reduced = np.zeros((4, len(wanted))), np.zeros(len(costs))
    cdef Matrix matrix = Matrix(
        <double*>address(costs), <int*>address(starts), <int*>address(rows), <double*>address(wanted),
        len(wanted), len(costs),
    )
    cdef double* worth = <double*>address(storage)
    cdef double* trial = worth + matrix.row_count
    cdef double* mean = trial + matrix.row_count
    cdef double* lack = mean + matrix.row_count
    cdef double* cells = <double*>address(reduced)
    cdef double bound, reached, norm, pace = 0.1
    cdef int _step, i
    with nogil:
        fit(&matrix, items, worth, trial, lack)
        bound = bound_at(&matrix, worth, cells, mean)
        for _step in range(steps):
            if budget.spent(0) >= 1:
                break
            norm = 1e-9
            for i in range(matrix.row_count):
                trial[i] = mean[i] if i < items or worth[i] < 0 or mean[i] < 0 else 0
                norm += trial[i] * trial[i]
            for i in range(matrix.row_count):
                trial[i] = min(
                    worth[i] + pace * (goal - bound) / norm * trial[i], INFINITY if i < items else 0
                )
            reached = bound_at(&matrix, trial, cells, lack)
            for i in range(matrix.row_count):
                mean[i] += MIX * (lack[i] - mean[i])
            if reached > bound:
                memcpy(worth, trial, matrix.row_count * sizeof(double))
                bound, pace = reached, min(pace * 1.1, 2)
            else:
                pace *= 0.96
        bound_at(&matrix, worth, cells, lack)
    return storage[0, :items], reduced
