"""Strings part-loaded tours together and cuts them anew (Beasley's route first, cluster second, 1983).

Savings cannot join two tours that are each more than half full. Far from the depot, that wastes whole trips.
"""

import numpy as np

from tourmarket.kernel.partition.layout import centres
from tourmarket.kernel.plan.tourplan import Tourplan, ints

from libc.math cimport INFINITY, sqrt

from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.data cimport Data, Kind, distance, leg
from tourmarket.kernel.compile.instance cimport Instance

cdef int MOST_SHORTENED = 8000  # points


cdef inline double apart(const double* xy, int a, int b) noexcept nogil:
    return sqrt((xy[2 * a] - xy[2 * b]) ** 2 + (xy[2 * a + 1] - xy[2 * b + 1]) ** 2)


cdef inline void turn_round(int* values, int count) noexcept nogil:
    cdef int i
    for i in range(count // 2):
        values[i], values[count - 1 - i] = values[count - 1 - i], values[i]


cdef void face_onward(const Data* data, int* stops, const int* sizes, int count) noexcept nogil:
    """Turns each tour round if it then begins nearer to the end of the one before."""
    cdef int tour, last, before
    for tour in range(1, count):
        before = stops[sizes[tour - 1] - 1]
        stops += sizes[tour - 1]
        last = sizes[tour] - 1
        if distance(data, data.kinds, before, stops[last]) < distance(data, data.kinds, before, stops[0]):
            turn_round(stops, sizes[tour])


cdef void cut_cheapest(const Data* data, const int* stops, int count, double* sums, int* cuts) noexcept nogil:
    """`cuts[end]` is where the last tour begins in the cheapest way to serve `stops[:end]`."""
    cdef const Kind* kind = data.kinds
    cdef double* along = sums  # the cost of the path up to each stop
    cdef double* opening = sums + count  # of all before a stop, and of reaching it, less `along`
    cdef double least = 0, load, homeward
    cdef int end, first
    for end in range(count):
        along[end] = along[end - 1] + leg(data, kind, stops[end - 1], stops[end]).cost if end else 0
        opening[end] = least + kind.fixed + leg(data, kind, kind.start, stops[end]).cost - along[end]
        least, load, homeward = INFINITY, 0, along[end] + leg(data, kind, stops[end], kind.end).cost
        for first in range(end, -1, -1):
            load += data.delivery[stops[first]]
            if load > kind.capacity[0] and first < end:
                break
            if opening[first] + homeward < least:
                least, cuts[end + 1] = opening[first] + homeward, first


def short_order(points):
    """From the point farthest from the origin on, always to the nearest one left; then shortened by 2-opt."""
    places, order = np.ascontiguousarray(points), np.arange(len(points), dtype=np.int32)
    cdef const double* xy = <double*>address(places)
    cdef int* at = <int*>address(order)
    cdef int count = len(order), i, j, best = (places ** 2).sum(axis=1).argmax()
    cdef bint gained = count < MOST_SHORTENED
    with nogil:
        for i in range(count):
            for j in range(i if i else count, count):
                if j == i or apart(xy, at[i - 1], at[j]) < apart(xy, at[i - 1], at[best]):
                    best = j
            at[i], at[best] = at[best], at[i]
        while gained:
            gained = False
            for i in range(1, count):
                for j in range(i + 1, count - 1):
                    if (
                        apart(xy, at[i - 1], at[j]) + apart(xy, at[i], at[j + 1])
                        < 0.999 * (apart(xy, at[i - 1], at[i]) + apart(xy, at[j], at[j + 1]))
                    ):
                        turn_round(at + i, j - i + 1)
                        gained = True
    return order


def resplit(Instance instance not None, plan, double full):
    """With those tours cut anew that use less than this share of their capacity. It may be dearer.

    The plan itself, unless equal vehicles with one load are all the rules, and travel is symmetric.
    """
    cdef const Data* data = &instance.data
    if (
        instance.rules or data.kind_count > 1 or data.dimensions != 1 or not data.symmetric
        or len(plan.sizes) < 2
    ):
        return plan
    loads = np.add.reduceat(instance.tables.delivery[plan.nodes, 0], np.cumsum(plan.sizes) - plan.sizes)
    is_light = loads < full * data.kinds.capacity[0]
    light = plan.picked(np.flatnonzero(is_light))
    if len(light.sizes) < 2 or not data.kinds.capacity[0] < INFINITY:
        return plan
    light = light.picked(short_order(centres(instance, light)))
    cdef int count = len(light.nodes)
    sums, cuts = np.empty(2 * count), np.zeros(count + 1, np.int32)
    face_onward(data, <int*>address(light.nodes), <int*>address(light.sizes), len(light.sizes))
    cut_cheapest(data, <int*>address(light.nodes), count, <double*>address(sums), <int*>address(cuts))
    ends = [count]
    while count:
        count = cuts[count]
        ends.append(count)
    sizes = ints(np.diff(ends[::-1]))
    spare = ints(plan.spare + len(light.sizes) - len(sizes))
    if spare[0] < 0:
        return plan
    cut = Tourplan(0 * sizes, sizes, light.nodes, ints([]), 0 * spare)
    return Tourplan.joined([plan.picked(np.flatnonzero(~is_light))._replace(spare=spare), cut])
