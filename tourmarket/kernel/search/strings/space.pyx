"""Loads a feasible plan into strips, and owns the memory of a search on them."""

from tourmarket.kernel.compile.catalogue import catalogue_of
from tourmarket.kernel.compile.customers import has_tight_windows
from tourmarket.kernel.rules.table import Order, Rule, order_under

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, fabs
from libc.string cimport memcmp, memcpy

from tourmarket.kernel.chance cimport draw_below
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.plan.editing cimport rebuild, reckon
from tourmarket.kernel.plan.state cimport PlanState
from tourmarket.kernel.plan.strip cimport (
    PADDING, TABLE, PairScan, free_strip, has_no_stops, lanes_for, reserve_strip,
)
from tourmarket.kernel.plan.tour cimport Tour, value_of
from tourmarket.kernel.search.strings.round cimport BENCH, HARD, MOST_DRAFTS, NO_ROOM, Near, post

SPACIOUS = {Rule.WINDOWS, Rule.SEVERAL_WINDOWS, Rule.SOFT_WINDOWS}  # no bar to a reversal, unless tight
MOST_STRETCH = 4
FEW_ITEMS = 100  # their legs all stay in the cache
FOCUS, DWELL = 16, 8  # items that seeds are drawn from, and rounds until these move on by one


@cython.final
cdef class SearchSpace:
    def __init__(self, Instance instance not None, plan, dict settings, seed, int lanes):
        cdef Search* search = &self.search
        cdef Catalogue catalogue = catalogue_of(instance)
        cdef Workspace space = Workspace(instance, plan)
        cdef PlanState* state = &space.state
        cdef Tour* tour
        cdef int i
        self.space, self.catalogue = space, catalogue
        search.state, search.data, search.settings, search.chance.state = state, state.data, settings, seed
        search.context = catalogue.context
        search.context.lanes = lanes_for(&search.context, lanes)
        search.query.geometry, search.query.clocked = search.context.geometry, search.context.clocked
        search.scale, search.fine, search.tour_limit = catalogue.scale, HARD, INT_MAX
        search.most_asked, search.boost = INT_MAX, 1
        search.tight = has_tight_windows(instance)
        order = order_under(instance.rules if search.tight else instance.rules - SPACIOUS)
        search.reversible, search.detours = order != Order.ONE_WAY, bool(instance.problem.profiles)
        search.reloads = Rule.RELOADS in instance.rules
        search.near = <Near*>space.new_zeros(state.data.size * sizeof(Near))
        search.rooms = <float*>space.new_zeros((state.slot_limit + 1) * sizeof(float)) + 1
        (search.rooms - 1)[0], search.draft_of = NO_ROOM, space.new_ints(state.slot_limit, -1)
        search.sold_in = <long long*>space.new_zeros(state.data.size * sizeof(long long))
        if state.data.loose:
            search.loosened_in = <long long*>space.new_zeros(state.data.size * sizeof(long long))
        if instance.pieces:  # strings are as long, counted in visits
            followers = (plan.nodes >= instance.pieces.followers[0]).sum()
            stretch = min((len(plan.nodes) + 1.0) / (len(plan.nodes) - followers + 1), MOST_STRETCH)
            search.settings.sold *= stretch
            search.settings.longest = int(search.settings.longest * stretch)
        search.strips = <Strip*>space.new_zeros(state.slot_limit * sizeof(Strip))
        search.blanks = <Strip*>space.new_zeros(state.data.kind_count * sizeof(Strip))
        self.order_items()
        self.provide_scan(state.data.longest + PADDING)
        for i in range(state.data.kind_count):
            self.load(search.blanks + i, i, state.blanks[i].path.node, 2)
        for i in range(state.slot_count):
            tour = state.tours + i
            if value_of(tour, INFINITY) == INFINITY:
                raise ValueError("string trading starts from feasible tours")
            self.load(search.strips + i, tour.kind, tour.path.node, tour.path.size)
            if not search.strips[i].tariff.checked:
                tour.cost = search.strips[i].total.cost
            post(search, i)

    def __del__(self):
        cdef Search* search = &self.search
        cdef int i
        for i in range(MOST_DRAFTS):
            free_strip(search.drafts + i)
        for i in range(BENCH):
            free_strip(search.bench + i)
        if search.blanks:
            for i in range(search.state.slot_count):
                free_strip(search.strips + i)
            for i in range(search.data.kind_count):
                free_strip(search.blanks + i)

    cdef void load(self, Strip* strip, int kind, const int* nodes, int size) noexcept:
        reserve_strip(&self.search.context, strip, size)
        memcpy(strip.node, nodes, size * sizeof(int))
        strip.size = size
        rebuild(&self.search.context, strip, kind)
        reckon(&self.search.context, strip)

    cdef void order_items(self) except *:
        """With tables the seeds sweep across the plan. In the plane there is too little to gain from that."""
        cdef Search* search = &self.search
        cdef int* items = search.state.items
        cdef int count = search.state.item_count, i
        search.focus_size = count
        if search.context.geometry.source == TABLE and count > FEW_ITEMS:
            search.focus_size, search.dwell = FOCUS, DWELL
            search.focus = draw_below(&search.chance, count)
            ordered = sorted([(search.context.customers[items[i]].column, items[i]) for i in range(count)])
            for i in range(count):
                items[i] = ordered[i][1]

    cdef void provide_scan(self, Py_ssize_t cells) except *:
        cdef PairScan* scan = &self.search.scan
        cdef float* block = <float*>self.space.new_zeros(10 * cells * sizeof(float))
        cdef int i
        scan.price, scan.slower = block, block + cells
        for i in range(2):
            block += (2 + 2 * i) * cells
            scan.ends[i].price, scan.ends[i].longer = block, block + cells
            scan.ends[i].slower, scan.ends[i].time = block + 2 * cells, block + 3 * cells

    cdef void audit(self) except *:
        """Raises AssertionError unless each strip, after all its edits, is as if built afresh."""
        cdef Search* search = &self.search
        cdef Strip* fresh = search.drafts
        cdef const Strip* strip
        cdef double exact, error
        cdef int slot
        for slot in range(search.state.slot_count):
            strip, exact = search.strips + slot, search.state.tours[slot].cost
            if has_no_stops(strip):
                continue
            self.load(fresh, strip.kind, strip.node, strip.size)
            error = 1e-4 * (fabs(exact) + search.scale)
            if (
                fabs(fresh.total.cost - strip.total.cost) > error
                or fabs(fresh.total.load - strip.total.load) > 1e-6
            ):
                raise AssertionError(f"tour {slot} costs {fresh.total.cost}, not {strip.total.cost}")
            if search.context.clocked and (
                memcmp(fresh.depart, strip.depart, (strip.size - 1) * sizeof(float))
                or memcmp(fresh.latest + 1, strip.latest + 1, (strip.size - 1) * sizeof(float))
            ):
                raise AssertionError(f"the times of tour {slot} are stale")
