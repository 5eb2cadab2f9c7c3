"""Relocation and exchange of whole items, by the tours' prices.

These reach what no path does: shipments and chains whose stops lie apart, other members of a group, new
reloads, and items that are or become absent.
"""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport CHAIN, PAIR, Data, Node
from tourmarket.kernel.compile.neighbours cimport neighbours_of
from tourmarket.kernel.plan.pricing cimport Quote, buy, merge_trips, quote, sell
from tourmarket.kernel.plan.standing cimport check_gain
from tourmarket.kernel.plan.state cimport PlanState, set_absent
from tourmarket.kernel.plan.tour cimport Tour, copy_tour, value_of
from tourmarket.kernel.search.exchange.descent cimport record, settle
from tourmarket.kernel.search.exchange.moves cimport to_beat
from tourmarket.kernel.starts.bids cimport Bid, award, cheapest_bid, worth


cdef bint copy_without(const Data* data, Tour* copy, const Tour* tour, int item) noexcept nogil:
    """Whether the tour can do without the item."""
    copy_tour(copy, tour)
    sell(data, copy, item)
    if data.kinds[tour.kind].reload_depot_count and copy.cost < INFINITY:
        merge_trips(data, copy)
    return value_of(copy, INFINITY) < INFINITY


cdef inline void swap_tours(Tour* one, Tour* two) noexcept nogil:
    cdef Tour held = one[0]
    one[0] = two[0]
    two[0] = held


cdef int take_bid(Descent* descent, int item, const Bid* bid) noexcept nogil:
    cdef double before = descent.state.tours[bid.slot].cost if bid.slot >= 0 else 0
    cdef int slot = award(descent.state, item, bid)
    if slot >= 0:
        check_gain(-bid.offer.price, before - descent.state.tours[slot].cost, before)
        settle(descent, slot)
    return slot


cdef bint insert(Descent* descent, int item) noexcept nogil:
    cdef double most = worth(descent.data, item)
    cdef double bound = to_beat(most) if most < INFINITY else most
    cdef Bid bid = cheapest_bid(descent.state, item, bound, &descent.callers)
    if take_bid(descent, item, &bid) < 0:
        return False
    record(descent, descent.data.nodes[item].prize - bid.offer.price)
    return True


cdef bint relocate(Descent* descent, int item) noexcept nogil:
    """To its cheapest place in any tour, or out of the plan if its prize is less."""
    cdef int slot = descent.state.tour_of[item]
    cdef Tour* home = descent.state.tours + slot
    cdef Tour* other = &descent.scratch[0]
    if not copy_without(descent.data, other, home, item):
        return False
    cdef double saved = home.cost - other.cost, bound = to_beat(home.cost) - other.cost
    swap_tours(home, other)
    cdef Bid bid = cheapest_bid(descent.state, item, min(bound, worth(descent.data, item)), &descent.callers)
    if not bid.offer.price < bound:
        swap_tours(home, other)
        return False
    if take_bid(descent, item, &bid) < 0:
        set_absent(descent.state, item)
    settle(descent, slot)
    record(descent, saved - bid.offer.price)
    return True


cdef bint displace(Descent* descent, int item, int victim) noexcept nogil:
    """An absent item takes the room of a served one that matters less, or as much but pays less."""
    cdef const Data* data = descent.data
    cdef const Node* coming = data.nodes + item
    cdef const Node* going = data.nodes + victim
    cdef int slot = descent.state.tour_of[victim]
    cdef Tour* tour = descent.state.tours + slot
    cdef Tour* trial = &descent.scratch[0]
    if coming.weight < going.weight or not copy_without(data, trial, tour, victim):
        return False
    cdef double even = tour.cost + coming.prize - going.prize
    cdef double bound = INFINITY if coming.weight > going.weight else to_beat(even) - trial.cost
    cdef Quote offer = quote(data, trial, item, INFINITY, bound)
    if offer.price == INFINITY:
        return False
    cdef double gain = even - trial.cost - offer.price
    buy(data, trial, item, &offer, INFINITY)
    check_gain(gain, even - trial.cost, even)
    swap_tours(tour, trial)
    set_absent(descent.state, victim)
    settle(descent, slot)
    record(descent, gain)
    return True


cdef bint exchange(Descent* descent, int item, int other) noexcept nogil:
    """Each goes to its cheapest place in the other's tour."""
    cdef const Data* data = descent.data
    cdef PlanState* state = descent.state
    cdef int home = state.tour_of[item], away = state.tour_of[other]
    cdef Tour* one = &descent.scratch[0]
    cdef Tour* two = &descent.scratch[1]
    if not copy_without(data, one, state.tours + home, item):
        return False
    if not copy_without(data, two, state.tours + away, other):
        return False
    cdef double before = state.tours[home].cost + state.tours[away].cost
    cdef double room = to_beat(before) - one.cost - two.cost
    cdef Quote there = quote(data, two, item, INFINITY, room)
    if there.price == INFINITY:
        return False
    cdef Quote here = quote(data, one, other, INFINITY, room - there.price)
    if here.price == INFINITY:
        return False
    cdef double gain = before - one.cost - two.cost - there.price - here.price
    buy(data, two, item, &there, INFINITY)
    buy(data, one, other, &here, INFINITY)
    check_gain(gain, before - one.cost - two.cost, before)
    swap_tours(state.tours + home, one)
    swap_tours(state.tours + away, two)
    settle(descent, home)
    settle(descent, away)
    record(descent, gain)
    return True


cdef bint move_item(Descent* descent, int item) noexcept nogil:
    """Makes the first of these moves that gains."""
    cdef const Data* data = descent.data
    cdef int home = descent.state.tour_of[item], i, other, away
    if insert(descent, item) if home < 0 else relocate(descent, item):
        return True
    if home >= 0 and data.nodes[item].shape != PAIR and data.nodes[item].shape != CHAIN:
        return False  # cyclic transfers exchange single stops
    for i in range(descent.neighbours):
        other = data.nodes[neighbours_of(data, item)[i]].item
        away = descent.state.tour_of[other] if other >= 0 else -1
        if away >= 0 and away != home:
            if displace(descent, item, other) if home < 0 else exchange(descent, item, other):
                return True
    return False
