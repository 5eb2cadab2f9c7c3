"""How every search totals a plan, and when one plan is better than another."""

from libc.math cimport fabs
from libc.stdio cimport fprintf, stderr
from libc.stdlib cimport abort

from tourmarket.kernel.compile.data cimport DEBUG, Data
from tourmarket.kernel.plan.tour cimport Tour, is_empty

ctypedef struct Standing:  # begins like tourplan.Score
    double missing
    int ranked_vehicles
    double cost  # with lost prizes, without the vehicle price
    int vehicles
    double excess
    double imbalance, longest  # not sums: who needs them sets them


cdef inline void count_tour(Standing* total, const Data* data, const Tour* tour, int sign) noexcept nogil:
    """Adds a tour to the total, or with a sign of -1 takes it off."""
    if not is_empty(tour):
        total.cost += sign * (tour.cost - data.vehicle_price)
        total.excess += sign * tour.excess
        total.vehicles += sign
        total.ranked_vehicles += sign * (data.vehicle_price > 0)


cdef inline void count_absent(Standing* total, const Data* data, int item, int sign) noexcept nogil:
    total.missing += sign * data.nodes[item].weight
    total.cost += sign * data.nodes[item].prize


cdef inline double full_cost(const Standing* total, const Data* data) noexcept nogil:
    """In the terms of the tours' prices, which include that of a vehicle."""
    return total.cost + total.vehicles * data.vehicle_price


cdef inline double noise_in(double cost) noexcept nogil:
    """What summing in another order may change."""
    return 1e-11 * fabs(cost)


cdef inline void check_gain(double predicted, double real, double scale) noexcept nogil:
    if DEBUG and not fabs(predicted - real) <= 1e-6 + 1e-9 * fabs(scale):
        fprintf(stderr, "a move predicted a gain of %.12g, but it is %.12g\n", predicted, real)
        abort()


cdef inline bint beats(const Standing* one, const Standing* other) noexcept nogil:
    if one.missing != other.missing:
        return one.missing < other.missing
    if one.ranked_vehicles != other.ranked_vehicles:
        return one.ranked_vehicles < other.ranked_vehicles
    if fabs(one.imbalance - other.imbalance) > noise_in(one.imbalance):
        return one.imbalance < other.imbalance
    if fabs(one.longest - other.longest) > noise_in(one.longest):
        return one.longest < other.longest
    return one.cost + noise_in(one.cost) < other.cost
