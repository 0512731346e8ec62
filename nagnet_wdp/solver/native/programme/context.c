#include "programme/context.h"

Context context_new(Programme *model, Award *best, const Simd *simd, Statistics *statistics,
                    const Tunables *tunables) {
    return (Context){
        .model = programme_share(model),
        .simd = simd,
        .statistics = statistics,
        .tunables = tunables,
        .incumbent = NO_REVENUE,
        .cutoff = NO_REVENUE,
        .best = best,
        .by_column = zeroed(model->columns, sizeof(float)),
    };
}

void context_clear(Context *context) {
    programme_release(context->model);
    free(context->by_column);
}

void context_offer(Context *context, const Award *award, Counter finder) {
    if (award->revenue > context->best->revenue) {
        CHECK(is_award_of(context->model, award), "an incumbent is no award");
        award_assign(context->best, award);
    }
    /* Another engine may have found the best, and this one not yet have been told. */
    if (award->revenue <= context->incumbent) return;
    context->incumbent = context->best->revenue;
    context->cutoff = greater(context->cutoff, context->incumbent);
    context->improved = true;
    context->statistics->count[finder]++;
}
