#include "lp/packing_lp.h"

/* Computes the tableau's columns from `first` on. Each is the sum of those of its cliques' slacks.
 */
HOT static void fill_columns(Context *context, PackingLp *lp, const word *entering, int first) {
    Tableau *t = &lp->t;
    int words = lp->words, count = t->columns - first, pairs = 0;
    int *place = block_take(context->model->columns * sizeof(int));
    for (int c = first; c < t->columns; c++) place[t->nonbasic[c]] = c;
    for (int c = 0; c < first; c++)
        if (is_slack(t->nonbasic[c]))
            pairs += bits_count_common(members_of(lp, t->nonbasic[c]), entering, words);

    int *start = block_take((first + 1) * sizeof(int)), *target = block_take(pairs * sizeof(int));
    int *slacks = block_take(first * sizeof(int)), used = 0;
    start[0] = pairs = 0;
    for (int c = 0; c < first; c++) {
        if (!is_slack(t->nonbasic[c])) continue;
        const word *members = members_of(lp, t->nonbasic[c]);
        EACH_BIT(column, words, members[w] & entering[w]) target[pairs++] = place[column];
        if (pairs == start[used]) continue;
        slacks[used] = c;
        start[++used] = pairs;
    }
    for (int r = 0; r < t->rows; r++) {
        float *row = row_of(t, r);
        for (int i = 0; i < used; i++) {
            float cell = row[slacks[i]];
            if (fabsf(cell) > 1e-6f)
                for (int at = start[i]; at < start[i + 1]; at++) row[target[at]] += cell;
        }
        if (is_slack(t->basic[r])) {
            const word *members = members_of(lp, t->basic[r]);
            EACH_BIT(column, words, members[w] & entering[w]) row[place[column]] += 1;
        }
        t->norm[r] = context->simd->scale(row, row, 1, t->width);
    }
    context->work += (int64_t)t->rows * (16 * (used + count) + 4 * pairs);
    block_release(place);
    block_release(start);
    block_release(target);
    block_release(slacks);
}

/* Leaves out all but the `kept` columns that are nearest to entering. */
static void drop_costly_columns(Context *context, Tableau *t, int kept) {
    Ranked *columns = block_take(t->columns * sizeof(Ranked));
    int count = 0;
    for (int c = 0; c < t->columns; c++)
        if (is_column(t->nonbasic[c])) columns[count++] = (Ranked){-t->cost[c], c};
    if (count > kept) rank(columns, count);
    for (int i = kept; i < count; i++) {
        t->nonbasic[columns[i].item] = FIXED;
        t->cost[columns[i].item] = FIXED_COST;
    }
    context->work += 256 * count;
    block_release(columns);
}

bool packing_price(Context *context, Lp *base, const Domain *domain, const SafeBound *proof,
                   double tolerance) {
    PackingLp *lp = (PackingLp *)base;
    const Programme *p = domain->programme;
    Tableau *t = &lp->t;
    if (!lp->sifts || lp->status == LP_STUCK ||
        lp->sifting_rounds++ > context->tunables->sifting_rounds)
        return false;
    if (t->columns > 2.5 * t->rows + 20) drop_costly_columns(context, t, 1.2 * t->rows + 10);
    int count = 0, most = 0.4 * t->rows + 5;
    word chosen[p->words + 1];
    bits_copy(chosen, domain->open, p->words);
    for (int c = 0; c < t->columns; c++)
        if (is_column(t->nonbasic[c])) bit_clear(chosen, t->nonbasic[c]);
    for (int r = 0; r < t->rows; r++)
        if (is_column(t->basic[r])) bit_clear(chosen, t->basic[r]);

    Ranked *gainers = block_take(p->columns * sizeof(Ranked));
    EACH_BIT(column, p->words, chosen[w]) {
        double profit = proof->profit[column] * proof->unit;
        if (profit > 2 * tolerance)
            gainers[count++] = (Ranked){profit / line_length(&p->by_column, column), column};
    }
    if (count > most) rank(gainers, count);
    count = lesser(count, most);
    if (count) {
        packing_make_room(context, lp, domain, t->row_room - t->rows, count);
        int first = t->columns;
        bits_zero(chosen, p->words);
        for (int i = 0; i < count; i++) {
            bit_set(chosen, gainers[i].item);
            t->nonbasic[t->columns] = gainers[i].item;
            t->cost[t->columns++] = -proof->profit[gainers[i].item] * proof->unit;
        }
        fill_columns(context, lp, chosen, first);
        enter_stage(lp, PRIMAL);
    }
    block_release(gainers);
    context->statistics->count[PRICED_COLUMNS] += count;
    return count;
}
