/* The pass over one strip for two stops that go in together. Part of lanes_body.h. */

/* What one end asks in each gap, were it to go in alone. Unless `loose`, a place in which it alone would make the
   tour late is barred: the other end can only add time. Returns the lanes in which it saves time instead. */
SHARED MASK OWN(scan_end)(
    const Strip *strip, int first, MASK open, const OWN(Legs) *legs, const Customer *stop, const EndScan *scan,
    FLOATS *least, const int is_second, const int clocked, const int loose, const int breaks)
{
    const Tariff *tariff = strip->tariff;
    const FLOATS longer = legs->to + legs->onward - CELLS(strip->gap + first);
    const FLOATS drive = legs->drive_to + legs->drive_onward - CELLS(strip->drive + first);
    const MASK shortcuts = open & LESS(drive * tariff->pace + stop->work, ZERO);
    FLOATS price = longer * tariff->rate + drive * tariff->drive_rate;
    if (clocked) {
        const FLOATS to = legs->drive_to * tariff->pace, onward = legs->drive_onward * tariff->pace;
        if (is_second) {
            const FLOATS begin = CELLS(strip->latest + first + 1) - onward - stop->work;
            open &= AT_MOST(ALL(stop->hours.opens), begin);
            STORE(scan->time + first, SMALLER(begin, ALL(stop->hours.closes)) - to);
        }
        if (!is_second || !loose) {
            OWN(Times) times;
            OWN(departures)(&times, strip, first, 0, breaks);
            OWN(cross)(&times, tariff, to, breaks);
            price += OWN(visit)(&times, tariff, stop, breaks);
            OWN(cross)(&times, tariff, onward, breaks);
            open &= LESS(loose ? times.by_breaks[0] : OWN(rejoin)(&times, strip, first, breaks), NONE);
            if (!is_second)
                STORE(scan->time + first, times.by_breaks[0]);
        }
    }
    price = PICK(open & LESS(price, NONE), price, NONE);
    *least = SMALLER(*least, price);
    STORE(scan->price + first, price);
    STORE(scan->longer + first, longer);
    STORE(scan->slower + first, drive * tariff->pace);
    return shortcuts;
}

/* What both ask in each gap, `one` right before `two`. */
SHARED FLOATS OWN(scan_both)(
    const Strip *strip, int first, MASK open, const OWN(Legs) *in, const OWN(Legs) *out, const EndScan *one,
    const EndScan *two, const PairScan *scan, float *slower, const int clocked, const int breaks)
{
    const Tariff *tariff = strip->tariff;
    const FLOATS longer = in->to + one->length + out->onward - CELLS(strip->gap + first);
    const FLOATS drive = in->drive_to + one->drive + out->drive_onward - CELLS(strip->drive + first);
    FLOATS price = longer * tariff->rate + drive * tariff->drive_rate;
    open &= AT_MOST(longer, ALL(strip->total.spare_length)) & AT_MOST(drive * tariff->pace, ALL(strip->spare_travel));
    open &= LESS(price, ALL(scan->bound));
    if (!ANY(open))
        return NONE;
    if (clocked) {
        OWN(Times) times;
        OWN(departures)(&times, strip, first, scan->early, breaks);
        OWN(cross)(&times, tariff, in->drive_to * tariff->pace, breaks);
        price += OWN(visit)(&times, tariff, tariff->customers + one->stop, breaks);
        OWN(cross)(&times, tariff, ALL(one->drive * tariff->pace), breaks);
        price += OWN(visit)(&times, tariff, tariff->customers + two->stop, breaks);
        OWN(cross)(&times, tariff, out->drive_onward * tariff->pace, breaks);
        open &= LESS(OWN(rejoin)(&times, strip, first, breaks), NONE);
    }
    STORE(slower + first, drive * tariff->pace);
    return PICK(open & LESS(price, NONE), price, NONE);
}

/* The gaps that a stop's hours allow even if its legs took no time. */
SHARED MASK OWN(within_hours)(const Strip *strip, int first, const Customer *stop, float early)
{
    return AT_MOST(CELLS(strip->depart + first) - early, ALL(stop->hours.closes))
           & AT_MOST(ALL(stop->hours.opens + stop->work), CELLS(strip->latest + first + 1));
}

SHARED MASK OWN(with_room)(const Strip *strip, int first, const PairScan *scan)
{
    const MASK on_offer = BELOW(LANE, (INTS){0} + GAPS(strip->last + 1 - first));
    return scan->room < TM_NEVER ? on_offer & AT_MOST(CELLS(strip->load + first), ALL(scan->room)) : on_offer;
}

/* Most tours fail on the first end alone. That settles it where the second cannot be a shortcut. */
SHARED int OWN(takes_first)(const Strip *strip, const Query *query, const PairScan *scan)
{
    const Tariff *tariff = strip->tariff;
    const Geometry *geometry = &query->geometry;
    const Customer *stop = tariff->customers + scan->ends[0].stop;
    MASK hope = BELOW(LANE, (INTS){0});
    for (int first = strip->first; first <= strip->last; first += WIDTH - 1) {
        const MASK open = OWN(with_room)(strip, first, scan) & OWN(within_hours)(strip, first, stop, 0);
        if (!ANY(open))
            continue;
        const OWN(Legs) legs = OWN(measured)(strip, first, stop, geometry, geometry->source);
        const FLOATS begin = LARGER(CELLS(strip->depart + first) + legs.to * tariff->pace, ALL(stop->hours.opens));
        const FLOATS longer = legs.to + legs.onward - CELLS(strip->gap + first) - geometry->shortcut;
        hope |= open & AT_MOST(begin, ALL(stop->hours.closes)) & LESS(longer * tariff->rate, ALL(scan->bound))
                & AT_MOST(begin + stop->work + legs.onward * tariff->pace, CELLS(strip->latest + first + 1));
    }
    return ANY(hope);
}

/* Returns whether some lane is a shortcut. */
SHARED int OWN(scan_strip)(const Strip *strip, const Query *query, PairScan *scan, const int loose, const int breaks)
{
    const int source = query->geometry.source, clocked = query->clocked;
    const EndScan *ends = scan->ends;
    const Customer *one = strip->tariff->customers + ends[0].stop, *two = strip->tariff->customers + ends[1].stop;
    FLOATS least_first = NONE, least_second = NONE, least_both = NONE;
    MASK shortcuts = BELOW(LANE, (INTS){0});
    for (int first = strip->first; first <= strip->last; first += WIDTH - 1) {
        const int gaps = GAPS(strip->last + 1 - first);
        MASK open_one = OWN(with_room)(strip, first, scan), open_two = open_one;
        if (clocked && !loose) {
            open_one &= OWN(within_hours)(strip, first, one, 0);
            open_two &= OWN(within_hours)(strip, first, two, 0);
        }
        STORE(ends[0].price + first, NONE);
        STORE(ends[1].price + first, NONE);
        STORE(scan->price + first, NONE);
        OWN(Legs) in = {0}, out = {0};
        if (ANY(open_one)) {
            in = OWN(legs)(strip, first, gaps, open_one, ends[0].stop, one, &query->geometry, source);
            shortcuts |= OWN(scan_end)(strip, first, open_one, &in, one, ends, &least_first, 0, clocked, loose, breaks);
        }
        if (ANY(open_two)) {
            out = OWN(legs)(strip, first, gaps, open_two, ends[1].stop, two, &query->geometry, source);
            shortcuts |= OWN(scan_end)(strip, first, open_two, &out, two, ends + 1, &least_second, 1, clocked, loose, breaks);
            const FLOATS price = OWN(scan_both)(
                strip, first, open_one & open_two, &in, &out, ends, ends + 1, scan, scan->slower, clocked, breaks);
            least_both = SMALLER(least_both, price);
            STORE(scan->price + first, price);
        }
    }
    scan->ends[0].least = LEAST_FLOAT(least_first);
    scan->ends[1].least = LEAST_FLOAT(least_second);
    scan->least = LEAST_FLOAT(least_both);
    return ANY(shortcuts);
}

static TARGET int OWN(scan_pair)(Strip *strip, const Query *query, PairScan *scan)
{
    const int breaks = strip->tariff->break_count;
    if (!strip->loose) {
        const float work = strip->tariff->customers[scan->ends[1].stop].work;
        const int is_no_shortcut = query->geometry.shortcut * strip->tariff->pace <= work;
        if (query->clocked && is_no_shortcut && !OWN(takes_first)(strip, query, scan))
            return 0;
        if (!(breaks ? OWN(scan_strip)(strip, query, scan, 0, breaks) : OWN(scan_strip)(strip, query, scan, 0, 0)))
            return 1;
    }
    strip->loose = 1;
    scan->bound = TM_NEVER;
    OWN(scan_strip)(strip, query, scan, 1, breaks);
    return 1;
}

static TARGET int OWN(scan_reload)(const Strip *strip, const Query *query, PairScan *scan)
{
    const Geometry *geometry = &query->geometry;
    const int breaks = strip->tariff->break_count, clocked = query->clocked;
    const EndScan *stop = scan->ends, *depot = scan->ends + 1;
    const Customer *customers = strip->tariff->customers;
    FLOATS least = NONE;
    for (int first = strip->first; first <= strip->last; first += WIDTH - 1) {
        const int gaps = GAPS(strip->last + 1 - first);
        MASK open = BELOW(LANE, (INTS){0} + gaps);
        if (clocked)
            open &= OWN(within_hours)(strip, first, customers + stop->stop, scan->early);
        const OWN(Legs) own = OWN(legs)(strip, first, gaps, open, stop->stop, customers + stop->stop, geometry, geometry->source);
        const OWN(Legs) home = OWN(legs)(strip, first, gaps, open, depot->stop, customers + depot->stop, geometry, geometry->source);
        const FLOATS before = OWN(scan_both)(strip, first, open, &own, &home, stop, depot, scan, stop->slower, clocked, breaks);
        const FLOATS after = OWN(scan_both)(strip, first, open, &home, &own, depot, stop, scan, depot->slower, clocked, breaks);
        STORE(stop->price + first, before);
        STORE(depot->price + first, after);
        least = SMALLER(least, SMALLER(before, after));
    }
    return ANY(LESS(least, NONE));
}
