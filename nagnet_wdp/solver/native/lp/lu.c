#include "lp/lu.h"

#include <math.h>

#define DROP_TOLERANCE 1e-13

Vector vector_new(int size) {
    int words = words_for(size);
    return (Vector){zeroed(size, sizeof(double)), zeroed(words, sizeof(word)), words};
}

void vector_free(Vector *vector) {
    free(vector->value);
    free(vector->nonzero);
}

void vector_zero(Vector *vector) {
    EACH_NONZERO(place, vector) vector->value[place] = 0;
    bits_zero(vector->nonzero, vector->words);
}

void lines_add(Lines *lines, int index, double value) {
    if (lines->used == lines->room)
        lines->cell = resized(lines->cell, lines->room = 2 * lines->room + 64, sizeof(Cell));
    lines->cell[lines->used++] = (Cell){index, value};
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
    FREE_ALL(lu->row, lu->variable, lu->step_of_row, lu->inverse_pivot);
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
    if (inverse_pivot) vector->value[step] = value *= inverse_pivot[step];
    EACH_CELL(cell, *lines, step) vector_add(vector, cell->index, -value * cell->value);
    return lines->start[step + 1] - lines->start[step] + 5;
}

static void find_nonzeros(Vector *vector, int size) {
    for (int w = 0; w < vector->words; w++) {
        word bits = 0;
        for (int place = 64 * w; place < size && place < 64 * w + 64; place++)
            bits |= (word)(vector->value[place] != 0) << (place & 63);
        vector->nonzero[w] = bits;
    }
}

/* Once many places are touched, it is quicker to visit them all than to keep their set. */
static int64_t sweep_densely(const Lines *lines, const double *inverse_pivot, Vector *vector,
                             int step, int direction, int size) {
    double *restrict values = vector->value;
    int64_t cells = 0;
    for (; step >= 0 && step < size; step += direction) {
        if (fabs(values[step]) < DROP_TOLERANCE) continue;
        double value = inverse_pivot ? values[step] *= inverse_pivot[step] : values[step];
        EACH_CELL(cell, *lines, step) values[cell->index] -= value * cell->value;
        cells += lines->start[step + 1] - lines->start[step] + 8;
    }
    find_nonzeros(vector, size);
    return cells / 2 + size;
}

/* Each line names only later steps. */
static int64_t sweep_up(const Lines *lines, const double *inverse_pivot, Vector *vector, int size) {
    int64_t cells = vector->words / 2;
    for (int w = 0; w < vector->words; w++)
        for (word rest = vector->nonzero[w]; rest;) {
            int bit = __builtin_ctzll(rest), step = 64 * w + bit;
            if (cells > size)
                return cells + sweep_densely(lines, inverse_pivot, vector, step, 1, size);
            cells += substitute(lines, inverse_pivot, vector, step);
            rest = vector->nonzero[w] & ~(word)1 << bit;
        }
    return cells;
}

/* Each line names only earlier steps. */
static int64_t sweep_down(const Lines *lines, const double *inverse_pivot, Vector *vector,
                          int size) {
    int64_t cells = vector->words / 2;
    for (int w = vector->words - 1; w >= 0; w--)
        for (word rest = vector->nonzero[w]; rest;) {
            int bit = 63 - __builtin_clzll(rest), step = 64 * w + bit;
            if (cells > size)
                return cells + sweep_densely(lines, inverse_pivot, vector, step, -1, size);
            cells += substitute(lines, inverse_pivot, vector, step);
            rest = vector->nonzero[w] & (((word)1 << bit) - 1);
        }
    return cells;
}

void lu_solve(Context *context, const Lu *lu, Vector *vector) {
    int64_t cells = sweep_up(&lu->lower_columns, NULL, vector, lu->size), updated = 0;
    cells += sweep_down(&lu->upper_columns, lu->inverse_pivot, vector, lu->size);
    for (int update = 0; update < lu->updates.lines; update++) {
        const Cell *pivot = lu->updates.cell + lu->updates.start[update];
        const Cell *end = lu->updates.cell + lu->updates.start[update + 1];
        if (fabs(vector->value[pivot->index]) < DROP_TOLERANCE) continue;
        double value = vector->value[pivot->index] *= pivot->value;
        updated += end - pivot;
        if (updated > lu->size)
            for (const Cell *cell = pivot + 1; cell < end; cell++)
                vector->value[cell->index] -= value * cell->value;
        else
            for (const Cell *cell = pivot + 1; cell < end; cell++)
                vector_add(vector, cell->index, -value * cell->value);
    }
    if (updated > lu->size) find_nonzeros(vector, lu->size);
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

void lu_solve_transposed(Context *context, const Lu *lu, Vector *vector) {
    for (int update = lu->updates.lines - 1; update >= 0; update--) {
        const Cell *pivot = lu->updates.cell + lu->updates.start[update];
        const Cell *end = lu->updates.cell + lu->updates.start[update + 1];
        double value = vector->value[pivot->index] - dot(pivot + 1, end, vector->value);
        vector->value[pivot->index] = value * pivot->value;
        if (value != 0) bit_set(vector->nonzero, pivot->index);
    }
    int64_t cells = sweep_up(&lu->upper_rows, lu->inverse_pivot, vector, lu->size);
    cells += sweep_down(&lu->lower_rows, NULL, vector, lu->size);
    context->work += ENTRY_WORK * (2 * cells + lu->updates.used + 4 * lu->updates.lines);
}

void lu_update(Lu *lu, int step, int variable, const Vector *column) {
    lines_add(&lu->updates, step, 1 / column->value[step]);
    EACH_NONZERO(place, column)
        if (place != step && fabs(column->value[place]) > DROP_TOLERANCE)
            lines_add(&lu->updates, place, column->value[place]);
    lines_end_line(&lu->updates);
    lu->variable[step] = variable;
}
