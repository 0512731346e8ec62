#include "search/derivation.h"

#include "cuts/covers.h"
#include "cuts/gomory.h"
#include "cuts/implied_bounds.h"

enum { FIXING_STEP = 1, RESTART_STEP, CUTS_STEP, BASIS_STEP };

static void put_fixing(Words *words, const Duals *duals, int64_t cutoff) {
    int count = 0;
    for (int row = 0; row < duals->count; row++) count += duals->value[row] > 0;
    put(words, FIXING_STEP);
    put(words, cutoff);
    put(words, count);
    for (int row = 0; row < duals->count; row++) {
        if (!(duals->value[row] > 0)) continue;
        put(words, row);
        put_real(words, duals->value[row]);
    }
}

static void put_unwanted(Words *words, int step, const Programme *p, const RowFate *fates) {
    int count = 0;
    for (int row = p->first_cut; row < p->rows; row++) count += fates[row].is_unwanted;
    put(words, step);
    put(words, count);
    for (int row = p->first_cut; row < p->rows; row++)
        if (fates[row].is_unwanted) put(words, row);
}

static void put_cuts(Words *words, const CutPool *cuts) {
    put(words, cuts->point->size);
    for (int i = 0; i < cuts->point->size; i++) {
        put(words, cuts->point->support[i].column);
        put_real(words, cuts->point->support[i].level);
    }
    /* The point alone gives all the implied bounds. */
    int count = cuts->cuts[0].kind == IMPLIED_BOUND_CUT ? 1 : cuts->rows.lines;
    put(words, count);
    for (int cut = 0; cut < count; cut++) {
        const Matrix *lines = cuts->cuts[cut].kind == CLIQUE_CUT ? &cuts->rows : &cuts->reasons;
        put(words, cuts->cuts[cut].kind);
        if (cuts->cuts[cut].kind == IMPLIED_BOUND_CUT) continue;
        put(words, cuts->cuts[cut].divisor);
        put(words, line_length(lines, cut));
        EACH_ENTRY(at, *lines, cut) {
            put(words, lines->index[at]);
            put(words, lines->value[at]);
        }
    }
}

/* The cliques of a packing tableau go with its basis, and the reader fixes by its own duals. */
static void notice(Observer *observer, const Event *event) {
    Words *words = &((Derivation *)observer)->words;
    const Programme *p = event->domain->programme;
    if (event->kind == BOUND_FIXES && !event->proof->duals.are_of_cliques)
        put_fixing(words, &event->proof->duals, event->context->cutoff);
    if (event->kind == RESTART) put_unwanted(words, RESTART_STEP, p, event->fates);
    if (event->kind == ROWS_CHANGE) {
        put_unwanted(words, CUTS_STEP, p, event->fates);
        put_cuts(words, event->cuts);
    }
}

Derivation derivation_new(void) { return (Derivation){.observer.notice = notice}; }

void derivation_finish(Derivation *derivation, const Node *root) {
    put(&derivation->words, BASIS_STEP);
    root->lp->backend->write(root->lp, &root->domain, &derivation->words);
}

static void replay_fixing(Search *search, Node *node, Reader *r) {
    Context *context = &search->context;
    int rows = node->domain.programme->rows;
    int64_t own_cutoff = context->cutoff, cutoff = take(r, NO_REVENUE, own_cutoff);
    double *dual = memset(duals_begin(&search->proof.duals, rows, false), 0, rows * sizeof(double));
    for (int left = take(r, 0, rows); left > 0; left--) {
        int row = take(r, 0, rows - 1);
        dual[row] = take_real(r, 0, INFINITY);
    }
    if (r->is_spoilt) return;
    node_prove(search, node);
    context->cutoff = cutoff; /* a higher one would fix more, and change the later programmes */
    node_fix(search, node);
    context->cutoff = own_cutoff;
    node_propagate(search, node);
}

static RowFate *take_unwanted(const Programme *p, Reader *r) {
    RowFate *fates = zeroed(p->rows + 1, sizeof(RowFate));
    for (int left = take(r, 0, p->rows - p->first_cut); left > 0; left--)
        fates[take(r, p->first_cut, p->rows - 1)].is_unwanted = true;
    return fates;
}

static void replay_clique(CutPool *cuts, const Weighted *members, int count) {
    Programme *p = cuts->domain->programme;
    word *clique = zeroed(p->words, sizeof(word));
    for (int i = 0; i < count; i++) bit_set(clique, members[i].row);
    bits_keep(clique, cuts->domain->open, p->words);
    clique_table_for_rows(p);
    if (is_clique(p, clique, clique)) cut_pool_add_clique(cuts, clique);
    free(clique);
}

static void replay_cut(CutPool *cuts, Reader *r) {
    const Programme *p = cuts->domain->programme;
    CutKind kind = take(r, 0, CUT_KINDS - 1);
    if (kind == IMPLIED_BOUND_CUT) {
        separate_implied_bounds(cuts);
        return;
    }
    int64_t divisor = take(r, 1, MOST_DIVISOR);
    int most = kind == CLIQUE_CUT ? p->columns : p->rows, count = take(r, 1, most);
    Weighted *listed = zeroed(count, sizeof(Weighted));
    for (int i = 0; i < count; i++) {
        listed[i].row = take(r, 0, most - 1);
        listed[i].multiplier = take(r, 1, divisor);
    }
    if (!r->is_spoilt && kind == ROUNDED_CUT) round_combination(cuts, listed, count, divisor);
    if (!r->is_spoilt && kind == COVER_CUT) separate_cover(cuts, listed[0].row);
    if (!r->is_spoilt && kind == CLIQUE_CUT) replay_clique(cuts, listed, count);
    free(listed);
}

static void replay_cuts(Search *search, Node *node, Reader *r) {
    const Programme *p = node->domain.programme;
    RowFate *fates = take_unwanted(p, r);
    search->point.size = 0;
    for (int left = take(r, 0, p->columns); left > 0 && !r->is_spoilt; left--) {
        int column = take(r, 0, p->columns - 1);
        point_add(&search->point, &node->domain, column, take_real(r, 0, 0x1p31), 0);
    }
    cut_pool_begin(&search->cuts, &node->domain, node->lp, false);
    for (int left = take(r, 0, 10 + p->rows); left > 0 && !r->is_spoilt; left--)
        replay_cut(&search->cuts, r);
    r->is_spoilt |= !search->cuts.rows.lines;
    if (r->is_spoilt)
        free(fates);
    else
        node_add_cuts(search, node, fates);
    cut_pool_end(&search->cuts);
}

Replay derivation_replay_step(Search *search, Node *root, Reader *r) {
    const Backend *backend = root->lp->backend;
    int step = take(r, backend->change_rows ? FIXING_STEP : BASIS_STEP, BASIS_STEP);
    if (r->is_spoilt) return REPLAY_REFUSED;
    if (step == FIXING_STEP) replay_fixing(search, root, r);
    if (step == RESTART_STEP) node_restart(search, root, take_unwanted(root->domain.programme, r));
    if (step == CUTS_STEP) replay_cuts(search, root, r);
    if (step == BASIS_STEP) backend->read(&search->context, root->lp, &root->domain, r);
    return r->is_spoilt ? REPLAY_REFUSED : step == BASIS_STEP ? REPLAY_DONE : REPLAY_GOES_ON;
}
