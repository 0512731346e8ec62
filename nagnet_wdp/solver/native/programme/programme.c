#include "programme/programme.h"

#include "support/integers.h"

static void index_rows(Programme *p) {
    p->rows = p->by_row.lines;
    p->by_column = transposed(&p->by_row, p->columns);
    p->top_entry = zeroed(p->rows, sizeof(int64_t));
    p->scale = zeroed(p->rows, sizeof(double));
    p->has_negative = zeroed(p->words, sizeof(word));
    for (int row = 0; row < p->rows; row++) {
        int64_t top = 1;
        EACH_ENTRY(at, p->by_row, row) {
            int column = p->by_row.index[at];
            top = greater(top, llabs(p->by_row.value[at]) * p->upper[column]);
            if (p->by_row.value[at] < 0) bit_set(p->has_negative, column);
        }
        p->top_entry[row] = top;
        p->scale[row] = 1.0 / top;
    }
}

static void clear_rows(Programme *p) {
    matrix_clear(&p->by_row);
    matrix_clear(&p->by_column);
    FREE_ALL(p->limit, p->name, p->top_entry, p->scale, p->has_negative);
}

Programme *programme_finish(Programme parts) {
    Programme *p = duplicate(&parts, 1, sizeof(Programme));
    p->words = words_for(p->columns);
    p->references = p->widest = p->top_price = 1;
    for (int column = 0; column < p->columns; column++) {
        p->widest = greater(p->widest, p->upper[column]);
        p->top_price = greater(p->top_price, llabs(p->price[column]) * p->upper[column]);
    }
    index_rows(p);
    return p;
}

Programme *programme_of_model(const Matrix *by_column, const int64_t *price, const int *upper,
                              int rows, const int64_t *limit) {
    int columns = by_column->lines;
    Programme parts = {
        .columns = columns,
        .first_cut = rows,
        .by_row = matrix_new(rows, matrix_entries(by_column)),
        .price = duplicate(price, columns, sizeof(int64_t)),
        .limit = zeroed(rows, sizeof(int64_t)),
        .upper = zeroed(columns, sizeof(int)),
        .origin = zeroed(columns, sizeof(int)),
        .model_row = zeroed(rows, sizeof(int)),
        .settled = award_new(columns, upper),
    };
    for (int column = 0; column < columns; column++) {
        parts.origin[column] = column;
        parts.upper[column] = upper ? upper[column] : 1;
    }
    Matrix unsorted = transposed(by_column, rows);
    Term *terms = zeroed(columns, sizeof(Term));
    for (int row = 0; row < rows; row++) {
        int count = 0;
        EACH_ENTRY(at, unsorted, row)
            terms[count++] = (Term){unsorted.index[at], unsorted.value[at]};
        matrix_append(&parts.by_row, terms, count);
        parts.model_row[row] = row;
        parts.limit[row] = limit ? limit[row] : 1;
    }
    free(terms);
    matrix_clear(&unsorted);
    return programme_finish(parts);
}

void programme_release(Programme *p) {
    if (!p || --p->references) return;
    CliqueTable *cliques = &p->cliques;
    clear_rows(p);
    award_clear(&p->settled);
    FREE_ALL(cliques->in_row, cliques->room, cliques->rivals, cliques->slot_owner);
    FREE_ALL(p->price, p->upper, p->origin, p->model_row, p);
}

static Programme *columns_of(const Programme *p) {
    Programme *copy = duplicate(p, 1, sizeof(Programme));
    copy->price = duplicate(p->price, p->columns, sizeof(int64_t));
    copy->upper = duplicate(p->upper, p->columns, sizeof(int));
    copy->origin = duplicate(p->origin, p->columns, sizeof(int));
    copy->model_row = duplicate(p->model_row, p->first_cut, sizeof(int));
    copy->settled = award_copy(&p->settled);
    copy->cliques = (CliqueTable){0};
    copy->references = 1;
    copy->forks = 0;
    return copy;
}

Programme *programme_change_rows(Programme *p, const RowChange *change) {
    int most = p->rows + change->added->lines;
    Matrix rows = matrix_new(most, matrix_entries(&p->by_row) + matrix_entries(change->added));
    int64_t *limit = zeroed(most, sizeof(int64_t));
    int *name = p->name ? zeroed(most, sizeof(int)) : NULL;
    for (int row = 0; row < most; row++) {
        int cut = row - p->rows;
        if (cut < 0 && change->number[row] < 0) continue;
        limit[rows.lines] = cut < 0 ? p->limit[row] : change->limit[cut];
        if (name) name[rows.lines] = cut < 0 ? p->name[row] : change->name[cut];
        matrix_copy_line(&rows, cut < 0 ? &p->by_row : change->added, cut < 0 ? row : cut);
    }
    if (p->references == 1) {
        clear_rows(p);
    } else {
        p->references--;
        p = columns_of(p);
    }
    p->by_row = rows;
    p->limit = limit;
    p->name = name;
    index_rows(p);
    return p;
}

int programme_find(const Programme *p, int origin) {
    if (p->columns == p->settled.columns) return origin;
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

bool is_award_of(const Programme *model, const Award *award) {
    int64_t revenue = 0, *spare = duplicate(model->limit, model->rows, sizeof(int64_t));
    bool is_sound = true;
    for (int column = 0; column < model->columns; column++) {
        int quantity = quantity_in(award, column);
        is_sound &= quantity >= 0 && quantity <= model->upper[column];
        if (!quantity || !is_sound) continue;
        revenue += quantity * model->price[column];
        EACH_ENTRY(at, model->by_column, column)
            spare[model->by_column.index[at]] -= quantity * model->by_column.value[at];
    }
    for (int row = 0; row < model->rows; row++) is_sound &= spare[row] >= 0;
    free(spare);
    return is_sound && revenue == award->revenue;
}
