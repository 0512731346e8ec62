#include "simplex/dense_lp.h"

#include <math.h>

#include "support/arena.h"

enum { SPARE_ROWS = 16, ROW_WORK = 160 };
#define LOOSE 0.99f /* a row with more than this to spare is dropped */
#define LEAST_VIOLATION 2e-4f
#define MOST_DRIFT 5e-3f

static void allocate(DenseLp *lp, int row_room, int columns, double objective) {
    size_t width = padded(columns ? columns : 1), height = padded(row_room);
    enum { LEVEL, NORM, ROW_RANGE, BASICS, COLUMN_RANGE, NONBASICS, COST, PIVOT, CELLS, ARRAYS };
    size_t bytes[ARRAYS] = {
        [LEVEL] = height * sizeof(float),
        [NORM] = height * sizeof(float),
        [ROW_RANGE] = height * sizeof(float),
        [BASICS] = row_room * sizeof(Variable),
        [COLUMN_RANGE] = width * sizeof(float),
        [NONBASICS] = width * sizeof(Variable),
        [COST] = width * sizeof(double),
        [PIVOT] = width * sizeof(float),
        [CELLS] = (row_room * width + PAD) * sizeof(float), /* `compress` writes past a row */
    };
    void *array[ARRAYS], *block = block_take_arrays(ARRAYS, bytes, array);
    *lp = (DenseLp){
        .row_room = row_room,
        .width = width,
        .objective = objective,
        .cells = array[CELLS],
        .pivot_row = array[PIVOT],
        .level = memset(array[LEVEL], 0, bytes[LEVEL]),
        .norm = memset(array[NORM], 0, bytes[NORM]),
        .row_range = memset(array[ROW_RANGE], 0, bytes[ROW_RANGE]),
        .column_range = array[COLUMN_RANGE],
        .cost = array[COST],
        .basic = array[BASICS],
        .nonbasic = array[NONBASICS],
        .block = block,
    };
    for (size_t c = columns; c < width; c++)
        lp->nonbasic[c] = (Variable){FIXED, false}, lp->cost[c] = FIXED_COST,
        lp->column_range[c] = 0;
}

void dense_clear(DenseLp *lp) {
    block_release(lp->block);
    lp->block = NULL;
}

static inline bool is_free(Variable v, const Domain *domain) {
    return is_column(v) ? bit_test(domain->open, v.id) : v.id != FIXED;
}

/* Where a fixed column's variable has to be. */
static inline bool fixed_level(Variable v, const Domain *domain) {
    return is_column(v) && bit_test(domain->ones, v.id) != v.flipped;
}

static inline float true_level(const DenseLp *lp, int r) {
    return lp->basic[r].flipped ? lp->row_range[r] - lp->level[r] : lp->level[r];
}

static void copy_live_part(Context *context, DenseLp *to, const DenseLp *from, const Domain *domain,
                           float loose, int spare_rows) {
    CHECK(from->block, "a tableau is used after it was given up");
    uint16_t keep[from->width / PAD];
    int *moved = block_take(from->columns * sizeof(int)), moves = 0, columns = 0;
    memset(keep, 0, sizeof keep);
    for (int c = 0; c < from->columns; c++) {
        bool kept = is_free(from->nonbasic[c], domain);
        keep[c / PAD] |= kept << c % PAD;
        columns += kept;
        if (!kept && fixed_level(from->nonbasic[c], domain)) moved[moves++] = c;
    }
    int row_room = from->rows + spare_rows, most_rows = domain->programme->rows;
    allocate(to, row_room < most_rows ? row_room : most_rows, columns, from->objective);
    for (int i = 0; i < moves; i++) to->objective -= from->cost[moved[i]];
    for (int group = 0; group < from->width / PAD; group++)
        for (unsigned rest = keep[group]; rest; rest &= rest - 1) {
            int c = group * PAD + __builtin_ctz(rest);
            to->nonbasic[to->columns] = from->nonbasic[c];
            to->column_range[to->columns] = from->column_range[c];
            to->cost[to->columns++] = from->cost[c];
        }
    for (int r = 0; r < from->rows; r++) {
        Variable v = from->basic[r];
        bool kept = is_free(v, domain);
        float level = from->level[r] - (!kept && fixed_level(v, domain));
        for (int i = 0; i < moves; i++) level -= dense_row(from, r)[moved[i]];
        if (is_row_slack(v) && (v.flipped ? from->row_range[r] - level : level) > loose) continue;
        float norm = context->simd->compress(dense_row(to, to->rows), to->width, dense_row(from, r),
                                             keep, from->width);
        to->basic[to->rows] = kept ? v : (Variable){FIXED, false};
        to->row_range[to->rows] = kept ? from->row_range[r] : 0;
        to->norm[to->rows] = norm;
        to->level[to->rows++] = level;
    }
    block_release(moved);
    context->work += (int64_t)from->rows * (3 * from->width + 2 * ROW_WORK + ENTRY_WORK * moves) +
                     3 * ENTRY_WORK * from->width + 2000;
}

void dense_narrow(Context *context, DenseLp *to, const DenseLp *from, const Domain *domain) {
    copy_live_part(context, to, from, domain, LOOSE, SPARE_ROWS);
}

static void narrow_in_place(Context *context, DenseLp *lp, const Domain *domain, int spare_rows) {
    DenseLp old = *lp;
    copy_live_part(context, lp, &old, domain, INFINITY, spare_rows);
    dense_clear(&old);
}

bool dense_follow(Context *context, DenseLp *lp, const Domain *domain) {
    bool moved = false;
    int fixed = 0;
    for (int c = 0; c < lp->columns; c++) {
        if (is_free(lp->nonbasic[c], domain)) continue;
        if (fixed_level(lp->nonbasic[c], domain)) dense_flip_column(context, lp, c), moved = true;
        lp->nonbasic[c].id = FIXED, lp->cost[c] = FIXED_COST;
        fixed++;
    }
    for (int r = 0; r < lp->rows; r++) {
        if (!is_column(lp->basic[r]) || is_free(lp->basic[r], domain)) continue;
        lp->level[r] -= fixed_level(lp->basic[r], domain);
        lp->basic[r] = (Variable){FIXED, false}, lp->row_range[r] = 0;
        moved |= fabsf(lp->level[r]) > WHOLE_TOLERANCE;
    }
    context->work += 2 * ENTRY_WORK * (lp->columns + lp->rows);
    if (3 * fixed > lp->columns + 64) narrow_in_place(context, lp, domain, SPARE_ROWS);
    return moved;
}

static void add_row(Context *context, DenseLp *lp, const Domain *domain, int row) {
    const Programme *p = domain->programme;
    CHECK(lp->rows < lp->row_room, "there is no room for a row");
    float *entry = context->by_column, *cells = dense_row(lp, lp->rows);
    double level = domain->row[row].left * p->scale[row];
    EACH_ENTRY(at, p->by_row, row) entry[p->by_row.index[at]] = p->by_row.value[at] * p->scale[row];
    for (int c = 0; c < lp->width; c++) {
        Variable v = lp->nonbasic[c];
        cells[c] = is_column(v) ? entry[v.id] : 0;
        if (v.flipped) level -= cells[c], cells[c] = -cells[c];
    }
    for (int r = 0; r < lp->rows; r++) {
        if (!is_column(lp->basic[r]) || entry[lp->basic[r].id] == 0) continue;
        float value = entry[lp->basic[r].id], factor = lp->basic[r].flipped ? value : -value;
        level -= value * true_level(lp, r);
        context->simd->add_multiple(cells, dense_row(lp, r), factor, lp->width);
        context->work += lp->width + ROW_WORK;
    }
    EACH_ENTRY(at, p->by_row, row) entry[p->by_row.index[at]] = 0;
    lp->norm[lp->rows] = context->simd->scale(cells, cells, 1, lp->width);
    lp->level[lp->rows] = level;
    lp->row_range[lp->rows] = domain->row[row].slack * p->scale[row];
    lp->basic[lp->rows++] = (Variable){~row, false};
    context->work += 2 * ENTRY_WORK * (line_length(&p->by_row, row) + lp->width + lp->rows);
}

/* Brings a column into the basis in place of a slack, by the largest pivot. */
static void enter_column(Context *context, DenseLp *lp, int c) {
    int best = -1;
    float largest = 1e-3f;
    for (int r = 0; r < lp->rows; r++)
        if (is_row_slack(lp->basic[r]) && fabsf(dense_row(lp, r)[c]) > largest)
            best = r, largest = fabsf(dense_row(lp, r)[c]);
    if (best >= 0) dense_pivot(context, lp, best, c);
}

void dense_init(Context *context, DenseLp *lp, const Domain *domain, const uint8_t *basis) {
    const Programme *p = domain->programme;
    int tight = 0;
    for (int row = 0; basis && row < p->rows; row++) tight += basis[p->columns + row] != BASIC;
    allocate(lp, tight, domain->open_count, domain->revenue);
    EACH_BIT(column, p->words, domain->open[w]) {
        bool flipped = basis ? basis[column] == AT_UPPER : p->price[column] > 0;
        lp->objective += flipped * p->price[column];
        lp->nonbasic[lp->columns] = (Variable){column, flipped};
        lp->column_range[lp->columns] = 1;
        lp->cost[lp->columns++] = flipped ? p->price[column] : -p->price[column];
    }
    context->work += 4 * ENTRY_WORK * lp->columns;
    context->statistics->count[REBUILDS]++;
    if (!basis) return;
    for (int row = 0; row < p->rows; row++)
        if (basis[p->columns + row] != BASIC) add_row(context, lp, domain, row);
    for (int c = 0; c < lp->columns; c++)
        if (is_column(lp->nonbasic[c]) && basis[lp->nonbasic[c].id] == BASIC)
            enter_column(context, lp, c);
}

int dense_add_violated_rows(Context *context, DenseLp *lp, const Domain *domain,
                            const Point *point) {
    const Programme *p = domain->programme;
    double *spare = block_take(p->rows * sizeof(double));
    for (int row = 0; row < p->rows; row++) spare[row] = domain->row[row].left;
    for (int i = 0; i < point->size; i++) {
        EACH_ENTRY(at, p->by_column, point->support[i].item)
            spare[p->by_column.index[at]] -= (double)point->support[i].key * p->by_column.value[at];
        context->work += ENTRY_WORK * (line_length(&p->by_column, point->support[i].item) + 4);
    }
    double drift = 0;
    for (int c = 0; c < lp->columns; c++) {
        if (!is_row_slack(lp->nonbasic[c])) continue;
        int row = ~lp->nonbasic[c].id;
        drift += fabs(spare[row] * p->scale[row] - lp->nonbasic[c].flipped * lp->column_range[c]);
        spare[row] = 0;
    }
    for (int r = 0; r < lp->rows; r++)
        if (is_row_slack(lp->basic[r])) spare[~lp->basic[r].id] = 0;
    Ranked *violated = block_take(p->rows * sizeof(Ranked));
    int count = 0, most = 2 * SPARE_ROWS + lp->rows;
    for (int row = 0; row < p->rows && drift < MOST_DRIFT * (1 + lp->rows); row++)
        if (spare[row] * p->scale[row] < -LEAST_VIOLATION)
            violated[count++] = (Ranked){-spare[row] * p->scale[row], row};
    if (count > most) rank(violated, count), count = most;
    if (lp->rows + count > lp->row_room) narrow_in_place(context, lp, domain, count + SPARE_ROWS);
    for (int i = 0; i < count; i++) add_row(context, lp, domain, violated[i].item);
    block_release(violated);
    block_release(spare);
    context->work += ENTRY_WORK * (3 * p->rows + lp->columns);
    return count || drift < MOST_DRIFT * (1 + lp->rows) ? count : -1;
}

void dense_read_point(const DenseLp *lp, Point *point) {
    point->size = 0;
    for (int r = 0; r < lp->rows; r++)
        if (is_column(lp->basic[r]) && true_level(lp, r) > 1e-6f)
            point->support[point->size++] = (Ranked){true_level(lp, r), lp->basic[r].id};
    for (int c = 0; c < lp->columns; c++)
        if (lp->nonbasic[c].flipped && is_column(lp->nonbasic[c]))
            point->support[point->size++] = (Ranked){1, lp->nonbasic[c].id};
}

static inline void set_for_row(double *values, const Programme *p, Variable slack, double value) {
    values[~slack.id] = (slack.flipped ? -value : value) * p->scale[~slack.id];
}

void dense_read_duals(const DenseLp *lp, const Programme *p, double *dual) {
    memset(dual, 0, p->rows * sizeof(double));
    for (int c = 0; c < lp->columns; c++)
        if (is_row_slack(lp->nonbasic[c])) set_for_row(dual, p, lp->nonbasic[c], lp->cost[c]);
}

void dense_read_multipliers(const DenseLp *lp, const Programme *p, int r, double *multiplier) {
    memset(multiplier, 0, p->rows * sizeof(double));
    if (is_row_slack(lp->basic[r])) set_for_row(multiplier, p, lp->basic[r], 1);
    for (int c = 0; c < lp->columns; c++)
        if (is_row_slack(lp->nonbasic[c]))
            set_for_row(multiplier, p, lp->nonbasic[c], dense_row(lp, r)[c]);
}

Basis dense_read_basis(const DenseLp *lp, const Programme *p) {
    Basis basis = zeroed(p->columns + p->rows, 1);
    memset(basis + p->columns, BASIC, p->rows);
    for (int r = 0; r < lp->rows; r++)
        if (is_column(lp->basic[r])) basis[lp->basic[r].id] = BASIC;
    for (int c = 0; c < lp->columns; c++) {
        Variable v = lp->nonbasic[c];
        if (v.id != FIXED) basis[is_column(v) ? v.id : p->columns + ~v.id] = v.flipped;
    }
    return basis;
}
