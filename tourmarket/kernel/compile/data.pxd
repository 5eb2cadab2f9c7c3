"""A compiled problem as C structs, and the legs between its nodes.

Nodes keep the problem's numbers. One more node, `Data.nowhere`, stands for the open end of a route.
Times count from an origin near the windows, which keeps them precise.
"""

from libc.math cimport INFINITY, acos, asin, ceil, cos, fabs, floor, sqrt

from tourmarket.kernel.extremes cimport larger, smaller
from tourmarket.kernel.rules.caps cimport Caps

cdef extern from *:
    """
    #define TM_SLACK 5e-7
    #ifndef TOURMARKET_DEBUG
    #define TOURMARKET_DEBUG 0
    #endif
    """
    const double SLACK "TM_SLACK"  # half of what the model's evaluator tolerates
    const bint DEBUG "TOURMARKET_DEBUG"
    void prefetch "__builtin_prefetch"(const void* address) noexcept nogil

cdef enum Metric:  # in the order of model.travel.METRICS
    EUCLIDEAN, MANHATTAN, MAXIMUM, ATT, GEO, GREAT_CIRCLE

cdef enum Rounding:  # in the order of model.travel.ROUNDINGS
    UNROUNDED, NEAREST, DIMACS, UP, DOWN

cdef enum Shape:  # of an item, in the order of items.Shape
    NO_ITEM, SINGLE, PAIR, CHAIN, GROUP

cdef enum Role:  # of a node; 0 for a depot
    LINEHAUL = 1
    BACKHAUL = 2

cdef enum Measure:  # of a tour's workload: none, then in the order of model.fleet_rules.BALANCES
    UNMEASURED, STOPS, DURATION, DISTANCE, LOAD

ctypedef struct Node:
    double x, y, z  # on the unit sphere for great circles; latitude and longitude in radians for GEO
    double opens, closes  # around all its windows; a soft window never closes
    double toll  # the prizes that serving it forgoes: those of the rest of its group
    double weight, prize  # of the item that it names: what leaving it out adds to `missing` and to cost
    int place  # row in the matrices; -1 for nowhere
    int role
    int item  # the first stop of its item; -1 for depots and locked stops
    int shape  # of the item that it names

ctypedef struct Rest:
    double duration
    const double* windows
    const double* max_load  # NULL for none
    int window_count

ctypedef struct Traffic:  # without any, there is one period
    int period_count
    const double* starts  # from minus infinity on, and then infinity
    const double* factors  # of the period's matrix, or without matrices of the leg's time
    const double** matrices

ctypedef struct Kind:
    int number, start, end
    double opens, start_closes, end_opens, closes
    double fixed  # includes Data.vehicle_price
    double distance_cost, travel_cost, task_cost, duration_cost, completion_cost
    double overtime_cost, regular
    double most_driving, driving_rest  # infinite and 0 without driving breaks
    bint timed  # its duration counts
    double short_enough  # for who asks only whether it keeps its cap; else 0
    Caps caps
    int most_visits  # its cap on stops, which the walk keeps where pieces share a visit
    Traffic traffic
    double pace  # time per unit of `durations`, or of distance where there are none; in traffic, at best
    double rate  # cost per unit of distance, where `proportional`
    bint proportional  # time and cost are multiples of the distance
    bint walked  # summaries only bound cost and feasibility; `walk` has the last word
    int max_reloads
    const double* capacity
    const double* distances  # NULL: measured
    const double* durations  # NULL: from the distances
    const double* costs  # NULL: from distance and time
    Py_ssize_t rows
    const double* work  # per node: service, and the setup that no order of stops can save
    const double* setup  # per node: the rest of the setup
    const double* service  # per node
    const unsigned char* allowed  # per node; NULL for all
    const int* locked  # the stops that its tour starts with
    const int* reload_depots
    const Rest* rests
    int locked_count, reload_depot_count, rest_count

ctypedef struct Links:  # the nodes of node v are nodes[starts[v]:starts[v + 1]]
    const int* starts
    const int* nodes

ctypedef struct Data:
    int size, nowhere, kind_count, dimensions, window_count
    Metric metric
    Rounding rounding
    const Node* nodes
    const Kind* kinds
    const double* delivery  # per node and dimension
    const double* pickup  # likewise; a shipment adds its amount at the pickup and takes it off later
    const double* returned  # the part of `pickup` that is unloaded at the next depot
    const double* windows  # per node, `window_count` pairs
    const double* late_cost
    const double* release
    Links members  # of an item, predecessors first
    Links predecessors
    # Each of these is NULL or 0 where the problem lacks its rule.
    const unsigned char* loose  # per node: 1 if its place in its chain is free, 2 if those of all in it are
    const int* keys  # per node: its order's number; -1 for a depot
    const int* behind  # per node: the key that the node before it must have, or -1
    const int* piece_counts  # per node: of its order, if that is cut into pieces
    const double* visit_delivery  # like `delivery` and `returned`, with a whole order for each lead
    const double* visit_returned
    const unsigned long long* goods  # per node, `goods_words` words of bits
    const unsigned long long* foes  # likewise, the goods that may not go with them
    int goods_words
    Links homes  # the kinds that had a stop before
    double change_cost
    const double* rides  # per node: the longest ride to it
    const int* boards_at  # per node: where that ride begins; -1 for the depot
    const double* shares  # per node: what it adds to a workload of stops or load
    int balance  # a Measure
    int sharers  # the vehicles that count towards the mean; 0 for those in use
    double tolerance
    bint longest_counts
    double vehicle_price  # above any cost where the objective counts vehicles, else 0
    bint timed  # windows, a cap on duration or a price on it
    bint walked  # some kind is
    bint symmetric, backhaul_only_routes
    void* neighbours
    # Scratch. An Instance serves one thread at a time.
    int longest  # no tour has more nodes
    int* trial_nodes
    double* pricing_scratch
    double* walk_scratch
    int* walk_links
    void* journey

ctypedef struct Leg:
    double distance, time, cost


cdef inline double measure(const Data* data, const Node* a, const Node* b) noexcept nogil:
    cdef double dx = a.x - b.x, dy = a.y - b.y, dz = a.z - b.z, length
    if data.metric == EUCLIDEAN:
        length = sqrt(dx * dx + dy * dy + dz * dz)
    elif data.metric == GREAT_CIRCLE:
        length = 2 * 6371008.8 * asin(smaller(1, sqrt(dx * dx + dy * dy + dz * dz) / 2))
    elif data.metric == MANHATTAN:
        length = fabs(dx) + fabs(dy) + fabs(dz)
    elif data.metric == MAXIMUM:
        length = larger(fabs(dx), larger(fabs(dy), fabs(dz)))
    elif data.metric == ATT:
        return ceil(sqrt((dx * dx + dy * dy + dz * dz) / 10))
    elif a.place == b.place:
        return 0
    else:
        length = 0.5 * ((1 + cos(dy)) * cos(dx) - (1 - cos(dy)) * cos(a.x + b.x))
        return floor(6378.388 * acos(larger(-1, smaller(1, length))) + 1)
    if data.rounding == UNROUNDED:
        return length
    if data.rounding == NEAREST:
        return <double><long long>(length + 0.5)
    if data.rounding == DIMACS:
        return <double><long long>(length * 10) / 10
    return ceil(length) if data.rounding == UP else floor(length)


cdef inline double distance(const Data* data, const Kind* kind, int a, int b) noexcept nogil:
    cdef int row = data.nodes[a].place, column = data.nodes[b].place
    if (row | column) < 0:
        return 0
    if kind.distances:
        return kind.distances[row * kind.rows + column]
    return measure(data, data.nodes + a, data.nodes + b)


cdef inline Leg leg(const Data* data, const Kind* kind, int a, int b) noexcept nogil:
    """Where there is no road, the cost is infinite or NaN: test it with `cost < bound`."""
    cdef Leg result
    cdef Py_ssize_t cell
    result.distance = distance(data, kind, a, b)
    if kind.proportional or a == data.nowhere or b == data.nowhere:
        result.time = result.distance * kind.pace
        result.cost = result.distance * kind.rate
        return result
    cell = data.nodes[a].place * kind.rows + data.nodes[b].place
    result.time = kind.pace * (kind.durations[cell] if kind.durations else result.distance)
    result.cost = result.distance * kind.distance_cost + result.time * kind.travel_cost
    if kind.costs:
        result.cost += kind.costs[cell]
    return result


cdef inline void fetch_legs(const Data* data, const Kind* kind, const int* nodes, int size) noexcept nogil:
    """Asks memory for all of a path's cells at once, rather than waiting for one after the other."""
    cdef Py_ssize_t cell
    cdef int at
    for at in range(size - 1 if kind.distances else 0):
        cell = data.nodes[nodes[at]].place * kind.rows + data.nodes[nodes[at + 1]].place
        prefetch(kind.distances + cell)
        if kind.durations:
            prefetch(kind.durations + cell)


cdef inline bint may_serve(const Kind* kind, int node) noexcept nogil:
    return kind.allowed == NULL or kind.allowed[node]


cdef inline int link_count(Links links, int node) noexcept nogil:
    return links.starts[node + 1] - links.starts[node]


cdef inline const int* linked(Links links, int node) noexcept nogil:
    return links.nodes + links.starts[node]


cdef inline double toll_of(const Data* data, const Kind* kind, int node) noexcept nogil:
    """What serving it costs beside the way there and the work."""
    cdef int i
    if not data.homes.starts or not link_count(data.homes, node):
        return data.nodes[node].toll
    for i in range(link_count(data.homes, node)):
        if linked(data.homes, node)[i] == kind.number:
            return data.nodes[node].toll
    return data.nodes[node].toll + data.change_cost


cdef inline double penalised(double cost, double excess, double penalty) noexcept nogil:
    """An infinite penalty makes the limits hard. Never NaN."""
    if excess > 0:
        cost += penalty * excess
    return cost if cost < INFINITY else INFINITY
