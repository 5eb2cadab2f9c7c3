/* The largest load of a trip, for four dimensions at once. See loads.pxd. */
#ifndef TOURMARKET_LOADS_H
#define TOURMARKET_LOADS_H

#include "extremes.h"

typedef struct {
    tm_quad delivery, change; /* the change is the pickup less the delivery */
} Cargo;

/* With `stop` after position `after`. */
static inline void tm_find_peaks(const float *table, const int *nodes, int size, int stop, int after, float *peaks)
{
    const Cargo *cargo = (const Cargo *)table;
    tm_quad start = cargo[stop].delivery, load = {0}, peak = {0};
    for (int at = 1; at <= after; at++) {
        start += cargo[nodes[at]].delivery;
        load += cargo[nodes[at]].change;
        peak = tm_larger_quad(peak, load);
    }
    load += cargo[stop].change;
    for (int at = after + 1; at < size; at++) {
        peak = tm_larger_quad(peak, load);
        start += cargo[nodes[at]].delivery;
        load += cargo[nodes[at]].change;
    }
    *(tm_quad *)peaks = start + peak;
}

#endif
