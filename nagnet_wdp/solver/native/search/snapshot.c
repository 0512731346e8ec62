#include "search/snapshot.h"

enum { PLACES = 3, HAS_OWN_BOUNDS = PLACES };
#define LARGEST_SUM 0x1p60

static Range range_in_model(const Domain *domain, int origin, int column) {
    int settled = quantity_in(&domain->programme->settled, origin);
    if (column < 0) return (Range){settled, settled};
    return (Range){settled + lower_of(domain, column), settled + upper_of(domain, column)};
}

static void write_columns(const Programme *model, const Domain *domain, Basis basis, Words *words) {
    const Programme *p = domain->programme;
    for (int origin = 0, next = 0, last = -1; origin < model->columns; origin++) {
        int column = next < p->columns && p->origin[next] == origin ? next++ : -1;
        Range range = range_in_model(domain, origin, column);
        if (!range.upper) continue;
        bool is_narrowed = range.lower || range.upper < model->upper[origin];
        put(words, origin - last);
        put(words, (column < 0 ? AT_LOWER : basis[column]) + is_narrowed * HAS_OWN_BOUNDS);
        if (is_narrowed) put(words, range.lower);
        if (is_narrowed) put(words, range.upper);
        last = origin;
    }
    put(words, 0);
}

static void write_rows(const Programme *p, Basis basis, Words *words) {
    for (int row = 0, last = -1; row < p->first_cut; row++) {
        if (basis[p->columns + row] == BASIC) continue;
        put(words, p->model_row[row] - last);
        put(words, basis[p->columns + row]);
        last = p->model_row[row];
    }
    put(words, 0);
}

/* A cut is over its open columns, and measures them from their lower bounds. */
static void write_cuts(const Domain *domain, Basis basis, Words *words) {
    const Programme *p = domain->programme;
    for (int row = p->first_cut; row < p->rows; row++) {
        int count = 0;
        if (basis[p->columns + row] == BASIC) continue;
        EACH_ENTRY(at, p->by_row, row) count += bit_test(domain->open, p->by_row.index[at]);
        if (!count) continue;
        put(words, count);
        put(words, basis[p->columns + row]);
        put(words, domain->row[row].left);
        EACH_ENTRY(at, p->by_row, row) {
            if (!bit_test(domain->open, p->by_row.index[at])) continue;
            put(words, p->origin[p->by_row.index[at]]);
            put(words, p->by_row.value[at]);
        }
    }
    put(words, 0);
}

void snapshot_write(Search *search, const Node *node, Words *words) {
    const Domain *domain = &node->domain;
    if (node->stage == CLOSED || !node->lp || !node->lp->backend->copy_basis) return;
    Basis basis = node->lp->backend->copy_basis(node->lp, domain);
    if (!basis) return;
    write_columns(search->context.model, domain, basis, words);
    write_rows(domain->programme, basis, words);
    write_cuts(domain, basis, words);
    free(basis);
    search->context.work += 2 * ENTRY_WORK * (search->context.model->columns + 2 * words->length);
}

static void read_columns(Context *context, Domain *domain, Basis basis, Reader *r) {
    const Programme *model = context->model;
    int listed = take_member(r, -1, model->columns);
    for (int column = 0; column < model->columns; column++) {
        Range range = {0, 0};
        if (column == listed) {
            int code = take(r, 0, 2 * PLACES - 1);
            basis[column] = code % PLACES;
            range.upper = model->upper[column];
            if (code >= HAS_OWN_BOUNDS) range.lower = take(r, 0, range.upper);
            if (code >= HAS_OWN_BOUNDS) range.upper = take(r, range.lower, range.upper);
            listed = take_member(r, listed, model->columns);
        }
        domain_change(context, domain, at_most(column, range.upper), BY_DECISION);
        domain_change(context, domain, at_least(column, range.lower), BY_DECISION);
    }
    context->work += 4 * ENTRY_WORK * model->columns;
}

static void read_rows(const Programme *model, uint8_t *places, Reader *r) {
    memset(places, BASIC, model->rows);
    for (int row = take_member(r, -1, model->rows); row < model->rows;
         row = take_member(r, row, model->rows))
        places[row] = take(r, AT_LOWER, AT_UPPER);
}

/* Appends it to `cuts`, and returns its limit with each column measured from zero. */
static int64_t read_cut(Context *context, const Domain *domain, int count, Matrix *cuts,
                        Reader *r) {
    const Programme *model = context->model;
    Term *terms = block_take(count * sizeof(Term));
    int64_t limit = take(r, -LARGEST_SUM, LARGEST_SUM);
    double span = 0;
    for (Term *term = terms; term < terms + count; term++) {
        term->column = take(r, 0, model->columns - 1);
        term->value = take(r, -LARGEST_SUM, LARGEST_SUM);
        span += (double)llabs(term->value) * model->upper[term->column];
        r->is_spoilt |= !term->value || span > LARGEST_SUM || context->by_column[term->column]++;
        if (!r->is_spoilt) limit += term->value * lower_of(domain, term->column);
    }
    for (int i = 0; i < count; i++) context->by_column[terms[i].column] = 0;
    matrix_append(cuts, terms, count);
    block_release(terms);
    return limit;
}

/* Returns the basis, with their places added. The domain must be as its bounds were read. */
static Basis read_cuts(Context *context, const Domain *domain, Basis basis, Matrix *cuts,
                       int64_t **limits, Reader *r) {
    const Programme *model = context->model;
    for (int count, room = 0; (count = take(r, 0, model->columns));) {
        int cut = cuts->lines;
        if (cut == room) {
            room = 2 * room + 64;
            basis = resized(basis, model->columns + model->rows + room, 1);
            *limits = resized(*limits, room, sizeof(int64_t));
        }
        basis[model->columns + model->rows + cut] = take(r, AT_LOWER, AT_UPPER);
        (*limits)[cut] = read_cut(context, domain, count, cuts, r);
    }
    return basis;
}

static void add_cuts(Context *context, Domain *domain, const Matrix *cuts, const int64_t *limits) {
    int rows = domain->programme->rows, *number = zeroed(rows, sizeof(int));
    for (int row = 0; row < rows; row++) number[row] = row;
    domain_change_rows(context, domain, &(RowChange){rows, number, cuts, limits, NULL});
    free(number);
}

Node *snapshot_read(Search *search, Reader *r) {
    Context *context = &search->context;
    const Programme *model = context->model;
    Node *node = node_of_model(search, (Manner){0});
    Domain *domain = &node->domain;
    Basis basis = zeroed(model->columns + model->rows, 1);
    Matrix cuts = matrix_new(0, 0);
    int64_t *limits = NULL;
    domain->trail = NULL;
    read_columns(context, domain, basis, r);
    read_rows(model, basis + model->columns, r);
    basis = read_cuts(context, domain, basis, &cuts, &limits, r);
    bool is_sound = !r->is_spoilt && r->position == r->length && domain_propagate(context, domain);
    if (is_sound && cuts.lines) add_cuts(context, domain, &cuts, limits);
    matrix_clear(&cuts);
    free(limits);
    if (is_sound && domain_propagate(context, domain)) {
        node_restart_from(search, node, zeroed(domain->programme->rows, sizeof(RowFate)), basis);
        if (node->bound > NO_REVENUE) return node;
    } else {
        free(basis);
    }
    node_free(search, node);
    return NULL;
}
