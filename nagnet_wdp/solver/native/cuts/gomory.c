#include "cuts/gomory.h"

#include <math.h>

#include "support/arena.h"

#define MOST_DENOMINATOR 100
enum { MOST_DIVISORS = 6, MOST_MULTIPLES = 6 };
#define MOST_SUM 0x1p40 /* so that its product with a divisor fits */

/* Adds a multiple of a row's open entries to `sum`, which is valid where `touched` says. */
static void add_row(Context *context, const Domain *domain, int row, int64_t factor, int64_t *sum,
                    word *touched) {
    const Matrix *rows = &domain->programme->by_row;
    EACH_ENTRY(at, *rows, row) {
        int column = rows->index[at];
        if (!bit_test(domain->open, column)) continue;
        sum[column] = (bit_test(touched, column) ? sum[column] : 0) + factor * rows->value[at];
        bit_set(touched, column);
    }
    context->work += 3 * ENTRY_WORK * line_length(rows, row);
}

void round_combination(Context *context, CutPool *pool, const Weighted *rows, int count,
                       int64_t divisor) {
    const Domain *domain = pool->domain;
    const Programme *p = domain->programme;
    double size = 0;
    for (int i = 0; i < count; i++) {
        double entries = line_length(&p->by_row, rows[i].row) / p->scale[rows[i].row];
        size += rows[i].multiplier * (entries + llabs(domain->row[rows[i].row].left));
    }
    if (!count || size > MOST_SUM || divisor > MOST_DIVISOR) return;
    int64_t *sum = block_take(p->columns * sizeof(int64_t)), limit = 0;
    word *touched = zeroed(p->words, sizeof(word));
    for (int i = 0; i < count; i++) {
        add_row(context, domain, rows[i].row, rows[i].multiplier, sum, touched);
        limit += rows[i].multiplier * domain->row[rows[i].row].left;
    }
    EACH_BIT(column, p->words, touched[w])
        if (pool->level[column] > 0.5f) limit -= sum[column];
    int64_t remainder = limit - floor_divide(limit, divisor) * divisor;
    limit = rounded(limit, divisor, remainder);
    EACH_BIT(column, p->words, touched[w]) {
        bool from_one = pool->level[column] > 0.5f;
        sum[column] = from_one ? -rounded(-sum[column], divisor, remainder)
                               : rounded(sum[column], divisor, remainder);
        if (from_one) limit += sum[column];
        context->work += 16 * ENTRY_WORK;
    }
    for (int i = 0; i < count && remainder;
         i++) { /* each slack is its row's limit less its entries */
        int64_t on_slack = rounded(rows[i].multiplier, divisor, remainder);
        if (on_slack) add_row(context, domain, rows[i].row, -on_slack, sum, touched);
        limit -= on_slack * domain->row[rows[i].row].left;
    }
    int terms = 0;
    EACH_BIT(column, p->words, touched[w])
        if (sum[column]) pool->terms[terms++] = (Term){column, sum[column]};
    if (remainder)
        cut_pool_add(context, pool, terms, limit, (Reason){GOMORY_CUTS, rows, count, divisor});
    context->work += 3 * ENTRY_WORK * p->words;
    block_release(sum);
    free(touched);
}

/* The least that makes every multiplier nearly whole, or 0. */
static int denominator_of(const double *multipliers, int count) {
    int denominator = 1;
    for (int i = 0; i < count; i++) {
        int step = denominator;
        while (fabs(denominator * multipliers[i] - rint(denominator * multipliers[i])) > 2e-3)
            if ((denominator += step) > MOST_DENOMINATOR) return 0;
    }
    return denominator;
}

void separate_gomory(Context *context, CutPool *pool, const Relaxation *lp, int variable) {
    const Programme *p = pool->domain->programme;
    bool is_slack = variable >= p->columns;
    double level = is_slack ? pool->slack[variable - p->columns] : pool->level[variable];
    if (fabs(level - rint(level)) < 0.01) return;
    void *array[3];
    size_t bytes[] = {p->rows * sizeof(int), p->rows * sizeof(double), p->rows * sizeof(Weighted)};
    void *block = block_take_arrays(3, bytes, array);
    int *rows = array[0];
    double *multipliers = array[1];
    Weighted *weighted = array[2];
    int count = relaxation_read_multipliers(context, lp, p, variable, rows, multipliers);
    for (int i = 0; is_slack && i < count; i++) multipliers[i] /= p->scale[variable - p->columns];
    int divisor = denominator_of(multipliers, count);
    for (int k = 1; k <= MOST_MULTIPLES && 2 * k <= divisor; k++) {
        int used = 0;
        for (int i = 0; i < count; i++) {
            double share = multipliers[i] - floor(multipliers[i]);
            int64_t multiplier = share < 1 ? k * llrint(share * divisor) % divisor : 0; /* or NaN */
            if (multiplier) weighted[used++] = (Weighted){rows[i], multiplier};
        }
        round_combination(context, pool, weighted, used, divisor);
    }
    context->work += 10 * ENTRY_WORK * count;
    block_release(block);
}

void separate_rounded_row(Context *context, CutPool *pool, int row) {
    const Matrix *rows = &pool->domain->programme->by_row;
    int64_t last = 0;
    int tried = 0;
    EACH_ENTRY(at, *rows, row) {
        int64_t divisor = llabs(rows->value[at]);
        if (divisor == 1 || tried == MOST_DIVISORS) break;
        if (divisor == last || !is_fractional(pool->level[rows->index[at]])) continue;
        round_combination(context, pool, &(Weighted){row, 1}, 1, last = divisor);
        tried++;
    }
}
