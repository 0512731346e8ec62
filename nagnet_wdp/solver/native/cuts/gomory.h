/* Cuts by rounding a combination of rows (Gomory, 1960; Chvatal, 1973).

   Rows, with their slacks, are added up with whole multipliers, and the sum is divided by a whole
   number d. Every variable is a whole number of at least zero, so the sum may be rounded. With r
   for the limit's remainder, each entry a becomes
       floor(a / d) * (d - r)  +  max(0, a mod d - r),
   and so does the limit. That function is superadditive, which is why the cut holds. A column may
   first be measured from its upper bound. With d = 2 these are the zero-half cuts.

   The LP only suggests the multipliers: any would give a valid cut. */
#ifndef WDP_GOMORY_H
#define WDP_GOMORY_H

#include "cuts/cut_pool.h"

enum { MOST_DIVISOR = 1 << 20 };

/* Adds the cut from these rows to the pool, if it is violated. */
void round_combination(CutPool *pool, const Weighted *rows, int count, int64_t divisor);

/* An entry after the rounding, where the limit leaves this remainder. */
static inline int64_t rounded(int64_t entry, int64_t divisor, int64_t remainder) {
    int64_t quotient = floor_divide(entry, divisor), over = entry - quotient * divisor - remainder;
    return quotient * (divisor - remainder) + (over > 0 ? over : 0);
}

#endif
