/* Makes a smaller programme of a domain's open columns, with just the same awards. Each is measured
   from its lower bound.

   A row that cannot be violated is dropped. The others are tightened, as in Savelsbergh (1994):
     - an entry larger than the most by which its row can be violated is cut down to that;
     - an entry that leaves room for no other takes the whole limit;
     - a row is divided by the common factor of its entries, and its limit rounded down. */
#ifndef WDP_RESTRICTION_H
#define WDP_RESTRICTION_H

#include "domain/domain.h"

/* What became of a row. The caller sets `is_unwanted` for the cuts that are to go. */
typedef struct {
    bool is_unwanted, is_tightened;
    int number; /* or -1 */
    int64_t divisor;
} RowFate;

/* Returns false if the row cannot be violated. The second rule has no short proof, so it is left
   out unless it `may_raise`. */
bool tighten_row(Term *terms, int count, const int *upper, int64_t *limit, bool may_raise,
                 RowFate *fate);

/* The domain must be feasible and propagated. */
Programme *restricted(Context *context, const Domain *domain, RowFate *fates, bool may_raise);

#endif
