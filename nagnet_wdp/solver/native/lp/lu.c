#include "lp/lu.h"

#include <math.h>

#define DROP_TOLERANCE 1e-13

Vector vector_new(int size) {
    int words = words_for(size);
    return (Vector){zeroed(64 * (size_t)words, sizeof(double)), zeroed(words, sizeof(word)), words};
}

void vector_free(Vector *vector) {
    free(vector->value);
    free(vector->nonzero);
}

HOT void vector_zero(Vector *vector) {
    for (int w = 0; w < vector->words; w++)
        if (vector->nonzero[w]) memset(vector->value + 64 * w, 0, 64 * sizeof(double));
    bits_zero(vector->nonzero, vector->words);
}

HOT void subtract_multiple(double *restrict values, const double *restrict of, double factor,
                           int size) {
    for (int i = 0; i < size; i++) values[i] -= factor * of[i];
}

void lines_add(Lines *lines, int index, double value) {
    if (lines->used == lines->room)
        lines->cell = resized(lines->cell, lines->room = 2 * lines->room + 64, sizeof(Cell));
    lines->cell[lines->used++] = (Cell){index, lines->lines, value};
}

void lines_end_line(Lines *lines) {
    if (lines->lines + 2 > lines->line_room) {
        lines->start = resized(lines->start, lines->line_room = 2 * lines->lines + 64, sizeof(int));
        lines->start[0] = 0;
        if (!lines->cell) lines->cell = resized(NULL, 0, sizeof(Cell));
    }
    lines->start[++lines->lines] = lines->used;
}

void lines_clear(Lines *lines) {
    free(lines->start);
    free(lines->cell);
    *lines = (Lines){0};
}

void lu_init(Lu *lu, int most_rows) {
    *lu = (Lu){
        .row = zeroed(most_rows, sizeof(int)),
        .variable = zeroed(most_rows, sizeof(int)),
        .step_of_row = zeroed(most_rows, sizeof(int)),
        .inverse_pivot = zeroed(most_rows, sizeof(double)),
    };
}

void lu_clear(Lu *lu) {
    lu_abandon(lu);
    Lines *lines[] = {&lu->lower_columns, &lu->lower_rows, &lu->upper_rows, &lu->upper_columns,
                      &lu->updates};
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++) lines_clear(lines[i]);
    FREE_ALL(lu->row, lu->variable, lu->step_of_row, lu->inverse_pivot, lu->dense_updates);
}

/* Settles one place of a triangular solve. Returns the cells that it touched. */
static inline int substitute(const Lines *lines, const double *inverse_pivot, Vector *vector,
                             int step) {
    double value = vector->value[step];
    if (fabs(value) < DROP_TOLERANCE) {
        vector->value[step] = 0;
        bit_clear(vector->nonzero, step);
        return 3;
    }
    if (inverse_pivot) vector->value[step] *= inverse_pivot[step];
    EACH_CELL(cell, *lines, step) vector_add(vector, cell->index, -value * cell->value);
    return lines->start[step + 1] - lines->start[step] + 5;
}

HOT static void find_nonzeros(Vector *vector, int size) {
    for (int w = 0; w < vector->words; w++) {
        double *restrict values = vector->value + 64 * w;
        word bits = 0, count = lesser(64, size - 64 * w);
        for (word i = 0; i < count; i++) {
            bool is_kept = fabs(values[i]) >= DROP_TOLERANCE;
            values[i] = is_kept ? values[i] : 0;
            bits |= (word)is_kept << i;
        }
        vector->nonzero[w] = bits;
    }
}

/* Once many places are touched, it is quicker to take every cell from this step on in one loop,
   which has no branch to mispredict. */
HOT static int64_t sweep_densely(const Lines *lines, const double *restrict inverse_pivot,
                                 Vector *vector, int step, bool goes_up, int size) {
    double *restrict values = vector->value;
    int from = goes_up ? step : 0, to = goes_up ? size : step + 1;
    const Cell *first = lines->cell + lines->start[from], *end = lines->cell + lines->start[to];
    if (goes_up)
        for (const Cell *cell = first; cell < end; cell++)
            values[cell->index] -= values[cell->line] * cell->value;
    else
        for (const Cell *cell = end; cell-- > first;)
            values[cell->index] -= values[cell->line] * cell->value;
    if (inverse_pivot)
        for (int at = from; at < to; at++) values[at] *= inverse_pivot[at];
    find_nonzeros(vector, size);
    return (end - first) / 2 + size / 3;
}

/* The cells that a sweep may touch before it turns dense. */
HOT static int64_t cells_allowed(const Context *context, const Lines *lines, const Vector *vector,
                                 int size) {
    if (!size) return 0;
    int64_t allowed = context->tunables->sparse_sweep_share * (lines->start[size] + size);
    return 5 * bits_count(vector->nonzero, vector->words) > allowed ? -1 : allowed;
}

/* Each line names only later steps. */
static int64_t sweep_up(const Context *context, const Lines *lines, const double *inverse_pivot,
                        Vector *vector, int size) {
    int64_t cells = vector->words / 2, allowed = cells_allowed(context, lines, vector, size);
    for (int w = 0; w < vector->words; w++)
        for (word rest = vector->nonzero[w]; rest;) {
            int bit = __builtin_ctzll(rest), step = 64 * w + bit;
            if (cells > allowed)
                return cells + sweep_densely(lines, inverse_pivot, vector, step, true, size);
            cells += substitute(lines, inverse_pivot, vector, step);
            rest = vector->nonzero[w] & ~(word)1 << bit;
        }
    return cells;
}

/* Each line names only earlier steps. */
static int64_t sweep_down(const Context *context, const Lines *lines, const double *inverse_pivot,
                          Vector *vector, int size) {
    int64_t cells = vector->words / 2, allowed = cells_allowed(context, lines, vector, size);
    for (int w = vector->words - 1; w >= 0; w--)
        for (word rest = vector->nonzero[w]; rest;) {
            int bit = 63 - __builtin_clzll(rest), step = 64 * w + bit;
            if (cells > allowed)
                return cells + sweep_densely(lines, inverse_pivot, vector, step, false, size);
            cells += substitute(lines, inverse_pivot, vector, step);
            rest = vector->nonzero[w] & (((word)1 << bit) - 1);
        }
    return cells;
}

static inline bool is_dense_update(const Cell *pivot, const Cell *end) {
    return end > pivot + 1 && pivot[1].index == DENSE;
}

void lu_solve(Context *context, const Lu *lu, Vector *vector) {
    int64_t cells = sweep_up(context, &lu->lower_columns, NULL, vector, lu->size), updated = 0;
    cells += sweep_down(context, &lu->upper_columns, lu->inverse_pivot, vector, lu->size);
    const double *dense = lu->dense_updates;
    bool keeps_set = true;
    for (int update = 0; update < lu->updates.lines; update++) {
        const Cell *pivot = lu->updates.cell + lu->updates.start[update];
        const Cell *end = lu->updates.cell + lu->updates.start[update + 1];
        bool is_dense = is_dense_update(pivot, end);
        if (is_dense) dense += lu->size;
        if (fabs(vector->value[pivot->index]) < DROP_TOLERANCE) continue;
        double value = vector->value[pivot->index] *= pivot->value;
        updated += is_dense ? lu->size / 6 : end - pivot;
        keeps_set &= !is_dense && updated <= lu->size;
        if (is_dense)
            subtract_multiple(vector->value, dense - lu->size, value, lu->size);
        else if (!keeps_set)
            for (const Cell *cell = pivot + 1; cell < end; cell++)
                vector->value[cell->index] -= value * cell->value;
        else
            for (const Cell *cell = pivot + 1; cell < end; cell++)
                vector_add(vector, cell->index, -value * cell->value);
    }
    if (!keeps_set) find_nonzeros(vector, lu->size);
    context->work += ENTRY_WORK * (2 * cells + updated + 2 * lu->updates.lines);
}

/* Four sums, so that each addition need not wait for the last. */
static inline double dot(const Cell *cell, const Cell *end, const double *values) {
    double sums[4] = {0};
    for (; end - cell >= 4; cell += 4)
        for (int i = 0; i < 4; i++) sums[i] += cell[i].value * values[cell[i].index];
    for (; cell < end; cell++) sums[0] += cell->value * values[cell->index];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

HOT static double dense_dot(const double *one, const double *other, int size) {
    double sums[16] = {0}, total = 0;
    int at = 0;
    for (; at + 16 <= size; at += 16)
        for (int i = 0; i < 16; i++) sums[i] += one[at + i] * other[at + i];
    for (; at < size; at++) total += one[at] * other[at];
    for (int i = 0; i < 16; i++) total += sums[i];
    return total;
}

void lu_solve_transposed(Context *context, const Lu *lu, Vector *vector) {
    size_t dense = lu->dense_count;
    for (int update = lu->updates.lines - 1; update >= 0; update--) {
        const Cell *pivot = lu->updates.cell + lu->updates.start[update];
        const Cell *end = lu->updates.cell + lu->updates.start[update + 1];
        double value = vector->value[pivot->index];
        if (is_dense_update(pivot, end))
            value -= dense_dot(lu->dense_updates + --dense * lu->size, vector->value, lu->size);
        else
            value -= dot(pivot + 1, end, vector->value);
        vector->value[pivot->index] = value * pivot->value;
        if (value != 0) bit_set(vector->nonzero, pivot->index);
    }
    int64_t cells = sweep_up(context, &lu->upper_rows, lu->inverse_pivot, vector, lu->size);
    cells += sweep_down(context, &lu->lower_rows, NULL, vector, lu->size);
    context->work += ENTRY_WORK * (2 * cells + lu_update_cells(lu));
}

static void add_dense_update(Lu *lu, int step, const Vector *column) {
    size_t start = (size_t)lu->dense_count++ * lu->size;
    if (start + lu->size > lu->dense_room) {
        lu->dense_room = 2 * (start + lu->size);
        lu->dense_updates = resized(lu->dense_updates, lu->dense_room, sizeof(double));
    }
    memcpy(lu->dense_updates + start, column->value, lu->size * sizeof(double));
    lu->dense_updates[start + step] = 0;
    lines_add(&lu->updates, DENSE, 0);
}

void lu_update(const Context *context, Lu *lu, int step, int variable, const Vector *column) {
    lines_add(&lu->updates, step, 1 / column->value[step]);
    if (bits_count(column->nonzero, column->words) >
        context->tunables->dense_update_share * lu->size)
        add_dense_update(lu, step, column);
    else
        EACH_NONZERO(place, column)
            if (place != step && fabs(column->value[place]) > DROP_TOLERANCE)
                lines_add(&lu->updates, place, column->value[place]);
    lines_end_line(&lu->updates);
    lu->variable[step] = variable;
}
