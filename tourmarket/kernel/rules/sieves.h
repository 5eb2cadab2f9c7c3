/* The rules of time for a vector of gaps: the vector form of clock.pxd. Part of plan/lanes_body.h. */

/* A time for each number of breaks taken; infinite where that number cannot be. */
typedef struct {
    FLOATS by_breaks[TM_MOST_BREAKS + 1];
} OWN(Times);

SHARED FLOATS OWN(skip_gap)(FLOATS time, float from, float to)
{
    return PICK(LESS(ALL(from), time), LARGER(time, ALL(to)), time);
}

/* When work begins for who arrives at `time`; infinite if too late. */
SHARED FLOATS OWN(enter)(const Tariff *tariff, const Hours *hours, FLOATS time)
{
    time = LARGER(time, ALL(hours->opens));
    if (tariff->gaps) {
        time = OWN(skip_gap)(time, hours->gap_from, hours->gap_to);
        for (int gap = hours->more; gap < hours->more + hours->more_count; gap++)
            time = OWN(skip_gap)(time, tariff->gaps[2 * gap], tariff->gaps[2 * gap + 1]);
    }
    return PICK(AT_MOST(time, ALL(hours->closes)), time, NONE);
}

SHARED void OWN(departures)(OWN(Times) *times, const Strip *strip, int first, float early, const int breaks)
{
#pragma GCC unroll 2
    for (int taken = 0; taken <= breaks; taken++)
        times->by_breaks[taken] = CELLS(strip->depart + taken * strip->stride + first) - early;
}

/* From departures to arrivals, with any of the next breaks on the way. */
SHARED void OWN(cross)(OWN(Times) *times, const Tariff *tariff, FLOATS travel, const int breaks)
{
#pragma GCC unroll 2
    for (int taken = breaks; taken >= 0; taken--) {
        FLOATS free = times->by_breaks[taken], arrival = free + travel;
        times->by_breaks[taken] = arrival;
#pragma GCC unroll 2
        for (int next = taken; next < breaks; next++) {
            const Pause *pause = tariff->breaks + next;
            free = OWN(enter)(tariff, &pause->hours, free);
            arrival = LARGER(arrival, free) + pause->duration;
            free += pause->duration;
            times->by_breaks[next + 1] = SMALLER(times->by_breaks[next + 1], arrival);
        }
    }
}

/* From arrivals to departures. Returns the cost of the stop's own lateness, at least. */
SHARED FLOATS OWN(visit)(OWN(Times) *times, const Tariff *tariff, const Customer *stop, const int breaks)
{
    const FLOATS late = LARGER(times->by_breaks[0] - stop->due, ZERO) * stop->late_cost;
#pragma GCC unroll 2
    for (int taken = 0; taken <= breaks; taken++)
        times->by_breaks[taken] = OWN(enter)(tariff, &stop->hours, times->by_breaks[taken]) + stop->work;
    return late;
}

/* The earliest of the arrivals at the next node that keep the rest of the tour on time, plus the breaks that
   are then left. Infinite if there is none. */
SHARED FLOATS OWN(rejoin)(const OWN(Times) *times, const Strip *strip, int first, const int breaks)
{
    FLOATS soonest = NONE;
#pragma GCC unroll 2
    for (int taken = 0; taken <= breaks; taken++) {
        const FLOATS time = times->by_breaks[taken];
        const FLOATS latest = CELLS(strip->latest + (breaks - taken) * strip->stride + first + 1);
        soonest = SMALLER(soonest, PICK(AT_MOST(time, latest), time + strip->tariff->breaks[taken].remaining, NONE));
    }
    return soonest;
}

/* At least what the stops after the gap add in lateness. In a `loose` lane they may even lose all of it. */
SHARED FLOATS OWN(pushed_lateness)(const Strip *strip, int first, FLOATS arrival, MASK loose)
{
    const FLOATS before = CELLS(strip->depart + first) + CELLS(strip->drive + first) * strip->tariff->pace;
    const FLOATS push = LARGER(arrival - LARGER(CELLS(strip->punctual + first + 1), before), ZERO);
    return PICK(loose, ALL(-strip->total.lateness), push * strip->tariff->least_late_cost);
}

SHARED FLOATS OWN(strain_at)(const Strain *strain, FLOATS workload)
{
    const FLOATS over = LARGER(workload - (float)strain->knee, ZERO);
    return over * (over * (float)strain->curve + (float)strain->slope) - (workload - over) * (float)strain->lift;
}

/* What a day of this duration adds in overtime and strain. */
SHARED FLOATS OWN(convex_prices)(const Strip *strip, const Strain *strain, FLOATS duration)
{
    const Tariff *tariff = strip->tariff;
    FLOATS price = ZERO;
    if (tariff->overtime_cost)
        price += LARGER(duration - tariff->regular, ZERO) * tariff->overtime_cost - (float)strip->total.overtime;
    if (strain->measure == TM_DURATION)
        price += OWN(strain_at)(strain, duration) - (float)strip->total.strain;
    return price;
}

/* At least what the longer day adds in cost; infinite beyond the cap. A tour lasts as long as its work, travel and
   breaks, or from its latest start to its earliest end if that is longer. */
SHARED FLOATS OWN(longer_day)(
    const Strip *strip, const Strain *strain, int first, const Customer *stop, FLOATS to, FLOATS onward, FLOATS added,
    FLOATS rejoined, MASK loose)
{
    const Tariff *tariff = strip->tariff;
    const Totals *total = &strip->total;
    const float busy = strip->tail[0];
    const FLOATS tail = CELLS(strip->tail + first + 1), head = busy - tail - CELLS(strip->drive + first) * tariff->pace;
    const FLOATS end = LARGER(rejoined + tail - strip->relief, PICK(loose, ALL(-TM_NEVER), ALL(total->end)));
    FLOATS start;
    if (tariff->soft && !tariff->jumpy) {
        const FLOATS begin = SMALLER(CELLS(strip->punctual + first + 1) - onward - stop->work, ALL(stop->due));
        start = LARGER(LARGER(begin, ALL(stop->hours.opens)) - to, CELLS(strip->depart + first)) - head;
        start = PICK(LESS(begin, ALL(stop->hours.opens)), start, SMALLER(start, ALL(total->start)));
    } else {
        const FLOATS begin = SMALLER(CELLS(strip->latest + first + 1) - onward - stop->work, ALL(stop->hours.closes));
        start = SMALLER(begin - to - head, ALL(total->start));
    }
    const FLOATS taken = added + (busy + total->idle), duration = LARGER(taken, PICK(loose, ZERO, end - start));
    const FLOATS later = LARGER(end - (strip->size > 2 ? total->end : tariff->opens), taken - total->completion);
    const FLOATS price = (duration - total->duration) * tariff->duration_cost + later * tariff->completion_cost;
    const MASK allowed = AT_MOST(duration, ALL((float)tariff->max_duration + total->slowed));
    return PICK(allowed, strain ? price + OWN(convex_prices)(strip, strain, duration) : price, NONE);
}
