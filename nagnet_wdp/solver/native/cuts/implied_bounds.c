#include "cuts/implied_bounds.h"

#include "cuts/separator.h"

#define LEAST_GAIN 1e-3 /* from a group, as a share of what its row needs */

/* The place of a row's only negative entry on an open column, or -1. `open` may be NULL for all. */
static int only_negative(const Matrix *rows, int row, const word *open) {
    int found = -1;
    EACH_ENTRY(at, *rows, row) {
        if (rows->value[at] > 0 || (open && !bit_test(open, rows->index[at]))) continue;
        if (found >= 0) return -1;
        found = at;
    }
    return found;
}

/* Sets the columns that lose something at one: their price, or room that a row may be short of. A
   row that one helpful column alone would mend, such as z <= x1 + x2, does not count. */
static void find_charged(const Programme *p, word *charged) {
    const Matrix *rows = &p->by_row;
    for (int column = 0; column < p->columns; column++)
        if (p->price[column] < 0) bit_set(charged, column);
    for (int row = 0; row < p->rows; row++) {
        int64_t excess = -p->limit[row], least_help = 0;
        EACH_ENTRY(at, *rows, row) {
            excess += greater(0, rows->value[at]) * p->upper[rows->index[at]];
            least_help = rows->value[at] < 0 ? -rows->value[at] : least_help;
        }
        if (excess <= least_help) continue;
        EACH_ENTRY(at, *rows, row)
            if (rows->value[at] > 0) bit_set(charged, rows->index[at]);
    }
}

int find_indicators(const Programme *p, int *reach) {
    const Matrix *rows = &p->by_row;
    if (!bits_count(p->has_negative, p->words)) return 0;
    word *charged = zeroed(p->words, sizeof(word));
    int count = 0;
    find_charged(p, charged);
    for (int row = 0; row < p->rows; row++) {
        int place = only_negative(rows, row, NULL), implied = 0;
        if (place < 0 || p->limit[row] < 0 || !bit_test(charged, rows->index[place])) continue;
        EACH_ENTRY(at, *rows, row)
            if (rows->value[at] > p->limit[row] && rows->value[at] < -rows->value[place])
                implied += lesser(2, p->upper[rows->index[at]]);
        int column = rows->index[place];
        if (implied < 2 || p->upper[column] > 1) continue;
        count += !reach[column];
        reach[column] = greater(reach[column], implied);
    }
    free(charged);
    return count;
}

/* The columns of one row that share an indicator. */
typedef struct {
    int64_t total;  /* of the magnitudes of their entries */
    double used;    /* the same, at the point */
    int64_t stands; /* the indicator's entry, if it stands for them in the cut */
} Group;

typedef struct {
    CutPool *pool;
    const Matrix *rows;
    int *indicator; /* of each column, or -1; only those that the point has short of one */
    int *link;      /* the row that ties each of those columns to its indicator */
    Weighted *reason;
    Group *group;    /* by indicator */
    int *met, count; /* the indicators that have a group in this row */
} Linking;

/* Of several, each column gets the one with the lowest level. Returns whether any has one. */
static bool assign_indicators(Linking *s) {
    const Domain *domain = s->pool->domain;
    const double *level = s->pool->level;
    bool found = false;
    for (int row = 0; row < domain->programme->first_cut; row++) {
        int place = domain->row[row].left < 0 ? -1 : only_negative(s->rows, row, domain->open);
        int z = place < 0 ? -1 : s->rows->index[place];
        if (z < 0 || width_of(domain, z) > 1 || level[z] > 1 - WHOLE_TOLERANCE) continue;
        EACH_ENTRY(at, *s->rows, row) {
            int column = s->rows->index[at], *own = &s->indicator[column];
            bool is_implied =
                s->rows->value[at] > domain->row[row].left && bit_test(domain->open, column);
            if (!is_implied || (*own >= 0 && level[z] >= level[*own])) continue;
            *own = z;
            s->link[column] = row;
            found |= is_fractional(level[z]);
        }
    }
    return found;
}

static bool is_at_upper(const Linking *s, int column) {
    return s->pool->level[column] > width_of(s->pool->domain, column) - WHOLE_TOLERANCE;
}

/* Groups the open entries of this sign, each counted up to `most`. */
static void gather(Linking *s, int row, int sign, int64_t most) {
    while (s->count) s->group[s->met[--s->count]] = (Group){0};
    EACH_ENTRY(at, *s->rows, row) {
        int column = s->rows->index[at], z = s->indicator[column];
        int64_t size = sign * s->rows->value[at];
        if (z < 0 || size < 0) continue;
        if (!s->group[z].total) s->met[s->count++] = z;
        s->group[z].total += lesser(size, most) * width_of(s->pool->domain, column);
        s->group[z].used += lesser(size, most) * s->pool->level[column];
    }
    s->pool->context->work += 2 * ENTRY_WORK * line_length(s->rows, row);
}

static bool is_overused(const Linking *s, int z, int64_t most) {
    const Group *group = &s->group[z];
    return group->total > most && group->used > most * (s->pool->level[z] + LEAST_GAIN);
}

/* Adds the cut in the pool's scratch. Only a log needs its reason: its row, and the links of those
   columns there that an indicator stands for. */
static void add_cut(Linking *s, int count, int64_t limit, int row) {
    int rows = 0;
    if (s->pool->needs_proofs) {
        word *seen = zeroed(words_for(s->rows->lines), sizeof(word));
        s->reason[rows++] = (Weighted){row, 1};
        EACH_ENTRY(at, *s->rows, row) {
            int column = s->rows->index[at], z = s->indicator[column];
            if (z < 0 || !s->group[z].stands || bit_test(seen, s->link[column])) continue;
            bit_set(seen, s->link[column]);
            s->reason[rows++] = (Weighted){s->link[column], 0};
        }
        free(seen);
    }
    cut_pool_add(s->pool, count, limit, (Reason){IMPLIED_BOUND_CUT, s->reason, rows, 1});
}

static bool is_counted_on(const Linking *s, int column, bool is_flow_cover) {
    return is_flow_cover ? !is_at_upper(s, column) : bit_test(s->pool->domain->open, column);
}

static void separate_covering(Linking *s, int row, int64_t need, bool is_flow_cover) {
    Term *terms = s->pool->terms;
    int count = 0;
    bool gains = false;
    gather(s, row, -1, need);
    for (int *z = s->met; z < s->met + s->count; z++) {
        /* An unused group is replaced too, or the LP would just move what is left to it. */
        bool is_unused = s->pool->level[*z] < WHOLE_TOLERANCE && s->group[*z].total > need;
        gains |= is_overused(s, *z, need);
        if (!is_overused(s, *z, need) && !(is_flow_cover && is_unused)) continue;
        s->group[*z].stands = need;
        terms[count++] = (Term){*z, -need};
    }
    if (!gains) return;
    EACH_ENTRY(at, *s->rows, row) {
        int column = s->rows->index[at], z = s->indicator[column];
        int64_t entry = s->rows->value[at];
        bool is_replaced = s->group[column].stands || (z >= 0 && s->group[z].stands);
        if (entry < 0 && !is_replaced && is_counted_on(s, column, is_flow_cover))
            terms[count++] = (Term){column, entry < -need ? -need : entry};
    }
    add_cut(s, count, -need, row);
}

/* The columns at their upper bounds can give no more, so the others must cover what is left. */
static void separate_flow_cover(Linking *s, int row, int64_t need) {
    int64_t left = need;
    EACH_ENTRY(at, *s->rows, row) {
        int column = s->rows->index[at];
        if (s->rows->value[at] < 0 && is_at_upper(s, column))
            left += s->rows->value[at] * width_of(s->pool->domain, column);
    }
    s->pool->context->work += 2 * ENTRY_WORK * line_length(s->rows, row);
    if (left > 0 && left < need) separate_covering(s, row, left, true);
}

static void separate_packing(Linking *s, int row, int64_t slack) {
    Term *terms = s->pool->terms;
    gather(s, row, 1, slack);
    for (int *z = s->met; z < s->met + s->count; z++) {
        if (!is_overused(s, *z, slack)) continue;
        int count = 0;
        terms[count++] = (Term){*z, -slack};
        EACH_ENTRY(at, *s->rows, row)
            if (s->rows->value[at] > 0 && s->indicator[s->rows->index[at]] == *z)
                terms[count++] = (Term){s->rows->index[at], s->rows->value[at]};
        s->group[*z].stands = slack;
        add_cut(s, count, 0, row);
        s->group[*z].stands = 0;
    }
}

/* Among columns of zero or one, the cuts from rows are stronger, so these wait until there are
 * none. */
static void separate_columns(Linking *s) {
    for (int column = 0; column < s->pool->domain->programme->columns; column++) {
        int z = s->indicator[column];
        int width = width_of(s->pool->domain, column);
        if (z < 0 || s->pool->level[column] <= width * s->pool->level[z]) continue;
        s->pool->terms[0] = (Term){column, 1};
        s->pool->terms[1] = (Term){z, -width};
        Reason reason = {IMPLIED_BOUND_CUT, &(Weighted){s->link[column], 0}, 1, 1};
        cut_pool_add(s->pool, 2, 0, reason);
    }
}

void separate_implied_bounds(CutPool *pool) {
    const Programme *p = pool->domain->programme;
    Linking s = {
        .pool = pool,
        .rows = &p->by_row,
        .indicator = memset(zeroed(p->columns, sizeof(int)), -1, p->columns * sizeof(int)),
        .link = zeroed(p->columns, sizeof(int)),
        .reason = zeroed(p->rows + 1, sizeof(Weighted)),
        .group = zeroed(p->columns, sizeof(Group)),
        .met = zeroed(p->columns, sizeof(int)),
    };
    int before = pool->rows.lines;
    if (assign_indicators(&s)) {
        for (int row = 0; row < p->first_cut; row++) {
            RowState state = pool->domain->row[row];
            if (state.left < 0) separate_covering(&s, row, -state.left, false);
            if (state.left < 0 && pool->domain->range) separate_flow_cover(&s, row, -state.left);
            if (state.slack > 0) separate_packing(&s, row, state.slack);
        }
        if (pool->domain->range || pool->rows.lines == before) separate_columns(&s);
    }
    pool->context->work += ENTRY_WORK * ((int64_t)p->by_row.start[p->first_cut] + 2 * p->columns);
    FREE_ALL(s.indicator, s.link, s.reason, s.group, s.met);
}

static bool has_indicators(const Programme *model) {
    int *reach = zeroed(model->columns, sizeof(int));
    int count = find_indicators(model, reach);
    free(reach);
    return count;
}

static bool separate_all(CutPool *pool, int step) {
    if (!step) separate_implied_bounds(pool);
    return !step;
}

const Separator IMPLIED_BOUNDS = {
    .name = "implied-bounds",
    .suits = has_indicators,
    .at_nodes = GENERAL_LP,
    .root_rounds = 50,
    .node_rounds = 20,
    .separate = separate_all,
};
