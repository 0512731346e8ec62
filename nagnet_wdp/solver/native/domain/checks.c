#include "domain/checks.h"

bool has_true_sums(const Domain *domain) {
    const Programme *p = domain->programme;
    for (int row = 0; row < p->rows; row++) {
        int64_t left = p->limit[row], freed = 0;
        EACH_ENTRY(at, p->by_row, row) {
            left -= p->by_row.value[at] * lower_of(domain, p->by_row.index[at]);
            freed -= lesser(0, p->by_row.value[at]) * width_of(domain, p->by_row.index[at]);
        }
        if (left != domain->row[row].left || left + freed != domain->row[row].slack) return false;
    }
    int64_t revenue = p->settled.revenue;
    EACH_BIT(column, p->words, domain->raised[w])
        revenue += p->price[column] * lower_of(domain, column);
    return revenue == domain->revenue && domain->open_count == bits_count(domain->open, p->words);
}

int debug_value(const Context *context, const Programme *p, int column) {
    int origin = p->origin[column];
    return quantity_in(context->debug_solution, origin) - quantity_in(&p->settled, origin);
}

bool holds_debug_solution(const Context *context, const Domain *domain) {
    if (!awaits_debug_solution(context) || domain->infeasible) return false;
    const Programme *p = domain->programme;
    for (int origin = 0, column = 0; origin < p->settled.columns; origin++) {
        int value = quantity_in(context->debug_solution, origin) - quantity_in(&p->settled, origin);
        if (column == p->columns || p->origin[column] != origin) {
            if (value) return false;
            continue;
        }
        if (value < lower_of(domain, column) || value > upper_of(domain, column)) return false;
        column++;
    }
    for (int row = 0; row < p->rows; row++) {
        int64_t sum = 0;
        EACH_ENTRY(at, p->by_row, row)
            sum += p->by_row.value[at] * debug_value(context, p, p->by_row.index[at]);
        if (sum > p->limit[row]) return false;
    }
    return true;
}
