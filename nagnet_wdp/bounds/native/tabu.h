/* Looks for good allocations by tabu search: each move accepts the bid that gains most over the
   winners that it displaces, and those may not return for a while. */
#ifndef WDP_TABU_H
#define WDP_TABU_H

#include "tableau.h"

typedef struct {
    float *price; /* rounded to whole numbers small enough to add exactly */
    float *gain;  /* each bid's price, less those of the winners that it conflicts with */
    float *barred_until;
    word *winners;
    int64_t revenue, best;
    int step;
    uint64_t random;
} Tabu;

void tabu_init(Tabu *tabu, const Market *market);
void tabu_clear(Tabu *tabu);

/* Takes each bid's reduced cost off its price, which steers the search to where the LP is. */
void tabu_heed(Tabu *tabu, const Market *market, const Tableau *lp);

/* Moves among the open bids until Bench.work reaches `pause_at`. */
void tabu_run(Bench *bench, Tabu *tabu, const word *open, int64_t pause_at);

#endif
