#include "lp/tableau.h"

Tableau tableau_new(int row_room, int column_room, int count, const size_t *own_bytes,
                    void **own_arrays) {
    size_t width = padded(column_room ? column_room : 1), height = padded(row_room);
    enum { LEVEL, NORM, BASICS, NONBASICS, COST, PIVOT_ROW, CELLS, OWN, MOST_ARRAYS = OWN + 4 };
    size_t bytes[MOST_ARRAYS] = {
        [LEVEL] = height * sizeof(float),
        [NORM] = height * sizeof(float),
        [BASICS] = row_room * sizeof(int),
        [NONBASICS] = width * sizeof(int),
        [COST] = width * sizeof(double),
        [PIVOT_ROW] = width * sizeof(float),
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
        .pivot_row = array[PIVOT_ROW],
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

int tableau_pivot(const Simd *simd, Tableau *t, int r, int c, double *objective) {
    CHECK(r >= 0 && r < t->rows && c >= 0 && c < t->columns, "a pivot lies outside the tableau");
    float *row = row_of(t, r), *pivot_row = t->pivot_row;
    int entering = t->nonbasic[c], leaving = t->basic[r];
    float inverse = 1 / row[c], step = t->level[r] * inverse;
    double cost = t->cost[c];

    /* Column c passes to the leaving variable. With this cell in the pivot row, the ordinary
       row operation turns each other row's cell f into -f / pivot, or zero if it is FIXED. */
    float own_cell = leaving == FIXED ? 0 : inverse;
    row[c] = 0;
    float norm = simd->scale(pivot_row, row, inverse, t->width);
    memcpy(row, pivot_row, t->width * sizeof(float));
    pivot_row[c] = 1 + own_cell;
    int changed =
        simd->eliminate(t->cells, t->rows, t->width, c, pivot_row, step, t->level, t->norm);
    simd->add_scaled(t->cost, pivot_row, -cost, t->width);
    row[c] = own_cell;
    t->norm[r] = norm + own_cell * own_cell;
    t->level[r] = step;
    t->cost[c] = leaving == FIXED ? FIXED_COST : -cost * inverse;
    t->basic[r] = entering;
    t->nonbasic[c] = leaving;
    *objective -= cost * step;
    return changed;
}

int largest_slack_pivot(const Tableau *t, int c, int rows) {
    int best = -1;
    float largest = 1e-3f;
    for (int r = 0; r < rows; r++) {
        if (!is_slack(t->basic[r]) || !(fabsf(row_of(t, r)[c]) > largest)) continue;
        best = r;
        largest = fabsf(row_of(t, r)[c]);
    }
    return best;
}
