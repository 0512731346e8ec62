/* Cuts from variable upper bounds, as in facility location (Balinski, 1965).

   A column is the indicator of others if a row forces them all to zero while it is at zero, as
   "this bidder wins" does to the bidder's bids. One long row says so only weakly in an LP. These
   say more, where G is the columns of a row that have the indicator z:
     - for any column:     x <= z times its width;
     - in a packing row:   the entries of G come to at most z times the row's slack;
     - in a covering row:  z, times what the row needs, may stand for all of G;
     - a flow cover:       the same, for what is left once some quantities are at their most
                           (Padberg, Van Roy and Wolsey, 1985). */
#ifndef WDP_IMPLIED_BOUNDS_H
#define WDP_IMPLIED_BOUNDS_H

#include "cuts/cut_pool.h"

/* Finds the indicators that an LP would keep short of one: each stands for several columns or units
   by one row, and costs something. Sets the reach of each, which is how many columns it stands for,
   with a quantity counted twice. Returns how many there are. */
int find_indicators(const Programme *p, int *reach);

void separate_implied_bounds(CutPool *pool);

#endif
