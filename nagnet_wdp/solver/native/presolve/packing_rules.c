/* The rules of presolve for a set packing. The first two are its row and column dominance. */
#include "presolve/rules.h"

enum { MOST_PARTS = 64 };

static int length_of(Lists lists, int row) { return lists.start[row + 1] - lists.start[row]; }

static bool pays(const Reduction *r, int column) {
    return r->upper[column] && r->price[column] > 0;
}

static void mark_rows(Presolver *p, int column) {
    p->now++;
    EACH_ENTRY(at, *p->columns, column) p->stamp[p->columns->index[at]] = p->now;
}

void drop_implied_rows(Presolver *p) {
    const Matrix *columns = p->columns;
    int *common = zeroed(p->r->rows, sizeof(int));
    for (int row = 0; row < p->r->rows && p->work_left > 0; row++) {
        int count = 0;
        EACH_ENTRY(at, *columns, p->in_row.index[p->in_row.start[row]]) {
            int other = columns->index[at];
            bool is_as_long = length_of(p->in_row, other) >= length_of(p->in_row, row);
            if (other != row && !p->idle[other] && is_as_long) common[count++] = other;
        }
        EACH_ENTRY(at, p->in_row, row) {
            if (!count) break;
            mark_rows(p, p->in_row.index[at]);
            p->work_left -= line_length(columns, p->in_row.index[at]) + count;
            int kept = 0;
            for (int i = 0; i < count; i++)
                if (p->stamp[common[i]] == p->now) common[kept++] = common[i];
            count = kept;
        }
        p->idle[row] = count > 0;
    }
    free(common);
}

/* The best bid for one good alone acts as a reserve price: that much is raised in any case, and
   the other bids for the good count only for what they add. */
void fold_reserves(Presolver *p) {
    Reduction *r = p->r;
    for (int row = 0; row < r->rows; row++) {
        int best = -1;
        int64_t reserve = 0;
        EACH_ENTRY(at, p->in_row, row) {
            int column = p->in_row.index[at];
            if (line_length(p->columns, column) > 1 || r->price[column] <= reserve) continue;
            best = column;
            reserve = r->price[column];
        }
        if (best < 0) continue;
        keep_as_fallback(p, best);
        EACH_ENTRY(at, p->in_row, row) r->price[p->in_row.index[at]] -= reserve;
    }
}

/* The other columns that lie within a column's rows: the dearest few, dearest first. */
static int find_parts(Presolver *p, int column, Lists watching, const uint64_t *signature,
                      int *parts) {
    const Reduction *r = p->r;
    const Matrix *columns = p->columns;
    int count = 0;
    mark_rows(p, column);
    EACH_ENTRY(own, *columns, column) {
        p->work_left -= length_of(watching, columns->index[own]);
        EACH_ENTRY(at, watching, columns->index[own]) {
            int part = watching.index[at];
            if (signature[part] & ~signature[column] || part == column || !pays(r, part)) continue;
            int next = columns->start[part], end = columns->start[part + 1];
            while (next < end && p->stamp[columns->index[next]] == p->now) next++;
            p->work_left -= 4 + next - columns->start[part];
            if (next < end) continue;
            int place = count < MOST_PARTS ? count++ : MOST_PARTS;
            for (; place > 0 && r->price[parts[place - 1]] < r->price[part]; place--)
                parts[place] = parts[place - 1];
            parts[place] = part;
        }
    }
    return count;
}

/* What some of the parts raise together, taken greedily. If `wins`, the debug solution gets them.
 */
static int64_t pack(Presolver *p, const int *parts, int count, bool wins) {
    const Matrix *columns = p->columns;
    int64_t revenue = 0;
    p->now++;
    for (int i = 0; i < count; i++) {
        bool fits = true;
        EACH_ENTRY(at, *columns, parts[i]) fits &= p->stamp[columns->index[at]] != p->now;
        if (!wins)
            p->work_left -= line_length(columns, parts[i]); /* debugging must change nothing */
        if (!fits) continue;
        EACH_ENTRY(at, *columns, parts[i]) p->stamp[columns->index[at]] = p->now;
        revenue += p->r->price[parts[i]];
        if (wins) *debug_value_of(p->r, parts[i]) = 1;
    }
    return revenue;
}

void drop_dominated_columns(Presolver *p) {
    Reduction *r = p->r;
    const Matrix *columns = p->columns;
    uint64_t *signature = zeroed(columns->lines, sizeof(uint64_t));
    int *rarest = zeroed(columns->lines, sizeof(int)), parts[MOST_PARTS + 1];
    for (int column = 0; column < columns->lines; column++) {
        rarest[column] = columns->index[columns->start[column]];
        EACH_ENTRY(at, *columns, column) {
            int row = columns->index[at];
            signature[column] |= (uint64_t)1 << (row & 63);
            if (length_of(p->in_row, row) < length_of(p->in_row, rarest[column]))
                rarest[column] = row;
        }
    }
    Lists watching = file_columns(r, NULL, rarest);
    for (int column = 0; column < columns->lines && p->work_left > 0; column++) {
        int count = find_parts(p, column, watching, signature, parts);
        if (pack(p, parts, count, false) < r->price[column]) continue;
        r->upper[column] = 0;
        if (r->debug_solution && *debug_value_of(r, column)) pack(p, parts, count, true);
    }
    FREE_ALL(watching.start, watching.index, signature, rarest);
}
