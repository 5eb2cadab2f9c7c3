"""Reloads in strips: the loads of trips."""

from tourmarket.kernel.compile.data cimport SLACK, Node
from tourmarket.kernel.plan.strip cimport Customer, Strip, StripContext, kind_of


cdef inline void note_trips(const StripContext* context, Strip* strip) noexcept nogil:
    cdef const Node* nodes = context.data.nodes
    cdef double load = 0
    cdef float trip = 0
    cdef int at, node
    for at in range(strip.size - 2, -1, -1):
        node = strip.node[at]
        strip.trip[at] = load
        load = (load + context.customers[node].demand) * (nodes[node].role != 0)
    for at in range(strip.size - 1):
        trip = trip if nodes[strip.node[at]].role else strip.trip[at]
        strip.trip[at] = trip


cdef inline bint splits_well(
    const StripContext* context, const Strip* strip, int stop, int gap, bint stop_first
) noexcept nogil:
    """The reload has a stop on its other side, and the stop's half of the trip can hold its demand."""
    cdef const Customer* customers = context.customers
    cdef const Node* nodes = context.data.nodes
    cdef double load = customers[stop].demand
    cdef int at = gap + (not stop_first), step = -1 if stop_first else 1
    if not nodes[strip.node[at - step]].role:
        return False
    while nodes[strip.node[at]].role:
        load += customers[strip.node[at]].demand
        at += step
    return load <= kind_of(strip.tariff).capacity[0] + SLACK
