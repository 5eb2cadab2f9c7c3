"""Cheapest insertion of what a start has left out."""

from libc.math cimport INFINITY

from tourmarket.kernel.board cimport ABSENT, Board, Workspace, index_tour, open_slot
from tourmarket.kernel.instance cimport Instance
from tourmarket.kernel.neighbours cimport neighbour_count, neighbours_of
from tourmarket.kernel.pricing cimport Quote, buy, quote

cdef int EVERY_TOUR = 200  # beyond this many tours, only those of an item's neighbours are asked


cdef inline void ask(const Board* board, int slot, int item, Quote* best, int* best_slot) noexcept nogil:
    cdef Quote offer
    if board.tours[slot].path.size:
        offer = quote(board.data, board.tours + slot, item, INFINITY, best.price)
        if offer.price < best.price:
            best[0], best_slot[0] = offer, slot


cdef void place(Board* board, int item, int* asked_for) noexcept nogil:
    cdef Quote best, offer
    cdef int i, slot, best_slot = -1, best_kind = -1
    best.price = INFINITY if board.data.nodes[item].weight else board.data.nodes[item].prize
    if board.used <= EVERY_TOUR:
        for slot in range(board.slot_count):
            ask(board, slot, item, &best, &best_slot)
    else:
        for i in range(neighbour_count(board.data)):
            slot = board.tour_of[neighbours_of(board.data, item)[i]]
            if slot >= 0 and asked_for[slot] != item:
                asked_for[slot] = item
                ask(board, slot, item, &best, &best_slot)
    for i in range(board.data.kind_count):
        if board.spare[i]:
            offer = quote(board.data, board.blanks + i, item, INFINITY, best.price)
            if offer.price < best.price:
                best, best_kind = offer, i
    if best_kind >= 0:
        best_slot = open_slot(board, best_kind)
    if best_slot >= 0:
        buy(board.data, board.tours + best_slot, item, &best, INFINITY)
        index_tour(board, best_slot)


def complete(Instance instance not None, plan):
    """Inserts the absent items that fit, by priority and then from the farthest on. Tours must be feasible."""
    cdef Workspace space = Workspace(instance, plan)
    cdef int* asked_for = space.new_ints(space.board.slot_limit, -1)
    cdef int item
    reach = instance.distances(instance.data.kinds.start, plan.absent)
    for *_, item in sorted(zip(-instance.tables.items.weight[plan.absent], -reach, plan.absent.tolist())):
        with nogil:
            if space.board.tour_of[item] == ABSENT:
                place(&space.board, item, asked_for)
    return space.export()
