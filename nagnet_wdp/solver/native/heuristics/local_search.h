/* Local search on the general model, by simulated annealing.

   A move flips one column, flips others until no row is violated, and then flips those that now
   gain something and fit. With no allocation to start from, it walks towards one instead, and gives
   more weight to the rows that stay violated, as Feasibility Jump does (Luteberget and Sartor,
   2023).

   The rows' sums are kept in exact integers. It proves nothing. */
#ifndef WDP_LOCAL_SEARCH_H
#define WDP_LOCAL_SEARCH_H

#include "heuristics/guide.h"

typedef struct {
    word *ones, *touched; /* `touched` are those that this move has flipped or listed */
    int64_t *spare;
    __int128 revenue;
    int *violated, *place, violations; /* `place` is of each row in `violated`, from one */
    float *weight;
    int *flipped, flips;
    Ranked *gainers;
    int64_t moves, cycle; /* the temperature falls over a cycle of so many moves */
    double heat;
    uint64_t random;
} LocalSearch;

void local_search_init(LocalSearch *search, const Programme *model);
void local_search_clear(LocalSearch *search);

void local_search_run(Context *context, LocalSearch *search, const Guide *guide, int64_t pause_at);

#endif
