/* A revised dual simplex in double precision, for thousands of rows.

   It prices rows by the steepest edge of Forrest and Goldfarb (1992), and flips bounds in the
   ratio test. One serves all the nodes of a programme. A node that finds another's basis in it
   loads its own, which costs a factorisation.

   A tender has two rows for each bid with a minimum, and nearly all of them are slack. So the
   factors hold only the working rows. Any other row has its slack in the basis, and joins them once
   it is found to be violated. */
#ifndef WDP_SPARSE_SIMPLEX_H
#define WDP_SPARSE_SIMPLEX_H

#include "lp/lp.h"
#include "lp/lu.h"
#include "lp/ratio_test.h"

/* Variables are the columns, and then the slacks. */
typedef struct {
    const Programme *p;
    int variables, references;
    Lines rows;   /* scaled, with only the columns in `listed` */
    word *listed; /* every column that may move, and perhaps some more */
    int listed_count;
    word *working; /* rows */
    Lu lu;
    bool factorised, refreshed; /* the factors are of this basis; so are the levels and profits */
    int64_t factor_work, update_work;

    Basis place;
    int *step; /* of each basic variable */
    double *lower, *upper;
    double *price;  /* perturbed, since ties would make the method stall */
    double *profit; /* the reduced costs */
    float *weight;  /* of each basic variable: its row's squared norm in the inverse */
    double *level;  /* by step */
    word *violated; /* the steps whose levels may be out of bounds */
    double objective, perturbation, tolerance, level_tolerance, ray_sign;

    Vector multipliers, pivot_row, column, flips, norms;
    bool row_is_dense; /* then `pivot_row` lists none of its nonzero places */
    Breakpoint *breakpoints;
} Simplex;

Simplex *simplex_new(Context *context, const Programme *p);
void simplex_release(Simplex *simplex);

/* Takes up a domain, in which only the `active` columns may leave their lower bounds. It takes up
   a basis too, unless that is the one it has. With none, every slack is basic. `weights` are the
   steepest-edge weights that go with the basis, or NULL. */
void simplex_load(Context *context, Simplex *simplex, const Domain *domain, const word *active,
                  const uint8_t *basis, const float *weights);

LpStatus simplex_solve(Context *context, Simplex *simplex, LpLimits limits, int *pivots_left);

/* Sets `multipliers` to the row of the basis's inverse for this step. */
void simplex_solve_for_row(Context *context, Simplex *simplex, int step);

#endif
