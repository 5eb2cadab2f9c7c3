"""Where strips get their legs: worked out in the plane or on the sphere, or from tables of floats.

A table has a row and a column for each place, and a cell is filled when it is first asked for. Near places
get near columns, so an offer reads few cache lines, and most pages of a large table are never touched.
"""

import mmap

import numpy as np

from tourmarket.kernel.compile.tables import is_symmetric
from tourmarket.kernel.partition.layout import hilbert_ranks, layout
from tourmarket.kernel.rules.table import CLOCKED, Rule
from tourmarket.model.travel import EARTH_RADIUS

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.data cimport (
    DIMACS, EUCLIDEAN, GREAT_CIRCLE, NEAREST, UNROUNDED, UP, Data, distance,
)
from tourmarket.kernel.extremes cimport smaller
from tourmarket.kernel.plan.strip cimport (
    PLANE, SPHERE, TABLE, TILE, Cell, Customer, Span, kind_of, length_between, row_of,
)

LARGEST_MEASURED_TABLE = 3500  # nodes; beyond that, a rare metric is measured each time
LARGEST_DENSE_TABLE = 2**27  # bytes; beyond that, huge pages would make it all resident
FEW_PLACES = 100  # their table stays in the cache in any order
LARGEST_VERIFIED = 150  # nodes
cdef double FAR = 1e20  # a longer leg would overflow in a sum of floats


cdef inline float narrowed(double value) noexcept nogil:
    return smaller(value, FAR) if value < INFINITY else INFINITY


cdef inline Span true_span(const Tariff* tariff, int a, int b) noexcept nogil:
    cdef const Data* data = <const Data*>tariff.data
    cdef Py_ssize_t cell = data.nodes[a].place * kind_of(tariff).rows + data.nodes[b].place
    if a == data.nowhere or b == data.nowhere:
        return Span(0, 0)
    cdef float length = (
        narrowed(tariff.lengths[cell] if tariff.lengths else distance(data, kind_of(tariff), a, b))
    )
    return Span(length, narrowed(tariff.drives[cell]) if tariff.cell_size == 4 else length)


cdef void look_up(const Tariff* tariff, int stop, const int* nodes, int count, Cell* found) noexcept nogil:
    cdef float* row = row_of(tariff, tariff.customers[stop].column)
    cdef float* cell
    cdef Span into, out
    cdef int i, size = tariff.cell_size, back = size > 1, drive = 2 * (size == 4)
    for i in range(count):
        cell = row + tariff.customers[nodes[i]].column
        if tariff.width and (<const int*>cell)[0]:
            found[i] = Cell(cell[0], cell[back], cell[drive], cell[drive + back])
            continue
        out = true_span(tariff, stop, nodes[i])
        into = true_span(tariff, nodes[i], stop) if back else out
        found[i] = Cell(into.length if into.length else -0.0, out.length, into.drive, out.drive)
        if tariff.width:
            memcpy(cell, found + i, size * sizeof(float))


def matrices_for(Instance instance not None, source):
    """A kind's lengths and drives. One matrix, unless it pays for one thing and is timed by another."""
    profile, vehicle = instance.problem.profiles.get(source.vehicle.profile), source.vehicle
    if profile is None:
        return None, None
    drives = profile.distances if profile.durations is None else profile.durations
    lengths = drives if profile.distances is None else profile.distances
    if source.traffic and source.traffic.matrices:
        drives = source.traffic.quickest
    is_measured = Rule.DISTANCE_CAP in source.rules or instance.problem.balance == "distance"
    if source.by_cost_matrix:
        lengths = profile.costs
    elif not (vehicle.distance_cost or is_measured):
        lengths = drives
    is_priced = vehicle.travel_time_cost and not source.by_cost_matrix
    is_timed = source.counts_duration or instance.rules & CLOCKED or Rule.TRAVEL_CAP in source.rules
    return lengths, drives if is_priced or is_timed else lengths


def cell_size_for(Instance instance not None):
    matrices = [matrices_for(instance, source) for source in instance.kinds]
    if any([lengths is not drives for lengths, drives in matrices]):
        return 4
    distinct = {id(lengths): lengths for lengths, _ in matrices}.values()
    return 1 if instance.symmetric or all(map(is_symmetric, distinct)) else 2


def columns_by_place(Instance instance not None):
    """For each node its place's number along a curve through them all. The open end of a route comes last."""
    _, nodes, place_of = np.unique(instance.problem.locations, return_index=True, return_inverse=True)
    ranks = hilbert_ranks(layout(instance)[nodes]) if len(nodes) > FEW_PLACES else np.arange(len(nodes))
    return np.append(ranks[place_of], len(nodes))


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
        self.geometry.cell_size = cell_size_for(instance)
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
                self.geometry.half, self.geometry.unit = (
                    0.5 * (data.rounding == NEAREST), 1 / self.geometry.scale
                )
            middle = points.mean(axis=0)
            for axis, values in zip("xyz", (points - (np.round(middle) if self.extent > 10 else middle)).T):
                customers[axis] = np.append(values, np.nan)
            if not self.measures_truly(instance, customers):
                self.geometry.source, self.extent = TABLE, 0
        self.geometry.shortcut = INFINITY if self.geometry.source == TABLE else 2 * self.geometry.unit
        if self.geometry.source == TABLE and (points is None or data.size <= LARGEST_MEASURED_TABLE):
            tiles, within = np.divmod(columns_by_place(instance), TILE)
            customers["column"] = (tiles * TILE * TILE + within) * self.geometry.cell_size
            self.width = tiles.max() + 1

    cdef bint measures_truly(self, Instance instance, customers) except -1:
        """A float may round the other way. A small problem could lose its only feasible place by that."""
        cdef const Data* data = &instance.data
        cdef const Customer* places = <Customer*>address(customers)
        cdef float measured
        cdef int a, b
        if not self.geometry.scale or data.size > LARGEST_VERIFIED:
            return True
        for a in range(data.size):
            for b in range(a):
                measured = length_between(&self.geometry, places + a, places + b)
                if fabs(measured - distance(data, data.kinds, a, b)) > 0.05:
                    return False
        return True

    cdef void attach(self, Instance instance, Tariff* tariff, source) except *:
        """Kinds with the same matrices share a table."""
        lengths, drives = matrices_for(instance, source)
        tariff.lengths, tariff.drives = <double*>address(lengths), <double*>address(drives)
        key, side = (id(lengths), id(drives)), self.width * TILE
        if self.width and key not in self.tables:
            self.tables[key] = zeroed_table((side * side * self.geometry.cell_size + 4) * sizeof(float))
        tariff.cells, tariff.look_up = <float*>address(self.tables.get(key)), look_up
        tariff.width, tariff.cell_size = self.width if tariff.cells else 0, self.geometry.cell_size
