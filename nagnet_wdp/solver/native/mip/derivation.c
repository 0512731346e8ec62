#include "mip/derivation.h"

#include <math.h>

#include "cuts/covers.h"
#include "cuts/gomory.h"
#include "cuts/implied_bounds.h"
#include "support/arena.h"

enum { FIXING = 1, RESTART, BASIS };
enum { ROUNDED_CUT = 1, COVER_CUT, IMPLIED_BOUNDS };
enum { MOST_WORDS = 1 << 20 };

typedef union {
    int64_t whole;
    double real;
} Word;

static void put(Derivation *d, int64_t whole) {
    d->is_cut_short |= d->length == MOST_WORDS;
    if (d->is_cut_short) return;
    if (d->length == d->room)
        d->words = resized(d->words, d->room = 2 * d->room + 1024, sizeof(int64_t));
    d->words[d->length++] = whole;
}

static void put_real(Derivation *d, double real) { put(d, (Word){.real = real}.whole); }

void derivation_add_fixing(Derivation *d, const Programme *p, const double *dual, int64_t cutoff) {
    int count = 0;
    for (int row = 0; row < p->rows; row++) count += dual[row] > 0;
    put(d, FIXING), put(d, cutoff), put(d, count);
    for (int row = 0; row < p->rows; row++)
        if (dual[row] > 0) put(d, row), put_real(d, dual[row]);
}

static void put_cuts(Derivation *d, const Programme *p, const CutPool *cuts) {
    int count = 0;
    for (int column = 0; column < p->columns; column++) count += cuts->level[column] != 0;
    put(d, count);
    for (int column = 0; column < p->columns; column++)
        if (cuts->level[column] != 0) put(d, column), put_real(d, cuts->level[column]);
    if (cuts->kind[0] == IMPLIED_BOUND_CUTS) { /* the point alone gives them all */
        put(d, 1), put(d, IMPLIED_BOUNDS), put(d, 1), put(d, 0);
        return;
    }
    put(d, cuts->rows.lines);
    for (int cut = 0; cut < cuts->rows.lines; cut++) {
        put(d, cuts->kind[cut] == COVER_CUTS ? COVER_CUT : ROUNDED_CUT);
        put(d, cuts->divisor[cut]), put(d, line_length(&cuts->reasons, cut));
        EACH_ENTRY(at, cuts->reasons, cut)
            put(d, cuts->reasons.index[at]), put(d, cuts->reasons.value[at]);
    }
}

void derivation_add_restart(Derivation *d, const Programme *p, const uint8_t *basis,
                            const CutPool *cuts) {
    int count = 0;
    for (int row = p->first_cut; basis && row < p->rows; row++)
        count += basis[p->columns + row] == BASIC;
    put(d, RESTART), put(d, count);
    for (int row = p->first_cut; basis && row < p->rows; row++)
        if (basis[p->columns + row] == BASIC) put(d, row);
    if (cuts)
        put_cuts(d, p, cuts);
    else
        put(d, 0), put(d, 0);
}

void derivation_add_basis(Derivation *d, const MipNode *node) {
    const Programme *p = node->domain.programme;
    const Relaxation *lp = &node->lp;
    Basis read = lp->dense.block ? dense_read_basis(&lp->dense, p) : NULL;
    const uint8_t *basis = read ? read : lp->basis;
    put(d, BASIS);
    for (int variable = 0; variable < p->columns + p->rows; variable++) {
        put(d, basis ? basis[variable] : variable < p->columns ? AT_LOWER : BASIC);
        put_real(d, lp->weights ? lp->weights[variable] : 1);
    }
    free(read);
}

/* Once it is spoilt, it gives only the least value allowed. */
typedef struct {
    const Derivation *derivation;
    size_t *position;
    bool is_spoilt;
} Reader;

static int64_t take(Reader *r, int64_t least, int64_t most) {
    r->is_spoilt |= *r->position >= r->derivation->length;
    int64_t whole = r->is_spoilt ? least : r->derivation->words[(*r->position)++];
    r->is_spoilt |= whole < least || whole > most;
    return r->is_spoilt ? least : whole;
}

static double take_real(Reader *r, double least, double most) {
    double real = (Word){.whole = take(r, INT64_MIN, INT64_MAX)}.real;
    r->is_spoilt |= !(real >= least && real <= most);
    return r->is_spoilt ? least : real;
}

static void replay_fixing(Mip *mip, MipNode *node, Reader *r) {
    Context *context = &mip->context;
    const Programme *p = node->domain.programme;
    int64_t own_cutoff = context->cutoff, cutoff = take(r, NO_REVENUE, own_cutoff);
    double *dual = zeroed(p->rows + 1, sizeof(double));
    for (int left = take(r, 0, p->rows); left > 0; left--) {
        int row = take(r, 0, p->rows - 1);
        dual[row] = take_real(r, 0, INFINITY);
    }
    if (!r->is_spoilt) {
        int64_t bound = prove_bound(context, &node->domain, dual, &mip->proof);
        if (bound < node->bound) node->bound = bound;
        context->cutoff = cutoff; /* a higher one would fix more, and change the later programmes */
        fix_by_profit(context, &node->domain, &mip->proof);
        context->cutoff = own_cutoff;
        derivation_add_fixing(node->derivation, p, dual, cutoff);
        if (!domain_propagate(context, &node->domain)) node->bound = NO_REVENUE;
    }
    free(dual);
}

static void replay_cut(Context *context, CutPool *cuts, Reader *r, Weighted *rows) {
    int most_rows = cuts->domain->programme->rows, kind = take(r, ROUNDED_CUT, IMPLIED_BOUNDS);
    int64_t divisor = take(r, 1, MOST_DIVISOR);
    int count = take(r, kind != IMPLIED_BOUNDS, most_rows);
    for (int i = 0; i < count && !r->is_spoilt; i++) {
        rows[i].row = take(r, 0, most_rows - 1);
        rows[i].multiplier = take(r, 1, divisor);
    }
    if (r->is_spoilt) return;
    if (kind == ROUNDED_CUT) round_combination(context, cuts, rows, count, divisor);
    if (kind == COVER_CUT) separate_cover(context, cuts, rows[0].row);
    if (kind == IMPLIED_BOUNDS) separate_implied_bounds(context, cuts);
}

static void replay_restart(Mip *mip, MipNode *node, Reader *r) {
    const Programme *p = node->domain.programme;
    relaxation_clear(&node->lp);
    Basis basis = node->lp.basis = zeroed(p->columns + p->rows + 1, 1); /* to drop those cuts */
    for (int left = take(r, 0, p->rows - p->first_cut); left > 0; left--)
        basis[p->columns + take(r, p->first_cut, p->rows - 1)] = BASIC;
    mip->point.size = take(r, 0, p->columns);
    for (Ranked *used = mip->point.support; used < mip->point.support + mip->point.size; used++) {
        used->item = take(r, 0, p->columns - 1);
        used->key = take_real(r, -1, 2);
    }
    CutPool cuts;
    cut_pool_init(&cuts, &node->domain, &mip->point);
    Weighted *rows = zeroed(p->rows + 1, sizeof(Weighted));
    for (int left = take(r, 0, 10 + p->rows); left > 0; left--)
        replay_cut(&mip->context, &cuts, r, rows);
    if (!r->is_spoilt) mip_node_restart(mip, node, cuts.rows.lines ? &cuts : NULL);
    relaxation_clear(&node->lp);
    cut_pool_clear(&cuts);
    free(rows);
}

static void replay_basis(MipNode *node, Reader *r) {
    int variables = node->domain.programme->columns + node->domain.programme->rows;
    Relaxation *lp = &node->lp;
    relaxation_clear(lp);
    lp->basis = zeroed(variables + 1, 1);
    lp->weights = lp->is_sparse ? zeroed(variables + 1, sizeof(float)) : NULL;
    for (int variable = 0; variable < variables; variable++) {
        lp->basis[variable] = take(r, AT_LOWER, BASIC);
        double weight = (Word){.whole = take(r, INT64_MIN, INT64_MAX)}.real;
        if (lp->weights) lp->weights[variable] = weight > 1e-12 && weight < 1e12 ? weight : 1;
    }
    if (r->is_spoilt) relaxation_clear(lp);
}

Replay derivation_replay_step(Mip *mip, MipNode *node, const Derivation *derivation,
                              size_t *position) {
    Reader r = {derivation, position, false};
    int kind = take(&r, FIXING, BASIS);
    if (r.is_spoilt) return REPLAY_REFUSED;
    if (kind == FIXING) replay_fixing(mip, node, &r);
    if (kind == RESTART) replay_restart(mip, node, &r);
    if (kind == BASIS) replay_basis(node, &r);
    return r.is_spoilt ? REPLAY_REFUSED : kind == BASIS ? REPLAY_DONE : REPLAY_GOES_ON;
}
