#include "solver.h"

#include <math.h>
#include <stdlib.h>

#include "arena.h"
#include "simplex.h"

enum { SPARE_ROWS = 48, MOST_REPAIRS = 4, MOST_CLIQUES = 20 };
enum { ROOT_CLIQUE_ROUNDS = 50, NODE_CLIQUE_ROUNDS = 1, MOST_ROUNDS = 150 };
#define LOOSE 0.1f          /* a constraint with more than this to spare is dropped */
#define LEAST_VIOLATION 0.1f /* of a clique that is worth a row */

Solver *solver_new(const Market *market, const Simd *simd) {
    Solver *solver = zeroed(1, sizeof(Solver));
    bench_init(&solver->bench, market, simd);
    certificate_init(&solver->proof, market);
    separator_init(&solver->cuts, market);
    solver->scratch_open = zeroed(market->words, sizeof(word));
    solver->scratch_winners = zeroed(market->words, sizeof(word));
    solver->winners = zeroed(market->words, sizeof(word));
    solver->cutoff = -1;
    return solver;
}

void solver_free(Solver *solver) {
    if (!solver) return;
    bench_clear(&solver->bench);
    certificate_clear(&solver->proof);
    separator_clear(&solver->cuts);
    free(solver->scratch_open);
    free(solver->scratch_winners);
    free(solver->winners);
    free(solver);
}

void node_init(Solver *solver, Node *node) {
    *node = (Node){.stage = STAGE_BUILD};
    tableau_init(&solver->bench, &node->lp);
}

void node_clear(Node *node) { tableau_clear(&node->lp); }

static int pivot_allowance(const Tableau *t) { return 200 + 20 * t->rows; }

static void derive(Solver *solver, Node *child, const Node *parent, const word *open, int winner) {
    *child = (Node){
        .stage = parent->stage == STAGE_DUAL ? STAGE_DUAL : STAGE_BUILD,
        .seed = parent->seed,
        .depth = parent->depth + 1,
    };
    tableau_narrow(&solver->bench, &child->lp, &parent->lp, open, winner, LOOSE, SPARE_ROWS);
    child->pivots_left = pivot_allowance(&child->lp);
}

void node_branch(Solver *solver, Node *child, const Node *parent, int bid, bool accept) {
    const Market *market = solver->bench.market;
    word *open = solver->scratch_open;
    bits_copy(open, parent->lp.open, market->words);
    bit_clear(open, bid);
    if (accept) bits_remove(open, rivals_of(market, bid), market->words);
    derive(solver, child, parent, open, accept ? bid : -1);
}

void node_restrict(Solver *solver, Node *child, const Node *parent, const word *open) {
    derive(solver, child, parent, open, -1);
}

static void compact(Solver *solver, Tableau *t) {
    Tableau old = *t;
    tableau_narrow(&solver->bench, t, &old, old.open, -1, LOOSE, SPARE_ROWS);
    tableau_clear(&old);
}

static int room(const Tableau *t) { return t->row_room - t->rows; }

/* Completes the node's allocation greedily, in the order of the LP's levels. */
static void round_solution(Solver *solver, const Tableau *t) {
    const Market *market = solver->bench.market;
    const Separator *cuts = &solver->cuts;
    word *open = solver->scratch_open, *winners = solver->scratch_winners;
    bits_copy(open, t->open, market->words);
    bits_copy(winners, t->accepted, market->words);
    int64_t revenue = t->revenue;
    for (int i = 0;; i++) {
        int bid = -1;
        if (i < cuts->support_size) {
            bid = cuts->support[i].item;
            if (!bit_test(open, bid)) continue;
        } else {
            EACH_BIT(other, market->words, open[w])
                if (bid < 0 || market->price[other] > market->price[bid]) bid = other;
            if (bid < 0) break;
        }
        bit_set(winners, bid);
        revenue += market->price[bid];
        bit_clear(open, bid);
        bits_remove(open, rivals_of(market, bid), market->words);
    }
    if (revenue <= solver->cutoff) return;
    solver->cutoff = revenue;
    solver->improved = true;
    bits_copy(solver->winners, winners, market->words);
}

/* A factor near one that a seed gives to a bid. */
static float jitter(uint64_t seed, int bid) {
    uint64_t mixed = (seed + bid) * 0x9e3779b97f4a7c15u;
    mixed = (mixed ^ mixed >> 32) * 0xd6e8feb86659fd93u;
    return seed ? 1 + (mixed >> 40) * 0x1p-25f : 1;
}

/* A dear bid that is far from whole, with a short row: that makes either child lose much. */
static int choose_branch(const Market *market, const Node *node) {
    const Tableau *t = &node->lp;
    float best = 0;
    int chosen = -1;
    for (int r = 0; r < t->rows; r++) {
        int bid = t->basic[r];
        float x = t->level[r];
        if (!is_bid(bid) || x < 1e-3f || x > 1 - 1e-3f) continue;
        float price = market->price[bid];
        float score = x * (1 - x) * price * sqrtf(sqrtf(price / (t->norm[r] + 1e-3f)));
        score *= jitter(node->seed, bid);
        if (score > best) best = score, chosen = bid;
    }
    if (chosen >= 0) return chosen;
    /* The LP is whole, yet too coarse to close the node: settle the largest price. */
    EACH_BIT(bid, market->words, t->open[w])
        if (chosen < 0 || market->price[bid] > market->price[chosen]) chosen = bid;
    return chosen;
}

/* What the LP's solution would raise; it drifts from the objective as the cells lose accuracy. */
static double primal_value(const Market *market, const Tableau *t) {
    double value = 0;
    for (int r = 0; r < t->rows; r++)
        if (is_bid(t->basic[r])) value += (double)t->level[r] * market->price[t->basic[r]];
    return value;
}

static LpStatus solve_lp(Solver *solver, Node *node, int64_t pause_at) {
    Bench *bench = &solver->bench;
    Tableau *t = &node->lp;
    if (node->stage == STAGE_BUILD) {
        bool cold = t->rows == 0;
        rebuild(bench, t, SPARE_ROWS);
        certify(bench, t, &solver->proof);
        node->stage = cold ? STAGE_PRIMAL : STAGE_DUAL;
        node->pivots_left = pivot_allowance(t);
    }
    double tolerance = 1e-5 * fmax(1, fmin(t->bound, bench->market->ceiling) - solver->cutoff);
    if (node->stage == STAGE_PRIMAL) {
        if (primal_simplex(bench, t, tolerance, pause_at, &node->pivots_left) == LP_PAUSED)
            return LP_PAUSED;
        node->stage = STAGE_DUAL;
        node->pivots_left = pivot_allowance(t);
    }
    double target = node->repairs ? -1 : solver->cutoff + 0.5 - 100 * tolerance;
    return dual_simplex(bench, t, target, tolerance, pause_at, &node->pivots_left);
}

/* Mends a tableau whose rounding errors have begun to matter. Returns whether it had to. */
static bool repair(Solver *solver, Node *node, LpStatus status) {
    Tableau *t = &node->lp;
    Certificate *proof = &solver->proof;
    double open_value = t->objective - t->revenue;
    double error = fabs(proof->total * proof->unit - open_value);
    double drift = status == LP_OPTIMAL ? primal_value(solver->bench.market, t) - open_value : 0;
    bool broken = status == LP_STUCK || !(fabs(drift) <= 1e-3 * fabs(open_value) + 1);
    bool blunt = status == LP_LOW_ENOUGH || error > 0.01 * fmax(0, t->objective - solver->cutoff);
    if (!(broken || blunt) || node->repairs == MOST_REPAIRS) return false;
    node->repairs++;
    if (broken || node->repairs == MOST_REPAIRS - 1) {
        node->stage = STAGE_BUILD;
    } else {
        refine_costs(&solver->bench, t, proof);
        if (status == LP_OPTIMAL) node->stage = STAGE_PRIMAL;
    }
    return true;
}

static void drop_hopeless_bids(Solver *solver, Tableau *t) {
    close_hopeless_bids(solver->bench.market, t, &solver->proof, solver->cutoff);
    int barred = tableau_bar_closed(t);
    if (barred * 4 > t->columns + 64 || room(t) < SPARE_ROWS / 2) compact(solver, t);
}

static bool add_cuts(Solver *solver, Node *node) {
    Tableau *t = &node->lp;
    if (node->cut_rounds == MOST_ROUNDS) return false;
    int added = add_oversold_goods(&solver->bench, &solver->cuts, t, room(t));
    if (node->cut_rounds++ < (node->depth ? NODE_CLIQUE_ROUNDS : ROOT_CLIQUE_ROUNDS)) {
        int most = room(t) < MOST_CLIQUES ? room(t) : MOST_CLIQUES;
        added += add_violated_cliques(&solver->bench, &solver->cuts, t, most, LEAST_VIOLATION);
    }
    node->pivots_left = pivot_allowance(t);
    node->repairs = 0;
    return added > 0;
}

Verdict node_solve(Solver *solver, Node *node, int64_t pause_at) {
    Tableau *t = &node->lp;
    while (t->bound > solver->cutoff) {
        LpStatus status = solve_lp(solver, node, pause_at);
        certify(&solver->bench, t, &solver->proof);
        if (t->bound <= solver->cutoff) break;
        if (status == LP_PAUSED) return NODE_PAUSED;
        read_solution(&solver->cuts, t);
        round_solution(solver, t);
        if (t->bound <= solver->cutoff) break;
        if (repair(solver, node, status)) continue;
        drop_hopeless_bids(solver, t);
        if (status == LP_OPTIMAL && add_cuts(solver, node)) continue;
        node->branch_bid = choose_branch(solver->bench.market, node);
        if (node->branch_bid < 0) break;
        return NODE_BRANCH;
    }
    return NODE_CLOSED;
}
