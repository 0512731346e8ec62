#include "mip/programme.h"

#include "simplex/sparse_lp.h"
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
    free(matrix->start);
    free(matrix->index);
    free(matrix->value);
}

static int by_falling_magnitude(const void *first, const void *second) {
    const Term *a = first, *b = second;
    if (llabs(a->value) != llabs(b->value)) return llabs(a->value) < llabs(b->value) ? 1 : -1;
    return a->column - b->column;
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

void matrix_append(Matrix *matrix, Term *terms, int count) {
    int at = matrix_add_line(matrix, count), sorted = 1;
    while (sorted < count && llabs(terms[sorted].value) <= llabs(terms[sorted - 1].value)) sorted++;
    if (sorted < count) qsort(terms, count, sizeof(Term), by_falling_magnitude);
    for (int i = 0; i < count; i++) {
        matrix->index[at + i] = terms[i].column;
        matrix->value[at + i] = terms[i].value;
    }
}

static Matrix transposed(const Matrix *from, int lines) {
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

Programme *programme_finish(Programme parts) {
    Programme *p = duplicate(&parts, 1, sizeof(Programme));
    p->rows = p->by_row.lines;
    p->words = words_for(p->columns);
    p->references = 1;
    p->by_column = transposed(&p->by_row, p->columns);
    p->scale = zeroed(p->rows, sizeof(double));
    p->has_negative = zeroed(p->words, sizeof(word));
    p->top_price = 1;
    for (int column = 0; column < p->columns; column++)
        if (llabs(p->price[column]) > p->top_price) p->top_price = llabs(p->price[column]);
    for (int row = 0; row < p->rows; row++) {
        p->scale[row] = 1.0 / llabs(p->by_row.value[p->by_row.start[row]]);
        EACH_ENTRY(at, p->by_row, row)
            if (p->by_row.value[at] < 0) bit_set(p->has_negative, p->by_row.index[at]);
    }
    return p;
}

Programme *programme_of_model(int columns, int rows, const int64_t *price, const int64_t *limit,
                              const int *start, const int *row, const int64_t *value) {
    Matrix given = {
        .lines = columns, .start = (int *)start, .index = (int *)row, .value = (int64_t *)value};
    Matrix unsorted = transposed(&given, rows);
    Programme parts = {
        .columns = columns,
        .first_cut = rows,
        .by_row = matrix_new(rows, start[columns]),
        .price = duplicate(price, columns, sizeof(int64_t)),
        .limit = duplicate(limit, rows, sizeof(int64_t)),
        .origin = zeroed(columns, sizeof(int)),
        .settled = zeroed(words_for(columns), sizeof(word)),
    };
    for (int column = 0; column < columns; column++) parts.origin[column] = column;
    Term *terms = zeroed(columns, sizeof(Term));
    for (int line = 0; line < rows; line++) {
        int count = 0;
        EACH_ENTRY(at, unsorted, line)
            terms[count++] = (Term){unsorted.index[at], unsorted.value[at]};
        matrix_append(&parts.by_row, terms, count);
    }
    free(terms);
    matrix_clear(&unsorted);
    return programme_finish(parts);
}

void programme_release(Programme *p) {
    if (!p || --p->references) return;
    sparse_free(p->sparse);
    matrix_clear(&p->by_row);
    matrix_clear(&p->by_column);
    void *owned[] = {p->price,  p->limit,   p->scale, p->has_negative,
                     p->origin, p->settled, p->name,  p};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) free(owned[i]);
}

int programme_find(const Programme *p, int origin) {
    int low = 0, high = p->columns;
    while (low < high) {
        int middle = (low + high) / 2;
        if (p->origin[middle] < origin)
            low = middle + 1;
        else
            high = middle;
    }
    return low < p->columns && p->origin[low] == origin ? low : -1;
}
