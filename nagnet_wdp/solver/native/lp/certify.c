#include "lp/certify.h"

#include <math.h>
#include <stdlib.h>

#include "support/arena.h"
#include "support/invariants.h"

/* The model's ceiling is scaled to below 2^57, and each of the two sums stops at 2^60. */
enum { CEILING_BITS = 57 };
#define SUM_LIMIT ((int64_t)1 << 60)

void certificate_init(Certificate *proof, const Model *model) {
    int bits;
    frexp(model->ceiling, &bits);
    proof->shift = CEILING_BITS - bits;
    CHECK(proof->shift >= 0, "the model's ceiling is too high to be scaled");
    proof->unit = ldexp(1, -proof->shift);
    proof->profit = zeroed(model->bids, sizeof(int64_t));
    proof->dual = zeroed(model->bids, sizeof(int64_t));
}

void certificate_clear(Certificate *proof) { free(proof->profit), free(proof->dual); }

/* Sets the profits and `charged`. A proof needs duals of at least zero; refinement wants them
   as they are. */
HOT static void charge_duals(Workspace *workspace, const Tableau *t, Certificate *proof,
                             bool keep_negative) {
    const Model *model = workspace->model;
    int64_t *profit = proof->profit, charged = 0, largest = 0;
    double scale = 1 / proof->unit, room = SUM_LIMIT;
    EACH_BIT(bid, model->words, t->open[w]) profit[bid] = model->price[bid] << proof->shift;
    for (int c = 0; c < t->columns; c++) {
        proof->dual[c] = 0;
        if (!is_slack(t->nonbasic[c])) continue;
        int constraint = ~t->nonbasic[c];
        double wanted = t->cost[c] * scale, size = fabs(wanted) * (t->limit[constraint] + 1);
        if (!(size < room) || (wanted <= 0 && !keep_negative)) continue; /* also skips a NaN */
        CHECK(is_valid_constraint(model, t, constraint), "an invalid row entered a certificate");
        room -= size;
        int64_t dual = coarsened((int64_t)wanted, proof->dropped_bits);
        const word *members = members_of(t, model, constraint);
        word any = 0;
        EACH_BIT(bid, model->words, members[w] & t->open[w]) profit[bid] -= dual, any = 1;
        if (any || keep_negative) charged += dual * t->limit[constraint];
        if (any) proof->dual[c] = dual, largest = dual > largest ? dual : largest;
    }
    proof->charged = charged, proof->largest = largest;
    workspace->work += 16 * (int64_t)t->constraints * (model->words + 16) + 16 * t->columns;
}

HOT static void sum_up(Workspace *workspace, const Tableau *t, Certificate *proof) {
    charge_duals(workspace, t, proof, false);
    int64_t surplus = 0;
    EACH_BIT(bid, workspace->model->words, t->open[w]) {
        surplus += proof->profit[bid] > 0 ? proof->profit[bid] : 0;
        if (surplus > SUM_LIMIT) surplus = SUM_LIMIT;
    }
    /* A sum that reached its limit is no bound, but is then far above the model's ceiling even
       after any one bid's loss is taken off; so whatever is concluded from it is still true. */
    proof->total = surplus == SUM_LIMIT ? 2 * SUM_LIMIT : proof->charged + surplus;
}

void coarsen_duals(Workspace *workspace, const Tableau *t, Certificate *proof) {
    __int128 needed = (__int128)(workspace->cutoff + 1 - t->revenue) * ((int64_t)1 << proof->shift);
    __int128 most =
        proof->total < needed ? needed - 1 : proof->total + (proof->total - needed) / 64;
    int64_t largest = proof->largest;
    for (int bytes = 2; bytes <= 8; bytes *= 2) {
        proof->dropped_bits = bits_to_drop(largest, bytes);
        sum_up(workspace, t, proof);
        if (proof->total <= most) break;
    }
    proof->dropped_bits = 0;
}

void log_duals(Workspace *workspace, Tableau *t, const Certificate *proof) {
    ProofLog *log = workspace->log;
    /* To keep a clique anew may take the slot of another. */
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (int c = 0; c < t->columns; c++) {
            int64_t *source = proof->dual[c] ? &t->source[~t->nonbasic[c]] : NULL;
            if (!source || *source >= 0 || log_has_clique(log, -*source)) continue;
            *source = -log_keep_clique(log, members_of(t, workspace->model, ~t->nonbasic[c]));
            has_changed = true;
        }
    }
    int name[t->columns + 1];
    for (int c = 0; c < t->columns; c++) {
        int64_t source = proof->dual[c] ? t->source[~t->nonbasic[c]] : 0;
        name[c] = source < 0 ? log_clique(log, -source) : log->row_name[source];
    }
    for (int c = 0; c < t->columns; c++) log_term(log, name[c], proof->dual[c]);
    log_sum(log, log->objective, proof->shift);
}

void certify(Workspace *workspace, Tableau *t, Certificate *proof) {
    CHECK(is_well_formed(workspace->model, t), "a tableau is malformed");
    CHECK(has_consistent_bids(workspace->model, t), "a node's open and accepted bids disagree");
    workspace->statistics->count[CERTIFICATES]++;
    sum_up(workspace, t, proof);
    int64_t bound = t->revenue + (proof->total >> proof->shift);
    if (workspace->log && bound <= workspace->cutoff && t->bound > workspace->cutoff) {
        coarsen_duals(workspace, t, proof);
        log_duals(workspace, t, proof);
    }
    if (bound < t->bound) t->bound = bound;
    CHECK(!holds_debug_solution(workspace, t->accepted, t->open) ||
              t->bound >= workspace->debug_revenue,
          "a bound lost the debug solution");
}

void refine_costs(Workspace *workspace, Tableau *t, Certificate *proof) {
    /* A basic bid's profit should be zero; its row says which duals take up the rest. */
    charge_duals(workspace, t, proof, true);
    for (int r = 0; r < t->rows; r++)
        if (is_bid(t->basic[r]))
            workspace->simd->add_scaled(t->cost, row_of(t, r),
                                        proof->profit[t->basic[r]] * proof->unit, t->width);
    workspace->work += 2 * (int64_t)t->rows * t->width;
    charge_duals(workspace, t, proof, true);
    for (int c = 0; c < t->columns; c++)
        if (is_bid(t->nonbasic[c])) t->cost[c] = -proof->profit[t->nonbasic[c]] * proof->unit;
    t->objective = t->revenue + proof->charged * proof->unit;
    certify(workspace, t, proof);
}
