/* Searches auctions in which most bids conflict, as for a heaviest clique of compatible bids.

   The bound is a weighted colouring. It splits each price among classes of bids that all conflict.
   At most one bid of a class wins, so a class is worth its largest share. Only the bids that cheap
   classes cannot cover are branched on. It is all in integers.

   McCreesh, Prosser, Simpson and Trimble (2017) compare bounds of this kind. */
#ifndef WDP_CLIQUE_SEARCH_H
#define WDP_CLIQUE_SEARCH_H

#include "programme/clique_table.h"
#include "programme/context.h"

/* What a certificate needs of a finished search. It starts as all zeros, and can be used again. */
typedef struct {
    int first; /* the bid that was accepted, or -1 */
    int *order, size;
    uint8_t *shape; /* how many children each node has */
    size_t nodes, room;
} Colouring;

static inline void colouring_clear(Colouring *trace) { FREE_ALL(trace->order, trace->shape); }

/* The share of pairs that conflict, among the bids with the fewest conflicts. This search suits a
   model only if that is high: any large group that seldom conflicts needs an LP. */
double clique_crowding(const Programme *model);

#define UNKNOWN_MOST ((int64_t)1 << 61)

/* Lists, in the order to try them, open bids of which one must win if the open bids are to raise
   more than `needed`. Returns how many, and sets the most that they could raise, or UNKNOWN_MOST.
 */
int clique_contenders(Context *context, const word *open, int64_t needed, uint64_t seed, int *bids,
                      int64_t *most);

/* Searches every allocation of `accepted`, `bid` and open bids; `bid` may be -1, for none. Returns
   false if Context.work reached `give_up_at` first, or there are too many to start on. `trace` may
   be NULL. */
bool clique_search(Context *context, const word *open, const word *accepted, int bid,
                   int64_t give_up_at, Colouring *trace);

#endif
