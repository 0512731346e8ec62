#include "domain/domain.h"

#include "programme/clique_table.h"

enum { LAST = -1, NOT_QUEUED = -2 };

/* Two rows can narrow wide columns in turn, a unit at a time. So many rounds of that are enough. */
enum { NARROWINGS_PER_COLUMN = 10 };

static void allocate(Context *context, Domain *domain, Programme *p) {
    size_t set = p->words * sizeof(word), rows = p->rows * sizeof(RowState);
    size_t ranges = p->widest > 1 ? p->columns * sizeof(Range) : 0;
    void *array[4];
    domain->block = block_take_arrays(4, (size_t[]){set, set, rows, ranges}, array);
    domain->open = array[0];
    domain->raised = array[1];
    domain->row = array[2];
    domain->range = ranges ? array[3] : NULL;
    domain->programme = p;
    context->work += 2 * set + rows + ranges + 500;
}

static void copy_bounds(Domain *to, const Domain *from) {
    const Programme *p = to->programme;
    bits_copy(to->open, from->open, p->words);
    bits_copy(to->raised, from->raised, p->words);
    if (to->range) memcpy(to->range, from->range, p->columns * sizeof(Range));
}

void domain_init(Context *context, Domain *domain, Programme *p) {
    *domain =
        (Domain){.revenue = p->settled.revenue, .open_count = p->columns, .queue = p->rows - 1};
    allocate(context, domain, programme_share(p));
    bits_zero(domain->open, p->words);
    bits_zero(domain->raised, p->words);
    for (int column = 0; column < p->columns; column++) {
        bit_set(domain->open, column);
        if (domain->range) domain->range[column] = (Range){0, p->upper[column]};
    }
    for (int row = 0; row < p->rows; row++)
        domain->row[row] = (RowState){p->limit[row], p->limit[row], 0, row - 1};
    EACH_BIT(column, p->words, p->has_negative[w])
        EACH_ENTRY(at, p->by_column, column)
            domain->row[p->by_column.index[at]].slack -=
                lesser(0, p->by_column.value[at]) * p->upper[column];
    context->work += ENTRY_WORK * (int64_t)(p->columns + p->rows);
}

void domain_copy(Context *context, Domain *to, const Domain *from) {
    *to = *from;
    to->trail = NULL;
    allocate(context, to, programme_share(from->programme));
    copy_bounds(to, from);
    memcpy(to->row, from->row, from->programme->rows * sizeof(RowState));
}

void domain_clear(Domain *domain) {
    block_release(domain->block);
    programme_release(domain->programme);
    *domain = (Domain){.infeasible = true};
}

static void find_conflict(Domain *domain, int reason) {
    if (!domain->infeasible) domain->conflict = reason;
    domain->infeasible = true;
}

static void add_to_trail(Trail *trail, TrailEntry entry) {
    if (trail->count == trail->room) {
        trail->room = 2 * trail->room + 256;
        TrailEntry *entries = block_take(trail->room * sizeof(TrailEntry));
        if (trail->count) memcpy(entries, trail->entries, trail->count * sizeof(TrailEntry));
        block_release(trail->entries);
        trail->entries = entries;
    }
    trail->entries[trail->count++] = entry;
}

static void enqueue(Domain *domain, int row) {
    if (domain->row[row].next != NOT_QUEUED) return;
    domain->row[row].next = domain->queue;
    domain->queue = row;
}

static void update_rows(Context *context, Domain *domain, int column, bool raises, int64_t step) {
    const Programme *p = domain->programme;
    EACH_ENTRY(at, p->by_column, column) {
        int64_t entry = p->by_column.value[at];
        RowState *row = &domain->row[p->by_column.index[at]];
        if (raises) row->left -= entry * step;
        if ((entry > 0) != raises) continue;
        row->slack -= llabs(entry) * step;
        if (row->slack < 0) find_conflict(domain, p->by_column.index[at]);
        if (!is_bitset_packing(p)) enqueue(domain, p->by_column.index[at]);
    }
    context->work += 3 * ENTRY_WORK * line_length(&p->by_column, column);
}

/* All of propagation in a packing, at 64 columns a step. */
HOT static void close_rivals(Context *context, Domain *domain, int column) {
    const Programme *p = domain->programme;
    const word *rivals = rivals_of(p, column);
    domain->open_count -= bits_count_common(domain->open, rivals, p->words);
    bits_remove(domain->open, rivals, p->words);
    context->work += 16 * p->words;
}

void domain_change(Context *context, Domain *domain, BoundChange change, int reason) {
    if (domain->infeasible) return;
    const Programme *p = domain->programme;
    int column = change.column;
    CHECK(column >= 0 && column < p->columns, "there is no such column");
    bool raises = change.side == AT_LEAST;
    int64_t lower = lower_of(domain, column), width = width_of(domain, column);
    int64_t step = raises ? change.value - lower : lower + width - change.value;
    if (step > width) find_conflict(domain, reason);
    if (step <= 0 || step > width) return;
    if (domain->trail) add_to_trail(domain->trail, (TrailEntry){in_model(p, change), reason});
    if (step == width) {
        bit_clear(domain->open, column);
        domain->open_count--;
    }
    if (domain->range)
        *(raises ? &domain->range[column].lower : &domain->range[column].upper) = change.value;
    if (raises) {
        bit_set(domain->raised, column);
        domain->revenue += step * p->price[column];
        domain->total_lower += step;
        if (is_bitset_packing(p)) close_rivals(context, domain, column);
    }
    if (raises || bit_test(p->has_negative, column))
        update_rows(context, domain, column, raises, step);
}

void domain_decide(Context *context, Domain *domain, BoundChange decision) {
    if (domain->infeasible) return;
    int column = programme_find(domain->programme, decision.column);
    int value = decision.value - quantity_in(&domain->programme->settled, decision.column);
    if (column >= 0)
        domain_change(context, domain, (BoundChange){column, decision.side, value}, BY_DECISION);
    else if (decision.side == AT_LEAST ? value > 0 : value < 0)
        find_conflict(domain, BY_DECISION);
}

void domain_rule_out(Context *context, Domain *domain, const word *losers) {
    if (domain->infeasible) return;
    const Programme *p = domain->programme;
    bool is_whole_model = p->columns == p->settled.columns;
    if (bits_meet(p->settled.winners, losers, context->model->words))
        find_conflict(domain, BY_DECISION);
    EACH_BIT(column, p->words,
             (domain->open[w] | domain->raised[w]) & (is_whole_model ? losers[w] : ~(word)0))
        if (bit_test(losers, p->origin[column]))
            domain_change(context, domain, at_most(column, 0), BY_DECISION);
}

/* Lets an open column go no further than this from the bound at which its entry helps most. */
static void confine(Context *context, Domain *domain, int row, int at, int64_t distance) {
    const Matrix *rows = &domain->programme->by_row;
    int column = rows->index[at];
    BoundChange change = rows->value[at] > 0
                             ? at_most(column, lower_of(domain, column) + distance)
                             : at_least(column, upper_of(domain, column) - distance);
    domain_change(context, domain, change, row);
}

/* Returns how many columns it narrowed. */
static int narrow_quantities(Context *context, Domain *domain, int row, int64_t slack) {
    const Matrix *rows = &domain->programme->by_row;
    int count = 0;
    EACH_ENTRY(at, *rows, row)
        if (llabs(rows->value[at]) * width_of(domain, rows->index[at]) > slack) {
            confine(context, domain, row, at, slack / llabs(rows->value[at]));
            count++;
        }
    context->work += ENTRY_WORK * line_length(rows, row);
    return count;
}

bool domain_propagate(Context *context, Domain *domain) {
    if (domain->infeasible) return false;
    const Programme *p = domain->programme;
    const Matrix *rows = &p->by_row;
    int open_count = domain->open_count;
    int64_t narrowings_left = domain->range ? NARROWINGS_PER_COLUMN * (int64_t)p->columns : 0;
    while (domain->queue != LAST && !domain->infeasible) {
        int row = domain->queue;
        RowState *state = &domain->row[row];
        domain->queue = state->next;
        state->next = NOT_QUEUED;
        int64_t slack = state->slack;
        if (slack < 0) {
            find_conflict(domain, row);
            break;
        }
        int first = rows->start[row] + state->scanned, at = first;
        for (; at < rows->start[row + 1] && llabs(rows->value[at]) > slack; at++)
            if (bit_test(domain->open, rows->index[at])) confine(context, domain, row, at, 0);
        state->scanned += at - first;
        context->work += ENTRY_WORK * (at - first + 4);
        if (narrowings_left > 0 && p->top_entry[row] > slack)
            narrowings_left -= narrow_quantities(context, domain, row, slack);
    }
    context->work += 4 * ENTRY_WORK * (open_count - domain->open_count);
    context->statistics->count[PROPAGATED_BIDS] += open_count - domain->open_count;
    return !domain->infeasible;
}

void domain_change_rows(Context *context, Domain *domain, const RowChange *change) {
    CHECK(domain->queue == LAST && !domain->infeasible, "rows change under propagation");
    Domain old = *domain;
    Programme *p = programme_change_rows(domain->programme, change);
    allocate(context, domain, p);
    copy_bounds(domain, &old);
    for (int row = 0; row < change->old_rows; row++)
        if (change->number[row] >= 0) domain->row[change->number[row]] = old.row[row];
    block_release(old.block);
    for (int row = p->rows - change->added->lines; row < p->rows; row++) {
        RowState *state = &domain->row[row];
        *state = (RowState){p->limit[row], 0, 0, NOT_QUEUED};
        EACH_ENTRY(at, p->by_row, row) {
            state->left -= p->by_row.value[at] * lower_of(domain, p->by_row.index[at]);
            state->slack -= lesser(0, p->by_row.value[at]) * width_of(domain, p->by_row.index[at]);
        }
        state->slack += state->left;
        enqueue(domain, row);
    }
    context->work += 6 * ENTRY_WORK * ((int64_t)matrix_entries(&p->by_row) + p->columns + p->rows);
}

Award domain_award(const Domain *domain) {
    const Programme *p = domain->programme;
    Award award = award_copy(&p->settled);
    EACH_BIT(column, p->words, domain->raised[w])
        award_add(&award, p->origin[column], lower_of(domain, column));
    award.revenue = domain->revenue;
    return award;
}

void domain_offer(Context *context, const Domain *domain, Counter finder) {
    if (domain->revenue <= lesser(context->best->revenue, context->incumbent)) return;
    Award award = domain_award(domain);
    context_offer(context, &award, finder);
    award_clear(&award);
}
