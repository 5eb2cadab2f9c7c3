/* Lengths between coordinates, one at a time and exactly as the vector loops work them out. */
#ifndef TOURMARKET_GEOMETRY_H
#define TOURMARKET_GEOMETRY_H

#include "extremes.h"
#include "plan/strip.h"

#define TM_DIAMETER 12742017.6f /* of the earth, in metres */
#define TM_HALF_CIRCLE (TM_DIAMETER * 1.57079633f)
#define TM_PER_DIAMETER_SQUARED (1 / (TM_DIAMETER * TM_DIAMETER))
/* asin(h) / h for s = h * h up to 1/4, to the precision of a float: a least-squares fit. */
#define TM_ARC_PER_CHORD(s) \
    (1.0f + s * (0.16666673f + s * 0.074988f) + s * s * s * (0.04501217f + s * (0.02648573f + s * 0.03822287f)))

static inline float tm_length(const Geometry *geometry, const Customer *a, const Customer *b)
{
    const float dx = a->x - b->x, dy = a->y - b->y;
    float length;
    if (geometry->source == TM_PLANE) {
        length = __builtin_sqrtf(tm_larger_float(dx * dx + dy * dy, 0));
    } else {
        const float dz = a->z - b->z, square = tm_larger_float(dx * dx + dy * dy + dz * dz, 0);
        const float chord = __builtin_sqrtf(square), sine_squared = square * TM_PER_DIAMETER_SQUARED;
        length = chord * TM_ARC_PER_CHORD(sine_squared);
        if (sine_squared > 0.25f) {
            const float rest = tm_larger_float(0.5f - chord * (0.5f / TM_DIAMETER), 0);
            length = TM_HALF_CIRCLE - 2 * TM_DIAMETER * __builtin_sqrtf(rest) * TM_ARC_PER_CHORD(rest);
        }
    }
    return geometry->scale ? (float)(int)(length * geometry->scale + geometry->half) * geometry->unit : length;
}

#endif
