"""Stops that fit only one after the other, because a matrix lacks the direct roads or makes them too long."""

from libc.math cimport INFINITY
from libc.string cimport memcpy

from tourmarket.kernel.compile.data cimport SINGLE, SLACK, Data, Kind
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.plan.state cimport PlanState, Workspace, index_tour, open_slot
from tourmarket.kernel.plan.tour cimport Tour, assign, path_value
from tourmarket.kernel.rules.segment cimport (
    BROKEN, Segment, append, concat, departure, excess_of, judge, overload,
)

cdef enum:
    LONGEST = 200  # stops in a detour
    EFFORT = 50000  # stops appended without finding one

ctypedef struct Detour:  # a depth-first search for a path of absent stops through one gap of a tour
    PlanState* state
    const Tour* tour
    int after, effort
    int* nodes  # the tour up to the gap, then the path
    int* taken  # per node


cdef int extend(Detour* detour, const Segment* head, int size) noexcept nogil:
    """The size of a feasible tour in `nodes` that begins with the first `size` of them, or 0."""
    cdef const Data* data = detour.state.data
    cdef const Kind* kind = data.kinds + detour.tour.kind
    cdef const Segment* rest = detour.tour.suffix + detour.after + 1
    cdef int tail = detour.tour.path.size - detour.after - 1, found = 0, i, stop
    cdef Segment longer = concat(data, kind, head, rest)
    if size > detour.after + 1:
        if overload(kind, &longer) > SLACK and not kind.reload_depot_count:
            return 0
        if judge(data, kind, &longer, INFINITY) < INFINITY:
            memcpy(detour.nodes + size, detour.tour.path.node + detour.after + 1, tail * sizeof(int))
            if path_value(data, kind, detour.nodes, size + tail, INFINITY) < INFINITY:
                return size + tail
    for i in range(detour.state.absent_count if size - detour.after <= LONGEST else 0):
        stop = detour.state.absent[i]
        detour.effort -= 1
        if found or detour.effort < 0:
            break
        if detour.taken[stop] or data.nodes[stop].shape != SINGLE or not data.nodes[stop].weight:
            continue
        longer = append(data, kind, head, stop)
        if longer.flags & BROKEN or not longer.cost < INFINITY or excess_of(kind, &longer):
            continue
        if departure(&longer) <= rest.late + SLACK and longer.stops + rest.stops <= kind.caps.stops:
            detour.nodes[size], detour.taken[stop] = stop, True
            found = extend(detour, &longer, size + 1)
            detour.taken[stop] = False
    return found


cdef bint add_detour(Detour* detour, const Tour* tour, int slot) noexcept nogil:
    """To a tour of the plan, or with slot -1 to a spare vehicle."""
    cdef PlanState* state = detour.state
    cdef int kind = tour.kind, size, after
    for after in range(state.data.kinds[kind].locked_count, tour.path.size - 1):
        if detour.effort < 0:
            break
        detour.tour, detour.after = tour, after
        memcpy(detour.nodes, tour.path.node, (after + 1) * sizeof(int))
        size = extend(detour, tour.prefix + after, after + 1)
        if size:
            slot = open_slot(state, kind) if slot < 0 else slot
            assign(state.data, state.tours + slot, kind, detour.nodes + 1, size - 2)
            index_tour(state, slot)
            return True
    return False


def with_detours(Instance instance not None, plan):
    """Adds paths of required absent stops while a bounded search finds one. Tours must be feasible."""
    if not instance.problem.profiles or (instance.tables.items.weight[plan.absent] > 0).sum() < 2:
        return plan
    cdef Workspace space = Workspace(instance, plan)
    cdef PlanState* state = &space.state
    cdef Detour detour = Detour(
        state, NULL, 0, 0, space.new_ints(state.data.longest, 0), space.new_ints(state.data.size, False)
    )
    cdef bint found = True
    cdef int i
    with nogil:
        while found:
            found, detour.effort = False, EFFORT
            for i in range(state.data.kind_count):
                found = found or (state.spare[i] and add_detour(&detour, state.blanks + i, -1))
            for i in range(state.slot_count):
                found = found or add_detour(&detour, state.tours + i, i)
    return space.export()
