"""Tours that may share items: what they cost, and how a plan is made of them."""

import numpy as np

from tourmarket.kernel.plan.tourplan import Tourplan

from libc.math cimport INFINITY
from libc.string cimport memcpy

from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.data cimport Data, Kind
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.plan.pricing cimport saving, sell
from tourmarket.kernel.plan.tour cimport Tour, assign, free_tour, path_value


def checked_pool(Instance instance not None, arrays):
    """A Tourplan whose tours may overlap, if it is safe to price. Raises ValueError if not."""
    pool = Tourplan.from_wire(arrays)
    if len(pool.kinds) != len(pool.sizes) or pool.sizes.sum(dtype=np.int64) != len(pool.nodes):
        raise ValueError("the arrays of the pool do not agree in size")
    for values, low, end in (
        (pool.kinds, 0, instance.data.kind_count),
        (pool.sizes, 1, instance.data.longest - 1),
        (pool.nodes, 0, instance.data.size),
    ):
        if len(values) and not low <= values.min() <= values.max() < end:
            raise ValueError("the pool holds a tour with no valid kind, size or node")
    return pool


def pool_costs(Instance instance not None, arrays):
    """Each tour's cost without the vehicle price; infinite where it breaks a limit."""
    pool = checked_pool(instance, arrays)
    costs = np.empty(len(pool.kinds))
    cdef const Data* data = &instance.data
    cdef const int* kinds = <int*>address(pool.kinds)
    cdef const int* sizes = <int*>address(pool.sizes)
    cdef const int* stops = <int*>address(pool.nodes)
    cdef double* cells = <double*>address(costs)
    cdef int* path = data.trial_nodes
    cdef const Kind* kind
    cdef Py_ssize_t i, count = len(costs)
    with nogil:
        for i in range(count):
            kind = data.kinds + kinds[i]
            path[0], path[sizes[i] + 1] = kind.start, kind.end
            memcpy(path + 1, stops, sizes[i] * sizeof(int))
            cells[i] = path_value(data, kind, path, sizes[i] + 2, INFINITY) - data.vehicle_price
            stops += sizes[i]
    return costs


def without_overlaps(Instance instance not None, arrays):
    """Each tour's kind and stops, after every shared item has left the tours that save most by that.

    Where neither of two tours can do without an item, the later one is given up.
    """
    pool = checked_pool(instance, arrays)
    cdef const Data* data = &instance.data
    storage = np.zeros((len(pool.kinds) + 1) * sizeof(Tour), np.uint8)
    cdef Tour* tours = <Tour*>address(storage)
    cdef int number, other, item, at
    cdef double here, there
    holders, result = {}, []
    for number, (kind, stops) in enumerate(pool.tours()):
        assign(data, tours + number, kind, <int*>address(stops), len(stops))
        for item in dict.fromkeys(instance.tables.items.item[stops].tolist()):
            other = holders.setdefault(item, number)
            if item < 0 or other == number:
                continue
            here = saving(data, tours + number, item, INFINITY)
            there = saving(data, tours + other, item, INFINITY) if tours[other].path.size else INFINITY
            if there > here:
                holders[item] = number
                if tours[other].path.size:
                    sell(data, tours + other, item)
            elif here > -INFINITY:
                sell(data, tours + number, item)
            else:
                free_tour(tours + number)
                break
    for number in range(len(pool.kinds)):
        stops = [tours[number].path.node[at] for at in range(1, tours[number].path.size - 1)]
        result.append((tours[number].kind, stops))
        free_tour(tours + number)
    return result
