/* Finds zero-half cuts (Caprara and Fischetti, 1996) by elimination modulo two, after Koster,
   Zymolka and Kutschka (2009).

   A sum of rows with an odd limit gives a violated cut if its slacks, and the distances of its odd
   columns from their nearer bounds, come to less than one. This only chooses the rows: the cut is
   made by gomory.h. */
#include "cuts/gomory.h"
#include "cuts/separator.h"

enum { ORDERS = 3, WORK_PER_ENTRY = 1500, MOST_WORK = 100000000 };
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

static float distance_of(const CutPool *pool, int column) {
    return fmin(pool->level[column], width_of(pool->domain, column) - pool->level[column]);
}

/* Numbers the fractional columns from one, furthest from whole first. */
static void list_columns(System *system, const CutPool *pool, uint64_t seed, int *number) {
    const Programme *p = pool->domain->programme;
    Ranked *order = block_take(p->columns * sizeof(Ranked));
    int count = 0;
    for (int column = 0; column < p->columns; column++) {
        float distance = distance_of(pool, column);
        if (distance > 1e-3f) order[count++] = (Ranked){distance * jitter(seed, column), column};
    }
    rank(order, count);
    for (; system->columns < count && system->columns < MOST_COLUMNS; system->columns++) {
        system->distance[system->columns] = distance_of(pool, order[system->columns].item);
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
            odd_limit ^=
                is_near_upper(pool, column) & width_of(pool->domain, column) & p->by_row.value[at];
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
static void examine(CutPool *pool, System *system, int sum) {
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
    pool->context->work += ENTRY_WORK * (2 * system->words + 6 * count);
    if (!system->odd_limit[sum] || system->retired[sum]) return;
    EACH_BIT(column, system->column_words, odd[w]) loss += system->distance[column];
    if (loss >= MOST_LOSS) return;
    round_combination(pool, rows, count, 2);
    system->retired[sum] = loss < DEEP_ENOUGH;
}

static void eliminate(CutPool *pool, System *system, int column) {
    int having[MOST_ROWS], count = 0, pivot = -1;
    float least = INFINITY;
    for (int sum = 0; sum < system->rows; sum++) {
        if (system->retired[sum] || !bit_test(sum_at(system, sum), column)) continue;
        float cost = 100 * system->sum_slack[sum] + system->size[sum];
        if (cost < least) pivot = sum;
        least = fminf(least, cost);
        having[count++] = sum;
    }
    pool->context->work += 2 * ENTRY_WORK * system->rows;
    if (pivot < 0) return;
    system->retired[pivot] = true;
    for (int i = 0; i < count; i++) {
        if (having[i] == pivot) continue;
        for (int w = 0; w < system->words; w++)
            sum_at(system, having[i])[w] ^= sum_at(system, pivot)[w];
        system->odd_limit[having[i]] ^= system->odd_limit[pivot];
        examine(pool, system, having[i]);
    }
}

/* Each step eliminates in another order. */
static bool separate_zero_half(CutPool *pool, int step) {
    Context *context = pool->context;
    const Programme *p = pool->domain->programme;
    bool has_long_rows =
        p->by_row.start[p->first_cut] >= context->tunables->zero_half_row_length * p->first_cut;
    if (step >= ORDERS || (has_long_rows && pool->retries % 3 != 2))
        return false; /* a retry may differ */
    uint64_t seed = mix(context->work);
    int64_t give_up_at =
        context->work + lesser(MOST_WORK, WORK_PER_ENTRY * (int64_t)matrix_entries(&p->by_row));
    int most_entries = 2 * entries_allowed(p);
    System *system = zeroed(1, sizeof(System));
    int *number = zeroed(p->columns, sizeof(int));
    list_columns(system, pool, seed, number);
    list_rows(system, pool, number);
    context->work += 4 * ENTRY_WORK * (int64_t)(matrix_entries(&p->by_row) + p->columns);
    for (int column = 0; column < system->columns && context->work < give_up_at; column++)
        if (matrix_entries(&pool->rows) < most_entries) eliminate(pool, system, column);
    FREE_ALL(number, system->sums, system);
    return true;
}

const Separator ZERO_HALF = {
    .name = "zero-half", .at_root = GENERAL_LP, .separate = separate_zero_half};
