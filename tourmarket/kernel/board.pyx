"""Loads a Tourplan for a search, and takes it back."""

import numpy as np

from tourmarket.kernel.appraisal import check_structure
from tourmarket.kernel.tourplan import Tourplan

cimport cython
from libc.string cimport memcpy

from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.data cimport GROUP, link_count, linked
from tourmarket.kernel.tour cimport assign, copy_tour, free_tour, is_empty

cdef enum:
    EXTRA_SLOTS = 128  # for vehicles that a search holds empty for a while


@cython.final
cdef class Workspace:
    """Owns a Board. Raises ValueError for a plan whose structure is unsound."""

    def __init__(self, Instance instance not None, plan):
        check_structure(instance, plan)
        cdef Board* board = &self.board
        cdef const Data* data = &instance.data
        cdef const int* stops = <int*>address(plan.nodes)
        cdef int kind, size, slot, item, i
        cdef Py_ssize_t most_items = len(plan.nodes) + len(plan.absent)
        self.instance, self.arrays = instance, []
        board.data = data
        board.slot_limit = len(plan.kinds) + min(most_items, plan.spare.sum(dtype=np.int64)) + EXTRA_SLOTS
        board.tours = <Tour*>self.new_zeros(board.slot_limit * sizeof(Tour))
        board.blanks = <Tour*>self.new_zeros(data.kind_count * sizeof(Tour))
        board.free_slots, board.spare = self.new_ints(board.slot_limit, 0), self.new_ints(data.kind_count, 0)
        board.tour_of = self.new_ints(data.size + 1, ELSEWHERE)
        board.position, board.absent_at = self.new_ints(data.size + 1, 0), self.new_ints(data.size + 1, 0)
        board.items, board.absent = self.new_ints(most_items, 0), self.new_ints(most_items, 0)
        for kind in range(data.kind_count):
            assign(data, board.blanks + kind, kind, NULL, 0)
        for kind, size in zip(plan.kinds.tolist(), plan.sizes.tolist()):
            slot = open_slot(board, kind)
            assign(data, board.tours + slot, kind, stops, size)
            index_tour(board, slot)
            for i in range(size):
                item = data.nodes[stops[i]].item
                if item == stops[i] or (item >= 0 and data.nodes[item].shape == GROUP):
                    board.items[board.item_count] = item
                    board.item_count += 1
            stops += size
        for item in plan.absent.tolist():
            set_absent(board, item)
            board.items[board.item_count] = item
            board.item_count += 1
        memcpy(board.spare, address(plan.spare), data.kind_count * sizeof(int))

    def __del__(self):
        cdef int i
        for i in range(self.board.slot_count):
            free_tour(self.board.tours + i)
        if self.board.blanks:
            for i in range(self.board.data.kind_count):
                free_tour(self.board.blanks + i)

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
        return export_tours(&self.board, self.board.tours, self.board.slot_count)


cdef object export_tours(const Board* board, const Tour* tours, int count):
    """The Tourplan of these tours, which may be a saved state: the board's other items are absent."""
    cdef const Data* data = board.data
    cdef int slot, i, total = 0
    kinds, sizes = [], []
    spare = [board.spare[i] for i in range(data.kind_count)]
    for slot in range(board.slot_count):
        if board.tours[slot].path.size:
            spare[board.tours[slot].kind] += 1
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
    absent = [board.items[i] for i in range(board.item_count) if not served[board.items[i]]]
    return Tourplan(*[np.asarray(values, np.int32) for values in (kinds, sizes, nodes, absent, spare)])


cdef int open_slot(Board* board, int kind) noexcept nogil:
    """Takes a spare vehicle and gives it an empty tour."""
    cdef int slot = board.slot_count
    if board.free_count:
        board.free_count -= 1
        slot = board.free_slots[board.free_count]
    else:
        board.slot_count += 1
    board.spare[kind] -= 1
    board.used += 1
    copy_tour(board.tours + slot, board.blanks + kind)
    return slot


cdef void close_slot(Board* board, int slot) noexcept nogil:
    """Gives back the vehicle of a tour whose stops have gone elsewhere."""
    board.spare[board.tours[slot].kind] += 1
    board.used -= 1
    board.tours[slot].path.size = 0
    board.tours[slot].cost = board.tours[slot].excess = 0
    board.free_slots[board.free_count] = slot
    board.free_count += 1


cdef void index_tour(Board* board, int slot) noexcept nogil:
    """Notes where the tour's stops are; those that were absent no longer are."""
    cdef const Data* data = board.data
    cdef const Tour* tour = board.tours + slot
    cdef int at, i, node, item, last
    for at in range(1, tour.path.size - 1):
        node = tour.path.node[at]
        item = data.nodes[node].item
        if item >= 0 and board.tour_of[item] == ABSENT:
            board.absent_count -= 1
            last = board.absent[board.absent_count]
            board.absent[board.absent_at[item]], board.absent_at[last] = last, board.absent_at[item]
            board.tour_of[item] = slot
        if item >= 0 and data.nodes[item].shape == GROUP:
            for i in range(link_count(data.members, item)):
                node = linked(data.members, item)[i]
                board.tour_of[node], board.position[node] = slot, at
        elif data.nodes[node].role:
            board.tour_of[node], board.position[node] = slot, at


cdef void set_absent(Board* board, int item) noexcept nogil:
    cdef int i
    if board.tour_of[item] == ABSENT:
        return
    board.absent[board.absent_count], board.absent_at[item] = item, board.absent_count
    board.absent_count += 1
    for i in range(link_count(board.data.members, item)):
        board.tour_of[linked(board.data.members, item)[i]] = ABSENT


cdef void dissolve(Board* board, int slot) noexcept nogil:
    """Makes all items of a tour without locked steps absent, and frees its vehicle."""
    cdef int at, item
    for at in range(1, board.tours[slot].path.size - 1):
        item = board.data.nodes[board.tours[slot].path.node[at]].item
        if item >= 0:
            set_absent(board, item)
    close_slot(board, slot)
