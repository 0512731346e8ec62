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

/* What the primal simplex keeps between pivots, and over a pause. It starts as all zeros. */
typedef struct {
    float *weight; /* each column's squared norm, estimated as Devex does */
    float *room;   /* each row's level, raised at random: ties would make the method stall */
    float *column;
    int64_t until_weighing; /* in Bench.work */
} Primal;

void primal_clear(Primal *primal);

LpStatus dual_simplex(Bench *bench, Tableau *t, double target, double tolerance, int64_t pause_at,
                      int *pivots_left);
LpStatus primal_simplex(Bench *bench, Tableau *t, Primal *primal, double tolerance, int64_t pause_at,
                        int *pivots_left);

/* Computes the tableau afresh from the bids, in as much of its old basis as is sound. If it
   `sifts`, the bids outside that basis sleep. */
void rebuild(Bench *bench, Tableau *t, int spare_rows, bool sifts);

#endif
