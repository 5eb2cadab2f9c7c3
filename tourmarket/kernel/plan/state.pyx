"""Loads a Tourplan for a search, and takes it back."""

import numpy as np

from tourmarket.kernel.plan.appraisal import check_structure
from tourmarket.kernel.plan.tourplan import Tourplan

cimport cython
from libc.string cimport memcpy

from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.data cimport GROUP, link_count, linked
from tourmarket.kernel.plan.tour cimport assign, copy_tour, free_tour, is_empty

cdef enum:
    EXTRA_SLOTS = 128  # for vehicles that a search holds empty for a while


@cython.final
cdef class Workspace:
    """Owns a PlanState. Raises ValueError for a plan whose structure is unsound."""

    def __init__(self, Instance instance not None, plan):
        check_structure(instance, plan)
        cdef PlanState* state = &self.state
        cdef const Data* data = &instance.data
        cdef const int* stops = <int*>address(plan.nodes)
        cdef int kind, size, slot, item, i
        cdef Py_ssize_t most_items = len(plan.nodes) + len(plan.absent)
        self.instance, self.arrays = instance, []
        state.data = data
        state.slot_limit = len(plan.kinds) + min(most_items, plan.spare.sum(dtype=np.int64)) + EXTRA_SLOTS
        state.tours = <Tour*>self.new_zeros(state.slot_limit * sizeof(Tour))
        state.blanks = <Tour*>self.new_zeros(data.kind_count * sizeof(Tour))
        state.free_slots, state.spare = self.new_ints(state.slot_limit, 0), self.new_ints(data.kind_count, 0)
        state.tour_of = self.new_ints(data.size + 1, ELSEWHERE)
        state.position, state.absent_at = self.new_ints(data.size + 1, 0), self.new_ints(data.size + 1, 0)
        state.items, state.absent = self.new_ints(most_items, 0), self.new_ints(most_items, 0)
        for kind in range(data.kind_count):
            assign(data, state.blanks + kind, kind, NULL, 0)
        for kind, size in zip(plan.kinds.tolist(), plan.sizes.tolist()):
            slot = open_slot(state, kind)
            assign(data, state.tours + slot, kind, stops, size)
            index_tour(state, slot)
            for i in range(size):
                item = data.nodes[stops[i]].item
                if item == stops[i] or (item >= 0 and data.nodes[item].shape == GROUP):
                    state.items[state.item_count] = item
                    state.item_count += 1
            stops += size
        for item in plan.absent.tolist():
            set_absent(state, item)
            state.items[state.item_count] = item
            state.item_count += 1
        memcpy(state.spare, address(plan.spare), data.kind_count * sizeof(int))

    def __del__(self):
        cdef int i
        for i in range(self.state.slot_count):
            free_tour(self.state.tours + i)
        if self.state.blanks:
            for i in range(self.state.data.kind_count):
                free_tour(self.state.blanks + i)

    cdef void* new_zeros(self, Py_ssize_t size) except NULL:
        """Bytes that live as long as the workspace."""
        array = np.zeros(size + 1, np.uint8)
        self.arrays.append(array)
        return address(array)

    cdef int* new_ints(self, Py_ssize_t count, int value) except NULL:
        cdef int* cells = <int*>self.new_zeros(count * sizeof(int))
        cdef Py_ssize_t i
        if value:
            for i in range(count):
                cells[i] = value
        return cells

    def export(self):
        return export_tours(&self.state, self.state.tours, self.state.slot_count)


cdef object export_tours(const PlanState* state, const Tour* tours, int count):
    """The Tourplan of these tours, which may be a saved state: the plan's other items are absent."""
    cdef const Data* data = state.data
    cdef int slot, i, total = 0
    kinds, sizes = [], []
    spare = [state.spare[i] for i in range(data.kind_count)]
    for slot in range(state.slot_count):
        if state.tours[slot].path.size:
            spare[state.tours[slot].kind] += 1
    for slot in range(count):
        if not is_empty(tours + slot):
            kinds.append(tours[slot].kind)
            sizes.append(tours[slot].path.size - 2)
            spare[tours[slot].kind] -= 1
            total += tours[slot].path.size - 2
    nodes, served_flags = np.empty(total, np.int32), np.zeros(data.size + 1, np.uint8)
    cdef int* stops = <int*>address(nodes)
    cdef unsigned char* served = <unsigned char*>address(served_flags) + 1  # item -1 has a cell too
    for slot in range(count):
        for i in range(1, tours[slot].path.size - 1):
            stops[0] = tours[slot].path.node[i]
            served[data.nodes[stops[0]].item] = True
            stops += 1
    absent = [state.items[i] for i in range(state.item_count) if not served[state.items[i]]]
    return Tourplan(*[np.asarray(values, np.int32) for values in (kinds, sizes, nodes, absent, spare)])


cdef int open_slot(PlanState* state, int kind) noexcept nogil:
    """Takes a spare vehicle and gives it an empty tour."""
    cdef int slot = state.slot_count
    if state.free_count:
        state.free_count -= 1
        slot = state.free_slots[state.free_count]
    else:
        state.slot_count += 1
    state.spare[kind] -= 1
    state.used += 1
    copy_tour(state.tours + slot, state.blanks + kind)
    return slot


cdef void close_slot(PlanState* state, int slot) noexcept nogil:
    """Gives back the vehicle of a tour whose stops have gone elsewhere."""
    state.spare[state.tours[slot].kind] += 1
    state.used -= 1
    state.tours[slot].path.size = 0
    state.tours[slot].cost = state.tours[slot].excess = 0
    state.free_slots[state.free_count] = slot
    state.free_count += 1


cdef void index_tour(PlanState* state, int slot) noexcept nogil:
    """Notes where the tour's stops are; those that were absent no longer are."""
    cdef const Data* data = state.data
    cdef const Tour* tour = state.tours + slot
    cdef int at, i, node, item, last
    for at in range(1, tour.path.size - 1):
        node = tour.path.node[at]
        item = data.nodes[node].item
        if item >= 0 and state.tour_of[item] == ABSENT:
            state.absent_count -= 1
            last = state.absent[state.absent_count]
            state.absent[state.absent_at[item]], state.absent_at[last] = last, state.absent_at[item]
            state.tour_of[item] = slot
        if item >= 0 and data.nodes[item].shape == GROUP:
            for i in range(link_count(data.members, item)):
                node = linked(data.members, item)[i]
                state.tour_of[node], state.position[node] = slot, at
        elif data.nodes[node].role:
            state.tour_of[node], state.position[node] = slot, at


cdef void set_absent(PlanState* state, int item) noexcept nogil:
    cdef int i
    if state.tour_of[item] == ABSENT:
        return
    state.absent[state.absent_count], state.absent_at[item] = item, state.absent_count
    state.absent_count += 1
    for i in range(link_count(state.data.members, item)):
        state.tour_of[linked(state.data.members, item)[i]] = ABSENT


cdef void dissolve(PlanState* state, int slot) noexcept nogil:
    """Makes all items of a tour without locked steps absent, and frees its vehicle."""
    cdef int at, item
    for at in range(1, state.tours[slot].path.size - 1):
        item = state.data.nodes[state.tours[slot].path.node[at]].item
        if item >= 0:
            set_absent(state, item)
    close_slot(state, slot)
