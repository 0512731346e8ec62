#include "lp/dense_lp.h"
#include "lp/ratio_test.h"

enum { SINGLE_FLIPS = 4, STALL_PIVOTS = 12, ROW_WORK = 100 };
#define LEAST_PIVOT 5e-5f
#define NOISE 1e-3f /* a violation this small that cannot be mended is rounding error */

void dense_flip_column(Context *context, DenseLp *lp, int c) {
    Tableau *t = &lp->t;
    float range = lp->of_column[c].range;
    context->simd->add_multiple(t->level, current_column(context->simd, t, c), -range,
                                padded(t->rows));
    tableau_negate_column(t, c);
    lp->lp.objective -= t->cost[c] * range;
    t->cost[c] = -t->cost[c];
    lp->of_column[c].flipped ^= true;
    context->work += ENTRY_WORK * (t->rows + 4);
}

static void flip_row(Context *context, DenseLp *lp, int r) {
    Tableau *t = &lp->t;
    context->simd->scale(row_of(t, r), row_of(t, r), -1, t->width);
    t->level[r] = lp->row_range[r] - t->level[r];
    lp->of_row[r].flipped ^= true;
}

void dense_pivot(Context *context, DenseLp *lp, int r, int c) {
    tableau_pivot(context, &lp->t, r, c, &lp->lp.objective);
    context->work += 8 * lp->t.width + 12 * ROW_WORK + 32 * lp->t.rows;
    lp->pivots++;
    Extent entering = lp->of_column[c];
    lp->of_column[c] = lp->of_row[r];
    lp->of_row[r] = entering;
    lp->row_range[r] = entering.range;
}

static int nearest_column(Context *context, const Tableau *t, int r, float tolerance) {
    int c =
        context->simd->entering_column(row_of(t, r), -1, t->cost, t->width, LEAST_PIVOT, tolerance);
    context->work += 10 * t->width + 4 * ROW_WORK;
    return c >= 0 && t->nonbasic[c] != FIXED ? c : -1;
}

static void flip_in_bulk(Context *context, DenseLp *lp, int r) {
    const Tableau *t = &lp->t;
    const float *row = row_of(t, r);
    Breakpoint *points = block_take(t->columns * sizeof(Breakpoint));
    int count = 0;
    for (int c = 0; c < t->columns; c++)
        if (row[c] < -LEAST_PIVOT && t->nonbasic[c] != FIXED)
            points[count++] =
                (Breakpoint){t->cost[c] / -row[c], -row[c] * lp->of_column[c].range, c};
    int passed = passed_breakpoints(points, count, -t->level[r] - LEVEL_TOLERANCE);
    for (int i = 0; i < passed && i < count - 1; i++)
        dense_flip_column(context, lp, points[i].variable);
    context->work += ENTRY_WORK * (2 * t->columns + 16 * count);
    block_release(points);
}

/* Flips the nearest columns for as long as row r stays below zero. Returns the next one, or -1. */
static int ratio_test(Context *context, DenseLp *lp, int r, float tolerance) {
    const Tableau *t = &lp->t;
    for (int flips = 1;; flips++) {
        int c = nearest_column(context, t, r, tolerance);
        if (c < 0) return c;
        float mended = t->level[r] - row_of(t, r)[c] * lp->of_column[c].range;
        if (!(mended < -NOISE)) return c;
        if (flips == SINGLE_FLIPS)
            flip_in_bulk(context, lp, r);
        else
            dense_flip_column(context, lp, c);
    }
}

/* Ties among the costs make the method stall. */
static void perturb(Context *context, Tableau *t, double size) {
    for (int c = 0; c < t->columns; c++)
        if (t->cost[c] < size) t->cost[c] = size * (1 + uniform(context->work, c));
    context->work += 4 * ENTRY_WORK * t->columns;
}

static LpStatus dual_pivots(Context *context, DenseLp *lp, LpLimits limits) {
    Tableau *t = &lp->t;
    double last_objective = lp->lp.objective;
    for (int pivots = 1;; pivots++) {
        if (pivots % STALL_PIVOTS == 0) {
            if (last_objective - lp->lp.objective < limits.tolerance)
                perturb(context, t, limits.tolerance);
            last_objective = lp->lp.objective;
        }
        if (lp->lp.objective < limits.target) return LP_LOW_ENOUGH;
        int r = context->simd->leaving_bounded_row(t->level, lp->row_range, t->norm,
                                                   padded(t->rows), LEVEL_TOLERANCE);
        if (r < 0) return LP_OPTIMAL;
        if (--lp->lp.pivots_left < 0 || r >= t->rows) return LP_STUCK;
        current_row(context->simd, t, r); /* what follows reads that row in place */
        if (t->level[r] > 0) flip_row(context, lp, r);
        int c = ratio_test(context, lp, r, limits.tolerance / 100);
        if (c < 0 && t->level[r] > -NOISE) {
            t->level[r] = 0;
            continue;
        }
        if (c < 0) {
            lp->ray_row = r;
            return LP_INFEASIBLE;
        }
        if (t->cost[c] < 0) t->cost[c] = 0;
        dense_pivot(context, lp, r, c);
        context->statistics->count[DUAL_PIVOTS]++;
        if (context->work >= limits.pause_at) return LP_PAUSED;
    }
}

LpStatus dense_simplex(Context *context, DenseLp *lp, LpLimits limits) {
    LpStatus status = dual_pivots(context, lp, limits);
    apply_pending_pivots(context, &lp->t);
    return status;
}

/* What a column's variable gains for each unit, at these duals. */
static double gain_of(const Programme *p, int column, Extent extent, const double *dual) {
    double profit = p->price[column];
    EACH_ENTRY(at, p->by_column, column)
        profit -= dual[p->by_column.index[at]] * p->by_column.value[at];
    return (extent.flipped ? -profit : profit) * p->upper[column];
}

void dense_refine(Context *context, Lp *base, const Domain *domain, double tolerance) {
    DenseLp *lp = (DenseLp *)base;
    Tableau *t = &lp->t;
    const Programme *p = domain->programme;
    double *dual = block_take(p->rows * sizeof(double));
    /* A basic column should gain nothing; its row says which duals take up the rest. */
    for (int round = 0; round < 2; round++) {
        dense_fill_duals(lp, p, dual);
        for (int r = 0; r < t->rows; r++)
            if (is_column(t->basic[r]))
                context->simd->add_scaled(t->cost, row_of(t, r),
                                          gain_of(p, t->basic[r], lp->of_row[r], dual), t->width);
    }
    dense_fill_duals(lp, p, dual);
    base->objective = domain->revenue;
    base->pivots_left = pivots_allowed(p);
    for (int row = 0; row < p->rows; row++) base->objective += dual[row] * domain->row[row].left;
    for (int r = 0; r < t->rows; r++)
        if (is_column(t->basic[r]) && lp->of_row[r].flipped)
            base->objective -= gain_of(p, t->basic[r], lp->of_row[r], dual) * lp->row_range[r];
    for (int c = 0; c < t->columns; c++) {
        Extent extent = lp->of_column[c];
        if (t->nonbasic[c] == FIXED) continue;
        if (is_column(t->nonbasic[c])) t->cost[c] = -gain_of(p, t->nonbasic[c], extent, dual);
        base->objective += extent.flipped * t->cost[c] * extent.range;
        if (t->cost[c] < -tolerance / 100) dense_flip_column(context, lp, c);
    }
    block_release(dual);
    context->work += 8 * (int64_t)t->rows * t->width + 10 * ENTRY_WORK * (t->columns + p->rows);
}
