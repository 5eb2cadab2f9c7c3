/* What the vector loops are asked, and how they answer. */
#ifndef TOURMARKET_QUERY_H
#define TOURMARKET_QUERY_H

#include "plan/strip.h"

typedef struct {
    Geometry geometry;
    int clocked; /* strips have the columns of times */
    Strain strain;
    int stop;
    const Customer *place; /* the stop, for what is the same to all kinds */
    float price;           /* in: the bound; out: the lowest bid below it */
    int strip, after;      /* out: `strip` is -1 if there is none */
    int any_loose;         /* out: in some open gap the stop may save time */
} Query;

/* One end of a pair. The arrays are by gap, and hold only where `price` is finite. */
typedef struct {
    int stop;
    float *price, *longer, *slower;
    float *time; /* for the first end the arrival at the next node; for the second the last departure towards it */
    float length, drive; /* of the leg to the other end */
    float least;
} EndScan;

typedef struct {
    EndScan ends[2];
    float bound;         /* no higher price is of use */
    float room;          /* the largest load that leaves room for the shipment; infinite if that is not known */
    float early;         /* with a reload, departures may come so much sooner than the strip has them */
    float *price, *slower, least; /* side by side */
} PairScan;

typedef void (*Sieve)(Strip **strips, int count, Query *query);
typedef void (*Copy)(Strip *target, const Strip *source, int columns);
typedef void (*Shift)(Strip *strip, int from, int to, int columns);

typedef struct {
    int width;
    Sieve sift;       /* bounds the price of each gap from below, and finds the lowest */
    Sieve lowest_bid; /* finds the lowest of the bids that `sift` has left in the strips */
    int (*scan_pair)(Strip *strip, const Query *query, PairScan *scan); /* whether there may be a place */
    /* Likewise for the first end, with the second, a depot, right after it or right before it. Each end's `price`
       and `slower` hold for the order in which that end comes first. */
    int (*scan_reload)(const Strip *strip, const Query *query, PairScan *scan);
    Copy copy;
    Shift shift; /* moves the cells from position `from` on so that they begin at `to` */
} Lanes;

#endif
