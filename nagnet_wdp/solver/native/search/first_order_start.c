#include "search/first_order_start.h"

bool start_take_round(Search *search, Node *root, FirstOrderStart *start, int64_t pause_at) {
    Context *context = &search->context;
    time_as(context->statistics, IN_FIRST_ORDER);
    if (!start->method.entry) {
        first_order_init(context, &start->method, root->domain.programme);
        start->last_round = context->tunables->first_order_rounds;
    }
    if (!first_order_run(context, &start->method, &root->domain, pause_at, &search->point,
                         &search->proof.duals))
        return false;
    double before = root->bound;
    node_prove(search, root);
    double bound = (double)search->proof.total * search->proof.unit;
    start->has_settled =
        !start->has_cliques &&
        fabs(before - bound) < context->tunables->first_order_settled * fabs(bound);
    return true;
}

static bool wants_cliques(const Search *search, const Node *root, const FirstOrderStart *start) {
    const Tunables *tunables = search->context.tunables;
    if (root->bound <= search->context.cutoff) return false;
    int number = 0;
    while (SEPARATORS[number] != &CLIQUES) number++;
    if (!may_separate(search, root, number) ||
        search->point.size <= tunables->wide_clique_fractions)
        return false;
    return !start->has_cliques || start->bound_before_cliques - root->bound >
                                      tunables->first_order_cut_gain * llabs(root->bound);
}

/* They take the place of the earlier ones that have no dual. */
static void add_cliques(Search *search, Node *root, FirstOrderStart *start) {
    Context *context = &search->context;
    FirstOrder *method = &start->method;
    int rows = root->domain.programme->rows;
    RowFate *fates = zeroed(rows, sizeof(RowFate));
    for (int row = root->domain.programme->first_cut; row < rows; row++)
        fates[row].is_unwanted = method->dual.now[row] == 0;
    start->has_cliques = true;
    start->bound_before_cliques = root->bound;
    start->last_round = method->rounds + context->tunables->first_order_cut_rounds;
    node_add_cuts(search, root, duplicate(fates, rows, sizeof(RowFate)));
    first_order_change_rows(context, method, root->domain.programme, fates, rows);
    free(fates);
}

static bool cut(Search *search, Node *root, FirstOrderStart *start) {
    Context *context = &search->context;
    const Programme *p = root->domain.programme;
    CutPool *cuts = &search->cuts;
    time_as(context->statistics, IN_CUTS);
    cut_pool_begin(cuts, &root->domain, root->lp, false);
    CLIQUES.separate(cuts, 0);
    cut_pool_select(cuts, 10 + p->first_cut / 4, entries_allowed(p), 0);
    bool are_many =
        cuts->rows.lines > context->tunables->first_order_cut_share * search->point.size;
    if (are_many) add_cliques(search, root, start);
    cut_pool_end(cuts);
    return are_many;
}

bool start_goes_on(Search *search, Node *root, FirstOrderStart *start) {
    if (!start->has_settled && start->method.rounds < start->last_round) return true;
    if (wants_cliques(search, root, start) && cut(search, root, start)) return true;
    first_order_clear(&start->method);
    if (root->lp->backend->kind == SPARSE_LP) /* with its cliques, it may suit a tableau */
        sparse_begin_sifting(&search->context, root->lp, &root->domain, &search->proof);
    return false;
}
