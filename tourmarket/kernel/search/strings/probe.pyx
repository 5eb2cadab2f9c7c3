"""One strip's prices from Python, for tests. No search uses this module."""

from tourmarket.kernel.plan.tourplan import Tourplan

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport GROUP, link_count, linked
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.plan.editing cimport exact_cost, reckon
from tourmarket.kernel.plan.strip cimport Strip, Tariff, copy_strip
from tourmarket.kernel.search.strings.buying cimport collect
from tourmarket.kernel.search.strings.offers cimport take_offer
from tourmarket.kernel.search.strings.round cimport ANY_PRICE, OUTER_BENCH, Asked, Offer, Search, no_offer
from tourmarket.kernel.search.strings.selling cimport close_up
from tourmarket.kernel.search.strings.space cimport SearchSpace
from tourmarket.kernel.search.strings.terms cimport set_terms, sift


cdef class StripProbe:
    """A feasible tour, which may be empty."""

    cdef SearchSpace owner
    cdef Search* search
    cdef Strip* strip

    def __init__(self, Instance instance not None, int kind, stops, dict settings, int lanes=16):
        if not 0 <= kind < instance.data.kind_count:
            raise ValueError(f"there is no kind {kind}")
        plan = Tourplan.of([(kind, stops)], (), [0] * instance.data.kind_count)
        self.owner = SearchSpace(instance, plan, settings | {"blink": 0}, 0, lanes)
        self.search = &self.owner.search
        self.strip = self.search.drafts
        cdef const Strip* source = self.search.strips if len(stops) else self.search.blanks + kind
        copy_strip(&self.search.context, self.strip, source)

    @property
    def stops(self):
        return [self.strip.node[at] for at in range(1, self.strip.size - 1)]

    @property
    def cost(self):
        """As a round reckons it."""
        return self.strip.total.cost

    @property
    def exact_cost(self):
        """As it is judged when the round is accepted."""
        return exact_cost(&self.search.context, self.strip)

    @property
    def defers(self):
        """Whether the two may differ, because the price of waiting is settled only then."""
        cdef const Tariff* tariff = self.strip.tariff
        if tariff.walked:
            return False
        is_uneven = tariff.jumpy or tariff.most_driving < INFINITY
        is_uneven |= tariff.rides != NULL and not tariff.steady_rides
        return bool(tariff.in_traffic or (is_uneven and (tariff.durations or self.strip.total.unsure)))

    def bids(self, int stop):
        """The sieve's bound for each gap. None for the bare sieve, which keeps none."""
        cdef Asked asked
        if self.search.context.bare:
            return None
        asked.strips[0], asked.count = self.strip, 1
        set_terms(self.search, &asked, stop)
        sift(self.search, &asked, stop, ANY_PRICE)
        return [
            self.strip.bid[at] if asked.count and self.strip.first <= at <= self.strip.last else INFINITY
            for at in range(self.strip.size - 1)
        ]

    def buy(self, int item, double bound=ANY_PRICE):
        """Takes an item that it does not hold, and returns the quoted price: infinite if there is none."""
        cdef Search* search = self.search
        cdef Offer best = no_offer(search, bound, OUTER_BENCH)
        cdef Asked asked
        cdef int i
        cdef bint is_group = search.data.nodes[item].shape == GROUP
        for i in range(link_count(search.data.members, item) if is_group else 1):
            asked.strips[0], asked.count = self.strip, 1
            collect(search, &asked, linked(search.data.members, item)[i], &best)
        if best.strip and not take_offer(search, self.strip, &best):
            raise AssertionError("the quoted place breaks a rule")
        return best.price if best.strip else INFINITY

    def sell(self, int item):
        """Gives up an item that it holds. Whether the rest keeps the rules; if not, the probe is void."""
        self.search.round += 1
        self.search.sold_in[item] = self.search.round
        close_up(self.search, self.strip)
        return bool(reckon(&self.search.context, self.strip))
