#include "search/near_point.h"

#include "search/depth_first.h"

static bool has_only_quantities_left(const Search *search, const Node *node) {
    int count = 0;
    for (int i = 0; i < search->point.size; i++) {
        const Level *used = &search->point.support[i];
        if (!is_fractional(used->level)) continue;
        if (node->domain.programme->upper[used->column] == 1) return false;
        count++;
    }
    return count;
}

static void narrow_to_point(Search *search, Domain *domain) {
    Context *context = &search->context;
    const Programme *p = domain->programme;
    word *at_lower = duplicate(domain->open, p->words, sizeof(word));
    for (int i = 0; i < search->point.size; i++) {
        const Level *used = &search->point.support[i];
        int radius = is_fractional(used->level) ? context->tunables->near_point_radius : 0;
        int64_t nearest = used->lower + llrint(used->level);
        int most = lesser(nearest + radius, upper_of(domain, used->column));
        domain_change(context, domain, at_most(used->column, most), BY_DECISION);
        domain_change(context, domain, at_least(used->column, nearest - radius), BY_DECISION);
        bit_clear(at_lower, used->column);
    }
    EACH_BIT(column, p->words, at_lower[w])
        domain_change(context, domain, at_most(column, lower_of(domain, column)), BY_DECISION);
    free(at_lower);
}

void search_near_point(Search *search, const Node *node) {
    Context *context = &search->context;
    int64_t start = context->work, nodes = context->nodes;
    if (!node->domain.range || !(search->options.techniques & WITH_ROUNDING) ||
        start < search->near_point_due || !has_only_quantities_left(search, node))
        return;
    search->near_point_due = INT64_MAX; /* not within itself */
    Node *box = node_below(search, node, (Manner){.is_heuristic = true});
    narrow_to_point(search, &box->domain);
    if (node_propagate(search, box)) {
        node_restart(search, box, fates_of_slack_cuts(box));
        search_below(search, box, context->work + context->tunables->near_point_work);
    }
    node_free(search, box);
    context->nodes = nodes;
    search->near_point_due = start + (context->work - start) / context->tunables->near_point_share;
}
