#include "search/schedule.h"

#include "search/depth_first.h"

void schedule_init(const Search *search, Schedule *schedule, double effort) {
    const Context *context = &search->context;
    const Programme *model = context->model;
    *schedule = (Schedule){
        .guide.level = zeroed(model->columns, sizeof(float)),
        .guide.profit = zeroed(model->columns, sizeof(float)),
        .guide.possible = zeroed(model->words, sizeof(word)),
        .guide.reach = search->reach,
        .guide.objective = INFINITY,
        .effort = effort,
        .random = mix(context->team->rank) * (context->team->rank > 0),
        .attempt_work = context->tunables->attempt_work +
                        context->tunables->attempt_work_per_entry * matrix_entries(&model->by_row),
    };
    int widest = 0;
    for (int column = 0; column < model->columns; column++) {
        if (model->price[column] > 0) bit_set(schedule->guide.possible, column);
        widest = greater(widest, search->reach[column]);
    }
    if (model->widest > 1 && widest >= context->tunables->wide_reach)
        schedule->guide.least_wide_reach = fmax(3, widest * context->tunables->reach_share);
    for (int i = 0; i < HEURISTIC_COUNT; i++)
        schedule->accounts[i] = (Account){
            .share = HEURISTICS[i]->most_share,
            .credit = context->tunables->heuristic_effort * HEURISTICS[i]->first_work_per_column *
                      model->columns,
            .successes = context->team->records[i].successes,
        };
}

void schedule_clear(Search *search, Schedule *schedule) {
    for (int i = 0; i < HEURISTIC_COUNT; i++) {
        Account *account = &schedule->accounts[i];
        node_free(search, account->attempt);
        award_clear(&account->centre);
        if (account->state) HEURISTICS[i]->release(account->state);
    }
    FREE_ALL(schedule->guide.level, schedule->guide.profit, schedule->guide.possible);
}

void schedule_read_guide(Search *search, Schedule *schedule, const Node *root) {
    Context *context = &search->context;
    const Domain *domain = &root->domain;
    const Programme *p = domain->programme;
    const SafeBound *proof = &search->proof;
    Guide *guide = &schedule->guide;
    int halves = 0;
    guide->objective = (double)proof->total * proof->unit;
    bits_copy(guide->possible, p->settled.winners, context->model->words);
    for (int column = 0; column < context->model->columns; column++)
        guide->level[column] = quantity_in(&p->settled, column);
    for (int column = 0; column < p->columns; column++) {
        guide->level[p->origin[column]] += lower_of(domain, column);
        guide->profit[p->origin[column]] = proof->profit[column] * proof->unit;
        if (upper_of(domain, column)) bit_set(guide->possible, p->origin[column]);
    }
    for (int i = 0; i < search->point.size; i++) {
        guide->level[p->origin[search->point.support[i].column]] += search->point.support[i].level;
        halves += search->point.support[i].level > 0.5;
    }
    guide->is_nearly_whole = halves + domain->total_lower > context->tunables->nearly_whole_winners;
    context->work += 4 * ENTRY_WORK * context->model->columns;
}

void schedule_advance(const Search *search, Schedule *schedule, double attempts) {
    attempts *= search->context.tunables->heuristic_effort;
    attempts /= sqrt(search->context.team->searchers);
    for (Account *account = schedule->accounts; account < schedule->accounts + HEURISTIC_COUNT;
         account++)
        account->credit += attempts * schedule->effort * account->share * schedule->attempt_work;
}

static HeuristicRecord *record_of(const Search *search, const Schedule *schedule,
                                  const Account *account) {
    return &search->context.team->records[account - schedule->accounts];
}

static Node *start_dive(Search *search, Schedule *schedule, const Account *account,
                        const Node *root) {
    uint64_t seed = account->attempts || search->context.team->rank ? mix(++schedule->random) : 0;
    Node *node =
        node_below(search, root, (Manner){.seed = seed, .rule = &BY_HIGHEST, .is_heuristic = true});
    node_settle(search, node, root);
    /* In one sparse simplex, the dive and the search would undo each other's paused factorisations.
     */
    if (node->stage != CLOSED && node->lp->backend->kind == SPARSE_LP)
        node_restart(search, node, fates_of_slack_cuts(node));
    return node;
}

static Node *start_neighbourhood(Search *search, Schedule *schedule, const Heuristic *heuristic,
                                 Account *account) {
    Context *context = &search->context;
    Node *node = node_of_model(search, (Manner){.is_heuristic = true});
    Domain *domain = &node->domain;
    node->depth = 1;
    heuristic->narrow(context, &schedule->guide, domain, record_of(search, schedule, account)->size,
                      &schedule->random);
    if (heuristic->failures_before_kick && account->failures >= heuristic->failures_before_kick) {
        EACH_BIT(column, context->model->words, account->centre.winners[w] & ~domain->raised[w])
            domain_change(context, domain, at_most(column, 0), BY_DECISION);
        account->centre.revenue = context->cutoff = context->incumbent = NO_REVENUE;
    }
    node_settle(search, node, NULL);
    if (node->stage != CLOSED && search->options.lp_kind != PACKING_LP)
        node_restart(search, node, fates_of_slack_cuts(node));
    return node;
}

/* Whether it has taken back no more than one child at each depth. */
static bool is_first_descent(const Account *account) {
    int depth = 1;
    for (const Node *node = account->attempt; node->inside; node = node->inside) depth++;
    return account->nodes < 2 * depth;
}

static void continue_attempt(Search *search, Schedule *schedule, const Heuristic *heuristic,
                             Account *account, const Node *root, int64_t pause_at) {
    Context *context = &search->context;
    if (!account->attempt) {
        account->attempt = heuristic->narrow
                               ? start_neighbourhood(search, schedule, heuristic, account)
                               : start_dive(search, schedule, account, root);
        account->attempts++;
        account->nodes = 0;
        account->revenue_before = account->centre.revenue;
        /* Attempts grow with the run, so that a long one gets to larger neighbourhoods. */
        account->work_left =
            (1 + heuristic->longer_attempts) * schedule->attempt_work + context->work / 1000;
    }
    int64_t start = context->work, nodes = context->nodes;
    if (account->work_left > 0) pause_at = lesser(pause_at, start + account->work_left);
    bool is_alive = search_below(search, account->attempt, pause_at);
    bool is_finished = account->attempt->stage == CLOSED;
    account->nodes += context->nodes - nodes;
    account->work_left -= context->work - start;
    bool may_go_on = account->work_left > 0 || (!heuristic->narrow && is_first_descent(account));
    if (is_alive && !is_finished && may_go_on) return;
    bool has_gained = account->centre.revenue > account->revenue_before;
    bool was_kick = heuristic->narrow && account->revenue_before == NO_REVENUE;
    account->failures = has_gained ? 0 : account->failures + 1;
    HeuristicRecord *record = record_of(search, schedule, account);
    record->attempts++;
    record->size = is_finished && !was_kick ? fmin(record->size * 1.1, context->model->columns)
                                            : fmax(record->size * 0.85, 4);
    if (account->centre.revenue == NO_REVENUE) account->best_seen = NO_REVENUE;
    node_free(search, account->attempt);
    account->attempt = NULL;
}

/* With quantities, an attempt could spend all its work on gaining a few cents at a time. */
static int64_t least_gain(const Context *context, const Guide *guide) {
    double gap = guide->objective - context->incumbent;
    if (context->model->widest == 1 || context->incumbent == NO_REVENUE || !(gap < 0x1p60))
        return 0;
    return context->tunables->least_gain * fmax(0, gap);
}

/* Lends the context the account's own award as the one to beat. No proof is made meanwhile. */
static void search_for_awards(Search *search, Schedule *schedule, const Heuristic *heuristic,
                              Account *account, const Node *root, int64_t pause_at) {
    Context *context = &search->context, real = *context;
    if (!account->centre.winners || real.best->revenue > account->best_seen) {
        award_clear(&account->centre);
        account->centre = award_copy(real.best);
        account->best_seen = real.best->revenue;
        account->failures = 0;
    }
    real.statistics->count[heuristic->runs] += !account->attempt;
    context->statistics = &schedule->unreported;
    context->best = &account->centre;
    context->incumbent = account->centre.revenue;
    context->cutoff = context->incumbent + least_gain(context, &schedule->guide);
    continue_attempt(search, schedule, heuristic, account, root, pause_at);
    real.work = context->work;
    *context = real;
    context_offer(context, &account->centre, heuristic->finder);
}

static void take_turn(Search *search, Schedule *schedule, int number, const Node *root,
                      int64_t pause_at) {
    Context *context = &search->context;
    const Heuristic *heuristic = HEURISTICS[number];
    Account *account = &schedule->accounts[number];
    int64_t start = context->work, revenue = context->best->revenue;
    bool does_well = false;
    time_as(context->statistics, heuristic->timer);
    if (heuristic->run && !account->state)
        account->state = heuristic->create(context, &schedule->guide);
    if (account->state) {
        pause_at = lesser(pause_at, start + (int64_t)account->credit + 1);
        does_well =
            heuristic->run(context, account->state, &schedule->guide, &schedule->random, pause_at);
    } else if (heuristic->run) {
        search->options.heuristics &= ~(1 << number);
    } else {
        search_for_awards(search, schedule, heuristic, account, root, pause_at);
        does_well = context->best->revenue > revenue;
        /* With quantities, rounding does badly, so the first dive is worth finishing at once. */
        bool is_first_dive = !heuristic->narrow && account->attempt && account->attempts == 1;
        if (is_first_dive && context->model->widest > 1) {
            account->credit += context->work - start;
            does_well = true;
        }
    }
    time_as(context->statistics, UNTIMED);
    double spent = context->work - start;
    /* The other searchers have spent about as much on it meanwhile. */
    double attempts = spent * context->team->searchers / schedule->attempt_work;
    double faded = account->share * exp2(-attempts / heuristic->half_life);
    if (context->best->revenue > revenue)
        account->successes = ++record_of(search, schedule, account)->successes;
    schedule->work += spent;
    account->credit -= spent;
    account->share = does_well ? heuristic->most_share : fmax(faded, heuristic->least_share);
}

static bool can_run(const Search *search, const Guide *guide, int number, const Node *root) {
    const Heuristic *heuristic = HEURISTICS[number];
    if (!(search->options.heuristics >> number & 1)) return false;
    if (heuristic->suits && !heuristic->suits(guide)) return false;
    if (heuristic->narrow) return search->context.best->revenue > NO_REVENUE;
    return heuristic->run || root;
}

bool schedule_run(Search *search, Schedule *schedule, const Node *root, int64_t pause_at) {
    Context *context = &search->context;
    schedule_advance(search, schedule,
                     (double)(context->work - schedule->clock) / schedule->attempt_work);
    for (;;) {
        int next = -1;
        for (int i = 0; i < HEURISTIC_COUNT; i++) {
            Account *account = &schedule->accounts[i];
            if (account->successes < context->team->records[i].successes) {
                account->successes = context->team->records[i].successes;
                account->share = HEURISTICS[i]->most_share;
            }
            if (!can_run(search, &schedule->guide, i, root))
                account->credit = fmin(account->credit, 0);
            if (account->credit > (next < 0 ? 0 : schedule->accounts[next].credit)) next = i;
        }
        schedule->clock = context->work;
        if (next < 0 || context->work >= pause_at) return next >= 0;
        take_turn(search, schedule, next, root, pause_at);
    }
}

bool schedule_hunt(Search *search, Schedule *schedule, const Node *root, int64_t pause_at) {
    const Context *context = &search->context;
    if (!search->options.heuristics ||
        ++schedule->hunts % (int)(context->tunables->hunting_slices + 1) == 0)
        return false;
    for (int i = 0; i < 1000 && !schedule_run(search, schedule, root, pause_at); i++)
        schedule_advance(search, schedule, 1);
    return true;
}
