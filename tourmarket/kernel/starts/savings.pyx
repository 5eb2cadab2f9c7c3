"""Clarke and Wright's savings, between near stops only, with every summed constraint."""

import numpy as np

from libc.math cimport INFINITY

from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.data cimport SINGLE, Data, Kind, leg
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.compile.neighbours cimport NEIGHBOURS, Neighbours, find_nearest
from tourmarket.kernel.plan.state cimport ABSENT, PlanState, Workspace, index_tour, open_slot
from tourmarket.kernel.plan.tour cimport assign, path_value
from tourmarket.kernel.rules.segment cimport Segment, concat, end_segment, judge, single, start_segment

cdef int PARTNERS = 40, FEW_PARTNERS = 12
cdef int MANY_ENDS = 30_000  # have few partners each
cdef int PASSES = 16

# Paths grow by joining their ends. Only a path's two end stops carry current facts about it.
ctypedef struct Paths:
    const Data* data
    const Kind* kind
    Segment* outward  # per end stop, the path read from that end
    Segment* inward  # and the path read towards it
    int* links  # two per stop, -1 where there is none
    bint* leads  # per end stop: the path is driven from it
    bint reversible
    double pull  # of the depot
    double most_loss  # of a join


cdef inline double round_trip(const Paths* paths, const Segment* path) noexcept nogil:
    cdef Segment start = start_segment(paths.kind), end = end_segment(paths.kind)
    start = concat(paths.data, paths.kind, &start, path)
    end = concat(paths.data, paths.kind, &start, &end)
    return judge(paths.data, paths.kind, &end, INFINITY)


cdef bint try_joining(Paths* paths, int a, int b) noexcept nogil:
    """Drives from the path that ends in a to the one that begins with b."""
    if paths.links[2 * a + 1] >= 0 or paths.links[2 * b + 1] >= 0 or paths.outward[a].last == b:
        return False
    if not paths.reversible and (
        (paths.leads[a] and paths.links[2 * a] >= 0) or (not paths.leads[b] and paths.links[2 * b] >= 0)
    ):
        return False
    cdef Segment ahead = concat(paths.data, paths.kind, paths.inward + a, paths.outward + b)
    if round_trip(paths, &ahead) == INFINITY:
        return False
    cdef Segment back = concat(paths.data, paths.kind, paths.inward + b, paths.outward + a)
    paths.links[2 * a + (paths.links[2 * a] >= 0)] = b
    paths.links[2 * b + (paths.links[2 * b] >= 0)] = a
    paths.outward[ahead.first], paths.inward[ahead.last] = ahead, ahead
    paths.outward[ahead.last], paths.inward[ahead.first] = back, back
    paths.leads[ahead.first], paths.leads[ahead.last] = True, False
    return True


cdef inline bint is_free(const PlanState* state, int node) noexcept nogil:
    return state.tour_of[node] == ABSENT and state.data.nodes[node].shape == SINGLE


cdef void hire(PlanState* state, int* path, int count) noexcept nogil:
    """Gives the stops from path[1] on to the cheapest spare vehicle that can serve them, if there is one."""
    cdef const Data* data = state.data
    cdef int kind, best = -1, slot
    cdef double cost, least = INFINITY
    for kind in range(data.kind_count):
        if state.spare[kind]:
            path[0], path[count + 1] = data.kinds[kind].start, data.kinds[kind].end
            cost = path_value(data, data.kinds + kind, path, count + 2, INFINITY)
            if cost < least:
                best, least = kind, cost
    if best >= 0:
        slot = open_slot(state, best)
        assign(data, state.tours + slot, best, path + 1, count)
        index_tour(state, slot)


cdef object ranked_joins(const Paths* paths, Neighbours ends, double shape):
    """Pairs of near ends, those that save most first."""
    cdef const Data* data = paths.data
    cdef const Kind* kind = paths.kind
    cdef int partners = min(
        PARTNERS if ends.nearby.stop_count < MANY_ENDS else FEW_PARTNERS, ends.nearby.count
    )
    cdef int count = 0, i, j, a, b
    cdef int near[NEIGHBOURS]
    joins = np.empty((ends.nearby.stop_count * partners, 2), np.int32)
    losses = np.empty(len(joins), np.float32)
    cdef int* pairs = <int*>address(joins)
    cdef float* loss = <float*>address(losses)
    cdef double homeward, outward
    with nogil:
        for i in range(ends.nearby.stop_count):
            a = ends.nearby.stops[i]
            homeward = leg(data, kind, a, kind.end).cost + kind.fixed - data.vehicle_price
            find_nearest(data, &ends.nearby, a, partners, near)
            for j in range(partners):
                b = near[j]
                pairs[2 * count], pairs[2 * count + 1] = a, b
                outward = leg(data, kind, kind.start, b).cost
                loss[count] = leg(data, kind, a, b).cost * shape - (homeward + outward) * paths.pull
                count += loss[count] < paths.most_loss or (kind.rate == 0 and loss[count] == 0)
    # Unique keys make the quick, unstable sort repeatable.
    bits = losses[:count].view(np.int32).astype(np.int64)
    keys = (np.where(bits < 0, bits ^ 0x7FFFFFFF, bits) << 32) | np.arange(count)
    keys.sort()
    return joins[keys & 0xFFFFFFFF]


cdef Py_ssize_t join_ends(Paths* paths, Neighbours ends, double shape) except -1:
    joins = ranked_joins(paths, ends, shape)
    cdef const int* pairs = <int*>address(joins)
    cdef Py_ssize_t i, count = len(joins), made = 0
    with nogil:
        for i in range(count):
            made += try_joining(paths, pairs[2 * i], pairs[2 * i + 1])
    return made


def savings(Instance instance not None, plan, int kind=0, double shape=1):
    """Adds tours of the plan's absent single stops, built for one kind; each goes to any vehicle that fits.

    `shape` weighs the joining leg (Gaskell and Yellow's parameter). What finds no vehicle stays absent.
    """
    if not 0 <= kind < instance.data.kind_count:
        raise ValueError(f"there is no kind {kind}")
    cdef Workspace space = Workspace(instance, plan)
    cdef PlanState* state = &space.state
    cdef const Data* data = state.data
    # A lone vehicle has to take all. The depot then says nothing, and the shortest legs come first.
    cdef bint alone = plan.spare.sum() == 1 and not data.timed and not instance.problem.demands.any()
    cdef Paths paths = Paths(
        data, data.kinds + kind, <Segment*>space.new_zeros(data.size * sizeof(Segment)),
        <Segment*>space.new_zeros(data.size * sizeof(Segment)), space.new_ints(2 * data.size, -1),
        <bint*>space.new_ints(data.size, True), data.symmetric and not data.timed, not alone,
        INFINITY if alone else data.vehicle_price,
    )
    cdef int* path = space.new_ints(data.size + 2, -1)
    cdef int node, count, following
    ends = [node for node in plan.absent.tolist() if is_free(state, node)]
    for node in ends:
        paths.outward[node] = paths.inward[node] = single(data, paths.kind, node)
    # In a cluster all near stops soon lie in one path, so the ends that are left look further.
    for _ in range(PASSES):
        if not join_ends(&paths, Neighbours(data.size, ends, instance.tables.points), shape):
            break
        ends = [node for node in ends if paths.links[2 * node + 1] < 0]
    firsts = [(-paths.outward[node].stops, node) for node in ends if paths.leads[node]]
    for _, node in sorted(firsts):
        count, path[0] = 0, -1
        while node >= 0:
            following = paths.links[2 * node + (paths.links[2 * node] == path[count])]
            count += 1
            path[count], node = node, following
        hire(state, path, count)
    return space.export()
