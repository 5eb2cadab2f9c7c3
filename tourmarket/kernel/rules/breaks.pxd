"""Opening hours and breaks in strips. sieves.h does the same for a vector of gaps.

A strip keeps a time for each number of breaks taken, so a break is never tied to a place in the tour.
"""

from tourmarket.kernel.extremes cimport if_above, larger_float, smaller_float
from tourmarket.kernel.plan.strip cimport Hours, Pause, Tariff
from tourmarket.kernel.rules.traffic cimport Road, arrival_by, departure_for, drive_since, drive_until


cdef inline float first_moment(const Tariff* tariff, const Hours* hours, float time) noexcept nogil:
    """From `time` on and outside the gaps. It may be after the close."""
    cdef int gap
    time = larger_float(time, hours.opens)
    time = if_above(time, hours.gap_from, larger_float(time, hours.gap_to), time)
    for gap in range(hours.more, hours.more + hours.more_count):
        if time > tariff.gaps[2 * gap]:
            time = larger_float(time, tariff.gaps[2 * gap + 1])
    return time


cdef inline float last_moment(const Tariff* tariff, const Hours* hours, float time) noexcept nogil:
    """Up to `time` and outside the gaps. It may be before the opening."""
    cdef int gap
    time = smaller_float(time, hours.closes)
    for gap in range(hours.more + hours.more_count - 1, hours.more - 1, -1):
        if time < tariff.gaps[2 * gap + 1]:
            time = smaller_float(time, tariff.gaps[2 * gap])
    return if_above(hours.gap_to, time, smaller_float(time, hours.gap_from), time)


cdef inline void drive_on(
    const Tariff* tariff, float* times, float travel, int breaks, bint gaps
) noexcept nogil:
    """From departures to arrivals, by breaks taken. The wait for a break is spent driving."""
    cdef const Pause* pause
    cdef float free, arrival
    cdef int taken, following
    for taken in range(breaks, -1, -1):
        free = times[taken]
        times[taken] = arrival = free + travel
        for following in range(taken, breaks):
            pause = tariff.breaks + following
            if free > pause.hours.closes:
                break
            free = first_moment(tariff, &pause.hours, free) if gaps else larger_float(free, pause.hours.opens)
            arrival = larger_float(arrival, free) + pause.duration
            free += pause.duration
            times[following + 1] = smaller_float(times[following + 1], arrival)


cdef inline void drive_back(
    const Tariff* tariff, float* times, float travel, int breaks, bint gaps
) noexcept nogil:
    """From latest arrivals to latest departures, by breaks still to take."""
    cdef const Pause* pause
    cdef float free, departure
    cdef int left, more
    for left in range(breaks, -1, -1):
        free = times[left]
        times[left] = departure = free - travel
        for more in range(left + 1, breaks + 1):
            pause = tariff.breaks + (breaks - more)
            if free - pause.duration < pause.hours.opens:
                break
            free -= pause.duration
            free = (
                last_moment(tariff, &pause.hours, free) if gaps else smaller_float(free, pause.hours.closes)
            )
            departure = smaller_float(departure - pause.duration, free)
            times[more] = larger_float(times[more], departure)


cdef inline void drive_on_in_traffic(
    const Tariff* tariff, float* times, Road* road, double origin, int breaks
) noexcept nogil:
    """As `drive_on`. The road's times count from another origin than the strip's."""
    cdef const Pause* pause
    cdef double left
    cdef float free, begin, arrival
    cdef int taken, following
    for taken in range(breaks, -1, -1):
        free, left = times[taken], 1
        times[taken] = arrival_by(road, free + origin, 1) - origin
        for following in range(taken, breaks):
            pause = tariff.breaks + following
            if free > pause.hours.closes:
                break
            begin = first_moment(tariff, &pause.hours, free)
            drive_until(road, free + origin, &left, begin + origin)
            free = begin + pause.duration
            arrival = arrival_by(road, free + origin, left) - origin
            times[following + 1] = smaller_float(times[following + 1], arrival)


cdef inline void drive_back_in_traffic(
    const Tariff* tariff, float* times, Road* road, double origin, int breaks
) noexcept nogil:
    cdef const Pause* pause
    cdef double share
    cdef float free, begin
    cdef int left, more
    for left in range(breaks, -1, -1):
        free, share = times[left], 1
        times[left] = departure_for(road, free + origin, 1) - origin
        for more in range(left + 1, breaks + 1):
            pause = tariff.breaks + (breaks - more)
            if free - pause.duration < pause.hours.opens:
                break
            begin = last_moment(tariff, &pause.hours, free - pause.duration)
            drive_since(road, free + origin, &share, begin + pause.duration + origin)
            free = begin
            times[more] = larger_float(times[more], departure_for(road, free + origin, share) - origin)
