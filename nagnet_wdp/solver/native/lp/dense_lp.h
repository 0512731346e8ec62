/* The back end for any rows on a tableau. A variable that goes to its upper bound is *flipped*,
   which measures it from there. */
#ifndef WDP_DENSE_LP_H
#define WDP_DENSE_LP_H

#include "lp/tableau.h"

typedef struct {
    float range; /* the variable lies from zero to this */
    bool flipped;
    Range bounds; /* of a column, as the tableau last saw them */
} Extent;

typedef struct {
    Lp lp;
    Tableau t;
    Extent *of_row, *of_column;
    float *row_range; /* those of `of_row` again, for the vector loops */
    Basis basis;      /* from which the tableau is to be made, or NULL */
    int pivots;       /* since the tableau was made */
    int ray_row;      /* set with LP_INFEASIBLE */
} DenseLp;

/* dense_lp.c: its shape. */

void dense_fill_duals(const DenseLp *lp, const Programme *p, double *dual);

/* dense_simplex.c: its pivots. */

void dense_pivot(Context *context, DenseLp *lp, int r, int c);
void dense_flip_column(Context *context, DenseLp *lp, int c);
LpStatus dense_simplex(Context *context, DenseLp *lp, LpLimits limits);

/* Computes the costs again from the prices, which removes their rounding errors. */
void dense_refine(Context *context, Lp *lp, const Domain *domain, double tolerance);

#endif
