"""The best of two plans. Their tours fall into families that serve the same items, and each is chosen alone.

This is Whitley, Hains and Howe's partition crossover (2009), on whole tours.
"""

import numpy as np

from tourmarket.kernel.plan.tourplan import Tourplan, ints

from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.data cimport Data
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.plan.standing cimport Standing, beats, count_absent
from tourmarket.kernel.population.keys cimport key_count, key_of


cdef inline int root_of(int* parents, int key) noexcept nogil:
    while parents[key] != key:
        parents[key] = parents[parents[key]]
        key = parents[key]
    return key


cdef object join_tours(const Data* data, int* parents, plan):
    """One key of each tour."""
    cdef const int* kinds = <int*>address(plan.kinds)
    cdef const int* sizes = <int*>address(plan.sizes)
    cdef const int* stops = <int*>address(plan.nodes)
    keys = np.empty(len(plan.kinds), np.int32)
    cdef int* firsts = <int*>address(keys)
    cdef int tour, at, key
    for tour in range(len(keys)):
        firsts[tour] = root_of(parents, key_of(data, kinds[tour], stops[0]))
        for at in range(1, sizes[tour]):
            key = key_of(data, kinds[tour], stops[at])
            if key >= 0:
                parents[root_of(parents, key)] = firsts[tour]
        stops += sizes[tour]
    return keys


cdef void total_families(const Data* data, Standing* totals, tours, costs, absent, items) except *:
    cdef const int* family = <int*>address(tours)
    cdef const double* cost = <double*>address(costs)
    cdef const int* item = <int*>address(items)
    cdef int i
    for i in range(len(tours)):
        totals[family[i]].cost += cost[i]
        totals[family[i]].ranked_vehicles += data.vehicle_price > 0
    family = <int*>address(absent)
    for i in range(len(absent)):
        count_absent(totals + family[i], data, item[i], 1)


def with_better_families(Instance instance not None, plan, costs, other, other_costs):
    """The plan with the other's better families, as far as its vehicles go; and its tours' costs.

    Both are checked, and hold the same items and vehicles. Returns None if there is no such family.
    """
    cdef const Data* data = &instance.data
    roots = np.arange(key_count(data), dtype=np.int32)
    cdef int* parents = <int*>address(roots)
    cdef int key, count
    own, theirs = join_tours(data, parents, plan), join_tours(data, parents, other)
    for key in range(key_count(data)):
        parents[key] = root_of(parents, key)
    keys = own, theirs, plan.absent, other.absent
    names, families = np.unique(roots[np.concatenate(keys)], return_inverse=True)
    own, theirs, own_absent, their_absent = np.split(ints(families), np.cumsum([len(k) for k in keys[:3]]))
    count = len(names)
    storage = np.zeros((2 * count + 1) * sizeof(Standing), np.uint8)
    cdef Standing* totals = <Standing*>address(storage)
    total_families(data, totals, own, costs, own_absent, plan.absent)
    total_families(data, totals + count, theirs, other_costs, their_absent, other.absent)
    better = [key for key in range(count) if beats(totals + count + key, totals + key)]
    if not better:
        return None
    taken, spare = np.zeros(count, bool), plan.spare
    for key in 2 * better:  # a later family may free the vehicle that an earlier one needs
        if not taken[key]:
            left = spare + np.bincount(plan.kinds[own == key], minlength=len(spare))
            left -= np.bincount(other.kinds[theirs == key], minlength=len(spare))
            if left.min() >= 0:
                taken[key], spare = True, left
    kept, new = np.flatnonzero(~taken[own]), np.flatnonzero(taken[theirs])
    absent = np.append(plan.absent[~taken[own_absent]], other.absent[taken[their_absent]])
    blend = Tourplan.joined([plan.picked(kept), other.picked(new)])
    return blend._replace(absent=ints(absent), spare=ints(spare)), np.append(costs[kept], other_costs[new])
