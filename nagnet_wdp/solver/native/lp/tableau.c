#include "lp/tableau.h"

Tableau tableau_new(int row_room, int column_room, int count, const size_t *own_bytes,
                    void **own_arrays) {
    size_t width = padded(column_room ? column_room : 1), height = padded(row_room);
    enum {
        LEVEL,
        NORM,
        BASICS,
        NONBASICS,
        COST,
        PIVOT_ROWS,
        FACTORS,
        CELLS,
        OWN,
        MOST_ARRAYS = OWN + 4
    };
    size_t bytes[MOST_ARRAYS] = {
        [LEVEL] = height * sizeof(float),
        [NORM] = height * sizeof(float),
        [BASICS] = row_room * sizeof(int),
        [NONBASICS] = width * sizeof(int),
        [COST] = width * sizeof(double),
        [PIVOT_ROWS] = MOST_PENDING * width * sizeof(float),
        [FACTORS] = MOST_PENDING * height * sizeof(float),
        [CELLS] = (row_room * width + PAD) * sizeof(float), /* `compress` writes past a row */
    };
    memcpy(bytes + OWN, own_bytes, count * sizeof(size_t));
    void *array[MOST_ARRAYS], *block = block_take_arrays(OWN + count, bytes, array);
    memcpy(own_arrays, array + OWN, count * sizeof(void *));
    Tableau t = {
        .row_room = row_room,
        .width = width,
        .basic = array[BASICS],
        .nonbasic = array[NONBASICS],
        .cells = array[CELLS],
        .pivot_rows = array[PIVOT_ROWS],
        .factors = array[FACTORS],
        .level = memset(array[LEVEL], 0, bytes[LEVEL]),
        .norm = memset(array[NORM], 0, bytes[NORM]),
        .cost = array[COST],
        .block = block,
    };
    for (size_t c = column_room; c < width; c++) {
        t.nonbasic[c] = FIXED;
        t.cost[c] = FIXED_COST;
    }
    return t;
}

void tableau_clear(Tableau *t) {
    block_release(t->block);
    *t = (Tableau){0};
}

static float *pivot_row_of(const Tableau *t, int k) { return t->pivot_rows + k * t->width; }
static float *factors_of(const Tableau *t, int k) { return t->factors + k * padded(t->rows); }

void apply_pending_pivots(Context *context, Tableau *t) {
    if (!t->pending) return;
    int changed = context->simd->eliminate(t->cells, t->rows, t->width, t->pending, t->pivot_rows,
                                           t->factors, t->norm);
    context->work += (int64_t)changed * (t->width + 64) * (1 + t->pending) / 3;
    t->pending = 0;
}

float *current_row(const Simd *simd, Tableau *t, int r) {
    for (int k = 0; k < t->pending; k++) {
        float *factor = factors_of(t, k) + r;
        if (*factor == 0) continue;
        simd->add_multiple(row_of(t, r), pivot_row_of(t, k), -*factor, t->width);
        *factor = 0;
    }
    return row_of(t, r);
}

float *current_column(const Simd *simd, Tableau *t, int c) {
    float *column = factors_of(t, t->pending);
    int height = padded(t->rows);
    for (int r = 0; r < t->rows; r++) column[r] = row_of(t, r)[c];
    for (int r = t->rows; r < height; r++) column[r] = 0;
    for (int k = 0; k < t->pending; k++)
        simd->add_multiple(column, factors_of(t, k), -pivot_row_of(t, k)[c], height);
    simd->scale(column, column, 1, height);
    return column;
}

void tableau_pivot(Context *context, Tableau *t, int r, int c, double *objective) {
    CHECK(r >= 0 && r < t->rows && c >= 0 && c < t->columns, "a pivot lies outside the tableau");
    const Simd *simd = context->simd;
    float *row = current_row(simd, t, r), *pivot_row = pivot_row_of(t, t->pending);
    int entering = t->nonbasic[c], leaving = t->basic[r];
    float inverse = 1 / row[c], step = t->level[r] * inverse;
    double cost = t->cost[c];

    /* Column c passes to the leaving variable. With this cell in the pivot row, the ordinary
       row operation turns each other row's cell f into -f / pivot, or zero if it is FIXED. */
    float own_cell = leaving == FIXED ? 0 : inverse;
    row[c] = 0;
    float norm = simd->scale(pivot_row, row, inverse, t->width) + own_cell * own_cell;
    memcpy(row, pivot_row, t->width * sizeof(float));
    pivot_row[c] = 1 + own_cell;
    float *column = current_column(simd, t, c); /* it stays there, as this pivot's factors */
    simd->add_multiple(t->level, column, -step, padded(t->rows));
    for (int i = 0; i < t->rows; i++) t->norm[i] += norm * column[i] * column[i];
    simd->add_scaled(t->cost, pivot_row, -cost, t->width);
    row[c] = own_cell;
    t->norm[r] = norm;
    t->level[r] = step;
    t->cost[c] = leaving == FIXED ? FIXED_COST : -cost * inverse;
    t->basic[r] = entering;
    t->nonbasic[c] = leaving;
    *objective -= cost * step;
    context->work += 8 * (t->width + 64) + 16 * t->rows;
    if (++t->pending == MOST_PENDING) apply_pending_pivots(context, t);
}

void tableau_negate_column(Tableau *t, int c) {
    for (int r = 0; r < t->rows; r++) row_of(t, r)[c] *= -1;
    for (int k = 0; k < t->pending; k++) pivot_row_of(t, k)[c] *= -1;
}

int largest_slack_pivot(const Simd *simd, Tableau *t, int c, int rows) {
    const float *column = current_column(simd, t, c);
    int best = -1;
    float largest = 1e-3f;
    for (int r = 0; r < rows; r++) {
        if (!is_slack(t->basic[r]) || !(fabsf(column[r]) > largest)) continue;
        best = r;
        largest = fabsf(column[r]);
    }
    return best;
}
