#include "simplex.h"

#include <math.h>
#include <stdlib.h>

#include "arena.h"

#define LEAST_PIVOT 2e-4f

LpStatus dual_simplex(Bench *bench, Tableau *t, double target, double tolerance, int64_t pause_at,
                      int *pivots_left) {
    const Simd *simd = bench->simd;
    for (;;) {
        if (t->objective < target) return LP_LOW_ENOUGH;
        int r = simd->leaving_row(t->level, t->pinned, t->norm, padded(t->rows), LEVEL_TOLERANCE);
        if (r < 0) return LP_OPTIMAL;
        if (--*pivots_left < 0) return LP_STUCK;
        float sign = t->level[r] < 0 ? -1 : 1;
        int c = simd->entering_column(row_of(t, r), sign, t->cost, t->width, LEAST_PIVOT, tolerance);
        if (c < 0 || t->nonbasic[c] == GONE) {
            /* Rejecting every open bid is always feasible, so this is rounding error. */
            if (fabsf(t->level[r]) > 1e-2f) return LP_STUCK;
            t->level[r] = 0;
            continue;
        }
        if (t->cost[c] < 0) t->cost[c] = 0;
        tableau_pivot(bench, t, r, c);
        if (bench->work >= pause_at) return LP_PAUSED;
    }
}

static int steepest_column(Bench *bench, const Tableau *t, double tolerance) {
    float *squares = bench->pivot_row;
    memset(squares, 0, t->width * sizeof(float));
    for (int r = 0; r < t->rows; r++) bench->simd->add_squares(squares, row_of(t, r), t->width);
    bench->work += (int64_t)t->rows * t->width / 2;
    int best = -1;
    double best_score = 0;
    for (int c = 0; c < t->columns; c++) {
        double gain = -t->cost[c];
        if (gain > tolerance && gain * gain > best_score * (1 + squares[c]))
            best = c, best_score = gain * gain / (1 + squares[c]);
    }
    return best;
}

/* How fast row r nears a bound as column c rises. */
static inline float approach(const Tableau *t, int r, int c) {
    return t->pinned[r] ? fabsf(row_of(t, r)[c]) : row_of(t, r)[c];
}

static int blocking_row(const Tableau *t, int c) {
    float longest = INFINITY, largest = LEAST_PIVOT;
    for (int r = 0; r < t->rows; r++) {
        float rate = approach(t, r, c), room = t->level[r] > 0 ? t->level[r] : 0;
        if (rate > LEAST_PIVOT && room + LEVEL_TOLERANCE < longest * rate)
            longest = (room + LEVEL_TOLERANCE) / rate;
    }
    int best = -1;
    for (int r = 0; r < t->rows; r++) {
        float rate = approach(t, r, c);
        if (rate > largest && t->level[r] <= longest * rate) best = r, largest = rate;
    }
    return best;
}

LpStatus primal_simplex(Bench *bench, Tableau *t, double tolerance, int64_t pause_at,
                        int *pivots_left) {
    for (;;) {
        int c = steepest_column(bench, t, tolerance);
        if (c < 0) return LP_OPTIMAL;
        int r = blocking_row(t, c);
        if (r < 0 || --*pivots_left < 0) return LP_STUCK;
        if (t->level[r] < 0 || t->pinned[r]) t->level[r] = 0;
        tableau_pivot(bench, t, r, c);
        if (bench->work >= pause_at) return LP_PAUSED;
    }
}

/* Brings the bids of the old basis into the first `tight` rows, by the largest pivots. */
static void restore_basis(Bench *bench, Tableau *t, const Tableau *old, int tight) {
    const Market *market = bench->market;
    word *wanted = zeroed(market->words, sizeof(word));
    for (int r = 0; r < old->rows; r++)
        if (is_bid(old->basic[r])) bit_set(wanted, old->basic[r]);
    for (int c = 0; c < t->columns; c++) {
        if (!is_bid(t->nonbasic[c]) || !bit_test(wanted, t->nonbasic[c])) continue;
        int best = -1;
        float largest = 1e-3f;
        for (int r = 0; r < tight; r++)
            if (is_slack(t->basic[r]) && fabsf(row_of(t, r)[c]) > largest)
                best = r, largest = fabsf(row_of(t, r)[c]);
        if (best >= 0) tableau_pivot(bench, t, best, c);
    }
    free(wanted);
}

void rebuild(Bench *bench, Tableau *t, int spare_rows) {
    const Market *market = bench->market;
    Tableau old = *t;
    int live_goods = 0;
    for (int good = 0; good < market->goods; good++)
        live_goods += bits_meet(bids_wanting(market, good), old.open, market->words);
    tableau_blank(bench, t, &old, old.constraints + live_goods + spare_rows);
    for (int c = 0; c < old.columns; c++)
        if (is_slack(old.nonbasic[c])) {
            int constraint = ~old.nonbasic[c];
            tableau_add_constraint(bench, t, members_of(&old, market, constraint),
                                   old.limit[constraint]);
        }
    restore_basis(bench, t, &old, t->rows);
    /* The primal simplex needs every bid to be bounded. */
    for (int good = 0; good < market->goods; good++)
        if (bits_meet(bids_wanting(market, good), t->open, market->words))
            tableau_add_constraint(bench, t, bids_wanting(market, good), 1);
    tableau_clear(&old);
}
