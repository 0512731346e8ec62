#include "cuts/gomory.h"

#include "cuts/separator.h"

enum { MOST_DENOMINATOR = 100, MOST_DIVISORS = 6, MOST_MULTIPLES = 6 };
#define MOST_SUM 0x1p40 /* so that its product with a divisor fits */

/* Adds a multiple of a row's open entries to `sum`, which is valid where `touched` says. */
static void add_row(const CutPool *pool, int row, int64_t factor, int64_t *sum, word *touched) {
    const Matrix *rows = &pool->domain->programme->by_row;
    EACH_ENTRY(at, *rows, row) {
        int column = rows->index[at];
        if (!bit_test(pool->domain->open, column)) continue;
        sum[column] = (bit_test(touched, column) ? sum[column] : 0) + factor * rows->value[at];
        bit_set(touched, column);
    }
    pool->context->work += 3 * ENTRY_WORK * line_length(rows, row);
}

void round_combination(CutPool *pool, const Weighted *rows, int count, int64_t divisor) {
    const Domain *domain = pool->domain;
    const Programme *p = domain->programme;
    double size = 0;
    for (int i = 0; i < count; i++) {
        double entries = line_length(&p->by_row, rows[i].row) * (double)p->top_entry[rows[i].row];
        size += rows[i].multiplier * (entries + llabs(domain->row[rows[i].row].left));
    }
    if (!count || size > MOST_SUM || divisor > MOST_DIVISOR) return;
    int64_t *sum = block_take(p->columns * sizeof(int64_t)), limit = 0;
    word *touched = zeroed(p->words, sizeof(word));
    for (int i = 0; i < count; i++) {
        add_row(pool, rows[i].row, rows[i].multiplier, sum, touched);
        limit += rows[i].multiplier * domain->row[rows[i].row].left;
    }
    EACH_BIT(column, p->words, touched[w])
        if (is_near_upper(pool, column)) limit -= sum[column] * width_of(domain, column);
    int64_t remainder = limit - floor_divide(limit, divisor) * divisor;
    limit = rounded(limit, divisor, remainder);
    EACH_BIT(column, p->words, touched[w]) {
        int sign = is_near_upper(pool, column) ? -1 : 1;
        sum[column] = sign * rounded(sign * sum[column], divisor, remainder);
        if (sign < 0) limit += sum[column] * width_of(domain, column);
        pool->context->work += 16 * ENTRY_WORK;
    }
    /* Each slack is its row's limit less its entries. */
    for (int i = 0; i < count && remainder; i++) {
        int64_t on_slack = rounded(rows[i].multiplier, divisor, remainder);
        if (on_slack) add_row(pool, rows[i].row, -on_slack, sum, touched);
        limit -= on_slack * domain->row[rows[i].row].left;
    }
    int terms = 0;
    EACH_BIT(column, p->words, touched[w])
        if (sum[column]) pool->terms[terms++] = (Term){column, sum[column]};
    if (remainder) cut_pool_add(pool, terms, limit, (Reason){ROUNDED_CUT, rows, count, divisor});
    pool->context->work += 3 * ENTRY_WORK * p->words;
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

/* From the first few multiples of the tableau's row for a slack, or then a column, if that is
   fractional. */
static bool separate_gomory(CutPool *pool, int step) {
    const Programme *p = pool->domain->programme;
    bool is_slack = step < p->first_cut;
    int column = step - p->first_cut, variable = is_slack ? p->columns + step : column;
    if (column >= p->columns) return false;
    double level = is_slack ? pool->slack[step] : pool->level[column];
    if (fabs(level - rint(level)) < 0.01) return true;
    void *array[3];
    size_t bytes[] = {p->rows * sizeof(int), p->rows * sizeof(double), p->rows * sizeof(Weighted)};
    void *block = block_take_arrays(3, bytes, array);
    int *rows = array[0];
    double *multipliers = array[1];
    Weighted *weighted = array[2];
    int count = pool->lp->backend->read_multipliers(pool->context, pool->lp, pool->domain, variable,
                                                    rows, multipliers);
    for (int i = 0; i < count; i++)
        multipliers[i] *= is_slack ? p->top_entry[step] : p->upper[column];
    int divisor = denominator_of(multipliers, count);
    for (int k = 1; k <= MOST_MULTIPLES && 2 * k <= divisor; k++) {
        int used = 0;
        for (int i = 0; i < count; i++) {
            double share = fraction_of(multipliers[i]);
            int64_t multiplier = share < 1 ? k * llrint(share * divisor) % divisor : 0; /* or NaN */
            if (multiplier) weighted[used++] = (Weighted){rows[i], multiplier};
        }
        round_combination(pool, weighted, used, divisor);
    }
    pool->context->work += 10 * ENTRY_WORK * count;
    block_release(block);
    return true;
}

/* From one row alone, divided by the entries of its fractional columns. */
static bool separate_rounded_row(CutPool *pool, int row) {
    const Matrix *rows = &pool->domain->programme->by_row;
    if (row >= pool->domain->programme->first_cut) return false;
    int64_t last = 0;
    int tried = 0;
    EACH_ENTRY(at, *rows, row) {
        int64_t divisor = llabs(rows->value[at]);
        if (divisor == 1 || tried == MOST_DIVISORS) break;
        if (divisor == last || !is_fractional(pool->level[rows->index[at]])) continue;
        round_combination(pool, &(Weighted){row, 1}, 1, divisor);
        last = divisor;
        tried++;
    }
    return true;
}

const Separator GOMORY = {.name = "gomory", .at_root = GENERAL_LP, .separate = separate_gomory};

const Separator ROUNDED_ROWS = {
    .name = "rounded-rows",
    .at_root = GENERAL_LP,
    .separate = separate_rounded_row,
};
