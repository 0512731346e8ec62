#include "lp/packing_lp.h"

#define LEAST_PIVOT 2e-4f

/* True pivots are seldom under a tenth. A row that depends on the others holds only rounding error,
   and one pivot on that would spoil the tableau. */
#define LEAST_DUAL_PIVOT 1e-2f

void packing_pivot(Context *context, PackingLp *lp, int r, int c) {
    Tableau *t = &lp->t;
    tableau_pivot(context, t, r, c, &lp->lp.objective);
    lp->pinned[r] = t->basic[r] == FIXED; /* only costs gone wild let such a column in */
}

static LpStatus dual_pivots(Context *context, PackingLp *lp, LpLimits limits) {
    const Simd *simd = context->simd;
    Tableau *t = &lp->t;
    for (;;) {
        if (lp->lp.objective < limits.target) return LP_LOW_ENOUGH;
        int r = simd->leaving_row(t->level, lp->pinned, t->norm, padded(t->rows), LEVEL_TOLERANCE);
        if (r < 0) return LP_OPTIMAL;
        if (--lp->lp.pivots_left < 0) return LP_STUCK;
        float sign = t->level[r] < 0 ? -1 : 1;
        int c = simd->entering_column(current_row(simd, t, r), sign, t->cost, t->width,
                                      LEAST_DUAL_PIVOT, limits.tolerance);
        if (c < 0 || t->nonbasic[c] == FIXED) {
            /* Every open column at zero is always feasible, so this is rounding error. */
            if (fabsf(t->level[r]) > 1e-2f) return LP_STUCK;
            t->level[r] = 0;
            continue;
        }
        if (t->cost[c] < 0) t->cost[c] = 0;
        packing_pivot(context, lp, r, c);
        context->statistics->count[DUAL_PIVOTS]++;
        if (context->work >= limits.pause_at) return LP_PAUSED;
    }
}

LpStatus packing_dual_simplex(Context *context, PackingLp *lp, LpLimits limits) {
    LpStatus status = dual_pivots(context, lp, limits);
    apply_pending_pivots(context, &lp->t);
    return status;
}

/* Sets the weights to the true norms. */
static void weigh_columns(Context *context, const Tableau *t, float *weight) {
    for (int c = 0; c < t->width; c++) weight[c] = 1;
    for (int r = 0; r < t->rows; r++) context->simd->add_squares(weight, row_of(t, r), t->width);
    context->work += (int64_t)t->rows * t->width / 2;
}

/* Harris's ratio test. A pinned row blocks in either direction. */
static int blocking_row(const PackingLp *lp) {
    const Primal *primal = &lp->primal;
    float longest = INFINITY, largest = LEAST_PIVOT;
    for (int r = 0; r < lp->t.rows; r++) {
        float rate = lp->pinned[r] ? fabsf(primal->column[r]) : primal->column[r];
        if (rate > LEAST_PIVOT && primal->room[r] + LEVEL_TOLERANCE < longest * rate)
            longest = (primal->room[r] + LEVEL_TOLERANCE) / rate;
    }
    int best = -1;
    for (int r = 0; r < lp->t.rows; r++) {
        float rate = lp->pinned[r] ? fabsf(primal->column[r]) : primal->column[r];
        if (rate > largest && primal->room[r] <= longest * rate) {
            best = r;
            largest = rate;
        }
    }
    return best;
}

static LpStatus primal_pivots(Context *context, PackingLp *lp, LpLimits limits) {
    Tableau *t = &lp->t;
    Primal *primal = &lp->primal;
    for (;;) {
        if (primal->until_weighing <= 0) {
            weigh_columns(context, t, primal->weight);
            primal->until_weighing = 2 * (int64_t)t->rows * t->width;
        }
        int64_t start = context->work;
        int c = context->simd->steepest_column(t->cost, primal->weight, t->width, limits.tolerance);
        if (c < 0) return LP_OPTIMAL;
        for (int r = 0; r < t->rows; r++) primal->column[r] = row_of(t, r)[c];
        int leaving = blocking_row(lp);
        if (leaving < 0 || --lp->lp.pivots_left < 0) return LP_STUCK;

        float step = primal->room[leaving] / primal->column[leaving], weight = primal->weight[c];
        for (int r = 0; r < t->rows; r++) {
            float room = primal->room[r] - step * primal->column[r];
            primal->room[r] = room > 0 && !lp->pinned[r] ? room : 0;
        }
        primal->room[leaving] = step;
        packing_pivot(context, lp, leaving, c);
        apply_pending_pivots(context, t);
        context->statistics->count[PRIMAL_PIVOTS]++;
        primal->weight[c] = 1;
        context->simd->raise_weights(primal->weight, row_of(t, leaving), weight, t->width);
        context->work += 64 * t->rows;
        primal->until_weighing -= context->work - start;
        if (context->work >= limits.pause_at) return LP_PAUSED;
    }
}

void primal_clear(Primal *primal) {
    block_release(primal->weight);
    *primal = (Primal){0};
}

LpStatus packing_primal_simplex(Context *context, PackingLp *lp, LpLimits limits) {
    Tableau *t = &lp->t;
    Primal *primal = &lp->primal;
    if (!primal->weight) {
        size_t row = t->width * sizeof(float), column = t->rows * sizeof(float);
        void *array[3];
        block_take_arrays(3, (size_t[]){row, column, column}, array);
        *primal = (Primal){.weight = array[0], .room = array[1], .column = array[2]};
        for (int r = 0; r < t->rows; r++) {
            float raise = 1e-3f * (2 * jitter(1, t->basic[r]) - 1);
            primal->room[r] = lp->pinned[r] ? 0 : raise + (t->level[r] > 0 ? t->level[r] : 0);
        }
    }
    LpStatus status = primal_pivots(context, lp, limits);
    if (status != LP_PAUSED) primal_clear(primal);
    return status;
}

/* Sets each open column's price less the duals of its cliques, and returns the duals' sum. */
static double charge(Context *context, const PackingLp *lp, const Domain *domain, double *profit) {
    const Tableau *t = &lp->t;
    double charged = 0;
    EACH_BIT(column, lp->words, domain->open[w]) profit[column] = domain->programme->price[column];
    for (int c = 0; c < t->columns; c++) {
        if (!is_slack(t->nonbasic[c])) continue;
        const word *members = members_of(lp, t->nonbasic[c]);
        EACH_BIT(column, lp->words, members[w] & domain->open[w]) profit[column] -= t->cost[c];
        charged += t->cost[c];
    }
    context->work += 16 * (int64_t)lp->cliques * (lp->words + 16) + 16 * t->columns;
    return charged;
}

void packing_refine(Context *context, Lp *base, const Domain *domain, double tolerance) {
    (void)tolerance;
    PackingLp *lp = (PackingLp *)base;
    Tableau *t = &lp->t;
    double *profit = block_take(domain->programme->columns * sizeof(double));
    /* A basic column's profit should be zero; its row says which duals take up the rest. */
    charge(context, lp, domain, profit);
    for (int r = 0; r < t->rows; r++)
        if (is_column(t->basic[r]))
            context->simd->add_scaled(t->cost, row_of(t, r), profit[t->basic[r]], t->width);
    base->objective = domain->revenue + charge(context, lp, domain, profit);
    for (int c = 0; c < t->columns; c++)
        if (is_column(t->nonbasic[c])) t->cost[c] = -profit[t->nonbasic[c]];
    enter_stage(lp, lp->status == LP_OPTIMAL ? PRIMAL : DUAL);
    context->work += 2 * (int64_t)t->rows * t->width;
    block_release(profit);
}
