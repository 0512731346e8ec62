#include "unit_dominance.h"

#include <stdbool.h>
#include <stdlib.h>

#include "support/arena.h"
#include "support/ranking.h"

enum { WORK_FOR_ANY = 2000000, WORK_PER_ENTRY = 40, MOST_DOMINATORS = 32 };

#define BUNDLE(at, a, bid) \
    for (int at = (a)->bundle_start[bid]; at < (a)->bundle_start[(bid) + 1]; at++)

/* A bid that has been kept, in the list of its rarest good. */
typedef struct {
    uint64_t signature;
    int next;
} Kept;

typedef struct {
    UnitAuction *auction;
    int64_t *wanted, *sold; /* by the bid in question; by it and its dominators */
    int *first, *last;
    Kept *kept;
    int64_t work_left;
} Finder;

static int64_t units_at(const UnitAuction *a, int at) { return a->units ? a->units[at] : 1; }

static bool wants_no_more(Finder *f, int other) {
    BUNDLE(at, f->auction, other) {
        f->work_left--;
        if (units_at(f->auction, at) > f->wanted[f->auction->bundle[at]]) return false;
    }
    return true;
}

/* Returns whether that oversells a good. */
static bool sell_to(Finder *f, int bid) {
    const UnitAuction *a = f->auction;
    bool oversold = false;
    BUNDLE(at, a, bid)
        oversold |= (f->sold[a->bundle[at]] += units_at(a, at)) > a->supply[a->bundle[at]];
    return oversold;
}

/* Lists dominators until they cannot all win along with the bid. Returns how many, or 0. */
static int crowd_out(Finder *f, int bid, int *dominators) {
    const UnitAuction *a = f->auction;
    int count = 0;
    BUNDLE(at, a, bid)
        for (int other = f->first[a->bundle[at]] - 1; other >= 0; other = f->kept[other].next - 1) {
            f->work_left--;
            if (f->kept[other].signature & ~f->kept[bid].signature) continue;
            if (a->price[other] < a->price[bid] || !wants_no_more(f, other)) continue;
            dominators[count++] = other;
            if (sell_to(f, other)) return count;
            if (count == MOST_DOMINATORS) return 0;
        }
    return 0;
}

static bool is_dominated(Finder *f, int bid) {
    UnitAuction *a = f->auction;
    int dominators[MOST_DOMINATORS];
    BUNDLE(at, a, bid) {
        f->wanted[a->bundle[at]] = f->sold[a->bundle[at]] = units_at(a, at);
        f->kept[bid].signature |= (uint64_t)1 << (a->bundle[at] & 63);
    }
    int count = crowd_out(f, bid, dominators);
    BUNDLE(at, a, bid) f->wanted[a->bundle[at]] = 0;
    for (int i = 0; i < count && a->debug_solution && a->debug_solution[bid]; i++)
        if (!a->debug_solution[dominators[i]])
            a->debug_solution[dominators[i]] = true, a->debug_solution[bid] = false;
    return count > 0;
}

static void keep(Finder *f, int bid, const int *demand) {
    const UnitAuction *a = f->auction;
    int rarest = a->bundle[a->bundle_start[bid]];
    BUNDLE(at, a, bid)
        if (demand[a->bundle[at]] < demand[rarest]) rarest = a->bundle[at];
    *(f->last[rarest] ? &f->kept[f->last[rarest] - 1].next : &f->first[rarest]) = bid + 1;
    f->last[rarest] = bid + 1;
}

int drop_dominated_unit_bids(UnitAuction *a) {
    Finder f = {
        .auction = a,
        .wanted = zeroed(a->goods, sizeof(int64_t)),
        .sold = zeroed(a->goods, sizeof(int64_t)),
        .first = zeroed(a->goods, sizeof(int)), /* the lists count bids from one */
        .last = zeroed(a->goods, sizeof(int)),
        .kept = zeroed(a->bids, sizeof(Kept)),
        .work_left = WORK_FOR_ANY + (int64_t)WORK_PER_ENTRY * a->bundle_start[a->bids],
    };
    int *demand = zeroed(a->goods, sizeof(int)), count = 0, dropped = 0;
    Ranked *order = zeroed(a->bids, sizeof(Ranked));
    for (int bid = 0; bid < a->bids; bid++) {
        BUNDLE(at, a, bid) demand[a->bundle[at]]++;
        if (a->bundle_start[bid] < a->bundle_start[bid + 1])
            order[count++] = (Ranked){a->price[bid], bid};
    }
    rank(order, count);
    for (int i = 0; i < count && f.work_left > 0; i++) {
        if (is_dominated(&f, order[i].item))
            a->price[order[i].item] = 0, dropped++;
        else
            keep(&f, order[i].item, demand);
    }
    void *owned[] = {f.wanted, f.sold, f.first, f.last, f.kept, demand, order};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) free(owned[i]);
    return dropped;
}
