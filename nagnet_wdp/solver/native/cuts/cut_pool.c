#include "cuts/cut_pool.h"

#include "domain/checks.h"
#include "domain/restriction.h"

CutPool cut_pool_new(Context *context, const Point *point, const SafeBound *proof) {
    return (CutPool){.context = context, .point = point, .proof = proof};
}

void cut_pool_clear(CutPool *pool) {
    cut_pool_end(pool);
    matrix_clear(&pool->rows);
    matrix_clear(&pool->reasons);
    FREE_ALL(pool->level, pool->terms, pool->cuts);
}

void cut_pool_begin(CutPool *pool, const Domain *domain, Lp *lp, bool needs_proofs) {
    const Programme *p = domain->programme;
    if (!pool->level) {
        pool->level = zeroed(pool->context->model->columns, sizeof(double));
        pool->terms = zeroed(pool->context->model->columns, sizeof(Term));
        pool->rows = matrix_new(0, 0);
        pool->reasons = matrix_new(0, 0);
    }
    pool->domain = domain;
    pool->lp = lp;
    pool->needs_proofs = needs_proofs;
    pool->slack = block_take(p->rows * sizeof(double));
    fill_row_slacks(pool->context, domain, pool->point, pool->slack);
    for (int i = 0; i < pool->point->size; i++)
        pool->level[pool->point->support[i].column] = pool->point->support[i].level;
    pool->clique_room = INT32_MAX;
    if (!lp->backend->add_clique) return;
    pool->clique_room = lp->backend->room_for_cliques(pool->context, lp, domain);
    pool->cliques = block_take((size_t)pool->clique_room * p->words * sizeof(word));
}

void cut_pool_end(CutPool *pool) {
    if (!pool->domain) return;
    for (int i = 0; i < pool->point->size; i++) pool->level[pool->point->support[i].column] = 0;
    block_release(pool->slack);
    block_release(pool->cliques);
    pool->domain = NULL;
    pool->cliques = NULL;
    pool->rows.lines = pool->reasons.lines = pool->clique_count = 0;
}

static bool keeps_debug_solution(const CutPool *pool, int count, int64_t limit) {
    const Domain *domain = pool->domain;
    if (!holds_debug_solution(pool->context, domain)) return true;
    __int128 sum = 0;
    for (const Term *term = pool->terms; term < pool->terms + count; term++)
        sum +=
            (__int128)term->value * (debug_value(pool->context, domain->programme, term->column) -
                                     lower_of(domain, term->column));
    return sum <= limit;
}

/* Its lines are in the two matrices already. */
static void append_cut(CutPool *pool, Cut cut) {
    int count = pool->rows.lines;
    if (!(count & (count - 1))) pool->cuts = resized(pool->cuts, 2 * count, sizeof(Cut));
    pool->cuts[count - 1] = cut;
}

void cut_pool_add(CutPool *pool, int count, int64_t limit, Reason reason) {
    const int *upper = pool->domain->programme->upper;
    if (!count) return;
    if (!pool->needs_proofs && !tighten_row(pool->terms, count, upper, &limit, true, &(RowFate){0}))
        return;
    CHECK(keeps_debug_solution(pool, count, limit), "a cut lost the debug solution");
    int64_t factor = 0;
    for (int i = 0; i < count && factor != 1; i++)
        factor = common_factor(factor, pool->terms[i].value);
    limit = floor_divide(limit, factor);
    double excess = -limit, squares = 0, top = 0, narrowest = INFINITY;
    for (Term *term = pool->terms; term < pool->terms + count; term++) {
        if (factor > 1) term->value /= factor;
        double value = term->value, span = fabs(value) * upper[term->column];
        excess += value * pool->level[term->column];
        squares += value * value;
        top = span > top ? span : top;
        narrowest = upper[term->column] < narrowest ? upper[term->column] : narrowest;
    }
    pool->context->work += 3 * ENTRY_WORK * count;
    /* An indicator's entry is as large as the quantities that it allows. */
    double allowed =
        pool->context->tunables->cut_entry *
        (reason.kind == IMPLIED_BOUND_CUT ? pool->domain->programme->widest : narrowest);
    if (top > allowed || top * count > 0x1p56) return;
    if (excess < 0.02 || excess < pool->context->tunables->cut_efficacy * sqrt(squares)) return;
    matrix_append(&pool->rows, pool->terms, count);
    int at = matrix_add_line(&pool->reasons, reason.count);
    for (int i = 0; i < reason.count; i++) {
        pool->reasons.index[at + i] = reason.rows[i].row;
        pool->reasons.value[at + i] = reason.rows[i].multiplier;
    }
    append_cut(pool, (Cut){reason.kind, limit, reason.divisor, factor, excess / sqrt(squares), 0});
    pool->context->work += 30 * ENTRY_WORK * count;
}

void cut_pool_add_clique(CutPool *pool, const word *members) {
    int words = pool->domain->programme->words, count = 0;
    if (pool->cliques) {
        CHECK(pool->clique_count < pool->clique_room, "more cuts are found than would fit");
        bits_copy(pool->cliques + (size_t)pool->clique_count++ * words, members, words);
        return;
    }
    EACH_BIT(column, words, members[w]) pool->terms[count++] = (Term){column, 1};
    cut_pool_add(pool, count, 1, (Reason){.kind = CLIQUE_CUT, .divisor = 1});
}

static double dot_with(const Matrix *rows, int line, const float *dense) {
    double sum = 0;
    EACH_ENTRY(at, *rows, line) sum += rows->value[at] * dense[rows->index[at]];
    return sum;
}

/* Returns the cut's norm, or zero if it is nearly parallel to one that is taken. It looks only at
   the last ones taken that share one of its largest terms' columns. */
static double norm_if_new(Context *context, const Matrix *rows, int cut, const int *last_with,
                          const float *norm) {
    float *dense = context->by_column;
    EACH_ENTRY(at, *rows, cut) dense[rows->index[at]] = rows->value[at];
    double own_norm = sqrt(dot_with(rows, cut, dense));
    bool is_parallel = false;
    int compared = 0, previous = -1;
    EACH_ENTRY(at, *rows, cut) {
        int other = last_with[rows->index[at]] - 1;
        if (other < 0 || other == previous || is_parallel || compared++ > 30) continue;
        is_parallel =
            dot_with(rows, other, dense) > context->tunables->cut_cosine * own_norm * norm[other];
        previous = other;
        context->work += ENTRY_WORK * line_length(rows, other);
    }
    EACH_ENTRY(at, *rows, cut) dense[rows->index[at]] = 0;
    return is_parallel ? 0 : own_norm;
}

void cut_pool_select(CutPool *pool, int most_cuts, int most_entries, uint64_t seed) {
    CutPool found = *pool;
    int count = found.rows.lines;
    pool->rows = matrix_new(0, 0);
    pool->reasons = matrix_new(0, 0);
    pool->cuts = NULL;
    Ranked *order = zeroed(count, sizeof(Ranked));
    float *norm = zeroed(count, sizeof(float));
    int *last_with = zeroed(pool->domain->programme->columns, sizeof(int)); /* counted from one */
    for (int cut = 0; cut < count; cut++)
        order[cut] = (Ranked){found.cuts[cut].efficacy * (seed ? uniform(seed, cut) : 1), cut};
    rank(order, count);
    for (int i = 0; i < count && pool->rows.lines < most_cuts; i++) {
        int cut = order[i].item;
        if (matrix_entries(&pool->rows) + line_length(&found.rows, cut) > most_entries) continue;
        norm[cut] = norm_if_new(pool->context, &found.rows, cut, last_with, norm);
        if (norm[cut] == 0) continue;
        EACH_ENTRY(at, found.rows, cut)
            if (pool->level[found.rows.index[at]] > 0) last_with[found.rows.index[at]] = cut + 1;
        matrix_copy_line(&pool->rows, &found.rows, cut);
        matrix_copy_line(&pool->reasons, &found.reasons, cut);
        append_cut(pool, found.cuts[cut]);
    }
    pool->context->work += 4 * ENTRY_WORK * (int64_t)matrix_entries(&found.rows);
    matrix_clear(&found.rows);
    matrix_clear(&found.reasons);
    FREE_ALL(order, norm, last_with, found.cuts);
}
