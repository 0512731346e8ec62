#include "mip/checks.h"

bool is_solution(const Programme *p, const word *ones, int64_t revenue) {
    for (int row = 0; row < p->rows; row++) {
        int64_t sum = 0;
        EACH_ENTRY(at, p->by_row, row)
            sum += bit_test(ones, p->by_row.index[at]) * p->by_row.value[at];
        if (sum > p->limit[row]) return false;
    }
    EACH_BIT(column, p->words, ones[w]) revenue -= p->price[column];
    return revenue == p->revenue;
}

bool has_true_sums(const Domain *domain) {
    const Programme *p = domain->programme;
    for (int row = 0; row < p->rows; row++) {
        int64_t left = p->limit[row], freed = 0;
        EACH_ENTRY(at, p->by_row, row) {
            int64_t value = p->by_row.value[at];
            if (bit_test(domain->ones, p->by_row.index[at])) left -= value;
            if (bit_test(domain->open, p->by_row.index[at]) && value < 0) freed -= value;
        }
        if (left != domain->row[row].left || left + freed != domain->row[row].slack) return false;
    }
    return !bits_meet(domain->open, domain->ones, p->words);
}

bool debug_solution_is_due(const Context *context) {
    return context->debug_solution && context->cutoff < context->debug_revenue;
}

bool debug_solution_is_in(const Context *context, const Domain *domain) {
    if (!debug_solution_is_due(context)) return false;
    const Programme *p = domain->programme;
    word ones[p->words + 1], elsewhere[context->model->words + 1];
    bits_zero(ones, p->words);
    bits_copy(elsewhere, context->debug_solution, context->model->words);
    for (int column = 0; column < p->columns; column++) {
        bool wins = bit_test(elsewhere, p->origin[column]);
        if (!bit_test(domain->open, column) && wins != bit_test(domain->ones, column)) return false;
        if (wins) bit_set(ones, column);
        bit_clear(elsewhere, p->origin[column]);
    }
    return !memcmp(elsewhere, p->settled, context->model->words * sizeof(word)) &&
           is_solution(p, ones, context->debug_revenue);
}
