/* A condensed simplex tableau in single precision, which two back ends build on.

   Every non-basic variable is at zero, and   basic[r] = level[r] - sum cell[r][c] * nonbasic[c].
   A child copies its parent's tableau, less the fixed columns, so backtracking is free. Only the
   rows that matter at a node are present. The others return when they are violated. */
#ifndef WDP_TABLEAU_H
#define WDP_TABLEAU_H

#include "lp/lp.h"

/* A variable is a column (>= 0), the slack of row k (~k), or FIXED: one that must stay at zero. */
#define FIXED INT32_MIN
#define FIXED_COST 1e30 /* so that it does not enter */

static inline bool is_column(int variable) { return variable >= 0; }
static inline bool is_slack(int variable) { return variable < 0 && variable != FIXED; }

#define LEVEL_TOLERANCE 2e-5f

typedef struct {
    int rows, row_room, columns, width;
    int *basic, *nonbasic;
    float *cells;
    int pending;                 /* pivots that the cells have not yet had */
    float *pivot_rows, *factors; /* a line of each for each of those */
    float *level, *norm;         /* the norm of each row is squared */
    double *cost;                /* the objective lost for each unit of a column */
    void *block;                 /* NULL until it is made */
} Tableau;

static inline float *row_of(const Tableau *t, int r) { return t->cells + (size_t)r * t->width; }

/* It has no rows or columns yet. The back end's own `count` arrays are made in the same block. */
Tableau tableau_new(int row_room, int column_room, int count, const size_t *bytes, void **arrays);
void tableau_clear(Tableau *t);

/* Appends a row of `from`, with only the cells that `keep` marks, one mask for each PAD cells. */
static inline void tableau_copy_row(const Simd *simd, Tableau *to, const Tableau *from, int r,
                                    const uint16_t *keep) {
    to->norm[to->rows] =
        simd->compress(row_of(to, to->rows), to->width, row_of(from, r), keep, from->width);
}

/* The variables of row r and column c change places. The levels and costs follow at once. To pass
   over the cells costs more than the sums do, so they take several pivots in one pass. Until then,
   the norms are estimates, and only the functions below give true cells. */
void tableau_pivot(Context *context, Tableau *t, int r, int c, double *objective);
void apply_pending_pivots(Context *context, Tableau *t);

/* The row is in place, and may be changed. The column is a copy, which lasts until the next call.
 */
float *current_row(const Simd *simd, Tableau *t, int r);
float *current_column(const Simd *simd, Tableau *t, int c);

void tableau_negate_column(Tableau *t, int c);

/* The row among the first `rows` with a basic slack and the largest cell in column c, or -1. */
int largest_slack_pivot(const Simd *simd, Tableau *t, int c, int rows);

#endif
