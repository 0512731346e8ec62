/* A safe dual bound for rows of either sign, and what follows from it.

   For any duals y >= 0, no allocation of a domain raises more than
       its revenue  +  y * left  +  the sum over open columns of max(0, price - y * column).
   With every price taken as zero, a sum below zero proves that the domain has no allocation
   (Farkas's lemma). The duals are rounded to integers and the sum is taken in 128 bits, so it has
   no error, whatever the simplex did. */
#ifndef WDP_SAFE_BOUND_H
#define WDP_SAFE_BOUND_H

#include "mip/domain.h"

/* Amounts are integers, in units of 2^-shift of a price unit. */
typedef struct {
    int shift;
    double unit;
    __int128 total;  /* with the domain's revenue */
    int64_t *profit; /* for each column that was open, its price less the duals of its rows */
    int64_t top_price;
    int64_t *dual; /* as they were rounded */
    int dual_room;
} SafeBound;

void safe_bound_init(SafeBound *proof, const Programme *model);
void safe_bound_clear(SafeBound *proof);

/* Fills `proof`, and returns the bound. A dual that is negative or out of reason counts as zero. */
int64_t prove_bound(Context *context, const Domain *domain, const double *dual, SafeBound *proof);

/* `proof` is only scratch. */
bool prove_infeasible(Context *context, const Domain *domain, const double *ray, SafeBound *proof);

/* For a domain with a log. The first fills `proof` again, with duals that take fewer bytes but are
   nearly as good. The second writes the sum that it was last filled from. */
void coarsen_bound(Context *context, const Domain *domain, const double *dual, SafeBound *proof);
void log_bound(const Domain *domain, const SafeBound *proof);

/* Fixes each column whose other value would bring the bound down to the cutoff. Returns how many.
   `proof` is of this domain, as it is now or with fewer columns fixed. */
int fix_by_profit(Context *context, Domain *domain, const SafeBound *proof);

#endif
