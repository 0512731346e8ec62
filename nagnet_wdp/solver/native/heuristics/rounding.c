#include "heuristics/rounding.h"

bool is_whole(const Point *point) {
    for (int i = 0; i < point->size; i++)
        if (is_fractional(point->support[i].level)) return false;
    return true;
}

static bool has_room(const Programme *p, const double *slack, int column, double move) {
    EACH_ENTRY(at, p->by_column, column) {
        int row = p->by_column.index[at];
        double use = move * p->by_column.value[at];
        if (use > 0 && use > slack[row] + 1e-9 * p->top_entry[row]) return false;
    }
    return true;
}

void round_free_columns(Context *context, const Domain *domain, Point *point) {
    const Programme *p = domain->programme;
    double *slack = NULL;
    for (Level *used = point->support; used < point->support + point->size; used++) {
        if (p->price[used->column] || !is_fractional(used->level)) continue;
        if (!slack) {
            slack = block_take(p->rows * sizeof(double));
            fill_row_slacks(context, domain, point, slack);
        }
        double move = ceil(used->level) - used->level;
        context->work += 2 * ENTRY_WORK * line_length(&p->by_column, used->column);
        if (used->level > width_of(domain, used->column)) continue;
        if (!has_room(p, slack, used->column, move)) continue;
        used->level = ceil(used->level);
        EACH_ENTRY(at, p->by_column, used->column)
            slack[p->by_column.index[at]] -= move * p->by_column.value[at];
    }
    block_release(slack);
}

/* As far towards that value as the column can still go. */
static void raise_to(Context *context, Domain *domain, int column, int64_t value) {
    if (!bit_test(domain->open, column)) return;
    domain_change(context, domain, at_least(column, lesser(value, upper_of(domain, column))),
                  BY_DECISION);
    domain_propagate(context, domain);
}

bool raise_indicators(Context *context, Domain *domain, const Point *point, const int *reach) {
    const Programme *p = domain->programme;
    Ranked *order = block_take(point->size * sizeof(Ranked));
    int count = 0, widest = 0, raised = 0;
    for (const Level *used = point->support; used < point->support + point->size; used++) {
        int own = reach[p->origin[used->column]];
        if (!own || !is_fractional(used->level)) continue;
        order[count++] = (Ranked){used->level, used->column};
        widest = greater(widest, own);
    }
    if (count >= context->tunables->bulk_indicators && widest < context->tunables->wide_reach) {
        Domain trial;
        domain_copy(context, &trial, domain);
        rank(order, count);
        for (; raised < count / 8; raised++) {
            raise_to(context, &trial, order[raised].item, 1);
            if (trial.infeasible) break;
        }
        domain_clear(&trial);
    }
    for (int i = 0; i < raised; i++) raise_to(context, domain, order[i].item, 1);
    block_release(order);
    return raised;
}

void offer_point(Context *context, const Domain *domain, const Point *point) {
    Domain trial;
    domain_copy(context, &trial, domain);
    for (const Level *used = point->support; used < point->support + point->size; used++) {
        int value = lesser(used->lower + llrint(used->level), upper_of(domain, used->column));
        domain_change(context, &trial, at_least(used->column, value), BY_DECISION);
    }
    bool is_award = !trial.infeasible;
    for (int row = 0; row < trial.programme->first_cut; row++) is_award &= trial.row[row].left >= 0;
    if (is_award) domain_offer(context, &trial, FOUND_BY_ROUNDING);
    context->work += ENTRY_WORK * trial.programme->rows;
    domain_clear(&trial);
}

/* How many more of a column would mend all the rows that it helps. */
static int64_t units_needed(const Domain *domain, int column) {
    const Programme *p = domain->programme;
    int64_t needed = 0;
    if (!bit_test(p->has_negative, column)) return 0;
    EACH_ENTRY(at, p->by_column, column) {
        int64_t entry = p->by_column.value[at], left = domain->row[p->by_column.index[at]].left;
        if (entry < 0 && left < 0) needed = greater(needed, ceiling_divide(-left, -entry));
    }
    return needed;
}

static void follow_point(Context *context, Domain *trial, const Point *point) {
    const Programme *p = trial->programme;
    Ranked *order = block_take(point->size * sizeof(Ranked));
    for (int i = 0; i < point->size; i++) {
        /* The last unit of each is in question. */
        const Level *used = &point->support[i];
        double certain = fmax(0, ceil(used->level - WHOLE_TOLERANCE) - 1);
        if (certain > 0) raise_to(context, trial, used->column, used->lower + certain);
        order[i] = (Ranked){used->level - certain, i};
    }
    rank(order, point->size);
    for (int i = 0; i < point->size; i++) {
        const Level *used = &point->support[order[i].item];
        int64_t value = used->lower + fmax(1, ceil(used->level - WHOLE_TOLERANCE));
        if (order[i].key > 0.5f || p->price[used->column] > 0 || units_needed(trial, used->column))
            raise_to(context, trial, used->column, value);
    }
    block_release(order);
}

void round_point(Context *context, const Domain *domain, const Point *point,
                 const int64_t *profit) {
    const Programme *p = domain->programme;
    int64_t propagated = context->statistics->count[PROPAGATED_BIDS];
    Domain trial;
    domain_copy(context, &trial, domain);
    follow_point(context, &trial, point);
    Ranked *others = block_take(trial.open_count * sizeof(Ranked));
    int count = 0;
    EACH_BIT(column, p->words, trial.open[w]) others[count++] = (Ranked){profit[column], column};
    rank(others, count);
    for (int i = 0; i < count; i++) {
        int column = others[i].item;
        int64_t more = p->price[column] > 0 ? p->upper[column] : units_needed(&trial, column);
        if (more) raise_to(context, &trial, column, lower_of(&trial, column) + more);
    }
    for (int i = count - 1; i >= 0; i--) {
        int column = others[i].item;
        domain_change(context, &trial, at_most(column, lower_of(&trial, column)), BY_DECISION);
        domain_propagate(context, &trial);
    }
    if (!trial.infeasible) domain_offer(context, &trial, FOUND_BY_ROUNDING);
    context->work += 30 * ENTRY_WORK * (int64_t)(point->size + count);
    context->statistics->count[PROPAGATED_BIDS] = propagated;
    block_release(others);
    domain_clear(&trial);
}
