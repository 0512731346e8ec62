/* A sparse matrix of integers, by its rows or by its columns. */
#ifndef WDP_MATRIX_H
#define WDP_MATRIX_H

#include <stdint.h>

/* Line i has the entries from start[i] up to start[i + 1]. */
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

typedef struct {
    int column;
    int64_t value;
} Term;

Matrix matrix_new(int line_room, int entry_room);
void matrix_clear(Matrix *matrix);

/* Appends a line for the caller to fill, and returns where its entries start. */
int matrix_add_line(Matrix *matrix, int count);

/* Appends a line, with its terms by falling magnitude. It reorders `terms`. */
void matrix_append(Matrix *matrix, Term *terms, int count);

/* Appends a line of another matrix as it is. */
void matrix_copy_line(Matrix *to, const Matrix *from, int line);

/* `from` may have no values, if each is one. */
Matrix transposed(const Matrix *from, int lines);

#endif
