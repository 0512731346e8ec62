/* Dominance among bids for several units.

   One bid dominates another if it pays as much, and wants no more of any good. Both might still
   win, so that alone rules out neither. But if a bid cannot win along with all that dominate it,
   then any allocation with it lacks one of them, which can take its place for no less. */
#ifndef WDP_UNIT_DOMINANCE_H
#define WDP_UNIT_DOMINANCE_H

#include <stdint.h>

typedef struct {
    int bids, goods;
    int64_t *price; /* a bid is dropped by giving it none */
    const int *bundle_start, *bundle;
    const int64_t *units, *supply; /* all positive; `units` is NULL if each is one */
    char *debug_solution;          /* NULL, or a flag for each bid, which is kept as good */
} UnitAuction;

/* Returns how many it dropped. Its work is capped in proportion to the input. */
int drop_dominated_unit_bids(UnitAuction *auction);

#endif
