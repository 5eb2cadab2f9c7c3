"""Where strips get their legs: worked out in the plane or on the sphere, or from tables of floats.

A table has a row and a column for each place, and a cell is filled when it is first asked for. Near places get
near columns, so an offer reads few cache lines, and most pages of a large table are never touched.
"""

import mmap

import numpy as np

from tourmarket.kernel.partition.layout import layout
from tourmarket.model.travel import EARTH_RADIUS

cimport cython
from libc.math cimport INFINITY, fabs

from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.data cimport (
    DIMACS, EUCLIDEAN, GREAT_CIRCLE, NEAREST, UNROUNDED, UP, Data, Kind, distance,
)
from tourmarket.kernel.extremes cimport smaller
from tourmarket.kernel.plan.strip cimport PLANE, SPHERE, TABLE, Cell, Customer, Span, kind_of, length_between

LARGEST_MEASURED_TABLE = 3500  # nodes; beyond that, a rare metric is measured each time
LARGEST_DENSE_TABLE = 2**27  # bytes; beyond that, huge pages would make it all resident
LARGEST_VERIFIED = 150  # nodes
cdef double FAR = 1e20  # a longer leg would overflow in a sum of floats


cdef inline float narrowed(double value) noexcept nogil:
    return smaller(value, FAR) if value < INFINITY else INFINITY


cdef inline Span true_span(const Data* data, const Kind* kind, int a, int b) noexcept nogil:
    cdef double length = distance(data, kind, a, b), drive = length
    cdef Py_ssize_t cell = data.nodes[a].place * kind.rows + data.nodes[b].place
    if a != data.nowhere and b != data.nowhere:
        if kind.durations:
            drive = kind.durations[cell]
        if kind.costs:
            length = kind.costs[cell]
    return Span(narrowed(length), narrowed(drive))


cdef void look_up(const Tariff* tariff, int stop, const int* nodes, int count, Cell* found) noexcept nogil:
    cdef const Data* data = <const Data*>tariff.data
    cdef Cell* row = tariff.cells + tariff.customers[stop].column * tariff.width
    cdef Cell* cell
    cdef Span into, out
    cdef int i
    for i in range(count):
        cell = row + tariff.customers[nodes[i]].column if tariff.width else found + i
        if not tariff.width or not (<const int*>&cell.into)[0]:
            out = true_span(data, kind_of(tariff), stop, nodes[i])
            into = out if data.symmetric else true_span(data, kind_of(tariff), nodes[i], stop)
            cell[0] = Cell(into.length if into.length else -0.0, out.length, into.drive, out.drive)
        found[i] = cell[0]


def columns_by_place(Instance instance not None):
    """For each node its place's number along a Z-shaped curve. The open end of a route comes last."""
    _, nodes, place_of = np.unique(instance.problem.locations, return_index=True, return_inverse=True)
    ranks = layout(instance)[nodes].argsort(axis=0, kind="stable").argsort(axis=0)
    bits = np.arange(len(nodes).bit_length())
    spread = ((ranks[:, :, None] >> bits & 1) << 2 * bits).sum(axis=2)
    columns = (2 * spread[:, 0] + spread[:, 1]).argsort(kind="stable").argsort()
    return np.append(columns[place_of], len(nodes))


def zeroed_table(size):
    """None if the system will not promise so much."""
    if size <= LARGEST_DENSE_TABLE:
        return np.zeros(size, np.uint8)
    try:
        pages = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
    except OSError:
        return None
    if hasattr(mmap, "MADV_NOHUGEPAGE"):
        try:
            pages.madvise(mmap.MADV_NOHUGEPAGE)
        except OSError:
            pass  # the kernel has no huge pages
    return np.frombuffer(pages, np.uint8)


@cython.final
cdef class Legs:
    """Fills in the places of `customers`."""

    def __init__(self, Instance instance not None, customers):
        cdef const Data* data = &instance.data
        points, self.tables, self.geometry.source = instance.tables.points, {}, TABLE
        if points is not None and data.rounding != UP:
            if data.metric == GREAT_CIRCLE:
                points, self.geometry.source = points * EARTH_RADIUS, SPHERE
            elif data.metric == EUCLIDEAN and not points[:, 2].any() and np.ptp(points, axis=0).max() < 1e8:
                self.geometry.source = PLANE
        if self.geometry.source != TABLE:
            self.extent = np.linalg.norm(np.ptp(points, axis=0))
            self.geometry.wide = self.extent > 0.99 * EARTH_RADIUS
            if data.rounding != UNROUNDED:
                self.geometry.scale = 10 if data.rounding == DIMACS else 1
                self.geometry.half, self.geometry.unit = 0.5 * (data.rounding == NEAREST), 1 / self.geometry.scale
            middle = points.mean(axis=0)
            for axis, values in zip("xyz", (points - (np.round(middle) if self.extent > 10 else middle)).T):
                customers[axis] = np.append(values, np.nan)
            if not self.measures_truly(instance, customers):
                self.geometry.source, self.extent = TABLE, 0
        if self.geometry.source == TABLE and (points is None or data.size <= LARGEST_MEASURED_TABLE):
            customers["column"] = columns_by_place(instance)
            self.width = customers["column"].max() + 1

    cdef bint measures_truly(self, Instance instance, customers) except -1:
        """A float may round the other way. A small problem could lose its only feasible place by that."""
        cdef const Data* data = &instance.data
        cdef const Customer* places = <Customer*>address(customers)
        cdef int a, b
        if not self.geometry.scale or data.size > LARGEST_VERIFIED:
            return True
        for a in range(data.size):
            for b in range(a):
                if fabs(length_between(&self.geometry, places + a, places + b) - distance(data, data.kinds, a, b)) > 0.05:
                    return False
        return True

    cdef void attach(self, Tariff* tariff, source) except *:
        """Kinds of one profile share a table."""
        key = source.vehicle.profile
        if self.width and key not in self.tables:
            self.tables[key] = zeroed_table(self.width * self.width * sizeof(Cell))
        tariff.cells, tariff.look_up = <Cell*>address(self.tables.get(key)), look_up
        tariff.width = self.width if tariff.cells else 0
