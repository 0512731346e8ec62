#include "programme/clique_table.h"

enum { PACKING_CACHE_BYTES = 32 << 20, OTHER_CACHE_BYTES = 1 << 20, DENSITY_SAMPLE = 256 };

static void add_rivals_by_rows(const Programme *p, int column, word *rivals) {
    EACH_ENTRY(own, p->by_column, column) {
        int row = p->by_column.index[own];
        if (row >= p->first_cut || p->by_column.value[own] < 0) continue;
        int64_t left = p->cliques.room[row] - p->by_column.value[own];
        EACH_ENTRY(at, p->by_row, row) {
            int64_t entry = p->by_row.value[at];
            if (llabs(entry) <= left) break;
            if (entry > 0 && p->upper[p->by_row.index[at]] == 1)
                bit_set(rivals, p->by_row.index[at]);
        }
    }
}

HOT void clique_table_fill_slot(const Programme *p, int column, int slot) {
    word *restrict rivals = p->cliques.rivals + (size_t)slot * p->words;
    bits_zero(rivals, p->words);
    if (is_bitset_packing(p)) {
        EACH_ENTRY(at, p->by_column, column)
            bits_add(rivals, columns_in_row(p, p->by_column.index[at]), p->words);
    } else if (p->upper[column] == 1) {
        add_rivals_by_rows(p, column, rivals);
    }
    bit_clear(rivals, column);
    p->cliques.slot_owner[slot] = column;
}

static void make_cache(Programme *p, const word *rivals, size_t most_bytes) {
    int slots = 1;
    while (slots < p->columns && (rivals || 2 * sizeof(word) * slots * p->words <= most_bytes))
        slots *= 2;
    CliqueTable *table = &p->cliques;
    table->rivals = rivals ? duplicate(rivals, (size_t)p->columns * p->words, sizeof(word))
                           : zeroed((size_t)slots * p->words, sizeof(word));
    table->slot_owner = zeroed(slots, sizeof(int));
    table->slot_mask = slots - 1;
    for (int slot = 0; slot < slots; slot++) table->slot_owner[slot] = rivals ? slot : -1;
}

HOT void clique_table_for_packing(Programme *model, const word *rivals) {
    CliqueTable *table = &model->cliques;
    if (table->in_row) return;
    FREE_ALL(table->rivals, table->slot_owner);
    make_cache(model, rivals, PACKING_CACHE_BYTES);
    table->in_row = zeroed((size_t)model->rows * model->words, sizeof(word));
    for (int row = 0; row < model->rows; row++)
        EACH_ENTRY(at, model->by_row, row)
            bit_set(table->in_row + (size_t)row * model->words, model->by_row.index[at]);
    double conflicts = 0, pairs = 1;
    for (int column = 0; column < model->columns; column += 1 + model->columns / DENSITY_SAMPLE) {
        conflicts += bits_count(rivals_of(model, column), model->words);
        pairs += model->columns;
    }
    table->density = conflicts / pairs;
}

void clique_table_for_rows(Programme *p) {
    if (p->cliques.rivals) return;
    make_cache(p, NULL, OTHER_CACHE_BYTES);
    p->cliques.room = duplicate(p->limit, p->first_cut, sizeof(int64_t));
    for (int row = 0; row < p->first_cut; row++)
        EACH_ENTRY(at, p->by_row, row)
            if (p->by_row.value[at] < 0)
                p->cliques.room[row] -= p->by_row.value[at] * p->upper[p->by_row.index[at]];
}

bool is_clique(const Programme *p, const word *members, const word *among) {
    word both[p->words + 1];
    bits_copy(both, members, p->words);
    bits_keep(both, among, p->words);
    int others = bits_count(both, p->words) - 1;
    EACH_BIT(column, p->words, both[w])
        if (p->upper[column] > 1 ||
            bits_count_common(rivals_of(p, column), both, p->words) != others)
            return false;
    return true;
}
