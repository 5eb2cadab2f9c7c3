"""Solomon's (1987) price and efficiency of an insertion, in units of travel time. Limits are hard."""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport CHAIN, PAIR, SINGLE, SLACK, Data, Kind, Leg, leg, linked
from tourmarket.kernel.extremes cimport larger
from tourmarket.kernel.plan.pricing cimport Quote, quote
from tourmarket.kernel.plan.tour cimport Tour, is_empty
from tourmarket.kernel.rules.segment cimport Segment, departure, join, judge, single

ctypedef struct Criteria:
    double mu  # weight of the leg that the insertion replaces
    double lam  # weight of the trip from the depot that it saves
    double alpha1, alpha2  # weights of the detour and of the delay at the next stop


cdef inline double price_at(
    const Data* data, const Tour* tour, int stop, int after, const Criteria* criteria
) noexcept nogil:
    """alpha1 * (t(i, u) + t(u, j) - mu * t(i, j)) + alpha2 * (delay at j), feasible or not."""
    cdef const Kind* kind = data.kinds + tour.kind
    cdef int following = tour.path.node[after + 1]
    cdef double there = leg(data, kind, tour.path.node[after], stop).time
    cdef double onward = leg(data, kind, stop, following).time
    cdef double direct = 0 if is_empty(tour) else tour.road[after].time
    cdef double left = departure(tour.prefix + after), opens = data.nodes[following].opens
    cdef double arrival = larger(left + there, data.nodes[stop].opens) + kind.work[stop] + onward
    cdef double delay = larger(arrival, opens) - larger(left + direct, opens)
    return criteria.alpha1 * (there + onward - criteria.mu * direct) + criteria.alpha2 * delay


cdef inline Quote solomon_quote(
    const Data* data, const Tour* tour, int item, const Criteria* criteria
) noexcept nogil:
    """The feasible place of least Solomon price, for `buy`; the price is infinite if there is none.

    Only single stops under summed constraints choose their place by that price. Others take the place of
    least cost, which is then priced in Solomon's way; a chain keeps its cost.
    """
    cdef const Kind* kind = data.kinds + tour.kind
    cdef int shape = data.nodes[item].shape, at
    cdef Quote best = Quote(INFINITY, -1, 0, 0, -1, 0)
    cdef Segment alone, path
    cdef Leg there, onward
    cdef double price
    if shape != SINGLE or data.walked:
        best = quote(data, tour, item, INFINITY, INFINITY)
        if best.stop >= 0 and shape != CHAIN:
            best.price = price_at(data, tour, best.stop, best.after, criteria)
            if shape == PAIR:
                at = best.second_after
                best.price += price_at(data, tour, linked(data.members, item)[1], at, criteria)
            if not best.price < INFINITY:  # the place rests on a road to the reload or the partner
                best.price = 0
        return best
    alone = single(data, kind, item)
    if tour.suffix.load[0].delivery + alone.load[0].delivery > kind.capacity[0] + SLACK:
        return best
    for at in range(kind.locked_count, tour.path.size - 1):
        if departure(tour.prefix + at) > alone.late + SLACK:
            break
        if alone.early + alone.duration > tour.suffix[at + 1].late + SLACK:
            continue
        price = price_at(data, tour, item, at, criteria)
        if price < best.price:
            there = leg(data, kind, tour.path.node[at], item)
            onward = leg(data, kind, item, tour.path.node[at + 1])
            path = join(tour.prefix + at, there, &alone)
            path = join(&path, onward, tour.suffix + at + 1)
            if judge(data, kind, &path, INFINITY) < INFINITY:
                best = Quote(price, item, at, 0, -1, 0)
    return best


cdef inline double efficiency(
    const Data* data, const Tour* tour, int item, double price, const Criteria* criteria
) noexcept nogil:
    """lambda * t(depot, u) - price, for a finite price: what the insertion gains over a tour of its own."""
    cdef double reach = leg(data, data.kinds + tour.kind, tour.path.node[0], item).time
    return (criteria.lam * reach if reach < INFINITY else 0) - price
