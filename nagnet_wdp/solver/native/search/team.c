#include "search/team.h"

enum { AWARD_ENTRY = 1, RECORD_ENTRY, PSEUDOCOST_ENTRY };
enum { MOST_GOSSIP_BYTES = 400000, MOST_BRANCHES = 1 << 24 };
#define NEWSWORTHY 1.25 /* times the branches that a pseudocost had when it was last told */

Team team_new(const Programme *model) {
    Team team = {
        .searchers = 1,
        .pseudocosts.of_column = zeroed(model->columns, sizeof(Pseudocost)),
        .told_revenue = NO_REVENUE,
        .told_branches = zeroed(model->columns, sizeof(int64_t[2])),
    };
    for (int i = 0; i < HEURISTIC_COUNT; i++) team.records[i].size = HEURISTICS[i]->first_size;
    return team;
}

void team_clear(Team *team) {
    FREE_ALL(team->pseudocosts.of_column, team->told_branches, team->given_basis,
             team->found_basis);
}

void team_set_pseudocost(Team *team, int column, Side side, double mean, int64_t count) {
    if (!(mean >= 0 && mean < 0x1p80) || count < 1 || count > MOST_BRANCHES) return;
    Pseudocost *own = &team->pseudocosts.of_column[column], *all = &team->pseudocosts.of_all;
    all->sum[side] = fmax(0, all->sum[side] + count * mean - own->sum[side]);
    all->count[side] += count - own->count[side];
    own->sum[side] = count * mean;
    own->count[side] = count;
}

static void put_award(Words *gossip, const Programme *model, const Award *award) {
    int last = 0;
    put(gossip, AWARD_ENTRY);
    put(gossip, bits_count(award->winners, model->words));
    EACH_BIT(column, model->words, award->winners[w]) {
        put(gossip, column - last);
        put(gossip, quantity_in(award, column));
        last = column;
    }
}

static void tell_records(Team *team, bool in_full, Words *gossip) {
    for (int i = 0; i < HEURISTIC_COUNT; i++) {
        HeuristicRecord own = team->records[i], told = team->told_records[i];
        if (in_full) told = (HeuristicRecord){0};
        if (own.attempts == told.attempts && own.successes == told.successes) continue;
        put(gossip, RECORD_ENTRY);
        put(gossip, i);
        put(gossip, own.attempts);
        put(gossip, own.successes);
        put_real(gossip, own.size);
        if (!in_full) team->told_records[i] = own;
    }
}

static void tell_pseudocosts(Team *team, int columns, bool in_full, Words *gossip) {
    for (int column = 0; column < columns && gossip->length < MOST_GOSSIP_BYTES; column++)
        for (Side side = 0; side < 2; side++) {
            const Pseudocost *own = &team->pseudocosts.of_column[column];
            int64_t *told = &team->told_branches[column][side];
            if (own->count[side] <= (in_full ? 0 : NEWSWORTHY * *told)) continue;
            put(gossip, PSEUDOCOST_ENTRY);
            put(gossip, 2 * (int64_t)column + side);
            put(gossip, lesser(own->count[side], MOST_BRANCHES));
            put_rough(gossip, own->sum[side] / own->count[side]);
            if (!in_full) *told = own->count[side];
        }
}

void team_tell(Team *team, const Programme *model, const Award *best, bool in_full,
               bool with_pseudocosts, Words *gossip) {
    if (best->revenue > (in_full ? NO_REVENUE : team->told_revenue)) put_award(gossip, model, best);
    if (!in_full) team->told_revenue = best->revenue;
    if (with_pseudocosts) tell_pseudocosts(team, model->columns, in_full, gossip);
    if (gossip->length) tell_records(team, in_full, gossip); /* failures alone are no news */
}

static void hear_award(Team *team, const Programme *model, Award *best, Reader *r, bool passes_on) {
    Award award = award_new(model->columns, best->quantity);
    int column = 0, count = take(r, 0, model->columns);
    for (int i = 0; i < count && !r->is_spoilt; i++) {
        int64_t step = take(r, i > 0, model->columns - 1 - column);
        if (r->is_spoilt) break;
        column += step;
        int quantity = take(r, 1, model->upper[column]);
        if (r->is_spoilt) break;
        award_add(&award, column, quantity);
        award.revenue += quantity * model->price[column];
    }
    if (!r->is_spoilt && award.revenue > best->revenue && is_award_of(model, &award)) {
        award_assign(best, &award);
        if (!passes_on) team->told_revenue = award.revenue;
    }
    award_clear(&award);
}

static void hear_record(Team *team, int columns, Reader *r, bool passes_on) {
    int number = take(r, 0, HEURISTIC_COUNT - 1);
    int64_t attempts = take(r, 0, INT64_MAX / 2), successes = take(r, 0, INT64_MAX / 2);
    double size = take_real(r, 0, columns + HEURISTICS[number]->first_size);
    HeuristicRecord *own = &team->records[number], *told = &team->told_records[number];
    if (r->is_spoilt) return;
    if (attempts > own->attempts) {
        own->attempts = attempts;
        own->size = size;
        if (!passes_on) told->attempts = attempts;
    }
    if (successes > own->successes) {
        own->successes = successes;
        if (!passes_on) told->successes = successes;
    }
}

static void hear_pseudocost(Team *team, int columns, Reader *r, bool passes_on) {
    int64_t place = take(r, 0, 2 * (int64_t)columns - 1), count = take(r, 1, MOST_BRANCHES);
    double mean = take_rough(r);
    Side side = place % 2;
    if (r->is_spoilt || count <= team->pseudocosts.of_column[place / 2].count[side]) return;
    team_set_pseudocost(team, place / 2, side, mean, count);
    team->told_branches[place / 2][side] = passes_on ? 0 : count;
}

void team_hear(Team *team, const Programme *model, Award *best, Reader *gossip, bool passes_on) {
    while (gossip->position < gossip->length && !gossip->is_spoilt) {
        int entry = take(gossip, AWARD_ENTRY, PSEUDOCOST_ENTRY);
        if (entry == AWARD_ENTRY) hear_award(team, model, best, gossip, passes_on);
        if (entry == RECORD_ENTRY) hear_record(team, model->columns, gossip, passes_on);
        if (entry == PSEUDOCOST_ENTRY) hear_pseudocost(team, model->columns, gossip, passes_on);
    }
}
