"""Simulated Trading split in two (Bachem, Hochstättler and Malich, 6.1): tours bid, a clearing house matches.

A round is a batch of trading graphs, its *sheets*. `circles` has a row per sheet with the slots of the tours
that take part, and -1 in the other cells. Offers are rows of (sheet, slot, item, sells, gain), by sheet and
in each tour's level order. The pool of absent items has slot -1.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.data cimport NO_ITEM
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.plan.tour cimport Tour, assign
from tourmarket.kernel.search.trading.decisions cimport MOST_LEVELS, MOST_SEATS, GraphBuilder, Seat
from tourmarket.kernel.search.trading.matching cimport Decision
from tourmarket.kernel.search.trading.search cimport SimulatedTrading

ctypedef struct Offer:
    double sheet, slot, item, sells, gain


@cython.final
cdef class Sheets:
    """A round's circles and offers. Raises ValueError unless a builder can safely load them."""

    cdef list arrays
    cdef int* circles
    cdef const Offer* offers
    cdef const int* starts
    cdef int count, width

    def __init__(self, GraphBuilder builder not None, circles, parts):
        cdef int i
        cdef double item
        circles, offers = np.array(circles, np.int32, order="C"), np.concatenate(parts, dtype=np.float64)
        self.count, self.width = circles.shape
        if self.width > MOST_SEATS or circles.max(initial=-1) >= builder.state.slot_count:
            raise ValueError("a circle names tours that do not exist")
        if offers.ndim != 2 or offers.shape[1] != 5 or not np.isfinite(offers).all():
            raise ValueError("an offer is five numbers")
        offers = np.ascontiguousarray(offers[offers[:, 0].argsort(kind="stable")])
        starts = offers[:, 0].searchsorted(np.arange(self.count + 1)).astype(np.int32)
        self.arrays = [circles, offers, starts]
        self.circles, self.starts = <int*>address(circles), <int*>address(starts)
        self.offers = <Offer*>address(offers)
        for i in range(len(offers)):
            item = self.offers[i].item
            if (
                not 0 <= item < builder.state.data.size
                or builder.state.data.nodes[<int>item].shape == NO_ITEM
            ):
                raise ValueError(f"there is no item {item:g}")

    cdef void open(self, GraphBuilder builder, int sheet) noexcept nogil:
        cdef int i
        builder.clear()
        for i in range(sheet * self.width, (sheet + 1) * self.width):
            if self.circles[i] >= 0:
                builder.seat(self.circles[i])

    cdef bint load(self, GraphBuilder builder, int sheet, bint trusting, const int* levels) noexcept nogil:
        """Enters the seated tours' offers, up to `levels` per seat if given, and lists the others' sales.

        Unless `trusting`, each is priced anew, and the result says whether all prices were as offered.
        """
        cdef const Offer* offer
        cdef int i, at
        cdef double gain
        self.open(builder, sheet)
        for i in range(self.starts[sheet], self.starts[sheet + 1]):
            offer, at = self.offers + i, 0
            while at < builder.seat_count and builder.seats[at].slot != offer.slot:
                at += 1
            if at == builder.seat_count:
                if offer.sells:
                    builder.offer(<int>offer.item, offer.gain)
            elif builder.seats[at].level >= (levels[at] if levels else MOST_LEVELS):
                continue
            elif trusting:
                builder.note(builder.seats + at, <int>offer.item, offer.sells != 0, offer.gain)
            else:
                gain = builder.repeat(builder.seats + at, <int>offer.item, offer.sells != 0)
                # The same sums give the same result, but for other machines' trigonometry.
                if not fabs(gain - offer.gain) <= 1e-6 * (1 + fabs(offer.gain)):
                    return False
        return True


@cython.final
cdef class TourBidder:
    """A worker's tours. Its slots are those of the clearing house that was opened on the same plan."""

    cdef GraphBuilder builder

    def __init__(self, Instance instance not None, plan, double sell_share):
        self.builder = GraphBuilder(instance, plan, sell_share)

    def place(self, int slot, stops):
        """Takes over a tour."""
        cdef int size = self.builder.state.data.size
        stops = np.array(stops, np.int32)
        if not 0 <= slot < self.builder.state.slot_count or ((stops < 0) | (stops >= size)).any():
            raise ValueError("there is no such tour")
        cdef Tour* tour = self.builder.state.tours + slot
        assign(self.builder.state.data, tour, tour.kind, <int*>address(stops), len(stops))

    def bid(self, circles, offers, int levels, double penalty, double horizon, seed):
        """The tours' offers after some more levels. `offers` are their earlier ones and the selling list."""
        cdef GraphBuilder builder = self.builder
        cdef Sheets sheets = Sheets(builder, circles, offers)
        cdef const Seat* seat
        cdef const Decision* node
        cdef int sheet, i, level, _level, highest, count = 0
        table = np.empty((sheets.count * sheets.width * MOST_LEVELS, 5))
        cdef Offer* rows = <Offer*>address(table)
        builder.penalty, builder.horizon, builder.chance.state = penalty, horizon, seed
        with nogil:
            for sheet in range(sheets.count):
                sheets.load(builder, sheet, False, NULL)
                highest = 0
                for i in range(builder.seat_count):
                    highest = max(highest, builder.seats[i].level)
                for _level in range(min(levels, MOST_LEVELS - highest)):
                    builder.process_level()
                for i in range(builder.seat_count):
                    seat = builder.seats + i
                    for level in range(seat.level):
                        node = builder.graph.nodes + seat.steps[level].node
                        rows[count] = Offer(sheet, seat.slot, node.good, node.sells, node.gain)
                        count += 1
        return table[:count].copy()

    def keep(self, offers, double penalty, int sheet, int slot, int level):
        """Makes the tour of this level the current one."""
        cdef Sheets sheets = Sheets(self.builder, np.full((sheet + 1, 1), slot), [offers])
        self.builder.penalty = penalty
        sheets.load(self.builder, sheet, False, &level)
        self.builder.keep(self.builder.seats, self.builder.seats[0].level)


@cython.final
cdef class Clearing:
    """The master's side. It prices again what it accepts, so no offer can spoil the market's plan."""

    cdef SimulatedTrading market

    def __init__(self, SimulatedTrading market not None):
        self.market = market

    def versions(self):
        """Per slot, how often its tour has changed."""
        versions = np.empty(self.market.state.slot_count, np.int32)
        cdef int* cells = <int*>address(versions)
        cdef int slot
        for slot in range(self.market.state.slot_count):
            cells[slot] = self.market.versions[slot]
        return versions

    def stops(self, int slot):
        if not 0 <= slot < self.market.state.slot_count:
            raise IndexError(slot)
        cdef const Tour* tour = self.market.state.tours + slot
        return [tour.path.node[at] for at in range(1, tour.path.size - 1)]

    def open_round(self, int count):
        """The circles, the pool's offers, the number of levels and the horizon."""
        cdef GraphBuilder builder = self.market.builder
        cdef int sheet, i, width = self.market.rules.circle
        circles, pool = np.full((count, width), -1, np.int32), []
        cdef int* cells = <int*>address(circles)
        for sheet in range(count):
            self.market.invite()
            for i in range(builder.seat_count):
                cells[sheet * width + i] = builder.seats[i].slot
            pool += (
                [(sheet, -1, builder.listed[i], 1, builder.savings[i]) for i in range(builder.listed_count)]
            )
        return circles, np.array(pool, np.float64).reshape(-1, 5), self.market.depth(), builder.horizon

    def audit(self, circles, offers, double penalty, int sheet):
        """Raises ValueError if the offers are malformed, or if those of this sheet are not true prices."""
        cdef Sheets sheets = Sheets(self.market.builder, circles, [offers])
        self.market.builder.penalty = penalty
        if not sheets.load(self.market.builder, sheet % sheets.count, False, NULL):
            raise ValueError("an offer is not the tour's true price")

    def settle(self, circles, offers, double penalty, double progress, Budget budget):
        """Trades on each sheet, the most gainful first; a tour that has changed leaves the remaining sheets.

        Returns (sheet, slot, level to keep) for the tours that traded.
        """
        cdef SimulatedTrading market = self.market
        cdef GraphBuilder builder = market.builder
        cdef Sheets sheets = Sheets(builder, circles, offers)
        cdef int levels[MOST_SEATS]
        cdef int sheet, slot, i
        cdef long long restarts = market.restarts, updates
        versions, gains, orders = self.versions(), [], []
        cdef const int* first_versions = <int*>address(versions)
        market.budget = budget
        for sheet in range(sheets.count):
            sheets.load(builder, sheet, True, NULL)
            gains.append((-market.match(), sheet))
        for _, sheet in sorted(gains):
            for i in range(sheet * sheets.width, (sheet + 1) * sheets.width):
                slot = sheets.circles[i]
                if slot >= 0 and market.versions[slot] != first_versions[slot]:
                    sheets.circles[i] = -1
            sheets.load(builder, sheet, True, NULL)
            builder.penalty, updates = penalty, market.updates
            if market.match() > -INFINITY:
                for i in range(builder.seat_count):
                    levels[i] = builder.chosen_level(builder.seats + i)
                if not sheets.load(builder, sheet, False, levels):
                    builder.clear()
            else:
                builder.clear()
            market.trade()
            for i in range(builder.seat_count if market.updates > updates else 0):
                if builder.chosen_level(builder.seats + i):
                    orders.append((sheet, builder.seats[i].slot, builder.chosen_level(builder.seats + i)))
            market.review(progress)
            if market.restarts > restarts:
                break
        return orders
