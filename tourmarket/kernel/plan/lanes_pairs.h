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

/* What both ask in each gap, one right after the other. */
SHARED FLOATS OWN(scan_both)(
    const Strip *strip, int first, MASK open, const OWN(Legs) *in, const OWN(Legs) *out, const PairScan *scan,
    const int clocked, const int breaks)
{
    const Tariff *tariff = strip->tariff;
    const FLOATS longer = in->to + scan->length + out->onward - CELLS(strip->gap + first);
    const FLOATS drive = in->drive_to + scan->drive + out->drive_onward - CELLS(strip->drive + first);
    FLOATS price = longer * tariff->rate + drive * tariff->drive_rate;
    open &= AT_MOST(longer, ALL(strip->spare_length)) & AT_MOST(drive * tariff->pace, ALL(strip->spare_travel));
    if (clocked) {
        OWN(Times) times;
        OWN(departures)(&times, strip, first, scan->early, breaks);
        OWN(cross)(&times, tariff, in->drive_to * tariff->pace, breaks);
        price += OWN(visit)(&times, tariff, tariff->customers + scan->ends[0].stop, breaks);
        OWN(cross)(&times, tariff, ALL(scan->drive * tariff->pace), breaks);
        price += OWN(visit)(&times, tariff, tariff->customers + scan->ends[1].stop, breaks);
        OWN(cross)(&times, tariff, out->drive_onward * tariff->pace, breaks);
        open &= LESS(OWN(rejoin)(&times, strip, first, breaks), NONE);
    }
    STORE(scan->slower + first, drive * tariff->pace);
    return PICK(open & LESS(price, NONE), price, NONE);
}

/* The gaps that a stop's hours allow even if its legs took no time. */
SHARED MASK OWN(within_hours)(const Strip *strip, int first, const Customer *stop, float early)
{
    return AT_MOST(CELLS(strip->depart + first) - early, ALL(stop->hours.closes))
           & AT_MOST(ALL(stop->hours.opens + stop->work), CELLS(strip->latest + first + 1));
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
        MASK open_one = BELOW(LANE, (INTS){0} + gaps), open_two = open_one;
        if (clocked && !loose) {
            open_one &= OWN(within_hours)(strip, first, one, scan->early);
            open_two &= OWN(within_hours)(strip, first, two, scan->early);
        }
        STORE(ends[0].price + first, NONE);
        STORE(ends[1].price + first, NONE);
        STORE(scan->price + first, NONE);
        OWN(Legs) in = {0}, out = {0};
        if (ANY(open_one)) {
            in = OWN(legs)(strip, first, gaps, open_one, ends[0].stop, one, &query->geometry, source);
            if (!scan->adjacent)
                shortcuts |= OWN(scan_end)(strip, first, open_one, &in, one, ends, &least_first, 0, clocked, loose, breaks);
        }
        if (ANY(open_two)) {
            out = OWN(legs)(strip, first, gaps, open_two, ends[1].stop, two, &query->geometry, source);
            if (!scan->adjacent)
                shortcuts |= OWN(scan_end)(strip, first, open_two, &out, two, ends + 1, &least_second, 1, clocked, loose, breaks);
        }
        if (ANY(open_one & open_two)) {
            const FLOATS price = OWN(scan_both)(strip, first, open_one & open_two, &in, &out, scan, clocked, breaks);
            least_both = SMALLER(least_both, price);
            STORE(scan->price + first, price);
        }
    }
    scan->ends[0].least = LEAST_FLOAT(least_first);
    scan->ends[1].least = LEAST_FLOAT(least_second);
    scan->least = LEAST_FLOAT(least_both);
    return ANY(shortcuts);
}

static TARGET void OWN(scan_pair)(Strip *strip, const Query *query, PairScan *scan)
{
    const int breaks = strip->tariff->break_count;
    if (scan->adjacent || !strip->loose)
        if (!(breaks ? OWN(scan_strip)(strip, query, scan, 0, breaks) : OWN(scan_strip)(strip, query, scan, 0, 0)))
            return;
    strip->loose = 1;
    OWN(scan_strip)(strip, query, scan, 1, breaks);
}
