/* A condensed simplex tableau for rows with coefficients, in single precision.

   basic[r] = level[r] - sum cell[r][c] * nonbasic[c], and every non-basic variable is at zero: one
   that goes to its upper bound is flipped, which measures it from there. Only the rows that matter
   at a node are present. The others return when they are violated.

   A child copies its parent's tableau, less the fixed columns, so backtracking is free. */
#ifndef WDP_DENSE_LP_H
#define WDP_DENSE_LP_H

#include "simplex/lp.h"

/* `id` is a column, or ~row for a slack, or FIXED for one that must stay at zero. */
#define FIXED INT32_MIN
#define FIXED_COST 1e30

typedef struct {
    int id;
    bool flipped;
} Variable;

static inline bool is_column(Variable v) { return v.id >= 0; }
static inline bool is_row_slack(Variable v) { return v.id < 0 && v.id != FIXED; }

typedef struct {
    int rows, row_room, columns, width;
    double objective; /* the simplex's own unproven idea of the bound */
    float *cells, *pivot_row;
    float *level, *norm, *row_range, *column_range;
    double *cost; /* the objective lost for each unit of a column */
    Variable *basic, *nonbasic;
    int ray_row; /* set with SOLVE_INFEASIBLE */
    void *block;
} DenseLp;

static inline float *dense_row(const DenseLp *lp, int r) {
    return lp->cells + (size_t)r * lp->width;
}

/* dense_lp.c: its shape. */

/* With as much of `basis` as is sound; its costs must then be refined. With none, it has no rows.
 */
void dense_init(Context *context, DenseLp *lp, const Domain *domain, const uint8_t *basis);
void dense_clear(DenseLp *lp);

/* `to` is `from` for a domain with more columns fixed, less the rows that have much to spare. */
void dense_narrow(Context *context, DenseLp *to, const DenseLp *from, const Domain *domain);

/* Takes up the domain's new fixings in place. Returns whether the LP's solution is against any. */
bool dense_follow(Context *context, DenseLp *lp, const Domain *domain);

/* Adds rows that the point violates, and returns how many. Returns -1 if the point shows that the
   cells have lost their accuracy. */
int dense_add_violated_rows(Context *context, DenseLp *lp, const Domain *domain,
                            const Point *point);

void dense_read_point(const DenseLp *lp, Point *point);
void dense_read_duals(const DenseLp *lp, const Programme *p, double *dual);
Basis dense_read_basis(const DenseLp *lp, const Programme *p);

/* The multipliers with which the programme's rows add up to row r. */
void dense_read_multipliers(const DenseLp *lp, const Programme *p, int r, double *multiplier);

/* dense_simplex.c: its pivots. */

void dense_pivot(Context *context, DenseLp *lp, int r, int c);
void dense_flip_column(Context *context, DenseLp *lp, int c);
SolveStatus dense_solve(Context *context, DenseLp *lp, SolveLimits *limits);

/* Computes the costs again from the prices, which removes their rounding errors. */
void dense_refine_costs(Context *context, DenseLp *lp, const Domain *domain, double tolerance);

#endif
