#include "cuts/covers.h"

#include "cuts/separator.h"

enum { LARGEST_COVER = 200 };

typedef struct {
    int column;
    int64_t weight;
    float level;
    bool from_one;
    int entry; /* in the cut */
} Item;

/* Takes the items of highest level until they do not fit, and then leaves out those that need not
   be there. Returns how many are in the cover, or 0. */
static int find_cover(Item *items, const Ranked *order, int count, int64_t capacity) {
    int64_t weight = 0;
    int taken = 0;
    while (taken < count && weight <= capacity && order[taken].key > 0)
        weight += items[order[taken++].item].weight;
    if (weight <= capacity) return 0;
    int size = 0;
    for (int i = taken - 1; i >= 0; i--) {
        Item *item = &items[order[i].item];
        if (weight - item->weight > capacity)
            weight -= item->weight;
        else
            size += item->entry = 1;
    }
    return size;
}

/* `lightest[total]` is the least weight with which the items so far reach at least that total. */
static void add_to_table(int64_t *lightest, int limit, const Item *item) {
    for (int total = limit; total > 0; total--) {
        int64_t with = lightest[total > item->entry ? total - item->entry : 0] + item->weight;
        if (with < lightest[total]) lightest[total] = with;
    }
}

static void lift_cover(Item *items, const Ranked *order, int count, int64_t capacity, int limit) {
    int64_t lightest[LARGEST_COVER] = {0};
    for (int total = 1; total <= limit; total++) lightest[total] = capacity + 1;
    for (int i = 0; i < count; i++)
        if (items[i].entry) add_to_table(lightest, limit, &items[i]);
    for (int i = 0; i < count; i++) {
        Item *item = &items[order[i].item];
        if (item->entry) continue;
        int beside = limit;
        while (beside && lightest[beside] + item->weight > capacity) beside--;
        if ((item->entry = limit - beside)) add_to_table(lightest, limit, item);
    }
}

void separate_cover(CutPool *pool, int row) {
    const Domain *domain = pool->domain;
    const Matrix *rows = &domain->programme->by_row;
    int64_t capacity = domain->row[row].slack;
    if (llabs(rows->value[rows->start[row]]) == 1) return;
    Item *items = block_take(line_length(rows, row) * sizeof(Item));
    Ranked *order = block_take(line_length(rows, row) * sizeof(Ranked));
    int count = 0, terms = 0;
    EACH_ENTRY(at, *rows, row) {
        int column = rows->index[at];
        if (width_of(domain, column) != 1) continue;
        bool from_one = rows->value[at] < 0;
        float level = from_one ? 1 - pool->level[column] : pool->level[column];
        order[count] = (Ranked){level, count};
        items[count++] = (Item){column, llabs(rows->value[at]), level, from_one, 0};
    }
    rank(order, count);
    int size = find_cover(items, order, count, capacity);
    if (size > 1 && size <= LARGEST_COVER) {
        int64_t limit = size - 1;
        lift_cover(items, order, count, capacity, limit);
        for (const Item *item = items; item < items + count; item++) {
            if (!item->entry) continue;
            pool->terms[terms++] =
                (Term){item->column, item->from_one ? -item->entry : item->entry};
            if (item->from_one) limit -= item->entry;
        }
        cut_pool_add(pool, terms, limit, (Reason){COVER_CUT, &(Weighted){row, 1}, 1, 1});
    }
    pool->context->work += ENTRY_WORK * (int64_t)count * (20 + size / 4);
    block_release(items);
    block_release(order);
}

static bool separate_covers(CutPool *pool, int row) {
    if (row < pool->domain->programme->first_cut) separate_cover(pool, row);
    return row < pool->domain->programme->first_cut;
}

const Separator COVERS = {
    .name = "covers",
    .at_root = GENERAL_LP,
    .has_no_proof = true,
    .separate = separate_covers,
};
