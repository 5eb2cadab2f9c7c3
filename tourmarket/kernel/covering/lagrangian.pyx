"""Set covering with limits: Beasley's Lagrangian heuristic, and a depth-first search on its bounds.

The first rows must each be covered; the others cap how many of their columns may be chosen. Multipliers
follow the average of recent subgradients (Barahona and Anbil's volume algorithm), which also estimates
each column's share in the linear optimum.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.data cimport Links, link_count, linked
from tourmarket.kernel.extremes cimport larger, smaller

cdef enum:
    ROOT_STEPS = 1000
    NODE_STEPS = 40
    STAGE = 50  # steps between two greedy covers
    NONE = -1
    HOPELESS = -2

cdef double SETTLED = 0.9  # choosing a column with this share leaves the multipliers as good as they were


@cython.final
cdef class Covering:
    """Column j costs costs[j] >= 0 and has the rows rows[starts[j]:starts[j + 1]], each once.

    Rows from `row_count` on have the `limits`. `first` is a cover that keeps them.
    """

    cdef list arrays
    cdef Budget budget
    cdef Links rows_of, columns_of
    cdef int columns, cover_rows, rows, path_size, trial_size, best_size
    cdef long long effort, visit
    cdef double ceiling, pace
    cdef double* costs
    cdef double* reduced
    cdef double* share
    cdef double* prices  # the multipliers: at least 0 for a row to cover, at most 0 for a limit
    cdef double* probe
    cdef double* direction
    cdef double* gains  # per row that names a component
    cdef long long* seen  # per column, the last visit at which it was alive
    cdef int* limits  # per row; 1 for a row to cover
    cdef int* need  # the same, less the columns on the path
    cdef int* tally  # per row; scratch
    cdef int* parent
    cdef int* alive  # each node of the search owns a beginning of this list, and may reorder it
    cdef int* path
    cdef int* trial
    cdef int* best
    cdef int* side  # per column: -1 only in the best cover, 1 only in the trial

    def __init__(self, costs, starts, rows, int row_count, limits, first):
        cdef Py_ssize_t columns = len(costs), size = row_count + len(limits)
        lengths = np.diff(starts)
        if len(lengths) != columns or starts[0] or starts[columns] != len(rows) or (lengths < 0).any():
            raise ValueError("the starts do not fit the columns")
        counts = np.bincount(rows, minlength=size)
        if len(counts) > size or len(np.bincount(first, minlength=columns)) > columns or len(first) > columns:
            raise ValueError("there is no such row or column")
        owners = np.repeat(np.arange(columns), lengths)
        by_row = owners[np.argsort(rows.astype(np.min_scalar_type(size)), kind="stable")]
        self.arrays, self.columns, self.cover_rows, self.rows = [], columns, row_count, size
        self.rows_of = Links(self.ints(starts), self.ints(rows))
        self.columns_of = Links(self.ints(np.append(0, np.cumsum(counts))), self.ints(by_row))
        self.costs, self.seen = self.floats(costs), <long long*>self.floats(np.zeros(columns))
        self.reduced, self.share = self.floats(np.zeros(columns)), self.floats(np.zeros(columns))
        self.prices, self.probe = self.floats(np.zeros(size)), self.floats(np.zeros(size))
        self.direction, self.gains = self.floats(np.zeros(size)), self.floats(np.zeros(size))
        needs = np.append(np.ones(row_count), limits)
        self.limits, self.need = self.ints(needs), self.ints(needs)
        self.tally, self.parent = self.ints(needs), self.ints(needs)
        self.alive, self.side = self.ints(np.arange(columns)), self.ints(np.zeros(columns))
        self.path, self.trial = self.ints(np.zeros(columns)), self.ints(np.zeros(columns))
        self.best, self.best_size = self.ints(np.append(first, np.zeros(columns))), len(first)

    cdef int* ints(self, values) except NULL:
        self.arrays.append(np.array(values, np.int32))
        return <int*>address(self.arrays[len(self.arrays) - 1])

    cdef double* floats(self, values) except NULL:
        self.arrays.append(np.array(values, np.float64))
        return <double*>address(self.arrays[len(self.arrays) - 1])

    def solve(self, Budget budget not None, long long effort, double ceiling=INFINITY):
        """The columns of the best cover found within `effort` visits to entries of the matrix.

        If neither that nor the budget runs out, the cover is optimal, or no cover costs less than `ceiling`.
        """
        self.budget, self.effort, self.ceiling, self.pace = budget, effort, ceiling, 0.1
        with nogil:
            self.lower_ceiling()
            self.guess_prices()
            self.explore(self.columns, 0, ROOT_STEPS)
        return sorted([self.best[i] for i in range(self.best_size)])

    cdef inline bint is_over(self) noexcept nogil:
        return self.effort <= 0 or self.budget.spent(0) >= 1

    cdef void lower_ceiling(self) noexcept nogil:
        cdef double cost = 0
        cdef int i
        for i in range(self.best_size):
            cost += self.costs[self.best[i]]
        self.ceiling = smaller(self.ceiling, cost * (1 - 1e-9))

    cdef inline void count(self, int* cells, int column, int step) noexcept nogil:
        cdef int i
        for i in range(self.rows_of.starts[column], self.rows_of.starts[column + 1]):
            cells[self.rows_of.nodes[i]] += step

    cdef void guess_prices(self) noexcept nogil:
        """Beasley's start: each row's least cost per row of a column."""
        cdef int row, i, column
        cdef double least
        for row in range(self.cover_rows):
            least = self.ceiling
            for i in range(link_count(self.columns_of, row)):
                column = linked(self.columns_of, row)[i]
                least = smaller(least, self.costs[column] / link_count(self.rows_of, column))
            self.prices[row] = least

    cdef void explore(self, int alive, double paid, int steps) noexcept nogil:
        """Searches the covers that add some of the first `alive` columns to the path, which costs `paid`."""
        cdef double* saved = NULL
        cdef double bound
        cdef int at, column, i
        cdef bint forced = False
        while not forced and paid < self.ceiling and not self.is_over():
            at = self.sift(&alive)
            forced = at != NONE
            if at == HOPELESS:
                break
            if not forced:
                bound = self.tighten(&alive, paid, steps)
                if bound >= self.ceiling or not alive:
                    break
                at = 0
                for i in range(alive):
                    at = i if self.share[self.alive[i]] > self.share[self.alive[at]] else at
                saved = saved if saved else <double*>malloc(self.rows * sizeof(double))
                if not saved:
                    break
                memcpy(saved, self.prices, self.rows * sizeof(double))
                steps = 0 if self.share[self.alive[at]] > SETTLED else NODE_STEPS
            column = self.path[self.path_size] = self.alive[at]
            self.retire(at, &alive)
            self.path_size += 1
            self.count(self.need, column, -1)
            self.explore(alive, paid + self.costs[column], steps)
            self.count(self.need, column, 1)
            self.path_size -= 1
            if not forced:
                memcpy(self.prices, saved, self.rows * sizeof(double))
                steps = NODE_STEPS
        free(saved)

    cdef inline void retire(self, int at, int* alive) noexcept nogil:
        alive[0] -= 1
        self.alive[at], self.alive[alive[0]] = self.alive[alive[0]], self.alive[at]

    cdef int sift(self, int* alive) noexcept nogil:
        """Retires useless columns. Returns the place of one that a row depends on, NONE or HOPELESS."""
        cdef int at, i, row, column, needed = NONE
        cdef bint useful, fits, complete = True
        self.visit += 1
        memset(self.tally, 0, self.rows * sizeof(int))
        for at in range(alive[0] - 1, -1, -1):
            column, useful, fits = self.alive[at], False, True
            self.effort -= 2 * link_count(self.rows_of, column)
            for i in range(link_count(self.rows_of, column)):
                row = linked(self.rows_of, column)[i]
                useful |= row < self.cover_rows and self.need[row] > 0
                fits &= row < self.cover_rows or self.need[row] > 0
            if useful and fits:
                self.seen[column] = self.visit
                self.count(self.tally, column, 1)
            else:
                self.retire(at, alive)
        self.effort -= self.rows
        for row in range(self.cover_rows):
            if self.need[row] <= 0:
                self.prices[row] = 0
            elif not self.tally[row]:
                return HOPELESS
            else:
                complete, needed = False, row if self.tally[row] == 1 else needed
        if complete:
            self.cover_greedily(0)
            return HOPELESS
        for i in range(link_count(self.columns_of, needed) if needed != NONE else 0):
            column = linked(self.columns_of, needed)[i]
            if self.seen[column] == self.visit:
                at = 0
                while self.alive[at] != column:
                    at += 1
                return at
        return NONE

    cdef double tighten(self, int* alive, double paid, int steps) noexcept nogil:
        """Raises the lower bound, tries covers on the way, and retires columns by their reduced cost."""
        cdef double bound
        cdef int at
        self.pace = larger(self.pace, 0.1)
        while True:
            bound = paid + self.ascend(alive[0], self.ceiling - paid, min(steps, STAGE))
            if steps and bound < self.ceiling:
                self.cover_greedily(alive[0])
            for at in range(alive[0] - 1, -1, -1):
                if bound + self.reduced[self.alive[at]] >= self.ceiling:
                    self.seen[self.alive[at]] = 0
                    self.retire(at, alive)
            steps -= STAGE
            if steps <= 0 or bound >= self.ceiling or self.pace < 1e-3 or self.is_over():
                return bound

    cdef double relax(self, int alive, const double* prices) noexcept nogil:
        """The Lagrangian bound for these multipliers. Sets the reduced costs."""
        cdef const int* starts = self.rows_of.starts
        cdef const int* rows = self.rows_of.nodes
        cdef double bound = 0, even, odd
        cdef int at, i, end, column
        cdef long long entries = self.rows
        for i in range(self.rows):
            bound += prices[i] * self.need[i]
        for at in range(alive):
            column = self.alive[at]
            i, end, even, odd = starts[column], starts[column + 1], 0, 0
            entries += end - i + 4
            while i + 1 < end:  # two sums, so that additions need not wait for each other
                even, odd, i = even + prices[rows[i]], odd + prices[rows[i + 1]], i + 2
            self.reduced[column] = self.costs[column] - even - odd - (prices[rows[i]] if i < end else 0)
            bound += smaller(self.reduced[column], 0)
        self.effort -= entries
        return bound

    cdef inline double slope(self, int row) noexcept nogil:
        """The direction, but 0 where the multiplier cannot follow it."""
        cdef double slope = self.direction[row]
        if row >= self.cover_rows:
            return slope if slope < 0 or self.prices[row] < 0 else 0
        return slope if self.need[row] > 0 and (slope > 0 or self.prices[row] > 0) else 0

    cdef double ascend(self, int alive, double target, int steps) noexcept nogil:
        """Improves the multipliers, and leaves their reduced costs."""
        cdef double bound = self.relax(alive, self.prices), value, norm, stride, weight, agreement
        cdef int at, row, i, column, failures = 0
        if not steps or bound >= target:
            return bound
        for row in range(self.rows):
            self.direction[row] = self.need[row]
        for at in range(alive):
            column = self.alive[at]
            for i in range(link_count(self.rows_of, column)):
                self.direction[linked(self.rows_of, column)[i]] -= self.share[column]
        while steps and bound < target and not self.is_over():
            steps, norm, weight, agreement = steps - 1, 1e-9, smaller(0.1, larger(0.01, self.pace)), 0
            for row in range(self.rows):
                norm += self.slope(row) * self.slope(row)
            stride = self.pace * (smaller(target - bound, 0.1 * target) + 0.001 * fabs(target)) / norm
            for row in range(self.rows):
                value = self.prices[row] + stride * self.slope(row)
                self.probe[row] = larger(value, 0) if row < self.cover_rows else smaller(value, 0)
            value = self.relax(alive, self.probe)
            memcpy(self.tally, self.need, self.rows * sizeof(int))
            for at in range(alive):
                column = self.alive[at]
                self.share[column] *= 1 - weight
                if self.reduced[column] < 0:
                    self.share[column] += weight
                    self.count(self.tally, column, -1)
            for row in range(self.rows):
                agreement += self.slope(row) * self.tally[row]
                self.direction[row] += weight * (self.tally[row] - self.direction[row])
            self.effort -= 6 * self.rows
            if value > bound:
                self.prices, self.probe, bound, failures = self.probe, self.prices, value, 0
                self.pace = smaller(2, self.pace * (1.5 if agreement >= 0 else 1.1))
            else:
                failures += 1
                self.pace *= 1 if failures % 10 else 0.66
        return self.relax(alive, self.prices)

    cdef void cover_greedily(self, int alive) noexcept nogil:
        """The path, the columns with large shares, and the best one for each row left; less the redundant."""
        cdef int* tally = self.tally  # what each row still needs
        cdef int at, row, column, size = self.path_size
        memcpy(self.trial, self.path, size * sizeof(int))
        memcpy(tally, self.need, self.rows * sizeof(int))
        for at in range(alive):
            if self.share[self.alive[at]] > 0.55:
                self.trial[size], size = self.alive[at], size + 1
                self.count(tally, self.alive[at], -1)
        for row in range(self.cover_rows):
            if tally[row] > 0:
                column = self.best_for(row)
                if column == NONE:
                    return
                self.trial[size], size = column, size + 1
                self.count(tally, column, -1)
        for at in range(size - 1, -1, -1):
            if self.is_redundant(self.trial[at]):
                self.count(tally, self.trial[at], 1)
                size -= 1
                self.trial[at] = self.trial[size]
        self.trial_size = size
        self.adopt_gains()

    cdef int best_for(self, int row) noexcept nogil:
        """By reduced cost, in which rows that are covered already earn nothing."""
        cdef int i, j, column, other, best = NONE
        cdef double score, least = INFINITY
        for i in range(link_count(self.columns_of, row)):
            column = linked(self.columns_of, row)[i]
            if self.seen[column] == self.visit and self.reduced[column] < least:
                score = self.reduced[column]
                for j in range(link_count(self.rows_of, column)):
                    other = linked(self.rows_of, column)[j]
                    if self.tally[other] <= 0:
                        score += self.prices[other] if other < self.cover_rows else self.costs[column]
                self.effort -= link_count(self.rows_of, column)
                if score < least:
                    best, least = column, score
        return best

    cdef bint is_redundant(self, int column) noexcept nogil:
        cdef int i, row
        for i in range(link_count(self.rows_of, column)):
            row = linked(self.rows_of, column)[i]
            if row < self.cover_rows and self.tally[row] >= 0:
                return False
        return True

    cdef int component(self, int row) noexcept nogil:
        while self.parent[row] != row:
            self.parent[row] = self.parent[self.parent[row]]
            row = self.parent[row]
        return row

    cdef void adopt_gains(self) noexcept nogil:
        """The trial and the best cover differ in separate groups of rows: each takes its cheaper columns.

        That finds small gains in large problems, where a whole cover is seldom better. If the mixture
        passes a limit, the trial competes as a whole.
        """
        cdef int i, j, column, row, home
        cdef bint whole
        for i in range(self.best_size):
            self.side[self.best[i]] -= 1
        for i in range(self.trial_size):
            self.side[self.trial[i]] += 1
        for row in range(self.rows):
            self.parent[row], self.gains[row] = row, 0
        self.effort -= self.columns + 8 * self.rows
        for column in range(self.columns):
            if self.side[column]:
                home = self.home_of(column)
                self.gains[home] -= self.side[column] * self.costs[column]
                for j in range(link_count(self.rows_of, column)):
                    row = self.component(linked(self.rows_of, column)[j])
                    if row < self.cover_rows and row != home:
                        self.parent[row] = home
                        self.gains[home] += self.gains[row]
        for whole in range(2):
            if self.try_mixture(whole):
                break
        memset(self.side, 0, self.columns * sizeof(int))

    cdef inline int home_of(self, int column) noexcept nogil:
        return self.component(linked(self.rows_of, column)[0])

    cdef inline bint is_traded(self, int column, bint whole) noexcept nogil:
        return self.side[column] != 0 and (whole or self.gains[self.home_of(column)] > 0)

    cdef bint try_mixture(self, bint whole) noexcept nogil:
        cdef int i, size = 0
        cdef double gain = 0
        memcpy(self.tally, self.limits, self.rows * sizeof(int))
        for i in range(self.best_size):
            if self.is_traded(self.best[i], whole):
                gain += self.costs[self.best[i]]
            else:
                self.count(self.tally, self.best[i], -1)
        for i in range(self.trial_size):
            if self.is_traded(self.trial[i], whole):
                gain -= self.costs[self.trial[i]]
                self.count(self.tally, self.trial[i], -1)
        for i in range(self.cover_rows, self.rows):
            if self.tally[i] < 0:
                return False
        if gain > 0:
            for i in range(self.best_size):
                if not self.is_traded(self.best[i], whole):
                    self.best[size], size = self.best[i], size + 1
            for i in range(self.trial_size):
                if self.is_traded(self.trial[i], whole):
                    self.best[size], size = self.trial[i], size + 1
            self.best_size = size
            self.lower_ceiling()
        return True
