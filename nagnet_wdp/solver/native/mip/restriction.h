/* Makes a smaller programme of a domain's open columns, with just the same allocations.

   A row that cannot be violated is dropped. The others are tightened, as in Savelsbergh (1994):
     - an entry larger than the most by which its row can be violated is cut down to that;
     - an entry that leaves room for no other takes the whole limit;
     - a row is divided by the common factor of its entries, and its limit rounded down. */
#ifndef WDP_RESTRICTION_H
#define WDP_RESTRICTION_H

#include "cuts/cut_pool.h"
#include "simplex/lp.h"

/* The domain must be feasible and propagated. `cuts` are added, and may be NULL. If there is a
   `basis`, the old cuts that are slack in it are dropped, and it is rewritten for the result. */
Programme *restricted(Context *context, const Domain *domain, const CutPool *cuts, Basis *basis);

#endif
