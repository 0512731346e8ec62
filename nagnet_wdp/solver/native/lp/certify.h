/* A safe dual bound: turns a tableau's approximate duals into a proof.

   For any duals y >= 0 on valid constraints, every allocation raises at most
       sum over constraints of y * limit  +  sum over bids of max(0, price - its constraints' y).
   This is weak duality, with each bid between zero and one. The duals are rounded to integers and
   the sum is taken in integers, so it has no error, whatever the simplex did.

   Neumaier and Shcherbina (2004) make such a bound safe by directed rounding instead. */
#ifndef WDP_CERTIFY_H
#define WDP_CERTIFY_H

#include "lp/tableau.h"

/* Amounts are integers, in units of 2^-shift of a price unit. */
typedef struct {
    int shift;
    double unit;
    int64_t total;   /* no set of open bids raises more than this */
    int64_t charged; /* the part of `total` that the duals make up */
    int64_t *profit; /* for each open bid, its price less the duals of its constraints */

    /* For a log: the duals that were charged, by the tableau's columns. */
    int64_t *dual, largest;
    int dropped_bits;
} Certificate;

void certificate_init(Certificate *proof, const Model *model);
void certificate_clear(Certificate *proof);

/* Fills `proof` from the tableau's duals, and lowers the tableau's bound to it. */
void certify(Workspace *workspace, Tableau *t, Certificate *proof);

/* Fills `proof` again, with duals that take fewer bytes but are nearly as good. */
void coarsen_duals(Workspace *workspace, const Tableau *t, Certificate *proof);

/* Writes the sum that `proof` was last filled from. */
void log_duals(Workspace *workspace, Tableau *t, const Certificate *proof);

/* Removes the error that `proof` found in the tableau's costs, and certifies again. */
void refine_costs(Workspace *workspace, Tableau *t, Certificate *proof);

#endif
