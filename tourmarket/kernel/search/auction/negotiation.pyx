"""Antes and Derigs' negotiation between customers and tours, and the three procedures built on it."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.chance cimport Chance, draw_share
from tourmarket.kernel.compile.data cimport Data
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.extremes cimport larger
from tourmarket.kernel.plan.pricing cimport Quote, buy, quote, saving, sell
from tourmarket.kernel.plan.state cimport PlanState, Workspace, dissolve, index_tour, open_slot, set_absent
from tourmarket.kernel.plan.tour cimport Tour
from tourmarket.kernel.rules.segment cimport departure
from tourmarket.kernel.starts.solomon cimport Criteria, efficiency, solomon_quote

cdef enum:
    EVERYONE_ROUTED = -1
    OUT_OF_TIME = -2

ctypedef struct Proposal:
    int item, alternatives
    double weight, efficiency

ctypedef struct Price:
    double value
    long long version  # of the tour that named it


cdef inline bint outranks(const Proposal* a, const Proposal* b) noexcept nogil:
    if a.alternatives != b.alternatives:
        return a.alternatives < b.alternatives
    return a.efficiency > b.efficiency or (a.efficiency == b.efficiency and a.item < b.item)


cdef inline double expenditure(const Data* data, const Tour* tour, int at) noexcept nogil:
    """The time from leaving the stop before this one until work begins at the stop after it."""
    cdef double arrival = departure(tour.prefix + at) + tour.road[at].time
    return larger(arrival, data.nodes[tour.path.node[at + 1]].opens) - departure(tour.prefix + at - 1)


cdef inline int unscheduled_in(int trial) noexcept nogil:
    return 1 if trial % 5 else 1 + trial // 5


@cython.final
cdef class Negotiation:
    """One schedule under one parameter setting. Optional items that no tour serves stay out of it."""

    cdef Workspace space
    cdef PlanState* state
    cdef Budget budget
    cdef Chance chance
    cdef double noise
    cdef double* expenditures  # per node
    cdef Criteria criteria
    cdef int* row_of  # per node; 0 for an item that takes no part
    cdef Price* prices  # per row and slot
    cdef long long* versions  # per slot
    cdef Proposal* proposals  # per slot, the best that it has received
    cdef readonly long long trials

    def __init__(
        self, Instance instance not None, plan, setting, double noise, uint64_t seed, Budget budget not None
    ):
        self.space, self.budget = Workspace(instance, plan), budget
        cdef PlanState* state = &self.space.state
        cdef int i, item
        self.state, self.noise, self.chance.state = state, noise, seed
        self.expenditures = <double*>self.space.new_zeros(sizeof(double) * state.data.size)
        self.criteria = Criteria(setting[0], setting[1], setting[2], setting[3])
        self.row_of = self.space.new_ints(state.data.size, 0)
        self.prices = <Price*>self.space.new_zeros(sizeof(Price) * (state.item_count + 1) * state.slot_limit)
        self.versions = <long long*>self.space.new_zeros(sizeof(long long) * state.slot_limit)
        self.proposals = <Proposal*>self.space.new_zeros(sizeof(Proposal) * state.slot_limit)
        for i in range(state.item_count):
            item = state.items[i]
            if state.tour_of[item] >= 0 or (state.data.nodes[item].weight and self.can_be_served(item)):
                self.row_of[item] = i + 1
        for i in range(state.slot_limit):
            self.versions[i] = 1

    cdef bint can_be_served(self, int item) noexcept nogil:
        cdef int slot
        if self.vehicle_for(item) >= 0:
            return True
        for slot in range(self.state.slot_count):
            if fits(self.state, self.state.blanks + self.state.tours[slot].kind, item):
                return True
            if fits(self.state, self.state.tours + slot, item):
                return True
        return False

    cdef int vehicle_for(self, int item) noexcept nogil:
        """The largest spare kind that can serve the item, then the cheapest; -1 if there is none."""
        cdef const Data* data = self.state.data
        cdef int kind, best = -1
        cdef double price, room, least = INFINITY, most = -1
        for kind in range(data.kind_count):
            room = data.kinds[kind].capacity[0]
            if self.state.spare[kind] and room >= most:
                price = quote(data, self.state.blanks + kind, item, INFINITY, INFINITY).price
                if price < (INFINITY if room > most else least):
                    best, least, most = kind, price, room
        return best

    cdef int make_proposals(self, bint patient) noexcept nogil:
        """Each unrouted item asks every tour for a price and proposes to the cheapest.

        Returns an item without an offer, unless `patient`: then such items wait, and priorities count.
        """
        cdef PlanState* state = self.state
        cdef Proposal proposal
        cdef Proposal* held
        cdef Price* prices
        cdef int i, slot, cheapest
        for slot in range(state.slot_count):
            self.proposals[slot].item = -1
        for i in range(state.absent_count):
            proposal.item, proposal.alternatives, cheapest = state.absent[i], 0, -1
            if not self.row_of[proposal.item]:
                continue
            prices = self.prices + <Py_ssize_t>self.row_of[proposal.item] * state.slot_limit
            for slot in range(state.slot_count):
                if not state.tours[slot].path.size:
                    continue
                if prices[slot].version != self.versions[slot]:
                    prices[slot].version = self.versions[slot]
                    prices[slot].value = solomon_quote(
                        state.data, state.tours + slot, proposal.item, &self.criteria
                    ).price
                if prices[slot].value < INFINITY:
                    proposal.alternatives += 1
                    if cheapest < 0 or prices[slot].value < prices[cheapest].value:
                        cheapest = slot
            if cheapest < 0:
                if patient:
                    continue
                return proposal.item
            proposal.weight = state.data.nodes[proposal.item].weight if patient else 0
            proposal.efficiency = efficiency(
                state.data, state.tours + cheapest, proposal.item, prices[cheapest].value, &self.criteria
            )
            held = self.proposals + cheapest
            if held.item < 0 or proposal.weight > held.weight or (
                proposal.weight == held.weight and outranks(&proposal, held)
            ):
                held[0] = proposal
        return EVERYONE_ROUTED

    cdef bint accept_proposals(self) noexcept nogil:
        """Each tour takes its best proposal, unless a weightier one stands anywhere. False if none did."""
        cdef PlanState* state = self.state
        cdef Quote offer
        cdef double heaviest = -1
        cdef int slot, item
        for slot in range(state.slot_count):
            if self.proposals[slot].item >= 0:
                heaviest = larger(heaviest, self.proposals[slot].weight)
        for slot in range(state.slot_count):
            item = self.proposals[slot].item
            if item >= 0 and self.proposals[slot].weight == heaviest:
                offer = solomon_quote(state.data, state.tours + slot, item, &self.criteria)
                buy(state.data, state.tours + slot, item, &offer, INFINITY)
                index_tour(state, slot)
                self.versions[slot] += 1
        return heaviest >= 0

    cdef int negotiate(self, bint patient) noexcept nogil:
        """Returns the item that got no offer, if that is how it ended."""
        cdef int refused
        while self.budget.spent(0) < 1:
            refused = self.make_proposals(patient)
            if refused >= 0 or not self.accept_proposals():
                return refused
        return OUT_OF_TIME

    cdef void unschedule(self, int number) noexcept nogil:
        """Each tour gives up this many items: those of the greatest expenditure, less a random share."""
        cdef const Data* data = self.state.data
        cdef Tour* tour
        cdef double most
        cdef int slot, at, node, item, dearest, _
        for slot in range(self.state.slot_count):
            tour = self.state.tours + slot
            for at in range(1, tour.path.size - 1):
                self.expenditures[tour.path.node[at]] = (
                    expenditure(data, tour, at) * (1 - self.noise * draw_share(&self.chance))
                )
            for _ in range(number):
                dearest, most = -1, -INFINITY
                for at in range(1, tour.path.size - 1):
                    node = tour.path.node[at]
                    item = data.nodes[node].item
                    if item >= 0 and self.expenditures[node] > most:
                        if saving(data, tour, item, INFINITY) > -INFINITY:
                            dearest, most = item, self.expenditures[node]
                if dearest < 0:
                    break
                sell(data, tour, dearest)
                set_absent(self.state, dearest)
                self.versions[slot] += 1

    cdef bint build(self, int max_tours, int max_trials) noexcept nogil:
        cdef PlanState* state = self.state
        cdef int trial = 0, refused, kind
        while True:
            refused = self.negotiate(False)
            if refused < 0:
                return refused == EVERYONE_ROUTED
            kind = self.vehicle_for(refused) if state.used < min(max_tours, state.slot_limit) else -1
            if kind >= 0:
                self.versions[open_slot(state, kind)] += 1
            elif trial < max_trials:
                trial += 1
                self.trials += 1
                self.unschedule(unscheduled_in(trial))
            else:
                return False

    cdef double cost(self) noexcept nogil:
        cdef double total = 0
        cdef int slot
        for slot in range(self.state.slot_count):
            total += self.state.tours[slot].cost
        return total

    def export(self):
        return self.space.export()

    def disband(self, int count):
        """Unschedules this many whole tours, the shortest first. Those with locked steps stay."""
        cdef PlanState* state = self.state
        sizes = [
            (state.tours[slot].path.size, slot) for slot in range(state.slot_count)
            if state.tours[slot].path.size and not state.data.kinds[state.tours[slot].kind].locked_count
        ]
        for _, slot in sorted(sizes)[:count]:
            dissolve(state, slot)

    def construct(self, int max_tours, int max_trials):
        """Figure 8. True if every item was routed."""
        cdef bint feasible
        with nogil:
            feasible = self.build(max_tours, max_trials)
        return feasible

    def ration(self):
        """For a fleet that cannot serve everyone: sends out every vehicle of use, and fills by priority."""
        cdef PlanState* state = self.state
        cdef int i, item, kind, opened = 1
        with nogil:
            while self.negotiate(True) != OUT_OF_TIME and opened:
                opened = 0
                for i in range(state.absent_count):
                    item = state.absent[i]
                    kind = self.vehicle_for(item) if self.row_of[item] else -1
                    if kind >= 0 and state.used < state.slot_limit:
                        self.versions[open_slot(state, kind)] += 1
                        opened = 1
                        break

    def improve(self, int max_trials):
        """Figure 9. The cheapest schedule met that serves the items which are served now."""
        cdef double least = self.cost()
        cdef int trial, outcome, i
        best = self.export()
        for i in range(self.state.absent_count):
            self.row_of[self.state.absent[i]] = 0
        for trial in range(1, max_trials + 1):
            with nogil:
                self.unschedule(unscheduled_in(trial))
                outcome = self.negotiate(False)
            if outcome == OUT_OF_TIME:
                break
            self.trials += 1
            if outcome == EVERYONE_ROUTED and self.cost() < least:
                best, least = self.export(), self.cost()
        return best


cdef inline bint fits(const PlanState* state, const Tour* tour, int item) noexcept nogil:
    return quote(state.data, tour, item, INFINITY, INFINITY).stop >= 0
