/* A 0/1 programme with integer rows of either sign: maximise price * x, with each row's sum at most
   its limit. It never changes. A node that has fixed many columns makes a smaller one for its
   subtree, with the cuts that hold there: see restriction.h. */
#ifndef WDP_PROGRAMME_H
#define WDP_PROGRAMME_H

#include <stdlib.h>

#include "support/bits.h"

/* Line i has the entries from start[i] up to start[i + 1]. None of their values is zero. */
typedef struct {
    int lines, line_room, entry_room;
    int *start, *index;
    int64_t *value;
} Matrix;

#define EACH_ENTRY(at, matrix, line) \
    for (int at = (matrix).start[line], end_##at = (matrix).start[(line) + 1]; at < end_##at; at++)

static inline int matrix_entries(const Matrix *matrix) { return matrix->start[matrix->lines]; }

static inline int line_length(const Matrix *matrix, int line) {
    return matrix->start[line + 1] - matrix->start[line];
}

Matrix matrix_new(int line_room, int entry_room);
void matrix_clear(Matrix *matrix);

typedef struct {
    int column;
    int64_t value;
} Term;

/* Appends a line for the caller to fill, and returns where its entries start. */
int matrix_add_line(Matrix *matrix, int count);

/* Appends a line, with its terms by falling magnitude. It reorders `terms`. */
void matrix_append(Matrix *matrix, Term *terms, int count);

typedef struct Programme {
    int columns, rows;
    int words;     /* in a set of columns */
    int first_cut; /* the rows from this one on are cuts */
    Matrix by_row; /* each row by falling magnitude, and none empty */
    Matrix by_column;
    int64_t *price, *limit;
    int64_t top_price;  /* the largest in magnitude, or one */
    double *scale;      /* for each row, one over its largest magnitude */
    word *has_negative; /* the columns with a negative entry */

    /* The way back to the model's columns. */
    int *origin;     /* rising */
    word *settled;   /* those that are at one, and not here */
    int64_t revenue; /* of those */

    int *name; /* of each row in a certificate, or NULL */

    struct SparseLp *sparse; /* made when a node first needs it */
    int references;
} Programme;

/* Fills in what follows from the rows. The programme takes over the arrays of `parts`. */
Programme *programme_finish(Programme parts);

/* The model itself, given by its columns. `value` is NULL if each entry is one. */
Programme *programme_of_model(int columns, int rows, const int64_t *price, const int64_t *limit,
                              const int *start, const int *row, const int64_t *value);

static inline Programme *programme_share(Programme *programme) {
    programme->references++;
    return programme;
}

void programme_release(Programme *programme);

/* The number here of a model's column, or -1. */
int programme_find(const Programme *programme, int origin);

#endif
