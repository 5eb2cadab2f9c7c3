"""One tour's C functions from Python, for tests and benchmarks. No search uses this module."""

from tourmarket.kernel.plan.tourplan import Tourplan

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport SLACK, Data, Kind, distance, leg
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.extremes cimport larger
from tourmarket.kernel.plan.pricing cimport Quote, buy, quote, saving, sell
from tourmarket.kernel.plan.state cimport Workspace
from tourmarket.kernel.plan.tour cimport Tour, refresh, value_of
from tourmarket.kernel.rules.segment cimport Segment, concat, departure, judge
from tourmarket.kernel.search.exchange.moves cimport to_beat
from tourmarket.kernel.search.exchange.reorder cimport reoptimise, two_opt


cdef bint keeps_windows(const Data* data, const Tour* tour, int first, int last) noexcept nogil:
    """Drives the tour with this path reversed, up to the first stop that is late."""
    cdef const Kind* kind = data.kinds + tour.kind
    cdef double time = departure(tour.prefix + first - 1)
    cdef int before = tour.path.node[first - 1], at, node
    for at in range(first, tour.path.size):
        node = tour.path.node[first + last - at if at <= last else at]
        time = larger(time + leg(data, kind, before, node).time, data.nodes[node].opens)
        if time > data.nodes[node].closes + SLACK:
            return False
        time, before = time + kind.work[node], node
    return time <= kind.closes + SLACK


cdef bint plain_step(const Data* data, Tour* tour, int first) noexcept nogil:
    cdef const Kind* kind = data.kinds + tour.kind
    cdef int* nodes = tour.path.node
    cdef int last, i
    cdef double change
    for last in range(first + 1, tour.path.size - 1):
        change = distance(data, kind, nodes[first - 1], nodes[last]) - tour.road[first - 1].distance
        change += distance(data, kind, nodes[first], nodes[last + 1]) - tour.road[last].distance
        if tour.cost + change < to_beat(tour.cost) and keeps_windows(data, tour, first, last):
            for i in range((last - first + 1) // 2):
                nodes[first + i], nodes[last - i] = nodes[last - i], nodes[first + i]
            refresh(data, tour)
            return True
    return False


cdef class Probe:
    """A tour, which may be empty. `penalty` is the price of a unit of excess."""

    cdef Workspace space
    cdef const Data* data
    cdef Tour* tour
    cdef double penalty

    def __init__(self, Instance instance not None, int kind, stops, double penalty=INFINITY):
        if not 0 <= kind < instance.data.kind_count:
            raise ValueError(f"there is no kind {kind}")
        self.space = Workspace(instance, Tourplan.of([(kind, stops)], (), [0] * instance.data.kind_count))
        self.data, self.penalty = &instance.data, penalty
        self.tour = self.space.state.tours if len(stops) else self.space.state.blanks + kind

    @property
    def stops(self):
        return [self.tour.path.node[at] for at in range(1, self.tour.path.size - 1)]

    @property
    def value(self):
        return value_of(self.tour, self.penalty)

    def joined_values(self):
        """For each edge, the value of the summary before it joined with the one after it."""
        cdef const Kind* kind = self.data.kinds + self.tour.kind
        cdef Segment whole
        cdef int at
        values = []
        for at in range(self.tour.path.size - 1):
            whole = concat(self.data, kind, self.tour.prefix + at, self.tour.suffix + at + 1)
            values.append(judge(self.data, kind, &whole, self.penalty))
        return values

    def buy(self, int item, double bound=INFINITY):
        """Takes an item that it does not hold, and returns the quoted price: infinite if there is none."""
        cdef Quote offer = quote(self.data, self.tour, item, self.penalty, bound)
        if offer.price < INFINITY:
            buy(self.data, self.tour, item, &offer, self.penalty)
        return offer.price

    def sell(self, int item):
        """Gives up an item that it holds, and returns the quoted saving."""
        cdef double saved = saving(self.data, self.tour, item, self.penalty)
        sell(self.data, self.tour, item)
        return saved

    def reoptimise(self):
        return reoptimise(self.data, self.tour, None)

    def two_opt(self):
        return two_opt(self.data, self.tour, None)

    def plain_two_opt(self):
        """The same descent with a linear-time check. Only for symmetric distances and single windows."""
        cdef int stops = self.tour.path.size - 2, first = 1, idle = 0
        cdef double before = self.tour.cost
        while idle < stops:
            if plain_step(self.data, self.tour, first):
                idle = 0
            else:
                first, idle = first % stops + 1, idle + 1
        return before - self.tour.cost
