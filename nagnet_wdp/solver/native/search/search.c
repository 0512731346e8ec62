#include "search/search.h"

#include "cuts/implied_bounds.h"

Options usual_options(const Context *context, LpKind lp_kind) {
    Options options = {lp_kind, WITH_FIXING | WITH_RESTARTS | WITH_ROUNDING, ~0u, 0, NULL, 0};
    if (lp_kind == PACKING_LP &&
        context->model->cliques.density > context->tunables->probing_density)
        options.techniques |= WITH_PROBING;
    for (int i = 0; i < HEURISTIC_COUNT; i++)
        if (HEURISTICS[i]->default_for & lp_kind) options.heuristics |= 1 << i;
    return options;
}

static Options applicable(const Context *context, Options options) {
    const Programme *model = context->model;
    unsigned separators = 0;
    for (int i = 0; SEPARATORS[i]; i++) {
        const Separator *separator = SEPARATORS[i];
        if ((options.separators >> i & 1 || separator->is_required) &&
            (separator->at_nodes | separator->at_root) & options.lp_kind &&
            (!separator->suits || separator->suits(model)))
            separators |= 1 << i;
    }
    options.separators = separators;
    for (int i = 0; i < HEURISTIC_COUNT; i++)
        if (HEURISTICS[i]->needs_bitsets && !is_bitset_packing(model))
            options.heuristics &= ~(1 << i);
    if (options.lp_kind == PACKING_LP) options.techniques &= ~WITH_RESTARTS;
    if (context->debug_solution || !model->columns) { /* they would hide a fault in pruning */
        options.heuristics = 0;
        options.techniques &= ~WITH_ROUNDING;
    }
    return options;
}

void search_init(Search *search, Context context, Options options) {
    const Programme *model = context.model;
    *search = (Search){
        .context = context,
        .options = applicable(&context, options),
        .rule = options.lp_kind == PACKING_LP ? &BY_PRICE : &BY_PSEUDOCOSTS,
        .proof = safe_bound_new(model),
        .point.support = resized(NULL, model->columns, sizeof(Level)),
        .cuts = cut_pool_new(&search->context, &search->point, &search->proof),
        .reach = zeroed(model->columns, sizeof(int)),
        .root_cut_gain = 1,
        .most_partners = context.tunables->probing_partners,
        .most_branch_partners = context.tunables->probing_partners,
        .forks = {&search->forks, &search->forks, 0},
    };
    if (options.rule) search->rule = options.rule;
    find_indicators(model, search->reach);
}

void search_clear(Search *search) {
    cut_pool_clear(&search->cuts);
    safe_bound_clear(&search->proof);
    colouring_clear(&search->colouring);
    context_clear(&search->context);
    FREE_ALL(search->point.support, search->reach);
}
