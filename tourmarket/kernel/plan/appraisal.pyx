"""Checks and scores tourplans, which may come from the wire."""

import numpy as np

from tourmarket.kernel.plan.tourplan import Score, Tourplan

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.data cimport DURATION, GROUP, NO_ITEM, Data, Kind, link_count, linked
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.plan.pricing cimport quote
from tourmarket.kernel.plan.tour cimport Tour, assign, free_tour, path_value
from tourmarket.kernel.rules.company cimport part_of_item
from tourmarket.kernel.rules.workload cimport Workloads, imbalance_of, workload_of

ctypedef struct Marks:  # a node is marked for the plan or tour at hand when it holds that one's number
    long long* plan
    long long* tour
    long long plan_number, tour_number


cdef Marks fresh_marks(Instance instance, int tours) except *:
    """Numbering the marks saves clearing them, so that a small region of a large instance is cheap."""
    if "marks" not in instance.derived:
        instance.derived["marks"] = np.zeros(2 * instance.data.size + 1, np.int64)
    cdef long long* cells = <long long*>address(instance.derived["marks"])
    cells[0] += tours + 1
    return Marks(cells + 1, cells + 1 + instance.data.size, cells[0], cells[0] - tours)


cdef int claim(Marks* marks, int item) except -1:
    if marks.plan[item] == marks.plan_number:
        raise ValueError(f"item {item} stands twice")
    marks.plan[item] = marks.plan_number
    return 0


cdef int check_tour(const Data* data, const Kind* kind, const int* stops, int size, Marks* marks) except -1:
    cdef int at, i, stop, item
    cdef unsigned long long awaited = 0
    if size < kind.locked_count:
        raise ValueError("a tour lacks its locked steps")
    for at in range(size):
        stop = stops[at]
        if not 0 <= stop < data.size:
            raise ValueError(f"there is no node {stop}")
        item = data.nodes[stop].item
        if at < kind.locked_count:
            if stop != kind.locked[at]:
                raise ValueError("a tour does not start with its locked steps")
        elif not data.nodes[stop].role:
            if not kind.reload_depot_count or at == 0 or not data.nodes[stops[at - 1]].role:
                raise ValueError(f"depot {stop} stands where no reload can")
        elif item < 0 or marks.tour[stop] == marks.tour_number:
            raise ValueError(f"stop {stop} is not free to be served there")
        elif data.nodes[item].shape == GROUP:
            claim(marks, item)
        else:
            if stop == item:
                claim(marks, item)
            awaited += part_of_item(data, stop)
            for i in range(link_count(data.predecessors, stop)):
                if marks.tour[linked(data.predecessors, stop)[i]] != marks.tour_number:
                    raise ValueError(f"stop {stop} comes without its predecessor")
        marks.tour[stop] = marks.tour_number
    if awaited:
        raise ValueError("a tour holds only part of an item")
    marks.tour_number += 1
    return 0


def check_structure(Instance instance not None, plan):
    """Raises ValueError unless the kernel can safely load the plan. Its tours may still be infeasible."""
    plan = Tourplan.from_wire(plan)
    cdef const Data* data = &instance.data
    cdef const int* kinds = <int*>address(plan.kinds)
    cdef const int* sizes = <int*>address(plan.sizes)
    cdef const int* stops = <int*>address(plan.nodes)
    cdef const int* absent = <int*>address(plan.absent)
    cdef const int* spare = <int*>address(plan.spare)
    cdef Py_ssize_t left = len(plan.nodes), i
    if len(plan.kinds) != len(plan.sizes) or len(plan.spare) != data.kind_count:
        raise ValueError("the arrays of the tourplan do not agree in size")
    cdef Marks marks = fresh_marks(instance, len(plan.kinds))
    for i in range(len(plan.kinds)):
        if not 0 <= kinds[i] < data.kind_count or not 0 < sizes[i] <= min(left, data.longest - 2):
            raise ValueError(f"tour {i} has no valid kind or size")
        check_tour(data, data.kinds + kinds[i], stops, sizes[i], &marks)
        stops, left = stops + sizes[i], left - sizes[i]
    if left:
        raise ValueError("the tourplan has nodes that belong to no tour")
    for i in range(len(plan.absent)):
        if not 0 <= absent[i] < data.size or data.nodes[absent[i]].shape == NO_ITEM:
            raise ValueError(f"there is no item {absent[i]}")
        claim(&marks, absent[i])
    for i in range(data.kind_count):
        if spare[i] < 0 or (spare[i] and data.kinds[i].locked_count):
            raise ValueError(f"kind {i} cannot have {spare[i]} spare vehicles")


def tour_costs(Instance instance not None, plan, double penalty=INFINITY):
    """Each tour's cost without the vehicle price; infinite where it breaks a rule. Checks the structure."""
    check_structure(instance, plan)
    costs = np.empty(len(plan.kinds))
    cdef const Data* data = &instance.data
    cdef const int* kinds = <int*>address(plan.kinds)
    cdef const int* sizes = <int*>address(plan.sizes)
    cdef const int* stops = <int*>address(plan.nodes)
    cdef double* cells = <double*>address(costs)
    cdef int* path = data.trial_nodes
    cdef Kind kind
    cdef Py_ssize_t i
    for i in range(len(costs)):
        kind = data.kinds[kinds[i]]
        kind.fixed = instance.kinds[kinds[i]].vehicle.fixed_cost
        path[0], path[sizes[i] + 1] = kind.start, kind.end
        memcpy(path + 1, stops, sizes[i] * sizeof(int))
        cells[i] = path_value(data, &kind, path, sizes[i] + 2, penalty)
        stops += sizes[i]
    return costs


cdef list tour_workloads(Instance instance, plan, int measure):
    """Of a checked, feasible plan."""
    cdef const Data* data = &instance.data
    cdef const int* stops = <int*>address(plan.nodes)
    cdef int* path = data.trial_nodes
    cdef int kind, size
    workloads = []
    for kind, size in zip(plan.kinds.tolist(), plan.sizes.tolist()):
        path[0], path[size + 1] = data.kinds[kind].start, data.kinds[kind].end
        memcpy(path + 1, stops, size * sizeof(int))
        workloads.append(workload_of(data, data.kinds + kind, path, size + 2, measure))
        stops += size
    return workloads


def tour_durations(Instance instance not None, plan):
    """Of a feasible plan whose durations count."""
    check_structure(instance, plan)
    return tour_workloads(instance, plan, DURATION)


def seen_beside(Instance instance not None, score, others=None):
    """With the imbalance that these tours have in a plan that holds the others too."""
    cdef Workloads own = Workloads(score.workload, score.busiest, score.vehicles, 0)
    cdef Workloads rest = Workloads(0, 0, 0, 0)
    if not instance.data.balance:
        return score
    if others is not None:
        rest.total, rest.busiest, rest.vehicles = others
    return score._replace(imbalance=imbalance_of(&instance.data, &own, &rest))


def score_of(Instance instance not None, double cost, plan):
    """The score of a feasible plan whose tours cost `cost` in all."""
    items, absent, vehicles = instance.tables.items, plan.absent, len(plan.kinds)
    missing, prizes = (items.weight[absent].sum(), items.prize[absent].sum()) if len(absent) else (0, 0)
    ranked = vehicles if instance.data.vehicle_price else 0
    score = Score(float(missing), ranked, float(cost + prizes), vehicles)
    if instance.data.longest_counts:
        score = score._replace(longest=max(tour_workloads(instance, plan, DURATION), default=0.0))
    if instance.data.balance:
        workloads = tour_workloads(instance, plan, instance.data.balance)
        score = score._replace(workload=float(sum(workloads)), busiest=max(workloads, default=0.0))
    return seen_beside(instance, score)


def appraise(Instance instance not None, plan):
    """The score of a feasible plan or region. Raises ValueError for any other."""
    cost = tour_costs(instance, plan).sum()
    if not cost < INFINITY:
        raise ValueError("a tour breaks a rule")
    return score_of(instance, cost, plan)


def check_same_stock(Instance instance not None, given, returned):
    """Raises ValueError unless two plans of checked structure hold the same items and vehicles."""
    item = instance.tables.items.item
    stocks = []
    for plan in (given, returned):
        items = np.sort(np.concatenate((item[plan.nodes], plan.absent)))
        items = items[items >= 0]
        if len(items) > 1:
            items = items[np.concatenate(([True], items[1:] != items[:len(items) - 1]))]
        vehicles = np.bincount(plan.kinds, minlength=instance.data.kind_count) + plan.spare
        stocks.append((items.tobytes(), vehicles.tobytes()))
    if stocks[0] != stocks[1]:
        raise ValueError("the answer holds other items or vehicles than its task")


def fits_no_empty_tour(Instance instance not None, int item):
    cdef Tour blank
    cdef const Kind* source
    cdef int kind
    cdef bint fits = False
    if not 0 <= item < instance.data.size:
        raise IndexError(item)
    memset(&blank, 0, sizeof(Tour))
    for kind in range(instance.data.kind_count):
        if not fits:
            source = instance.data.kinds + kind
            assign(&instance.data, &blank, kind, source.locked, source.locked_count)
            fits = quote(&instance.data, &blank, item, INFINITY, INFINITY).price < INFINITY
    free_tour(&blank)
    return not fits
