#include "simplex/relaxation.h"

#include "support/arena.h"

/* A tableau pays while it has few cells, or not many more than the rows have entries. Making one
   cannot pause, and takes a pivot for each row. */
#define FEW_CELLS 4e5
#define CELLS_PER_ENTRY 12
#define MOST_SET_UP 2e8

bool suits_dense_lp(const Context *context, const Programme *p) {
    double cells = (double)p->rows * p->columns;
    if (context->lp_kind != ANY_LP) return context->lp_kind == DENSE_LP;
    return cells < FEW_CELLS + CELLS_PER_ENTRY * matrix_entries(&p->by_row) &&
           cells * p->rows < MOST_SET_UP;
}

void relaxation_init(Context *context, Relaxation *lp, const Programme *p, Basis basis) {
    *lp = (Relaxation){.is_sparse = !suits_dense_lp(context, p), .basis = basis};
}

void relaxation_clear(Relaxation *lp) {
    dense_clear(&lp->dense);
    free(lp->basis);
    free(lp->weights);
    lp->basis = NULL, lp->weights = NULL;
}

size_t relaxation_bytes(const Relaxation *lp, const Programme *p) {
    return lp->basis ? (1 + sizeof(float)) * (p->columns + p->rows) : block_bytes(lp->dense.block);
}

void relaxation_narrow(Context *context, Relaxation *to, const Relaxation *from,
                       const Domain *domain) {
    const Programme *p = domain->programme;
    *to = (Relaxation){.is_sparse = from->is_sparse, .objective = from->objective};
    if (from->basis) to->basis = duplicate(from->basis, p->columns + p->rows, 1);
    if (from->weights) to->weights = duplicate(from->weights, p->columns + p->rows, sizeof(float));
    if (from->dense.block) dense_narrow(context, &to->dense, &from->dense, domain);
}

Basis relaxation_take_basis(Relaxation *lp, const Programme *p) {
    Basis basis = lp->dense.block ? dense_read_basis(&lp->dense, p) : lp->basis;
    lp->basis = NULL;
    relaxation_clear(lp);
    return basis;
}

static SolveStatus solve_dense(Context *context, Relaxation *lp, const Domain *domain,
                               SolveLimits *limits, Point *point) {
    if (!lp->dense.block) dense_init(context, &lp->dense, domain, lp->basis);
    if (lp->basis) dense_refine_costs(context, &lp->dense, domain, limits->tolerance);
    free(lp->basis);
    lp->basis = NULL;
    for (;;) {
        SolveStatus status = dense_solve(context, &lp->dense, limits);
        lp->objective = lp->dense.objective;
        if (status != SOLVE_OPTIMAL || !point) return status;
        dense_read_point(&lp->dense, point);
        int added = dense_add_violated_rows(context, &lp->dense, domain, point);
        if (added <= 0) return added ? SOLVE_STUCK : status;
    }
}

SolveStatus relaxation_solve(Context *context, Relaxation *lp, const Domain *domain,
                             SolveLimits *limits, Point *point) {
    if (!lp->is_sparse) return solve_dense(context, lp, domain, limits, point);
    Programme *p = domain->programme;
    if (!p->sparse) p->sparse = sparse_new(context, p);
    sparse_load(context, p->sparse, domain, lp->basis, lp->weights);
    SolveStatus status = sparse_solve(context, p->sparse, limits);
    relaxation_clear(lp);
    lp->basis = duplicate(sparse_basis(p->sparse), p->columns + p->rows, 1);
    lp->weights = duplicate(sparse_weights(p->sparse), p->columns + p->rows, sizeof(float));
    lp->objective = sparse_objective(p->sparse);
    if (status == SOLVE_OPTIMAL && point) sparse_read_point(p->sparse, point);
    return status;
}

void relaxation_read_duals(const Relaxation *lp, const Programme *p, double *dual) {
    if (lp->is_sparse)
        sparse_read_duals(p->sparse, dual);
    else
        dense_read_duals(&lp->dense, p, dual);
}

void relaxation_read_ray(const Relaxation *lp, const Programme *p, double *ray) {
    if (lp->is_sparse)
        sparse_read_ray(p->sparse, ray);
    else
        dense_read_multipliers(&lp->dense, p, lp->dense.ray_row, ray);
}

int relaxation_read_multipliers(Context *context, const Relaxation *lp, const Programme *p,
                                int variable, int *rows, double *multipliers) {
    if (lp->is_sparse)
        return sparse_read_multipliers(context, p->sparse, variable, rows, multipliers);
    int count = 0, r = 0, id = variable < p->columns ? variable : ~(variable - p->columns);
    while (r < lp->dense.rows && lp->dense.basic[r].id != id) r++;
    if (r == lp->dense.rows) return 0;
    dense_read_multipliers(&lp->dense, p, r, multipliers);
    double sign = lp->dense.basic[r].flipped ? -1 : 1;
    for (int row = 0; row < p->rows; row++)
        if (multipliers[row] != 0)
            rows[count] = row, multipliers[count++] = sign * multipliers[row];
    context->work += ENTRY_WORK * (lp->dense.columns + 2 * p->rows);
    return count;
}
