#include "branching/items.h"

#include "programme/clique_table.h"

/* Deals the row's columns to the side that has less so far: first `column`, then the LP's, then the
   rest. Returns the level of the lighter side. */
static double split_row(const Choice *choice, int row, int column, word *losers) {
    const Programme *p = choice->domain->programme;
    const Point *point = choice->point;
    const word *in_row = columns_in_row(p, row);
    word *sides[2] = {losers + p->words, losers};
    double level[2] = {0, 0};
    bits_zero(losers, 2 * p->words);
    for (int pass = 0; pass < 2; pass++)
        for (const Level *used = point->support; used < point->support + point->size; used++) {
            if ((used->column != column) != pass || !bit_test(in_row, used->column)) continue;
            int side = level[1] < level[0];
            bit_set(sides[side], used->column);
            level[side] += used->level;
        }
    int dealt = 0;
    EACH_BIT(other, p->words, in_row[w] & choice->domain->open[w] & ~sides[0][w] & ~sides[1][w])
        bit_set(sides[dealt++ % 2], other);
    choice->context->work += 64 * (point->size + p->words);
    return fmin(level[0], level[1]);
}

word *split_item(const Choice *choice, int column) {
    const Programme *p = choice->domain->programme;
    word *losers = zeroed(2 * p->words, sizeof(word));
    double best = 1e-3;
    int chosen = -1;
    EACH_ENTRY(at, p->by_column, column) {
        double lighter = split_row(choice, p->by_column.index[at], column, losers);
        if (lighter <= best) continue;
        best = lighter;
        chosen = p->by_column.index[at];
    }
    if (chosen < 0) {
        free(losers);
        return NULL;
    }
    split_row(choice, chosen, column, losers);
    choice->context->statistics->count[ITEM_BRANCHES]++;
    return losers;
}
