"""The tours that a search passes on its way, for set partitioning."""

import numpy as np

from tourmarket.kernel.plan.tourplan import Tourplan, ints

cimport cython
from libc.string cimport memcpy

from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.chance cimport Chance, draw_bits

cdef enum:
    ROOM = 1 << 13  # tours
    NODE_ROOM = 1 << 18

SHEAF = np.dtype(
    [("key", "u8"), ("cost", "f8"), ("plan_cost", "f8"), ("kind", "i4"), ("start", "i4"), ("size", "i4")],
    align=True,
)


cdef inline uint64_t code_of(long long number) noexcept nogil:
    cdef Chance chance = Chance(number)
    return draw_bits(&chance)


cdef void reap(
    Barn* barn, int kind, const int* stops, int size, double cost, double plan_cost
) noexcept nogil:
    """Of tours with equal kind and stops the cheapest stays. A full barn takes no new ones."""
    cdef uint64_t key = code_of(-1 - kind)
    cdef Sheaf* sheaf
    cdef int i, cell
    for i in range(size):
        key += code_of(stops[i])
    cell = key & (2 * ROOM - 1)
    while barn.cells[cell] and barn.sheaves[barn.cells[cell] - 1].key != key:
        cell = (cell + 1) & (2 * ROOM - 1)
    if not barn.cells[cell]:
        if barn.count == ROOM or barn.node_count + size > NODE_ROOM:
            return
        barn.sheaves[barn.count] = Sheaf(key, 1e300, plan_cost, kind, barn.node_count, size)
        barn.count += 1
        barn.node_count += size
        barn.cells[cell] = barn.count
    sheaf = barn.sheaves + barn.cells[cell] - 1
    sheaf.plan_cost = min(sheaf.plan_cost, plan_cost)
    if cost < sheaf.cost and size == sheaf.size:
        sheaf.cost = cost
        memcpy(barn.nodes + sheaf.start, stops, size * sizeof(int))


@cython.final
cdef class Harvest:
    def __init__(self):
        self.arrays = [np.empty(ROOM, SHEAF), np.zeros(2 * ROOM, np.int32), np.empty(NODE_ROOM, np.int32)]
        self.barn.sheaves, self.barn.cells = <Sheaf*>address(self.arrays[0]), <int*>address(self.arrays[1])
        self.barn.nodes = <int*>address(self.arrays[2])

    def tours(self, int most):
        """Those of the cheapest plans, as a pool."""
        sheaves = self.arrays[0][:self.barn.count]
        nodes = self.arrays[2][:self.barn.node_count]
        pool = Tourplan(ints(sheaves["kind"]), ints(sheaves["size"]), nodes, ints([]), ints([]))
        return pool.picked(np.argsort(sheaves["plan_cost"], kind="stable")[:most])
