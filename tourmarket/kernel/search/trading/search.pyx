"""Simulated Trading: penalty, deterioration, tabu list and depth around the sell-and-buy phase.

Absent items lie in a pool that trades like a tour without limits. Before costs are lowered, the search
tries to place the required ones, or those of a dissolved tour. An item's price then rises while it waits,
so that tours give up easy items for hard ones.
"""

cimport cython
from libc.math cimport INFINITY, ceil

from tourmarket.kernel.budget cimport clock
from tourmarket.kernel.chance cimport draw_below, draw_share
from tourmarket.kernel.compile.data cimport SINGLE, Data, Kind
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.compile.neighbours cimport neighbour_count, neighbours_of
from tourmarket.kernel.extremes cimport larger, smaller
from tourmarket.kernel.plan.standing cimport beats
from tourmarket.kernel.plan.state cimport ABSENT, export_tours, index_tour, set_absent, standing_of
from tourmarket.kernel.plan.tour cimport assign, free_tour, is_empty, set_nodes
from tourmarket.kernel.search.exchange.reorder cimport three_opt
from tourmarket.kernel.search.trading.decisions cimport Seat, key_of
from tourmarket.kernel.search.trading.matching cimport Decision, add_node, find_matching

TABU_LIMIT = LONGEST_TABU

cdef int PAPER_SIZE = 100  # items; the paper's settings are scaled to plans larger than its own
cdef int ABSENT_OFFERS = 6  # per graph
cdef int MATCHING_STEPS = 5000
cdef int REPAIR_STEPS = 500
cdef double PENALTY_RANGE = 1e4
cdef double FAR = 0.1  # this far above the best cost, only one level is left


cdef void release(PlanState* state, int slot) noexcept nogil:
    """Notes the tour's items as absent."""
    cdef int at, item
    for at in range(1, state.tours[slot].path.size - 1):
        item = state.data.nodes[state.tours[slot].path.node[at]].item
        if item >= 0:
            set_absent(state, item)


@cython.final
cdef class SimulatedTrading:
    """The search on one feasible plan. `rules` has the fields of Rules; `progress` runs from 0 to 1."""

    def __init__(self, Instance instance not None, plan, rules, seed, double progress=0):
        self.rules = rules
        self.builder = GraphBuilder(instance, plan, self.rules.sell_share)
        self.builder.chance.state, self.state, self.progress = seed, self.builder.state, progress
        cdef int slots = self.state.slot_count, kind
        self.best_tours = <Tour*>self.builder.space.new_zeros(slots * sizeof(Tour))
        self.versions = self.builder.space.new_ints(slots, 0)
        self.best_versions = self.builder.space.new_ints(slots, -1)
        self.absences = self.builder.space.new_ints(instance.data.size, 0)
        self.scale = max(1, self.state.item_count // PAPER_SIZE)
        self.now = standing_of(self.state)
        if self.now.excess or not self.now.cost < INFINITY:
            raise ValueError("trading starts from a feasible plan")
        self.unit = larger(self.now.cost, 1e-9) / max(1, self.state.item_count)
        for kind in range(instance.data.kind_count):
            self.absent_price = larger(self.absent_price, instance.data.kinds[kind].fixed)
        self.absent_price = 2 * self.absent_price + 1000 * (1 + self.now.cost)
        self.first_penalty = self.unit / 10
        self.wanted = Wanted(0, self.rules.exact, MATCHING_STEPS, &self.tabu[0], 0, 1e-7 * self.unit)
        self.save_best()
        self.restart()
        self.review(progress)

    def __del__(self):
        cdef int slot
        if self.best_tours:
            for slot in range(self.state.slot_count):
                free_tour(self.best_tours + slot)

    cdef void save_best(self) noexcept nogil:
        cdef const Data* data = self.state.data
        cdef Tour* tour
        cdef int slot
        for slot in range(self.state.slot_count):
            if self.best_versions[slot] != self.versions[slot]:
                tour = self.state.tours + slot
                if self.rules.three_opt and self.updates and not is_empty(tour):
                    if three_opt(data, tour, self.budget) > 0:
                        index_tour(self.state, slot)
                        self.versions[slot] += 1
                set_nodes(data, self.best_tours + slot, tour.kind, tour.path.node + 1, tour.path.size - 2)
                self.best_versions[slot] = self.versions[slot]
        self.now = standing_of(self.state)
        self.record, self.improved_at = self.now, self.iterations
        self.records += 1

    cdef void restart(self) noexcept nogil:
        """Goes back to the best plan (5.2), and chooses what to aim at from there."""
        cdef const Data* data = self.state.data
        cdef const Tour* best
        cdef int slot
        for slot in range(self.state.slot_count):
            if self.best_versions[slot] != self.versions[slot]:
                release(self.state, slot)
        for slot in range(self.state.slot_count):
            if self.best_versions[slot] != self.versions[slot]:
                best = self.best_tours + slot
                assign(data, self.state.tours + slot, best.kind, best.path.node + 1, best.path.size - 2)
                index_tour(self.state, slot)
                self.versions[slot] = self.best_versions[slot] = self.versions[slot] + 1
        slot = self.dispensable_tour() if self.progress < self.rules.reduction else -1
        if slot >= 0:
            release(self.state, slot)
            assign(data, self.state.tours + slot, self.state.tours[slot].kind, NULL, 0)
            self.versions[slot] += 1
        self.now = standing_of(self.state)
        self.reducing = slot >= 0
        self.placing = self.progress < self.rules.reduction and (self.reducing or self.now.missing > 0)
        # A missing item is worth more than any penalty, so limits are hard while there is one.
        self.penalty = self.first_penalty
        if self.placing or self.now.missing or data.walked or not self.rules.infeasibility:
            self.penalty = INFINITY
        self.wanted.tabu_count = 0
        self.improved_at = self.same_since = self.iterations

    cdef int dispensable_tour(self) noexcept nogil:
        """A short tour whose load the others could carry, if vehicles count; else -1."""
        cdef const Data* data = self.state.data
        cdef const Kind* kind
        cdef double room = 0, size, least = INFINITY
        cdef int i, item, chosen = -1
        if self.record.ranked_vehicles < 2 or (self.record.missing and draw_below(&self.builder.chance, 2)):
            return -1
        for i in range(self.state.slot_count):
            kind = data.kinds + self.state.tours[i].kind
            if not is_empty(self.state.tours + i):
                room += INFINITY if kind.reload_depot_count else kind.capacity[0]
        for i in range(self.state.item_count if data.dimensions else 0):
            item = self.state.items[i]
            if data.nodes[item].shape == SINGLE and data.nodes[item].weight and self.state.tour_of[item] >= 0:
                room -= data.delivery[item * data.dimensions]
        for i in range(self.state.slot_count):
            kind = data.kinds + self.state.tours[i].kind
            size = (self.state.tours[i].path.size - 2) * (1 + draw_share(&self.builder.chance))
            if 0 < size < least and not kind.locked_count and room >= kind.capacity[0]:
                chosen, least = i, size
        return chosen

    cdef void oscillate(self) noexcept nogil:
        """Halves the penalty after a period of feasible plans, and doubles it after one of others (5.1)."""
        if self.penalty < INFINITY and self.iterations - self.same_since >= self.rules.penalty_period:
            self.same_since = self.iterations
            self.penalty = self.penalty * 2 if self.now.excess else self.penalty / 2
            self.penalty = smaller(self.penalty, self.first_penalty * PENALTY_RANGE)
            self.penalty = larger(self.penalty, self.first_penalty / PENALTY_RANGE)

    cdef void review(self, double progress) noexcept nogil:
        """Sets the terms of the next iteration."""
        cdef bint improved = not self.now.excess and beats(&self.now, &self.record)
        cdef bint placed = self.placing and (
            progress >= self.rules.reduction or not self.now.missing
            or (improved and self.now.ranked_vehicles < self.record.ranked_vehicles)
        )
        self.progress = progress
        if improved:
            self.save_best()
        if placed or self.iterations - self.improved_at > <long long>self.rules.patience * self.scale:
            self.restarts += 1
            self.restart()
        self.oscillate()
        self.wanted.least = -self.rules.deterioration * self.unit * (1 - progress) * smaller(
            self.state.item_count, PAPER_SIZE
        )
        self.builder.penalty = self.penalty
        self.builder.horizon = INFINITY if self.placing else self.rules.horizon * self.unit

    cdef int depth(self) noexcept nogil:
        """Fewer levels, the farther the plan is from the best one (5.4)."""
        cdef double gap = (self.now.cost - self.record.cost) / (FAR * self.unit * self.state.item_count)
        if self.placing or not gap > 0:
            return self.rules.max_level
        return <int>larger(1, ceil(self.rules.max_level * (1 - gap)))

    cdef double price_of_absence(self, int item) noexcept nogil:
        cdef double weight = self.state.data.nodes[item].weight
        if self.placing:
            weight *= 1 + self.absences[item]
        return self.state.data.nodes[item].prize + weight * self.absent_price

    cdef void invite(self) noexcept nogil:
        """Opens a graph for the tours around some item, and lists the absent items near it."""
        cdef PlanState* state = self.state
        cdef int item, slot, i
        self.builder.clear()
        if not state.item_count:
            return
        item = state.items[draw_below(&self.builder.chance, state.item_count)]
        # A required item outbids all other offers, so half of the graphs go without them.
        cdef bint urgent = self.now.missing > 0 and (self.placing or draw_below(&self.builder.chance, 2) > 0)
        if urgent:
            item = state.absent[draw_below(&self.builder.chance, state.absent_count)]
        cdef const int* nearest = neighbours_of(state.data, item)
        for i in range(neighbour_count(state.data) + 1):
            slot = state.tour_of[item]
            if slot == ABSENT and self.builder.listed_count < ABSENT_OFFERS:
                item = state.data.nodes[item].item
                if urgent or not state.data.nodes[item].weight:
                    self.builder.offer(item, self.price_of_absence(item))
            elif slot >= 0 and (not i or draw_below(&self.builder.chance, 2)):
                self.builder.seat(slot)
            if self.builder.seat_count >= self.rules.circle - 1 or i == neighbour_count(state.data):
                break
            item = nearest[i]
        # Any tour may come last, so that distant and empty ones get their turn.
        slot = draw_below(&self.builder.chance, state.slot_count)
        if state.slot_count and (
            not is_empty(state.tours + slot)
            or not (self.reducing or (state.data.vehicle_price and not self.now.missing))
        ):
            self.builder.seat(slot)

    cdef double match(self) noexcept nogil:
        """Lets the pool sell what is absent and buy what may be, and finds the best acceptable matching."""
        cdef const Data* data = self.state.data
        cdef const Decision* node
        cdef int i, j, count = self.builder.graph.count
        cdef bint absent, known
        cdef double price
        for i in range(count):
            node = self.builder.graph.nodes + i
            absent = self.state.tour_of[node.good] == ABSENT
            if absent == node.sells or (node.sells and data.nodes[node.good].weight and not self.now.missing):
                continue
            known = False
            for j in range(count, self.builder.graph.count):
                known |= self.builder.graph.nodes[j].good == node.good
            if not known:
                price = self.price_of_absence(node.good)
                add_node(&self.builder.graph, -1, node.good, absent, price if absent else -price, 0)
        return find_matching(&self.builder.graph, &self.wanted)

    cdef void update(self) noexcept nogil:
        """Each tour keeps its highest matched level (4.4), and the plan left behind becomes tabu (5.3)."""
        cdef bint was_feasible = not self.now.excess
        cdef const Seat* seat
        cdef uint64_t change = 0
        cdef int i, j, level
        for i in range(self.builder.seat_count):
            if self.builder.chosen_level(self.builder.seats + i):
                release(self.state, self.builder.seats[i].slot)
        for i in range(self.builder.seat_count):
            seat = self.builder.seats + i
            level = self.builder.chosen_level(seat)
            if level:
                self.builder.keep(seat, level)
                index_tour(self.state, seat.slot)
                self.versions[seat.slot] += 1
                for j in range(level):
                    change ^= key_of(seat.slot, self.builder.graph.nodes[seat.steps[j].node].good)
        if change and self.rules.tabu_length:
            self.wanted.tabu_count = min(self.wanted.tabu_count + 1, self.rules.tabu_length)
            for i in range(self.wanted.tabu_count - 1, 0, -1):
                self.tabu[i] = self.tabu[i - 1] ^ change
            self.tabu[0] = change
        self.updates += 1
        self.now = standing_of(self.state)
        if was_feasible != (not self.now.excess):
            self.same_since = self.iterations

    cdef double trade(self) noexcept nogil:
        """Ends an iteration on the graph at hand. The matching's gain; minus infinity if none is accepted."""
        cdef double gain = self.match()
        cdef int i
        if gain > -INFINITY:
            self.update()
        for i in range(self.state.absent_count if self.placing else 0):
            self.absences[self.state.absent[i]] += 1
        self.iterations += 1
        return gain

    cdef double iterate(self) noexcept nogil:
        cdef int _level
        self.invite()
        for _level in range(self.depth()):
            self.builder.process_level()
        return self.trade()

    def run(self, Budget budget not None, double final_progress=1):
        """Searches until the budget is spent, and a little longer if that makes the plan feasible."""
        cdef double first = self.progress, spent, latest = budget.started + 1.02 * budget.seconds
        cdef int _attempt
        self.budget = budget
        with nogil:
            spent = budget.spent(0)
            while spent < 1:
                self.iterate()
                spent = budget.spent(self.iterations)
                self.review(first + spent * (final_progress - first))
            for _attempt in range(REPAIR_STEPS):
                if not self.now.excess or budget.stop.raised or clock() > latest:
                    break
                self.builder.penalty = smaller(self.builder.penalty * 1.1, self.first_penalty * PENALTY_RANGE)
                self.iterate()

    def step(self):
        """One iteration on the present terms, for following the search from outside; see `trade`."""
        return self.iterate()

    def advance(self, double progress):
        self.review(progress)

    def plan(self):
        """As it stands: tours may pass their limits."""
        return self.builder.space.export()

    def sound_plan(self):
        """The plan as it stands if a search can go on from it, else the best one."""
        return self.best() if self.placing or self.now.excess else self.plan()

    def best(self):
        return export_tours(self.state, self.best_tours, self.state.slot_count)
