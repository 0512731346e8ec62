/* A node's LP, which is dense or sparse by the size of its programme. */
#ifndef WDP_RELAXATION_H
#define WDP_RELAXATION_H

#include "simplex/dense_lp.h"
#include "simplex/sparse_lp.h"

typedef struct {
    bool is_sparse;
    DenseLp dense;  /* it has no block before the first solve */
    Basis basis;    /* the sparse LP's, or the one from which the tableau is to be made; or NULL */
    float *weights; /* the sparse LP's, or NULL */
    double objective;
} Relaxation;

bool suits_dense_lp(const Context *context, const Programme *p);

/* It takes over `basis`, which may be NULL. */
void relaxation_init(Context *context, Relaxation *lp, const Programme *p, Basis basis);
void relaxation_clear(Relaxation *lp);
size_t relaxation_bytes(const Relaxation *lp, const Programme *p);

/* `to` is `from` for a domain with more columns fixed. */
void relaxation_narrow(Context *context, Relaxation *to, const Relaxation *from,
                       const Domain *domain);

/* Clears the LP, and returns its basis or NULL. */
Basis relaxation_take_basis(Relaxation *lp, const Programme *p);

/* If it is optimal, `point` is its solution. A `point` of NULL asks for a quick answer, on only
   the rows that are present. */
SolveStatus relaxation_solve(Context *context, Relaxation *lp, const Domain *domain,
                             SolveLimits *limits, Point *point);

/* These follow a solve, with no other on the same programme in between. */
void relaxation_read_duals(const Relaxation *lp, const Programme *p, double *dual);
void relaxation_read_ray(const Relaxation *lp, const Programme *p, double *ray);

/* The rows that add up to the tableau's row for a basic variable, with their multipliers. Returns
   how many. Variables are numbered as in a Basis. */
int relaxation_read_multipliers(Context *context, const Relaxation *lp, const Programme *p,
                                int variable, int *rows, double *multipliers);

#endif
