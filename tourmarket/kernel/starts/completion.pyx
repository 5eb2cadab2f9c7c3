"""Cheapest insertion of what a start has left out, on strips."""

import numpy as np

from libc.math cimport INFINITY

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.plan.editing cimport exact_cost
from tourmarket.kernel.plan.state cimport index_tour, open_slot
from tourmarket.kernel.plan.strip cimport Strip, copy_strip, has_no_stops, room_in, swap_strips
from tourmarket.kernel.plan.tour cimport set_nodes
from tourmarket.kernel.search.strings.buying cimport call_for_offers
from tourmarket.kernel.search.strings.offers cimport take_offer
from tourmarket.kernel.search.strings.round cimport ANY_PRICE, OUTER_BENCH, Offer, Search, no_offer, post
from tourmarket.kernel.search.strings.space cimport SearchSpace

UNUSED = "sold", "longest", "split", "split_growth", "relink", "refit", "clear", "overloaded", "swaps"
SETTINGS = dict.fromkeys(UNUSED, 0) | {"blink": 0, "neighbours": 64}
cdef int TRIES = 8  # for an item whose best place only floats allow
cdef int ASKED_IN_A_HURRY = 256


cdef bint place(Search* search, int item) noexcept nogil:
    """False if its best place proves infeasible."""
    cdef Offer best = no_offer(
        search, ANY_PRICE if search.data.nodes[item].weight else search.data.nodes[item].prize, OUTER_BENCH
    )
    cdef Strip* draft = search.drafts
    cdef int slot
    call_for_offers(search, item, &best)
    if not best.strip:
        return True
    copy_strip(&search.context, draft, best.strip)
    if not take_offer(search, draft, &best) or room_in(draft) < 0:
        return False
    if draft.tariff.checked and exact_cost(&search.context, draft) == INFINITY:
        return False
    slot = open_slot(search.state, draft.kind) if has_no_stops(best.strip) else best.strip - search.strips
    set_nodes(search.data, search.state.tours + slot, draft.kind, draft.node + 1, draft.size - 2)
    swap_strips(search.strips + slot, draft)
    index_tour(search.state, slot)
    post(search, slot)
    return True


def complete(Instance instance not None, plan, Budget budget=None):
    """Inserts the absent items that fit, by priority and then farthest first. Tours must be feasible.

    Once the budget's time is spent, fewer tours are asked. Only its stop flag leaves the rest out.
    """
    if not len(plan.absent):
        return plan
    cdef SearchSpace owner = SearchSpace(instance, plan, SETTINGS, 0, 16)
    cdef Search* search = &owner.search
    reach = instance.distances(instance.data.kinds.start, plan.absent)
    order = plan.absent[np.lexsort((plan.absent, -reach, -instance.tables.items.weight[plan.absent]))]
    cdef const int* items = <int*>address(order)
    cdef Py_ssize_t count = len(order), i
    cdef int attempt
    budget, search.loss = Budget() if budget is None else budget, -1
    with nogil:
        for i in range(count):
            if budget.stop.raised:
                break
            if not i & 63 and budget.spent(0) >= 1:
                search.most_asked = ASKED_IN_A_HURRY
            for attempt in range(TRIES):
                search.settings.blink = 0.5 * (attempt > 0)
                if place(search, items[i]):
                    break
    return owner.space.export()
