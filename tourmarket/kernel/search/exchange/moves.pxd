"""The one contract of all edge exchanges: a move cuts tours into paths and joins them anew.

A Draft is one tour as the move would leave it. `draft_value` gives its cost and validity in constant time,
and `perform` applies the drafts of a move. Precedence depends on positions, so the search that proposes a
move keeps it.
"""

from libc.math cimport INFINITY, fabs
from libc.stdlib cimport abs

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.compile.data cimport BACKHAUL, LINEHAUL, SLACK, Data, Kind, Leg, leg
from tourmarket.kernel.plan.tour cimport Tour
from tourmarket.kernel.rules.segment cimport BROKEN, Segment, concat, departure, end_trip, judge, single

cdef enum:
    MOST_PIECES = 12
    MOST_DRAFTS = 3
    LONGEST_PATH = 3  # that an Or-exchange, a relocation or an exchange moves

ctypedef struct Piece:
    const Tour* tour
    int first, last  # positions; the path is driven backwards if first > last
    const Segment* summary  # for the kind of the draft's tour, with no trip ended inside

ctypedef struct Draft:
    Tour* tour
    int count
    Piece pieces[MOST_PIECES]  # the first holds the start and the last the end

cdef int write_nodes(const Data* data, const Draft* draft, int* nodes) noexcept nogil
cdef double perform(const Data* data, const Draft* drafts, int count, double value) noexcept nogil


cdef inline double to_beat(double cost) noexcept nogil:
    """What a move must stay below. The margin keeps rounding from making a search go round in circles."""
    return cost - 1e-7 - 1e-11 * fabs(cost)


cdef inline bint must_stop(Budget budget) noexcept nogil:
    return budget is not None and budget.spent(0) >= 1


cdef inline void add_path(
    Draft* draft, const Tour* tour, int first, int last, const Segment* summary
) noexcept nogil:
    draft.pieces[draft.count] = Piece(tour, first, last, summary)
    draft.count += 1


cdef inline void add_head(Draft* draft, Tour* tour, int last) noexcept nogil:
    """Begins the draft."""
    draft.tour, draft.count = tour, 0
    add_path(draft, tour, 0, last, tour.prefix + last)


cdef inline void add_tail(Draft* draft, const Tour* tour, int first) noexcept nogil:
    add_path(draft, tour, first, tour.path.size - 1, tour.suffix + first)


cdef inline void extend(const Data* data, const Kind* kind, Segment* path, int node) noexcept nogil:
    cdef Segment stop = single(data, kind, node)
    path[0] = concat(data, kind, path, &stop)


cdef inline void extend_front(const Data* data, const Kind* kind, Segment* path, int node) noexcept nogil:
    cdef Segment stop = single(data, kind, node)
    path[0] = concat(data, kind, &stop, path)


cdef inline bint is_hopeless(const Segment* path) noexcept nogil:
    """No tour can hold this path, nor any that contains it."""
    return path.warp > SLACK or path.flags & BROKEN


cdef inline bint cannot_precede(const Segment* earlier, const Segment* later) noexcept nogil:
    """Whatever lies between the two. It stays so as `earlier` grows at its end or `later` at its front."""
    return departure(earlier) > later.late + SLACK or (earlier.flags & BACKHAUL and later.flags & LINEHAUL)


cdef inline bint overfills(
    const Data* data, const Tour* tour, int after, int before, const Segment* path
) noexcept nogil:
    """Without the stops between these positions, the tour still has no room for the path's deliveries."""
    cdef const Kind* kind = data.kinds + tour.kind
    cdef double kept = tour.prefix[after].load[0].delivery + tour.suffix[before].load[0].delivery
    return not kind.reload_depot_count and kept + path.load[0].delivery > kind.capacity[0] + SLACK


cdef inline double time_price(const Kind* kind) noexcept nogil:
    return kind.duration_cost + kind.completion_cost


cdef inline double least_value(const Data* data, const Draft* draft) noexcept nogil:
    """A lower bound from plain sums, which turns down most drafts. Test it with `value < bound`."""
    cdef const Kind* kind = data.kinds + draft.tour.kind
    cdef const Piece* pieces = &draft.pieces[0]
    cdef double cost = pieces[0].summary.cost, time = pieces[0].summary.duration
    cdef int i, stops = pieces[0].summary.stops
    cdef Leg road
    for i in range(1, draft.count):
        road = leg(data, kind, pieces[i - 1].summary.last, pieces[i].summary.first)
        cost += road.cost + pieces[i].summary.cost
        time += road.time + pieces[i].summary.duration
        stops += pieces[i].summary.stops
    return kind.fixed + cost + time_price(kind) * time if stops else 0


cdef inline bint sum_up(const Data* data, const Draft* draft, double bound, Segment* whole) noexcept nogil:
    """Joins the pieces, unless the draft cannot cost less than `bound`."""
    cdef const Kind* kind = data.kinds + draft.tour.kind
    cdef const Piece* pieces = &draft.pieces[0]
    cdef int i, flags
    if not least_value(data, draft) < bound:
        return False
    whole[0] = pieces[0].summary[0]
    for i in range(1, draft.count):
        whole[0] = concat(data, kind, whole, pieces[i].summary)
    if kind.reload_depot_count:
        for i in range(1, draft.count - 1):
            if pieces[i].summary.stops <= abs(pieces[i].last - pieces[i].first):
                flags = whole.flags  # a reload has moved: only the walk knows the trips' loads
                end_trip(kind, whole)
                whole.flags = flags
    return True


cdef inline double draft_value(const Data* data, const Draft* draft, double bound) noexcept nogil:
    """The cost if it is feasible and below `bound`, else infinite. A lower bound where `data.walked`."""
    cdef Segment whole
    cdef double value = INFINITY
    if sum_up(data, draft, bound, &whole):
        value = judge(data, data.kinds + draft.tour.kind, &whole, INFINITY)
    return value if value < bound else INFINITY


cdef inline double attempt(const Data* data, const Draft* drafts, int count) noexcept nogil:
    """Makes the move if it is feasible and gains. Returns the gain, or 0."""
    cdef double before = 0, least = 0, value = 0
    cdef int i
    for i in range(count):
        before += drafts[i].tour.cost
        least += least_value(data, drafts + i)
    if not least < to_beat(before):
        return 0
    for i in range(count):
        value += draft_value(data, drafts + i, to_beat(before) - value)
        if value == INFINITY:
            return 0
    return perform(data, drafts, count, value)


cdef inline Segment short_path(
    const Data* data, const Kind* kind, const Tour* tour, int first, int last
) noexcept nogil:
    """The summary of these positions for any kind of vehicle."""
    cdef Segment path = single(data, kind, tour.path.node[first])
    cdef int at
    for at in range(first + 1, last + 1):
        extend(data, kind, &path, tour.path.node[at])
    return path
