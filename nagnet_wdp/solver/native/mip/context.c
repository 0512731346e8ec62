#include "mip/context.h"

#include "mip/checks.h"
#include "support/arena.h"

void context_init(Context *context, Programme *model, const Simd *simd, Statistics *statistics) {
    *context = (Context){
        .model = model,
        .simd = simd,
        .statistics = statistics,
        .incumbent = NO_REVENUE,
        .cutoff = NO_REVENUE,
        .revenue = NO_REVENUE,
        .winners = zeroed(model->words, sizeof(word)),
        .by_column = zeroed(model->columns, sizeof(float)),
    };
}

void context_clear(Context *context) {
    programme_release(context->model);
    free(context->winners);
    free(context->by_column);
}

void context_offer(Context *context, const Programme *p, const word *ones, int64_t revenue,
                   Counter finder) {
    if (revenue <= context->revenue) return;
    bits_copy(context->winners, p->settled, context->model->words);
    EACH_BIT(column, p->words, ones[w]) bit_set(context->winners, p->origin[column]);
    CHECK(is_solution(context->model, context->winners, revenue), "an incumbent is no allocation");
    context->revenue = revenue;
    if (revenue <= context->incumbent) return;
    context->incumbent = revenue;
    if (revenue > context->cutoff) context->cutoff = revenue;
    context->improved = true;
    context->statistics->count[finder]++;
}
