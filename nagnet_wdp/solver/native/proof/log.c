#include "proof/log.h"

#include <stdlib.h>

#include "support/arena.h"

enum { LEAST_SLOTS = 4096 };

void log_clear(ProofLog *log) {
    void *owned[] = {log->bytes, log->keys, log->values, log->slots, log->cliques};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) free(owned[i]);
}

static uint8_t *extend(ProofLog *log, size_t bytes) {
    if (log->length + bytes > log->room)
        log->bytes = resized(log->bytes, log->room = 2 * log->room + bytes, 1);
    log->length += bytes;
    return log->bytes + log->length - bytes;
}

static inline void store(uint8_t *to, uint64_t number, int width) {
    for (int i = 0; i < width; i++) to[i] = number >> 8 * i;
}

static void put(ProofLog *log, uint64_t number, int width) {
    store(extend(log, width), number, width);
}

static void put_list(ProofLog *log, const int64_t *numbers, int count, bool is_signed) {
    uint64_t used = 0;
    for (int i = 0; i < count; i++)
        used |= (uint64_t)(numbers[i] < 0 ? ~numbers[i] : numbers[i]) << is_signed;
    int width = used >> 32 ? 8 : used >> 16 ? 4 : used >> 8 ? 2 : 1;
    put(log, count, 4), put(log, width, 1);
    uint8_t *to = extend(log, (size_t)count * width);
    for (int i = 0; i < count; i++) store(to + (size_t)i * width, numbers[i], width);
}

void log_branch(ProofLog *log, int column, bool value) {
    put(log, value ? '1' : '0', 1), put(log, log->column_name[column], 4);
}

void log_end(ProofLog *log) { put(log, 'E', 1); }

void log_term(ProofLog *log, int key, int64_t value) {
    if (!value) return;
    if (log->terms == log->term_room) {
        log->term_room = 2 * log->term_room + 256;
        log->keys = resized(log->keys, log->term_room, sizeof(int64_t));
        log->values = resized(log->values, log->term_room, sizeof(int64_t));
    }
    log->keys[log->terms] = key, log->values[log->terms++] = value;
}

void log_sum(ProofLog *log, int lead, int shift) {
    uint64_t used = 0;
    for (int i = 0; i < log->terms; i++) used |= log->values[i];
    int zeros = used ? __builtin_ctzll(used) : shift, common = zeros < shift ? zeros : shift;
    for (int i = 0; i < log->terms; i++) log->values[i] >>= zeros;
    put(log, 'S', 1), put(log, lead, 4), put(log, shift - common, 1), put(log, zeros - common, 1);
    put_list(log, log->keys, log->terms, false);
    put_list(log, log->values, log->terms, false);
    log->terms = 0;
}

static void put_columns(ProofLog *log) {
    for (int i = 0; i < log->terms; i++) log->keys[i] = log->column_name[log->keys[i]];
    put_list(log, log->keys, log->terms, false);
}

int log_lemma(ProofLog *log, int64_t limit) {
    put(log, 'L', 1), put(log, log->next_name, 4), put(log, limit, 8);
    put_columns(log);
    put_list(log, log->values, log->terms, true);
    log->terms = 0;
    return log->next_name++;
}

void log_colouring(ProofLog *log, const uint8_t *shape, size_t nodes) {
    put(log, 'C', 1), put(log, log->objective, 4);
    put_columns(log);
    put(log, nodes, 4), put(log, 1, 1);
    memcpy(extend(log, nodes), shape, nodes);
    log->terms = 0;
}

void log_allow_cliques(ProofLog *log, int rows, int words) {
    log->slot_count = LEAST_SLOTS + 4 * rows, log->words = words;
    log->slots = zeroed(log->slot_count, sizeof(CliqueSlot));
    log->cliques = zeroed((size_t)log->slot_count * words, sizeof(word));
}

int64_t log_keep_clique(ProofLog *log, const word *members) {
    size_t slot = ++log->serial % log->slot_count;
    log->slots[slot] = (CliqueSlot){log->serial, false};
    bits_copy(log->cliques + slot * log->words, members, log->words);
    return log->serial;
}

bool log_has_clique(const ProofLog *log, int64_t serial) {
    return log->slots[serial % log->slot_count].serial == serial;
}

int log_clique(ProofLog *log, int64_t serial) {
    size_t slot = serial % log->slot_count;
    if (!log->slots[slot].is_written) {
        EACH_BIT(column, log->words, log->cliques[slot * log->words + w]) log_term(log, column, 1);
        put(log, 'K', 1), put(log, log->next_name + slot, 4);
        put_columns(log);
        log->terms = 0, log->slots[slot].is_written = true;
    }
    return log->next_name + slot;
}

void log_forget_cliques(ProofLog *log) {
    for (int slot = 0; slot < log->slot_count; slot++) log->slots[slot].is_written = false;
}
