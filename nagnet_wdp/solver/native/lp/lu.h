/* A sparse LU factorisation of a basis, and the two solves with it.

   Pivots are chosen by the rule of Markowitz (1957). Changes of basis are kept in product form. A
   vector carries the set of its nonzero places, which the solves walk in pivot order, so a solve
   costs little more than the entries that it touches. */
#ifndef WDP_LU_H
#define WDP_LU_H

#include "programme/context.h"

typedef struct {
    double *value;
    word *nonzero;
    int words;
} Vector;

Vector vector_new(int size);
void vector_free(Vector *vector);
void vector_zero(Vector *vector);

static inline void vector_add(Vector *vector, int place, double value) {
    vector->value[place] += value;
    bit_set(vector->nonzero, place);
}

void subtract_multiple(double *restrict values, const double *restrict of, double factor, int size);

#define EACH_NONZERO(place, vector) EACH_BIT(place, (vector)->words, (vector)->nonzero[w])

typedef struct {
    int index;
    int line; /* in the factors */
    double value;
} Cell;

/* Lines of cells, which are appended in order. */
typedef struct {
    int lines, line_room, used, room;
    int *start;
    Cell *cell;
} Lines;

void lines_add(Lines *lines, int index, double value);
void lines_end_line(Lines *lines);
void lines_clear(Lines *lines);

#define EACH_CELL(it, lines, line)                                        \
    for (const Cell *it = (lines).cell + (lines).start[line],             \
                    *end_##it = (lines).cell + (lines).start[(line) + 1]; \
         it < end_##it; it++)

/* Step k of the elimination pivots on row[k] and variable[k]. The solves index vectors by step. */
typedef struct {
    int size;
    int *row, *variable;
    int *step_of_row; /* LEFT_OUT for a row that is not among the `size` */
    double *inverse_pivot;
    Lines lower_columns, lower_rows, upper_rows, upper_columns; /* a line of U is over its pivot */
    Lines updates; /* each starts with its pivot; that of a dense one is followed by DENSE alone */
    double *dense_updates; /* `size` values for each of those, in their order */
    int dense_count;
    size_t dense_room;
    struct Elimination *elimination; /* while it is being made */
} Lu;

enum { LEFT_OUT = -2, DENSE = -1 };

void lu_init(Lu *lu, int most_rows);
void lu_clear(Lu *lu);

/* factorisation.c */

/* Starts on the BASIC variables, in these rows. Those that depend on others are left out, and
   slacks fill in. */
void lu_begin(Context *context, Lu *lu, const Programme *p, const uint8_t *basis, const word *rows);

/* Returns whether it is finished. */
bool lu_continue(Context *context, Lu *lu, const Programme *p, int64_t pause_at);

void lu_abandon(Lu *lu);

/* lu.c */

/* From a column, by the steps of its rows, to its weights on the basic variables. */
void lu_solve(Context *context, const Lu *lu, Vector *vector);

/* From weights on the basic variables to multipliers, by the steps of their rows. */
void lu_solve_transposed(Context *context, const Lu *lu, Vector *vector);

/* The variable at `step` gives way to one whose solved column this is. */
void lu_update(const Context *context, Lu *lu, int step, int variable, const Vector *column);

/* What a solve spends on the updates, counted as cells of a sparse line. */
static inline int64_t lu_update_cells(const Lu *lu) {
    return lu->updates.used + 4 * lu->updates.lines + (int64_t)lu->dense_count * lu->size / 6;
}

#endif
