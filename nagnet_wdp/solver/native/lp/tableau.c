#include "lp/tableau.h"

#include <math.h>
#include <stdlib.h>

#include "support/arena.h"
#include "support/invariants.h"

/* What each row costs beyond its cells, in the units of Workspace.work. */
enum { ROW_OVERHEAD = 64 };

static void allocate(const Model *model, Tableau *t, int row_room, int columns,
                     int constraint_room) {
    size_t set = model->words * sizeof(word);
    size_t width = padded(columns ? columns : 1), height = padded(row_room);
    enum {
        LEVEL,
        NORM,
        PINNED,
        OPEN,
        ACCEPTED,
        BASIC,
        NONBASIC,
        COST,
        LIMIT,
        SOURCE,
        MEMBERS,
        CELLS,
        ARRAYS
    };
    size_t bytes[ARRAYS] = {
        [LEVEL] = height * sizeof(float),
        [NORM] = height * sizeof(float),
        [PINNED] = height * sizeof(float),
        [OPEN] = set,
        [ACCEPTED] = set,
        [BASIC] = row_room * sizeof(int),
        [NONBASIC] = width * sizeof(int),
        [COST] = width * sizeof(double),
        [LIMIT] = constraint_room * sizeof(int),
        [SOURCE] = constraint_room * sizeof(int64_t),
        [MEMBERS] = constraint_room * set,
        [CELLS] = (row_room * width + PAD) * sizeof(float), /* `compress` writes past a row */
    };
    void *array[ARRAYS], *block = block_take_arrays(ARRAYS, bytes, array);
    *t = (Tableau){
        .open = array[OPEN],
        .accepted = array[ACCEPTED],
        .row_room = row_room,
        .width = width,
        .constraint_room = constraint_room,
        .cells = array[CELLS],
        .basic = array[BASIC],
        .nonbasic = array[NONBASIC],
        .level = memset(array[LEVEL], 0, bytes[LEVEL]),
        .norm = memset(array[NORM], 0, bytes[NORM]),
        .pinned = memset(array[PINNED], 0, bytes[PINNED]),
        .cost = array[COST],
        .members = array[MEMBERS],
        .limit = array[LIMIT],
        .source = array[SOURCE],
        .block = block,
    };
    for (size_t c = columns; c < width; c++) t->nonbasic[c] = GONE, t->cost[c] = BARRED;
}

static void inherit(const Model *model, Tableau *to, const Tableau *from, const word *open) {
    bits_copy(to->open, open, model->words);
    bits_copy(to->accepted, from->accepted, model->words);
    to->revenue = from->revenue;
    to->bound = from->bound;
    to->objective = from->objective;
}

void tableau_init(Workspace *workspace, Tableau *t) {
    const Model *model = workspace->model;
    allocate(model, t, 0, 0, 0);
    bits_zero(t->open, model->words);
    bits_zero(t->accepted, model->words);
    for (int bid = 0; bid < model->bids; bid++)
        if (model->price[bid] > 0) bit_set(t->open, bid);
    t->bound = model->ceiling;
}

void tableau_clear(Tableau *t) {
    block_release(t->block);
    t->block = NULL;
}

void tableau_blank(Workspace *workspace, Tableau *to, const Tableau *from, const word *active,
                   int row_room) {
    const Model *model = workspace->model;
    allocate(model, to, row_room, bits_count(active, model->words), row_room);
    inherit(model, to, from, from->open);
    to->objective = to->revenue;
    EACH_BIT(bid, model->words, active[w]) {
        to->nonbasic[to->columns] = bid;
        to->cost[to->columns++] = -(double)model->price[bid];
    }
}

/* Whether a variable can still be positive once `winner` is accepted and only `open` remain. */
static inline bool survives(const Model *model, const Tableau *t, int variable, const word *open,
                            int winner) {
    if (is_bid(variable)) return bit_test(open, variable);
    if (variable == GONE) return false;
    return winner < 0 || t->limit[~variable] > bit_test(members_of(t, model, ~variable), winner);
}

/* The name in `to` of a surviving variable; a slack brings its constraint along. */
static inline int carry_over(const Model *model, Tableau *to, const Tableau *from, int variable,
                             int winner) {
    if (is_bid(variable)) return variable;
    CHECK(to->constraints < to->constraint_room, "there is no room for a constraint");
    const word *members = members_of(from, model, ~variable);
    word *copy = members_of(to, model, to->constraints);
    for (int w = 0; w < model->words; w++) copy[w] = members[w] & to->open[w];
    to->limit[to->constraints] =
        from->limit[~variable] - (winner >= 0 && bit_test(members, winner));
    to->source[to->constraints] = from->source[~variable];
    return ~to->constraints++;
}

/* The columns that add up to a bid's: none if it is basic, and its slacks' if it is inactive. */
static int columns_for(const Model *model, const Tableau *t, int bid, int *columns) {
    for (int r = 0; r < t->rows; r++)
        if (t->basic[r] == bid) return 0;
    int count = 0;
    for (int c = 0; c < t->columns; c++) {
        int variable = t->nonbasic[c];
        if (variable == bid) return columns[0] = c, 1;
        if (is_slack(variable) && bit_test(members_of(t, model, ~variable), bid))
            columns[count++] = c;
    }
    return count;
}

HOT void tableau_narrow(Workspace *workspace, Tableau *to, const Tableau *from, const word *open,
                        int winner, float loose, Spare spare) {
    const Model *model = workspace->model;
    CHECK(from->block, "a tableau is used after it was given up");
    CHECK(winner < 0 || bit_test(from->open, winner), "a bid that is not open is accepted");
    int columns = 0, winner_column[from->columns + 1];
    int parts = winner < 0 ? 0 : columns_for(model, from, winner, winner_column);
    memset(workspace->keep, 0, from->width / PAD * sizeof(uint16_t));
    for (int c = 0; c < from->columns; c++) {
        bool kept = survives(model, from, from->nonbasic[c], open, winner);
        workspace->keep[c / PAD] |= kept << c % PAD;
        columns += kept;
    }
    allocate(model, to, from->rows + spare.rows, columns + spare.columns,
             from->constraints + spare.rows);
    inherit(model, to, from, open);
    if (winner >= 0) {
        bit_set(to->accepted, winner);
        to->revenue += model->price[winner];
        for (int i = 0; i < parts; i++) to->objective -= from->cost[winner_column[i]];
        if (parts && is_slack(from->nonbasic[winner_column[0]]))
            to->objective += model->price[winner];
    }
    for (int group = 0; group < from->width / PAD; group++)
        for (unsigned rest = workspace->keep[group]; rest; rest &= rest - 1) {
            int c = group * PAD + __builtin_ctz(rest);
            to->nonbasic[to->columns] = carry_over(model, to, from, from->nonbasic[c], winner);
            to->cost[to->columns++] = from->cost[c];
        }

    for (int r = 0; r < from->rows; r++) {
        int variable = from->basic[r];
        bool kept = survives(model, from, variable, open, winner);
        /* The winner's variable is measured from one, so that it too must end at zero. */
        float level = from->level[r] - (winner >= 0 && variable == winner);
        for (int i = 0; i < parts; i++) level -= row_of(from, r)[winner_column[i]];
        if (is_slack(variable) && (!kept || level > loose)) continue;
        float norm = workspace->simd->compress(row_of(to, to->rows), to->width, row_of(from, r),
                                               workspace->keep, from->width);
        if (!kept && norm < 1e-7f) continue;
        to->basic[to->rows] = kept ? carry_over(model, to, from, variable, winner) : GONE;
        to->pinned[to->rows] = !kept;
        to->norm[to->rows] = norm;
        to->level[to->rows++] = level;
    }
    workspace->work += 2 * (int64_t)from->rows * (from->width + ROW_OVERHEAD);
    workspace->work += 8 * (int64_t)to->constraints * model->words;
}

int tableau_bar_closed(Tableau *t) {
    int barred = 0;
    for (int c = 0; c < t->columns; c++) {
        if (is_bid(t->nonbasic[c]) && !bit_test(t->open, t->nonbasic[c]))
            t->nonbasic[c] = GONE, t->cost[c] = BARRED;
        barred += t->nonbasic[c] == GONE;
    }
    for (int r = 0; r < t->rows; r++)
        if (is_bid(t->basic[r]) && !bit_test(t->open, t->basic[r]))
            t->basic[r] = GONE, t->pinned[r] = 1;
    return barred;
}

HOT void tableau_add_constraint(Workspace *workspace, Tableau *t, const word *members, int limit,
                                int64_t source) {
    const Model *model = workspace->model;
    CHECK(t->rows < t->row_room, "there is no room for a row");
    CHECK(t->constraints < t->constraint_room, "there is no room for a constraint");
    word *kept = members_of(t, model, t->constraints);
    for (int w = 0; w < model->words; w++) kept[w] = members[w] & t->open[w];
    CHECK(!holds_debug_solution(workspace, t->accepted, t->open) ||
              bits_count_common(kept, workspace->debug_solution, model->words) <= limit,
          "a cut lost the debug solution");
    float *row = row_of(t, t->rows), level = limit;
    for (int c = 0; c < t->width; c++) {
        int variable = t->nonbasic[c];
        row[c] = is_bid(variable) & bit_test(kept, is_bid(variable) ? variable : 0);
    }
    for (int r = 0; r < t->rows; r++)
        if (is_bid(t->basic[r]) && bit_test(kept, t->basic[r])) {
            workspace->simd->subtract(row, row_of(t, r), t->width);
            level -= t->level[r];
        }
    t->norm[t->rows] = workspace->simd->scale(row, row, 1, t->width);
    t->level[t->rows] = level;
    t->pinned[t->rows] = 0;
    t->limit[t->constraints] = limit;
    if (source == NEW_CLIQUE && workspace->log) source = -log_keep_clique(workspace->log, kept);
    t->source[t->constraints] = source;
    t->basic[t->rows++] = ~t->constraints++;
    workspace->work += 32 * (t->width + t->rows);
}

void tableau_pivot(Workspace *workspace, Tableau *t, int r, int c) {
    const Simd *simd = workspace->simd;
    CHECK(r >= 0 && r < t->rows && c >= 0 && c < t->columns, "a pivot lies outside the tableau");
    float *row = row_of(t, r), *pivot_row = workspace->pivot_row;
    int entering = t->nonbasic[c], leaving = t->basic[r];
    float inverse = 1 / row[c], step = t->level[r] * inverse;
    double entering_cost = t->cost[c];

    /* Column c passes to the leaving variable. With this cell in the pivot row, the ordinary
       row operation turns each other row's cell f into -f / pivot, or zero if it is GONE. */
    float own_cell = leaving == GONE ? 0 : inverse;
    row[c] = 0;
    float norm = simd->scale(pivot_row, row, inverse, t->width);
    memcpy(row, pivot_row, t->width * sizeof(float));
    pivot_row[c] = 1 + own_cell;
    int changed =
        simd->eliminate(t->cells, t->rows, t->width, c, pivot_row, step, t->level, t->norm);
    row[c] = own_cell;
    t->norm[r] = norm + own_cell * own_cell;
    t->level[r] = step;
    t->pinned[r] = entering == GONE; /* only costs gone wild let a barred column in */

    simd->add_scaled(t->cost, pivot_row, -entering_cost, t->width);
    t->cost[c] = leaving == GONE ? BARRED : -entering_cost * inverse;
    t->objective -= entering_cost * step;
    t->basic[r] = entering;
    t->nonbasic[c] = leaving;
    workspace->work += (int64_t)(changed + 8) * (t->width + ROW_OVERHEAD) + 16 * t->rows;
}
