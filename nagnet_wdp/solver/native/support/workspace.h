/* What the kernels that work on one model share: the count of work, the incumbent, and scratch. */
#ifndef WDP_WORKSPACE_H
#define WDP_WORKSPACE_H

#include "proof/log.h"
#include "support/check.h"
#include "support/model.h"
#include "support/random.h"
#include "support/ranking.h"
#include "support/simd.h"
#include "support/statistics.h"

typedef struct {
    const Model *model;
    const Simd *simd;
    int64_t work; /* roughly, cells touched: a clock that repeats exactly */
    int64_t nodes;
    Statistics *statistics;

    int64_t incumbent; /* the best revenue known anywhere; an allocation above it is kept */
    int64_t cutoff;    /* a bound must be above this; it is higher if the run allows a gap */
    word *winners;     /* the best allocation found here */
    int64_t revenue;   /* of that allocation */
    bool improved;

    /* An allocation that the search must not lose, or NULL. It turns the heuristics off. */
    const word *debug_solution;
    int64_t debug_revenue;

    ProofLog *log; /* NULL unless a certificate is being made */

    float *pivot_row;
    uint16_t *keep;
} Workspace;

void workspace_init(Workspace *workspace, const Model *model, const Simd *simd,
                    Statistics *statistics);
void workspace_clear(Workspace *workspace);

/* Keeps an allocation if it beats the incumbent, and then counts it for its `finder`. */
void workspace_offer(Workspace *workspace, const word *winners, int64_t revenue, Counter finder);

#endif
