#include "heuristics/schedule.h"

#include <math.h>

#include "heuristics/sub_mip.h"
#include "mip/search.h"
#include "support/arena.h"

enum { ATTEMPT_WORK_PER_ENTRY = 1000, LEAST_ATTEMPT_WORK = 3000000 };

typedef struct {
    double most_share, least_share;
    double half_life; /* of the share, in attempts' worth of failure */
    Counter runs, finder;
    Timer timer;
} Terms;

static const Terms TERMS[HEURISTICS] = {
    [DIVING] = {0.1, 0.005, 5, DIVES, FOUND_BY_DIVING, IN_DIVING},
    [LOCAL_SEARCH] = {0.2, 0.002, 3, LOCAL_MOVES, FOUND_BY_LOCAL_SEARCH, IN_LOCAL_SEARCH},
    [RELATED] = {0.5, 0.03, 10, NEIGHBOURHOODS, FOUND_BY_NEIGHBOURHOOD, IN_NEIGHBOURHOOD},
    [DISPUTED] = {0.5, 0.03, 10, NEIGHBOURHOODS, FOUND_BY_NEIGHBOURHOOD, IN_NEIGHBOURHOOD},
};

void schedule_init(Schedule *schedule, const Programme *model) {
    *schedule = (Schedule){
        .guide.level = zeroed(model->columns, sizeof(float)),
        .guide.profit = zeroed(model->columns, sizeof(float)),
        .guide.objective = INFINITY,
        .attempt_work =
            ATTEMPT_WORK_PER_ENTRY * (int64_t)matrix_entries(&model->by_row) + LEAST_ATTEMPT_WORK,
    };
    local_search_init(&schedule->local_search, model);
    for (int i = 0; i < HEURISTICS; i++) schedule->accounts[i].share = TERMS[i].most_share;
    schedule->accounts[RELATED].size = 8;
    schedule->accounts[DISPUTED].size = 40;
}

void schedule_clear(Mip *mip, Schedule *schedule) {
    for (int i = 0; i < HEURISTICS; i++) mip_node_free(mip, schedule->accounts[i].attempt);
    local_search_clear(&schedule->local_search);
    free(schedule->guide.level);
    free(schedule->guide.profit);
}

void schedule_read_guide(Mip *mip, Schedule *schedule, const MipNode *root) {
    const Programme *p = root->domain.programme;
    Guide *guide = &schedule->guide;
    guide->objective = (double)mip->proof.total * mip->proof.unit;
    for (int column = 0; column < mip->context.model->columns; column++)
        guide->level[column] = bit_test(p->settled, column);
    for (int column = 0; column < p->columns; column++) {
        bool wins = bit_test(root->domain.ones, column);
        guide->level[p->origin[column]] = wins;
        guide->profit[p->origin[column]] = mip->proof.profit[column] * mip->proof.unit;
    }
    for (int i = 0; i < mip->point.size; i++)
        guide->level[p->origin[mip->point.support[i].item]] = mip->point.support[i].key;
    mip->context.work += 4 * ENTRY_WORK * mip->context.model->columns;
}

void schedule_advance(Schedule *schedule, double attempts) {
    for (Account *account = schedule->accounts; account < schedule->accounts + HEURISTICS;
         account++)
        account->credit += attempts * account->share * schedule->attempt_work;
}

static MipNode *start_attempt(Mip *mip, Schedule *schedule, Heuristic heuristic,
                              const MipNode *root) {
    Account *account = &schedule->accounts[heuristic];
    if (heuristic == RELATED)
        return related_neighbourhood(mip, &schedule->guide, account->size, &schedule->random);
    if (heuristic == DISPUTED)
        return disputed_neighbourhood(mip, &schedule->guide, account->size, &schedule->random);
    MipNode *node = mip_node_below(mip, root);
    node->finder = FOUND_BY_DIVING;
    node->seed = account->attempts ? mix(++schedule->random) : 0;
    mip_node_settle(mip, node, root);
    /* In one sparse LP, the dive and the search would undo each other's paused factorisations. */
    if (node->stage != MIP_CLOSED && node->lp.is_sparse) mip_node_restart(mip, node, NULL);
    return node;
}

static bool is_first_descent(const MipNode *node) {
    while (node->stage == MIP_IN_FIRST) node = node->inside;
    return node->stage != MIP_IN_SECOND;
}

static void continue_attempt(Mip *mip, Schedule *schedule, Heuristic heuristic, const MipNode *root,
                             int64_t pause_at) {
    Context *context = &mip->context;
    Account *account = &schedule->accounts[heuristic];
    int64_t start = context->work;
    if (!account->attempt) {
        account->attempt = start_attempt(mip, schedule, heuristic, root);
        account->attempts++;
        /* Attempts grow with the run, so that a long one gets to larger neighbourhoods. */
        account->work_left = schedule->attempt_work + context->work / 200;
        start = context->work;
    }
    if (account->work_left > 0 && start + account->work_left < pause_at)
        pause_at = start + account->work_left;
    bool alive = mip_search(mip, account->attempt, pause_at);
    bool finished = account->attempt->stage == MIP_CLOSED;
    account->work_left -= context->work - start;
    if (alive && !finished &&
        (account->work_left > 0 || (heuristic == DIVING && is_first_descent(account->attempt))))
        return;
    account->size = finished ? fmin(account->size * 1.1, context->model->columns)
                             : fmax(account->size * 0.85, 4);
    mip_node_free(mip, account->attempt);
    account->attempt = NULL;
}

/* Lends the context its own best allocation as the one to beat. No proof is made meanwhile. */
static void take_turn(Mip *mip, Schedule *schedule, Heuristic heuristic, const MipNode *root,
                      int64_t pause_at) {
    Context *context = &mip->context, real = *context;
    Account *account = &schedule->accounts[heuristic];
    Terms terms = TERMS[heuristic];
    time_as(real.statistics, terms.timer);
    if (heuristic == LOCAL_SEARCH) {
        int64_t enough = context->work + (int64_t)account->credit + 1;
        local_search_run(context, &schedule->local_search, &schedule->guide,
                         enough < pause_at ? enough : pause_at);
    } else {
        real.statistics->count[terms.runs] += !account->attempt;
        context->statistics = &schedule->unreported;
        context->cutoff = context->revenue;
        continue_attempt(mip, schedule, heuristic, root, pause_at);
        context->statistics = real.statistics, context->nodes = real.nodes;
        context->cutoff = real.cutoff > context->incumbent ? real.cutoff : context->incumbent;
        real.statistics->count[terms.finder] += context->incumbent > real.incumbent;
    }
    double spent = context->work - real.work;
    account->credit -= spent;
    account->share *= exp2(-spent / (terms.half_life * schedule->attempt_work));
    account->share = fmax(account->share, terms.least_share);
    if (context->revenue > real.revenue) account->share = terms.most_share;
}

bool schedule_run(Mip *mip, Schedule *schedule, const MipNode *root, int64_t pause_at) {
    Context *context = &mip->context;
    if (!(context->techniques & WITH_HEURISTICS)) return false;
    schedule_advance(schedule, (double)(context->work - schedule->clock) / schedule->attempt_work);
    for (;;) {
        Heuristic next = HEURISTICS;
        for (Heuristic h = 0; h < HEURISTICS; h++) {
            Account *account = &schedule->accounts[h];
            if (h == DIVING ? !root : h != LOCAL_SEARCH && context->revenue == NO_REVENUE)
                account->credit = fmin(account->credit, 0);
            if (account->credit > (next < HEURISTICS ? schedule->accounts[next].credit : 0))
                next = h;
        }
        schedule->clock = context->work;
        if (next == HEURISTICS || context->work >= pause_at) return next < HEURISTICS;
        take_turn(mip, schedule, next, root, pause_at);
    }
}
