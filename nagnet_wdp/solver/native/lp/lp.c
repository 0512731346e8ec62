#include "lp/lp.h"

const Backend *backend_for(const Context *context, LpKind kind, const Programme *p) {
    if (kind == PACKING_LP) return &PACKING_BACKEND;
    double cells = (double)p->rows * p->columns;
    double worthwhile = context->tunables->dense_cells +
                        context->tunables->dense_cells_per_entry * matrix_entries(&p->by_row);
    bool suits_dense = cells < worthwhile && cells * p->rows < context->tunables->dense_set_up &&
                       p->widest <= context->tunables->dense_widest;
    return kind == DENSE_LP || (kind == GENERAL_LP && suits_dense) ? &DENSE_BACKEND
                                                                   : &SPARSE_BACKEND;
}

void fill_row_slacks(Context *context, const Domain *domain, const Point *point, double *slack) {
    const Programme *p = domain->programme;
    int64_t entries = p->rows;
    for (int row = 0; row < p->rows; row++) slack[row] = domain->row[row].left;
    for (const Level *used = point->support; used < point->support + point->size; used++) {
        EACH_ENTRY(at, p->by_column, used->column)
            slack[p->by_column.index[at]] -= used->level * p->by_column.value[at];
        entries += line_length(&p->by_column, used->column) + 4;
    }
    context->work += ENTRY_WORK * entries;
}

void *after_row_change(void *old, size_t size, const void *for_new_row, const Programme *p,
                       const RowChange *change) {
    if (!old) return NULL;
    char *all = zeroed(p->columns + p->rows, size), *of_rows = all + p->columns * size;
    memcpy(all, old, p->columns * size);
    for (int row = 0; row < change->old_rows; row++)
        if (change->number[row] >= 0)
            memcpy(of_rows + change->number[row] * size, (char *)old + (p->columns + row) * size,
                   size);
    for (int row = p->rows - change->added->lines; row < p->rows; row++)
        memcpy(of_rows + row * size, for_new_row, size);
    free(old);
    return all;
}

void write_basis(const Programme *p, const uint8_t *basis, const float *weights, Words *words) {
    for (int variable = 0; variable < p->columns + p->rows; variable++) {
        put(words, basis ? basis[variable] : variable < p->columns ? AT_LOWER : BASIC);
        put_rough(words, weights ? weights[variable] : 1);
    }
}

Basis read_basis(const Programme *p, float *weights, Reader *reader) {
    Basis basis = zeroed(p->columns + p->rows, 1);
    for (int variable = 0; variable < p->columns + p->rows; variable++) {
        basis[variable] = take(reader, AT_LOWER, BASIC);
        float weight = take_rough(reader);
        if (weights) weights[variable] = weight > 1e-12 && weight < 1e12 ? weight : 1;
    }
    if (!reader->is_spoilt) return basis;
    free(basis);
    return NULL;
}
