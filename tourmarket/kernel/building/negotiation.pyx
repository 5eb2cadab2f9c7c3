"""Antes and Derigs' negotiation between customers and tours, and the three procedures built on it."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from tourmarket.kernel.board cimport (
    Board, Workspace, dissolve, index_tour, open_slot, set_absent,
)
from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.chance cimport Chance, draw_share
from tourmarket.kernel.data cimport Data, larger
from tourmarket.kernel.instance cimport Instance
from tourmarket.kernel.pricing cimport Quote, buy, quote, saving, sell
from tourmarket.kernel.segment cimport departure
from tourmarket.kernel.building.solomon cimport Criteria, efficiency, solomon_quote
from tourmarket.kernel.tour cimport Tour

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
cdef class Market:
    """One schedule under one parameter setting. Optional items that no tour serves stay out of it."""

    cdef Workspace space
    cdef Board* board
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
        cdef Board* board = &self.space.board
        cdef int i, item
        self.board, self.noise, self.chance.state = board, noise, seed
        self.expenditures = <double*>self.space.new_zeros(sizeof(double) * board.data.size)
        self.criteria = Criteria(setting[0], setting[1], setting[2], setting[3])
        self.row_of = self.space.new_ints(board.data.size, 0)
        self.prices = <Price*>self.space.new_zeros(sizeof(Price) * (board.item_count + 1) * board.slot_limit)
        self.versions = <long long*>self.space.new_zeros(sizeof(long long) * board.slot_limit)
        self.proposals = <Proposal*>self.space.new_zeros(sizeof(Proposal) * board.slot_limit)
        for i in range(board.item_count):
            item = board.items[i]
            if board.tour_of[item] >= 0 or (board.data.nodes[item].weight and self.can_be_served(item)):
                self.row_of[item] = i + 1
        for i in range(board.slot_limit):
            self.versions[i] = 1

    cdef bint can_be_served(self, int item) noexcept nogil:
        cdef int slot
        if self.vehicle_for(item) >= 0:
            return True
        for slot in range(self.board.slot_count):
            if fits(self.board, self.board.blanks + self.board.tours[slot].kind, item):
                return True
            if fits(self.board, self.board.tours + slot, item):
                return True
        return False

    cdef int vehicle_for(self, int item) noexcept nogil:
        """The largest spare kind that can serve the item, then the cheapest; -1 if there is none."""
        cdef const Data* data = self.board.data
        cdef int kind, best = -1
        cdef double price, room, least = INFINITY, most = -1
        for kind in range(data.kind_count):
            room = data.kinds[kind].capacity[0]
            if self.board.spare[kind] and room >= most:
                price = quote(data, self.board.blanks + kind, item, INFINITY, INFINITY).price
                if price < (INFINITY if room > most else least):
                    best, least, most = kind, price, room
        return best

    cdef int make_proposals(self, bint patient) noexcept nogil:
        """Each unrouted item asks every tour for a price and proposes to the cheapest.

        Returns an item without an offer, unless `patient`: then such items wait, and priorities count.
        """
        cdef Board* board = self.board
        cdef Proposal proposal
        cdef Proposal* held
        cdef Price* prices
        cdef int i, slot, cheapest
        for slot in range(board.slot_count):
            self.proposals[slot].item = -1
        for i in range(board.absent_count):
            proposal.item, proposal.alternatives, cheapest = board.absent[i], 0, -1
            if not self.row_of[proposal.item]:
                continue
            prices = self.prices + <Py_ssize_t>self.row_of[proposal.item] * board.slot_limit
            for slot in range(board.slot_count):
                if not board.tours[slot].path.size:
                    continue
                if prices[slot].version != self.versions[slot]:
                    prices[slot].version = self.versions[slot]
                    prices[slot].value = solomon_quote(
                        board.data, board.tours + slot, proposal.item, &self.criteria
                    ).price
                if prices[slot].value < INFINITY:
                    proposal.alternatives += 1
                    if cheapest < 0 or prices[slot].value < prices[cheapest].value:
                        cheapest = slot
            if cheapest < 0:
                if patient:
                    continue
                return proposal.item
            proposal.weight = board.data.nodes[proposal.item].weight if patient else 0
            proposal.efficiency = efficiency(
                board.data, board.tours + cheapest, proposal.item, prices[cheapest].value, &self.criteria
            )
            held = self.proposals + cheapest
            if held.item < 0 or proposal.weight > held.weight or (
                proposal.weight == held.weight and outranks(&proposal, held)
            ):
                held[0] = proposal
        return EVERYONE_ROUTED

    cdef bint accept_proposals(self) noexcept nogil:
        """Each tour takes its best proposal, unless a weightier one stands anywhere. False if none did."""
        cdef Board* board = self.board
        cdef Quote offer
        cdef double heaviest = -1
        cdef int slot, item
        for slot in range(board.slot_count):
            if self.proposals[slot].item >= 0:
                heaviest = larger(heaviest, self.proposals[slot].weight)
        for slot in range(board.slot_count):
            item = self.proposals[slot].item
            if item >= 0 and self.proposals[slot].weight == heaviest:
                offer = solomon_quote(board.data, board.tours + slot, item, &self.criteria)
                buy(board.data, board.tours + slot, item, &offer, INFINITY)
                index_tour(board, slot)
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
        cdef const Data* data = self.board.data
        cdef Tour* tour
        cdef double most
        cdef int slot, at, node, item, dearest, _
        for slot in range(self.board.slot_count):
            tour = self.board.tours + slot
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
                set_absent(self.board, dearest)
                self.versions[slot] += 1

    cdef bint build(self, int max_tours, int max_trials) noexcept nogil:
        cdef Board* board = self.board
        cdef int trial = 0, refused, kind
        while True:
            refused = self.negotiate(False)
            if refused < 0:
                return refused == EVERYONE_ROUTED
            kind = self.vehicle_for(refused) if board.used < min(max_tours, board.slot_limit) else -1
            if kind >= 0:
                self.versions[open_slot(board, kind)] += 1
            elif trial < max_trials:
                trial += 1
                self.trials += 1
                self.unschedule(unscheduled_in(trial))
            else:
                return False

    cdef double cost(self) noexcept nogil:
        cdef double total = 0
        cdef int slot
        for slot in range(self.board.slot_count):
            total += self.board.tours[slot].cost
        return total

    def export(self):
        return self.space.export()

    def disband(self, int count):
        """Unschedules this many whole tours, the shortest first. Those with locked steps stay."""
        cdef Board* board = self.board
        sizes = [
            (board.tours[slot].path.size, slot) for slot in range(board.slot_count)
            if board.tours[slot].path.size and not board.data.kinds[board.tours[slot].kind].locked_count
        ]
        for _, slot in sorted(sizes)[:count]:
            dissolve(board, slot)

    def construct(self, int max_tours, int max_trials):
        """Figure 8. True if every item was routed."""
        cdef bint feasible
        with nogil:
            feasible = self.build(max_tours, max_trials)
        return feasible

    def ration(self):
        """For a fleet that cannot serve everyone: sends out every vehicle of use, and fills by priority."""
        cdef Board* board = self.board
        cdef int i, item, kind, opened = 1
        with nogil:
            while self.negotiate(True) != OUT_OF_TIME and opened:
                opened = 0
                for i in range(board.absent_count):
                    item = board.absent[i]
                    kind = self.vehicle_for(item) if self.row_of[item] else -1
                    if kind >= 0 and board.used < board.slot_limit:
                        self.versions[open_slot(board, kind)] += 1
                        opened = 1
                        break

    def improve(self, int max_trials):
        """Figure 9. The cheapest schedule met that serves the items which are served now."""
        cdef double least = self.cost()
        cdef int trial, outcome, i
        best = self.export()
        for i in range(self.board.absent_count):
            self.row_of[self.board.absent[i]] = 0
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


cdef inline bint fits(const Board* board, const Tour* tour, int item) noexcept nogil:
    return quote(board.data, tour, item, INFINITY, INFINITY).stop >= 0
