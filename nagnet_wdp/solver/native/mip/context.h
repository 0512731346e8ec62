/* What all parts of the general engines share: the count of work, the incumbent, and scratch. */
#ifndef WDP_CONTEXT_H
#define WDP_CONTEXT_H

#include "mip/programme.h"
#include "support/check.h"
#include "support/random.h"
#include "support/ranking.h"
#include "support/simd.h"
#include "support/statistics.h"

/* Below any revenue: the cutoff before an allocation is known, and the bound of a closed node. */
#define NO_REVENUE (-((int64_t)1 << 62))

/* What one step of a scalar loop over a matrix costs, in units of `work`. */
enum { ENTRY_WORK = 24 };

/* What can be switched off, to test the rest alone. */
enum { WITH_CUTS = 1, WITH_FIXING = 2, WITH_HEURISTICS = 16, WITH_RESTARTS = 32 };

typedef enum { ANY_LP, DENSE_LP, SPARSE_LP } LpKind;

typedef struct {
    Programme *model;
    const Simd *simd;
    Statistics *statistics;
    int64_t work, nodes; /* work is roughly the cells touched: a clock that repeats exactly */
    int techniques;
    LpKind lp_kind; /* for tests: the one to use, whatever the size */

    int64_t incumbent; /* the best revenue known anywhere */
    int64_t cutoff;    /* a bound must be above this; it is higher if the run allows a gap */
    word *winners;     /* the best allocation found here, which may be under the incumbent */
    int64_t revenue;   /* of that allocation */
    bool improved;     /* it is the incumbent, and has not been reported */

    const word *debug_solution; /* an allocation that the search must not lose, or NULL */
    int64_t debug_revenue;
    uint64_t garbling; /* for tests: if not zero, a seed with which the duals are spoilt */

    float *by_column; /* scratch that is all zeros between uses */
} Context;

void context_init(Context *context, Programme *model, const Simd *simd, Statistics *statistics);
void context_clear(Context *context);

/* Keeps the allocation with these columns of a programme, if none found here was as good. */
void context_offer(Context *context, const Programme *programme, const word *ones, int64_t revenue,
                   Counter finder);

#endif
