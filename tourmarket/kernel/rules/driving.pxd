"""Driving breaks in strips.

The columns hold the times of a driver whom any wait refreshes, so they hide no place. A second driver, who
rests only when he must or when it costs nothing, shows that the tour can be driven.
"""

from libc.math cimport ceilf

from tourmarket.kernel.extremes cimport larger_float, smaller_float
from tourmarket.kernel.plan.strip cimport Customer, Strip, Tariff


cdef inline float breaks_in(const Tariff* tariff, float driving) noexcept nogil:
    return ceilf(driving / tariff.most_driving) - 1 if driving > tariff.most_driving else 0


cdef inline float rest_within(const Tariff* tariff, float* driven, float travel) noexcept nogil:
    """The time that a leg's breaks take."""
    cdef float breaks
    driven[0] += travel
    if not driven[0] > tariff.most_driving:
        return 0
    breaks = breaks_in(tariff, driven[0])
    driven[0] -= breaks * tariff.most_driving
    return breaks * tariff.driving_rest


cdef inline bint keep_driving_times(Strip* strip) noexcept nogil:
    """For single windows and no other rule of time. Whether the tour may be on time."""
    cdef const Tariff* tariff = strip.tariff
    cdef const Customer* customer
    cdef float time = tariff.opens, sure = time, driven = 0, surely_driven = 0
    cdef float late = 0, maybe_late = 0, travel
    cdef int at, last = strip.size - 1
    for at in range(1, last):
        customer, travel = tariff.customers + strip.node[at], strip.drive[at - 1] * tariff.pace
        time += travel + rest_within(tariff, &driven, travel)
        sure += travel + rest_within(tariff, &surely_driven, travel)
        driven *= time >= customer.hours.opens
        surely_driven *= sure + tariff.driving_rest > customer.hours.opens
        time, sure = larger_float(time, customer.hours.opens), larger_float(sure, customer.hours.opens)
        late = larger_float(late, time - customer.hours.closes)
        maybe_late = larger_float(maybe_late, sure - customer.hours.closes)
        time, sure = time + customer.work, sure + customer.work
        strip.depart[at] = time
    travel = strip.drive[last - 1] * tariff.pace
    time += travel + rest_within(tariff, &driven, travel)
    sure += travel + rest_within(tariff, &surely_driven, travel)
    if late > 0 or time > tariff.closes:
        return False
    strip.total.end = larger_float(time, tariff.end_opens)
    strip.total.unsure = maybe_late > 0 or sure > tariff.closes
    time, driven = tariff.closes, 0
    for at in range(last - 1, 0, -1):
        customer, travel = tariff.customers + strip.node[at], strip.drive[at] * tariff.pace
        time -= travel + customer.work + rest_within(tariff, &driven, travel)
        driven *= time <= customer.hours.closes
        strip.latest[at] = time = smaller_float(time, customer.hours.closes)
    travel = strip.drive[0] * tariff.pace
    time -= travel + rest_within(tariff, &driven, travel)
    strip.total.start = smaller_float(time, tariff.start_closes)
    return True
