"""A problem in the form that the kernel searches."""

import numpy as np

from tourmarket.kernel.compile.tables import is_symmetric
from tourmarket.kernel.rules.journey import journey_scratch
from tourmarket.kernel.rules.table import JOURNEYS, Rule, are_summed
from tourmarket.model.fleet_rules import BALANCES
from tourmarket.model.sharing import all_share
from tourmarket.model.travel import METRICS, ROUNDINGS

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY

from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.data cimport (
    EUCLIDEAN, Links, Metric, Node, Rest, Rounding, distance, leg, measure,
)
from tourmarket.kernel.compile.neighbours cimport Neighbours, neighbour_count, neighbours_of
from tourmarket.kernel.extremes cimport larger
from tourmarket.kernel.rules.caps cimport caps_of
from tourmarket.kernel.rules.segment cimport SUMMED_LOADS

# Up to these sizes a matrix is faster than measuring: a square root beats a cache miss, a cosine does not.
TABULATED_EUCLIDEAN = 400
TABULATED_OTHER = 2000


@cython.final
cdef class Instance:
    """Built by `compile_problem`. It holds scratch memory, so it serves one thread at a time."""

    def __init__(self, whole, pieces, objective, kinds, tables):
        """`whole` is the user's problem. `problem` has the pieces of its split orders too."""
        problem, self.whole, self.pieces = pieces.problem if pieces else whole, whole, pieces
        cdef Data* data = &self.data
        cdef Kind* c_kinds
        cdef Neighbours neighbours = Neighbours(problem.size, whole.stops, tables.points)
        self.problem, self.objective, self.kinds = problem, objective, kinds
        self.rules = frozenset().union(*[kind.rules for kind in kinds])
        self.tables, self.arrays, self.derived = tables, [neighbours], {}
        if tables.nodes.itemsize != sizeof(Node):
            raise TypeError("the node table does not match the kernel's struct")
        data.size = data.nowhere = problem.size
        data.kind_count, data.dimensions = len(kinds), tables.delivery.shape[1]
        data.metric = <Metric><int>METRICS.index(problem.metric)
        data.rounding = <Rounding><int>ROUNDINGS.index(problem.rounding)
        data.nodes, data.neighbours = <Node*>address(tables.nodes), &neighbours.nearby
        data.delivery, data.pickup = <double*>address(tables.delivery), <double*>address(tables.pickup)
        data.returned, data.release = <double*>address(tables.returned), <double*>address(tables.release)
        data.windows, data.window_count = <double*>address(tables.windows), tables.windows.shape[1]
        data.late_cost = <double*>address(tables.late_cost)
        data.members, data.predecessors = links(tables.items.members), links(tables.items.predecessors)
        data.timed = Rule.WINDOWS in self.rules or any([kind.counts_duration for kind in kinds])
        data.walked, data.backhaul_only_routes = not are_summed(self.rules), problem.backhaul_only_routes
        quickest = [kind.traffic.quickest for kind in kinds if kind.traffic]
        data.symmetric = all(
            matrix is None or is_symmetric(matrix)
            for profile in problem.profiles.values()
            for matrix in (profile.distances, profile.durations, profile.costs)
        ) and all([is_symmetric(m) for m in {id(m): m for m in quickest if m is not None}.values()])
        data.longest = 2 * problem.size + 4
        states = 1 + max([len(kind.vehicle.breaks) for kind in kinds])
        data.trial_nodes = <int*>self.keep(np.empty(data.longest, np.int32))
        data.pricing_scratch = <double*>self.keep(np.empty(7 * data.longest))
        data.walk_scratch = <double*>self.keep(np.empty(data.longest * (3 + data.dimensions + 2 * states)))
        data.walk_links = <int*>self.keep(np.empty(data.longest * states, np.int32))
        if self.rules & JOURNEYS:
            self.arrays.append(journey_scratch(data.longest, states))
            data.journey = address(self.arrays[len(self.arrays) - 1][0])
        self.fill_bonds()
        data.kinds = c_kinds = <Kind*>self.keep(np.zeros(len(kinds) * sizeof(Kind), np.uint8))
        for number, kind in enumerate(kinds):
            c_kinds[<int>number].number = number
            self.fill_kind(c_kinds + <int>number, kind)
        if not problem.profiles:
            self.tabulate_distances(c_kinds)
        if objective.startswith("fleet") or (data.balance and not data.sharers and not data.longest_counts):
            data.vehicle_price = self.price_vehicles()
            for number in range(data.kind_count):
                c_kinds[<int>number].fixed += data.vehicle_price

    cdef void* keep(self, array) except? NULL:
        self.arrays.append(array)
        return address(array)

    cdef void fill_bonds(self) except *:
        cdef Data* data = &self.data
        bonds, whole = self.tables.bonds, self.whole
        data.loose = <unsigned char*>address(self.tables.items.loose)
        data.piece_counts = <int*>address(bonds.piece_counts)
        data.keys, data.behind = <int*>address(bonds.keys), <int*>address(bonds.behind)
        data.rides, data.boards_at = <double*>address(bonds.rides), <int*>address(bonds.boards_at)
        if bonds.visit_loads:
            data.visit_delivery = <double*>address(bonds.visit_loads[0])
            data.visit_returned = <double*>address(bonds.visit_loads[1])
        if bonds.goods is not None:
            data.goods = <unsigned long long*>address(bonds.goods)
            data.foes = <unsigned long long*>address(bonds.foes)
            data.goods_words = bonds.goods.shape[1]
        if bonds.homes:
            data.homes, data.change_cost = links(bonds.homes), whole.change_cost
        if whole.balance:
            data.balance, data.tolerance = 1 + BALANCES.index(whole.balance), whole.balance_tolerance
            data.sharers = whole.fleet_size * all_share(whole, self.objective)
        data.shares, data.longest_counts = <double*>address(bonds.shares), self.objective == "longest"

    cdef void fill_kind(self, Kind* kind, source) except *:
        cdef const Node* nodes = self.data.nodes
        cdef Rest* rest
        vehicle, origin = source.vehicle, self.tables.origin
        opens, closes = vehicle.window[0] - origin, vehicle.window[1] - origin
        kind.start = self.data.nowhere if vehicle.start is None else vehicle.start
        kind.end = self.data.nowhere if vehicle.end is None else vehicle.end
        kind.opens = max(opens, nodes[kind.start].opens)
        kind.start_closes = min(closes, nodes[kind.start].closes)
        kind.end_opens, kind.closes = max(opens, nodes[kind.end].opens), min(closes, nodes[kind.end].closes)
        kind.fixed, kind.task_cost = vehicle.fixed_cost, vehicle.task_time_cost
        kind.duration_cost, kind.completion_cost = vehicle.duration_cost, source.completion_cost
        kind.caps, kind.walked = caps_of(vehicle), not are_summed(source.rules)
        kind.most_visits, kind.timed = kind.caps.stops, source.shortens
        if self.pieces:
            kind.caps.stops = INT_MAX
        kind.overtime_cost, kind.regular = vehicle.overtime_cost, vehicle.regular_duration
        kind.most_driving, kind.driving_rest = vehicle.driving_break or (np.inf, 0)
        kind.service = <double*>address(source.service)
        kind.max_reloads = INT_MAX if vehicle.max_reloads is None else vehicle.max_reloads
        capacity = np.full(max(SUMMED_LOADS, self.data.dimensions), np.inf)
        capacity[:len(vehicle.capacity)] = vehicle.capacity
        kind.capacity = <double*>self.keep(capacity)
        kind.work, kind.setup = <double*>address(source.work), <double*>address(source.setup)
        kind.allowed = <unsigned char*>address(source.allowed)
        kind.locked, kind.locked_count = <int*>self.keep(np.array(source.locked, np.int32)), vehicle.locked
        kind.reload_depots = <int*>self.keep(np.array(vehicle.reload_depots, np.int32))
        kind.reload_depot_count, kind.rest_count = len(vehicle.reload_depots), len(vehicle.breaks)
        kind.rests = rest = <Rest*>self.keep(np.zeros(kind.rest_count * sizeof(Rest), np.uint8))
        for pause in vehicle.breaks:
            rest.duration, rest.window_count = pause.duration, len(pause.windows)
            rest.windows = <double*>self.keep(np.array(pause.windows, np.float64) - origin)
            rest.max_load = <double*>self.keep(np.array(pause.max_load) if pause.max_load else None)
            rest += 1
        self.fill_travel(kind, source)

    cdef void fill_travel(self, Kind* kind, source) except *:
        vehicle = source.vehicle
        profile = self.problem.profiles.get(vehicle.profile)
        in_time = profile is not None and profile.durations is not None
        kind.pace = 1 / vehicle.speed_factor / (1 if in_time else self.problem.speed)
        if profile is not None:
            kind.rows = profile.size
            kind.distances = <double*>address(
                profile.durations if profile.distances is None else profile.distances
            )
            kind.durations = <double*>address(None if profile.distances is None else profile.durations)
        if source.by_cost_matrix:
            kind.costs = <double*>address(profile.costs)
        else:
            kind.distance_cost, kind.travel_cost = vehicle.distance_cost, vehicle.travel_time_cost
        self.fill_traffic(kind, source)
        kind.rate = kind.distance_cost + kind.travel_cost * kind.pace
        kind.proportional = kind.durations == NULL and kind.costs == NULL

    cdef void fill_traffic(self, Kind* kind, source) except *:
        traffic, speed_factor = source.traffic, source.vehicle.speed_factor
        changes, factors = (traffic.changes, traffic.factors) if traffic else (np.zeros(0), np.ones(1))
        kind.traffic.period_count = len(factors)
        starts = np.concatenate(([-np.inf], changes - self.tables.origin, [np.inf]))
        kind.traffic.starts = <double*>self.keep(starts)
        if traffic and traffic.matrices:
            kind.durations = <double*>address(traffic.quickest)
            kind.pace, factors = 1 / speed_factor, factors / speed_factor
            pointers = np.array([<size_t>address(matrix) for matrix in traffic.matrices], np.uintp)
            kind.traffic.matrices = <const double**>self.keep(pointers)
        elif traffic:
            kind.pace *= traffic.least_factor
        kind.traffic.factors = <double*>self.keep(factors)

    cdef void tabulate_distances(self, Kind* kinds) except *:
        cdef int size = self.data.size, a, b
        if size > (TABULATED_EUCLIDEAN if self.data.metric == EUCLIDEAN else TABULATED_OTHER):
            return
        cdef double* matrix = <double*>self.keep(np.empty((size, size)))
        with nogil:
            for a in range(size):
                for b in range(a + 1):
                    matrix[a * size + b] = measure(&self.data, self.data.nodes + a, self.data.nodes + b)
                    matrix[b * size + a] = matrix[a * size + b]
        for a in range(self.data.kind_count):
            kinds[a].distances, kinds[a].rows = matrix, size

    cdef double price_vehicles(self) except -1:
        """More than one vehicle fewer is likely to cost: twice a trip of its own for every stop."""
        cdef const Kind* kind
        cdef double price = 1, total, trip, hourly
        cdef int number, node
        for number in range(self.data.kind_count):
            kind, total = self.data.kinds + number, 0
            hourly = kind.task_cost + kind.duration_cost + kind.completion_cost + kind.overtime_cost
            for node in range(self.data.size):
                trip = (
                    leg(&self.data, kind, kind.start, node).cost + leg(&self.data, kind, node, kind.end).cost
                )
                trip += kind.fixed + hourly * (
                    kind.work[node] + larger(self.data.nodes[node].opens - larger(kind.opens, 0), 0)
                    + 2 * leg(&self.data, kind, kind.start, node).time
                )
                if trip < INFINITY:
                    total += trip + self.data.nodes[node].prize + self.data.change_cost
            price = larger(price, 2 * total)
        return price

    @property
    def vehicle_price(self):
        return self.data.vehicle_price

    @property
    def is_levelled(self):
        """Whether plans are compared by more than the sum of their tours."""
        return bool(self.data.balance or self.data.longest_counts)

    @property
    def timed(self):
        return bool(self.data.timed)

    @property
    def symmetric(self):
        return bool(self.data.symmetric)

    def neighbours(self, int node):
        if not 0 <= node < self.data.size:
            raise IndexError(node)
        cdef const int* nearest = neighbours_of(&self.data, node)
        return [nearest[i] for i in range(neighbour_count(&self.data))]

    def distances(self, origins, targets):
        """From each origin to its target, for the first kind of vehicle."""
        origins, targets = (np.array(a, np.int32, order="C") for a in np.broadcast_arrays(origins, targets))
        if (
            origins.size
            and max(origins.view(np.uint32).max(), targets.view(np.uint32).max()) > self.data.size
        ):
            raise IndexError("no such node")
        lengths = np.empty(origins.shape)
        cdef const int* a = <int*>address(origins)
        cdef const int* b = <int*>address(targets)
        cdef double* cells = <double*>address(lengths)
        cdef Py_ssize_t i
        for i in range(<Py_ssize_t>lengths.size):
            cells[i] = distance(&self.data, self.data.kinds, a[i], b[i])
        return lengths


cdef Links links(arrays) except *:
    return Links(<int*>address(arrays[0]), <int*>address(arrays[1]))
