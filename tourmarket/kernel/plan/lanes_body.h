/* The loops of lanes.h, written once over the vector operations that it defines. */

#include "plan/lanes_legs.h"
#include "rules/sieves.h"
#include "plan/lanes_pairs.h"

/* The cheapest place so far in each lane. */
typedef struct {
    FLOATS price;
    INTS where;
} OWN(Best);

SHARED OWN(Best) OWN(no_place)(const Query *query)
{
    return (OWN(Best)){ALL(query->price), (INTS){0} + INT_MAX};
}

SHARED void OWN(note)(OWN(Best) *best, MASK open, FLOATS price, int which, int first)
{
    open &= LESS(price, best->price);
    best->price = PICK(open, price, best->price);
    best->where = PICK_INTS(open, LANE + ((which << TM_POSITION_BITS) + first), best->where);
}

/* Among equals the first, whatever the width. */
SHARED void OWN(answer)(Query *query, const OWN(Best) *best)
{
    const float least = LEAST_FLOAT(best->price);
    const INTS where = PICK_INTS(AT_MOST(best->price, ALL(least)), best->where, (INTS){0} + INT_MAX);
    const int found = LEAST_INT(where);
    query->price = least;
    query->strip = found == INT_MAX ? -1 : found >> TM_POSITION_BITS;
    query->after = found & ((1 << TM_POSITION_BITS) - 1);
}

/* The sieve with all left out that only caps, ranges, breaks, gaps and prices on time need. It keeps no bids. */
SHARED void OWN(sift_bare)(Strip **strips, int count, Query *query, const int clocked, const int source)
{
    const Geometry geometry = query->geometry;
    const Customer place = *query->place;
    const int stop = query->stop;
    OWN(Best) best = OWN(no_place)(query);
    for (int which = 0; which < count; which++) {
        const Strip *strip = strips[which];
        const Tariff *tariff = strip->tariff;
        for (int first = 0; first < strip->size - 1; first += WIDTH - 1) {
            const int gaps = GAPS(strip->size - 1 - first);
            MASK open = BELOW(LANE, (INTS){0} + gaps);
            if (clocked && source == TM_TABLE) {
                open &= OWN(within_hours)(strip, first, tariff->customers + stop, 0);
                if (!ANY(open))
                    continue;
            }
            const OWN(Legs) legs = OWN(legs)(strip, first, gaps, open, stop, &place, &geometry, source);
            FLOATS price = (legs.to + legs.onward - CELLS(strip->gap + first)) * tariff->rate + strip->toll;
            if (source == TM_TABLE && tariff->drive_rate)
                price += (legs.drive_to + legs.drive_onward - CELLS(strip->drive + first)) * tariff->drive_rate;
            if (clocked) {
                const FLOATS arrival = CELLS(strip->depart + first) + legs.drive_to * tariff->pace;
                const FLOATS begin = LARGER(arrival, ALL(place.hours.opens));
                const FLOATS next = begin + tariff->customers[stop].work + legs.drive_onward * tariff->pace;
                open &= AT_MOST(begin, ALL(place.hours.closes)) & AT_MOST(next, CELLS(strip->latest + first + 1));
            }
            OWN(note)(&best, open, price, which, first);
        }
    }
    OWN(answer)(query, &best);
}

SHARED void OWN(sift_strip)(
    const Strip *strip, int which, const Query *query, OWN(Best) *best, MASK *any_loose, const int clocked, const int breaks,
    const int rare)
{
    const Tariff *tariff = strip->tariff;
    const Customer *stop = tariff->customers + query->stop;
    const int source = query->geometry.source;
    for (int first = strip->first; first <= strip->last; first += WIDTH - 1) {
        const int gaps = GAPS(strip->last + 1 - first);
        MASK open = BELOW(LANE, (INTS){0} + gaps);
        if (strip->fullest_trip < TM_NEVER)
            open &= AT_MOST(CELLS(strip->trip + first), ALL(strip->fullest_trip));
        if (clocked)
            open &= OWN(within_hours)(strip, first, stop, 0);
        if (clocked && !ANY(open)) {
            STORE(strip->bid + first, NONE);
            continue;
        }
        const OWN(Legs) legs = OWN(legs)(strip, first, gaps, open, query->stop, stop, &query->geometry, source);
        const FLOATS longer = legs.to + legs.onward - CELLS(strip->gap + first);
        const FLOATS drive = legs.drive_to + legs.drive_onward - CELLS(strip->drive + first), slower = drive * tariff->pace;
        FLOATS price = longer * tariff->rate + strip->toll + drive * tariff->drive_rate;
        open &= AT_MOST(longer, ALL(strip->total.spare_length)) & AT_MOST(slower, ALL(strip->spare_travel));
        if (rare && query->strain.measure == TM_DISTANCE && !tariff->by_costs)
            price += OWN(strain_at)(&query->strain, longer + (float)strip->total.workload) - (float)strip->total.strain;
        if (rare && !clocked && tariff->timed)
            price += OWN(convex_prices)(strip, &query->strain, slower + (strip->total.duration + stop->work));
        if (clocked) {
            const FLOATS to = legs.drive_to * tariff->pace, onward = legs.drive_onward * tariff->pace;
            const FLOATS added = slower + (stop->work - strip->relief);
            const MASK loose = LESS(added, strip->loose ? NONE : ZERO);
            OWN(Times) times;
            OWN(departures)(&times, strip, first, 0, breaks);
            OWN(cross)(&times, tariff, to, breaks);
            const FLOATS late = OWN(visit)(&times, tariff, stop, breaks);
            OWN(cross)(&times, tariff, onward, breaks);
            const FLOATS rejoined = OWN(rejoin)(&times, strip, first, breaks);
            open &= LESS(rejoined, NONE);
            if (rare && tariff->rides) {
                open &= AT_MOST(added, CELLS(strip->leeway + first));
                open &= AT_MOST(CELLS(strip->elapsed + first) + to + stop->work, ALL(strip->ride));
            }
            *any_loose |= open & loose;
            if (tariff->soft)
                price += late + OWN(pushed_lateness)(strip, first, times.by_breaks[0], loose);
            if (tariff->durations)
                price += OWN(longer_day)(strip, rare ? &query->strain : NULL, first, stop, to, onward, added, rejoined, loose);
        }
        STORE(strip->bid + first, PICK(open & LESS(price, NONE), price, NONE));
        OWN(note)(best, open, price, which, first);
    }
}

/* With ride times, overtime or a strain. Other kinds do not even test for them. */
SHARED void OWN(sift_rare)(const Strip *strip, int which, const Query *query, OWN(Best) *best, MASK *any_loose)
{
    if (query->clocked && !strip->tariff->break_count)
        OWN(sift_strip)(strip, which, query, best, any_loose, 1, 0, 1);
    else
        OWN(sift_strip)(strip, which, query, best, any_loose, query->clocked, strip->tariff->break_count, 1);
}

static TARGET void OWN(sift)(Strip **strips, int count, Query *query)
{
    OWN(Best) best = OWN(no_place)(query);
    MASK any_loose = BELOW(LANE, (INTS){0});
    for (int which = 0; which < count; which++) {
        const int breaks = strips[which]->tariff->break_count;
        if (__builtin_expect(strips[which]->tariff->rare, 0))
            OWN(sift_rare)(strips[which], which, query, &best, &any_loose);
        else if (!query->clocked)
            OWN(sift_strip)(strips[which], which, query, &best, &any_loose, 0, 0, 0);
        else if (breaks == 0)
            OWN(sift_strip)(strips[which], which, query, &best, &any_loose, 1, 0, 0);
        else if (breaks == 1)
            OWN(sift_strip)(strips[which], which, query, &best, &any_loose, 1, 1, 0);
        else
            OWN(sift_strip)(strips[which], which, query, &best, &any_loose, 1, breaks, 0);
    }
    query->any_loose = ANY(any_loose);
    OWN(answer)(query, &best);
}

static TARGET void OWN(lowest_bid)(Strip **strips, int count, Query *query)
{
    OWN(Best) best = OWN(no_place)(query);
    for (int which = 0; which < count; which++) {
        const Strip *strip = strips[which];
        for (int first = strip->first; first <= strip->last; first += WIDTH - 1)
            OWN(note)(&best, BELOW(LANE, (INTS){0} + GAPS(strip->last + 1 - first)), CELLS(strip->bid + first), which, first);
    }
    OWN(answer)(query, &best);
}

SHARED void OWN(move)(int *target, long target_stride, const int *source, long source_stride, const int columns)
{
#pragma GCC unroll 8
    for (int column = 0; column < columns; column++)
        STORE(target + column * target_stride, CELLS(source + column * source_stride));
}

SHARED void OWN(copy)(Strip *target, const Strip *source, const int columns)
{
    int *to = target->node;
    const int *from = source->node;
    const int size = source->size, to_stride = target->stride, from_stride = source->stride;
    for (int at = 0; at < size; at += WIDTH)
        OWN(move)(to + at, to_stride, from + at, from_stride, columns);
    target->size = size;
}

SHARED void OWN(shift)(Strip *strip, int from, int to, const int columns)
{
    int *cells = strip->node;
    const int count = strip->size - from, stride = strip->stride;
    if (to < from)
        for (int at = 0; at < count; at += WIDTH)
            OWN(move)(cells + to + at, stride, cells + from + at, stride, columns);
    else
        for (int at = (count - 1) & -WIDTH; at >= 0; at -= WIDTH)
            OWN(move)(cells + to + at, stride, cells + from + at, stride, columns);
    strip->size = to + count;
}

BARE_SIEVES(plane, TM_PLANE)
BARE_SIEVES(sphere, TM_SPHERE)
BARE_SIEVES(table, TM_TABLE)
MOVES(3, 3)
MOVES(4, 4)
MOVES(5, 5)
MOVES(6, 6)
MOVES(any, columns)

static inline Lanes OWN(lanes)(int source, int clocked, int bare, int columns)
{
    const Sieve bare_sieves[3][2] = {
        {OWN(plane), OWN(clocked_plane)}, {OWN(sphere), OWN(clocked_sphere)}, {OWN(table), OWN(clocked_table)},
    };
    const Copy copies[] = {OWN(copy_3), OWN(copy_4), OWN(copy_5), OWN(copy_6), OWN(copy_any)};
    const Shift shifts[] = {OWN(shift_3), OWN(shift_4), OWN(shift_5), OWN(shift_6), OWN(shift_any)};
    const int moves = columns < 7 ? columns - 3 : 4;
    return (Lanes){
        WIDTH, bare ? bare_sieves[source][clocked] : OWN(sift), OWN(lowest_bid), OWN(scan_pair), OWN(scan_reload),
        copies[moves], shifts[moves],
    };
}

#undef SET
#undef TARGET
#undef WIDTH
#undef FLOATS
#undef INTS
#undef MASK
#undef LESS
#undef AT_MOST
#undef BELOW
#undef IS_ZERO
#undef FOLLOWING
#undef ANY
#undef PICK
#undef PICK_INTS
#undef LARGER
#undef SMALLER
#undef ROOT
#undef TRUNCATE
#undef NEXT
#undef QUARTER
#undef WEAVE_LOW
#undef WEAVE_HIGH
#undef JOIN_LOW
#undef JOIN_HIGH
#undef LEAST_FLOAT
#undef LEAST_INT
