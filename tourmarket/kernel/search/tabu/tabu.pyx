"""Taillard's tabu search (his section 2) on one region."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport uint64_t

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.chance cimport Chance, draw_bits, draw_share
from tourmarket.kernel.compile.data cimport GROUP, SINGLE, Data, Node, link_count
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.extremes cimport larger
from tourmarket.kernel.plan.pricing cimport Quote, buy, quote, sell
from tourmarket.kernel.plan.standing cimport Standing, beats, full_cost, noise_in
from tourmarket.kernel.plan.state cimport (
    ABSENT, PlanState, Workspace, close_slot, export_tours, index_tour, open_slot, set_absent, standing_of,
)
from tourmarket.kernel.plan.tour cimport Tour, free_tour, is_empty, set_nodes
from tourmarket.kernel.search.exchange.reorder cimport reoptimise
from tourmarket.kernel.search.tabu.move_table cimport (
    KEPT_TOURS, MoveTable, Mover, cell_of, exact_value, price_absent, price_tour,
)

cdef enum:
    MOST_MOVERS = 400  # the move table is quadratic; in a larger region, items near one another take part
    REMEMBERED = 4096  # re-optimised tours

ctypedef struct Rules:
    double least_tenure, most_tenure, least_penalty, most_penalty, reoptimise_within
    long long reoptimise_every

ctypedef struct Move:
    int mover, slot  # the mover goes to this slot
    int partner  # comes back in exchange, or -1
    double value, rank  # the rank includes the penalty

ctypedef struct Memory:  # of an item and a slot
    long long tabu_until
    double arrivals

ctypedef struct Optimum:
    uint64_t stops  # a hash of the kind and of the set of stops
    double cost


@cython.final
cdef class TabuSearch:
    """The plan's tours must be feasible, and stay so. `rules` has the fields of Rules."""

    cdef Workspace space
    cdef PlanState* state
    cdef Budget budget
    cdef MoveTable table
    cdef Rules rules
    cdef Chance chance
    cdef Memory* memory  # per slot and mover
    cdef Optimum* optima
    cdef Tour* best_tours
    cdef Standing now, record
    cdef double missing_price  # of a unit of weight: more than any detour
    cdef double widest  # the largest move value seen
    cdef double penalty  # per arrival, in this iteration
    cdef double aspiration  # a move of lesser value leads to a new best plan
    cdef unsigned int pricings
    cdef bint interrupted
    cdef readonly long long iterations

    def __init__(self, Instance instance not None, plan, rules, uint64_t seed, Budget budget not None):
        self.space, self.budget, self.rules = Workspace(instance, plan), budget, rules
        self.state, self.chance.state = &self.space.state, seed
        cdef Workspace space = self.space
        cdef PlanState* state = self.state
        cdef MoveTable* table = &self.table
        items = np.array([state.items[i] for i in range(state.item_count)], np.int32)
        if len(items) > MOST_MOVERS:
            reach = instance.distances(np.random.default_rng(seed).choice(items), items)
            items = items[np.argsort(reach, kind="stable")[:MOST_MOVERS]]
        table.state, table.count = state, len(items)
        table.outside = min(state.slot_limit, state.slot_count + table.count + state.data.kind_count + 1)
        cdef Py_ssize_t cells = cell_of(table, table.count + table.outside + 1, 0)
        table.values = <double*>space.new_zeros(cells * sizeof(double))
        table.exact = <unsigned char*>space.new_zeros(cells)
        table.movers = <Mover*>space.new_zeros(table.count * sizeof(Mover))
        table.reduced = <Tour*>space.new_zeros(KEPT_TOURS * sizeof(Tour))
        table.reduced_for, table.members = space.new_ints(KEPT_TOURS, -1), space.new_ints(table.count, 0)
        table.scratch = state.data.pricing_scratch
        self.memory = <Memory*>space.new_zeros(cell_of(table, table.outside + 1, 0) * sizeof(Memory))
        self.optima = <Optimum*>space.new_zeros(REMEMBERED * sizeof(Optimum))
        self.best_tours = <Tour*>space.new_zeros(table.outside * sizeof(Tour))
        self.enrol(items.tolist())

    def __del__(self):
        cdef int i
        if self.best_tours:
            for i in range(KEPT_TOURS):
                free_tour(self.table.reduced + i)
            for i in range(self.table.outside):
                free_tour(self.best_tours + i)

    cdef void enrol(self, list items) except *:
        cdef PlanState* state = self.state
        cdef MoveTable* table = &self.table
        cdef const Data* data = state.data
        cdef const Node* node
        cdef Mover* mover
        cdef Py_ssize_t cell
        cdef double price
        cdef int i, kind
        self.now = standing_of(self.state)
        self.missing_price = 1 + full_cost(&self.now, data) + data.vehicle_price
        for i in range(table.count):
            table.movers[i].item = items[i]
            for kind in range(data.kind_count if state.tour_of[table.movers[i].item] == ABSENT else 0):
                price = quote(data, state.blanks + kind, table.movers[i].item, INFINITY, INFINITY).price
                self.missing_price += price if price < INFINITY else 0
        self.missing_price *= 16
        for i in range(table.count):
            mover = table.movers + i
            node = data.nodes + mover.item
            mover.slot = table.outside if state.tour_of[mover.item] == ABSENT else state.tour_of[mover.item]
            mover.single, mover.absence = node.shape == SINGLE, node.prize + node.weight * self.missing_price
            mover.load = data.delivery[mover.item * data.dimensions] if data.dimensions else 0
            # A required item leaves the tours only in exchange for another.
            cell = cell_of(table, table.count + table.outside, i)
            table.values[cell], table.exact[cell] = INFINITY if node.weight else node.prize, True
        for i in range(table.count):
            if table.movers[i].slot == table.outside:
                price_absent(table, i)
        for i in range(state.slot_count):
            price_tour(table, i)
        for kind in range(data.kind_count):
            self.keep_one_empty(kind, -1)
        self.keep_best()

    cdef void keep_one_empty(self, int kind, int emptied) noexcept nogil:
        """One empty tour stands for a kind's unused vehicles. One just emptied stays, for its tabus."""
        cdef PlanState* state = self.state
        cdef int slot
        for slot in range(state.slot_count):
            if slot != emptied and state.tours[slot].path.size == 2 and state.tours[slot].kind == kind:
                if emptied >= 0:
                    close_slot(state, slot)
                return
        if emptied < 0 and state.spare[kind] and (state.free_count or state.slot_count < self.table.outside):
            price_tour(&self.table, open_slot(state, kind))

    cdef double above_best(self) noexcept nogil:
        cdef double dearer = full_cost(&self.now, self.state.data) - full_cost(&self.record, self.state.data)
        return (self.now.missing - self.record.missing) * self.missing_price + dearer

    cdef void keep_best(self) noexcept nogil:
        cdef const Tour* tour
        cdef int slot
        self.record = self.now
        for slot in range(self.state.slot_count):
            tour = self.state.tours + slot
            self.best_tours[slot].path.size = 0
            if not is_empty(tour):
                set_nodes(
                    self.state.data, self.best_tours + slot, tour.kind, tour.path.node + 1, tour.path.size - 2
                )

    cdef inline Memory* memory_of(self, int mover, int slot) noexcept nogil:
        return self.memory + cell_of(&self.table, slot, mover)

    cdef inline double between(self, double low, double high) noexcept nogil:
        return low + (high - low) * draw_share(&self.chance)

    cdef inline bint is_idle(self, const Move* move) noexcept nogil:
        """The move only hands whole tours to equal vehicles."""
        cdef int source = self.table.movers[move.mover].slot
        if source == self.table.outside or move.slot == self.table.outside:
            return False
        cdef const Tour* one = self.state.tours + source
        cdef const Tour* other = self.state.tours + move.slot
        return (
            one.kind == other.kind and one.path.size == 2 + self.stops_of(move.mover)
            and other.path.size == 2 + (self.stops_of(move.partner) if move.partner >= 0 else 0)
        )

    cdef inline int stops_of(self, int mover) noexcept nogil:
        cdef const Data* data = self.state.data
        cdef int item = self.table.movers[mover].item
        return 1 if data.nodes[item].shape == GROUP else link_count(data.members, item)

    cdef inline void consider(self, Move move, Move* best) noexcept nogil:
        """Takes a move whose value is a lower bound, and prices it only if that leaves it a chance."""
        cdef MoveTable* table = &self.table
        cdef const Memory* there = self.memory_of(move.mover, move.slot)
        cdef const Memory* back = there
        if move.partner >= 0:
            back = self.memory_of(move.partner, table.movers[move.mover].slot)
        cdef double handicap = self.penalty * (there.arrivals + back.arrivals) / 2
        if there.tabu_until > self.iterations and back.tabu_until > self.iterations:
            handicap = INFINITY
        if not (move.value < self.aspiration or move.value + handicap < best.rank) or self.is_idle(&move):
            return
        self.pricings += 1
        if self.interrupted or (not self.pricings % 256 and self.budget.spent(0) >= 1):
            self.interrupted = True
            return
        if move.partner < 0:
            move.value = exact_value(table, table.count + move.slot, move.mover)
            move.value += table.movers[move.mover].release
        else:
            move.value = exact_value(table, move.mover, move.partner)
            if move.value < INFINITY:
                move.value += exact_value(table, move.partner, move.mover)
        move.rank = move.value if move.value < self.aspiration else move.value + handicap
        if move.rank < best.rank:
            best[0] = move

    cdef Move best_move(self) noexcept nogil:
        cdef const Mover* movers = self.table.movers
        cdef const double* values = self.table.values
        cdef const double* row
        cdef int count = self.table.count, slot, i, j
        cdef Move best = Move(-1, 0, -1, 0, INFINITY)
        cdef double value
        for i in range(self.state.slot_count + 1):
            slot = i if i < self.state.slot_count else self.table.outside
            if slot == self.table.outside or self.state.tours[slot].path.size:
                row = values + cell_of(&self.table, count + slot, 0)
                for j in range(count):
                    value = movers[j].release + row[j]
                    if value < best.rank and movers[j].slot != slot:
                        self.consider(Move(j, slot, -1, value, 0), &best)
        for i in range(count):
            row = values + i * count
            for j in range(i):
                value = row[j] + values[j * count + i]
                if value < best.rank and movers[j].slot != movers[i].slot:
                    self.consider(Move(i, movers[j].slot, j, value, 0), &best)
        return best

    cdef void note_value(self, double value) noexcept nogil:
        """The prices of a vehicle and of an unserved stop only rank plans, so they set no scale."""
        cdef double limit = self.state.data.vehicle_price or self.missing_price / 8
        if self.widest < value < limit / 2:
            self.widest = value

    cdef void survey_moves(self) noexcept nogil:
        cdef const Mover* movers = self.table.movers
        cdef int count = self.table.count, i, j
        for i in range(count):
            for j in range(i):
                if movers[i].slot != movers[j].slot:
                    self.note_value(self.table.values[i * count + j] + self.table.values[j * count + i])

    cdef void leave(self, int mover) noexcept nogil:
        cdef const Mover* facts = self.table.movers + mover
        cdef double tenure = self.table.count * self.between(self.rules.least_tenure, self.rules.most_tenure)
        self.memory_of(mover, facts.slot).tabu_until = self.iterations + 1 + <long long>(tenure + 0.5)
        if facts.slot != self.table.outside:
            sell(self.state.data, self.state.tours + facts.slot, facts.item)

    cdef void arrive(self, int mover, int slot) noexcept nogil:
        cdef PlanState* state = self.state
        cdef int item = self.table.movers[mover].item
        cdef Quote offer
        self.table.movers[mover].slot = slot
        self.memory_of(mover, slot).arrivals += 1
        if slot == self.table.outside:
            set_absent(state, item)
            price_absent(&self.table, mover)
        else:
            offer = quote(state.data, state.tours + slot, item, INFINITY, INFINITY)
            buy(state.data, state.tours + slot, item, &offer, INFINITY)

    cdef void perform(self, const Move* move) noexcept nogil:
        cdef PlanState* state = self.state
        cdef int source = self.table.movers[move.mover].slot, slot, i
        cdef bint hired = move.slot != self.table.outside and is_empty(state.tours + move.slot)
        self.leave(move.mover)
        if move.partner >= 0:
            self.leave(move.partner)
            self.arrive(move.partner, source)
        self.arrive(move.mover, move.slot)
        for i in range(2):
            slot = source if i else move.slot
            if slot != self.table.outside:
                index_tour(state, slot)
                price_tour(&self.table, slot)
        if source != self.table.outside and is_empty(state.tours + source):
            self.keep_one_empty(state.tours[source].kind, source)
        if hired:
            self.keep_one_empty(state.tours[move.slot].kind, -1)
        self.note_value(fabs(move.value))
        self.now = standing_of(self.state)

    cdef void reoptimise_tours(self) noexcept nogil:
        """Skips a tour whose stops have been put in order before, to no lower cost."""
        cdef Tour* tour
        cdef Optimum* known
        cdef Chance mixer
        cdef uint64_t stops
        cdef int slot, at
        for slot in range(self.state.slot_count):
            tour = self.state.tours + slot
            if tour.path.size < 4:
                continue
            stops = tour.kind
            for at in range(1, tour.path.size - 1):
                mixer.state = tour.path.node[at]
                stops += draw_bits(&mixer)
            known = self.optima + stops % REMEMBERED
            if known.stops != stops or tour.cost > known.cost * (1 + 1e-12):
                if reoptimise(self.state.data, tour, self.budget):
                    index_tour(self.state, slot)
                    price_tour(&self.table, slot)
                known[0] = Optimum(stops, tour.cost)
        self.now = standing_of(self.state)

    cdef void step(self) noexcept nogil:
        cdef double scale = sqrt(self.table.count * larger(self.record.vehicles, 1))
        if not self.iterations % 32:
            self.survey_moves()
        self.penalty = self.between(self.rules.least_penalty, self.rules.most_penalty) * self.widest * scale
        self.penalty /= self.iterations + 1
        self.aspiration = -self.above_best() - noise_in(self.record.cost)
        cdef Move move = self.best_move()
        self.iterations += 1
        if move.mover >= 0:
            self.perform(&move)
        if not self.iterations % self.rules.reoptimise_every or (
            self.above_best() < self.record.cost * self.rules.reoptimise_within
        ):
            self.reoptimise_tours()
        if beats(&self.now, &self.record):
            self.keep_best()

    def run(self):
        """The best plan met within the budget."""
        with nogil:
            while self.budget.spent(self.iterations) < 1:
                self.step()
        return export_tours(self.state, self.best_tours, self.table.outside)


def separate_tours(Instance instance not None, plan):
    """Taillard's start: a vehicle for each absent item while they last, by priority and then distance."""
    cdef Workspace space = Workspace(instance, plan)
    cdef PlanState* state = &space.state
    cdef const Data* data = state.data
    cdef Quote best, offer
    cdef int item, kind, chosen, slot
    reach = instance.distances(data.kinds.start, plan.absent)
    for item in plan.absent[np.lexsort((-reach, -instance.tables.items.weight[plan.absent]))].tolist():
        chosen, best.price = -1, INFINITY if data.nodes[item].weight else data.nodes[item].prize
        for kind in range(data.kind_count):
            if state.spare[kind]:
                offer = quote(data, state.blanks + kind, item, INFINITY, best.price)
                if offer.stop >= 0:
                    chosen, best = kind, offer
        if chosen >= 0:
            slot = open_slot(state, chosen)
            buy(data, state.tours + slot, item, &best, INFINITY)
            index_tour(state, slot)
    return space.export()
