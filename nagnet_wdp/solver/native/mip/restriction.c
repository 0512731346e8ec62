#include "mip/restriction.h"

#include "proof/lemmas.h"
#include "support/arena.h"

typedef struct {
    const Domain *domain;
    const CutPool *cuts;
    int *number; /* the new one of each open column */
    Term *terms;
    Programme parts;
} Builder;

/* Returns the factor that it divided by, negated if that is all that it did; or 0 if the row cannot
   be violated. Raising an entry that fits with no other has no short proof, so it is optional. */
static int64_t tighten(Term *terms, int count, int64_t *limit, bool may_raise) {
    int64_t excess = -*limit, smallest = INT64_MAX, factor = 0, sign = -1;
    for (int i = 0; i < count; i++) excess += terms[i].value > 0 ? terms[i].value : 0;
    if (excess <= 0) return 0;
    for (int i = 0; i < count; i++) {
        if (llabs(terms[i].value) > excess) sign = 1;
        if (terms[i].value > excess) *limit -= terms[i].value - excess, terms[i].value = excess;
        if (terms[i].value < -excess) terms[i].value = -excess;
        if (terms[i].value < smallest) smallest = terms[i].value;
    }
    for (int i = 0; i < count; i++) {
        bool is_alone = may_raise && smallest > 0 && terms[i].value + smallest > *limit;
        if (is_alone && terms[i].value < *limit) terms[i].value = *limit;
        if (factor != 1) factor = common_factor(factor, terms[i].value);
    }
    if (factor > 1) {
        for (int i = 0; i < count; i++) terms[i].value /= factor;
        *limit = floor_divide(*limit, factor);
    }
    return sign * factor;
}

/* `rows` are the old programme's, or the cuts. Returns whether the row was needed. */
static bool carry_row(Builder *builder, const Matrix *rows, int row, int64_t limit) {
    const Domain *domain = builder->domain;
    Term *terms = builder->terms;
    int count = 0, at_end = builder->parts.by_row.lines;
    EACH_ENTRY(at, *rows, row) {
        terms[count] = (Term){rows->index[at], rows->value[at]};
        count += builder->number[rows->index[at]] >= 0;
    }
    int64_t factor = count ? tighten(terms, count, &limit, !domain->log) : 0;
    if (!factor) return false;
    if (domain->log) {
        bool is_cut = rows != &domain->programme->by_row;
        int name = is_cut ? log_cut(builder->cuts, row) : domain->programme->name[row];
        if (factor != -1) name = log_tightened(domain, name, terms, count, limit, llabs(factor));
        builder->parts.name[at_end] = name;
    }
    for (int i = 0; i < count; i++) terms[i].column = builder->number[terms[i].column];
    builder->parts.limit[at_end] = limit;
    matrix_append(&builder->parts.by_row, terms, count);
    return true;
}

/* A tight row that is dropped held its columns at their bounds, so one of them can leave the basis
   with it. */
static void take_out_of_basis(const Builder *builder, int row, uint8_t *place) {
    const Matrix *rows = &builder->domain->programme->by_row;
    EACH_ENTRY(at, *rows, row) {
        int column = builder->number[rows->index[at]];
        if (column < 0 || place[column] != BASIC) continue;
        place[column] = rows->value[at] > 0 ? AT_UPPER : AT_LOWER;
        return;
    }
}

static void carry_columns(Context *context, Builder *builder) {
    const Domain *domain = builder->domain;
    const Programme *old = domain->programme;
    Programme *parts = &builder->parts;
    parts->price = zeroed(domain->open_count, sizeof(int64_t));
    parts->origin = zeroed(domain->open_count, sizeof(int));
    parts->settled = duplicate(old->settled, context->model->words, sizeof(word));
    parts->revenue = domain->revenue;
    memset(builder->number, -1, old->columns * sizeof(int));
    EACH_BIT(column, old->words, domain->ones[w]) bit_set(parts->settled, old->origin[column]);
    EACH_BIT(column, old->words, domain->open[w]) {
        parts->price[parts->columns] = old->price[column];
        parts->origin[parts->columns] = old->origin[column];
        builder->number[column] = parts->columns++;
    }
}

Programme *restricted(Context *context, const Domain *domain, const CutPool *cuts, Basis *basis) {
    const Programme *old = domain->programme;
    CHECK(!domain->infeasible, "an infeasible domain is restricted");
    int most_rows = old->rows + (cuts ? cuts->rows.lines : 0), entries = 0, places = 0;
    EACH_BIT(column, old->words, domain->open[w]) entries += line_length(&old->by_column, column);
    Builder builder = {
        .domain = domain,
        .cuts = cuts,
        .number = block_take(old->columns * sizeof(int)),
        .terms = block_take((domain->open_count + 1) * sizeof(Term)),
        .parts.by_row = matrix_new(most_rows, entries + (cuts ? matrix_entries(&cuts->rows) : 0)),
        .parts.limit = zeroed(most_rows, sizeof(int64_t)),
        .parts.name = domain->log ? zeroed(most_rows, sizeof(int)) : NULL,
    };
    carry_columns(context, &builder);
    uint8_t *place = zeroed(domain->open_count + most_rows, 1);
    EACH_BIT(column, old->words, domain->open[w]) place[places++] = basis ? (*basis)[column] : 0;
    for (int row = 0; row < old->rows; row++) {
        place[places] = basis ? (*basis)[old->columns + row] : AT_LOWER;
        if (row >= old->first_cut && place[places] == BASIC) continue;
        if (carry_row(&builder, &old->by_row, row, domain->row[row].left))
            places++;
        else if (place[places] != BASIC)
            take_out_of_basis(&builder, row, place);
        if (row < old->first_cut) builder.parts.first_cut = builder.parts.by_row.lines;
    }
    for (int cut = 0; cuts && cut < cuts->rows.lines; cut++)
        if (carry_row(&builder, &cuts->rows, cut, cuts->limit[cut])) place[places++] = BASIC;
    free(basis ? *basis : place);
    if (basis) *basis = place;
    block_release(builder.number);
    block_release(builder.terms);
    context->work += ENTRY_WORK * (2 * (int64_t)matrix_entries(&old->by_row) +
                                   12 * (int64_t)entries + 12 * old->rows + 1000);
    return programme_finish(builder.parts);
}
