/* The legs between one stop and a vector of a strip's nodes. Part of lanes_body.h. */

/* For each gap: to the stop from its first node, and onward to its second. */
typedef struct {
    FLOATS to, onward, drive_to, drive_onward;
} OWN(Legs);

/* Four loads and a transposition take less time than one gather, and fetch four values for each lane. */
SHARED OWN(Legs) OWN(transposed)(const float *row, const int *columns, int cell_size)
{
    const FLOATS a = QUARTER(row, columns, 0), b = QUARTER(row, columns, 1);
    const FLOATS c = QUARTER(row, columns, 2), d = QUARTER(row, columns, 3);
    const FLOATS lengths_ab = WEAVE_LOW(a, b), lengths_cd = WEAVE_LOW(c, d);
    const FLOATS to = JOIN_LOW(lengths_ab, lengths_cd);
    const FLOATS from = cell_size == 1 ? to : (FLOATS)JOIN_HIGH(lengths_ab, lengths_cd), onward = NEXT(from);
    if (cell_size < 4)
        return (OWN(Legs)){to, onward, to, onward};
    const FLOATS drives_ab = WEAVE_HIGH(a, b), drives_cd = WEAVE_HIGH(c, d);
    return (OWN(Legs)){to, onward, JOIN_LOW(drives_ab, drives_cd), NEXT(JOIN_HIGH(drives_ab, drives_cd))};
}

SHARED OWN(Legs) OWN(looked_up)(const Strip *strip, int first, int gaps, MASK open, int stop, int own, int cell_size)
{
    static const int in_turn[16] = {0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60};
    const Tariff *tariff = strip->tariff;
    const MASK used = open | FOLLOWING(open);
    if (__builtin_expect(tariff->width, 1)) {
        int columns[WIDTH] __attribute__((aligned(64)));
        *(INTS *)columns = PICK_INTS(used, (INTS)CELLS(strip->column + first), (INTS){0} + own);
        __asm__("" : "+m"(columns)); /* loads from memory are cheaper than extracting each lane */
        const OWN(Legs) legs = OWN(transposed)(tm_row_of(tariff, own), columns, cell_size);
        if (__builtin_expect(!ANY(used & IS_ZERO((INTS)legs.to)), 1))
            return legs;
    }
    Cell found[WIDTH] = {0};
    tariff->look_up(tariff, stop, strip->node + first, gaps + 1, found);
    return OWN(transposed)(&found->into, in_turn, 4);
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

SHARED OWN(Legs) OWN(measured)(
    const Strip *strip, int first, const Customer *place, const Geometry *geometry, const int source)
{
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

/* A vector of WIDTH nodes covers up to WIDTH - 1 gaps. Only the legs of the `open` ones are sure to be right. */
SHARED OWN(Legs) OWN(legs)(
    const Strip *strip, int first, int gaps, MASK open, int stop, const Customer *place, const Geometry *geometry,
    const int source)
{
    if (source == TM_TABLE)
        return OWN(looked_up)(strip, first, gaps, open, stop, place->column, geometry->cell_size);
    return OWN(measured)(strip, first, place, geometry, source);
}
