#include "programme/matrix.h"

#include <stdlib.h>
#include <string.h>

#include "support/arena.h"

Matrix matrix_new(int line_room, int entry_room) {
    return (Matrix){
        .line_room = line_room,
        .entry_room = entry_room,
        .start = zeroed(line_room + 2, sizeof(int)),
        .index = resized(NULL, entry_room, sizeof(int)),
        .value = resized(NULL, entry_room, sizeof(int64_t)),
    };
}

void matrix_clear(Matrix *matrix) {
    FREE_ALL(matrix->start, matrix->index, matrix->value);
    *matrix = (Matrix){0};
}

int matrix_add_line(Matrix *matrix, int count) {
    int used = matrix_entries(matrix);
    if (matrix->lines == matrix->line_room) {
        matrix->line_room = 2 * matrix->line_room + 8;
        matrix->start = resized(matrix->start, matrix->line_room + 1, sizeof(int));
    }
    if (used + count > matrix->entry_room) {
        matrix->entry_room = 2 * used + count;
        matrix->index = resized(matrix->index, matrix->entry_room, sizeof(int));
        matrix->value = resized(matrix->value, matrix->entry_room, sizeof(int64_t));
    }
    matrix->start[++matrix->lines] = used + count;
    return used;
}

static int by_falling_magnitude(const void *first, const void *second) {
    const Term *a = first, *b = second;
    if (llabs(a->value) != llabs(b->value)) return llabs(a->value) < llabs(b->value) ? 1 : -1;
    return a->column - b->column;
}

void matrix_append(Matrix *matrix, Term *terms, int count) {
    int at = matrix_add_line(matrix, count), sorted = 1;
    while (sorted < count && llabs(terms[sorted].value) <= llabs(terms[sorted - 1].value)) sorted++;
    if (sorted < count) qsort(terms, count, sizeof(Term), by_falling_magnitude);
    for (int i = 0; i < count; i++) {
        matrix->index[at + i] = terms[i].column;
        matrix->value[at + i] = terms[i].value;
    }
}

void matrix_copy_line(Matrix *to, const Matrix *from, int line) {
    int count = line_length(from, line), at = matrix_add_line(to, count);
    memcpy(to->index + at, from->index + from->start[line], count * sizeof(int));
    memcpy(to->value + at, from->value + from->start[line], count * sizeof(int64_t));
}

Matrix transposed(const Matrix *from, int lines) {
    Matrix to = matrix_new(lines, matrix_entries(from));
    to.lines = lines;
    for (int at = 0; at < matrix_entries(from); at++) to.start[from->index[at] + 2]++;
    for (int line = 0; line < lines; line++) to.start[line + 2] += to.start[line + 1];
    for (int line = 0; line < from->lines; line++)
        EACH_ENTRY(at, *from, line) {
            int place = to.start[from->index[at] + 1]++;
            to.index[place] = line;
            to.value[place] = from->value ? from->value[at] : 1;
        }
    return to;
}
