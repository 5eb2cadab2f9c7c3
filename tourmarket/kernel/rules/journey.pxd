"""A day under traffic, driving breaks or ride times. It is the schedule of model/journey.py."""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport Kind
from tourmarket.kernel.rules.day cimport Day
from tourmarket.kernel.rules.traffic cimport Road, turn_into

cdef enum:
    FORCED = -1  # in `Halt.order`: driving breaks
    BY_CHOICE = -2
    MOST_WAYS = 8  # to a position, for each number of fixed breaks taken
    RUNS = 4

ctypedef struct Halt:
    double start, left
    int order  # among the fixed breaks
    int before  # on the same leg, or -1

ctypedef struct Way:  # to a position, or to a point on the leg before it
    double time, driven, late, travel
    int done, previous, halt

ctypedef struct Run:  # a whole day from one start
    double* time  # per position, the start of work
    int* halted  # per position, the halts before it
    Halt* halts
    double late, travel

ctypedef struct Ride:  # from leaving one position to leaving another
    int first, last
    double limit

ctypedef struct Journey:  # its arrays are an instance's scratch
    Day* day
    Road road
    Ride* rides
    double* holds  # per position, the earliest start of work that the rides allow
    double* ahead  # per position, the driving that is left at the worst speeds
    double* latest
    double* turns
    int* positions  # per node
    bint* spoilt  # per leg: no fixed break may be on it
    Way* ways
    Halt* halts
    Run runs[RUNS]
    int ride_count, first_way, way_count, halt_count, most_halts

cdef void prepare_journey(Journey* journey, Day* day) noexcept nogil
cdef bint settle_journey(Journey* journey, double start, Run* run) noexcept nogil


cdef inline Road* road_at(Journey* journey, int at) noexcept nogil:
    cdef const Day* day = journey.day
    turn_into(&journey.road, day.data, day.kind, day.nodes[at], day.nodes[at + 1], day.travel[at])
    return &journey.road


cdef inline bint counts_as_driving_break(const Kind* kind, int order) noexcept nogil:
    return kind.most_driving < INFINITY and kind.rests[order].duration >= kind.driving_rest
