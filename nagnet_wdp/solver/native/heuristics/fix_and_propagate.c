#include "heuristics/fix_and_propagate.h"

#include "support/arena.h"

static void decide(Context *context, Domain *domain, int column, bool value) {
    if (!bit_test(domain->open, column)) return;
    domain_fix(context, domain, column, value);
    domain_propagate(context, domain);
}

/* Whether the column would help a row that the columns at one still violate. */
static bool is_needed(const Domain *domain, int column) {
    const Programme *p = domain->programme;
    if (!bit_test(p->has_negative, column)) return false;
    EACH_ENTRY(at, p->by_column, column)
        if (p->by_column.value[at] < 0 && domain->row[p->by_column.index[at]].left < 0) return true;
    return false;
}

void fix_and_propagate(Context *context, const Domain *domain, Point *point, const int64_t *profit,
                       Counter finder) {
    const Programme *p = domain->programme;
    int64_t propagated = context->statistics->count[PROPAGATED_BIDS];
    Domain trial;
    domain_copy(context, &trial, domain);
    rank(point->support, point->size);
    for (int i = 0; i < point->size; i++) {
        Ranked used = point->support[i];
        if (used.key > 0.5f || p->price[used.item] > 0 || is_needed(&trial, used.item))
            decide(context, &trial, used.item, true);
    }
    Ranked *others = block_take(trial.open_count * sizeof(Ranked));
    int count = 0;
    EACH_BIT(column, p->words, trial.open[w]) others[count++] = (Ranked){profit[column], column};
    rank(others, count);
    for (int i = 0; i < count; i++)
        if (p->price[others[i].item] > 0 || is_needed(&trial, others[i].item))
            decide(context, &trial, others[i].item, true);
    for (int i = count - 1; i >= 0; i--) decide(context, &trial, others[i].item, false);
    if (!trial.infeasible) context_offer(context, p, trial.ones, trial.revenue, finder);
    context->work += 30 * ENTRY_WORK * (int64_t)(point->size + count);
    context->statistics->count[PROPAGATED_BIDS] = propagated;
    block_release(others);
    domain_clear(&trial);
}
