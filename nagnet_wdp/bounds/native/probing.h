/* Where most bids conflict, a bid with few partners is cheaper to rule out by the clique search
   than by LPs. It is also the kind of bid that weakens the LP most. */
#ifndef WDP_PROBING_H
#define WDP_PROBING_H

#include "tableau.h"

/* How many partners a bid may have for its search to be worth trying. It is learnt as it goes. */
typedef struct {
    float partners;
} Reach;

#define FIRST_REACH ((Reach){80})

/* Closes an open bid if every allocation with it can be searched quickly. */
bool probe(Bench *bench, Tableau *t, int bid, Reach *reach);

#endif
