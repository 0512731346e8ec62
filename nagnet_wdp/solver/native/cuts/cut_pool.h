/* The cuts that one round has found against an LP's point. Each is an integer row on the open
   columns of a domain, and is derived in integers, so no rounding error can make it invalid. */
#ifndef WDP_CUT_POOL_H
#define WDP_CUT_POOL_H

#include "simplex/lp.h"

typedef struct {
    int row;
    int64_t multiplier; /* from 1 to the divisor; for the link of an implied bound, 0 */
} Weighted;

/* What a cut is derived from, beside the point. */
typedef struct {
    Counter kind;
    const Weighted *rows;
    int count;
    int64_t divisor;
} Reason;

typedef struct {
    const Domain *domain;
    float *level;  /* of each column, at the point */
    double *slack; /* of each row, there */
    Term *terms;   /* scratch for one cut */
    Matrix rows;
    int64_t *limit;
    float *efficacy; /* the distance from the point to each cut */
    Counter *kind;   /* these three are each cut's Reason */
    Matrix reasons;
    int64_t *divisor;
    int64_t *factor; /* by which the cut was then divided */
} CutPool;

void cut_pool_init(CutPool *pool, const Domain *domain, const Point *point);
void cut_pool_clear(CutPool *pool);

/* Keeps the first `count` of `terms` as a cut, if the point is far enough beyond it. */
void cut_pool_add(Context *context, CutPool *pool, int count, int64_t limit, Reason reason);

/* Keeps only the deepest cuts that are not nearly parallel, up to so many cuts and entries.
   A seed other than zero varies the choice. */
void cut_pool_select(Context *context, CutPool *pool, int most_cuts, int most_entries,
                     uint64_t seed);

static inline int64_t floor_divide(int64_t a, int64_t b) { return a / b - (a % b < 0); }

static inline int64_t common_factor(int64_t a, int64_t b) {
    for (int64_t rest; b; a = b, b = rest) rest = a % b;
    return llabs(a);
}

#endif
