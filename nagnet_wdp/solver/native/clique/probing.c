#include "clique/probing.h"

#include <math.h>

HOT bool probe(Context *context, Domain *domain, int column, float *most_partners,
               Colouring *trace) {
    int partners = partners_of(context->model, column, domain->open);
    context->work += 16 * context->model->words;
    if (partners > *most_partners) return false;
    int64_t start = context->work, budget = context->tunables->probing_work;
    bool closed =
        clique_search(context, domain->open, domain->raised, column, start + 4 * budget, trace);
    if (!closed)
        *most_partners = partners - 1;
    else if (context->work - start > budget)
        *most_partners = fminf(*most_partners, partners * 1.1f) * 0.97f;
    else if (context->work - start < budget / 2)
        *most_partners = fmaxf(*most_partners, partners * 1.1f);
    if (closed) domain_change(context, domain, at_most(column, 0), BY_PROBING);
    context->statistics->count[PROBES]++;
    context->statistics->count[PROBED_BIDS] += closed;
    return closed;
}
