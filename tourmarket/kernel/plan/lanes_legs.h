/* The legs between one stop and a vector of a strip's nodes. Part of lanes_body.h. */

/* For each gap: to the stop from its first node, and onward to its second. */
typedef struct {
    FLOATS to, onward, drive_to, drive_onward;
} OWN(Legs);

/* Four loads and a transposition take less time than one gather, and fetch four values for each lane. */
SHARED OWN(Legs) OWN(transposed)(const Cell *row, const int *columns)
{
    const FLOATS a = QUARTER(row, columns, 0), b = QUARTER(row, columns, 1);
    const FLOATS c = QUARTER(row, columns, 2), d = QUARTER(row, columns, 3);
    const FLOATS lengths_ab = WEAVE_LOW(a, b), lengths_cd = WEAVE_LOW(c, d);
    const FLOATS drives_ab = WEAVE_HIGH(a, b), drives_cd = WEAVE_HIGH(c, d);
    return (OWN(Legs)){
        JOIN_LOW(lengths_ab, lengths_cd), NEXT(JOIN_HIGH(lengths_ab, lengths_cd)),
        JOIN_LOW(drives_ab, drives_cd), NEXT(JOIN_HIGH(drives_ab, drives_cd)),
    };
}

SHARED OWN(Legs) OWN(looked_up)(const Strip *strip, int first, int gaps, int stop)
{
    const Tariff *tariff = strip->tariff;
    const MASK used = BELOW(LANE, (INTS){0} + gaps + 1);
    if (tariff->width) {
        int columns[WIDTH] __attribute__((aligned(64)));
        const int own = tariff->customers[stop].column;
        *(INTS *)columns = PICK_INTS(used, (INTS)CELLS(strip->column + first), (INTS){0} + own);
        __asm__("" : "+m"(columns)); /* loads from memory are cheaper than extracting each lane */
        const OWN(Legs) legs = OWN(transposed)(tariff->cells + own * tariff->width, columns);
        if (__builtin_expect(!ANY(used & IS_ZERO((INTS)legs.to)), 1))
            return legs;
    }
    Cell found[WIDTH] = {0};
    tariff->look_up(tariff, stop, strip->node + first, gaps + 1, found);
    return OWN(transposed)(found, tm_counting);
}

SHARED FLOATS OWN(arc)(FLOATS square, int wide)
{
    const FLOATS chord = ROOT(square), sine_squared = square * TM_PER_DIAMETER_SQUARED;
    const FLOATS near = chord * TM_ARC_PER_CHORD(sine_squared);
    if (!wide)
        return near;
    const FLOATS rest = LARGER(0.5f - chord * (0.5f / TM_DIAMETER), ZERO);
    const FLOATS far = TM_HALF_CIRCLE - 2 * TM_DIAMETER * ROOT(rest) * TM_ARC_PER_CHORD(rest);
    return PICK(LESS(ALL(0.25f), sine_squared), far, near);
}

/* A vector of WIDTH nodes covers up to WIDTH - 1 gaps. */
SHARED OWN(Legs) OWN(legs)(
    const Strip *strip, int first, int gaps, int stop, const Customer *place, const Geometry *geometry, const int source)
{
    if (source == TM_TABLE)
        return OWN(looked_up)(strip, first, gaps, stop);
    const FLOATS dx = CELLS(strip->x + first) - place->x, dy = CELLS(strip->y + first) - place->y;
    FLOATS length;
    if (source == TM_SPHERE) {
        const FLOATS dz = CELLS(strip->z + first) - place->z;
        length = OWN(arc)(LARGER(dx * dx + dy * dy + dz * dz, ZERO), geometry->wide);
    } else {
        length = ROOT(LARGER(dx * dx + dy * dy, ZERO)); /* the NaN of an open end becomes 0 */
    }
    if (geometry->scale)
        length = TRUNCATE(length * geometry->scale + geometry->half) * geometry->unit;
    return (OWN(Legs)){length, NEXT(length), length, NEXT(length)};
}
