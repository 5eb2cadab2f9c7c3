"""The storage of strips, and the one module that holds the vector loops."""

from libc.stdlib cimport abort, free
from libc.string cimport memcpy, memset
from posix.stdlib cimport posix_memalign

cdef extern from "plan/lanes.h":
    Lanes choose_lanes "tm_choose_lanes"(int widest, int source, bint clocked, bint bare, int columns) nogil


cdef Lanes lanes_for(const StripContext* context, int widest) noexcept nogil:
    return choose_lanes(widest, context.geometry.source, context.clocked, context.bare, context.layout.count)


cdef void grow_strip(const Layout* layout, Strip* strip, int size) noexcept nogil:
    """Keeps the columns, but not the bids. They double and never shrink, so allocating soon ends."""
    cdef size_t stride = (2 * size + PADDING + 15) & -16, cells = (layout.count + 1) * stride
    cdef float* block = NULL
    cdef int i
    if posix_memalign(<void**>&block, 64, cells * sizeof(float)):
        abort()  # a search cannot unwind; the master gives the task to another worker
    memset(block, 0, cells * sizeof(float))
    for i in range(layout.count if strip.stride else 0):
        memcpy(block + i * stride, strip.node + i * strip.stride, strip.stride * sizeof(float))
    free(strip.node)
    strip.stride, strip.node, strip.column = stride, <int*>block, <int*>block + layout.column * stride
    strip.x, strip.y, strip.z = (
        block + layout.x * stride, block + layout.y * stride, block + layout.z * stride
    )
    strip.gap, strip.drive = block + layout.gap * stride, block + layout.drive * stride
    strip.depart, strip.latest = block + layout.depart * stride, block + layout.latest * stride
    strip.tail, strip.punctual = block + layout.tail * stride, block + layout.punctual * stride
    strip.load, strip.trip = block + layout.load * stride, block + layout.trip * stride
    strip.slowed, strip.elapsed = block + layout.slowed * stride, block + layout.elapsed * stride
    strip.leeway = block + layout.leeway * stride
    strip.bid = block + layout.count * stride


cdef void free_strip(Strip* strip) noexcept nogil:
    free(strip.node)
    memset(strip, 0, sizeof(Strip))


def vector_width(int widest):
    """The lanes of the widest loops, up to `widest`, that this CPU runs."""
    return choose_lanes(widest, PLANE, False, False, 4).width
