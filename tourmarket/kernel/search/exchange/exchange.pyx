"""Descent by edge exchanges to a local optimum, for a whole plan or a region.

Moves come in stages, the cheap ones first. A stage looks only at tours that have changed since it last saw
them, and a last sweep over everything confirms the optimum.
"""

from collections import namedtuple

from libc.string cimport memset

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.chance cimport Chance, shuffle
from tourmarket.kernel.compile.data cimport Data
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.compile.neighbours cimport neighbour_count, neighbours_of
from tourmarket.kernel.plan.state cimport PlanState, Workspace, close_slot, open_slot
from tourmarket.kernel.plan.tour cimport Tour, free_tour, is_empty
from tourmarket.kernel.search.exchange.best_order cimport best_order
from tourmarket.kernel.search.exchange.between cimport cross, cross_reversed, exchange, relocate
from tourmarket.kernel.search.exchange.descent cimport Descent, record, settle
from tourmarket.kernel.search.exchange.item_moves cimport move_item
from tourmarket.kernel.search.exchange.moves cimport must_stop
from tourmarket.kernel.search.exchange.reorder cimport EXACT_STOPS, or_opt, three_opt, two_opt, variable_depth
from tourmarket.kernel.search.exchange.transfers cimport transfer_from
from tourmarket.kernel.starts.bids cimport is_first_call

MOVES = (
    "2-opt", "or-opt", "3-opt", "chains", "exact", "relocate", "exchange", "crossover", "transfers", "items",
)
NEIGHBOURS = 12
Outcome = namedtuple("Outcome", "plan gain moves finished")

cdef enum:  # in the order of MOVES
    TWO_OPT = 1
    OR_OPT = 2
    THREE_OPT = 4
    CHAINS = 8
    EXACT = 16
    RELOCATE = 32
    EXCHANGE = 64
    CROSSOVER = 128
    TRANSFERS = 256
    ITEMS = 512

cdef enum:  # the stages
    WITHIN, BETWEEN, WHOLE_ITEMS, CYCLES, DEEP_WITHIN, STAGES

cdef enum:
    FEW_TOURS = 10  # up to this many, all tours are partners


cdef void reorder(Descent* descent, int slot, int moves, Budget budget) noexcept nogil:
    cdef const Data* data = descent.data
    cdef Tour* tour = descent.state.tours + slot
    cdef bint is_short = tour.path.size - 2 - data.kinds[tour.kind].locked_count <= EXACT_STOPS
    cdef double gain = 0
    if moves & TWO_OPT:
        gain += two_opt(data, tour, budget)
    if moves & OR_OPT:
        gain += or_opt(data, tour, budget)
    if moves & EXACT and is_short:
        gain += best_order(data, tour)
    else:
        if moves & THREE_OPT:
            gain += three_opt(data, tour, budget)
        if moves & CHAINS:
            gain += variable_depth(data, tour, budget)
    if gain:
        record(descent, gain)
        settle(descent, slot)


cdef bint improve_pair(Descent* descent, Tour* one, Tour* two, int moves, Budget budget) noexcept nogil:
    cdef long long before = descent.moves
    if moves & CROSSOVER:
        cross(descent, one, two, budget)
        cross_reversed(descent, one, two, budget)
        cross_reversed(descent, two, one, budget)
    if moves & RELOCATE:
        relocate(descent, one, two, budget)
        relocate(descent, two, one, budget)
    if moves & EXCHANGE:
        exchange(descent, one, two, budget)
    return descent.moves > before


cdef int find_partners(Descent* descent, int slot) noexcept nogil:
    """Lists the tours near this one. Of few tours, that is all but those whose own turn is to come."""
    cdef const PlanState* state = descent.state
    cdef const Tour* tour = state.tours + slot
    cdef int count = 0, at, i, other
    if state.used <= FEW_TOURS:
        for other in range(state.slot_count):
            descent.partners[count] = other
            count += other != slot and not descent.pending[other] & (1 << BETWEEN)
        return count
    descent.callers.call += 1
    is_first_call(&descent.callers, slot)
    for at in range(1, tour.path.size - 1):
        for i in range(descent.neighbours if descent.data.nodes[tour.path.node[at]].role else 0):
            other = state.tour_of[neighbours_of(descent.data, tour.path.node[at])[i]]
            if is_first_call(&descent.callers, other):
                descent.partners[count] = other
                count += 1
    return count


cdef void meet_partners(Descent* descent, int slot, int moves, Budget budget) noexcept nogil:
    """The near tours, and then a spare vehicle of each kind."""
    cdef PlanState* state = descent.state
    cdef int count = find_partners(descent, slot), i, other
    for i in range(count + descent.data.kind_count):
        if is_empty(state.tours + slot) or must_stop(budget):
            return
        if i < count:
            other = descent.partners[i]
            if is_empty(state.tours + other):
                continue
        elif state.spare[i - count]:
            other = open_slot(state, i - count)
        else:
            continue
        if improve_pair(descent, state.tours + slot, state.tours + other, moves, budget):
            settle(descent, slot)
            settle(descent, other)
        elif i >= count:
            close_slot(state, other)


cdef void visit_stops(Descent* descent, int slot, int stage, Budget budget) noexcept nogil:
    cdef const Tour* tour = descent.state.tours + slot
    cdef int at = 1, item
    while at < tour.path.size - 1 and not must_stop(budget):
        item = descent.data.nodes[tour.path.node[at]].item
        if stage == CYCLES:
            transfer_from(descent, slot, at)
        elif item >= 0 and descent.first_at[item] == at:
            move_item(descent, item)
        at += 1


cdef void run_stage(Descent* descent, int slot, int stage, int moves, Budget budget) noexcept nogil:
    if stage == WITHIN:
        reorder(descent, slot, moves & (TWO_OPT | OR_OPT), budget)
    elif stage == DEEP_WITHIN:
        reorder(descent, slot, moves & ~(TWO_OPT | OR_OPT), budget)
    elif stage == BETWEEN:
        meet_partners(descent, slot, moves, budget)
    elif moves & (TRANSFERS if stage == CYCLES else ITEMS):
        visit_stops(descent, slot, stage, budget)


cdef bint sweep(Descent* descent, int* order, Chance* chance, int moves, Budget budget) noexcept nogil:
    """Looks at everything once, and again at what changes. False if the budget cuts it short."""
    cdef PlanState* state = descent.state
    cdef int stage = 0, i, count, slot
    cdef long long before
    for i in range(state.item_count if moves & ITEMS else 0):
        if state.tour_of[state.items[i]] < 0 and not must_stop(budget):
            move_item(descent, state.items[i])
    for slot in range(state.slot_count):
        if not is_empty(state.tours + slot):
            settle(descent, slot)
    while stage < STAGES:
        before, count = descent.moves, 0
        for slot in range(state.slot_count):
            order[count] = slot
            count += descent.pending[slot] >> stage & 1
        shuffle(chance, order, count)
        for i in range(count):
            if must_stop(budget):
                return False
            descent.pending[order[i]] &= ~(1 << stage)
            if not is_empty(state.tours + order[i]):
                run_stage(descent, order[i], stage, moves, budget)
        stage = 0 if descent.moves > before else stage + 1
    return not must_stop(budget)


def descend(
    Instance instance not None, plan, Budget budget not None, unsigned long long seed=0, moves=MOVES,
    int neighbours=NEIGHBOURS,
):
    """Improves a feasible plan until none of these moves gains, or the budget's clock or flag ends it."""
    cdef int chosen = sum([1 << MOVES.index(name) for name in set(moves)])
    cdef Workspace space = Workspace(instance, plan)
    cdef int slots = space.state.slot_limit, nodes = instance.data.size
    cdef int* order = space.new_ints(slots, 0)
    cdef Chance chance = Chance(seed)
    cdef Descent descent
    cdef long long before = -1
    cdef bint finished = True
    memset(&descent, 0, sizeof(Descent))
    descent.data, descent.state = &instance.data, &space.state
    descent.first_at, descent.last_at = space.new_ints(nodes, 0), space.new_ints(nodes, 0)
    descent.pending, descent.partners = space.new_ints(slots, 0), space.new_ints(slots, 0)
    descent.callers.last_call = <long long*>space.new_zeros(slots * sizeof(long long))
    descent.neighbours = min(neighbours, neighbour_count(descent.data))
    with nogil:
        while finished and descent.moves > before:
            before = descent.moves
            finished = sweep(&descent, order, &chance, chosen, budget)
        free_tour(&descent.scratch[0])
        free_tour(&descent.scratch[1])
    return Outcome(space.export(), descent.gain, descent.moves, finished)


def polish(instance, plan, budget):
    """The plan after a descent with every move. It is never worse."""
    return descend(instance, plan, budget).plan
