#include "lp/dense_lp.h"

enum { SPARE_ROWS = 16, ROW_WORK = 160 };
#define LOOSE 0.99f /* a row with more than this to spare is dropped */
#define LEAST_VIOLATION 2e-4f
#define MOST_DRIFT 5e-3f

static void allocate(DenseLp *lp, int row_room, int columns) {
    size_t ranges = padded(row_room) * sizeof(float);
    size_t bytes[] = {row_room * sizeof(Extent), padded(columns + 1) * sizeof(Extent), ranges};
    void *array[3];
    lp->t = tableau_new(row_room, columns, 3, bytes, array);
    lp->of_row = array[0];
    lp->of_column = array[1];
    lp->row_range = memset(array[2], 0, ranges);
    for (int c = columns; c < lp->t.width; c++) lp->of_column[c] = (Extent){0};
}

static Lp *create(Context *context, const Domain *domain, Basis basis) {
    (void)context;
    DenseLp *lp = block_take(sizeof(DenseLp));
    *lp = (DenseLp){.lp = {&DENSE_BACKEND, 0, pivots_allowed(domain->programme)}, .basis = basis};
    return &lp->lp;
}

static void release(Lp *base) {
    DenseLp *lp = (DenseLp *)base;
    tableau_clear(&lp->t);
    free(lp->basis);
    block_release(lp);
}

static size_t bytes(const Lp *lp) { return block_bytes(((const DenseLp *)lp)->t.block); }

static inline bool is_free(int variable, const Domain *domain) {
    return is_column(variable) ? bit_test(domain->open, variable) : variable != FIXED;
}

static inline Extent extent_of(const Domain *domain, int column, bool flipped) {
    Range bounds = {lower_of(domain, column), upper_of(domain, column)};
    return (Extent){(float)(bounds.upper - bounds.lower) / domain->programme->upper[column],
                    flipped, bounds};
}

/* Brings a variable's extent up to date. Returns how far the bound that it is measured from moved.
 */
static inline float update_extent(int variable, Extent *extent, const Domain *domain) {
    if (!is_column(variable) || (!domain->range && bit_test(domain->open, variable))) return 0;
    Range old = extent->bounds;
    *extent = extent_of(domain, variable, extent->flipped);
    int move =
        extent->flipped ? old.upper - extent->bounds.upper : extent->bounds.lower - old.lower;
    return (float)move / domain->programme->upper[variable];
}

/* Measured from its lower bound. */
static inline float true_level(const DenseLp *lp, int r) {
    return lp->of_row[r].flipped ? lp->row_range[r] - lp->t.level[r] : lp->t.level[r];
}

static void append_row(DenseLp *lp, int variable, Extent extent, float level) {
    Tableau *t = &lp->t;
    t->basic[t->rows] = variable;
    t->level[t->rows] = level;
    lp->of_row[t->rows] = extent;
    lp->row_range[t->rows++] = extent.range;
}

/* A non-basic variable whose zero has moved. */
typedef struct {
    int c;
    float distance;
} Move;

static void copy_live_part(Context *context, DenseLp *to, const DenseLp *from, const Domain *domain,
                           float loose, int spare_rows) {
    const Tableau *old = &from->t;
    Tableau *t = &to->t;
    uint16_t keep[old->width / PAD];
    Move *moved = block_take(old->columns * sizeof(Move));
    int moves = 0, columns = 0;
    memset(keep, 0, sizeof keep);
    for (int c = 0; c < old->columns; c++) {
        bool kept = is_free(old->nonbasic[c], domain);
        keep[c / PAD] |= kept << c % PAD;
        columns += kept;
    }
    allocate(to, lesser(old->rows + spare_rows, greater(old->rows, domain->programme->rows)),
             columns);
    for (int c = 0; c < old->columns; c++) {
        Extent extent = from->of_column[c];
        float distance = update_extent(old->nonbasic[c], &extent, domain);
        if (distance != 0) {
            moved[moves++] = (Move){c, distance};
            to->lp.objective -= old->cost[c] * distance;
        }
        if (!(keep[c / PAD] >> c % PAD & 1)) continue;
        t->nonbasic[t->columns] = old->nonbasic[c];
        to->of_column[t->columns] = extent;
        t->cost[t->columns++] = old->cost[c];
    }
    for (int r = 0; r < old->rows; r++) {
        int variable = old->basic[r];
        Extent extent = from->of_row[r];
        float level = old->level[r] - update_extent(variable, &extent, domain);
        for (int i = 0; i < moves; i++) level -= row_of(old, r)[moved[i].c] * moved[i].distance;
        if (is_slack(variable) && (extent.flipped ? extent.range - level : level) > loose) continue;
        tableau_copy_row(context->simd, t, old, r, keep);
        append_row(to, is_free(variable, domain) ? variable : FIXED, extent, level);
    }
    block_release(moved);
    context->work += (int64_t)old->rows * (3 * old->width + 2 * ROW_WORK + ENTRY_WORK * moves) +
                     3 * ENTRY_WORK * old->width + 2000;
}

static Lp *narrow(Context *context, const Lp *base, const Domain *domain) {
    const DenseLp *from = (const DenseLp *)base;
    const Programme *p = domain->programme;
    Basis basis = from->basis ? duplicate(from->basis, p->columns + p->rows, 1) : NULL;
    DenseLp *lp = (DenseLp *)create(context, domain, basis);
    lp->lp.objective = base->objective;
    lp->pivots = from->pivots;
    if (from->t.block) copy_live_part(context, lp, from, domain, LOOSE, SPARE_ROWS);
    return &lp->lp;
}

static void compact(Context *context, DenseLp *lp, const Domain *domain, int spare_rows) {
    DenseLp old = *lp;
    copy_live_part(context, lp, &old, domain, INFINITY, spare_rows);
    tableau_clear(&old.t);
}

static void follow(Context *context, Lp *base, const Domain *domain) {
    DenseLp *lp = (DenseLp *)base;
    Tableau *t = &lp->t;
    int fixed = 0;
    for (int c = 0; c < t->columns; c++) {
        float distance = update_extent(t->nonbasic[c], &lp->of_column[c], domain);
        if (distance != 0) {
            for (int r = 0; r < t->rows; r++) t->level[r] -= row_of(t, r)[c] * distance;
            base->objective -= t->cost[c] * distance;
            context->work += ENTRY_WORK * t->rows;
        }
        if (is_free(t->nonbasic[c], domain)) continue;
        t->nonbasic[c] = FIXED;
        t->cost[c] = FIXED_COST;
        fixed++;
    }
    for (int r = 0; r < t->rows; r++) {
        t->level[r] -= update_extent(t->basic[r], &lp->of_row[r], domain);
        lp->row_range[r] = lp->of_row[r].range;
        if (!is_free(t->basic[r], domain)) t->basic[r] = FIXED;
    }
    context->work += 2 * ENTRY_WORK * (t->columns + t->rows);
    if (3 * fixed > t->columns + 64) compact(context, lp, domain, SPARE_ROWS);
}

static void add_row(Context *context, DenseLp *lp, const Domain *domain, int row) {
    const Programme *p = domain->programme;
    Tableau *t = &lp->t;
    CHECK(t->rows < t->row_room, "there is no room for a row");
    float *entry = context->by_column, *cells = row_of(t, t->rows);
    double level = domain->row[row].left * p->scale[row];
    EACH_ENTRY(at, p->by_row, row)
        entry[p->by_row.index[at]] = scaled_entry(p, row, p->by_row.index[at], p->by_row.value[at]);
    for (int c = 0; c < t->width; c++) {
        cells[c] = is_column(t->nonbasic[c]) ? entry[t->nonbasic[c]] : 0;
        if (!lp->of_column[c].flipped) continue;
        level -= cells[c] * lp->of_column[c].range;
        cells[c] = -cells[c];
    }
    for (int r = 0; r < t->rows; r++) {
        if (!is_column(t->basic[r]) || entry[t->basic[r]] == 0) continue;
        float value = entry[t->basic[r]], factor = lp->of_row[r].flipped ? value : -value;
        level -= value * true_level(lp, r);
        context->simd->add_multiple(cells, row_of(t, r), factor, t->width);
        context->work += t->width + ROW_WORK;
    }
    EACH_ENTRY(at, p->by_row, row) entry[p->by_row.index[at]] = 0;
    t->norm[t->rows] = context->simd->scale(cells, cells, 1, t->width);
    append_row(lp, ~row, (Extent){.range = domain->row[row].slack * p->scale[row]}, level);
    context->work += 2 * ENTRY_WORK * (line_length(&p->by_row, row) + t->width + t->rows);
}

/* With as much of its basis as is sound. With none, it has no rows. */
static void build(Context *context, DenseLp *lp, const Domain *domain, double tolerance) {
    const Programme *p = domain->programme;
    const uint8_t *basis = lp->basis;
    Tableau *t = &lp->t;
    int tight = 0;
    for (int row = 0; basis && row < p->rows; row++) tight += basis[p->columns + row] != BASIC;
    allocate(lp, tight, domain->open_count);
    lp->lp.objective = domain->revenue;
    EACH_BIT(column, p->words, domain->open[w]) {
        bool flipped = basis ? basis[column] == AT_UPPER : p->price[column] > 0;
        int64_t price = p->price[column] * p->upper[column];
        lp->lp.objective += flipped * p->price[column] * width_of(domain, column);
        lp->of_column[t->columns] = extent_of(domain, column, flipped);
        t->nonbasic[t->columns] = column;
        t->cost[t->columns++] = flipped ? price : -price;
    }
    context->work += 4 * ENTRY_WORK * t->columns;
    context->statistics->count[REBUILDS]++;
    if (!basis) return;
    for (int row = 0; row < p->rows; row++)
        if (basis[p->columns + row] != BASIC) add_row(context, lp, domain, row);
    for (int c = 0; c < t->columns; c++) {
        if (!is_column(t->nonbasic[c]) || basis[t->nonbasic[c]] != BASIC) continue;
        int r = largest_slack_pivot(context->simd, t, c, t->rows);
        if (r >= 0) dense_pivot(context, lp, r, c);
    }
    apply_pending_pivots(context, t);
    dense_refine(context, &lp->lp, domain, tolerance);
    free(lp->basis);
    lp->basis = NULL;
    lp->pivots = 0;
}

static void read_point(const DenseLp *lp, const Domain *domain, Point *point) {
    const Tableau *t = &lp->t;
    const int *upper = domain->programme->upper;
    point->size = 0;
    for (int r = 0; r < t->rows; r++)
        if (is_column(t->basic[r]) && true_level(lp, r) > 1e-6f)
            point_add(point, domain, t->basic[r], (double)true_level(lp, r) * upper[t->basic[r]],
                      t->norm[r]);
    for (int c = 0; c < t->columns; c++)
        if (lp->of_column[c].flipped && is_column(t->nonbasic[c]))
            point_add(point, domain, t->nonbasic[c], width_of(domain, t->nonbasic[c]), 0);
}

/* Returns how many it added, or -1 if the point shows that the cells have lost their accuracy. */
static int add_violated_rows(Context *context, DenseLp *lp, const Domain *domain,
                             const Point *point) {
    const Programme *p = domain->programme;
    const Tableau *t = &lp->t;
    double *spare = block_take(p->rows * sizeof(double)), drift = 0;
    fill_row_slacks(context, domain, point, spare);
    for (int c = 0; c < t->columns; c++) {
        if (!is_slack(t->nonbasic[c])) continue;
        int row = ~t->nonbasic[c];
        drift +=
            fabs(spare[row] * p->scale[row] - lp->of_column[c].flipped * lp->of_column[c].range);
        spare[row] = 0;
    }
    for (int r = 0; r < t->rows; r++)
        if (is_slack(t->basic[r])) spare[~t->basic[r]] = 0;
    Ranked *violated = block_take(p->rows * sizeof(Ranked));
    int count = 0, most = 2 * SPARE_ROWS + t->rows;
    bool is_accurate = drift < MOST_DRIFT * (1 + t->rows);
    for (int row = 0; row < p->rows && is_accurate; row++)
        if (spare[row] * p->scale[row] < -LEAST_VIOLATION)
            violated[count++] = (Ranked){-spare[row] * p->scale[row], row};
    if (count > most) rank(violated, count);
    count = lesser(count, most);
    if (t->rows + count > t->row_room) compact(context, lp, domain, count + SPARE_ROWS);
    for (int i = 0; i < count; i++) add_row(context, lp, domain, violated[i].item);
    block_release(violated);
    block_release(spare);
    context->work += ENTRY_WORK * (2 * p->rows + t->columns);
    return is_accurate ? count : -1;
}

static LpStatus solve(Context *context, Lp *base, const Domain *domain, LpLimits limits,
                      Point *point) {
    DenseLp *lp = (DenseLp *)base;
    if (!lp->t.block) build(context, lp, domain, limits.tolerance);
    for (;;) {
        LpStatus status = dense_simplex(context, lp, limits);
        if (status != LP_OPTIMAL || !point) return status;
        read_point(lp, domain, point);
        int added = add_violated_rows(context, lp, domain, point);
        if (added <= 0) return added ? LP_STUCK : status;
    }
}

static inline void set_for_row(double *values, const Programme *p, int slack, Extent extent,
                               double value) {
    values[~slack] = (extent.flipped ? -value : value) * p->scale[~slack];
}

void dense_fill_duals(const DenseLp *lp, const Programme *p, double *dual) {
    const Tableau *t = &lp->t;
    memset(dual, 0, p->rows * sizeof(double));
    for (int c = 0; c < t->columns; c++)
        if (is_slack(t->nonbasic[c]))
            set_for_row(dual, p, t->nonbasic[c], lp->of_column[c], t->cost[c]);
}

static bool read_duals(const Lp *lp, const Domain *domain, Duals *duals) {
    const Programme *p = domain->programme;
    dense_fill_duals((const DenseLp *)lp, p, duals_begin(duals, p->rows, false));
    return true;
}

/* The multipliers with which the programme's rows add up to row r. */
static void fill_multipliers(const DenseLp *lp, const Programme *p, int r, double *multiplier) {
    const Tableau *t = &lp->t;
    memset(multiplier, 0, p->rows * sizeof(double));
    if (is_slack(t->basic[r])) set_for_row(multiplier, p, t->basic[r], lp->of_row[r], 1);
    for (int c = 0; c < t->columns; c++)
        if (is_slack(t->nonbasic[c]))
            set_for_row(multiplier, p, t->nonbasic[c], lp->of_column[c], row_of(t, r)[c]);
}

static void read_ray(const Lp *base, const Domain *domain, Duals *ray) {
    const DenseLp *lp = (const DenseLp *)base;
    const Programme *p = domain->programme;
    fill_multipliers(lp, p, lp->ray_row, duals_begin(ray, p->rows, false));
}

static int read_multipliers(Context *context, Lp *base, const Domain *domain, int variable,
                            int *rows, double *multipliers) {
    const DenseLp *lp = (const DenseLp *)base;
    const Programme *p = domain->programme;
    int count = 0, r = 0, own = variable < p->columns ? variable : ~(variable - p->columns);
    while (r < lp->t.rows && lp->t.basic[r] != own) r++;
    if (r == lp->t.rows) return 0;
    fill_multipliers(lp, p, r, multipliers);
    double sign = lp->of_row[r].flipped ? -1 : 1;
    for (int row = 0; row < p->rows; row++) {
        if (multipliers[row] == 0) continue;
        rows[count] = row;
        multipliers[count++] = sign * multipliers[row];
    }
    context->work += ENTRY_WORK * (lp->t.columns + 2 * p->rows);
    return count;
}

static Basis copy_basis(const Lp *base, const Domain *domain) {
    const DenseLp *lp = (const DenseLp *)base;
    const Programme *p = domain->programme;
    const Tableau *t = &lp->t;
    if (!t->block) return lp->basis ? duplicate(lp->basis, p->columns + p->rows, 1) : NULL;
    Basis basis = zeroed(p->columns + p->rows, 1);
    memset(basis + p->columns, BASIC, p->rows);
    for (int r = 0; r < t->rows; r++)
        if (is_column(t->basic[r])) basis[t->basic[r]] = BASIC;
    for (int c = 0; c < t->columns; c++) {
        int variable = t->nonbasic[c];
        if (variable == FIXED) continue;
        basis[is_column(variable) ? variable : p->columns + ~variable] = lp->of_column[c].flipped;
    }
    return basis;
}

static void start_from(DenseLp *lp, const Domain *domain, Basis basis) {
    tableau_clear(&lp->t);
    free(lp->basis);
    lp->basis = basis;
    lp->lp.pivots_left = pivots_allowed(domain->programme);
}

static void rebuild(Context *context, Lp *lp, const Domain *domain, bool keeps_basis) {
    (void)context;
    start_from((DenseLp *)lp, domain, keeps_basis ? copy_basis(lp, domain) : NULL);
}

/* The new rows come into the tableau as any others do, once they are seen to be violated. */
static void change_rows(Context *context, Lp *base, const Domain *domain, const RowChange *change) {
    DenseLp *lp = (DenseLp *)base;
    Tableau *t = &lp->t;
    int rows = t->rows;
    lp->basis = after_row_change(lp->basis, 1, &(uint8_t){BASIC}, domain->programme, change);
    base->pivots_left = pivots_allowed(domain->programme);
    for (int c = 0; c < t->columns; c++)
        if (is_slack(t->nonbasic[c])) t->nonbasic[c] = ~change->number[~t->nonbasic[c]];
    t->rows = 0;
    for (int r = 0; r < rows; r++) {
        int variable = t->basic[r];
        if (is_slack(variable) && change->number[~variable] < 0) continue;
        memmove(row_of(t, t->rows), row_of(t, r), t->width * sizeof(float));
        t->norm[t->rows] = t->norm[r];
        append_row(lp, is_slack(variable) ? ~change->number[~variable] : variable, lp->of_row[r],
                   t->level[r]);
    }
    for (int r = t->rows; r < rows; r++) t->level[r] = lp->row_range[r] = 0;
    /* Cuts are read from the cells, which must not drift far. */
    if (lp->pivots > context->tunables->dense_pivots_per_row * rows)
        rebuild(context, base, domain, true);
}

static void write_own_basis(const Lp *lp, const Domain *domain, Words *words) {
    Basis basis = copy_basis(lp, domain);
    write_basis(domain->programme, basis, NULL, words);
    free(basis);
}

static void read_own_basis(Context *context, Lp *lp, const Domain *domain, Reader *reader) {
    (void)context;
    start_from((DenseLp *)lp, domain, read_basis(domain->programme, NULL, reader));
}

const Backend DENSE_BACKEND = {
    .kind = DENSE_LP,
    .create = create,
    .narrow = narrow,
    .follow = follow,
    .release = release,
    .bytes = bytes,
    .solve = solve,
    .read_duals = read_duals,
    .read_ray = read_ray,
    .refine = dense_refine,
    .rebuild = rebuild,
    .write = write_own_basis,
    .read = read_own_basis,
    .change_rows = change_rows,
    .copy_basis = copy_basis,
    .read_multipliers = read_multipliers,
};
