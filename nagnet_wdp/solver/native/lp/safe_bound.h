/* A safe dual bound: turns an LP's approximate duals into a proof.

   For any duals y >= 0, let a column's *profit* be its price less y times its entries. Then no
   award within a domain raises more than the domain's revenue  +  y * left  +  the sum of each
   positive profit times its column's width. With every price taken as zero, a sum below zero proves
   that the domain has no award (Farkas's lemma). The duals are rounded to integers and the sum is
   taken in 128 bits, so it has no error, whatever the simplex did. Neumaier and Shcherbina (2004)
   use directed rounding instead.

   The packing tableau keeps its rows as bitsets, and cuts at every node. Its duals are charged by a
   loop over those sets, since making rows of them would cost more than the node's pivots. */
#ifndef WDP_SAFE_BOUND_H
#define WDP_SAFE_BOUND_H

#include "domain/domain.h"

/* At most one of the open members is above zero. */
typedef struct {
    const word *members;
    int64_t source; /* the row that it is, or the negated serial number of a cut */
} Clique;

/* One for each of the programme's rows, or else for each of some cliques. */
typedef struct {
    int count, room;
    bool are_of_cliques;
    double *value;
    Clique *clique;
    int64_t *whole; /* as they were rounded */
} Duals;

/* Makes room for so many, and returns their values for the caller to fill. */
double *duals_begin(Duals *duals, int count, bool are_of_cliques);

/* Amounts are integers, in units of 2^-shift of a price unit. */
typedef struct {
    Duals duals;
    bool has_prices; /* or else it is a proof of infeasibility */
    int shift;
    double unit;
    __int128 total;
    int64_t *profit; /* of each column that was open */
} SafeBound;

SafeBound safe_bound_new(const Programme *model);
void safe_bound_clear(SafeBound *proof);

/* Fills `proof` from its duals. One that is negative or out of reason counts as zero. */
int64_t prove_bound(Context *context, const Domain *domain, SafeBound *proof);
bool prove_infeasible(Context *context, const Domain *domain, SafeBound *proof);

/* Fills it again, with duals that take fewer bytes in a certificate but are nearly as good. */
void coarsen_duals(Context *context, const Domain *domain, SafeBound *proof);

/* Reduced-cost fixing (Dantzig, Fulkerson and Johnson, 1954). The sum has each column at its better
   bound, and falls by the profit for each unit away from there. So a column may go only as far as
   keeps the sum above the cutoff. Returns how many it narrowed. */
int fix_by_reduced_cost(Context *context, Domain *domain, const SafeBound *proof);

#endif
