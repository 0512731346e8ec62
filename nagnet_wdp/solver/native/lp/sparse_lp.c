/* The back end on sparse factors. A node keeps only a basis, and its edge weights. */
#include "lp/sparse_simplex.h"

enum { COLUMNS_PER_ROW = 2 }; /* with which sifting starts */
enum { LEAST_WORK_PER_VARIABLE = 30 * ENTRY_WORK };

typedef struct {
    Lp lp;
    Simplex *simplex; /* NULL until it is needed */
    int variables;
    Basis basis; /* these two may be NULL */
    float *weights;
    LpStatus status; /* of the last solve */
    word *active;    /* while it sifts: the open columns that may move */
    int sifting_rounds;
} SparseLp;

static Lp *create(Context *context, const Domain *domain, Basis basis) {
    (void)context;
    const Programme *p = domain->programme;
    SparseLp *lp = block_take(sizeof(SparseLp));
    *lp = (SparseLp){.lp = {&SPARSE_BACKEND, 0, pivots_allowed(p)},
                     .variables = p->columns + p->rows,
                     .basis = basis};
    return &lp->lp;
}

static Basis copy_basis(const Lp *base, const Domain *domain) {
    (void)domain;
    const SparseLp *lp = (const SparseLp *)base;
    return lp->basis ? duplicate(lp->basis, lp->variables, 1) : NULL;
}

static Lp *narrow(Context *context, const Lp *base, const Domain *domain) {
    const SparseLp *from = (const SparseLp *)base;
    SparseLp *lp = (SparseLp *)create(context, domain, copy_basis(base, domain));
    lp->lp.objective = base->objective;
    if (from->weights) lp->weights = duplicate(from->weights, lp->variables, sizeof(float));
    if ((lp->simplex = from->simplex)) lp->simplex->references++;
    return &lp->lp;
}

/* Each solve loads the domain. */
static void follow(Context *context, Lp *lp, const Domain *domain) {
    (void)context, (void)lp, (void)domain;
}

static void release(Lp *base) {
    SparseLp *lp = (SparseLp *)base;
    simplex_release(lp->simplex);
    FREE_ALL(lp->basis, lp->weights, lp->active);
    block_release(lp);
}

static size_t bytes(const Lp *lp) {
    return (1 + sizeof(float)) * ((const SparseLp *)lp)->variables;
}

static void start_from(SparseLp *lp, Basis basis, float *weights) {
    FREE_ALL(lp->basis, lp->weights);
    lp->basis = basis;
    lp->weights = weights;
}

static void read_point(const Simplex *simplex, const Domain *domain, Point *point) {
    const Programme *p = domain->programme;
    point->size = 0;
    EACH_BIT(column, p->words, domain->open[w]) {
        if (simplex->place[column] == AT_UPPER && simplex->upper[column] > simplex->lower[column])
            point_add(point, domain, column, width_of(domain, column), 0);
        if (simplex->place[column] != BASIC) continue;
        double share = simplex->level[simplex->step[column]] - simplex->lower[column];
        if (share > 10 * simplex->level_tolerance)
            point_add(point, domain, column, share * p->upper[column], 0);
    }
}

static LpStatus solve(Context *context, Lp *base, const Domain *domain, LpLimits limits,
                      Point *point) {
    SparseLp *lp = (SparseLp *)base;
    if (!lp->simplex) lp->simplex = simplex_new(context, domain->programme);
    Simplex *simplex = lp->simplex;
    if (lp->active) {
        bits_keep(lp->active, domain->open, domain->programme->words);
        limits.target = -INFINITY; /* the objective is then no bound */
    }
    /* To take up and put down the basis must be a small part of a slice. */
    int64_t least_work = LEAST_WORK_PER_VARIABLE * (int64_t)lp->variables;
    limits.pause_at = greater(limits.pause_at, context->work + least_work);
    simplex_load(context, simplex, domain, lp->active ? lp->active : domain->open, lp->basis,
                 lp->weights);
    lp->status = simplex_solve(context, simplex, limits, &base->pivots_left);
    start_from(lp, duplicate(simplex->place, lp->variables, 1),
               duplicate(simplex->weight, lp->variables, sizeof(float)));
    base->objective = simplex->objective;
    if (lp->status == LP_OPTIMAL && point) read_point(simplex, domain, point);
    return lp->status;
}

static void read_slacks(const Programme *p, const double *by_variable, double sign, Duals *duals) {
    double *dual = duals_begin(duals, p->rows, false);
    for (int row = 0; row < p->rows; row++)
        dual[row] = sign * by_variable[p->columns + row] * p->scale[row];
}

static bool read_duals(const Lp *base, const Domain *domain, Duals *duals) {
    const SparseLp *lp = (const SparseLp *)base;
    if (lp->status != LP_PAUSED) read_slacks(domain->programme, lp->simplex->profit, -1, duals);
    return lp->status != LP_PAUSED;
}

static void read_ray(const Lp *base, const Domain *domain, Duals *ray) {
    const Simplex *simplex = ((const SparseLp *)base)->simplex;
    read_slacks(domain->programme, simplex->pivot_row.value, simplex->ray_sign, ray);
}

static int read_multipliers(Context *context, Lp *base, const Domain *domain, int variable,
                            int *rows, double *multipliers) {
    Simplex *simplex = ((SparseLp *)base)->simplex;
    int count = 0;
    if (!simplex || simplex->place[variable] != BASIC || !simplex->refreshed) return 0;
    int row = variable - domain->programme->columns;
    if (!simplex->factorised || (row >= 0 && !bit_test(simplex->working, row))) return 0;
    simplex_solve_for_row(context, simplex, simplex->step[variable]);
    EACH_NONZERO(step, &simplex->multipliers) {
        rows[count] = simplex->lu.row[step];
        multipliers[count] =
            simplex->multipliers.value[step] * domain->programme->scale[rows[count]];
        count++;
    }
    return count;
}

static void rebuild(Context *context, Lp *base, const Domain *domain, bool keeps_basis) {
    (void)context;
    SparseLp *lp = (SparseLp *)base;
    start_from(lp, keeps_basis ? copy_basis(base, domain) : NULL, NULL);
    if (lp->simplex) lp->simplex->factorised = false;
    base->pivots_left = pivots_allowed(domain->programme);
}

/* Lets in the `most` columns of highest profit, of those above `least`. Returns how many there are.
 */
static int activate(Context *context, SparseLp *lp, const Domain *domain, const int64_t *profit,
                    int64_t least, int most) {
    const Programme *p = domain->programme;
    Ranked *order = block_take(p->columns * sizeof(Ranked));
    int count = 0;
    EACH_BIT(column, p->words, domain->open[w] & ~lp->active[w])
        if (profit[column] > least)
            order[count++] = (Ranked){profit[column] * jitter(1, column), column};
    rank(order, count);
    for (int i = 0; i < count && i < most; i++) bit_set(lp->active, order[i].item);
    block_release(order);
    context->work += ENTRY_WORK * (40 * (int64_t)count + 4 * p->columns);
    return count;
}

void sparse_begin_sifting(Context *context, Lp *base, const Domain *domain,
                          const SafeBound *proof) {
    SparseLp *lp = (SparseLp *)base;
    const Programme *p = domain->programme;
    CHECK(base->backend == &SPARSE_BACKEND, "only the sparse LP can begin to sift");
    lp->active = zeroed(p->words, sizeof(word));
    activate(context, lp, domain, proof->profit, INT64_MIN, COLUMNS_PER_ROW * p->rows);
    bits_add(lp->active, p->has_negative, p->words); /* or the rows might not be met */
}

static bool price(Context *context, Lp *base, const Domain *domain, const SafeBound *proof,
                  double tolerance) {
    (void)tolerance;
    SparseLp *lp = (SparseLp *)base;
    if (!lp->active) return false;
    int gainers = activate(context, lp, domain, proof->profit, 0, domain->programme->rows / 2 + 1);
    if (lp->status == LP_OPTIMAL && gainers &&
        ++lp->sifting_rounds < context->tunables->sparse_sifting_rounds)
        return true;
    free(lp->active);
    lp->active = NULL;
    base->pivots_left = pivots_allowed(domain->programme);
    return true;
}

/* The basis and its weights stay, and are factorised again. */
static void change_rows(Context *context, Lp *base, const Domain *domain, const RowChange *change) {
    (void)context;
    SparseLp *lp = (SparseLp *)base;
    const Programme *p = domain->programme;
    simplex_release(lp->simplex);
    lp->simplex = NULL;
    lp->variables = p->columns + p->rows;
    lp->basis = after_row_change(lp->basis, 1, &(uint8_t){BASIC}, p, change);
    lp->weights = after_row_change(lp->weights, sizeof(float), &(float){1}, p, change);
    base->pivots_left = pivots_allowed(p);
}

static void write_own_basis(const Lp *base, const Domain *domain, Words *words) {
    const SparseLp *lp = (const SparseLp *)base;
    write_basis(domain->programme, lp->basis, lp->weights, words);
}

static void read_own_basis(Context *context, Lp *base, const Domain *domain, Reader *reader) {
    (void)context;
    SparseLp *lp = (SparseLp *)base;
    float *weights = zeroed(lp->variables, sizeof(float));
    start_from(lp, read_basis(domain->programme, weights, reader), weights);
}

const Backend SPARSE_BACKEND = {
    .kind = SPARSE_LP,
    .create = create,
    .narrow = narrow,
    .follow = follow,
    .release = release,
    .bytes = bytes,
    .solve = solve,
    .read_duals = read_duals,
    .read_ray = read_ray,
    .rebuild = rebuild,
    .price = price,
    .write = write_own_basis,
    .read = read_own_basis,
    .change_rows = change_rows,
    .copy_basis = copy_basis,
    .read_multipliers = read_multipliers,
};
