#include "domain/restriction.h"

bool tighten_row(Term *terms, int count, const int *upper, int64_t *limit, bool may_raise,
                 RowFate *fate) {
    int64_t excess = -*limit, smallest = INT64_MAX, factor = 0;
    for (int i = 0; i < count; i++) excess += greater(0, terms[i].value) * upper[terms[i].column];
    if (excess <= 0) return false;
    for (Term *term = terms; term < terms + count; term++) {
        fate->is_tightened |= llabs(term->value) > excess;
        if (term->value > excess) *limit -= (term->value - excess) * upper[term->column];
        term->value = greater(-excess, lesser(term->value, excess));
        smallest = lesser(smallest, term->value);
    }
    for (Term *term = terms; term < terms + count; term++) {
        bool is_alone = may_raise && smallest > 0 && term->value + smallest > *limit;
        if (is_alone && upper[term->column] == 1) term->value = greater(term->value, *limit);
        if (factor != 1) factor = common_factor(factor, term->value);
    }
    if (factor > 1) {
        for (int i = 0; i < count; i++) terms[i].value /= factor;
        *limit = floor_divide(*limit, factor);
        fate->is_tightened = true;
    }
    fate->divisor = factor;
    return true;
}

/* Sets the new number of each column, or -1. Returns their entries. */
static int carry_columns(const Domain *domain, Programme *parts, int *number) {
    const Programme *old = domain->programme;
    int entries = 0;
    parts->price = zeroed(domain->open_count, sizeof(int64_t));
    parts->upper = zeroed(domain->open_count, sizeof(int));
    parts->origin = zeroed(domain->open_count, sizeof(int));
    parts->settled = domain_award(domain);
    memset(number, -1, old->columns * sizeof(int));
    EACH_BIT(column, old->words, domain->open[w]) {
        parts->price[parts->columns] = old->price[column];
        parts->upper[parts->columns] = width_of(domain, column);
        parts->origin[parts->columns] = old->origin[column];
        number[column] = parts->columns++;
        entries += line_length(&old->by_column, column);
    }
    return entries;
}

Programme *restricted(Context *context, const Domain *domain, RowFate *fates, bool may_raise) {
    const Programme *old = domain->programme;
    CHECK(!domain->infeasible, "an infeasible domain is restricted");
    int *number = block_take(old->columns * sizeof(int));
    Term *terms = block_take((domain->open_count + 1) * sizeof(Term));
    Programme parts = {.limit = zeroed(old->rows, sizeof(int64_t)),
                       .model_row = zeroed(old->first_cut, sizeof(int))};
    int entries = carry_columns(domain, &parts, number);
    parts.by_row = matrix_new(old->rows, entries);
    for (int row = 0; row < old->rows; row++) {
        fates[row].number = -1;
        if (fates[row].is_unwanted) continue;
        int count = 0;
        EACH_ENTRY(at, old->by_row, row) {
            terms[count] = (Term){number[old->by_row.index[at]], old->by_row.value[at]};
            count += terms[count].column >= 0;
        }
        int64_t limit = domain->row[row].left;
        if (!count || !tighten_row(terms, count, parts.upper, &limit, may_raise, &fates[row]))
            continue;
        fates[row].number = parts.by_row.lines;
        parts.limit[parts.by_row.lines] = limit;
        matrix_append(&parts.by_row, terms, count);
        if (row < old->first_cut) parts.model_row[parts.first_cut++] = old->model_row[row];
    }
    block_release(number);
    block_release(terms);
    context->work += ENTRY_WORK * (2 * (int64_t)matrix_entries(&old->by_row) +
                                   12 * (int64_t)entries + 12 * old->rows + 1000);
    return programme_finish(parts);
}
