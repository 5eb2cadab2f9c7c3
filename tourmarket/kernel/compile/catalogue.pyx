"""What the strips of an instance share: its stops, its kinds' tariffs and the columns that they need."""

import numpy as np

from tourmarket.kernel.compile.customers import (
    CUSTOMER, FLOAT_ERROR, Gaps, aligned_copy, clock_of, customers_of, narrow_to_rides, reliefs, ride_limits,
)
from tourmarket.kernel.rules.table import (
    BEYOND_WINDOWS, CAPPED, CLOCKED, ENTANGLED, LEVELLED, TOLLED, Check, Order, Rule, check_for, order_under,
)

cimport cython
from libc.math cimport INFINITY

from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.data cimport CHAIN, PAIR, SLACK, Data, Kind, Leg, leg, linked
from tourmarket.kernel.compile.neighbours cimport neighbour_count, neighbours_of
from tourmarket.kernel.extremes cimport smaller
from tourmarket.kernel.plan.strip cimport (
    MOST_AMOUNTS, MOST_BREAKS, PLANE, SPHERE, TABLE, Layout, RideSpan, kind_of,
)
from tourmarket.kernel.rules.caps cimport Caps, widened
from tourmarket.kernel.rules.loads cimport QUAD


def catalogue_of(Instance instance not None):
    if "catalogue" not in instance.derived:
        instance.derived["catalogue"] = Catalogue(instance)
    return instance.derived["catalogue"]


def loads_rise(Instance instance not None):
    """Not where all is delivered before anything is taken back: then the two sums say it all."""
    problem, backhauls = instance.problem, list(instance.problem.backhauls)
    if problem.pickups.any():
        if problem.demands[backhauls].any() or np.delete(problem.pickups, backhauls, axis=0).any():
            return True
    return any([any(amount) for _, _, amount in problem.shipments])


cdef double short_leg(Instance instance, bint in_time) except -1:
    """The mean cost or time of a leg to one of a stop's ten nearest, without a matrix's far outliers."""
    cdef const Data* data = &instance.data
    cdef const Kind* kind
    cdef Leg road
    cdef int stop, i
    costs = []
    stops = instance.whole.stops
    for stop in stops[::len(stops) // 256 + 1].tolist():
        kind = data.kinds + stop % data.kind_count
        for i in range(min(10, neighbour_count(data)) + 1):
            road = leg(data, kind, stop, neighbours_of(data, stop)[i - 1] if i else kind.end)
            road.cost += road.time * (kind.duration_cost + kind.completion_cost)
            costs.append(road.time if in_time else road.cost)
    table = np.array(costs).reshape(-1, min(10, neighbour_count(data)) + 1)
    for sample in (table[:, 1:], table[:, 0] / 10):
        sample = sample[(sample > 0) & (sample < INFINITY)]
        if len(sample):
            return sample[sample <= 30 * np.sort(sample)[len(sample) // 4]].mean()
    return 1


@cython.final
cdef class Catalogue:
    def __init__(self, Instance instance not None):
        cdef StripContext* context = &self.context
        cdef const Data* data = &instance.data
        cdef Tariff* tariffs
        cdef Tariff* tariff
        cdef int number
        if CUSTOMER.itemsize != sizeof(Customer):
            raise TypeError("the table of customers does not match the kernel's struct")
        self.arrays, self.clock, self.scale = [], clock_of(instance), short_leg(instance, False)
        self.short_time = short_leg(instance, True) if data.longest_counts else 0
        gaps = Gaps(self.clock)
        customers = customers_of(instance, gaps)
        self.legs = Legs(instance, customers)
        self.find_solo_costs(instance, <Customer*>address(customers))
        context.data, context.geometry, context.origin = data, self.legs.geometry, self.clock.origin
        context.clocked, context.entangled = bool(instance.rules & CLOCKED), bool(instance.rules & ENTANGLED)
        context.backhauls = Rule.BACKHAULS in instance.rules
        context.scratch = <float*>self.keep(np.zeros(data.longest, np.float32))
        context.loads = <double*>self.keep(np.zeros(data.longest + data.dimensions))
        if data.rides:
            context.held = <float*>self.keep(np.zeros(data.longest, np.float32))
            context.positions = <int*>self.keep(np.zeros(data.longest, np.int32))
            context.ride_spans = <RideSpan*>self.keep(np.zeros(data.longest * sizeof(RideSpan), np.uint8))
        context.tariffs = tariffs = <Tariff*>self.keep(np.zeros(data.kind_count * sizeof(Tariff), np.uint8))
        two_channels = context.geometry.cell_size == 4
        by_type, late_costs = {}, instance.problem.late_costs
        least_late_cost = late_costs[late_costs > 0].min() if late_costs.any() else 0
        for number, source in enumerate(instance.kinds):
            if id(source.work) not in by_type:
                customers["work"] = source.work
                relief = reliefs(instance, source.setup) if Rule.SHARED_SETUPS in source.rules else None
                own, rides = aligned_copy(customers), None
                if Rule.RIDE_TIMES in source.rules:
                    rides = ride_limits(instance, source, self.clock)
                    narrow_to_rides(instance, source, own, rides)
                by_type[id(source.work)] = own, relief, rides
            own, relief, rides = by_type[id(source.work)]
            tariff = tariffs + number
            tariff.data, tariff.kind = data, data.kinds + number
            tariff.customers, tariff.relief = <Customer*>self.keep(own), <float*>self.keep(relief)
            tariff.rides, tariff.ride_margin = <float*>self.keep(rides), self.clock.margin / 2
            self.legs.attach(instance, tariff, source)
            self.set_hours(tariff, source, gaps)
            self.set_prices(tariff, source, two_channels)
            tariff.least_late_cost = 0 if tariff.jumpy else least_late_cost
        gap_table = gaps.table()
        for number in range(data.kind_count if len(gap_table) > 1 else 0):
            if tariffs[number].jumpy:
                tariffs[number].gaps = <float*>self.keep(gap_table)
        context.customers = tariffs.customers
        self.set_amounts(instance, tariffs)
        self.lay_out(instance, two_channels)

    @property
    def source(self):
        return {PLANE: "plane", SPHERE: "sphere", TABLE: "table"}[self.context.geometry.source]

    cdef void* keep(self, array) except? NULL:
        self.arrays.append(array)
        return address(array)

    cdef void find_solo_costs(self, Instance instance, Customer* customers) except *:
        cdef const Data* data = &instance.data
        cdef const Kind* kind
        cdef double cost, least
        cdef int node, last, i
        with nogil:
            for node in range(data.size):
                last = linked(data.members, node)[1] if data.nodes[node].shape == PAIR else node
                least = 0 if data.nodes[node].shape == CHAIN else INFINITY
                for i in range(data.kind_count):
                    kind = data.kinds + i
                    cost = leg(data, kind, kind.start, node).cost + leg(data, kind, last, kind.end).cost
                    if last != node:
                        cost += leg(data, kind, node, last).cost
                    least = smaller(kind.fixed - data.vehicle_price + cost, least)
                customers[node].solo = least

    cdef void set_hours(self, Tariff* tariff, source, gaps) except *:
        cdef const Kind* kind = kind_of(tariff)
        cdef int i
        rules, breaks = source.rules, source.vehicle.breaks
        tariff.opens, tariff.end_opens = self.clock.opening(np.array([kind.opens, kind.end_opens]))
        tariff.start_closes, tariff.closes = self.clock.deadline(np.array([kind.start_closes, kind.closes]))
        if kind.opens > kind.start_closes + SLACK or kind.end_opens > kind.closes + SLACK:
            tariff.closes = -INFINITY
        tariff.break_count, tariff.resting = min(len(breaks), MOST_BREAKS), sum([b.duration for b in breaks])
        for i in range(tariff.break_count - 1, -1, -1):
            windows = np.array([[kind.rests[i].windows[j] for j in range(2 * kind.rests[i].window_count)]])
            tariff.breaks[i].hours = {k: v.item() for k, v in gaps.hours(windows.reshape(1, -1, 2)).items()}
            tariff.breaks[i].duration = kind.rests[i].duration
            tariff.breaks[i].remaining = kind.rests[i].duration + tariff.breaks[i + 1].remaining
        tariff.soft, tariff.releases = Rule.SOFT_WINDOWS in rules, Rule.RELEASE in rules
        tariff.jumpy = Rule.BREAKS in rules or Rule.SEVERAL_WINDOWS in rules
        tariff.durations = self.context.clocked and source.counts_duration
        tariff.loose = tariff.durations and tariff.soft and tariff.releases
        tariff.in_traffic, tariff.timed = Rule.TRAFFIC in rules, source.counts_duration
        tariff.most_driving, tariff.driving_rest = kind.most_driving * (1 + FLOAT_ERROR), kind.driving_rest
        tariff.own_driving_times = rules & BEYOND_WINDOWS - {Rule.RIDE_TIMES} == {Rule.DRIVING_BREAKS}
        tariff.steady_rides = rules & BEYOND_WINDOWS == {Rule.RIDE_TIMES}

    cdef void set_prices(self, Tariff* tariff, source, bint two_channels) except *:
        """Where nobody ever waits, a price on duration is one on travel and on work."""
        cdef const Kind* kind = kind_of(tariff)
        cdef double hourly = 0 if tariff.durations else kind.duration_cost + kind.completion_cost
        cdef double drive_rate = (kind.travel_cost + hourly) * kind.pace, extent = self.legs.extent
        cdef Caps caps = widened(kind.caps, FLOAT_ERROR, extent + 1, extent * kind.pace + self.clock.span + 1)
        tariff.fixed, tariff.task_cost, tariff.pace = kind.fixed, kind.task_cost + hourly, kind.pace
        tariff.rate = (1 if kind.costs else kind.distance_cost) + (0 if two_channels else drive_rate)
        tariff.drive_rate = drive_rate if two_channels else 0
        if tariff.durations:
            tariff.duration_cost, tariff.completion_cost = kind.duration_cost, kind.completion_cost
        tariff.max_length = INFINITY if kind.costs else caps.distance
        tariff.max_travel, tariff.max_duration = caps.travel, caps.duration
        tariff.first_gap, tariff.by_costs = kind.locked_count, kind.costs != NULL
        tariff.overtime_cost, tariff.regular = kind.overtime_cost, kind.regular
        tariff.rare = bool(source.rules & (LEVELLED | {Rule.RIDE_TIMES, Rule.OVERTIME}))
        check = check_for(source.rules)
        tariff.tried, tariff.walked = check >= Check.TRIAL, check == Check.WALK
        tariff.exact_if_tight = not (tariff.walked or source.rules & BEYOND_WINDOWS)
        tariff.checked = (
            self.context.clocked or order_under(source.rules) != Order.FREE or source.rules & LEVELLED
        )
        beyond = BEYOND_WINDOWS | CAPPED | {Rule.BACKHAULS, Rule.SHIPMENTS, Rule.RELOADS}
        beyond |= LEVELLED | {Rule.OVERTIME, Rule.SUCCESSION, Rule.SPLIT_ORDERS, Rule.INCOMPATIBLE}
        tariff.simple = not (tariff.durations or tariff.tried or source.rules & beyond)

    cdef void set_amounts(self, Instance instance, Tariff* tariffs) except *:
        """The sums beside the first load: further deliveries, pickups and the number of stops."""
        cdef const Kind* kind
        cdef int number, i, dimensions = instance.data.dimensions
        tables = instance.tables
        sums = [(tables.delivery[:, i], i) for i in range(1, dimensions)]
        sums += [(tables.returned[:, i], i) for i in range(dimensions) if tables.returned[:, i].any()]
        is_visit = tables.nodes["role"] != 0
        is_visit[instance.pieces.followers if instance.pieces else []] = False
        counted = [(is_visit, -1)] if Rule.STOP_CAP in instance.rules else []
        rising = loads_rise(instance) or len(counted) + len(sums) > MOST_AMOUNTS
        sums = (counted + sums)[:MOST_AMOUNTS]
        if rising and dimensions <= QUAD:
            cargo = np.zeros((len(tables.delivery), 2, QUAD), np.float32)
            cargo[:, 0, :dimensions] = tables.delivery
            cargo[:, 1, :dimensions] = tables.pickup - tables.delivery
            self.context.cargo = <float*>self.keep(cargo)
        self.context.amount_count = len(sums)
        if sums:
            amounts = np.column_stack([values for values, _ in sums]).astype(np.float64, order="C")
            self.context.amounts = <double*>self.keep(amounts)
        for number in range(instance.data.kind_count):
            kind = kind_of(tariffs + number)
            spare = INFINITY if kind.reload_depot_count else SLACK / 5
            tariffs[number].capacity = kind.capacity[0] + spare
            tariffs[number].moving_loads = dimensions and (rising or kind.reload_depot_count)
            tariffs[number].vetting = rising or (kind.reload_depot_count and dimensions > 1)
            for i, (_, dimension) in enumerate(sums):
                tariffs[number].limits[i] = (
                    kind.most_visits if dimension < 0 else kind.capacity[dimension] + spare
                )

    cdef void lay_out(self, Instance instance, bint two_channels) except *:
        cdef StripContext* context = &self.context
        cdef Layout* layout = &context.layout
        cdef const Tariff* tariff
        cdef bint durations = False, soft = False
        cdef int number
        context.bare = not context.entangled
        context.tolled = context.amount_count or instance.rules & TOLLED
        for number in range(instance.data.kind_count):
            tariff = context.tariffs + number
            durations, soft = durations or tariff.durations, soft or tariff.soft
            context.bare &= tariff.simple and not tariff.moving_loads
            context.tolled |= tariff.task_cost > 0
            layout.states = max(layout.states, tariff.break_count + 1)
        tabled, states = context.geometry.source == TABLE, layout.states * context.clocked
        widths = {"x": not tabled, "y": not tabled, "z": context.geometry.source == SPHERE, "column": tabled}
        widths |= {"gap": 1, "drive": two_channels, "depart": states, "latest": states}
        widths |= {"tail": durations, "punctual": soft, "load": Rule.SHIPMENTS in instance.rules}
        widths |= {"trip": Rule.RELOADS in instance.rules, "slowed": Rule.TRAFFIC in instance.rules}
        widths |= dict.fromkeys(("elapsed", "leeway"), Rule.RIDE_TIMES in instance.rules)
        numbers = {"count": 1, "states": layout.states}
        for name, width in widths.items():
            numbers[name], numbers["count"] = numbers["count"] * bool(width), numbers["count"] + width
        layout[0] = numbers | {"drive": numbers["drive"] or numbers["gap"]}
