#include "proof/recorder.h"

enum { LEAST_SLOTS = 4096 };

static void log_changes(ProofLog *log, const Domain *domain, int first) {
    const Programme *p = domain->programme;
    int last_row = -1;
    for (int i = first; i < domain->trail->count; i++) {
        TrailEntry entry = domain->trail->entries[i];
        if (entry.reason >= 0 && entry.reason != last_row) log_row(log, p->name[entry.reason]);
        last_row = entry.reason;
        /* The checker closes a column's rivals unasked only at a branch. */
        if (is_bitset_packing(p) && entry.change.side == AT_LEAST && entry.reason != BY_DECISION)
            EACH_ENTRY(at, p->by_column, entry.change.column)
                log_row(log, p->name[p->by_column.index[at]]);
    }
    if (domain->infeasible && domain->conflict >= 0) log_row(log, p->name[domain->conflict]);
}

/* Makes room for many more cliques than one sum may have. */
static void make_slots(Recorder *recorder, const Programme *model) {
    recorder->slot_count = LEAST_SLOTS + 4 * lesser(model->rows, model->columns);
    recorder->words = model->words;
    recorder->slots = zeroed(recorder->slot_count, sizeof(CliqueSlot));
    recorder->cliques = zeroed((size_t)recorder->slot_count * model->words, sizeof(word));
}

/* A node sees only the open part of a clique, so two nodes may see different parts. */
static int keep_clique(Recorder *recorder, Clique clique) {
    int number = -clique.source % recorder->slot_count;
    CliqueSlot *slot = &recorder->slots[number];
    word *kept = recorder->cliques + (size_t)number * recorder->words;
    if (slot->source != clique.source) bits_zero(kept, recorder->words);
    slot->source = clique.source;
    for (int w = 0; w < recorder->words; w++) {
        slot->is_written &= !(clique.members[w] & ~kept[w]);
        kept[w] |= clique.members[w];
    }
    return number;
}

/* Writes the clique if need be. It is the one at this place in a sum. */
static int name_of_clique(Recorder *recorder, Clique clique, int place) {
    ProofLog *log = &recorder->log;
    if (clique.source >= 0) return log->row_name[clique.source];
    CliqueSlot *slot = &recorder->slots[-clique.source % recorder->slot_count];
    if (slot->used_in == recorder->sums) {
        int spare_name = log->next_name + recorder->slot_count + place;
        log_clique(log, spare_name, clique.members, recorder->words);
        return spare_name;
    }
    int number = keep_clique(recorder, clique);
    if (!slot->is_written)
        log_clique(log, log->next_name + number,
                   recorder->cliques + (size_t)number * recorder->words, recorder->words);
    slot->is_written = true;
    slot->used_in = recorder->sums;
    return log->next_name + number;
}

static void log_bound(Recorder *recorder, const Programme *p, const SafeBound *proof) {
    ProofLog *log = &recorder->log;
    const Duals *duals = &proof->duals;
    int *name = block_take(duals->count * sizeof(int));
    recorder->sums++;
    for (int i = 0; i < duals->count; i++)
        if (duals->whole[i])
            name[i] =
                duals->are_of_cliques ? name_of_clique(recorder, duals->clique[i], i) : p->name[i];
    for (int i = 0; i < duals->count; i++)
        if (duals->whole[i]) log_term(log, name[i], duals->whole[i]);
    log_sum(log, proof->has_prices ? log->objective : EMPTY_ROW,
            proof->has_prices ? proof->shift : 63);
    block_release(name);
}

static void name_rows(ProofLog *log, const Programme *old, const RowFate *fates,
                      Programme *smaller) {
    smaller->name = zeroed(smaller->rows, sizeof(int));
    for (int row = 0; row < old->rows; row++) {
        RowFate fate = fates[row];
        if (fate.number < 0) continue;
        smaller->name[fate.number] = fate.is_tightened ? log_tightened(log, smaller, fate.number,
                                                                       old->name[row], fate.divisor)
                                                       : old->name[row];
    }
}

static void notice(Observer *observer, const Event *event) {
    Recorder *recorder = (Recorder *)observer;
    ProofLog *log = &recorder->log;
    const Programme *p = event->domain->programme;
    switch (event->kind) {
        case BOUNDS_CHANGED: log_changes(log, event->domain, event->first_change); break;
        case BOUND_CLOSES:
        case BOUND_FIXES: log_bound(recorder, p, event->proof); break;
        case LEAF_CLOSES: log_row(log, log->objective); break;
        case CLIQUE_FOUND:
            if (!recorder->slots) make_slots(recorder, p);
            keep_clique(recorder, event->clique);
            break;
        case COLUMN_PROBED: log_colouring(log, event->colouring); break;
        case ROWS_CHANGE:
            for (int cut = 0; cut < event->cuts->rows.lines; cut++)
                event->cuts->cuts[cut].name = log_cut(log, event->cuts, cut);
            break;
        case RESTART: name_rows(log, p, event->fates, event->smaller); break;
    }
}

void recorder_init(Recorder *recorder, Programme *model) {
    recorder->observer = (Observer){notice, true};
    model->name = duplicate(recorder->log.row_name, model->rows, sizeof(int));
}

void recorder_clear(Recorder *recorder) {
    log_clear(&recorder->log);
    FREE_ALL(recorder->slots, recorder->cliques);
}

void recorder_leave_gap(Recorder *recorder) {
    for (int slot = 0; slot < recorder->slot_count; slot++)
        recorder->slots[slot].is_written = false;
}
