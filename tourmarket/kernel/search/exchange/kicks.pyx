"""Iterated 3-opt for long tours in which any order is feasible (after Martin, Otto and Felten, 1991).

A kick reorders three paths; 3-exchanges among near stops then mend the tour around the cuts, and annealing
accepts or undoes it all. Unlike a round of string trading, a kick does not read the whole tour.
"""

import numpy as np

from tourmarket.kernel.plan.appraisal import check_structure

from tourmarket.kernel.rules.table import Order, order_under

cimport cython
from libc.math cimport log

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.chance cimport Chance, draw_below, draw_share
from tourmarket.kernel.compile.data cimport Data, Kind, distance
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.compile.neighbours cimport neighbour_count, neighbours_of

cdef enum:
    NEAR = 10
    NEAREST = 5  # the other near cities must lie in a new direction, or none would lead out of a cluster
    MOST_FLIPS = 4096  # of one kick
    LONGEST_WALK = 60  # steps between near stops, from one cut of a kick to the next

ctypedef struct Near:
    int count
    int cities[NEAR + 2]  # and the tour's ends; nearest first
    double lengths[NEAR + 2]


cdef inline void add_near(Near* near, int city, double length) noexcept nogil:
    cdef int at = near.count
    while at and near.lengths[at - 1] > length:
        near.cities[at], near.lengths[at] = near.cities[at - 1], near.lengths[at - 1]
        at -= 1
    near.cities[at], near.lengths[at] = city, length
    near.count += 1


def only_length_counts(Instance instance not None):
    """Whether a tour may be driven in any order, and costs the less the shorter it is."""
    cdef int i
    proportional = all([instance.data.kinds[i].proportional for i in range(instance.data.kind_count)])
    return proportional and instance.data.symmetric and order_under(instance.rules) == Order.FREE


@cython.final
cdef class Path:
    """One tour, whose two ends stay in place. Its nodes are cities, numbered in their first order."""

    cdef const Data* data
    cdef const Kind* kind
    cdef list arrays
    cdef Near* near
    cdef int* node
    cdef int* order
    cdef int* position
    cdef int* waiting  # a stack of the cities to look at
    cdef int* is_waiting
    cdef int size, waiting_count, flip_count
    cdef int flips[MOST_FLIPS][2]
    cdef double mean_leg, least_gain
    cdef Chance chance

    def __init__(self, Instance instance not None, int kind, stops, seed):
        self.data, self.kind, self.size = &instance.data, instance.data.kinds + kind, len(stops) + 2
        self.arrays, self.chance.state, self.waiting_count = [], seed, self.size
        self.node = self.ints(np.concatenate(([self.kind.start], stops, [self.kind.end])))
        self.order, self.position = self.ints(np.arange(self.size)), self.ints(np.arange(self.size))
        self.waiting, self.is_waiting = self.ints(np.arange(self.size)), self.ints(np.ones(self.size))
        self.near = <Near*>self.ints(np.zeros(self.size * sizeof(Near) // sizeof(int)))
        city_of = np.zeros(self.data.size, np.int32)
        city_of[stops] = np.arange(1, self.size - 1)
        self.find_near(<int*>address(city_of))
        self.least_gain = 1e-9 * self.mean_leg

    cdef int* ints(self, values) except NULL:
        array = np.array(values, np.int32)
        self.arrays.append(array)
        return <int*>address(array)

    cdef void find_near(self, const int* city_of) noexcept nogil:
        cdef const int* neighbours
        cdef Near* near
        cdef int city, other, i
        for city in range(1, self.size - 1):
            near, neighbours = self.near + city, neighbours_of(self.data, self.node[city])
            self.mean_leg += self.length(city - 1, city) / self.size
            for i in range(neighbour_count(self.data)):
                other = city_of[neighbours[i]]
                if other and near.count < NEAR and (near.count < NEAREST or self.is_open(city, other)):
                    add_near(near, other, self.length(city, other))
            add_near(near, 0, self.length(city, 0))
            add_near(near, self.size - 1, self.length(city, self.size - 1))

    cdef bint is_open(self, int city, int other) noexcept nogil:
        """No near city so far lies on the way to the other."""
        cdef const Near* near = self.near + city
        cdef double direct = self.length(city, other)
        cdef int i
        for i in range(near.count):
            if near.lengths[i] ** 2 + self.length(near.cities[i], other) ** 2 < direct ** 2:
                return False
        return True

    cdef inline double length(self, int a, int b) noexcept nogil:
        return distance(self.data, self.kind, self.node[a], self.node[b])

    cdef inline int beside(self, int city, int way) noexcept nogil:
        """The next city for way 1, the one before for -1; -1 beyond the ends."""
        cdef int at = self.position[city] + way
        return self.order[at] if 0 <= at < self.size else -1

    cdef inline bint between(self, int a, int b, int c, int way) noexcept nogil:
        """Going round from a, b comes no later than c."""
        cdef int to_b = (self.position[b] - self.position[a]) * way
        cdef int to_c = (self.position[c] - self.position[a]) * way
        return <unsigned>to_b <= <unsigned>to_c

    cdef inline void wake(self, int city) noexcept nogil:
        if not self.is_waiting[city]:
            self.is_waiting[city], self.waiting[self.waiting_count] = True, city
            self.waiting_count += 1

    cdef void turn(self, int first, int last) noexcept nogil:
        cdef int* order = self.order
        cdef int* position = self.position
        while first < last:
            order[first], order[last] = order[last], order[first]
            position[order[first]], position[order[last]] = first, last
            first, last = first + 1, last - 1

    cdef void flip(self, int first, int last) noexcept nogil:
        """Turns a path round so that it can be undone, and wakes the cities at its seams."""
        cdef int at
        self.flips[self.flip_count][0], self.flips[self.flip_count][1] = first, last
        self.flip_count += 1
        self.turn(first, last)
        for at in range(2):
            self.wake(self.order[first - at])
            self.wake(self.order[last + at])

    cdef void relink(self, int a, int b, int c, int d) noexcept nogil:
        """Replaces the edges a-b and c-d, which point the same way, by a-c and b-d."""
        cdef int one = min(self.position[a], self.position[b])
        cdef int other = min(self.position[c], self.position[d])
        self.flip(min(one, other) + 1, max(one, other))

    cdef double close_third(self, int t1, int t2, int t3, int t4, int way, double gain) noexcept nogil:
        """In Lin and Kernighan's notation: t1-t2 and t3-t4 go, t2-t3 comes, and t4 seeks a third edge."""
        cdef const Near* near = self.near + t4
        cdef bint looped = t4 == self.beside(t3, way)  # t2..t3 is a loop, which the third edge must open
        cdef bint inside
        cdef int i, t5, t6, side
        cdef double total
        for i in range(near.count):
            t5 = near.cities[i]
            if near.lengths[i] >= gain:
                break
            inside = self.between(t2, t5, t3, way)
            if t5 == t3 or t5 == t1 or (looped and not inside):
                continue
            for side in range(0 if inside else 1, 2 if looped or not inside else 1):
                t6 = self.beside(t5, -way if side else way)
                if t6 < 0 or t6 == t4 or t6 == t1:
                    continue
                total = gain - near.lengths[i] + self.length(t5, t6) - self.length(t6, t1)
                if not total > self.least_gain:
                    continue
                if not looped:
                    self.relink(t1, t2, t4, t3)
                    self.relink(t1, t4, t6, t5)
                elif side:
                    self.relink(t1, t2, t6, t5)
                    self.relink(t2, t5, t3, t4)
                else:
                    self.relink(t1, t2, t3, t4)
                    self.relink(t1, t3, t6, t5)
                    self.relink(t3, t5, t2, t4)
                return total
        return 0

    cdef double improve(self, int t2, int way) noexcept nogil:
        """Makes the first 2- or 3-exchange that gains by removing the edge before t2."""
        cdef const Near* near = self.near + t2
        cdef int t1 = self.beside(t2, -way), i, t3, t4, side
        cdef double removed = self.length(t1, t2) if t1 >= 0 else 0, gain, total
        for i in range(near.count):
            t3 = near.cities[i]
            if near.lengths[i] >= removed:
                break
            for side in range(2 if t3 != self.beside(t2, way) else 0):
                t4 = self.beside(t3, way if side else -way)
                if t4 < 0:
                    continue
                gain = removed - near.lengths[i] + self.length(t3, t4)
                total = 0 if side else gain - self.length(t4, t1)
                if total > self.least_gain:
                    self.relink(t1, t2, t4, t3)
                    return total
                total = self.close_third(t1, t2, t3, t4, way, gain)
                if total:
                    return total
        return 0

    cdef double descend(self) noexcept nogil:
        """The gain. It stops early where the flips could no longer be undone."""
        cdef double gain = 0
        cdef int city
        while self.waiting_count and self.flip_count < MOST_FLIPS - 3:
            self.waiting_count -= 1
            city = self.waiting[self.waiting_count]
            self.is_waiting[city] = False
            gain += self.improve(city, 1) or self.improve(city, -1)
        return gain

    cdef bint choose_cuts(self, int* cuts) noexcept nogil:
        """Four positions in rising order, whose cities lie near each other. False if two are the same."""
        cdef int city = 1 + draw_below(&self.chance, self.size - 2), other, i, at
        for i in range(4):
            for _ in range(1 + draw_below(&self.chance, LONGEST_WALK)):
                other = self.near[city].cities[draw_below(&self.chance, self.near[city].count)]
                city = other if 0 < other < self.size - 1 else city
            cuts[i], at = self.position[city] - draw_below(&self.chance, 2), i
            while at and cuts[at - 1] > cuts[at]:
                cuts[at - 1], cuts[at] = cuts[at], cuts[at - 1]
                at -= 1
        return cuts[0] < cuts[1] < cuts[2] < cuts[3]

    cdef double length_after(self, const int* cuts) noexcept nogil:
        cdef double total = 0
        cdef int i
        for i in range(4):
            total += self.length(self.order[cuts[i]], self.order[cuts[i] + 1])
        return total

    cdef void kick(self, double temperature) noexcept nogil:
        """The double bridge: three paths in a row come in the opposite order, each its own way round."""
        cdef int cuts[4]
        cdef int i
        cdef double gain
        self.flip_count = 0
        if self.waiting_count:  # the first descent, or one that was cut short
            self.descend()
        elif self.choose_cuts(cuts):
            gain = self.length_after(cuts)
            for i in range(3):
                self.flip(cuts[i] + 1, cuts[i + 1])
            self.flip(cuts[0] + 1, cuts[3])
            cuts[1], cuts[2] = cuts[0] + cuts[3] - cuts[2], cuts[0] + cuts[3] - cuts[1]
            gain -= self.length_after(cuts)
            if not gain + self.descend() >= temperature * self.mean_leg * log(draw_share(&self.chance)):
                for i in range(self.flip_count - 1, -1, -1):
                    self.turn(self.flips[i][0], self.flips[i][1])

    def stops(self):
        return self.arrays[0][self.arrays[1][1:self.size - 1]]


def kick_tours(Instance instance not None, plan, Budget budget not None, double hot, double cold, seed):
    """The plan with its tours reordered, and the number of kicks. It may be longer than before.

    Each tour has its share of the budget, in which it cools linearly. Temperatures are in its mean legs.
    """
    cdef Path path
    cdef long long kicks = 0
    cdef double begin, end = 0, spent
    check_structure(instance, plan)
    if not only_length_counts(instance):
        raise ValueError("kicks need tours that may be driven in any order")
    nodes, done = plan.nodes.copy(), 0
    for kind, stops in plan.tours():
        path, begin, end = Path(instance, kind, stops, seed), end, (done + len(stops)) / <double>len(nodes)
        with nogil:
            spent = budget.spent(kicks)
            while spent < end:
                path.kick(hot + (cold - hot) * (spent - begin) / (end - begin))
                kicks += 1
                spent = budget.spent(kicks)
        nodes[done:done + len(stops)] = path.stops()
        done += len(stops)
    return plan._replace(nodes=nodes), kicks
