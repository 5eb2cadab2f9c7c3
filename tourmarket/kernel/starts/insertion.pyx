"""The inner loops of the insertion starts: filling one tour, and filling several by regret."""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.extremes cimport smaller
from tourmarket.kernel.plan.pricing cimport Quote, buy, quote
from tourmarket.kernel.plan.state cimport ABSENT, PlanState, Workspace, index_tour, open_slot
from tourmarket.kernel.plan.tour cimport Tour
from tourmarket.kernel.starts.solomon cimport Criteria, efficiency, solomon_quote

cdef double EFFORT = 1e8  # places priced in a whole construction; larger problems compare fewer candidates


@cython.final
cdef class Builder:
    """A plan under construction. Its tours are numbered in the plan's order, and then as they are opened."""

    cdef Workspace space
    cdef PlanState* state
    cdef Criteria criteria
    cdef Budget budget

    def __init__(self, Instance instance not None, plan, criteria, Budget budget not None):
        self.space, self.budget = Workspace(instance, plan), budget
        self.state = &self.space.state
        self.criteria = Criteria(criteria.mu, criteria.lam, criteria.alpha1, 1 - criteria.alpha1)

    def export(self):
        return self.space.export()

    def still_absent(self, items):
        """A copy of the items without those that are served."""
        kept = np.array(items, np.int32)
        cdef int* cells = <int*>address(kept)
        cdef int i, count = 0
        for i in range(len(kept)):
            if self.is_absent(cells[i]):
                cells[count] = cells[i]
                count += 1
        return kept[:count]

    cdef inline bint is_absent(self, int item) noexcept nogil:
        cdef PlanState* state = self.state
        return 0 <= item < state.data.size and state.tour_of[item] == ABSENT and state.data.nodes[item].shape

    cdef void place(self, int slot, int item, const Quote* offer) noexcept nogil:
        buy(self.state.data, self.state.tours + slot, item, offer, INFINITY)
        index_tour(self.state, slot)

    def open_tour(self, int item):
        """Gives the item to the spare vehicle that asks least. Returns its tour, or None if there is none."""
        cdef PlanState* state = self.state
        cdef Quote best, offer
        cdef int kind, best_kind = -1, slot
        best.price = INFINITY
        for kind in range(state.data.kind_count if self.is_absent(item) else 0):
            if state.spare[kind]:
                offer = quote(state.data, state.blanks + kind, item, INFINITY, best.price)
                if offer.price < best.price:
                    best, best_kind = offer, kind
        if best_kind < 0:
            return None
        slot = open_slot(state, best_kind)
        self.place(slot, item, &best)
        return slot

    def fill(self, int slot, candidates, int width, int patience):
        """Inserts the most efficient of the first `width` candidates that fit, again and again.

        A candidate that does not fit is dropped, and `patience` of them in a row close the tour.
        """
        if not 0 <= slot < self.state.slot_count:
            raise IndexError(slot)
        queue = self.still_absent(candidates)
        cdef int* first = <int*>address(queue)
        cdef int* end = first + <int>len(queue)
        cdef int* cell
        cdef Tour* tour = self.state.tours + slot
        cdef Quote offer, best
        cdef double gain, most
        cdef int fitting, misses, chosen = 0
        with nogil:
            while self.budget.spent(0) < 1:
                width = <int>smaller(width, 1 + EFFORT / self.state.item_count / tour.path.size)
                cell, most, fitting, misses = first, -INFINITY, 0, 0
                while cell < end and fitting < width and misses < patience:
                    offer.price = INFINITY
                    if self.is_absent(cell[0]):
                        offer = solomon_quote(self.state.data, tour, cell[0], &self.criteria)
                        misses += 1
                    if offer.price < INFINITY:
                        fitting, misses = fitting + 1, 0
                        gain = efficiency(self.state.data, tour, cell[0], offer.price, &self.criteria)
                        if gain > most:
                            most, best, chosen = gain, offer, cell[0]
                    else:
                        cell[0] = first[0]
                        first += 1
                    cell += 1
                if not fitting:
                    break
                self.place(slot, chosen, &best)

    def fill_by_regret(self):
        """Inserts first the item that the fewest tours can take and that loses most in its other tours."""
        cdef PlanState* state = self.state
        cdef int tours = state.slot_count, count = state.item_count, slot
        cdef Quote* offers = <Quote*>self.space.new_zeros(<Py_ssize_t>count * tours * sizeof(Quote))
        cdef int cell
        with nogil:
            for slot in range(tours):
                self.ask(slot, offers)
            while self.budget.spent(0) < 1:
                cell = self.most_urgent(offers)
                if cell < 0:
                    break
                self.place(cell % tours, state.items[cell // tours], offers + cell)
                self.ask(cell % tours, offers)

    cdef void ask(self, int slot, Quote* offers) noexcept nogil:
        cdef PlanState* state = self.state
        cdef int i
        for i in range(state.item_count):
            if self.is_absent(state.items[i]):
                offers[i * state.slot_count + slot] = solomon_quote(
                    state.data, state.tours + slot, state.items[i], &self.criteria
                )

    cdef int most_urgent(self, const Quote* offers) noexcept nogil:
        """The cell of that item's best offer, or -1."""
        cdef int tours = self.state.slot_count, fewest = tours + 1, chosen = -1, i, cell, takers, best
        cdef double total, regret, most = 0
        for i in range(self.state.item_count):
            if not self.is_absent(self.state.items[i]):
                continue
            takers, total, best = 0, 0, i * tours
            for cell in range(i * tours, (i + 1) * tours):
                if offers[cell].price < INFINITY:
                    takers, total = takers + 1, total + offers[cell].price
                    best = cell if offers[cell].price < offers[best].price else best
            if takers:
                regret = total - tours * offers[best].price
                if takers < fewest or (takers == fewest and regret > most):
                    fewest, most, chosen = takers, regret, best
        return chosen
