#include "lp/branch_and_cut.h"

#include <math.h>
#include <stdlib.h>

#include "heuristics/rounding.h"
#include "lp/branching.h"
#include "lp/fixing.h"
#include "lp/sifting.h"
#include "support/arena.h"
#include "support/invariants.h"

enum { SPARE_ROWS = 48, MOST_REPAIRS = 4, MOST_CLIQUES = 20, MOST_ACTIVE = 1500 };
enum { ROOT_CLIQUE_ROUNDS = 50, MOST_CUT_ROUNDS = 150, MOST_SIFT_ROUNDS = 1000 };
enum { DEEPEST_FULL_PROBE = 3, MOST_FRUITLESS_PROBING = 100000000 };
#define LOOSE 0.02f          /* a constraint with more than this to spare is dropped */
#define LEAST_VIOLATION 0.1f /* of a clique that is worth a row */
#define PROBING_DENSITY 0.4

Solver *solver_new(Workspace *workspace, int techniques) {
    const Model *model = workspace->model;
    int suitable = USE_CUTS | USE_FIXING | (model->density > PROBING_DENSITY ? USE_PROBING : 0);
    Solver *solver = zeroed(1, sizeof(Solver));
    *solver = (Solver){
        .workspace = workspace,
        .techniques = techniques < 0 ? suitable : techniques,
        .most_active = techniques >= 0 && techniques & USE_SIFTING ? 0 : MOST_ACTIVE,
        .any_bid_limit = FIRST_PROBE_LIMIT,
        .branch_bid_limit = FIRST_PROBE_LIMIT,
    };
    if (techniques >= 0) solver->any_bid_limit.partners = 8; /* or small tests would need no LP */
    certificate_init(&solver->proof, model);
    solution_init(&solver->solution, model);
    separator_init(&solver->cuts, model, &solver->solution);
    return solver;
}

void solver_free(Solver *solver) {
    if (!solver) return;
    certificate_clear(&solver->proof);
    solution_clear(&solver->solution);
    separator_clear(&solver->cuts);
    free(solver);
}

void node_init(Solver *solver, Node *node) {
    *node = (Node){.stage = STAGE_BUILD};
    tableau_init(solver->workspace, &node->lp);
}

void node_clear(Node *node) {
    tableau_clear(&node->lp);
    primal_clear(&node->primal);
}

static void restart_simplex(Node *node, int stage) {
    node->stage = stage;
    node->pivots_left = 200 + 20 * node->lp.rows;
}

static void derive(Solver *solver, Node *child, const Node *parent, const word *open, int winner) {
    *child = (Node){.seed = parent->seed,
                    .style = parent->style,
                    .sifts = parent->sifts,
                    .depth = parent->depth + 1};
    Spare spare = {.rows = SPARE_ROWS};
    time_as(solver->workspace->statistics, IN_BRANCHING);
    tableau_narrow(solver->workspace, &child->lp, &parent->lp, open, winner, LOOSE, spare);
    time_as(solver->workspace->statistics, UNTIMED);
    restart_simplex(child, parent->stage == STAGE_DUAL ? STAGE_DUAL : STAGE_BUILD);
}

void node_branch(Solver *solver, Node *child, const Node *parent, int bid, bool accept) {
    const Model *model = solver->workspace->model;
    word open[model->words];
    bits_copy(open, parent->lp.open, model->words);
    bit_clear(open, bid);
    if (accept) bits_remove(open, rivals_of(model, bid), model->words);
    derive(solver, child, parent, open, accept ? bid : -1);
}

void node_restrict(Solver *solver, Node *child, const Node *parent, const word *open) {
    derive(solver, child, parent, open, -1);
}

void node_start_afresh(Solver *solver, Node *node) {
    Tableau old = node->lp;
    word none[solver->workspace->model->words];
    bits_zero(none, solver->workspace->model->words);
    tableau_blank(solver->workspace, &node->lp, &old, none, 0);
    tableau_clear(&old);
    node->stage = STAGE_BUILD;
}

void node_start_from_basis(Solver *solver, Node *node, const word *sets, int count) {
    Workspace *workspace = solver->workspace;
    Tableau *t = &node->lp;
    time_as(workspace->statistics, IN_REPLAYED_ROOT);
    node->sifts = bits_count(t->open, workspace->model->words) > solver->most_active;
    rebuild_from_basis(workspace, t, sets, count, SPARE_ROWS, node->sifts);
    certify(workspace, t, &solver->proof);
    restart_simplex(node, STAGE_PRIMAL);
    workspace->statistics->count[ADOPTED_ROOTS]++;
    time_as(workspace->statistics, UNTIMED);
}

/* The error allowed in a cost: it shrinks with the gap that the node has to close. */
static double tolerance_for(const Workspace *workspace, const Tableau *t) {
    return 1e-5 * fmax(1, t->bound - workspace->cutoff);
}

static LpStatus solve_lp(Solver *solver, Node *node, int64_t pause_at) {
    Workspace *workspace = solver->workspace;
    Tableau *t = &node->lp;
    if (node->stage == STAGE_BUILD) {
        time_as(workspace->statistics, IN_REBUILD);
        bool cold = t->rows == 0;
        node->sifts = bits_count(t->open, workspace->model->words) > solver->most_active;
        rebuild(workspace, t, SPARE_ROWS, node->sifts);
        certify(workspace, t, &solver->proof);
        restart_simplex(node, cold ? STAGE_PRIMAL : STAGE_DUAL);
    }
    time_as(workspace->statistics, IN_SIMPLEX);
    double tolerance = tolerance_for(workspace, t);
    if (node->stage == STAGE_PRIMAL) {
        LpStatus status =
            primal_simplex(workspace, t, &node->primal, tolerance, pause_at, &node->pivots_left);
        if (status == LP_PAUSED) return status;
        restart_simplex(node, STAGE_DUAL);
    }
    /* Stopping at the cutoff pays only if the duals are then likely to prove it. */
    double target = node->repairs || node->sifts ? -1 : workspace->cutoff + 0.5 - 100 * tolerance;
    return dual_simplex(workspace, t, target, tolerance, pause_at, &node->pivots_left);
}

/* No conclusion may rest on the simplex, so the answer must survive this. */
static void garble_duals(Solver *solver, Tableau *t) {
    static const double factors[] = {1, 1, 1, 1, 0.9, 1.1, 0, -1, 1e30, INFINITY, NAN};
    if (mix(++solver->garbling) % 2) return; /* some stay whole, so that the search gets on */
    for (int c = 0; c < t->columns; c++)
        if (is_slack(t->nonbasic[c]))
            t->cost[c] *= factors[mix(++solver->garbling) % (sizeof factors / sizeof *factors)];
}

/* Each of the steps below returns whether it changed the LP, which must then be solved again. */

static bool sift(Solver *solver, Node *node) {
    Workspace *workspace = solver->workspace;
    Tableau *t = &node->lp;
    if (!node->sifts || node->sift_rounds++ > MOST_SIFT_ROUNDS) return false;
    time_as(workspace->statistics, IN_PRICING);
    if (t->columns > 2.5 * t->rows + 20) drop_costly_columns(workspace, t, 1.2 * t->rows + 10);
    int most = 0.4 * t->rows + 5;
    if (!price_columns(workspace, t, &solver->proof, 2 * tolerance_for(workspace, t), most))
        return false;
    restart_simplex(node, STAGE_PRIMAL);
    return true;
}

/* What the LP's solution would raise; it drifts from the objective as the cells lose accuracy. */
static double primal_value(const Model *model, const Tableau *t) {
    double value = 0;
    for (int r = 0; r < t->rows; r++)
        if (is_bid(t->basic[r])) value += (double)t->level[r] * model->price[t->basic[r]];
    return value;
}

/* Mends a tableau whose rounding errors have begun to matter. */
static bool repair(Solver *solver, Node *node, LpStatus status) {
    Workspace *workspace = solver->workspace;
    Tableau *t = &node->lp;
    Certificate *proof = &solver->proof;
    time_as(workspace->statistics, IN_REFINEMENT);
    double open_value = t->objective - t->revenue;
    double error = fabs(proof->total * proof->unit - open_value);
    double drift = status == LP_OPTIMAL ? primal_value(workspace->model, t) - open_value : 0;
    bool broken = status == LP_STUCK || !(fabs(drift) <= 1e-3 * fabs(open_value) + 1);
    bool blunt =
        status == LP_LOW_ENOUGH || error > 0.01 * fmax(0, t->objective - workspace->cutoff);
    if (!(broken || blunt) || node->repairs == MOST_REPAIRS) return false;
    node->repairs++;
    if (broken || node->repairs == MOST_REPAIRS - 1) {
        node->stage = STAGE_BUILD;
    } else {
        workspace->statistics->count[REFINEMENTS]++;
        refine_costs(workspace, t, proof);
        if (status == LP_OPTIMAL) node->stage = STAGE_PRIMAL;
    }
    return true;
}

static void fix_and_compact(Solver *solver, Tableau *t) {
    Workspace *workspace = solver->workspace;
    time_as(workspace->statistics, IN_FIXING);
    int64_t fixed = workspace->statistics->count[FIXED_BIDS];
    if (workspace->log) coarsen_duals(workspace, t, &solver->proof);
    if (solver->techniques & USE_FIXING) fix_by_reduced_cost(workspace, t, &solver->proof);
    if (workspace->log && workspace->statistics->count[FIXED_BIDS] > fixed)
        log_duals(workspace, t, &solver->proof);
    if (tableau_bar_closed(t) * 4 > t->columns + 64 || tableau_room(t) < SPARE_ROWS / 2) {
        Tableau old = *t;
        tableau_narrow(workspace, t, &old, old.open, -1, LOOSE, (Spare){.rows = SPARE_ROWS});
        tableau_clear(&old);
    }
}

static bool add_cuts(Solver *solver, Node *node) {
    Tableau *t = &node->lp;
    if (node->cut_rounds == MOST_CUT_ROUNDS) return false;
    time_as(solver->workspace->statistics, IN_CUTS);
    int added = add_oversold_goods(solver->workspace, &solver->cuts, t, tableau_room(t));
    /* Where probing pays, cliques below the root cost more than they gain. */
    bool cuts_below = !(solver->techniques & USE_PROBING) != (node->style == OTHER_CUTS);
    int rounds = !node->depth ? ROOT_CLIQUE_ROUNDS : cuts_below;
    if (node->cut_rounds++ < rounds && solver->techniques & USE_CUTS) {
        int most = tableau_room(t) < MOST_CLIQUES ? tableau_room(t) : MOST_CLIQUES;
        added += add_violated_cliques(solver->workspace, &solver->cuts, t, most, LEAST_VIOLATION);
    }
    restart_simplex(node, STAGE_DUAL);
    node->repairs = 0;
    return added > 0;
}

static bool probe_bids(Solver *solver, Node *node, int64_t pause_at) {
    Workspace *workspace = solver->workspace;
    Tableau *t = &node->lp;
    if (!(solver->techniques & USE_PROBING)) return false;
    time_as(workspace->statistics, IN_PROBING);
    bool closed = false;
    if (node->depth <= DEEPEST_FULL_PROBE)
        EACH_BIT(bid, workspace->model->words, t->open[w])
            if (workspace->work < pause_at + (closed ? 0 : MOST_FRUITLESS_PROBING))
                closed |= probe(workspace, t, bid, &solver->any_bid_limit);
    if (!closed) {
        solver->branch_bid_limit.partners *= 1.002f; /* so that one failure is not for ever */
        closed = probe(workspace, t, node->branch_bid, &solver->branch_bid_limit);
        node->depth += closed;
    }
    if (!closed) return false;
    tableau_bar_closed(t);
    restart_simplex(node, STAGE_DUAL);
    node->cut_rounds = node->depth ? 0 : ROOT_CLIQUE_ROUNDS;
    return true;
}

static Verdict branch_and_cut(Solver *solver, Node *node, int64_t pause_at) {
    Workspace *workspace = solver->workspace;
    Tableau *t = &node->lp;
    for (bool first = true; t->bound > workspace->cutoff; first = false) {
        if (!first && workspace->work >= pause_at) return NODE_PAUSED;
        LpStatus status = solve_lp(solver, node, pause_at);
        if (solver->garbling) garble_duals(solver, t);
        time_as(workspace->statistics, IN_CERTIFICATE);
        certify(workspace, t, &solver->proof);
        if (t->bound <= workspace->cutoff) break;
        if (status == LP_PAUSED) return NODE_PAUSED;
        time_as(workspace->statistics, IN_ROUNDING);
        read_solution(&solver->solution, t);
        if (!(workspace->debug_solution || workspace->log) || is_whole(&solver->solution))
            round_solution(workspace, &solver->solution, t);
        if (t->bound <= workspace->cutoff) break;
        if ((status != LP_STUCK && sift(solver, node)) || repair(solver, node, status)) continue;
        fix_and_compact(solver, t);
        if (status == LP_OPTIMAL && add_cuts(solver, node)) continue;
        time_as(workspace->statistics, IN_BRANCHING);
        if (!node->depth) solver->branch_by_price = !is_nearly_whole(&solver->solution);
        bool by_price = solver->branch_by_price != (node->style == OTHER_BRANCHING);
        node->branch_bid = choose_branch(workspace->model, t, by_price, node->seed);
        if (node->branch_bid < 0) { /* nothing is open, so the node is one allocation */
            workspace_offer(workspace, t->accepted, t->revenue, FOUND_BY_ROUNDING);
            if (workspace->log) log_row(workspace->log, workspace->log->objective);
            break;
        }
        if (!probe_bids(solver, node, pause_at)) return NODE_BRANCH;
    }
    return NODE_CLOSED;
}

Verdict node_solve(Solver *solver, Node *node, int64_t pause_at) {
    Workspace *workspace = solver->workspace;
    const Tableau *t = &node->lp;
    bool held = CHECKED && holds_debug_solution(workspace, t->accepted, t->open);
    Verdict verdict = branch_and_cut(solver, node, pause_at);
    time_as(workspace->statistics, UNTIMED);
    workspace->statistics->count[LP_NODES] += verdict != NODE_PAUSED;
    CHECK(!(held && awaits_debug_solution(workspace)) ||
              (verdict != NODE_CLOSED && holds_debug_solution(workspace, t->accepted, t->open)),
          "pruning lost the debug solution");
    return verdict;
}
