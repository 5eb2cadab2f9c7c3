"""Tours decide, level by level, what to sell and what to buy. They are only ever asked for prices."""

cimport cython
from libc.math cimport INFINITY

from tourmarket.kernel.chance cimport draw_share, shuffle
from tourmarket.kernel.compile.data cimport CHAIN, GROUP, Data
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.extremes cimport larger, smaller
from tourmarket.kernel.plan.pricing cimport buy, quote, saving, sell
from tourmarket.kernel.plan.state cimport open_slot
from tourmarket.kernel.plan.tour cimport copy_tour, free_tour, set_nodes
from tourmarket.kernel.search.trading.matching cimport Decision, add_node, clear_graph

SEAT_LIMIT, LEVEL_LIMIT = MOST_SEATS, MOST_LEVELS

cdef int SPARE_TOURS = 4  # per kind, and one more for each absent item
cdef double LEAST_ODDS = 0.03


cdef inline bint holds(const Data* data, const Tour* tour, int item) noexcept nogil:
    cdef int at
    for at in range(1, tour.path.size - 1):
        if data.nodes[tour.path.node[at]].item == item:
            return True
    return False


@cython.final
cdef class GraphBuilder:
    """Equal plans give equal slots: first the tours, then empty ones for some of the spare vehicles."""

    def __init__(self, Instance instance not None, plan, double sell_share):
        self.space = Workspace(instance, plan)
        self.state, self.sell_share = &self.space.state, sell_share
        cdef int room = instance.data.longest + MOST_LISTED, kind, _turn
        self.choices = self.space.new_ints(room, 0)
        self.odds = <double*>self.space.new_zeros(room * sizeof(double))
        for _turn in range(SPARE_TOURS + self.state.absent_count):
            for kind in range(instance.data.kind_count):
                if self.state.spare[kind] and self.state.slot_count < self.state.slot_limit:
                    open_slot(self.state, kind)

    def __dealloc__(self):
        cdef int i
        for i in range(MOST_SEATS):
            free_tour(&self.seats[i].tour)

    cdef void clear(self) noexcept nogil:
        clear_graph(&self.graph)
        self.seat_count = self.listed_count = 0

    cdef void seat(self, int slot) noexcept nogil:
        """Lets a tour take part, unless it does already."""
        cdef int i
        for i in range(self.seat_count):
            if self.seats[i].slot == slot:
                return
        self.seats[self.seat_count].slot = slot
        self.seats[self.seat_count].level = self.seats[self.seat_count].built = 0
        self.seat_count += 1

    cdef void offer(self, int item, double saved) noexcept nogil:
        cdef int at = 0
        while at < self.listed_count and self.listed[at] != item:
            at += 1
        if at < MOST_LISTED:
            self.listed[at], self.savings[at] = item, saved
            self.listed_count += at == self.listed_count

    cdef void note(self, Seat* seat, int item, bint sells, double gain) noexcept nogil:
        """Enters a decision in the graph. To act on a purchase, its `place` must be set too (4.2.3)."""
        cdef int below = seat.steps[seat.level - 1].node if seat.level else -1
        seat.steps[seat.level].node = add_node(&self.graph, below, item, sells, gain, key_of(seat.slot, item))
        seat.level += 1
        if sells:
            self.offer(item, gain)

    cdef double repeat(self, Seat* seat, int item, bint sells) noexcept nogil:
        """Prices and enters a decision that was made elsewhere. Minus infinity if it is impossible."""
        cdef const Tour* tour = self.tour_now(seat)
        cdef double gain = -INFINITY
        if holds(self.state.data, tour, item) != sells:
            return gain
        if sells:
            gain = saving(self.state.data, tour, item, self.penalty)
        else:
            seat.steps[seat.level].place = quote(self.state.data, tour, item, self.penalty, INFINITY)
            gain = -seat.steps[seat.level].place.price
        if gain > -INFINITY:
            self.note(seat, item, sells, gain)
        return gain

    cdef void process_level(self) noexcept nogil:
        cdef int order[MOST_SEATS]
        cdef int i
        for i in range(self.seat_count):
            order[i] = i
        shuffle(&self.chance, order, self.seat_count)
        for i in range(self.seat_count):
            if draw_share(&self.chance) < self.sell_share:
                self.choose_sale(self.seats + order[i])
            elif self.listed_count:
                self.choose_purchase(self.seats + order[i])

    cdef int chosen_level(self, const Seat* seat) noexcept nogil:
        cdef int level = 0
        while level < seat.level and self.graph.nodes[seat.steps[level].node].chosen:
            level += 1
        return level

    cdef void keep(self, const Seat* seat, int level) noexcept nogil:
        """Makes the tour of this level the plan's. The caller sees to the plan's index."""
        cdef int i
        for i in range(level):
            self.take_step(self.state.tours + seat.slot, seat.steps + i)

    cdef void take_step(self, Tour* tour, const Step* step) noexcept nogil:
        cdef const Decision* node = self.graph.nodes + step.node
        if node.sells:
            sell(self.state.data, tour, node.good)
        else:
            buy(self.state.data, tour, node.good, &step.place, self.penalty)

    cdef const Tour* tour_now(self, Seat* seat) noexcept nogil:
        """The tour after its latest decision, built only when it is asked for."""
        cdef const Data* data = self.state.data
        cdef const Tour* first = self.state.tours + seat.slot
        if not seat.level:
            return first
        if not seat.built:
            if data.nodes[self.graph.nodes[seat.steps[0].node].good].shape == CHAIN:
                copy_tour(&seat.tour, first)
            else:  # the step renews the summaries without reading them
                set_nodes(data, &seat.tour, first.kind, first.path.node + 1, first.path.size - 2)
        while seat.built < seat.level:
            self.take_step(&seat.tour, seat.steps + seat.built)
            seat.built += 1
        return &seat.tour

    cdef int draw(self, int count, double total) noexcept nogil:
        """An index in proportion to `odds`, which add up to `total`; any index if all are 0."""
        cdef double left = draw_share(&self.chance)
        cdef int i
        if not total > 0:
            return <int>(left * count)
        left *= total
        for i in range(count - 1):
            left -= self.odds[i]
            if left < 0:
                return i
        return count - 1

    cdef void choose_sale(self, Seat* seat) noexcept nogil:
        """In proportion to the savings (4.2.1)."""
        cdef const Data* data = self.state.data
        cdef const Tour* tour = self.tour_now(seat)
        cdef int count = 0, at, item
        cdef double total = 0, saved
        for at in range(1, tour.path.size - 1):
            item = data.nodes[tour.path.node[at]].item
            if item == tour.path.node[at] or (item >= 0 and data.nodes[item].shape == GROUP):
                saved = saving(data, tour, item, self.penalty)
                if saved > -INFINITY:
                    self.choices[count], self.odds[count] = item, larger(saved, 0)
                    total += self.odds[count]
                    count += 1
        # A vehicle's price outweighs any penalty, so a tour emptied into infeasibility would never come back.
        if count == 1 and data.vehicle_price and self.penalty < INFINITY:
            return
        if count:
            item = self.choices[self.draw(count, total)]
            self.note(seat, item, True, saving(data, tour, item, self.penalty))

    cdef void choose_purchase(self, Seat* seat) noexcept nogil:
        """In proportion to the gain above the lowest, with a dummy offer that gains nothing (4.2.2)."""
        cdef const Data* data = self.state.data
        cdef const Tour* tour = self.tour_now(seat)
        cdef Quote places[MOST_LISTED]
        cdef int count = 0, i
        cdef double lowest = 0, total = 0
        for i in range(self.listed_count):
            if holds(data, tour, self.listed[i]):
                continue
            places[count] = quote(data, tour, self.listed[i], self.penalty, self.savings[i] + self.horizon)
            if places[count].price < INFINITY:
                self.choices[count], self.odds[count] = self.listed[i], self.savings[i] - places[count].price
                lowest = smaller(lowest, self.odds[count])
                count += 1
        self.odds[count] = 0
        for i in range(count + 1):
            self.odds[i] -= (1 + LEAST_ODDS) * lowest
            total += self.odds[i]
        i = self.draw(count + 1, total)
        if i < count:
            seat.steps[seat.level].place = places[i]
            self.note(seat, self.choices[i], False, -places[i].price)
