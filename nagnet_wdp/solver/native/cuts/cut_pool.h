/* The cuts that one round has found against an LP's point. Each is an integer row on the open
   columns of a domain, measured from their lower bounds. It is derived in integers, so no rounding
   error can make it invalid. */
#ifndef WDP_CUT_POOL_H
#define WDP_CUT_POOL_H

#include "lp/lp.h"

typedef enum { ROUNDED_CUT, COVER_CUT, IMPLIED_BOUND_CUT, CLIQUE_CUT, CUT_KINDS } CutKind;

typedef struct {
    int row;
    int64_t multiplier; /* from 1 to the divisor; for the link of an implied bound, 0 */
} Weighted;

/* What a cut is derived from, beside the point. */
typedef struct {
    CutKind kind;
    const Weighted *rows;
    int count;
    int64_t divisor;
} Reason;

typedef struct {
    CutKind kind;
    int64_t limit, divisor;
    int64_t factor; /* by which it was then divided */
    float efficacy; /* its distance from the point */
    int name;       /* in a certificate */
} Cut;

typedef struct {
    Context *context;
    const Domain *domain;
    Lp *lp;
    const Point *point;
    const SafeBound *proof;
    bool needs_proofs;
    int retries; /* how often the root has begun its cuts again */

    double *level; /* of each column, at the point */
    double *slack; /* of each row, there */
    Term *terms;   /* scratch for one cut */

    Matrix rows, reasons; /* a line of each for each of `cuts` */
    Cut *cuts;
    word *cliques; /* in place of those, for an LP that takes cliques */
    int clique_count, clique_room;
} CutPool;

CutPool cut_pool_new(Context *context, const Point *point, const SafeBound *proof);
void cut_pool_clear(CutPool *pool);

/* The point must not change until the round ends. */
void cut_pool_begin(CutPool *pool, const Domain *domain, Lp *lp, bool needs_proofs);
void cut_pool_end(CutPool *pool);

/* Keeps the first `count` of `terms` as a cut, if the point is far enough beyond it. */
void cut_pool_add(CutPool *pool, int count, int64_t limit, Reason reason);

/* Keeps a clique of open columns, in the form that the LP takes. There must be room for it. */
void cut_pool_add_clique(CutPool *pool, const word *members);

/* Keeps only the deepest cuts that are not nearly parallel, up to so many cuts and entries.
   A seed other than zero varies the choice. */
void cut_pool_select(CutPool *pool, int most_cuts, int most_entries, uint64_t seed);

/* As many as the cuts of one round may have. */
static inline int entries_allowed(const Programme *p) {
    return p->by_row.start[p->first_cut] + 1000;
}

/* Whether a column is nearer to its upper bound, so that a cut had better measure it from there. */
static inline bool is_near_upper(const CutPool *pool, int column) {
    return pool->level[column] > 0.5 * width_of(pool->domain, column);
}

#endif
