"""Iterated local search for long tours (after Martin, Otto and Felten, 1991).

A kick reorders three paths; exchanges among near stops then mend the tour around the cuts, and annealing
accepts or undoes it all. Unlike a round of string trading, a kick need not read the whole tour.
"""

import numpy as np

from tourmarket.kernel.plan.appraisal import check_structure
from tourmarket.kernel.rules.table import ENTANGLED, Order, order_under
from tourmarket.kernel.search.kicks.links import far_links

cimport cython
from libc.math cimport INFINITY, log

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.chance cimport draw_below, draw_share
from tourmarket.kernel.compile.data cimport Links, link_count, linked
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.compile.neighbours cimport neighbour_count, neighbours_of
from tourmarket.kernel.search.kicks.chains cimport improve_by_chain
from tourmarket.kernel.search.kicks.directed cimport exact_value, improve_directed, leg_after
from tourmarket.kernel.search.kicks.path cimport (
    MOST_FLIPS, MOST_NOTED, NEAR, Near, Path, length, make_noted, note, undo_flips,
)

cdef int NEAREST = 5  # the other near cities must lie in a new direction, or none would lead out of a cluster
cdef int LONGEST_WALK = 60  # steps between near stops, from one cut of a kick to the next
cdef int LONGEST_STRIDE = 30  # stops along the tour, likewise


def only_legs_count(Instance instance not None):
    """Whether a tour may be driven in any order, and costs what its legs do."""
    return order_under(instance.rules) == Order.FREE


def may_be_kicked(Instance instance not None):
    """Entangled stops keep an order that `path_value` takes for granted."""
    return not instance.rules & ENTANGLED


cdef inline void add_near(Near* near, int city, double reach) noexcept nogil:
    cdef int at = near.count
    while at and near.lengths[at - 1] > reach:
        near.cities[at], near.lengths[at] = near.cities[at - 1], near.lengths[at - 1]
        at -= 1
    near.cities[at], near.lengths[at] = city, reach
    near.count += 1


cdef void consider(Path* path, int city, int other, bint choosy) noexcept nogil:
    """If `choosy`, only if no near city so far lies on the way to the other."""
    cdef Near* near = path.near + city
    cdef double direct = length(path, city, other) if other and near.count < NEAR else INFINITY
    cdef int i
    if not direct < INFINITY:
        return
    for i in range(near.count):
        if near.cities[i] == other:
            return
        if choosy and near.lengths[i] ** 2 + length(path, near.cities[i], other) ** 2 < direct ** 2:
            return
    add_near(near, other, direct)


cdef void find_near(Path* path, const int* city_of, Links far) noexcept nogil:
    cdef int city, node, other, i
    for city in range(1, path.size - 1):
        node = path.node[city]
        path.mean_leg += length(path, city - 1, city) / path.size
        for i in range(neighbour_count(path.data)):
            if path.near[city].count < (NEAREST if link_count(far, node) else NEAR):
                other = city_of[neighbours_of(path.data, node)[i]]
                consider(path, city, other, path.near[city].count >= NEAREST and not path.directed)
        for i in range(link_count(far, node)):
            consider(path, city, city_of[linked(far, node)[i]], path.near[city].count >= NEAR - 3)
        for i in range(path.directed, 2):
            add_near(path.near + city, i * (path.size - 1), length(path, city, i * (path.size - 1)))


cdef double descend(Path* path) noexcept nogil:
    """The gain. It stops early where the flips could no longer be undone."""
    cdef double gain = 0
    cdef int city
    while path.waiting_count and path.flip_count < MOST_FLIPS - MOST_NOTED:
        path.waiting_count -= 1
        city = path.waiting[path.waiting_count]
        path.is_waiting[city] = False
        if path.directed:
            gain += improve_directed(path, city)
        else:
            gain += improve_by_chain(path, city, 1) or improve_by_chain(path, city, -1)
    return gain


cdef bint choose_cuts(Path* path, int* cuts) noexcept nogil:
    """Four positions in rising order, near each other in space or in the tour. False if two are the same."""
    cdef int city = 1 + draw_below(&path.chance, path.size - 2), other, i, at
    cdef bint walks = draw_below(&path.chance, 2)
    cdef int reach = 1 + draw_below(&path.chance, LONGEST_WALK if walks else LONGEST_STRIDE)
    for i in range(4):
        if walks:
            for _ in range(1 + draw_below(&path.chance, reach)):
                other = path.near[city].cities[draw_below(&path.chance, path.near[city].count)]
                city = other if 0 < other < path.size - 1 else city
            cuts[i] = path.position[city] - draw_below(&path.chance, 2)
        else:
            cuts[i] = cuts[i - 1] + 1 + draw_below(&path.chance, reach) if i else path.position[city] - 1
        at = i
        while at and cuts[at - 1] > cuts[at]:
            cuts[at - 1], cuts[at] = cuts[at], cuts[at - 1]
            at -= 1
    return cuts[0] < cuts[1] < cuts[2] < cuts[3] < path.size - 1


cdef double length_after(const Path* path, const int* cuts) noexcept nogil:
    cdef double total = 0
    cdef int i
    for i in range(4):
        total += leg_after(path, cuts[i])
    return total


cdef double bridge(Path* path, int* cuts) noexcept nogil:
    """The double bridge: three paths in a row come in the opposite order, each its own way round."""
    cdef double before = length_after(path, cuts)
    cdef int i
    for i in range(3):
        note(path, cuts[i] + 1, cuts[i + 1])
    note(path, cuts[0] + 1, cuts[3])
    make_noted(path)
    cuts[1], cuts[2] = cuts[0] + cuts[3] - cuts[2], cuts[0] + cuts[3] - cuts[1]
    return before - length_after(path, cuts)


cdef double turn_back(Path* path, int low, int high) noexcept nogil:
    """Drives a path the other way, which no directed move tries unless its ends gain."""
    cdef double gain = 0
    cdef int at
    for at in range(low, high + 1):
        gain += leg_after(path, at)
    note(path, low + 1, high)
    make_noted(path)
    for at in range(low, high + 1):
        gain -= leg_after(path, at)
    return gain


cdef void kick(Path* path, double temperature) noexcept nogil:
    cdef int cuts[4]
    cdef double gain, before = path.value
    path.flip_count = 0
    if path.waiting_count:  # the first descent, or one that was cut short
        descend(path)
        return
    if not choose_cuts(path, cuts):
        return
    if path.directed and not draw_below(&path.chance, 4):
        gain = turn_back(path, cuts[draw_below(&path.chance, 2)], cuts[2 + draw_below(&path.chance, 2)])
    else:
        gain = bridge(path, cuts)
    if path.checked:
        path.value = exact_value(path)
        gain = before - path.value
    if (
        gain > -INFINITY
        and gain + descend(path) >= temperature * path.mean_leg * log(draw_share(&path.chance))
    ):
        return
    undo_flips(path, 0)
    path.value = before
    while path.waiting_count:
        path.waiting_count -= 1
        path.is_waiting[path.waiting[path.waiting_count]] = False


@cython.final
cdef class PathSpace:
    cdef Path path
    cdef list arrays

    def __init__(self, Instance instance not None, int kind, stops, seed):
        cdef Path* path = &self.path
        self.arrays, size = [], len(stops) + 2
        path.data, path.kind, path.chance.state = &instance.data, instance.data.kinds + kind, seed
        path.size = path.waiting_count = size
        path.checked = not only_legs_count(instance)
        path.directed = path.checked or not (path.kind.proportional and path.data.symmetric)
        path.node = self.ints(np.concatenate(([path.kind.start], stops, [path.kind.end])))
        path.order, path.position = self.ints(np.arange(size)), self.ints(np.arange(size))
        path.waiting, path.is_waiting = self.ints(np.arange(size)), self.ints(np.ones(size))
        path.near = <Near*>self.ints(np.zeros(size * sizeof(Near) // sizeof(int), np.int32))
        city_of, (starts, ends) = np.zeros(path.data.size, np.int32), far_links(instance)
        city_of[stops] = np.arange(1, size - 1)
        find_near(path, <int*>address(city_of), Links(<int*>address(starts), <int*>address(ends)))
        path.least_gain, path.value = 1e-9 * path.mean_leg, exact_value(path)

    cdef int* ints(self, values) except NULL:
        array = np.array(values, np.int32)
        self.arrays.append(array)
        return <int*>address(array)

    def stops(self):
        return self.arrays[0][self.arrays[1][1:self.path.size - 1]]


def kick_tours(Instance instance not None, plan, Budget budget not None, double hot, double cold, seed):
    """The plan with its tours reordered, and the number of kicks. It may be longer than before.

    Each tour has its share of the budget, in which it cools linearly. Temperatures are in its mean legs.
    """
    cdef PathSpace space
    cdef long long kicks = 0
    cdef double begin, end = 0, spent
    check_structure(instance, plan)
    if not may_be_kicked(instance):
        raise ValueError("kicks need stops that are not tied to each other")
    nodes, done = plan.nodes.copy(), 0
    for kind, stops in plan.tours():
        space = PathSpace(instance, kind, stops, seed)
        begin, end = end, (done + len(stops)) / <double>len(nodes)
        with nogil:
            spent = budget.spent(kicks)
            while spent < end:
                kick(&space.path, hot + (cold - hot) * (spent - begin) / (end - begin))
                kicks += 1
                spent = budget.spent(kicks)
        nodes[done:done + len(stops)] = space.stops()
        done += len(stops)
    return plan._replace(nodes=nodes), kicks
