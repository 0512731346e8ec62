#include "mip/safe_bound.h"

#include <math.h>

#include "mip/checks.h"
#include "support/arena.h"

/* No column's profit can reach 2^PROFIT_BITS, and no bound is reported beyond 2^BOUND_BITS. */
enum { PROFIT_BITS = 61, BOUND_BITS = 61, MOST_SHIFT = 56 };

void safe_bound_init(SafeBound *proof, const Programme *model) {
    *proof = (SafeBound){.profit = zeroed(model->columns, sizeof(int64_t)),
                         .top_price = model->top_price};
}

void safe_bound_clear(SafeBound *proof) { free(proof->profit), free(proof->dual); }

/* Rounds the duals to as many bits as leave room for any column's sum. Sets the shift. */
static void round_duals(const Programme *p, const double *dual, int64_t *whole, SafeBound *proof) {
    double size = p->top_price;
    for (int row = 0; row < p->rows; row++) {
        whole[row] = 0;
        if (!(dual[row] > 0)) continue; /* also skips a NaN */
        double largest = dual[row] * llabs(p->by_row.value[p->by_row.start[row]]);
        if (size + largest < 0x1p60) size += largest, whole[row] = 1;
    }
    int bits;
    frexp(size, &bits);
    proof->shift = PROFIT_BITS - bits < MOST_SHIFT ? PROFIT_BITS - bits : MOST_SHIFT;
    double factor = (int64_t)1 << proof->shift;
    proof->unit = 1 / factor;
    for (int row = 0; row < p->rows; row++)
        if (whole[row]) whole[row] = dual[row] * factor;
}

static void shorten_duals(int64_t *whole, int rows, int bytes) {
    int64_t largest = 0;
    for (int row = 0; row < rows; row++) largest = whole[row] > largest ? whole[row] : largest;
    int bits = bits_to_drop(largest, bytes);
    for (int row = 0; row < rows; row++) whole[row] = whole[row] >> bits << bits;
}

static void sum_up(Context *context, const Domain *domain, const double *dual, bool with_prices,
                   int bytes, SafeBound *proof) {
    const Programme *p = domain->programme;
    CHECK(has_true_sums(domain), "a domain's sums are not those of its columns");
    if (p->rows >= proof->dual_room)
        proof->dual = resized(proof->dual, proof->dual_room = 2 * p->rows + 1, sizeof(int64_t));
    int64_t *whole = proof->dual, entries = 0;
    round_duals(p, dual, whole, proof);
    if (bytes < 8) shorten_duals(whole, p->rows, bytes);
    int64_t price_factor = (int64_t)with_prices << proof->shift;
    __int128 total = (__int128)domain->revenue * price_factor;
    for (int row = 0; row < p->rows; row++) total += (__int128)whole[row] * domain->row[row].left;
    EACH_BIT(column, p->words, domain->open[w]) {
        int64_t profit = p->price[column] * price_factor;
        EACH_ENTRY(at, p->by_column, column)
            profit -= whole[p->by_column.index[at]] * p->by_column.value[at];
        proof->profit[column] = profit;
        total += profit > 0 ? profit : 0;
        entries += line_length(&p->by_column, column) + 5;
    }
    proof->total = total;
    context->statistics->count[CERTIFICATES]++;
    context->work += ENTRY_WORK / 2 * (entries + 8 * p->rows + p->words + 50);
}

static void sum_up_coarsely(Context *context, const Domain *domain, const double *dual,
                            bool with_prices, SafeBound *proof) {
    __int128 needed = with_prices * (__int128)(context->cutoff + 1) * ((int64_t)1 << proof->shift);
    __int128 most =
        proof->total < needed ? needed - 1 : proof->total + (proof->total - needed) / 64;
    for (int bytes = 2; bytes <= 8; bytes *= 2) {
        sum_up(context, domain, dual, with_prices, bytes, proof);
        if (proof->total <= most) break;
    }
}

static void log_sum_of(const Domain *domain, const SafeBound *proof, int lead) {
    for (int row = 0; row < domain->programme->rows; row++)
        log_term(domain->log, domain->programme->name[row], proof->dual[row]);
    log_sum(domain->log, lead, lead == EMPTY_ROW ? 63 : proof->shift);
}

void coarsen_bound(Context *context, const Domain *domain, const double *dual, SafeBound *proof) {
    sum_up_coarsely(context, domain, dual, true, proof);
}

void log_bound(const Domain *domain, const SafeBound *proof) {
    log_sum_of(domain, proof, domain->log->objective);
}

int64_t prove_bound(Context *context, const Domain *domain, const double *dual, SafeBound *proof) {
    sum_up(context, domain, dual, true, 8, proof);
    __int128 bound = proof->total >> proof->shift, most = (int64_t)1 << BOUND_BITS;
    if (domain->log && bound <= context->cutoff) {
        coarsen_bound(context, domain, dual, proof);
        log_bound(domain, proof);
    }
    CHECK(!debug_solution_is_in(context, domain) || bound >= context->debug_revenue,
          "a bound lost the debug solution");
    if (bound < -most) return NO_REVENUE;
    return bound < most ? bound : most;
}

bool prove_infeasible(Context *context, const Domain *domain, const double *ray, SafeBound *proof) {
    sum_up(context, domain, ray, false, 8, proof);
    if (domain->log && proof->total < 0) {
        sum_up_coarsely(context, domain, ray, false, proof);
        log_sum_of(domain, proof, EMPTY_ROW);
    }
    CHECK(proof->total >= 0 || !debug_solution_is_in(context, domain),
          "a proof of infeasibility lost the debug solution");
    return proof->total < 0;
}

int fix_by_profit(Context *context, Domain *domain, const SafeBound *proof) {
    if (!(context->techniques & WITH_FIXING)) return 0;
    bool held = CHECKED && debug_solution_is_in(context, domain);
    __int128 needed = (__int128)(context->cutoff + 1) * ((int64_t)1 << proof->shift);
    if (proof->total - needed > INT64_MAX || proof->total < needed) return 0;
    int64_t surplus = proof->total - needed;
    int before = domain->open_count;
    EACH_BIT(column, domain->programme->words, domain->open[w])
        if (llabs(proof->profit[column]) > surplus)
            domain_fix(context, domain, column, proof->profit[column] > 0);
    context->work += ENTRY_WORK * (5 * before - 4 * domain->open_count);
    context->statistics->count[FIXED_BIDS] += before - domain->open_count;
    CHECK(!held || debug_solution_is_in(context, domain),
          "reduced-cost fixing lost the debug solution");
    return before - domain->open_count;
}
