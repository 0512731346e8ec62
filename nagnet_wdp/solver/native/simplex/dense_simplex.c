#include <math.h>

#include "simplex/dense_lp.h"
#include "support/arena.h"

enum { SINGLE_FLIPS = 4, STALL_PIVOTS = 12, ROW_WORK = 100 };
#define LEAST_PIVOT 5e-5f
#define LEVEL_TOLERANCE 2e-5f
#define NOISE 1e-3f /* a violation this small that cannot be mended is rounding error */

void dense_flip_column(Context *context, DenseLp *lp, int c) {
    float range = lp->column_range[c], *cell = lp->cells + c;
    for (int r = 0; r < lp->rows; r++, cell += lp->width)
        lp->level[r] -= *cell * range, *cell = -*cell;
    lp->objective -= lp->cost[c] * range;
    lp->cost[c] = -lp->cost[c];
    lp->nonbasic[c].flipped ^= true;
    context->work += ENTRY_WORK * (lp->rows + 4);
}

static void flip_row(Context *context, DenseLp *lp, int r) {
    context->simd->scale(dense_row(lp, r), dense_row(lp, r), -1, lp->width);
    lp->level[r] = lp->row_range[r] - lp->level[r];
    lp->basic[r].flipped ^= true;
}

void dense_pivot(Context *context, DenseLp *lp, int r, int c) {
    const Simd *simd = context->simd;
    CHECK(r >= 0 && r < lp->rows && c >= 0 && c < lp->columns, "a pivot lies outside the tableau");
    float *row = dense_row(lp, r), *pivot_row = lp->pivot_row;
    Variable entering = lp->nonbasic[c], leaving = lp->basic[r];
    float inverse = 1 / row[c], step = lp->level[r] * inverse, range = lp->column_range[c];
    double cost = lp->cost[c];

    /* Column c passes to the leaving variable, as in lp/tableau.c. */
    float own_cell = leaving.id == FIXED ? 0 : inverse;
    row[c] = 0;
    float norm = simd->scale(pivot_row, row, inverse, lp->width);
    memcpy(row, pivot_row, lp->width * sizeof(float));
    pivot_row[c] = 1 + own_cell;
    int changed =
        simd->eliminate(lp->cells, lp->rows, lp->width, c, pivot_row, step, lp->level, lp->norm);
    simd->add_scaled(lp->cost, pivot_row, -cost, lp->width);
    row[c] = own_cell;
    lp->norm[r] = norm + own_cell * own_cell;
    lp->level[r] = step;
    lp->cost[c] = leaving.id == FIXED ? FIXED_COST : -cost * inverse;
    lp->objective -= cost * step;
    lp->basic[r] = entering, lp->nonbasic[c] = leaving;
    lp->column_range[c] = lp->row_range[r], lp->row_range[r] = range;
    context->work += (int64_t)(changed + 12) * (2 * lp->width + ROW_WORK) + 32 * lp->rows;
}

static int nearest_column(Context *context, const DenseLp *lp, int r, float tolerance) {
    int c = context->simd->entering_column(dense_row(lp, r), -1, lp->cost, lp->width, LEAST_PIVOT,
                                           tolerance);
    context->work += 10 * lp->width + 4 * ROW_WORK;
    return c >= 0 && lp->nonbasic[c].id != FIXED ? c : -1;
}

static void flip_in_bulk(Context *context, DenseLp *lp, int r) {
    const float *row = dense_row(lp, r);
    Breakpoint *points = block_take(lp->columns * sizeof(Breakpoint));
    int count = 0;
    for (int c = 0; c < lp->columns; c++)
        if (row[c] < -LEAST_PIVOT && lp->nonbasic[c].id != FIXED)
            points[count++] = (Breakpoint){lp->cost[c] / -row[c], -row[c] * lp->column_range[c], c};
    int passed = passed_breakpoints(points, count, -lp->level[r] - LEVEL_TOLERANCE);
    for (int i = 0; i < passed && i < count - 1; i++)
        dense_flip_column(context, lp, points[i].variable);
    context->work += ENTRY_WORK * (2 * lp->columns + 16 * count);
    block_release(points);
}

/* Flips the nearest columns for as long as row r stays below zero. Returns the next one, or -1. */
static int ratio_test(Context *context, DenseLp *lp, int r, float tolerance) {
    for (int flips = 1;; flips++) {
        int c = nearest_column(context, lp, r, tolerance);
        if (c < 0) return c;
        float mended = lp->level[r] - dense_row(lp, r)[c] * lp->column_range[c];
        if (!(mended < -NOISE)) return c;
        if (flips == SINGLE_FLIPS)
            flip_in_bulk(context, lp, r);
        else
            dense_flip_column(context, lp, c);
    }
}

/* Ties among the costs make the method stall. */
static void perturb(Context *context, DenseLp *lp, double size) {
    for (int c = 0; c < lp->columns; c++)
        if (lp->cost[c] < size) lp->cost[c] = size * (1 + uniform(context->work, c));
    context->work += 4 * ENTRY_WORK * lp->columns;
}

SolveStatus dense_solve(Context *context, DenseLp *lp, SolveLimits *limits) {
    double last_objective = lp->objective;
    for (int pivots = 1;; pivots++) {
        if (pivots % STALL_PIVOTS == 0) {
            if (last_objective - lp->objective < limits->tolerance)
                perturb(context, lp, limits->tolerance);
            last_objective = lp->objective;
        }
        if (lp->objective < limits->target) return SOLVE_LOW_ENOUGH;
        int r = context->simd->leaving_bounded_row(lp->level, lp->row_range, lp->norm,
                                                   padded(lp->rows), LEVEL_TOLERANCE);
        if (r < 0) return SOLVE_OPTIMAL;
        if (--limits->pivots_left < 0 || r >= lp->rows) return SOLVE_STUCK;
        if (lp->level[r] > 0) flip_row(context, lp, r);
        int c = ratio_test(context, lp, r, limits->tolerance / 100);
        if (c < 0 && lp->level[r] > -NOISE) {
            lp->level[r] = 0;
            continue;
        }
        if (c < 0) return lp->ray_row = r, SOLVE_INFEASIBLE;
        if (lp->cost[c] < 0) lp->cost[c] = 0;
        dense_pivot(context, lp, r, c);
        context->statistics->count[DUAL_PIVOTS]++;
        if (context->work >= limits->pause_at) return SOLVE_PAUSED;
    }
}

/* What a column's variable gains for each unit, at these duals. */
static double gain_of(const Programme *p, Variable v, const double *dual) {
    double profit = p->price[v.id];
    EACH_ENTRY(at, p->by_column, v.id)
        profit -= dual[p->by_column.index[at]] * p->by_column.value[at];
    return v.flipped ? -profit : profit;
}

void dense_refine_costs(Context *context, DenseLp *lp, const Domain *domain, double tolerance) {
    const Programme *p = domain->programme;
    double *dual = block_take(p->rows * sizeof(double));
    /* A basic column should gain nothing; its row says which duals take up the rest. */
    for (int round = 0; round < 2; round++) {
        dense_read_duals(lp, p, dual);
        for (int r = 0; r < lp->rows; r++)
            if (is_column(lp->basic[r]))
                context->simd->add_scaled(lp->cost, dense_row(lp, r),
                                          gain_of(p, lp->basic[r], dual), lp->width);
    }
    dense_read_duals(lp, p, dual);
    lp->objective = domain->revenue;
    for (int row = 0; row < p->rows; row++) lp->objective += dual[row] * domain->row[row].left;
    for (int r = 0; r < lp->rows; r++)
        if (is_column(lp->basic[r]) && lp->basic[r].flipped)
            lp->objective -= gain_of(p, lp->basic[r], dual);
    for (int c = 0; c < lp->columns; c++) {
        Variable v = lp->nonbasic[c];
        if (v.id == FIXED) continue;
        if (is_column(v)) lp->cost[c] = -gain_of(p, v, dual);
        lp->objective += v.flipped * lp->cost[c] * lp->column_range[c];
        if (lp->cost[c] < -tolerance / 100) dense_flip_column(context, lp, c);
    }
    block_release(dual);
    context->work += 8 * (int64_t)lp->rows * lp->width + 10 * ENTRY_WORK * (lp->columns + p->rows);
}
