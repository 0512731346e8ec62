#include "cuts/cut_pool.h"

#include <math.h>

#include "mip/checks.h"
#include "support/arena.h"

#define LEAST_EFFICACY 2e-3
#define MOST_COSINE 0.8
#define MOST_ENTRY 2000

void cut_pool_init(CutPool *pool, const Domain *domain, const Point *point) {
    const Programme *p = domain->programme;
    *pool = (CutPool){
        .domain = domain,
        .level = zeroed(p->columns, sizeof(float)),
        .slack = zeroed(p->rows, sizeof(double)),
        .terms = zeroed(p->columns, sizeof(Term)),
        .rows = matrix_new(0, 0),
        .reasons = matrix_new(0, 0),
    };
    for (int row = 0; row < p->rows; row++) pool->slack[row] = domain->row[row].left;
    for (const Ranked *used = point->support; used < point->support + point->size; used++) {
        pool->level[used->item] = used->key;
        EACH_ENTRY(at, p->by_column, used->item)
            pool->slack[p->by_column.index[at]] -= (double)used->key * p->by_column.value[at];
    }
}

void cut_pool_clear(CutPool *pool) {
    void *owned[] = {pool->level,    pool->slack, pool->terms,   pool->limit,
                     pool->efficacy, pool->kind,  pool->divisor, pool->factor};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) free(owned[i]);
    matrix_clear(&pool->rows);
    matrix_clear(&pool->reasons);
    *pool = (CutPool){0};
}

static bool keeps_debug_solution(const Context *context, const CutPool *pool, int count,
                                 int64_t limit) {
    const int *origin = pool->domain->programme->origin;
    if (!context->debug_solution) return true;
    for (int i = 0; i < count; i++)
        if (bit_test(context->debug_solution, origin[pool->terms[i].column]))
            limit -= pool->terms[i].value;
    return limit >= 0 || !debug_solution_is_in(context, pool->domain);
}

static void append_cut(CutPool *pool, int count, int64_t limit, float efficacy, Counter kind,
                       int64_t divisor, int64_t factor) {
    int at = pool->rows.lines, room = pool->rows.line_room;
    matrix_append(&pool->rows, pool->terms, count);
    if (room != pool->rows.line_room) {
        pool->limit = resized(pool->limit, pool->rows.line_room, sizeof(int64_t));
        pool->efficacy = resized(pool->efficacy, pool->rows.line_room, sizeof(float));
        pool->kind = resized(pool->kind, pool->rows.line_room, sizeof(Counter));
        pool->divisor = resized(pool->divisor, pool->rows.line_room, sizeof(int64_t));
        pool->factor = resized(pool->factor, pool->rows.line_room, sizeof(int64_t));
    }
    pool->limit[at] = limit, pool->efficacy[at] = efficacy, pool->kind[at] = kind;
    pool->divisor[at] = divisor, pool->factor[at] = factor;
}

void cut_pool_add(Context *context, CutPool *pool, int count, int64_t limit, Reason reason) {
    CHECK(keeps_debug_solution(context, pool, count, limit), "a cut lost the debug solution");
    int64_t factor = 0;
    for (int i = 0; i < count && factor != 1; i++)
        factor = common_factor(factor, pool->terms[i].value);
    if (!count) return;
    limit = floor_divide(limit, factor);
    double excess = -limit, squares = 0;
    for (int i = 0; i < count; i++) {
        if (factor > 1) pool->terms[i].value /= factor;
        double value = pool->terms[i].value;
        if (fabs(value) > MOST_ENTRY) return; /* it would make the LP inaccurate */
        excess += value * pool->level[pool->terms[i].column];
        squares += value * value;
    }
    context->work += 3 * ENTRY_WORK * count;
    if (excess < 0.02 || excess < LEAST_EFFICACY * sqrt(squares)) return;
    append_cut(pool, count, limit, excess / sqrt(squares), reason.kind, reason.divisor, factor);
    int at = matrix_add_line(&pool->reasons, reason.count);
    for (int i = 0; i < reason.count; i++) {
        pool->reasons.index[at + i] = reason.rows[i].row;
        pool->reasons.value[at + i] = reason.rows[i].multiplier;
    }
    context->work += 30 * ENTRY_WORK * count;
}

static double dot_with(const Matrix *rows, int line, const float *dense) {
    double sum = 0;
    EACH_ENTRY(at, *rows, line) sum += rows->value[at] * dense[rows->index[at]];
    return sum;
}

/* Compares a cut only with the last ones taken that share one of its largest terms' columns. */
static bool is_new(Context *context, const CutPool *taken, const Matrix *rows, int cut,
                   const int *last_with, const float *norm) {
    float *dense = context->by_column;
    EACH_ENTRY(at, *rows, cut) dense[rows->index[at]] = rows->value[at];
    double own_norm = sqrt(dot_with(rows, cut, dense));
    bool found = false;
    int compared = 0, previous = -1;
    EACH_ENTRY(at, *rows, cut) {
        int other = last_with[rows->index[at]] - 1;
        if (other < 0 || other == previous || found || compared++ > 30) continue;
        found =
            dot_with(&taken->rows, previous = other, dense) > MOST_COSINE * own_norm * norm[other];
        context->work += ENTRY_WORK * line_length(&taken->rows, other);
    }
    EACH_ENTRY(at, *rows, cut) dense[rows->index[at]] = 0;
    return !found;
}

void cut_pool_select(Context *context, CutPool *pool, int most_cuts, int most_entries,
                     uint64_t seed) {
    CutPool found = *pool;
    pool->rows = matrix_new(0, 0), pool->limit = NULL, pool->efficacy = NULL, pool->kind = NULL;
    pool->reasons = matrix_new(0, 0), pool->divisor = pool->factor = NULL;
    Ranked *order = zeroed(found.rows.lines, sizeof(Ranked));
    float *norm = zeroed(found.rows.lines, sizeof(float));
    int *last_with = zeroed(pool->domain->programme->columns, sizeof(int)); /* counted from one */
    for (int cut = 0; cut < found.rows.lines; cut++)
        order[cut] = (Ranked){found.efficacy[cut] * (seed ? uniform(seed, cut) : 1), cut};
    rank(order, found.rows.lines);
    for (int i = 0; i < found.rows.lines && pool->rows.lines < most_cuts; i++) {
        int cut = order[i].item, count = 0;
        if (matrix_entries(&pool->rows) + line_length(&found.rows, cut) > most_entries) continue;
        if (!is_new(context, pool, &found.rows, cut, last_with, norm)) continue;
        double squares = 0;
        EACH_ENTRY(at, found.rows, cut) {
            int column = found.rows.index[at];
            pool->terms[count++] = (Term){column, found.rows.value[at]};
            squares += (double)found.rows.value[at] * found.rows.value[at];
            if (pool->level[column] > 0) last_with[column] = pool->rows.lines + 1;
        }
        norm[pool->rows.lines] = sqrt(squares);
        append_cut(pool, count, found.limit[cut], found.efficacy[cut], found.kind[cut],
                   found.divisor[cut], found.factor[cut]);
        int to = matrix_add_line(&pool->reasons, line_length(&found.reasons, cut));
        EACH_ENTRY(at, found.reasons, cut) {
            pool->reasons.index[to] = found.reasons.index[at];
            pool->reasons.value[to++] = found.reasons.value[at];
        }
        context->statistics->count[found.kind[cut]]++;
    }
    context->work += 4 * ENTRY_WORK * (int64_t)matrix_entries(&found.rows);
    free(order);
    free(norm);
    free(last_with);
    found.level = NULL, found.slack = NULL, found.terms = NULL;
    cut_pool_clear(&found);
}
