/* The conflict graph of a programme. Two columns are *rivals* if some row cannot hold both. */
#ifndef WDP_CLIQUE_TABLE_H
#define WDP_CLIQUE_TABLE_H

#include "programme/programme.h"
#include "support/check.h"

/* For a model in which every entry and limit is one. `rivals` is NULL, or a set for each column
   that stands in place of the rows. */
void clique_table_for_packing(Programme *model, const word *rivals);

/* For any programme, unless it has one. Only columns with an upper bound of one have rivals. */
void clique_table_for_rows(Programme *programme);

static inline bool is_bitset_packing(const Programme *p) { return p->cliques.in_row; }

static inline const word *columns_in_row(const Programme *packing, int row) {
    return packing->cliques.in_row + (size_t)row * packing->words;
}

void clique_table_fill_slot(const Programme *p, int column, int slot);

/* The set lasts until the next call. */
static inline const word *rivals_of(const Programme *p, int column) {
    CHECK(column >= 0 && column < p->columns, "there is no such column");
    int slot = column & p->cliques.slot_mask;
    if (p->cliques.slot_owner[slot] != column) clique_table_fill_slot(p, column, slot);
    return p->cliques.rivals + (size_t)slot * p->words;
}

/* How many of these columns could win along with this one. */
static inline int partners_of(const Programme *p, int column, const word *among) {
    const word *rivals = rivals_of(p, column);
    int count = 0;
    for (int w = 0; w < p->words; w++) count += __builtin_popcountll(among[w] & ~rivals[w]);
    return count;
}

/* Whether each two of the members that are also `among` these are rivals. */
bool is_clique(const Programme *p, const word *members, const word *among);

#endif
