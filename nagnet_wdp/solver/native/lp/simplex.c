#include "lp/simplex.h"

#include <math.h>
#include <stdlib.h>

#include "support/arena.h"

#define LEAST_PIVOT 2e-4f

LpStatus dual_simplex(Workspace *workspace, Tableau *t, double target, double tolerance,
                      int64_t pause_at, int *pivots_left) {
    const Simd *simd = workspace->simd;
    for (;;) {
        if (t->objective < target) return LP_LOW_ENOUGH;
        int r = simd->leaving_row(t->level, t->pinned, t->norm, padded(t->rows), LEVEL_TOLERANCE);
        if (r < 0) return LP_OPTIMAL;
        if (--*pivots_left < 0) return LP_STUCK;
        float sign = t->level[r] < 0 ? -1 : 1;
        int c =
            simd->entering_column(row_of(t, r), sign, t->cost, t->width, LEAST_PIVOT, tolerance);
        if (c < 0 || t->nonbasic[c] == GONE) {
            /* Rejecting every open bid is always feasible, so this is rounding error. */
            if (fabsf(t->level[r]) > 1e-2f) return LP_STUCK;
            t->level[r] = 0;
            continue;
        }
        if (t->cost[c] < 0) t->cost[c] = 0;
        tableau_pivot(workspace, t, r, c);
        workspace->statistics->count[DUAL_PIVOTS]++;
        if (workspace->work >= pause_at) return LP_PAUSED;
    }
}

/* Sets the weights to the true norms. */
static void weigh_columns(Workspace *workspace, const Tableau *t, float *weight) {
    for (int c = 0; c < t->width; c++) weight[c] = 1;
    for (int r = 0; r < t->rows; r++) workspace->simd->add_squares(weight, row_of(t, r), t->width);
    workspace->work += (int64_t)t->rows * t->width / 2;
}

/* Harris's ratio test. A pinned row blocks in either direction. */
static int blocking_row(const Tableau *t, const Primal *primal) {
    float longest = INFINITY, largest = LEAST_PIVOT;
    for (int r = 0; r < t->rows; r++) {
        float rate = t->pinned[r] ? fabsf(primal->column[r]) : primal->column[r];
        if (rate > LEAST_PIVOT && primal->room[r] + LEVEL_TOLERANCE < longest * rate)
            longest = (primal->room[r] + LEVEL_TOLERANCE) / rate;
    }
    int best = -1;
    for (int r = 0; r < t->rows; r++) {
        float rate = t->pinned[r] ? fabsf(primal->column[r]) : primal->column[r];
        if (rate > largest && primal->room[r] <= longest * rate) best = r, largest = rate;
    }
    return best;
}

static LpStatus primal_pivots(Workspace *workspace, Tableau *t, Primal *primal, double tolerance,
                              int64_t pause_at, int *pivots_left) {
    for (;;) {
        if (primal->until_weighing <= 0) {
            weigh_columns(workspace, t, primal->weight);
            primal->until_weighing = 2 * (int64_t)t->rows * t->width;
        }
        int64_t start = workspace->work;
        int c = workspace->simd->steepest_column(t->cost, primal->weight, t->width, tolerance);
        if (c < 0) return LP_OPTIMAL;
        for (int r = 0; r < t->rows; r++) primal->column[r] = row_of(t, r)[c];
        int leaving = blocking_row(t, primal);
        if (leaving < 0 || --*pivots_left < 0) return LP_STUCK;

        float step = primal->room[leaving] / primal->column[leaving], weight = primal->weight[c];
        for (int r = 0; r < t->rows; r++) {
            float room = primal->room[r] - step * primal->column[r];
            primal->room[r] = room > 0 && !t->pinned[r] ? room : 0;
        }
        primal->room[leaving] = step;
        tableau_pivot(workspace, t, leaving, c);
        workspace->statistics->count[PRIMAL_PIVOTS]++;
        primal->weight[c] = 1;
        workspace->simd->raise_weights(primal->weight, row_of(t, leaving), weight, t->width);
        workspace->work += 64 * t->rows;
        primal->until_weighing -= workspace->work - start;
        if (workspace->work >= pause_at) return LP_PAUSED;
    }
}

void primal_clear(Primal *primal) {
    block_release(primal->weight);
    *primal = (Primal){0};
}

LpStatus primal_simplex(Workspace *workspace, Tableau *t, Primal *primal, double tolerance,
                        int64_t pause_at, int *pivots_left) {
    if (!primal->weight) {
        size_t row = t->width * sizeof(float), column = t->rows * sizeof(float);
        void *array[3];
        block_take_arrays(3, (size_t[]){row, column, column}, array);
        *primal = (Primal){.weight = array[0], .room = array[1], .column = array[2]};
        for (int r = 0; r < t->rows; r++) {
            float raise = 1e-3f * (2 * jitter(1, t->basic[r]) - 1);
            primal->room[r] = t->pinned[r] ? 0 : raise + (t->level[r] > 0 ? t->level[r] : 0);
        }
    }
    LpStatus status = primal_pivots(workspace, t, primal, tolerance, pause_at, pivots_left);
    if (status != LP_PAUSED) primal_clear(primal);
    return status;
}

/* Makes `t` blank, with room for so many constraints beside the goods. */
static void begin_rebuild(Workspace *workspace, Tableau *t, const Tableau *old, const word *basics,
                          int constraints, bool sifts) {
    const Model *model = workspace->model;
    workspace->statistics->count[REBUILDS]++;
    int live_goods = 0;
    for (int good = 0; good < model->goods; good++)
        live_goods += bits_meet(bids_wanting(model, good), old->open, model->words);
    tableau_blank(workspace, t, old, sifts ? basics : old->open, constraints + live_goods);
}

/* Brings the wanted bids into the rows so far, by the largest pivots, and adds the goods. */
static void finish_rebuild(Workspace *workspace, Tableau *t, const word *wanted) {
    const Model *model = workspace->model;
    int tight = t->rows;
    for (int c = 0; c < t->columns; c++) {
        if (!is_bid(t->nonbasic[c]) || !bit_test(wanted, t->nonbasic[c])) continue;
        int best = -1;
        float largest = 1e-3f;
        for (int r = 0; r < tight; r++)
            if (is_slack(t->basic[r]) && fabsf(row_of(t, r)[c]) > largest)
                best = r, largest = fabsf(row_of(t, r)[c]);
        if (best >= 0) tableau_pivot(workspace, t, best, c);
    }
    /* The primal simplex needs every bid to be bounded. */
    for (int good = 0; good < model->goods; good++)
        if (bits_meet(bids_wanting(model, good), t->open, model->words))
            tableau_add_constraint(workspace, t, bids_wanting(model, good), 1, good);
}

void rebuild(Workspace *workspace, Tableau *t, int spare_rows, bool sifts) {
    const Model *model = workspace->model;
    Tableau old = *t;
    word basics[model->words + 1];
    bits_zero(basics, model->words);
    for (int r = 0; r < old.rows; r++)
        if (is_bid(old.basic[r])) bit_set(basics, old.basic[r]);
    begin_rebuild(workspace, t, &old, basics, old.constraints + spare_rows, sifts);
    for (int c = 0; c < old.columns; c++)
        if (is_slack(old.nonbasic[c])) {
            int constraint = ~old.nonbasic[c];
            tableau_add_constraint(workspace, t, members_of(&old, model, constraint),
                                   old.limit[constraint], old.source[constraint]);
        }
    finish_rebuild(workspace, t, basics);
    tableau_clear(&old);
}

int write_basis(const Model *model, const Tableau *t, word *sets) {
    int count = 1;
    bits_zero(sets, model->words);
    for (int r = 0; r < t->rows; r++)
        if (is_bid(t->basic[r])) bit_set(sets, t->basic[r]);
    for (int c = 0; c < t->columns; c++)
        if (is_slack(t->nonbasic[c]))
            bits_copy(sets + (size_t)count++ * model->words, members_of(t, model, ~t->nonbasic[c]),
                      model->words);
    return count;
}

/* A maximal clique of open bids, with as many of those `proposed` as do conflict. */
static void make_clique(Workspace *workspace, const Tableau *t, const word *proposed,
                        word *clique) {
    const Model *model = workspace->model;
    word candidates[model->words + 1];
    bits_copy(candidates, t->open, model->words);
    bits_zero(clique, model->words);
    for (int pass = 0; pass < 2; pass++)
        EACH_BIT(bid, model->words, candidates[w] & (pass ? ~(word)0 : proposed[w]))
            if (bit_test(candidates, bid)) {
                bit_set(clique, bid);
                bits_keep(candidates, rivals_of(model, bid), model->words);
                workspace->work += 16 * model->words;
            }
}

void rebuild_from_basis(Workspace *workspace, Tableau *t, const word *sets, int count,
                        int spare_rows, bool sifts) {
    const Model *model = workspace->model;
    Tableau old = *t;
    word basics[model->words + 1], clique[model->words + 1];
    bits_copy(basics, sets, model->words);
    bits_keep(basics, old.open, model->words);
    begin_rebuild(workspace, t, &old, basics, count + spare_rows, sifts);
    for (int i = 1; i < count; i++) {
        make_clique(workspace, t, sets + (size_t)i * model->words, clique);
        tableau_add_constraint(workspace, t, clique, 1, NEW_CLIQUE);
    }
    finish_rebuild(workspace, t, basics);
    tableau_clear(&old);
}
