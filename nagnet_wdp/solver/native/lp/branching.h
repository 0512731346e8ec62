/* Chooses the bid to branch on. One child accepts it and the other rejects it, so any open bid
   would be valid. The choice decides only how large the tree is. */
#ifndef WDP_BRANCHING_H
#define WDP_BRANCHING_H

#include "lp/tableau.h"

/* The bid to branch on, or -1 if none is open. */
int choose_branch(const Model *model, const Tableau *t, bool by_price, uint64_t seed);

/* Branches on an item instead: of those that `bid` wants, the one that the LP shares out most
   evenly. Its open bids are split in two, of which one side must lose. Each side has some of the
   LP's solution. Returns false if there is no such item. */
bool split_item(Workspace *workspace, const Tableau *t, int bid, word *with_bid, word *others);

#endif
