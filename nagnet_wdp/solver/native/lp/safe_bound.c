#include "lp/safe_bound.h"

#include <math.h>

#include "domain/checks.h"
#include "programme/clique_table.h"

/* No column's profit can reach 2^PROFIT_BITS, and no bound is reported beyond 2^BOUND_BITS. */
enum { PROFIT_BITS = 61, BOUND_BITS = 61, MOST_SHIFT = 56 };

double *duals_begin(Duals *duals, int count, bool are_of_cliques) {
    if (count >= duals->room) {
        duals->room = 2 * count + 1;
        duals->value = resized(duals->value, duals->room, sizeof(double));
        duals->clique = resized(duals->clique, duals->room, sizeof(Clique));
        duals->whole = resized(duals->whole, duals->room, sizeof(int64_t));
    }
    duals->count = count;
    duals->are_of_cliques = are_of_cliques;
    return duals->value;
}

SafeBound safe_bound_new(const Programme *model) {
    return (SafeBound){.profit = zeroed(model->columns, sizeof(int64_t))};
}

void safe_bound_clear(SafeBound *proof) {
    FREE_ALL(proof->profit, proof->duals.value, proof->duals.clique, proof->duals.whole);
}

/* Rounds the duals to as many bits as leave room for any column's sum. Sets the shift. */
static void round_duals(const Programme *p, SafeBound *proof) {
    Duals *duals = &proof->duals;
    double size = p->top_price;
    for (int i = 0; i < duals->count; i++) {
        duals->whole[i] = 0;
        if (!(duals->value[i] > 0)) continue; /* also skips a NaN */
        int64_t entry = duals->are_of_cliques ? 1 : llabs(p->by_row.value[p->by_row.start[i]]);
        if (!(size + duals->value[i] * entry < 0x1p60)) continue;
        size += duals->value[i] * entry;
        duals->whole[i] = 1;
    }
    int bits;
    frexp(size, &bits);
    proof->shift = lesser(PROFIT_BITS - bits, MOST_SHIFT);
    double factor = (int64_t)1 << proof->shift;
    proof->unit = 1 / factor;
    for (int i = 0; i < duals->count; i++)
        if (duals->whole[i]) duals->whole[i] = duals->value[i] * factor;
}

static void shorten_duals(Duals *duals, int bytes) {
    int64_t largest = 1;
    for (int i = 0; i < duals->count; i++) largest = greater(largest, duals->whole[i]);
    int bits = 64 - __builtin_clzll(largest + (largest >> 14)) - 8 * bytes;
    for (int i = 0; i < duals->count && bits > 0; i++)
        duals->whole[i] = (duals->whole[i] + ((int64_t)1 << (bits - 1))) >> bits << bits;
}

/* These two set the profits, and return what the duals charge for what is left. */

static __int128 charge_rows(Context *context, const Domain *domain, SafeBound *proof,
                            int64_t price_factor) {
    const Programme *p = domain->programme;
    const int64_t *whole = proof->duals.whole;
    __int128 charged = 0;
    int64_t entries = 0;
    for (int row = 0; row < p->rows; row++) charged += (__int128)whole[row] * domain->row[row].left;
    EACH_BIT(column, p->words, domain->open[w]) {
        int64_t profit = p->price[column] * price_factor;
        EACH_ENTRY(at, p->by_column, column)
            profit -= whole[p->by_column.index[at]] * p->by_column.value[at];
        proof->profit[column] = profit;
        entries += line_length(&p->by_column, column) + 5;
    }
    context->work += ENTRY_WORK / 2 * (entries + 8 * p->rows + p->words + 50);
    return charged;
}

HOT static int64_t charge_cliques(Context *context, const Domain *domain, SafeBound *proof,
                                  int64_t price_factor) {
    const Programme *p = domain->programme;
    const Duals *duals = &proof->duals;
    const word *open = domain->open;
    int64_t *restrict profit = proof->profit, charged = 0;
    int words = p->words;
    EACH_BIT(column, words, open[w]) profit[column] = p->price[column] * price_factor;
    for (int i = 0; i < duals->count; i++) {
        int64_t dual = duals->whole[i];
        const word *members = duals->clique[i].members;
        if (!dual) continue;
        CHECK(is_clique(p, members, open), "a false clique entered a bound");
        bool has_member = false;
        EACH_BIT(column, words, members[w] & open[w]) {
            profit[column] -= dual;
            has_member = true;
        }
        charged += duals->whole[i] = dual * has_member;
    }
    context->work += 20 * (int64_t)duals->count * (words + 16) + 16 * domain->open_count;
    return charged;
}

static void sum_up(Context *context, const Domain *domain, SafeBound *proof, int bytes) {
    const Programme *p = domain->programme;
    CHECK(has_true_sums(domain), "a domain's sums are not those of its bounds");
    round_duals(p, proof);
    if (bytes < 8) shorten_duals(&proof->duals, bytes);
    int64_t price_factor = (int64_t)proof->has_prices << proof->shift;
    __int128 total = (__int128)domain->revenue * price_factor;
    total += proof->duals.are_of_cliques ? charge_cliques(context, domain, proof, price_factor)
                                         : charge_rows(context, domain, proof, price_factor);
    if (domain->range)
        EACH_BIT(column, p->words, domain->open[w])
            total += (__int128)greater(0, proof->profit[column]) * width_of(domain, column);
    else
        EACH_BIT(column, p->words, domain->open[w]) total += greater(0, proof->profit[column]);
    proof->total = total;
    context->statistics->count[CERTIFICATES]++;
}

/* The least total that leaves the node open. */
static __int128 total_needed(const Context *context, const SafeBound *proof) {
    return proof->has_prices * (__int128)(context->cutoff + 1) * ((int64_t)1 << proof->shift);
}

int64_t prove_bound(Context *context, const Domain *domain, SafeBound *proof) {
    proof->has_prices = true;
    sum_up(context, domain, proof, 8);
    __int128 bound = proof->total >> proof->shift, most = (int64_t)1 << BOUND_BITS;
    CHECK(!holds_debug_solution(context, domain) || bound >= context->debug_solution->revenue,
          "a bound lost the debug solution");
    if (bound < -most) return NO_REVENUE;
    return bound < most ? bound : most;
}

bool prove_infeasible(Context *context, const Domain *domain, SafeBound *proof) {
    proof->has_prices = false;
    sum_up(context, domain, proof, 8);
    CHECK(proof->total >= 0 || !holds_debug_solution(context, domain),
          "a proof of infeasibility lost the debug solution");
    return proof->total < 0;
}

void coarsen_duals(Context *context, const Domain *domain, SafeBound *proof) {
    __int128 needed = total_needed(context, proof), total = proof->total;
    __int128 most = total < needed ? needed - 1 : total + (total - needed) / 64;
    for (int bytes = 2; bytes <= 8; bytes *= 2) {
        sum_up(context, domain, proof, bytes);
        if (proof->total <= most) break;
    }
}

int fix_by_reduced_cost(Context *context, Domain *domain, const SafeBound *proof) {
    bool held = CHECKED && holds_debug_solution(context, domain);
    __int128 surplus = proof->total - total_needed(context, proof);
    if (surplus < 0) return 0;
    /* A profit up to this cannot use up the surplus over any width. */
    __int128 share = surplus / domain->programme->widest;
    int64_t harmless = share < INT64_MAX ? share : INT64_MAX;
    int count = 0, open_count = domain->open_count;
    EACH_BIT(column, domain->programme->words, domain->open[w]) {
        int64_t loss = llabs(proof->profit[column]);
        if (loss <= harmless) continue;
        int lower = lower_of(domain, column), width = width_of(domain, column);
        if (width > 1 && (__int128)loss * width <= surplus) continue;
        if (width <= 1 && loss <= surplus) continue;
        int distance = width > 1 ? surplus / loss : 0;
        int upper = lower + greater(width, 1); /* a rival may have closed it since the sum */
        BoundChange change = proof->profit[column] < 0 ? at_most(column, lower + distance)
                                                       : at_least(column, upper - distance);
        domain_change(context, domain, change, BY_REDUCED_COST);
        count++;
    }
    context->work += ENTRY_WORK * (open_count + 4 * count);
    context->statistics->count[FIXED_BIDS] += count;
    CHECK(!held || holds_debug_solution(context, domain),
          "reduced-cost fixing lost the debug solution");
    return count;
}
