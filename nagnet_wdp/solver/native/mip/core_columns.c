#include "mip/core_columns.h"

#include <math.h>

#include "support/arena.h"

enum { MOST_ROUNDS = 50 };
#define COLUMNS_PER_ROW 2

/* Makes the core anew, with the `most` columns of highest profit from those in `outside`. */
static int widen(Context *context, Sifting *sifting, const Domain *domain, word *outside,
                 const int64_t *profit, int most) {
    const Programme *p = domain->programme;
    Ranked *order = block_take(p->columns * sizeof(Ranked));
    int count = 0;
    EACH_BIT(column, p->words, outside[w])
        if (!sifting->rounds || profit[column] > 0)
            order[count++] = (Ranked){profit[column] * jitter(1, column), column};
    rank(order, count);
    for (int i = 0; i < count && i < most; i++) bit_clear(outside, order[i].item);
    domain_clear(&sifting->core);
    domain_copy(context, &sifting->core, domain);
    EACH_BIT(column, p->words, outside[w] & ~p->has_negative[w])
        domain_fix(context, &sifting->core, column, false);
    block_release(order);
    context->work += ENTRY_WORK * (40 * (int64_t)count + 4 * p->columns);
    sifting->rounds++;
    return count;
}

void sifting_begin(Context *context, Sifting *sifting, const Domain *domain,
                   const int64_t *profit) {
    const Programme *p = domain->programme;
    word *outside = duplicate(domain->open, p->words, sizeof(word));
    widen(context, sifting, domain, outside, profit, COLUMNS_PER_ROW * p->rows);
    free(outside);
}

bool sifting_continue(Mip *mip, Sifting *sifting, MipNode *node, int64_t pause_at) {
    Context *context = &mip->context;
    const Programme *p = node->domain.programme;
    time_as(context->statistics, IN_SIMPLEX);
    SolveLimits limits = mip_node_limits(mip, node, pause_at);
    limits.target = -INFINITY;
    SolveStatus status = relaxation_solve(context, &node->lp, &sifting->core, &limits, NULL);
    node->pivots_left = limits.pivots_left;
    if (status == SOLVE_PAUSED) return false;
    time_as(context->statistics, IN_PRICING);
    double *dual = block_take(p->rows * sizeof(double));
    word *outside = duplicate(node->domain.open, p->words, sizeof(word));
    relaxation_read_duals(&node->lp, p, dual);
    prove_bound(context, &node->domain, dual, &mip->proof);
    bits_remove(outside, sifting->core.open, p->words);
    int profitable =
        widen(context, sifting, &node->domain, outside, mip->proof.profit, p->rows / 2 + 1);
    block_release(dual);
    free(outside);
    if (status == SOLVE_OPTIMAL && profitable && sifting->rounds < MOST_ROUNDS) return false;
    domain_clear(&sifting->core);
    mip_node_allow_pivots(node);
    return true;
}
