/* A revised dual simplex in double precision, for thousands of rows.

   It prices rows by the steepest edge of Forrest and Goldfarb (1992), and flips bounds in the
   ratio test. One LP serves all the nodes of a programme. A node that finds another's basis in it
   loads its own, which costs a factorisation. */
#ifndef WDP_SPARSE_LP_H
#define WDP_SPARSE_LP_H

#include "simplex/lp.h"

typedef struct SparseLp SparseLp;

SparseLp *sparse_new(Context *context, const Programme *p);
void sparse_free(SparseLp *lp);

/* Takes up a domain, and a basis unless that is the one it has. With none, every slack is basic.
   `weights` are the steepest-edge weights that go with the basis, or NULL. */
void sparse_load(Context *context, SparseLp *lp, const Domain *domain, const uint8_t *basis,
                 const float *weights);

SolveStatus sparse_solve(Context *context, SparseLp *lp, SolveLimits *limits);

double sparse_objective(const SparseLp *lp);
const uint8_t *sparse_basis(const SparseLp *lp);
const float *sparse_weights(const SparseLp *lp); /* one for each variable */

/* These need a solve that has not paused. */
void sparse_read_point(const SparseLp *lp, Point *point);
void sparse_read_duals(const SparseLp *lp, double *dual);
void sparse_read_ray(const SparseLp *lp, double *ray);

/* The rows that add up to the tableau's row for a basic variable, with their multipliers. Returns
   how many. */
int sparse_read_multipliers(Context *context, SparseLp *lp, int variable, int *rows,
                            double *multipliers);

#endif
