#include "mip/domain.h"

#include "support/arena.h"

enum { LAST = -1, NOT_QUEUED = -2 };

static void allocate(Context *context, Domain *domain, Programme *p) {
    size_t set = p->words * sizeof(word), rows = p->rows * sizeof(RowState);
    void *array[3];
    domain->block = block_take_arrays(3, (size_t[]){set, set, rows}, array);
    domain->open = array[0], domain->ones = array[1], domain->row = array[2];
    domain->programme = programme_share(p);
    context->work += 2 * set + rows + 500;
}

void domain_init(Context *context, Domain *domain, Programme *p) {
    *domain = (Domain){.revenue = p->revenue, .open_count = p->columns, .queue = p->rows - 1};
    allocate(context, domain, p);
    bits_zero(domain->open, p->words);
    bits_zero(domain->ones, p->words);
    for (int column = 0; column < p->columns; column++) bit_set(domain->open, column);
    for (int row = 0; row < p->rows; row++)
        domain->row[row] = (RowState){p->limit[row], p->limit[row], p->by_row.start[row], row - 1};
    EACH_BIT(column, p->words, p->has_negative[w])
        EACH_ENTRY(at, p->by_column, column)
            if (p->by_column.value[at] < 0)
                domain->row[p->by_column.index[at]].slack -= p->by_column.value[at];
    context->work += ENTRY_WORK * (int64_t)(p->columns + p->rows);
}

void domain_copy(Context *context, Domain *to, const Domain *from) {
    Programme *p = from->programme;
    *to = *from;
    to->log = NULL;
    allocate(context, to, p);
    bits_copy(to->open, from->open, p->words);
    bits_copy(to->ones, from->ones, p->words);
    memcpy(to->row, from->row, p->rows * sizeof(RowState));
}

void domain_clear(Domain *domain) {
    block_release(domain->block);
    programme_release(domain->programme);
    *domain = (Domain){.infeasible = true};
}

void domain_fix(Context *context, Domain *domain, int column, bool value) {
    const Programme *p = domain->programme;
    CHECK(column >= 0 && column < p->columns, "there is no such column");
    if (!bit_test(domain->open, column)) {
        domain->infeasible |= bit_test(domain->ones, column) != value;
        return;
    }
    bit_clear(domain->open, column);
    domain->open_count--;
    if (domain->infeasible || !(value || bit_test(p->has_negative, column))) return;
    if (value) bit_set(domain->ones, column), domain->revenue += p->price[column];
    EACH_ENTRY(at, p->by_column, column) {
        int64_t entry = p->by_column.value[at];
        RowState *row = &domain->row[p->by_column.index[at]];
        if (value) row->left -= entry;
        if ((entry > 0) != value) continue;
        row->slack -= llabs(entry);
        if (row->slack < 0 && domain->log && !domain->infeasible)
            domain->broken_row = p->by_column.index[at];
        domain->infeasible |= row->slack < 0;
        if (row->next == NOT_QUEUED)
            row->next = domain->queue, domain->queue = p->by_column.index[at];
    }
    context->work += 3 * ENTRY_WORK * line_length(&p->by_column, column);
}

bool domain_propagate(Context *context, Domain *domain) {
    const Matrix *rows = &domain->programme->by_row;
    int open_count = domain->open_count;
    while (domain->queue != LAST && !domain->infeasible) {
        int at, number = domain->queue, end = rows->start[number + 1], before = domain->open_count;
        RowState *row = &domain->row[number];
        domain->queue = row->next;
        row->next = NOT_QUEUED;
        int64_t slack = row->slack;
        domain->infeasible |= slack < 0;
        for (at = row->scanned; at < end && llabs(rows->value[at]) > slack; at++)
            if (bit_test(domain->open, rows->index[at]))
                domain_fix(context, domain, rows->index[at], rows->value[at] < 0);
        context->work += ENTRY_WORK * (at - row->scanned + 4);
        row->scanned = at;
        if (domain->log && (slack < 0 || domain->open_count < before))
            log_row(domain->log, domain->programme->name[number]);
    }
    if (domain->log && domain->infeasible)
        log_row(domain->log, domain->programme->name[domain->broken_row]);
    context->work += 4 * ENTRY_WORK * (open_count - domain->open_count);
    context->statistics->count[PROPAGATED_BIDS] += open_count - domain->open_count;
    return !domain->infeasible;
}
