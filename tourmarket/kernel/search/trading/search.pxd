"""Simulated Trading (Bachem, Hochstättler and Malich, 4.1 and 5): which trades a plan accepts."""

cimport cython
from libc.stdint cimport uint64_t

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.plan.standing cimport Standing
from tourmarket.kernel.plan.state cimport PlanState
from tourmarket.kernel.plan.tour cimport Tour
from tourmarket.kernel.search.trading.decisions cimport GraphBuilder
from tourmarket.kernel.search.trading.matching cimport Wanted

cdef enum:
    LONGEST_TABU = 100

ctypedef struct Rules:  # see master.schemes.trading.TradingRules
    int max_level, circle, tabu_length, penalty_period, patience
    double sell_share, deterioration, horizon, reduction
    bint exact, infeasibility, three_opt


@cython.final
cdef class SimulatedTrading:
    cdef GraphBuilder builder
    cdef PlanState* state
    cdef Rules rules
    cdef Budget budget
    cdef Standing now, record
    cdef Tour* best_tours  # only their nodes
    cdef int* versions  # per slot, how often its tour has changed
    cdef int* best_versions
    cdef int* absences  # per item, the iterations that it has waited for a place
    cdef uint64_t tabu[LONGEST_TABU]  # recent plans' hashes, each combined with that of the plan at hand
    cdef Wanted wanted
    cdef readonly double penalty
    cdef readonly bint placing, reducing  # absent items must find a place; they are those of a dissolved tour
    cdef readonly long long iterations, updates, restarts, records
    cdef readonly double absent_price  # per unit of weight
    cdef double unit, progress, first_penalty  # `unit` is the first plan's cost per item
    cdef long long improved_at, same_since
    cdef int scale

    cdef void save_best(self) noexcept nogil
    cdef void restart(self) noexcept nogil
    cdef int dispensable_tour(self) noexcept nogil
    cdef void oscillate(self) noexcept nogil
    cdef void review(self, double progress) noexcept nogil
    cdef int depth(self) noexcept nogil
    cdef double price_of_absence(self, int item) noexcept nogil
    cdef void invite(self) noexcept nogil
    cdef double match(self) noexcept nogil
    cdef void update(self) noexcept nogil
    cdef double trade(self) noexcept nogil
    cdef double iterate(self) noexcept nogil
