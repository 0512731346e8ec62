/* Presolve: shrinks a programme without changing its optimum. Memory is linear in its size.

   Its rules are rows of one table, in presolve.c. Each is for some shapes of programme, and the
   shape only ever gets simpler. After each rule a *sweep* drops the rows that cannot be violated,
   and settles the columns that are left with no row, or that neither pay nor help one. */
#ifndef WDP_PRESOLVE_H
#define WDP_PRESOLVE_H

#include "programme/matrix.h"
#include "support/statistics.h"

typedef struct {
    /* The programme, which is rewritten in place. Columns and rows keep their order. */
    Matrix by_column; /* it has no values if each is one */
    int rows;
    int64_t *price, *limit;
    int *upper;
    bool is_infeasible, is_set_packing;

    /* The way back. Each array has room for every column, or row. */
    int *origin, *row_origin; /* the old number of each that is left */
    int *settled;             /* by old number: what it has beyond its column here */
    int *fallback;            /* last first, each of these then wins if the old rows allow it */
    int fallbacks;
    int64_t revenue; /* of the whole, beyond the new prices of what is left */
    int *component;  /* columns in different ones share no row, even through others */

    /* NULL, or a proof: the old numbers of the rows that forced something, in order. The rules must
       then be those that need no more. It has room for so many times the rows. */
    int *forcing;
    int forcings;

    /* NULL, or a value for each column, by its old number. The rules turn it into an award of what
       is left that raises as much. `lost_by` is the first rule that failed to. */
    int *debug_solution;
    const char *lost_by;
} Reduction;

enum { MOST_FORCINGS_PER_ROW = 4 };

/* NULL past the last. */
const char *presolve_rule_name(int number);

/* `rules` has a bit for each of those numbers. */
void presolve(Reduction *reduction, unsigned rules, Statistics *statistics);

#endif
