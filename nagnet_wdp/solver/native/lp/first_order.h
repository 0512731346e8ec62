/* A first-order method for the LP: the primal-dual hybrid gradient, with the diagonal steps of Pock
   and Chambolle (2011), restarted to its average as in PDLP (Applegate and others, 2021).

   A step costs one pass over the entries. Where the simplex would take seconds, a few hundred steps
   give duals that prove nearly the LP's bound, and levels that guide the heuristics. */
#ifndef WDP_FIRST_ORDER_H
#define WDP_FIRST_ORDER_H

#include "domain/restriction.h"
#include "lp/lp.h"

typedef struct {
    float *now, *sum, *restart, *step;
} Iterates;

typedef struct {
    Iterates primal, dual;
    float *entry, *activity;
    double weight; /* of the dual against the primal */
    int steps, rounds;
} FirstOrder;

void first_order_init(Context *context, FirstOrder *method, const Programme *p);
void first_order_clear(FirstOrder *method);

/* Between two rounds: the programme has lost the unwanted rows, and has new ones at its end. */
void first_order_change_rows(Context *context, FirstOrder *method, const Programme *p,
                             const RowFate *fates, int old_rows);

/* Takes steps. Returns true at the end of a round, with the average of that round's iterates. */
bool first_order_run(Context *context, FirstOrder *method, const Domain *domain, int64_t pause_at,
                     Point *point, Duals *duals);

#endif
