"""Strips: tours as columns of floats. The structs are explained in strip.h and query.h."""

from tourmarket.kernel.compile.data cimport Data, Kind

cdef extern from "plan/strip.h":
    enum:
        PADDING "TM_PADDING"
        MOST_BREAKS "TM_MOST_BREAKS"
        MOST_AMOUNTS "TM_MOST_AMOUNTS"
        TILE "TM_TILE"
        PLANE "TM_PLANE"
        SPHERE "TM_SPHERE"
        TABLE "TM_TABLE"
    const float NEVER "TM_NEVER"

    ctypedef struct Geometry:
        int source, cell_size
        bint wide
        float scale, half, unit, shortcut

    ctypedef struct Cell:
        float into, out, drive_into, drive_out

    ctypedef struct Hours:
        float opens, closes, gap_from, gap_to
        int more, more_count

    ctypedef struct Customer:
        float x, y, z, work, solo, due, late_cost
        int column
        double demand
        Hours hours

    ctypedef struct Pause:
        Hours hours
        float duration, remaining

    ctypedef struct Strain:
        int measure
        double knee, slope, curve, lift

    ctypedef struct RideSpan:
        int first, last
        float limit

    ctypedef struct Tariff:
        const Customer* customers
        float rate, drive_rate, pace
        float* cells
        long width
        void (*look_up)(const Tariff*, int, const int*, int, Cell*) noexcept nogil
        const double* lengths
        const double* drives
        const void* data
        const void* kind
        double fixed, task_cost, capacity, max_length, max_travel, max_duration
        bint simple, tried, exact_if_tight, walked, checked, moving_loads, vetting
        bint durations, soft, releases, jumpy, loose
        int first_gap, break_count, cell_size
        Pause breaks[MOST_BREAKS + 1]
        float resting, opens, start_closes, end_opens, closes, duration_cost, completion_cost, least_late_cost
        double limits[MOST_AMOUNTS]
        const float* gaps
        const float* relief
        const float* rides
        bint rare, by_costs, timed, in_traffic, own_driving_times, steady_rides
        float overtime_cost, regular, most_driving, driving_rest, ride_margin

    ctypedef struct Totals:
        double cost, load, surcharge, length, drive, work, tolls
        float end, start, duration, completion, setups, lateness, held, hidden
        float spare_length, spare_travel, spare_time
        float idle, slowed
        double overtime, strain, workload
        unsigned long long goods
        bint unsure
        int reloads, last_linehaul, first_backhaul
        double amounts[MOST_AMOUNTS]

    ctypedef struct Strip:
        const Tariff* tariff
        int* node
        int* column
        float* x
        float* y
        float* z
        float* gap
        float* drive
        float* depart
        float* latest
        float* tail
        float* punctual
        float* load
        float* trip
        float* slowed
        float* elapsed
        float* leeway
        float* bid
        Totals total
        float toll, spare_travel, relief, ride, fullest_trip
        bint loose, vetted
        int size, kind, stride, first, last, clean_head, clean_tail

    float* row_of "tm_row_of"(const Tariff* tariff, int column) noexcept nogil
    void swap_strips "tm_swap_strips"(Strip* one, Strip* other) noexcept nogil

cdef extern from "plan/geometry.h":
    float length_between "tm_length"(const Geometry*, const Customer*, const Customer*) noexcept nogil

cdef extern from "plan/query.h":
    ctypedef struct Query:
        Geometry geometry
        bint clocked, any_loose
        Strain strain
        const Customer* place
        float price
        int stop, strip, after

    ctypedef struct EndScan:
        int stop
        float* price
        float* longer
        float* slower
        float* time
        float length, drive, least

    ctypedef struct PairScan:
        EndScan ends[2]
        float early, room, bound, least
        float* price
        float* slower

    ctypedef struct Lanes:
        int width
        void (*sift)(Strip** strips, int count, Query* query) noexcept nogil
        void (*lowest_bid)(Strip** strips, int count, Query* query) noexcept nogil
        bint (*scan_pair)(Strip* strip, const Query* query, PairScan* scan) noexcept nogil
        bint (*scan_reload)(const Strip* strip, const Query* query, PairScan* scan) noexcept nogil
        void (*copy)(Strip* target, const Strip* source, int columns) noexcept nogil
        void (*shift)(Strip* strip, int start, int to, int columns) noexcept nogil

ctypedef struct Layout:  # each column's number after that of the nodes; 0 for one that the problem lacks
    int x, y, z, column, gap, drive, depart, latest, tail, punctual, load, trip, slowed, elapsed, leeway
    int count  # with the nodes, without the bids
    int states  # columns under `depart`, and under `latest`

ctypedef struct StripContext:  # what all strips of an instance share
    const Data* data
    const Tariff* tariffs  # per kind
    const Customer* customers  # of the first kind
    Geometry geometry
    Layout layout
    Lanes lanes
    bint clocked  # a time of day matters somewhere
    bint bare  # no kind needs more than the bare sieve
    bint tolled  # some place pays for more than its legs, or some kind may not take every stop that it holds
    bint backhauls
    bint entangled  # stops cannot leave on their own: there are items of several, reloads or locked steps
    const double* amounts  # per node, what it adds to Totals.amounts
    int amount_count
    const float* cargo  # per node, a Cargo of loads.h; NULL if no load rises, or for too many dimensions
    double origin  # the times of strips count from this one
    float* scratch  # per position: the release of a depot's trip
    double* loads  # scratch, per position
    float* held  # likewise
    RideSpan* ride_spans  # scratch
    int* positions  # scratch, per node
    Strain strain  # each search's own

ctypedef struct Span:  # a leg, as strips hold it
    float length, drive

cdef void grow_strip(const Layout* layout, Strip* strip, int size) noexcept nogil
cdef void free_strip(Strip* strip) noexcept nogil
cdef Lanes lanes_for(const StripContext* context, int widest) noexcept nogil


cdef inline const Kind* kind_of(const Tariff* tariff) noexcept nogil:
    return <const Kind*>tariff.kind


cdef inline void reserve_strip(const StripContext* context, Strip* strip, int size) noexcept nogil:
    if size + PADDING > strip.stride:
        grow_strip(&context.layout, strip, size)


cdef inline bint has_no_stops(const Strip* strip) noexcept nogil:
    return strip.size <= 2


cdef inline double room_in(const Strip* strip) noexcept nogil:
    """In the first dimension, at the start. Infinite for a kind that reloads."""
    return strip.tariff.capacity - strip.total.load


cdef inline void copy_strip(const StripContext* context, Strip* target, const Strip* source) noexcept nogil:
    """The source has been reckoned."""
    reserve_strip(context, target, source.size + 1)
    context.lanes.copy(target, source, context.layout.count)
    target.tariff, target.kind, target.total = source.tariff, source.kind, source.total
    target.clean_head = target.clean_tail = source.size


cdef inline Span span(const StripContext* context, const Tariff* tariff, int a, int b) noexcept nogil:
    """The leg from a to b. It is looked up in the row of a."""
    cdef Cell cell
    if context.geometry.source != TABLE:
        cell.out = length_between(&context.geometry, tariff.customers + a, tariff.customers + b)
        return Span(cell.out, cell.out)
    cell = cell_of(context, tariff, a, b)
    return Span(cell.out, cell.drive_out)


cdef inline Span span_into(const StripContext* context, const Tariff* tariff, int a, int b) noexcept nogil:
    """The same leg from the row of b, which an offer of b has just brought into the cache."""
    cdef Cell cell
    if context.geometry.source != TABLE:
        return span(context, tariff, a, b)
    cell = cell_of(context, tariff, b, a)
    return Span(cell.into, cell.drive_into)


cdef inline Cell cell_of(
    const StripContext* context, const Tariff* tariff, int stop, int node
) noexcept nogil:
    cdef const float* known
    cdef int out = context.geometry.cell_size > 1, drive = context.geometry.cell_size >> 2 << 1
    cdef Cell found
    if tariff.width:
        known = row_of(tariff, tariff.customers[stop].column) + tariff.customers[node].column
        if (<const int*>known)[0]:
            return Cell(known[0], known[out], known[drive], known[drive + out])
    tariff.look_up(tariff, stop, &node, 1, &found)
    return found
