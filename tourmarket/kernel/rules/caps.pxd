"""Caps on what a route adds up to: its stops, distance, travel time and duration."""

from libc.limits cimport INT_MAX

from tourmarket.kernel.extremes cimport larger

ctypedef struct Caps:
    double distance, travel, duration
    int stops


cdef inline Caps caps_of(vehicle) except *:
    stops = INT_MAX if vehicle.max_stops is None else vehicle.max_stops
    return Caps(vehicle.max_distance, vehicle.max_travel_time, vehicle.max_duration, stops)


cdef inline double excess_over(
    const Caps* caps, double distance, double travel, double duration
) noexcept nogil:
    return (
        larger(duration - caps.duration, 0) + larger(distance - caps.distance, 0)
        + larger(travel - caps.travel, 0)
    )


cdef inline Caps widened(Caps caps, double share, double length, double time) noexcept nogil:
    """For sums of floats, whose error is this share of the cap and of a typical length or time."""
    return Caps(
        caps.distance + share * (caps.distance + length), caps.travel + share * (caps.travel + time),
        caps.duration + share * (caps.duration + time), caps.stops,
    )
