"""Schulze and Fahle's tabu search over shift sequences, sections 2 to 3.2.

In a sequence each item takes the place of the next one in that one's tour, and the last finds room
without pushing anything out. Prices come from path summaries and are kept until their tour changes.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint64_t
from libc.stdlib cimport abort, free, realloc

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.chance cimport Chance, draw_below, draw_share
from tourmarket.kernel.compile.data cimport Data, link_count
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.compile.neighbours cimport NEIGHBOURS, neighbour_count, neighbours_of
from tourmarket.kernel.extremes cimport larger
from tourmarket.kernel.plan.pricing cimport Quote, buy, merge_trips, quote, saving, sell
from tourmarket.kernel.plan.standing cimport Standing, beats, full_cost, noise_in
from tourmarket.kernel.plan.state cimport (
    ABSENT, PlanState, Workspace, close_slot, index_tour, open_slot, set_absent, standing_of,
)
from tourmarket.kernel.plan.tour cimport Tour, copy_tour, free_tour, is_empty
from tourmarket.kernel.search.exchange.reorder cimport or_opt

cdef enum:
    LONGEST = 4  # shifts in a sequence
    LINKS = 32  # per item; tours beyond this number share links, and so forget each other's prices
    REPLACEMENTS = 128  # per item, shared likewise
    STUMPS = 256
    STUMP_NODES = 100000  # in all stumps, so that long tours have fewer
    NOWHERE = -1000000000
    SPARE = -2  # the target SPARE - k is a spare vehicle of kind k; ABSENT is no tour at all

LONGEST_SEQUENCE = LONGEST

ctypedef struct Link:  # between an item and a target
    long long version  # of the tour that the prices hold for
    double price, extension  # of the cheapest feasible place, and of the cheapest place
    int target, tabu_until, frequency  # the last two as in the target's Memory

ctypedef struct Memory:  # of an item and a target that it has left or entered
    int target, tabu_until, frequency
    int next  # of the same item; 0 ends the list

ctypedef struct Replacement:  # the price of an item in the tour that another has left
    long long version
    double price

ctypedef struct Stump:  # a tour without one of its items
    long long version
    Tour tour

ctypedef struct Prospect:  # of an item
    long long version  # new whenever its tour changes
    double saving
    int stuck  # steps that it has spent in the squeezed tour
    int target_count
    int targets[NEIGHBOURS]  # the other tours of its neighbours

ctypedef struct Sequence:
    int length
    int items[LONGEST]
    int targets[LONGEST]

ctypedef struct Tally:  # of a sequence so far
    double gain, penalty
    bint allowed  # some shift of it is not tabu


@cython.final
cdef class ShiftSearch:
    """One search thread on a feasible plan. `best` is the best plan that a step has led to."""

    cdef readonly object best
    cdef Workspace space
    cdef Budget budget
    cdef PlanState* state
    cdef const Data* data
    cdef Chance chance
    cdef Link* links
    cdef Memory* memories  # the first is blank
    cdef int* first_memories  # per item
    cdef int memory_count, memory_room
    cdef Replacement* replacements
    cdef Prospect* prospects
    cdef Stump stumps[STUMPS]
    cdef long long* versions  # per slot
    cdef long long* listed  # per slot: the last list of targets that holds it
    cdef int* changed  # per slot
    cdef long long ticks
    cdef int longest, neighbours, small_tour, shortest_tenure, longest_tenure, stump_count
    cdef int iteration, top_frequency
    cdef bint squeezing
    cdef int squeezed  # the slot that shifts are paid to leave and charged to enter, or NOWHERE
    cdef double pressure
    cdef double diversification, largest_change, penalty_rate, weight_price, best_gain, aspiration
    cdef Sequence trial, chosen
    cdef Standing value, record, best_value

    def __init__(self, Instance instance not None, plan, rules, uint64_t seed, Budget budget not None):
        self.space, self.budget, self.best = Workspace(instance, plan), budget, plan
        self.state, self.data, self.chance.state = &self.space.state, &instance.data, seed
        cdef Py_ssize_t size = self.data.size, slots = self.state.slot_limit
        cdef int slot
        self.links = <Link*>self.space.new_zeros(size * LINKS * sizeof(Link))
        self.first_memories, self.memory_count = self.space.new_ints(size, 0), 1
        self.replacements = <Replacement*>self.space.new_zeros(size * REPLACEMENTS * sizeof(Replacement))
        self.prospects = <Prospect*>self.space.new_zeros(size * sizeof(Prospect))
        self.versions = <long long*>self.space.new_zeros(2 * slots * sizeof(long long))
        self.listed, self.changed = self.versions + slots, self.space.new_ints(slots, 0)
        self.longest, self.small_tour = min(rules.sequence_length, LONGEST), rules.small_tour
        self.neighbours = min(rules.neighbours, neighbour_count(self.data))
        self.shortest_tenure, self.longest_tenure = rules.shortest_tenure, rules.longest_tenure
        self.diversification, self.top_frequency = rules.diversification, 1
        self.stump_count = max(1, min(STUMPS, STUMP_NODES // plan.sizes.max(initial=1)))
        with nogil:
            for slot in range(self.state.slot_count):
                self.note_change(slot)
        self.value = self.record = standing_of(self.state)
        self.best_value, self.squeezed = Standing(INFINITY, 0, 0, 0, 0, 0, 0), NOWHERE
        self.squeezing = self.data.vehicle_price > 0 and draw_share(&self.chance) < rules.squeeze
        self.pressure = self.value.cost / max(self.state.used, 1)
        self.weight_price = 4 * (full_cost(&self.value, self.data) + self.data.vehicle_price) + 1

    def __dealloc__(self):
        cdef int i
        free(self.memories)
        for i in range(STUMPS):
            free_tour(&self.stumps[i].tour)

    def step(self, list tours not None):
        """Algorithm 3. Appends each changed tour as its kind and the bytes of its stops.

        Returns whether the plan is now better than any that this search has held.
        """
        cdef PlanState* state = self.state
        cdef const Tour* tour
        cdef Standing before = self.value
        cdef int slot, used = state.used
        with nogil:
            self.iteration += 1
            if self.data.vehicle_price:
                self.eliminate_tours()
            if self.squeezing:
                self.choose_squeezed()
            self.find_sequence()
            self.perform(&self.chosen)
            for slot in range(state.slot_count):
                if self.changed[slot] and state.tours[slot].path.size:
                    if or_opt(self.data, state.tours + slot, self.budget):
                        self.note_change(slot)
            self.value = standing_of(self.state)
        for slot in range(state.slot_count):
            tour = state.tours + slot
            if self.changed[slot] and tour.path.size:
                tours.append((tour.kind, (<char*>(tour.path.node + 1))[:(tour.path.size - 2) * sizeof(int)]))
            self.changed[slot] = False
        if state.used == used and self.value.missing == before.missing:
            self.largest_change = larger(self.largest_change, fabs(self.value.cost - before.cost))
        if beats(&self.value, &self.best_value):
            self.best, self.best_value = self.space.export(), self.value
        if not beats(&self.value, &self.record):
            return False
        self.record = self.value
        return True

    cdef void note_change(self, int slot) noexcept nogil:
        cdef Tour* tour = self.state.tours + slot
        cdef int at, item
        if is_empty(tour):
            close_slot(self.state, slot)
            return
        index_tour(self.state, slot)
        self.ticks += 1
        self.versions[slot], self.changed[slot] = self.ticks, True
        for at in range(1, tour.path.size - 1):
            item = self.data.nodes[tour.path.node[at]].item
            if item >= 0:
                self.ticks += 1
                self.prospects[item].version = self.ticks
                self.prospects[item].saving = saving(self.data, tour, item, INFINITY)

    cdef inline Link* link(self, int item, int target) noexcept nogil:
        cdef Link* link = self.links + <Py_ssize_t>item * LINKS + (target & (LINKS - 1))
        cdef int known
        if link.target != target:
            link[0], known = Link(0, 0, 0, target, 0, 0), self.memory_of(item, target)
            if known:
                link.tabu_until = self.memories[known].tabu_until
                link.frequency = self.memories[known].frequency
        return link

    cdef inline int memory_of(self, int item, int target) noexcept nogil:
        cdef int known = self.first_memories[item]
        while known and self.memories[known].target != target:
            known = self.memories[known].next
        return known

    cdef void remember(self, int item, const Link* link) noexcept nogil:
        """Keeps a link's tabu and frequency for when another target has taken its place."""
        cdef int known = self.memory_of(item, link.target)
        if not known:
            if self.memory_count >= self.memory_room:
                self.memory_room = 2 * self.memory_count + 64
                self.memories = <Memory*>realloc(self.memories, self.memory_room * sizeof(Memory))
                if self.memories == NULL:
                    abort()  # a search cannot unwind; the master gives the task to another worker
            known, self.memory_count = self.memory_count, self.memory_count + 1
            self.memories[known].next, self.first_memories[item] = self.first_memories[item], known
        self.memories[known] = Memory(link.target, link.tabu_until, link.frequency, self.memories[known].next)

    def recall(self, int item, int slot):
        """The last step in which the item may not enter this tour, and how often it has entered it."""
        if not 0 <= item < self.data.size:
            raise IndexError(item)
        return self.link(item, slot).tabu_until, self.link(item, slot).frequency

    cdef inline Link* priced(self, int item, int slot) noexcept nogil:
        cdef Link* link = self.link(item, slot)
        cdef const Tour* tour = self.state.tours + slot
        if link.version != self.versions[slot]:
            link.version, link.extension = self.versions[slot], -INFINITY
            link.price = quote(self.data, tour, item, INFINITY, INFINITY).price
        return link

    cdef inline double extension(self, Link* link, int item) noexcept nogil:
        """The paper's d: what the item adds to the tour if limits may be broken; 0 where that is unknown."""
        cdef const Tour* tour = self.state.tours + link.target
        if link.extension == -INFINITY:
            link.extension = INFINITY if self.data.walked else quote(self.data, tour, item, 0, INFINITY).price
            if link.extension == INFINITY:
                link.extension = 0
        return link.extension

    cdef double replacing(self, int item, int leaver) noexcept nogil:
        cdef Replacement* known = self.replacements + <Py_ssize_t>item * REPLACEMENTS + leaver % REPLACEMENTS
        cdef long long version = self.prospects[leaver].version
        cdef Stump* stump
        if known.version != version:
            stump = &self.stumps[leaver % self.stump_count]
            if stump.version != version:
                stump.version = version
                copy_tour(&stump.tour, self.state.tours + self.state.tour_of[leaver])
                sell(self.data, &stump.tour, leaver)
            known[0] = Replacement(version, quote(self.data, &stump.tour, item, INFINITY, INFINITY).price)
        return known.price

    cdef inline double loss(self, int item) noexcept nogil:
        return self.data.nodes[item].prize + self.data.nodes[item].weight * self.weight_price

    cdef void list_targets(self, int item) noexcept nogil:
        cdef Prospect* prospect = self.prospects + item
        cdef const int* near = neighbours_of(self.data, item)
        cdef int i, slot
        self.ticks += 1
        prospect.target_count = 0
        for i in range(self.neighbours):
            slot = self.state.tour_of[near[i]]
            if slot >= 0 and self.listed[slot] != self.ticks and slot != self.state.tour_of[item]:
                self.listed[slot] = self.ticks
                prospect.targets[prospect.target_count] = slot
                prospect.target_count += 1

    cdef void eliminate_tours(self) noexcept nogil:
        """Moves the items of each small tour to their cheapest feasible places elsewhere."""
        cdef const Tour* tour
        cdef Sequence move
        cdef int slot, at, item, i, target
        cdef double least
        for slot in range(self.state.slot_count):
            tour = self.state.tours + slot
            if tour.path.size - 2 > self.small_tour or self.data.kinds[tour.kind].locked_count:
                continue
            for at in range(tour.path.size - 2, 0, -1):
                item = self.data.nodes[tour.path.node[at]].item if at < tour.path.size - 1 else -1
                if item < 0 or self.prospects[item].saving == -INFINITY:
                    continue
                self.list_targets(item)
                move.length, move.items[0], least = 0, item, INFINITY
                for i in range(self.prospects[item].target_count):
                    target = self.prospects[item].targets[i]
                    if self.state.tours[target].path.size >= tour.path.size:
                        if self.priced(item, target).price < least:
                            move.length, move.targets[0], least = 1, target, self.link(item, target).price
                self.perform(&move)

    cdef void choose_squeezed(self) noexcept nogil:
        """The tour with the fewest stops, or nearly, until it is gone; then the thread shortens the rest."""
        cdef const Tour* tour
        cdef double size, least = INFINITY
        cdef int slot, at, item
        if self.squeezed >= 0:
            tour = self.state.tours + self.squeezed
            for at in range(1, tour.path.size - 1):
                item = self.data.nodes[tour.path.node[at]].item
                if item >= 0:
                    self.prospects[item].stuck += 1
            if not tour.path.size:
                self.squeezing, self.squeezed = False, NOWHERE
            return
        for slot in range(self.state.slot_count):
            tour = self.state.tours + slot
            size = tour.path.size * (1 + 0.5 * draw_share(&self.chance))
            if 0 < size < least and not self.data.kinds[tour.kind].locked_count:
                self.squeezed, least = slot, size

    cdef inline double pressure_on(self, int item) noexcept nogil:
        """It grows, so that items that are hard to place trade places with easier ones."""
        return self.pressure * (1 + 0.1 * self.prospects[item].stuck)

    cdef void find_sequence(self) noexcept nogil:
        """Single shifts come first: their gain bounds the longer sequences."""
        cdef PlanState* state = self.state
        cdef Standing now = standing_of(self.state)
        cdef Tally tally = Tally(0, 0, False)
        cdef int longer, i, item
        self.penalty_rate = (
            self.diversification * draw_share(&self.chance) * self.largest_change / self.top_frequency
        )
        self.aspiration = full_cost(&now, self.data) - full_cost(&self.record, self.data) + noise_in(now.cost)
        self.aspiration += (now.missing - self.record.missing) * self.weight_price
        self.chosen.length, self.best_gain = 0, -INFINITY
        for longer in range(min(2, self.longest)):
            for i in range(state.item_count):
                if i % 64 == 63 and self.budget.spent(0) >= 1:
                    return
                item = self.trial.items[0] = state.items[i]
                tally.gain = self.loss(item) if state.tour_of[item] == ABSENT else self.prospects[item].saving
                tally.penalty = -self.pressure_on(item) if state.tour_of[item] == self.squeezed else 0
                if longer:
                    self.push_out(0, tally)
                else:
                    self.list_targets(item)
                    self.find_room(0, tally)

    cdef inline bint is_involved(self, int slot, int depth) noexcept nogil:
        cdef int i
        for i in range(depth + 1):
            if self.state.tour_of[self.trial.items[i]] == slot:
                return True
        return False

    cdef inline bint is_promising(self, Tally tally, double price) noexcept nogil:
        return tally.gain - price - tally.penalty > self.best_gain

    cdef inline Tally add_shift(self, int depth, Tally tally, int target, double price) noexcept nogil:
        cdef const Link* link = self.link(self.trial.items[depth], target)
        self.trial.targets[depth] = target
        return Tally(
            tally.gain - price, tally.penalty + self.penalty_rate * link.frequency,
            tally.allowed or link.tabu_until < self.iteration,
        )

    cdef inline void consider(self, int depth, Tally tally, int target, double price) noexcept nogil:
        if self.is_promising(tally, price):
            tally = self.add_shift(depth, tally, target, price)
            if target == self.squeezed:
                tally.penalty += self.pressure_on(self.trial.items[depth])
            if tally.gain > self.aspiration:
                tally.allowed, tally.penalty = True, min(tally.penalty, 0)
            if tally.allowed and self.is_promising(tally, 0):
                self.trial.length = depth + 1
                self.chosen, self.best_gain = self.trial, tally.gain - tally.penalty

    cdef inline bint is_alone_in(self, int item, int kind) noexcept nogil:
        """Then a spare vehicle of that kind would change nothing."""
        cdef int slot = self.state.tour_of[item]
        if slot < 0 or self.state.tours[slot].kind != kind:
            return False
        return self.state.tours[slot].path.size - 2 <= link_count(self.data.members, item)

    cdef void find_room(self, int depth, Tally tally) noexcept nogil:
        """Ends the sequence in another tour, in the one where it began, in a new one, or in none."""
        cdef PlanState* state = self.state
        cdef int item = self.trial.items[depth], first = self.trial.items[0], origin = state.tour_of[first]
        cdef const Prospect* prospect = self.prospects + item
        cdef int i, slot
        cdef double price
        if not self.is_promising(tally, 0):
            return
        for i in range(prospect.target_count):
            slot = prospect.targets[i]
            if not self.is_involved(slot, depth):
                self.consider(depth, tally, slot, self.priced(item, slot).price)
        if depth and origin >= 0:
            self.consider(depth, tally, origin, self.replacing(item, first))
        if origin == ABSENT or not self.data.vehicle_price:
            for i in range(self.data.kind_count):
                if state.spare[i] and not self.is_alone_in(first, i):
                    price = quote(self.data, state.blanks + i, item, INFINITY, INFINITY).price
                    self.consider(depth, tally, SPARE - i, price)
        if state.tour_of[item] >= 0:
            if self.data.nodes[item].weight <= (self.data.nodes[first].weight if origin == ABSENT else 0):
                self.consider(depth, tally, ABSENT, self.loss(item))

    cdef void push_out(self, int depth, Tally tally) noexcept nogil:
        """Algorithm 1, step 2.3: where the item's cheapest place breaks a limit, a neighbour makes way."""
        cdef int item = self.trial.items[depth], i, slot, leaver
        cdef const int* near = neighbours_of(self.data, item)
        cdef Link* link
        cdef Tally longer
        if not self.is_promising(tally, 0):
            return
        for i in range(self.neighbours):
            slot, leaver = self.state.tour_of[near[i]], self.data.nodes[near[i]].item
            if slot < 0 or leaver < 0 or self.is_involved(slot, depth):
                continue
            link = self.priced(item, slot)
            if not self.is_promising(tally, self.extension(link, item)) or link.price <= link.extension:
                continue
            if self.prospects[leaver].saving > -INFINITY:
                longer = self.add_shift(depth, tally, slot, self.replacing(item, leaver))
                longer.gain += self.prospects[leaver].saving
                self.trial.items[depth + 1] = leaver
                self.find_room(depth + 1, longer)
                if depth + 2 < self.longest:
                    self.push_out(depth + 1, longer)

    cdef void perform(self, Sequence* sequence) noexcept nogil:
        cdef PlanState* state = self.state
        cdef int origins[LONGEST]
        cdef int i, item, target, spread = self.longest_tenure - self.shortest_tenure + 1
        cdef Quote offer
        cdef Link* link
        for i in range(sequence.length):
            item = sequence.items[i]
            origins[i] = state.tour_of[item]
            link = self.link(item, origins[i])
            link.tabu_until = self.iteration + self.shortest_tenure + draw_below(&self.chance, spread)
            self.remember(item, link)
            if origins[i] >= 0:
                sell(self.data, state.tours + origins[i], item)
                set_absent(state, item)
        for i in range(sequence.length):
            item, target = sequence.items[i], sequence.targets[i]
            link = self.link(item, target)
            link.frequency += 1
            self.remember(item, link)
            self.top_frequency = max(self.top_frequency, link.frequency)
            if target <= SPARE:
                target = open_slot(state, SPARE - target)
            if target >= 0:
                offer = quote(self.data, state.tours + target, item, INFINITY, INFINITY)
                buy(self.data, state.tours + target, item, &offer, INFINITY)
                if self.data.kinds[state.tours[target].kind].reload_depot_count:
                    merge_trips(self.data, state.tours + target)
                self.note_change(target)
        if sequence.length and origins[0] >= 0 and origins[0] != sequence.targets[sequence.length - 1]:
            self.note_change(origins[0])
