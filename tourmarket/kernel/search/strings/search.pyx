"""Annealing and fleet reduction over rounds of selling and buying strings."""

import numpy as np

from tourmarket.kernel.plan.appraisal import appraise
from tourmarket.kernel.rules.table import LEVELLED, LINKED, Rule

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, fabs, logf, pow
from libc.string cimport memcmp

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.chance cimport draw_share
from tourmarket.kernel.compile.data cimport DEBUG
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.extremes cimport smaller
from tourmarket.kernel.plan.editing cimport exact_cost
from tourmarket.kernel.plan.standing cimport Standing, beats, check_gain, count_absent, count_tour
from tourmarket.kernel.plan.state cimport (
    PlanState, Workspace, close_slot, dissolve, export_tours, index_tour, set_absent, standing_of,
)
from tourmarket.kernel.plan.strip cimport Strip, has_no_stops, room_in, swap_strips
from tourmarket.kernel.plan.tour cimport Tour, free_tour, is_empty, set_nodes
from tourmarket.kernel.population.harvest cimport Barn, Harvest, reap
from tourmarket.kernel.rules.workload cimport Workloads, imbalance_of
from tourmarket.kernel.search.strings.buying cimport buy_back
from tourmarket.kernel.search.strings.levelling cimport Levelling, set_weights, steer, weigh, workloads_in
from tourmarket.kernel.search.strings.round cimport HARD, MOST_DRAFTS, Search, forfeit_of, post
from tourmarket.kernel.search.strings.selling cimport merge_trips, sell_strings
from tourmarket.kernel.search.strings.space cimport SearchSpace

cdef enum:
    BATCH = 64  # rounds between looks at the clock

cdef double FINE_STEP = 0.01, SURCHARGE_STEP = 0.03  # relative, for one round per item
cdef double RENT = 3  # at first, in the mean cost of a stop
# Under these the load at the start says too little for a fine on it to mend a tour.
NO_OVERLOAD = LINKED | LEVELLED | {Rule.RELOADS}

ctypedef struct Books:  # the running total of the plan, and the best state so far
    Standing now, record
    int overloaded
    Tour* best
    int* stale  # slots whose tour differs from the best state's
    bint* is_stale
    int stale_count
    double costs[MOST_DRAFTS]  # of the drafts, once they are judged
    Barn* barn  # takes every new tour; may be NULL
    Levelling* levelling  # may be NULL


cdef inline bint differs(const Strip* old, const Strip* new) noexcept nogil:
    return old.size != new.size or old.kind != new.kind or memcmp(old.node, new.node, old.size * sizeof(int))


cdef bint is_news(const Search* search) noexcept nogil:
    """Many rounds put everything back where it was."""
    cdef int i
    if search.loss or fabs(search.change) > 1e-2 * search.scale:
        return True
    for i in range(search.draft_count):
        if differs(search.strips + search.slots[i], search.drafts + i):
            return True
    return False


cdef void check_prediction(const Search* search) noexcept nogil:
    """The change that the round has summed up, purchase by purchase, is that of its tours and prizes."""
    cdef double real = 0, size = search.scale
    cdef int i
    for i in range(search.draft_count):
        real += search.drafts[i].total.cost - search.strips[search.slots[i]].total.cost
        size += search.drafts[i].total.cost + search.strips[search.slots[i]].total.cost
    for i in range(search.sold_count):
        real -= forfeit_of(search, search.sold[i]) * (search.state.tour_of[search.sold[i]] < 0)
    for i in range(search.unsold_count):
        real += forfeit_of(search, search.unsold[i])
    if search.fine == HARD:
        check_gain(search.change, real, size)


cdef bint is_sound(Search* search, Books* books) noexcept nogil:
    """Floats only propose: a round stands if its tours keep every rule and its exact change is low."""
    cdef Strip* draft
    cdef double change = search.change
    cdef int i, slot
    if DEBUG:
        check_prediction(search)
    for i in range(search.draft_count):
        draft, slot = search.drafts + i, search.slots[i]
        if search.fine == HARD and room_in(draft) < 0:
            return False
        if search.rent and search.unsold_count and has_no_stops(draft):
            return False  # a vehicle's price outweighs any rent
        change -= draft.total.cost + search.state.tours[slot].cost - search.strips[slot].total.cost
        change -= search.strips[slot].total.strain
        if draft.total.reloads:
            merge_trips(search, draft)
        if not draft.tariff.checked or draft.tariff.walked:
            books.costs[i] = draft.total.cost - draft.total.strain
        elif differs(search.strips + slot, draft):
            books.costs[i] = exact_cost(&search.context, draft)
        else:
            books.costs[i] = search.state.tours[slot].cost
        change += books.costs[i] + draft.total.strain
    return change < (INFINITY if search.loss < 0 else search.threshold)


cdef inline void note_change(Books* books, int slot) noexcept nogil:
    if not books.is_stale[slot]:
        books.is_stale[slot] = True
        books.stale[books.stale_count] = slot
        books.stale_count += 1


cdef void keep_if_best(const PlanState* state, Books* books) noexcept nogil:
    cdef const Tour* tour
    cdef Workloads own
    cdef int slot
    if books.levelling:
        own = workloads_in(state, books.levelling)
        books.now.imbalance = imbalance_of(state.data, &own, &books.levelling.others)
        books.now.longest = own.longest
    if books.overloaded or not beats(&books.now, &books.record):
        return
    books.record = books.now
    while books.stale_count:
        books.stale_count -= 1
        slot = books.stale[books.stale_count]
        books.is_stale[slot], tour = False, state.tours + slot
        set_nodes(state.data, books.best + slot, tour.kind, tour.path.node + 1, max(tour.path.size - 2, 0))


cdef inline void vacate(Search* search, int slot) noexcept nogil:
    search.strips[slot].size = 0
    search.strips[slot].total.cost = search.strips[slot].total.strain = 0


cdef void commit(Search* search, Books* books) noexcept nogil:
    cdef PlanState* state = search.state
    cdef Strip* strip
    cdef Tour* tour
    cdef int i, slot
    if state.absent_count:
        for i in range(search.sold_count):
            if state.tour_of[search.sold[i]] < 0:
                count_absent(&books.now, search.data, search.sold[i], -1)
    for i in range(search.unsold_count):
        count_absent(&books.now, search.data, search.unsold[i], 1)
        set_absent(state, search.unsold[i])
    for i in range(search.draft_count):
        slot = search.slots[i]
        strip, tour = search.strips + slot, state.tours + slot
        books.overloaded += (
            (room_in(search.drafts + i) < 0) - (not has_no_stops(strip) and room_in(strip) < 0)
        )
        swap_strips(strip, search.drafts + i)
        count_tour(&books.now, search.data, tour, -1)
        set_nodes(search.data, tour, strip.kind, strip.node + 1, strip.size - 2)
        tour.cost = books.costs[i]
        count_tour(&books.now, search.data, tour, 1)
        index_tour(state, slot)
        note_change(books, slot)
        if books.levelling:
            weigh(state, books.levelling, slot)
        if is_empty(tour):
            close_slot(state, slot)
            vacate(search, slot)
        post(search, slot)
    keep_if_best(state, books)
    if books.barn:
        for i in range(search.draft_count):
            strip = search.strips + search.slots[i]
            if not has_no_stops(strip) and room_in(strip) >= 0:
                reap(books.barn, strip.kind, strip.node + 1, strip.size - 2, books.costs[i], books.now.cost)


cdef inline void discard(Search* search) noexcept nogil:
    cdef PlanState* state = search.state
    cdef int i, slot
    for i in range(search.draft_count):
        slot = search.slots[i]
        state.spare[search.drafts[i].kind] += 1
        state.spare[state.tours[slot].kind] -= 1
        if is_empty(state.tours + slot):
            close_slot(state, slot)
        post(search, slot)


cdef inline void trade(Search* search, Books* books, double temperature) noexcept nogil:
    if search.dwell and not search.round & (search.dwell - 1):
        search.focus = search.focus + 1 if search.focus + 1 < search.state.item_count else 0
    search.round += 1
    search.draft_count = search.sold_count = search.unsold_count = search.loosened_count = 0
    search.change = search.loss = 0
    search.threshold = -temperature * logf(draw_share(&search.chance))
    # Under a lift purchases earn, so a round is not given up for what it has cost so far.
    cdef double threshold = search.threshold
    search.threshold += 2 * search.context.strain.lift * search.context.strain.knee
    cdef bint is_complete = sell_strings(search) and buy_back(search)
    search.threshold = threshold
    if (
        is_complete and (search.loss or search.change < threshold) and is_news(search)
        and is_sound(search, books)
    ):
        commit(search, books)
    else:
        discard(search)


cdef void raise_surcharges(Search* search, double rise, double decay) noexcept nogil:
    """A tour that stays overloaded pays more and more, so that no overload lasts."""
    cdef Strip* strip
    cdef double surcharge
    cdef int slot
    for slot in range(search.state.slot_count):
        strip = search.strips + slot
        surcharge = strip.total.surcharge
        if not has_no_stops(strip) and room_in(strip) < 0:
            strip.total.surcharge = smaller(surcharge + rise * (search.fine + surcharge), 1e4 * search.fine)
        else:
            strip.total.surcharge = surcharge * (1 - decay) if surcharge > 1e-3 * search.fine else 0


cdef void cool(Search* search, Books* books, Budget budget, double hot, double cold) noexcept nogil:
    cdef double spent = budget.spent(0), temperature, wanted, fine
    cdef int active = search.state.item_count if search.dwell else search.focus_size
    cdef double pace = min(1.0, BATCH / <double>active)  # of a batch, in rounds per item
    cdef long long start = search.round
    cdef int _round
    while spent < 1:
        temperature = hot * pow(cold / hot, spent)
        if books.levelling and (search.round - start) // BATCH % (1 + search.state.slot_count // BATCH) == 0:
            steer(search, books.levelling, temperature)
        for _round in range(BATCH):
            trade(search, books, temperature)
        if search.fine < HARD:
            wanted = search.settings.overloaded * search.state.used
            search.fine *= 1 + pace * FINE_STEP * smaller(books.overloaded / wanted - 1, 8)
            raise_surcharges(search, pace * SURCHARGE_STEP, pace * SURCHARGE_STEP / 2)
        spent = budget.spent(search.round - start)
    fine = search.fine
    for _round in range(100 * active):
        if not books.overloaded or budget.stop.raised:
            break
        if _round % BATCH == 0:
            raise_surcharges(search, pace * 0.5, 0)
            search.fine *= 1 + pace * 0.25  # or others take on overload as fast as these shed it
        trade(search, books, cold)
    search.fine = fine


cdef bint drop_a_tour(Search* search, Books* books) noexcept nogil:
    """The one whose stops have been absent least."""
    cdef PlanState* state = search.state
    cdef const Tour* tour
    cdef int slot, at, item, chosen = -1, known = state.absent_count
    cdef double absences, least = INFINITY
    for slot in range(state.slot_count):
        tour, absences = state.tours + slot, 0
        if not is_empty(tour) and not search.data.kinds[tour.kind].locked_count:
            for at in range(1, tour.path.size - 1):
                item = search.data.nodes[tour.path.node[at]].item
                absences += search.absences[item] if item >= 0 else 0
            absences *= 1 + 0.5 * draw_share(&search.chance)
            if absences < least:
                chosen, least = slot, absences
    if chosen >= 0:
        count_tour(&books.now, search.data, state.tours + chosen, -1)
        dissolve(state, chosen)
        vacate(search, chosen)
        for at in range(known, state.absent_count):
            count_absent(&books.now, search.data, state.absent[at], 1)
        note_change(books, chosen)
        post(search, chosen)
    return chosen >= 0


cdef void squeeze(
    Search* search, Books* books, Budget budget, double temperature, double goal, int fewest
) noexcept nogil:
    cdef PlanState* state = search.state
    cdef long long start = search.round
    cdef int _round, i
    while budget.spent(search.round - start) < 1:
        for _round in range(BATCH):
            if books.now.missing <= goal:
                if state.used <= fewest or not drop_a_tour(search, books):
                    return
                search.tour_limit = state.used
            trade(search, books, temperature)
            for i in range(min(state.absent_count, 4 * BATCH)):
                search.absences[state.absent[i]] += 1


@cython.final
cdef class StringTrading:
    """One search on a feasible plan or region. `lanes` caps the width of the vector loops."""

    cdef SearchSpace owner
    cdef Search* search
    cdef Books books
    cdef Harvest harvest
    cdef Levelling levelling

    def __init__(self, Instance instance not None, plan, dict settings, seed, int lanes=16):
        self.owner = SearchSpace(instance, plan, settings, seed, lanes)
        self.search = &self.owner.search
        cdef Workspace space = self.owner.space
        cdef PlanState* state = &space.state
        cdef int slot
        self.books.best = <Tour*>space.new_zeros(state.slot_limit * sizeof(Tour))
        self.books.stale = space.new_ints(state.slot_limit, 0)
        self.books.is_stale = <bint*>space.new_ints(state.slot_limit, 0)
        if instance.is_levelled:
            self.books.levelling = &self.levelling
            self.levelling.workloads = <double*>space.new_zeros(2 * state.slot_limit * sizeof(double))
            self.levelling.durations = self.levelling.workloads + state.slot_limit
            self.levelling.level = settings.get("level", 0)
            others = &self.levelling.others
            others.total, others.busiest, others.vehicles = settings.get("others") or (0, 0, 0)
        for slot in range(state.slot_count):
            note_change(&self.books, slot)
            if self.books.levelling:
                weigh(state, &self.levelling, slot)
        self.books.now, self.books.record.missing = standing_of(state), INFINITY
        keep_if_best(state, &self.books)

    def __del__(self):
        cdef int i
        if self.books.best:
            for i in range(self.search.state.slot_count):
                free_tour(self.books.best + i)

    def reap_into(self, Harvest harvest not None):
        """From now on it gets the tours of each accepted round."""
        self.harvest, self.books.barn = harvest, &harvest.barn

    def focus_on(self, nodes):
        """From now on rounds begin at the items of these nodes, as far as the plan holds them."""
        cdef Search* search = self.search
        cdef int* items = search.state.items
        cdef int i, count = 0
        wanted = np.zeros(search.data.size + 1, np.uint8)
        wanted[self.owner.space.instance.tables.items.item[nodes]] = True
        cdef const unsigned char* is_wanted = <unsigned char*>address(wanted)
        for i in range(search.state.item_count):
            if is_wanted[items[i]]:
                items[i], items[count] = items[count], items[i]
                count += 1
        if count:
            search.focus, search.focus_size, search.dwell = 0, count, 0

    def anneal(self, Budget budget not None, double hot, double cold, fine=None):
        """Cools geometrically. Once all is served, a self-adapting `fine` per unit allows overload."""
        hard = fine is None or self.books.now.missing or self.owner.space.instance.rules & NO_OVERLOAD
        self.search.fine = HARD if hard else fine
        if not self.search.state.item_count:
            return
        if self.books.levelling:
            scale, short_time = self.owner.catalogue.scale, self.owner.catalogue.short_time
            cost = self.mean_cost() * self.search.state.item_count + scale
            set_weights(self.search, &self.levelling, cost, scale, short_time)
        with nogil:
            cool(self.search, &self.books, budget, hot * self.search.boost, cold * self.search.boost)
        if DEBUG and not self.books.overloaded:
            self.audit()

    cdef double mean_cost(self) noexcept:
        cdef const PlanState* state = self.search.state
        cdef double cost = 0
        cdef int slot, stops = 0
        for slot in range(state.slot_count):
            if not is_empty(state.tours + slot):
                cost += state.tours[slot].cost - state.data.vehicle_price
                stops += state.tours[slot].path.size - 2
        return cost / stops if stops and state.item_count else 0

    def squeeze(
        self, Budget budget not None, double temperature, absences, double goal, int fewest, bint rented
    ):
        """Fits absent items in until no more than `goal` is missing; then drops a tour, down to `fewest`.

        How often each item has been absent is counted in `absences`, one float per node. Rounds are judged
        by that count, or if `rented` by cost, with a rent for each absent item that grows with it.
        Below `fewest` no tour is dropped; above it, none is added.
        """
        if absences.dtype != np.float64 or absences.shape != (self.search.data.size,):
            raise ValueError("absences must be one float for each node")
        if not self.search.state.item_count:
            return
        self.search.absences, self.search.fine = <double*>address(absences), HARD
        self.search.rent = RENT * self.mean_cost() * rented
        self.search.tour_limit = max(fewest, self.search.state.used)
        with nogil:
            squeeze(self.search, &self.books, budget, temperature, goal, fewest)
        self.search.absences, self.search.tour_limit = NULL, INT_MAX
        self.search.rent = 0

    def audit(self):
        """Raises AssertionError unless the running cost is that of the tours, evaluated afresh."""
        self.owner.audit()
        score, now = appraise(self.owner.space.instance, self.current()), self.books.now
        if (score.missing, score.vehicles) != (now.missing, now.vehicles) or (
            fabs(score.cost - now.cost) > 1e-3 * score.cost + 1e-6 + 1e-9 * self.search.data.vehicle_price
        ):
            raise AssertionError(f"predicted {now}, but found {score}")

    def current(self):
        """The state to go on from; the best one if overload is left."""
        return self.best() if self.books.overloaded else self.owner.space.export()

    def best(self):
        return export_tours(self.search.state, self.books.best, self.search.state.slot_count)

    @property
    def rounds(self):
        return self.search.round

    @property
    def fine(self):
        return None if self.search.fine == HARD else self.search.fine
