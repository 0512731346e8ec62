#include "search/root.h"

#include "heuristics/rounding.h"

enum { MOST_REOPENINGS = 1000 };
#define MOST_WORK 0x1p60
#define GUESSED_GAP 0.01 /* of the bound, while there is no award */

static void take_given_basis(Context *context, Node *node) {
    const Programme *model = context->model;
    if (!context->team->given_basis || node->stage == CLOSED) return;
    const Backend *backend = node->lp->backend;
    if (!backend->copy_basis) return;
    lp_release(node->lp);
    Basis basis = duplicate(context->team->given_basis, model->columns + model->rows, 1);
    node->lp = backend->create(context, &node->domain, basis);
}

static RootStage first_stage(const Node *node) {
    if (node->stage == CLOSED) return ROOT_READY;
    return node->lp->backend->kind == SPARSE_LP ? ROOT_TRYING_LP : ROOT_BOUNDING;
}

Root *root_new(Context context, Options options, Observer *observer) {
    Root *root = zeroed(1, sizeof(Root));
    Search *search = &root->search;
    const Programme *model = context.model;
    search_init(search, context, options);
    schedule_init(search, &root->schedule, 1);
    root->derivation = derivation_new();
    root->node = node_of_model(
        search, (Manner){.observer = observer ? observer : &root->derivation.observer});
    /* A graph is not presolved, so it may have columns that pay nothing. */
    for (int column = 0; column < model->columns && options.lp_kind == PACKING_LP; column++)
        if (model->price[column] <= 0)
            domain_change(&search->context, &root->node->domain, at_most(column, 0), BY_DECISION);
    node_settle(search, root->node, NULL);
    take_given_basis(&search->context, root->node);
    root->stage = first_stage(root->node);
    return root;
}

void root_free(Root *root) {
    if (!root) return;
    first_order_clear(&root->start.method);
    schedule_clear(&root->search, &root->schedule);
    node_free(&root->search, root->node);
    node_free(&root->search, root->best);
    search_clear(&root->search);
    FREE_ALL(root->derivation.words.bytes, (void *)root->given.bytes, root);
}

void root_follow(Root *root, const void *bytes, size_t length) {
    root->given = (Reader){.bytes = duplicate(bytes, length, 1), .length = length};
    if (root->stage != ROOT_READY) root->stage = ROOT_REPLAYING;
}

static void read_guide(Root *root) {
    Search *search = &root->search;
    schedule_read_guide(search, &root->schedule, root->node);
    root->has_guide = true;
    if (search->options.lp_kind == PACKING_LP && !search->options.rule)
        search->rule = root->schedule.guide.is_nearly_whole ? &BY_FRACTION : &BY_PRICE;
}

static RootStage step_replaying(Root *root) {
    Statistics *statistics = root->search.context.statistics;
    time_as(statistics, IN_REPLAYED_ROOT);
    Replay outcome = derivation_replay_step(&root->search, root->node, &root->given);
    if (outcome == REPLAY_GOES_ON) return ROOT_REPLAYING;
    root->team_work = take(&root->given, 0, MOST_WORK);
    root->reopenings = take(&root->given, 0, MOST_REOPENINGS);
    free((void *)root->given.bytes);
    root->given = (Reader){0};
    statistics->count[outcome == REPLAY_DONE ? ADOPTED_ROOTS : REFUSED_ROOTS]++;
    if (outcome == REPLAY_DONE) root->node->cut_rounds = INT32_MAX;
    return outcome == REPLAY_DONE ? ROOT_CONFIRMING : first_stage(root->node);
}

static RootStage step_confirming(Root *root, int64_t pause_at) {
    Outcome outcome = node_bound(&root->search, root->node, pause_at);
    if (outcome == NODE_OPEN) read_guide(root);
    return outcome == NODE_PAUSED ? ROOT_CONFIRMING : ROOT_READY;
}

/* Those that the simplex starts with, when each column is at the bound that pays most. */
static int count_violated_rows(const Programme *p) {
    int count = 0;
    for (int row = 0; row < p->rows; row++) {
        int64_t sum = 0;
        EACH_ENTRY(at, p->by_row, row) {
            int column = p->by_row.index[at];
            if (p->price[column] > 0) sum += p->by_row.value[at] * p->upper[column];
        }
        count += sum > p->limit[row];
    }
    return count;
}

/* An LP that is nearly a network flow is solved before the first-order start would be over. One
   whose rows are mostly slack gets longer, since that start pays for every row. So does one
   that has the basis of an earlier solve. */
static int64_t work_for_trying_lp(const Context *context, const Programme *p) {
    int64_t work = context->tunables->easy_lp_work;
    if (context->team->given_basis ||
        count_violated_rows(p) < context->tunables->easy_lp_row_share * p->rows)
        return work + context->tunables->easy_lp_work_per_entry * matrix_entries(&p->by_row);
    return ENTRY_WORK * (int64_t)p->rows * (p->rows + p->columns) > 4 * work ? 0 : work;
}

static RootStage step_trying_lp(Root *root, int64_t pause_at) {
    Context *context = &root->search.context;
    Node *node = root->node;
    if (!root->try_until)
        root->try_until = context->work + work_for_trying_lp(context, node->domain.programme);
    if (context->work >= root->try_until) {
        node->lp->backend->rebuild(context, node->lp, &node->domain, false);
        return ROOT_FIRST_ORDER;
    }
    time_as(context->statistics, IN_SIMPLEX);
    LpLimits limits = node_lp_limits(context, node, lesser(pause_at, root->try_until));
    LpStatus status = node->lp->backend->solve(context, node->lp, &node->domain, limits, NULL);
    root->schedule.clock = context->work;
    if (status == LP_PAUSED) return ROOT_TRYING_LP;
    /* Each round of cuts may take longer than this has, so an award comes first. */
    root->defers_cuts =
        root->search.options.heuristics && context->work > context->tunables->deferred_cuts_work;
    if (root->defers_cuts) node->cut_rounds = INT32_MAX;
    return ROOT_BOUNDING;
}

static RootStage step_first_order(Root *root, int64_t pause_at) {
    Search *search = &root->search;
    Node *node = root->node;
    bool goes_on = true;
    /* The rounds of cliques take long, and a run may be stopped meanwhile. */
    if (root->start.has_cliques && schedule_run(search, &root->schedule, NULL, pause_at))
        return ROOT_FIRST_ORDER;
    if (start_take_round(search, node, &root->start, pause_at)) {
        read_guide(root);
        if (search->options.techniques & WITH_ROUNDING)
            round_point(&search->context, &node->domain, &search->point, search->proof.profit);
        goes_on = start_goes_on(search, node, &root->start);
        root->keeps_cuts |= root->start.has_cliques;
    }
    if (!root->start.has_cliques) root->schedule.clock = search->context.work;
    return goes_on ? ROOT_FIRST_ORDER : ROOT_BOUNDING;
}

static void restart(Root *root, bool drops_cuts) {
    const Programme *p = root->node->domain.programme;
    Statistics *statistics = root->search.context.statistics;
    time_as(statistics, IN_RESTART);
    statistics->count[RESTARTS]++;
    RowFate *fates = fates_of_slack_cuts(root->node);
    for (int row = p->first_cut; row < p->rows; row++) fates[row].is_unwanted |= drops_cuts;
    node_restart(&root->search, root->node, fates);
}

static double gap_before(const Root *root, double objective) {
    int64_t cutoff = root->search.context.cutoff;
    return cutoff > NO_REVENUE ? objective - cutoff : GUESSED_GAP * fabs(objective);
}

static bool has_wide_gap(const Root *root) {
    const Context *context = &root->search.context;
    double objective = root->node->lp->objective;
    return gap_before(root, objective) > context->tunables->wide_gap * fabs(objective);
}

static double share_closed_by_cuts(const Root *root) {
    return (root->first_objective - root->node->lp->objective) /
           gap_before(root, root->first_objective);
}

static bool implied_bounds_suffice(const Root *root) {
    double before = root->node->objective_with_no_cuts;
    return before - root->node->lp->objective >=
           root->search.context.tunables->implied_bounds_enough * gap_before(root, before);
}

/* The next of the root's own separators from this one on, or the end of the table. */
static int next_separator(const Root *root, int number) {
    while (SEPARATORS[number] && !may_separate(&root->search, root->node, number)) number++;
    return number;
}

/* With no award, the gap is only a guess, and a tighter LP may be the way to one. */
static bool is_patient(const Root *root) {
    return root->reopenings || root->search.context.cutoff == NO_REVENUE;
}

static int stalls_allowed(const Root *root) {
    const Tunables *tunables = root->search.context.tunables;
    bool do_well = share_closed_by_cuts(root) > tunables->cuts_worth_waiting_for;
    return has_wide_gap(root) && !is_patient(root) && !do_well ? 1 : tunables->cut_stalls;
}

static bool wants_cuts(Root *root) {
    const Context *context = &root->search.context;
    const Tunables *tunables = context->tunables;
    double objective = root->node->lp->objective;
    if (!SEPARATORS[next_separator(root, 0)] || root->stalls == INT32_MAX) return false;
    if (!root->rounds++) {
        root->first_objective = objective;
        root->retry_until = 2 * context->work;
        root->node->cut_rounds = INT32_MAX; /* the node's own rounds are over */
    } else if (root->last_objective < INFINITY) {
        double gain = root->last_objective - objective;
        double least_gain = is_patient(root) ? tunables->patient_cut_gain : tunables->cut_gain;
        root->stalls =
            gain <= least_gain * gap_before(root, root->last_objective) ? root->stalls + 1 : 0;
    }
    root->last_objective = objective;
    bool is_late = root->reopenings && context->work > root->cuts_until;
    if (is_late || root->rounds > tunables->cut_rounds || root->stalls >= stalls_allowed(root))
        root->stalls = INT32_MAX;
    return root->stalls != INT32_MAX;
}

/* Where many bases tie, it is luck whether the cuts stall just short of closing the root. So they
   start again with other choices, for as much work as came before them. The best root is kept. */
static bool retry_cuts(Root *root) {
    Search *search = &root->search;
    const Context *context = &search->context;
    Node *node = root->node;
    if (root->best && root->best->lp->objective <= node->lp->objective) {
        root->best->bound = lesser(root->best->bound, node->bound);
    } else if (root->rounds && !root->reopenings && node->lp->backend->kind == DENSE_LP &&
               !has_wide_gap(root) &&
               share_closed_by_cuts(root) > context->tunables->cuts_worth_retrying) {
        node_free(search, root->best);
        root->best = node_below(search, node, node->manner);
        node_settle(search, root->best, node);
        root->best->depth = 0;
        root->best->cut_rounds = node->cut_rounds;
        root->best_length = root->derivation.words.length;
    }
    if (!root->best) return false;
    if (context->work < root->retry_until) {
        restart(root, true);
        root->stalls = 0;
        root->retries++;
        root->last_objective = INFINITY;
        return true;
    }
    node_free(search, node);
    root->node = root->best;
    root->best = NULL;
    root->derivation.words.length = root->best_length;
    root->rounds = 0; /* so that it is final */
    return true;
}

/* Cuts make every node slower, so they stay only if they have closed much of the gap. */
static bool drop_weak_cuts(Root *root) {
    const Context *context = &root->search.context;
    const Programme *p = root->node->domain.programme;
    bool has_gained = root->node->lp->objective < root->first_objective - 1;
    if (context->cutoff == NO_REVENUE && has_gained) return false;
    if (p->first_cut == p->rows || root->keeps_cuts ||
        share_closed_by_cuts(root) > context->tunables->cuts_worth_keeping)
        return false;
    root->search.root_cut_gain = fmax(0, share_closed_by_cuts(root));
    restart(root, true);
    return true;
}

/* While a long first LP goes on, the first-order start has given most of its bound already. A wide
   gap then narrows only through better awards. */
static double effort_beside_first_lp(const Root *root) {
    const Context *context = &root->search.context;
    const Tunables *tunables = context->tunables;
    double bound = root->node->bound;
    if (context->work < tunables->long_lp_work ||
        gap_before(root, bound) < tunables->long_lp_gap * fabs(bound))
        return 1;
    return tunables->long_lp_effort;
}

static RootStage step_bounding(Root *root, int64_t pause_at) {
    Search *search = &root->search;
    Context *context = &search->context;
    Node *node = root->node;
    /* The first-order start has given the heuristics a guide, and this LP may take long. */
    if (node->lp->backend->kind == SPARSE_LP && root->has_guide && !root->has_improved) {
        root->schedule.effort = effort_beside_first_lp(root);
        bool have_credit = schedule_run(search, &root->schedule, NULL, pause_at);
        root->schedule.effort = 1;
        if (have_credit) return ROOT_BOUNDING;
    }
    Outcome outcome = node_bound(search, node, pause_at);
    if (outcome != NODE_OPEN) return outcome == NODE_PAUSED ? ROOT_BOUNDING : ROOT_READY;
    const Programme *p = node->domain.programme;
    /* A better award pays here through the restarts and cuts that follow, which take rows. */
    bool is_worth_improving = search->options.heuristics && node->lp->backend->change_rows;
    if (is_worth_improving &&
        (!root->has_improved || context->best->revenue > root->improved_from)) {
        if (node->has_cuts || p->first_cut == p->rows || node->lp->backend->kind == SPARSE_LP)
            read_guide(root);
        schedule_advance(search, &root->schedule, context->tunables->root_attempts);
        root->has_improved = true;
        root->improved_from = context->best->revenue;
        return ROOT_IMPROVING;
    }
    if (search->options.techniques & WITH_RESTARTS &&
        node->domain.open_count < context->tunables->root_restart_share * p->columns) {
        restart(root, false);
        return ROOT_BOUNDING;
    }
    /* Where implied bounds have done much, the other cuts add little and make each node slower. */
    node->has_cuts = node->has_cuts && implied_bounds_suffice(root);
    if (!node->has_cuts && wants_cuts(root)) {
        cut_pool_begin(&search->cuts, &node->domain, node->lp, needs_proofs(node));
        search->cuts.retries = root->retries;
        root->separator = next_separator(root, 0);
        root->step = 0;
        return ROOT_SEPARATING;
    }
    if (!node->has_cuts && (retry_cuts(root) || drop_weak_cuts(root))) return ROOT_BOUNDING;
    read_guide(root);
    return ROOT_READY;
}

static RootStage step_improving(Root *root, int64_t pause_at) {
    if (schedule_run(&root->search, &root->schedule, root->node, pause_at)) return ROOT_IMPROVING;
    if (root->defers_cuts) root->node->cut_rounds = 0;
    root->defers_cuts = false;
    return ROOT_BOUNDING;
}

static RootStage step_separating(Root *root, int64_t pause_at) {
    Search *search = &root->search;
    CutPool *cuts = &search->cuts;
    const Programme *p = root->node->domain.programme;
    time_as(search->context.statistics, IN_CUTS);
    while (SEPARATORS[root->separator] &&
           matrix_entries(&cuts->rows) < 8 * (int64_t)entries_allowed(p)) {
        if (!SEPARATORS[root->separator]->separate(cuts, root->step++)) {
            root->separator = next_separator(root, root->separator + 1);
            root->step = 0;
        }
        if (search->context.work >= pause_at) return ROOT_SEPARATING;
    }
    cut_pool_select(cuts, 10 + p->first_cut / 4, entries_allowed(p),
                    root->retries ? mix(root->seed + root->retries) : root->seed);
    if (!cuts->rows.lines) {
        root->stalls = INT32_MAX;
        cut_pool_end(cuts);
        return ROOT_BOUNDING;
    }
    /* Tightened rows give better cuts, and only a restart tightens those of the model. */
    bool restarts = p == search->context.model && search->options.techniques & WITH_RESTARTS;
    node_add_cuts(search, root->node, fates_of_slack_cuts(root->node));
    if (restarts && root->node->bound > NO_REVENUE)
        node_restart(search, root->node,
                     zeroed(root->node->domain.programme->rows, sizeof(RowFate)));
    return ROOT_BOUNDING;
}

static RootStage take_step(Root *root, int64_t pause_at) {
    switch (root->stage) {
        case ROOT_TRYING_LP: return step_trying_lp(root, pause_at);
        case ROOT_FIRST_ORDER: return step_first_order(root, pause_at);
        case ROOT_BOUNDING: return step_bounding(root, pause_at);
        case ROOT_IMPROVING: return step_improving(root, pause_at);
        case ROOT_SEPARATING: return step_separating(root, pause_at);
        case ROOT_REPLAYING: return step_replaying(root);
        case ROOT_CONFIRMING: return step_confirming(root, pause_at);
        default: return ROOT_READY;
    }
}

/* Each searcher is taken to have done as much as this one. */
static double team_work_now(const Root *root) {
    const Context *context = &root->search.context;
    if (!root->ready_at) return fmax(root->team_work, context->work);
    return root->team_work + (double)(context->work - root->ready_at) * context->team->searchers;
}

static void note_ready(Root *root) {
    const Context *context = &root->search.context;
    if (root->node->stage == CLOSED) return;
    double objective = root->node->lp->objective, gain = root->ready_objective - objective;
    if (root->ready_at &&
        gain > context->tunables->renewal_gain * gap_before(root, root->ready_objective))
        root->renewals++;
    root->ready_objective = objective;
    root->ready_gap = context->cutoff > NO_REVENUE ? objective - context->cutoff : INFINITY;
    root->team_work = fmin(team_work_now(root), MOST_WORK);
    root->ready_at = greater(1, context->work);
}

static void finish_derivation(Root *root) {
    Words *words = &root->derivation.words;
    root->steps_length = words->length;
    derivation_finish(&root->derivation, root->node);
    put(words, root->team_work);
    put(words, root->reopenings);
}

/* In a team, others may wait for the children of this searcher's node, so it and a reopened root
   take turns. The turns grow, since each may undo the other's paused factorisation. A round of cuts
   is never left, since it needs the point and the pool that a node would overwrite. */
static bool is_roots_turn(Root *root) {
    const Context *context = &root->search.context;
    if (context->team->searchers == 1 || root->stage == ROOT_SEPARATING) return true;
    if (context->work >= root->turn_ends) {
        int64_t so_far = context->work - root->reopened_at;
        root->turn_ends = context->work + fmax(context->tunables->reopening_turn, so_far / 8);
        root->is_waiting = !root->is_waiting;
    }
    return !root->is_waiting;
}

bool root_reopen_if_due(Root *root) {
    Context *context = &root->search.context;
    const Tunables *tunables = context->tunables;
    if (root->stage != ROOT_READY) return is_roots_turn(root);
    if (root->node->stage == CLOSED || !root->node->lp->backend->change_rows ||
        !(root->search.options.techniques & WITH_RESTARTS) ||
        context->team->rank != context->team->searchers - 1 ||
        team_work_now(root) <=
            fmax(tunables->reopening_work, tunables->reopening_growth * root->team_work))
        return false;
    double gap = root->ready_objective - context->cutoff;
    if (root->reopenings &&
        (context->cutoff == NO_REVENUE || gap > tunables->reopening_gap * root->ready_gap))
        return false;
    context->statistics->count[REOPENED_ROOTS]++;
    root->reopenings++;
    root->reopened_at = context->work;
    root->is_waiting = true;
    root->turn_ends = 0;
    root->keeps_cuts |=
        root->node->domain.programme->first_cut < root->node->domain.programme->rows;
    root->rounds = root->stalls = root->retries = 0;
    root->cuts_until =
        context->work + fmin(tunables->reopening_share * team_work_now(root), MOST_WORK);
    if (!root->node->manner.observer) {
        root->derivation.words.length = root->steps_length;
        root->node->manner.observer = &root->derivation.observer;
    }
    root->node->repairs = 0;
    root->stage = ROOT_BOUNDING;
    return true;
}

bool root_prepare(Root *root, int64_t pause_at) {
    Context *context = &root->search.context;
    do {
        if (root->node->bound <= context->cutoff) root->node->stage = CLOSED;
        root->stage = root->node->stage == CLOSED ? ROOT_READY : take_step(root, pause_at);
    } while (root->stage != ROOT_READY && context->work < pause_at);
    time_as(context->statistics, UNTIMED);
    if (root->stage != ROOT_READY) return false;
    cut_pool_end(&root->search.cuts);
    note_ready(root);
    if (root->node->manner.observer == &root->derivation.observer) {
        if (root->node->stage != CLOSED) finish_derivation(root);
        root->node->manner.observer = NULL;
    }
    return true;
}
