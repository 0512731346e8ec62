/* What every part of one engine shares: the model, the count of work, and the best award. */
#ifndef WDP_CONTEXT_H
#define WDP_CONTEXT_H

#include "programme/programme.h"
#include "support/check.h"
#include "support/integers.h"
#include "support/random.h"
#include "support/ranking.h"
#include "support/simd.h"
#include "support/statistics.h"
#include "support/tunables.h"

/* What one step of a scalar loop over a matrix costs, in units of `work`. */
enum { ENTRY_WORK = 24 };

typedef struct {
    Programme *model;
    const Simd *simd;
    Statistics *statistics;
    const Tunables *tunables;
    int64_t work, nodes; /* work is roughly the cells touched: a clock that repeats exactly */

    int64_t incumbent; /* the best revenue known anywhere */
    int64_t cutoff;    /* a bound must be above this; it is higher if the run allows a gap */
    Award *best;       /* the best that this searcher has found, which may be under the incumbent */
    bool improved;     /* it is the incumbent, and has not been reported */

    struct Team *team; /* see search/team.h; only a search needs it */

    const Award *debug_solution; /* one that the search must not lose, or NULL */
    float *by_column;            /* scratch that is all zeros between uses */
} Context;

/* It shares `model`, and `best` may be shared with other engines. */
Context context_new(Programme *model, Award *best, const Simd *simd, Statistics *statistics,
                    const Tunables *tunables);
void context_clear(Context *context);

/* Keeps an award of the model, if none found here was as good. `finder` gets the credit. */
void context_offer(Context *context, const Award *award, Counter finder);

/* Whether there is a debug solution that is still to be found or beaten. */
static inline bool awaits_debug_solution(const Context *context) {
    return context->debug_solution && context->cutoff < context->debug_solution->revenue;
}

#endif
