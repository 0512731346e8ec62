#include "lp/packing_lp.h"

#include "domain/checks.h"

enum { SPARE_ROWS = 48, MOST_GIVEN_CLIQUES = 8000 };
enum { ROW_WORK = 64 };  /* what each row costs beyond its cells */
#define LOOSE 0.02f      /* a clique with more than this to spare is dropped */
#define NOISE_NORM 1e-4f /* so is the row of a fixed variable, if its squared norm is less */

static void allocate(PackingLp *lp, const Domain *domain, int row_room, int columns,
                     int clique_room) {
    size_t set = lp->words * sizeof(word), flags = padded(row_room) * sizeof(float);
    size_t bytes[] = {flags, set, clique_room * set, clique_room * sizeof(int64_t)};
    void *array[4];
    lp->t = tableau_new(row_room, columns, 4, bytes, array);
    lp->pinned = memset(array[0], 0, flags);
    lp->raised = memcpy(array[1], domain->raised, set);
    lp->members = array[2];
    lp->source = array[3];
    lp->cliques = 0;
    lp->clique_room = clique_room;
}

static Lp *create(Context *context, const Domain *domain, Basis basis) {
    CHECK(is_bitset_packing(domain->programme) && !basis, "the packing tableau cannot take this");
    PackingLp *lp = block_take(sizeof(PackingLp));
    *lp = (PackingLp){.lp.backend = &PACKING_BACKEND, .words = context->model->words};
    return &lp->lp;
}

static void release(Lp *base) {
    PackingLp *lp = (PackingLp *)base;
    tableau_clear(&lp->t);
    primal_clear(&lp->primal);
    block_release(lp);
}

static size_t bytes(const Lp *lp) { return block_bytes(((const PackingLp *)lp)->t.block); }

/* Each needs a row and a place among the cliques. */
static int spare_cliques(const PackingLp *lp) {
    return lesser(lp->t.row_room - lp->t.rows, lp->clique_room - lp->cliques);
}

/* The columns that have been raised since a tableau was made. */
typedef struct {
    int count, *columns;
} Winners;

static inline bool has_winner(const word *set, Winners winners) {
    bool found = false;
    for (int i = 0; i < winners.count; i++) found |= bit_test(set, winners.columns[i]);
    return found;
}

/* Whether a variable can still be positive. */
static inline bool survives(const PackingLp *lp, int variable, const word *open, Winners winners) {
    if (is_column(variable)) return bit_test(open, variable);
    return variable != FIXED && !has_winner(members_of(lp, variable), winners);
}

/* The name in `to` of a surviving variable; a slack brings its clique along. */
static inline int carry_over(PackingLp *to, const PackingLp *from, int variable, const word *open) {
    if (is_column(variable)) return variable;
    CHECK(to->cliques < to->clique_room, "there is no room for a clique");
    const word *restrict members = members_of(from, variable);
    word *restrict copy = members_of(to, ~to->cliques);
    for (int w = 0, words = to->words; w < words; w++) copy[w] = members[w] & open[w];
    to->source[to->cliques] = from->source[~variable];
    return ~to->cliques++;
}

/* Lists the tableau's columns that add up to a winner's: none if it is basic, and those of its
   slacks if it was left out. Returns how many, and takes its cost off the objective. */
static int list_parts(const PackingLp *lp, const Programme *p, int winner, int *parts,
                      double *objective) {
    const Tableau *t = &lp->t;
    int count = 0;
    double gain = p->price[winner];
    for (int r = 0; r < t->rows; r++)
        if (t->basic[r] == winner) return 0;
    for (int c = 0; c < t->columns; c++) {
        if (t->nonbasic[c] == winner) {
            parts[0] = c;
            *objective -= t->cost[c];
            return 1;
        }
        if (!is_slack(t->nonbasic[c]) || !bit_test(members_of(lp, t->nonbasic[c]), winner))
            continue;
        parts[count++] = c;
        gain -= t->cost[c];
    }
    *objective += gain;
    return count;
}

/* `to` gets what is left of the tableau in this domain, less the cliques that have more than
   `loose` to spare. */
HOT static void copy_live_part(Context *context, PackingLp *to, const PackingLp *from,
                               const Domain *domain, float loose, int spare_rows,
                               int spare_columns) {
    const Tableau *old = &from->t;
    const word *open = domain->open;
    Tableau *t = &to->t;
    int count = bits_count(domain->raised, to->words) - bits_count(from->raised, to->words);
    int *lists = block_take((2 * count + 2 * old->columns) * sizeof(int)), parts = 0, columns = 0;
    int *part = lists + count;
    Winners winners = {0, lists};
    EACH_BIT(winner, to->words, domain->raised[w] & ~from->raised[w]) {
        winners.columns[winners.count++] = winner;
        parts += list_parts(from, domain->programme, winner, part + parts, &to->lp.objective);
    }
    uint16_t keep[old->width / PAD];
    memset(keep, 0, sizeof keep);
    for (int c = 0; c < old->columns; c++) {
        bool kept = survives(from, old->nonbasic[c], open, winners);
        keep[c / PAD] |= kept << c % PAD;
        columns += kept;
    }
    allocate(to, domain, old->rows + spare_rows, columns + spare_columns,
             from->cliques + spare_rows);
    for (int group = 0; group < old->width / PAD; group++)
        for (unsigned rest = keep[group]; rest; rest &= rest - 1) {
            int c = group * PAD + __builtin_ctz(rest);
            t->nonbasic[t->columns] = carry_over(to, from, old->nonbasic[c], open);
            t->cost[t->columns++] = old->cost[c];
        }
    for (int r = 0; r < old->rows; r++) {
        int variable = old->basic[r];
        bool kept = survives(from, variable, open, winners);
        /* A winner's variable is measured from one, so that it too must end at zero. */
        float level = old->level[r] - (is_column(variable) && bit_test(domain->raised, variable));
        for (int i = 0; i < parts; i++) level -= row_of(old, r)[part[i]];
        if (is_slack(variable) && (!kept || level > loose)) continue;
        tableau_copy_row(context->simd, t, old, r, keep);
        if (!kept && t->norm[t->rows] < NOISE_NORM) continue;
        t->basic[t->rows] = kept ? carry_over(to, from, variable, open) : FIXED;
        to->pinned[t->rows] = !kept;
        t->level[t->rows++] = level;
    }
    block_release(lists);
    context->work += 2 * (int64_t)old->rows * (old->width + ROW_WORK);
    context->work += 8 * (int64_t)to->cliques * to->words;
}

static void compact(Context *context, PackingLp *lp, const Domain *domain, float loose, int rows,
                    int columns) {
    PackingLp old = *lp;
    copy_live_part(context, lp, &old, domain, loose, rows, columns);
    tableau_clear(&old.t);
    primal_clear(&lp->primal);
}

void packing_make_room(Context *context, PackingLp *lp, const Domain *domain, int rows,
                       int columns) {
    compact(context, lp, domain, INFINITY, rows, columns);
}

static Lp *narrow(Context *context, const Lp *base, const Domain *domain) {
    const PackingLp *from = (const PackingLp *)base;
    PackingLp *lp = (PackingLp *)create(context, domain, NULL);
    if (!from->t.block) return &lp->lp;
    lp->lp.objective = base->objective;
    lp->sifts = from->sifts;
    copy_live_part(context, lp, from, domain, LOOSE, SPARE_ROWS, 0);
    enter_stage(lp, from->stage == DUAL ? DUAL : TO_BUILD);
    return &lp->lp;
}

static void follow(Context *context, Lp *base, const Domain *domain) {
    PackingLp *lp = (PackingLp *)base;
    Tableau *t = &lp->t;
    if (!t->block) return;
    int fixed = 0;
    bool has_winners = memcmp(lp->raised, domain->raised, lp->words * sizeof(word));
    for (int c = 0; c < t->columns && !has_winners; c++) {
        if (is_column(t->nonbasic[c]) && !bit_test(domain->open, t->nonbasic[c])) {
            t->nonbasic[c] = FIXED;
            t->cost[c] = FIXED_COST;
        }
        fixed += t->nonbasic[c] == FIXED;
    }
    for (int r = 0; r < t->rows && !has_winners; r++)
        if (is_column(t->basic[r]) && !bit_test(domain->open, t->basic[r])) {
            t->basic[r] = FIXED;
            lp->pinned[r] = 1;
        }
    if (has_winners || 4 * fixed > t->columns + 64)
        compact(context, lp, domain, LOOSE, SPARE_ROWS, 0);
    enter_stage(lp, lp->stage);
}

static int room_for_cliques(Context *context, Lp *base, const Domain *domain) {
    PackingLp *lp = (PackingLp *)base;
    if (spare_cliques(lp) < SPARE_ROWS / 2) compact(context, lp, domain, LOOSE, SPARE_ROWS, 0);
    return spare_cliques(lp);
}

HOT static void add_clique(Context *context, Lp *base, const Domain *domain, Clique clique) {
    PackingLp *lp = (PackingLp *)base;
    Tableau *t = &lp->t;
    CHECK(t->rows < t->row_room, "there is no room for a row");
    CHECK(lp->cliques < lp->clique_room, "there is no room for a clique");
    word *kept = members_of(lp, ~lp->cliques);
    for (int w = 0; w < lp->words; w++) kept[w] = clique.members[w] & domain->open[w];
    CHECK(is_clique(domain->programme, kept, kept), "a cut is no clique");
    float *row = row_of(t, t->rows), level = 1;
    for (int c = 0; c < t->width; c++) {
        int variable = t->nonbasic[c];
        row[c] = is_column(variable) & bit_test(kept, is_column(variable) ? variable : 0);
    }
    for (int r = 0; r < t->rows; r++)
        if (is_column(t->basic[r]) && bit_test(kept, t->basic[r])) {
            context->simd->subtract(row, row_of(t, r), t->width);
            level -= t->level[r];
        }
    t->norm[t->rows] = context->simd->scale(row, row, 1, t->width);
    t->level[t->rows] = level;
    lp->pinned[t->rows] = 0;
    lp->source[lp->cliques] = clique.source;
    t->basic[t->rows++] = ~lp->cliques++;
    enter_stage(lp, lp->stage);
    context->work += 32 * (t->width + t->rows);
}

/* Makes the tableau from the model: these tight cliques, then as many of `basics` in their place
   as are sound, and then the model's rows. The old block is the caller's to free. */
static void build(Context *context, PackingLp *lp, const Domain *domain, const word *basics,
                  const Clique *tight, int count, int spare_rows) {
    const Programme *p = domain->programme;
    Tableau *t = &lp->t;
    int rows = count + spare_rows;
    for (int row = 0; row < p->rows; row++)
        rows += bits_meet(columns_in_row(p, row), domain->open, p->words);
    lp->sifts = domain->open_count > context->tunables->sifting_columns;
    const word *active = lp->sifts ? basics : domain->open;
    primal_clear(&lp->primal);
    allocate(lp, domain, rows, bits_count(active, p->words), rows);
    lp->lp.objective = domain->revenue;
    EACH_BIT(column, p->words, active[w]) {
        t->nonbasic[t->columns] = column;
        t->cost[t->columns++] = -(double)p->price[column];
    }
    for (int i = 0; i < count; i++) add_clique(context, &lp->lp, domain, tight[i]);
    for (int c = 0; c < t->columns; c++) {
        if (!is_column(t->nonbasic[c]) || !bit_test(basics, t->nonbasic[c])) continue;
        int r = largest_slack_pivot(context->simd, t, c, count);
        if (r >= 0) packing_pivot(context, lp, r, c);
    }
    apply_pending_pivots(context, t);
    /* The primal simplex needs every column to be bounded. */
    for (int row = 0; row < p->rows; row++)
        if (bits_meet(columns_in_row(p, row), domain->open, p->words))
            add_clique(context, &lp->lp, domain, (Clique){columns_in_row(p, row), row});
    context->statistics->count[REBUILDS]++;
}

/* Sets the basic columns. Returns how many cliques are tight. */
static int list_basis(const PackingLp *lp, word *basics, Clique *tight) {
    const Tableau *t = &lp->t;
    int count = 0;
    bits_zero(basics, lp->words);
    for (int r = 0; r < t->rows; r++)
        if (is_column(t->basic[r])) bit_set(basics, t->basic[r]);
    for (int c = 0; c < t->columns; c++)
        if (is_slack(t->nonbasic[c]))
            tight[count++] = (Clique){members_of(lp, t->nonbasic[c]), lp->source[~t->nonbasic[c]]};
    return count;
}

static void build_in_own_basis(Context *context, PackingLp *lp, const Domain *domain) {
    Tableau old = lp->t;
    word basics[lp->words + 1];
    Clique *tight = block_take(lp->cliques * sizeof(Clique));
    int count = list_basis(lp, basics, tight);
    build(context, lp, domain, basics, tight, count, SPARE_ROWS + lp->cliques - count);
    enter_stage(lp, PRIMAL); /* that basis may have lost some columns, and so be far from optimal */
    block_release(tight);
    tableau_clear(&old);
}

static void rebuild(Context *context, Lp *base, const Domain *domain, bool keeps_basis) {
    (void)context, (void)domain;
    PackingLp *lp = (PackingLp *)base;
    if (!keeps_basis) tableau_clear(&lp->t);
    lp->stage = TO_BUILD;
}

/* Returns false if what the point raises has drifted from the objective. */
static bool read_point(const PackingLp *lp, const Domain *domain, Point *point) {
    const Tableau *t = &lp->t;
    double value = 0, expected = lp->lp.objective - domain->revenue;
    point->size = 0;
    for (int r = 0; r < t->rows; r++) {
        if (!is_column(t->basic[r])) continue;
        value += (double)t->level[r] * domain->programme->price[t->basic[r]];
        if (t->level[r] > 1e-4f) point_add(point, domain, t->basic[r], t->level[r], t->norm[r]);
    }
    return fabs(value - expected) <= 1e-3 * fabs(expected) + 1;
}

static LpStatus solve(Context *context, Lp *base, const Domain *domain, LpLimits limits,
                      Point *point) {
    PackingLp *lp = (PackingLp *)base;
    if (lp->stage == TO_BUILD) {
        time_as(context->statistics, IN_REBUILD);
        build_in_own_basis(context, lp, domain);
        time_as(context->statistics, IN_SIMPLEX);
    }
    if (lp->stage == PRIMAL) {
        if (packing_primal_simplex(context, lp, limits) == LP_PAUSED) return lp->status = LP_PAUSED;
        enter_stage(lp, DUAL);
    }
    if (lp->sifts && point) limits.target = -INFINITY; /* the objective is then no bound */
    lp->status = packing_dual_simplex(context, lp, limits);
    if (lp->status == LP_OPTIMAL && point && !read_point(lp, domain, point)) lp->status = LP_STUCK;
    return lp->status;
}

static bool read_duals(const Lp *base, const Domain *domain, Duals *duals) {
    (void)domain;
    const PackingLp *lp = (const PackingLp *)base;
    const Tableau *t = &lp->t;
    duals_begin(duals, lp->cliques, true);
    duals->count = 0;
    for (int c = 0; c < t->columns; c++) {
        int slack = t->nonbasic[c];
        if (!is_slack(slack)) continue;
        duals->clique[duals->count] = (Clique){members_of(lp, slack), lp->source[~slack]};
        duals->value[duals->count++] = t->cost[c];
    }
    return true;
}

static void write_set(const word *set, const Domain *domain, Words *words) {
    int last = -1;
    EACH_BIT(column, domain->programme->words, set[w] & domain->open[w]) {
        put(words, column - last);
        last = column;
    }
    put(words, 0);
}

/* A count, the set of basic columns, and the members of that many tight cliques. */
static void write_sets(const Lp *base, const Domain *domain, Words *words) {
    const PackingLp *lp = (const PackingLp *)base;
    word basics[lp->words + 1];
    Clique *tight = block_take(lp->cliques * sizeof(Clique));
    int count = list_basis(lp, basics, tight);
    put(words, count);
    write_set(basics, domain, words);
    for (int i = 0; i < count; i++) write_set(tight[i].members, domain, words);
    block_release(tight);
}

/* Makes a set a maximal clique of open columns, with as many of its own as do conflict. */
static void make_clique(Context *context, const Domain *domain, word *set) {
    const Programme *p = domain->programme;
    word candidates[p->words + 1], proposed[p->words + 1];
    bits_copy(candidates, domain->open, p->words);
    bits_copy(proposed, set, p->words);
    bits_zero(set, p->words);
    for (int pass = 0; pass < 2; pass++)
        EACH_BIT(column, p->words, candidates[w] & (pass ? ~(word)0 : proposed[w]))
            if (bit_test(candidates, column)) {
                bit_set(set, column);
                bits_keep(candidates, rivals_of(p, column), p->words);
                context->work += 16 * p->words;
            }
}

static void read_sets(Context *context, Lp *base, const Domain *domain, Reader *reader) {
    PackingLp *lp = (PackingLp *)base;
    int most = lesser(MOST_GIVEN_CLIQUES, MOST_BYTES_IN_WORDS / 4 / (lp->words + 1));
    int count = take(reader, 0, lesser(most, domain->programme->columns));
    word *sets = zeroed((size_t)(count + 1) * lp->words, sizeof(word));
    Clique *tight = zeroed(count, sizeof(Clique));
    for (int i = 0, end = domain->programme->columns; i <= count; i++)
        for (int column = -1; (column = take_member(reader, column, end)) < end;)
            bit_set(sets + (size_t)i * lp->words, column);
    if (!reader->is_spoilt) {
        bits_keep(sets, domain->open, lp->words);
        for (int i = 0; i < count; i++) {
            make_clique(context, domain, sets + (size_t)(i + 1) * lp->words);
            tight[i] = (Clique){sets + (size_t)(i + 1) * lp->words, -1};
        }
        tableau_clear(&lp->t);
        build(context, lp, domain, sets, tight, count, SPARE_ROWS);
        enter_stage(lp, PRIMAL);
    }
    FREE_ALL(sets, tight);
}

const Backend PACKING_BACKEND = {
    .kind = PACKING_LP,
    .create = create,
    .narrow = narrow,
    .follow = follow,
    .release = release,
    .bytes = bytes,
    .solve = solve,
    .read_duals = read_duals,
    .refine = packing_refine,
    .rebuild = rebuild,
    .price = packing_price,
    .write = write_sets,
    .read = read_sets,
    .room_for_cliques = room_for_cliques,
    .add_clique = add_clique,
};
