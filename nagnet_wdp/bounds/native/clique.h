/* Searches auctions in which most bids conflict, as for a heaviest clique of compatible bids.

   The bound splits each price among classes of bids that all conflict. At most one bid of a class
   wins, so a class is worth its largest share. It is all in integers. */
#ifndef WDP_CLIQUE_H
#define WDP_CLIQUE_H

#include "bench.h"

/* The share of pairs that conflict, among the bids with the fewest conflicts. This search suits a
   market only if that is high: any large group that seldom conflicts needs an LP. */
double clique_crowding(const Market *market);

/* Lists, in the order to try them, open bids of which one must win if the open bids are to raise
   more than `needed`. Returns how many, and sets the most that they could raise. */
int clique_contenders(Bench *bench, const word *open, int64_t needed, uint64_t seed, int *bids,
                      int64_t *most);

/* Searches every allocation of `accepted`, `bid` and open bids. Returns
   false if Bench.work reached `give_up_at` first. */
bool clique_search(Bench *bench, const word *open, const word *accepted, int bid,
                   int64_t give_up_at);

#endif
