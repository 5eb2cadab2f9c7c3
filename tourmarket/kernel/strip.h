/* A tour as flat single-precision arrays, for the vector loops of lanes.h. */
#ifndef TOURMARKET_STRIP_H
#define TOURMARKET_STRIP_H

#define TM_PADDING 32 /* cells that the loops may touch beyond the end of each array */

typedef struct {
    int *node;
    float *x, *y;           /* where the travel comes from a matrix, x holds the row as an integer */
    float *gap;             /* the distance to the next node */
    float *depart, *latest; /* the earliest departure, and the latest start of work */
    int size;
    float rate, pace, toll; /* cost and time per unit of distance; what any insertion pays on top */
} Strip;

#endif
