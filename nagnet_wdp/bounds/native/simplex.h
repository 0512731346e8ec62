/* The simplex methods on a tableau. `tolerance` is the error allowed in a cost. */
#ifndef WDP_SIMPLEX_H
#define WDP_SIMPLEX_H

#include "tableau.h"

#define LEVEL_TOLERANCE 2e-5f

typedef enum {
    LP_OPTIMAL,
    LP_LOW_ENOUGH, /* the objective fell to the target */
    LP_PAUSED,     /* Bench.work reached `pause_at`; call again */
    LP_STUCK,      /* no usable pivot, or none left in `pivots_left` */
} LpStatus;

LpStatus dual_simplex(Bench *bench, Tableau *t, double target, double tolerance, int64_t pause_at,
                      int *pivots_left);
LpStatus primal_simplex(Bench *bench, Tableau *t, double tolerance, int64_t pause_at,
                        int *pivots_left);

/* Computes the tableau afresh from the bids, in as much of its old basis as is sound. */
void rebuild(Bench *bench, Tableau *t, int spare_rows);

#endif
