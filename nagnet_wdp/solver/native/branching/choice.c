#include "branching/choice.h"

double gap_under(const Context *context, double objective) {
    return fmin(fmax(1, objective - context->cutoff), 10.0 * context->model->top_price);
}

double learn_pseudocost(const Context *context, Pseudocosts *pseudocosts, Branch arrival,
                        double parent_objective, const Lp *lp, LpStatus status) {
    double gap = gap_under(context, parent_objective), loss = gap;
    if (status != LP_INFEASIBLE && status != LP_LOW_ENOUGH)
        loss = fmin(fmax(0, parent_objective - lp->objective), gap);
    Pseudocost *accounts[] = {&pseudocosts->of_column[arrival.first.column], &pseudocosts->of_all};
    for (int i = 0; i < 2; i++) {
        accounts[i]->sum[arrival.first.side] += loss / fmax(arrival.distance, 0.01);
        accounts[i]->count[arrival.first.side]++;
    }
    return loss;
}

static BoundChange change_towards(const Candidate *candidate, Side side) {
    return (BoundChange){candidate->column, side, candidate->below + (side == AT_LEAST)};
}

static float distance_towards(const Candidate *candidate, Side side) {
    return side == AT_LEAST ? 1 - candidate->fraction : candidate->fraction;
}

static Branch branch_towards(const Programme *p, const Candidate *candidate, Side side) {
    return (Branch){in_model(p, change_towards(candidate, side)), distance_towards(candidate, side),
                    NULL};
}

static bool is_candidate(const Choice *choice, const Level *used) {
    return is_fractional(used->level) && used->level < width_of(choice->domain, used->column);
}

/* An indicator settles more than any of its columns. A quantity often comes out whole unasked, once
   the others are. */
static int urgency_of(const Choice *choice, int column) {
    int reach = choice->reach[choice->domain->programme->origin[column]];
    return reach ? reach : width_of(choice->domain, column) == 1;
}

/* Only those of about the highest urgency. */
static int list_candidates(const Choice *choice, Candidate *candidates) {
    const Level *first = choice->point->support, *end = first + choice->point->size;
    int count = 0, urgency = 0;
    for (const Level *used = first; used < end; used++)
        if (is_candidate(choice, used))
            urgency = greater(urgency, urgency_of(choice, used->column));
    if (urgency > 2) urgency = fmax(2, urgency * choice->context->tunables->reach_share);
    for (const Level *used = first; used < end; used++) {
        if (!is_candidate(choice, used) || urgency_of(choice, used->column) < urgency) continue;
        candidates[count++] = (Candidate){used->column,
                                          used->lower + (int)used->level,
                                          fraction_of(used->level),
                                          used->norm,
                                          {0}};
    }
    choice->context->work += 10 * ENTRY_WORK * count;
    return count;
}

static void estimate_losses(const Choice *choice, Candidate *candidate) {
    const Programme *p = choice->domain->programme;
    float top_price = choice->context->model->top_price, prior = 0;
    if (choice->lp->backend->kind != SPARSE_LP) {
        /* A dear column with a short row is hard to replace, so either child loses much. */
        float dearness = llabs(p->price[candidate->column]) / top_price;
        prior = 3 * gap_under(choice->context, choice->lp->objective) *
                sqrtf(dearness * sqrtf(dearness / (candidate->norm + 1e-3f)));
    }
    for (Side side = 0; side < 2; side++) {
        const Pseudocost *known = &choice->pseudocosts->of_column[p->origin[candidate->column]];
        if (!known->count[side]) known = &choice->pseudocosts->of_all;
        float rate = known->count[side] ? known->sum[side] / known->count[side] : top_price;
        candidate->loss[side] = (prior + rate) * distance_towards(candidate, side);
    }
    choice->context->work += 10 * ENTRY_WORK;
}

/* Strong branching: solves both children for some pivots. */
static void try_children(const Choice *choice, Candidate *candidate) {
    Context *context = choice->context;
    const Backend *backend = choice->lp->backend;
    for (Side side = 0; side < 2; side++) {
        Domain domain;
        Lp *lp = NULL;
        LpStatus status = LP_INFEASIBLE;
        domain_copy(context, &domain, choice->domain);
        domain_change(context, &domain, change_towards(candidate, side), BY_DECISION);
        if (domain_propagate(context, &domain)) {
            lp = backend->narrow(context, choice->lp, &domain);
            lp->pivots_left = context->tunables->strong_pivots;
            status = backend->solve(context, lp, &domain, choice->limits, NULL);
        }
        Branch branch = branch_towards(domain.programme, candidate, side);
        candidate->loss[side] = learn_pseudocost(context, choice->pseudocosts, branch,
                                                 choice->lp->objective, lp, status);
        lp_release(lp);
        domain_clear(&domain);
    }
    context->statistics->count[STRONG_BRANCHES]++;
}

static float score_of(const Choice *choice, const BranchingRule *rule, const Candidate *candidate) {
    int column = choice->domain->programme->origin[candidate->column];
    return rule->score(choice, candidate) * jitter(choice->seed, column);
}

static bool is_reliable(const Choice *choice, const Candidate *candidate) {
    int column = choice->domain->programme->origin[candidate->column];
    const int64_t *count = choice->pseudocosts->of_column[column].count;
    return lesser(count[0], count[1]) >= choice->context->tunables->reliable_branches;
}

static void list_runners_up(const Choice *choice, const Candidate *candidates, Ranked *order,
                            int count, const Candidate *chosen) {
    RunnersUp *list = choice->runners_up;
    int left = list->count = lesser(list->count, count - 1);
    if (left) rank(order, count);
    for (; left; order++)
        if (&candidates[order->item] != chosen)
            list->raise[--left] =
                branch_towards(choice->domain->programme, &candidates[order->item], AT_LEAST).first;
}

static Candidate *best_candidate(const Choice *choice, const BranchingRule *rule,
                                 Candidate *candidates, int count) {
    Ranked *order = block_take(count * sizeof(Ranked));
    for (int i = 0; i < count; i++) {
        if (rule->uses_pseudocosts) estimate_losses(choice, &candidates[i]);
        order[i] = (Ranked){score_of(choice, rule, &candidates[i]), i};
    }
    if (rule->uses_pseudocosts) {
        rank(order, count);
        count = lesser(count, choice->context->tunables->strong_candidates);
    }
    int best = 0;
    for (int i = 0; i < count; i++) {
        Candidate *candidate = &candidates[order[i].item];
        bool may_try = rule->uses_pseudocosts && choice->context->work < choice->limits.pause_at;
        if (may_try && !is_reliable(choice, candidate)) {
            try_children(choice, candidate);
            order[i].key = score_of(choice, rule, candidate);
        }
        if (order[i].key > order[best].key) best = i;
    }
    Candidate *chosen = &candidates[order[best].item];
    list_runners_up(choice, candidates, order, count, chosen);
    block_release(order);
    return chosen;
}

/* An LP can all but meet a row of large entries that no award meets. Only that row's columns can
   settle it. Returns the open one with the largest entry, or -1. */
static int column_in_violated_row(const Choice *choice) {
    const Programme *p = choice->domain->programme;
    Point whole = {block_take(choice->point->size * sizeof(Level)), choice->point->size};
    double *slack = block_take(p->rows * sizeof(double));
    for (int i = 0; i < whole.size; i++) {
        whole.support[i] = choice->point->support[i];
        whole.support[i].level = rint(whole.support[i].level);
    }
    fill_row_slacks(choice->context, choice->domain, &whole, slack);
    int chosen = -1;
    for (int row = 0; row < p->rows && chosen < 0; row++)
        EACH_ENTRY(at, p->by_row, row) {
            if (slack[row] >= 0 || chosen >= 0) break;
            if (bit_test(choice->domain->open, p->by_row.index[at])) chosen = p->by_row.index[at];
        }
    block_release(whole.support);
    block_release(slack);
    return chosen;
}

static int dearest_column(const Domain *domain) {
    int chosen = -1;
    int64_t most = -1;
    EACH_BIT(column, domain->programme->words, domain->open[w]) {
        int64_t span = llabs(domain->programme->price[column]) * width_of(domain, column);
        if (span <= most) continue;
        chosen = column;
        most = span;
    }
    return chosen;
}

/* For an LP that is whole or has failed, though the node is not closed. */
static Branch halve_a_column(const Choice *choice) {
    const Domain *domain = choice->domain;
    int column = choice->point->size ? column_in_violated_row(choice) : -1;
    if (column < 0) column = dearest_column(domain);
    BoundChange lower_half =
        at_most(column, lower_of(domain, column) + (width_of(domain, column) - 1) / 2);
    BoundChange first = domain->programme->price[column] > 0 ? opposite(lower_half) : lower_half;
    return (Branch){in_model(domain->programme, first), 0, NULL};
}

Branch choose_branch(const Choice *choice, const BranchingRule *rule) {
    Candidate *candidates = block_take(choice->point->size * sizeof(Candidate));
    int count = list_candidates(choice, candidates);
    Branch branch;
    if (count) {
        const Candidate *chosen = best_candidate(choice, rule, candidates, count);
        Side side = rule->goes_nearer_first && chosen->fraction <= 0.5f ? AT_MOST : AT_LEAST;
        branch = branch_towards(choice->domain->programme, chosen, side);
    } else {
        choice->runners_up->count = 0;
        branch = halve_a_column(choice);
    }
    block_release(candidates);
    return branch;
}
