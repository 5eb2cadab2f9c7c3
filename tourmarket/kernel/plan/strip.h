/* A tour as columns of floats for the vector loops of lanes.h, and what those loops know of stops and vehicles.
   Floats only propose: every limit here has a margin for their error, so that no feasible place is hidden. */
#ifndef TOURMARKET_STRIP_H
#define TOURMARKET_STRIP_H

#define TM_PADDING 32     /* cells that the loops may touch beyond the end of each column */
#define TM_MOST_BREAKS 3  /* a kind with more has the others checked by the walk */
#define TM_MOST_AMOUNTS 8 /* likewise, further loads are checked along the tour */
#define TM_TILE 16        /* cells a side */
#define TM_NEVER 1e30f    /* no deadline; finite, so that an infinite time misses it */

/* Where legs come from. */
enum { TM_PLANE, TM_SPHERE, TM_TABLE };

typedef struct {
    int source;
    float shortcut;          /* the most that a detour may save in length; infinite for tables */
    int cell_size;           /* in tables: 1, 2 or 4 floats */
    int wide;                /* on the sphere: some arc may be too long for the short formula */
    float scale, half, unit; /* a length becomes trunc(length * scale + half) * unit; scale 0 keeps it */
} Geometry;

/* The legs between a table's row and one of its columns. `into` is -0 for no length, and +0 until it is known.
   A table holds only the first one or two floats of each cell where the others would repeat them. */
typedef struct {
    float into, out, drive_into, drive_out;
} Cell;

/* When work may begin: from `opens` to `closes`, but not within a gap. */
typedef struct {
    float opens, closes;
    float gap_from, gap_to; /* the first gap; TM_NEVER for none */
    int more, more_count;   /* the others, as pairs in Tariff.gaps */
} Hours;

typedef struct {
    float x, y, z; /* NaN for the open end of a route */
    int column;    /* where its cell begins in a row of a table */
    float work;    /* without the setup that a neighbour at the same place may spare */
    float solo;    /* about what the cheapest tour for it alone costs */
    double demand; /* in the first dimension */
    Hours hours;
    float due, late_cost; /* the last close, soft or not, and the price of passing it */
} Customer;

typedef struct {
    Hours hours;
    float duration;
    float remaining; /* its own and that of those after it */
} Pause;

/* A price on a tour's workload above the knee, by which a search evens workloads out. */
typedef struct {
    int measure; /* a Measure of data.pxd; 0 for none */
    double knee, slope, curve;
    double lift; /* a reward for each unit below the knee */
} Strain;

enum { TM_DURATION = 2, TM_DISTANCE = 3 };

typedef struct {
    int first, last; /* positions; the ride is from leaving the one to leaving the other */
    float limit;
} RideSpan;

/* One kind of vehicle. A leg has a length, which `rate` prices, and a drive, which `pace` turns into time. */
typedef struct Tariff {
    const Customer *customers;
    float rate, drive_rate, pace;
    float *cells;
    long width; /* in tiles; 0 where legs are measured every time */
    int cell_size;
    void (*look_up)(const struct Tariff *tariff, int stop, const int *nodes, int count, Cell *found);
    const double *lengths, *drives; /* the matrices behind the cells; NULL for coordinates */
    const void *data, *kind;
    double fixed, task_cost, capacity;
    int simple;       /* nothing but single windows needs working out after an edit */
    int tried;        /* the sieve gives only a bound */
    int exact_if_tight; /* but outside loose lanes that is the price */
    int walked;       /* even the strip gives only a bound */
    int checked;      /* floats might let a broken rule through, so an accepted tour is judged exactly */
    int moving_loads; /* the load is not always largest at the start */
    int vetting;      /* so a place that the sieve lets through may still overload the vehicle */
    int durations;    /* waiting adds to a duration that has a cap or a price */
    int soft, releases;
    int jumpy; /* a gap or a break lets a small delay grow into a large one */
    int loose; /* a further stop may let the tour start later */
    int first_gap; /* after the locked steps */
    int break_count;
    Pause breaks[TM_MOST_BREAKS + 1]; /* after the last, one of no duration */
    float resting;                    /* in all breaks */
    float opens, start_closes, end_opens, closes;
    float duration_cost, completion_cost, least_late_cost;
    double max_length, max_travel, max_duration;
    double limits[TM_MOST_AMOUNTS];
    const float *gaps;
    const float *relief; /* per node, the longest setup that it may spare another; NULL for none */
    int rare;            /* it has ride times, overtime or a strain */
    int by_costs;        /* its lengths are those of a matrix of costs */
    int timed;           /* its duration counts, whether or not it ever waits */
    float overtime_cost, regular;
    int in_traffic;                   /* `pace` and the drives are those of the best hour */
    float most_driving, driving_rest; /* infinite and 0 without driving breaks */
    int own_driving_times;            /* they are the only rule of time beside single windows */
    int steady_rides;                 /* likewise for ride times */
    const float *rides;               /* per node, the limit of its RideSpan; NULL for none */
    float ride_margin;
} Tariff;

/* A table is stored in square tiles, so that near rows share their pages. */
static inline float *tm_row_of(const Tariff *tariff, int column)
{
    const int within = column & (TM_TILE * TM_TILE * tariff->cell_size - 1);
    return tariff->cells + (column - within) * tariff->width + within * TM_TILE;
}

typedef struct {
    double cost; /* 0 when empty */
    double load, surcharge;
    double length, drive, work, tolls;
    float end, start, duration; /* the earliest end, the latest start, and at most the least duration */
    float completion;           /* from the opening to the end; exact even if the opening lies ages before the origin */
    float setups, lateness;     /* the time of the one, the cost of the other */
    float held;                 /* the longest that a trip waits for a release */
    float hidden;               /* the part of the cost that only the walk sees */
    float spare_length, spare_travel, spare_time; /* what the caps leave, the last for work and travel together */
    float idle;    /* in the duration, beside work and the drives: breaks, and what traffic adds */
    float slowed;  /* the latter, on the earliest schedule */
    int unsure;    /* only the walk can tell whether it keeps its rules of time */
    int reloads, last_linehaul, first_backhaul;
    double overtime, strain, workload; /* the first two are parts of the cost */
    unsigned long long goods;          /* their first word */
    double amounts[TM_MOST_AMOUNTS]; /* further loads and counts, whose sums have limits */
} Totals;

/* Position 0 is the start and size - 1 the end; gap i lies between positions i and i + 1. All columns that the
   problem needs lie `stride` cells apart, from `node` on. A zeroed Strip owns nothing. */
typedef struct {
    const Tariff *tariff;
    int size;
    float toll; /* set for each offer, like `first` to `relief`: what any place costs on top of its detour */
    int *node;
    float *x, *y, *gap; /* `gap` is the length of the leg to the next node */
    float *depart;      /* the earliest; one column for each number of breaks taken */
    float *latest;      /* start of work; one column for each number of breaks still to take */
    int *column;
    float *drive; /* of the leg to the next node; the same column as `gap` where the two never differ */
    Totals total;
    float *z;
    float *tail;     /* work and travel from here to the end */
    float *punctual; /* the latest start of work that makes nobody later than need be */
    float *load;     /* on each gap, in the first dimension; only where there are shipments */
    float *trip;     /* per gap, what its trip takes from the depot, likewise; only where there are reloads */
    float *slowed;   /* what traffic has added up to each position */
    float *elapsed;  /* work and travel since the depot, on leaving each position */
    float *leeway;   /* per gap, the further time that the rides across it can bear */
    float *bid;      /* scratch: the sieve's bound for each gap */
    int first, last; /* the gaps that are on offer */
    float spare_travel, relief;
    float ride;         /* the stop's limit, if its ride begins at the depot */
    float fullest_trip; /* that can take the stop; infinite for a kind without reloads */
    int loose;  /* waiting and lateness may fall even where the stop takes more time */
    int vetted; /* the bids already respect the loads along the tour */
    int kind, stride;
    int clean_head, clean_tail; /* positions at either end that no edit has touched since the last `reckon` */
} Strip;

/* Assigning so large a struct becomes a string instruction, which is slow to start. */
static inline void tm_swap_strips(Strip *one, Strip *other)
{
    typedef float block __attribute__((vector_size(16), aligned(8)));
    block *a = (block *)one, *b = (block *)other;
#pragma GCC unroll 32
    for (unsigned i = 0; i < sizeof(Strip) / sizeof(block); i++) {
        const block kept = a[i];
        a[i] = b[i];
        b[i] = kept;
    }
    char rest[sizeof(block)];
    const unsigned left = sizeof(Strip) % sizeof(block);
    __builtin_memcpy(rest, (char *)(one + 1) - left, left);
    __builtin_memcpy((char *)(one + 1) - left, (char *)(other + 1) - left, left);
    __builtin_memcpy((char *)(other + 1) - left, rest, left);
}

#endif
