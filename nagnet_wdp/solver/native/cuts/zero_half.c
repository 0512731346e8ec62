#include "cuts/zero_half.h"

#include <math.h>

#include "cuts/gomory.h"
#include "support/arena.h"

enum { MOST_COLUMNS = 2048, MOST_ROWS = 4096 };
#define MOST_SUMMED 150
#define MOST_LOSS 0.9f /* a cut is violated by half of one less its loss */
#define DEEP_ENOUGH 0.3f

/* Each sum has a bit for each fractional column that is odd in it, and then one for each row in it.
 */
typedef struct {
    int columns, rows, column_words, words;
    float distance[MOST_COLUMNS];
    int row[MOST_ROWS];
    float slack[MOST_ROWS];
    bool odd_limit[MOST_ROWS], retired[MOST_ROWS];
    float sum_slack[MOST_ROWS];
    int size[MOST_ROWS]; /* the rows in each sum */
    word *sums;
} System;

static word *sum_at(const System *system, int sum) {
    return system->sums + (size_t)sum * system->words;
}

/* Numbers the fractional columns from one, furthest from whole first. */
static void list_columns(System *system, const CutPool *pool, uint64_t seed, int *number) {
    const Programme *p = pool->domain->programme;
    Ranked *order = block_take(p->columns * sizeof(Ranked));
    int count = 0;
    for (int column = 0; column < p->columns; column++) {
        float distance = fminf(pool->level[column], 1 - pool->level[column]);
        if (distance > 1e-3f) order[count++] = (Ranked){distance * jitter(seed, column), column};
    }
    rank(order, count);
    for (; system->columns < count && system->columns < MOST_COLUMNS; system->columns++) {
        float level = pool->level[order[system->columns].item];
        system->distance[system->columns] = fminf(level, 1 - level);
        number[order[system->columns].item] = system->columns + 1;
    }
    block_release(order);
}

static void list_rows(System *system, const CutPool *pool, const int *number) {
    const Programme *p = pool->domain->programme;
    for (int row = 0; row < p->rows && system->rows < MOST_ROWS; row++) {
        double slack = pool->slack[row];
        if (slack >= MOST_LOSS) continue;
        bool odd_limit = pool->domain->row[row].left & 1, has_odd = false;
        EACH_ENTRY(at, p->by_row, row) {
            int column = p->by_row.index[at];
            odd_limit ^= (pool->level[column] > 0.5f) & p->by_row.value[at];
            has_odd |= (number[column] > 0) & p->by_row.value[at];
        }
        if (!has_odd) continue;
        system->row[system->rows] = row, system->odd_limit[system->rows] = odd_limit;
        system->size[system->rows] = 1;
        system->slack[system->rows] = system->sum_slack[system->rows] = slack > 1e-4 ? slack : 0;
        system->rows++;
    }
    system->column_words = words_for(system->columns);
    system->words = system->column_words + words_for(system->rows);
    system->sums = zeroed((size_t)system->rows * system->words, sizeof(word));
    for (int sum = 0; sum < system->rows; sum++) {
        bit_set(sum_at(system, sum) + system->column_words, sum);
        EACH_ENTRY(at, p->by_row, system->row[sum])
            if (number[p->by_row.index[at]] && p->by_row.value[at] & 1)
                bit_set(sum_at(system, sum), number[p->by_row.index[at]] - 1);
    }
}

/* Measures a sum that has changed. It retires once it has given a cut, or grown too long. */
static void examine(Context *context, CutPool *pool, System *system, int sum) {
    const word *odd = sum_at(system, sum), *members = odd + system->column_words;
    Weighted rows[MOST_ROWS];
    int count = 0;
    float loss = 0;
    EACH_BIT(member, system->words - system->column_words, members[w]) {
        rows[count++] = (Weighted){system->row[member], 1};
        loss += system->slack[member];
    }
    system->size[sum] = count, system->sum_slack[sum] = loss;
    system->retired[sum] = count > MOST_SUMMED || loss >= MOST_LOSS;
    context->work += ENTRY_WORK * (2 * system->words + 6 * count);
    if (!system->odd_limit[sum] || system->retired[sum]) return;
    EACH_BIT(column, system->column_words, odd[w]) loss += system->distance[column];
    if (loss >= MOST_LOSS) return;
    round_combination(context, pool, rows, count, 2);
    system->retired[sum] = loss < DEEP_ENOUGH;
}

static void eliminate(Context *context, CutPool *pool, System *system, int column) {
    int having[MOST_ROWS], count = 0, pivot = -1;
    float least = INFINITY;
    for (int sum = 0; sum < system->rows; sum++) {
        if (system->retired[sum] || !bit_test(sum_at(system, sum), column)) continue;
        float cost = 100 * system->sum_slack[sum] + system->size[sum];
        if (cost < least) least = cost, pivot = sum;
        having[count++] = sum;
    }
    context->work += 2 * ENTRY_WORK * system->rows;
    if (pivot < 0) return;
    system->retired[pivot] = true;
    for (int i = 0; i < count; i++) {
        if (having[i] == pivot) continue;
        for (int w = 0; w < system->words; w++)
            sum_at(system, having[i])[w] ^= sum_at(system, pivot)[w];
        system->odd_limit[having[i]] ^= system->odd_limit[pivot];
        examine(context, pool, system, having[i]);
    }
}

void separate_zero_half(Context *context, CutPool *pool, uint64_t seed, int64_t give_up_at,
                        int most_entries) {
    const Programme *p = pool->domain->programme;
    System *system = zeroed(1, sizeof(System));
    int *number = zeroed(p->columns, sizeof(int));
    list_columns(system, pool, seed, number);
    list_rows(system, pool, number);
    context->work += 4 * ENTRY_WORK * (int64_t)(matrix_entries(&p->by_row) + p->columns);
    for (int column = 0; column < system->columns && context->work < give_up_at; column++)
        if (matrix_entries(&pool->rows) < most_entries) eliminate(context, pool, system, column);
    free(number);
    free(system->sums);
    free(system);
}
