"""Making sure of a place whose price the sieve only bounds, by building the tour."""

from tourmarket.kernel.plan.editing cimport keeps_time_exactly, put, put_pair, reckon
from tourmarket.kernel.plan.strip cimport Strip, Tariff, copy_strip, kind_of
from tourmarket.kernel.rules.loads cimport keeps_loads
from tourmarket.kernel.search.strings.round cimport Offer, Search
from tourmarket.kernel.search.strings.terms cimport fine_for

ctypedef struct Place:
    Strip* strip
    float bound  # on its price
    int stop, after, second, second_after  # as in Offer


cdef inline double tie(const Search* search) noexcept nogil:
    """No trial is made to gain less."""
    return 1e-4 * search.scale


cdef inline Strip* free_bench(const Offer* best) noexcept nogil:
    return best.bench + (best.result == best.bench)


cdef inline bint may_last_too_long(const Strip* strip) noexcept nogil:
    """With gaps, breaks or traffic its times are only bounds. Their price can wait, but not their limits."""
    cdef const Tariff* tariff = strip.tariff
    if strip.total.unsure:
        return True
    if tariff.walked or not (tariff.jumpy or tariff.in_traffic or tariff.driving_rest):
        return False
    cdef float span = strip.total.end - strip.depart[0]
    if tariff.in_traffic and span - strip.total.work > kind_of(tariff).caps.travel:
        return True
    if not tariff.durations or span <= kind_of(tariff).caps.duration:
        return False
    return (
        tariff.gaps != NULL or tariff.in_traffic
        or strip.total.duration + strip.total.idle + tariff.driving_rest > tariff.max_duration
    )


cdef inline void try_place(Search* search, const Place* place, Offer* best, bint weigh) noexcept nogil:
    """Improves `best` if it can. With `weigh`, the loads along the tour are still to be checked."""
    cdef Strip* trial = free_bench(best)
    cdef double price
    copy_strip(&search.context, trial, place.strip)
    if place.second < 0:
        put(&search.context, trial, place.stop, place.after)
    else:
        put_pair(&search.context, trial, place.stop, place.after, place.second, place.second_after)
    if (weigh and not keeps_loads(&search.context, trial)) or not reckon(&search.context, trial):
        return
    price = trial.total.cost - place.strip.total.cost
    price += fine_for(search, place.strip, search.context.customers[place.stop].demand)
    if not price < best.price:
        return
    if not may_last_too_long(trial) or keeps_time_exactly(&search.context, trial):
        best[0] = Offer(place.strip, price, place.stop, place.after, -1, 0, trial, best.bench)
