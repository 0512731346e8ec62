#include "proof/log.h"

void log_clear(ProofLog *log) { FREE_ALL(log->bytes, log->keys, log->values); }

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
    put(log, count, 4);
    put(log, width, 1);
    uint8_t *to = extend(log, (size_t)count * width);
    for (int i = 0; i < count; i++) store(to + (size_t)i * width, numbers[i], width);
}

void log_branch(ProofLog *log, BoundChange change) {
    int value = change.value + log->column_offset[change.column];
    bool is_about_zero = value == (change.side == AT_LEAST);
    put(log, (is_about_zero ? "01" : "<>")[change.side], 1);
    put(log, log->column_name[change.column], 4);
    if (!is_about_zero) put(log, value, 4);
}

void log_end(ProofLog *log) { put(log, 'E', 1); }

void log_term(ProofLog *log, int key, int64_t value) {
    if (!value) return;
    if (log->terms == log->term_room) {
        log->term_room = 2 * log->term_room + 256;
        log->keys = resized(log->keys, log->term_room, sizeof(int64_t));
        log->values = resized(log->values, log->term_room, sizeof(int64_t));
    }
    log->keys[log->terms] = key;
    log->values[log->terms++] = value;
}

void log_sum(ProofLog *log, int lead, int shift) {
    uint64_t used = 0;
    for (int i = 0; i < log->terms; i++) used |= log->values[i];
    int zeros = used ? __builtin_ctzll(used) : shift, common = zeros < shift ? zeros : shift;
    for (int i = 0; i < log->terms; i++) log->values[i] >>= zeros;
    put(log, 'S', 1);
    put(log, lead, 4);
    put(log, shift - common, 1);
    put(log, zeros - common, 1);
    put_list(log, log->keys, log->terms, false);
    put_list(log, log->values, log->terms, false);
    log->terms = 0;
}

static void put_columns(ProofLog *log) {
    for (int i = 0; i < log->terms; i++) log->keys[i] = log->column_name[log->keys[i]];
    put_list(log, log->keys, log->terms, false);
}

int log_lemma(ProofLog *log, int64_t limit) {
    for (int i = 0; i < log->terms; i++) limit += log->values[i] * log->column_offset[log->keys[i]];
    put(log, 'L', 1);
    put(log, log->next_name, 4);
    put(log, limit, 8);
    put_columns(log);
    put_list(log, log->values, log->terms, true);
    log->terms = 0;
    return log->next_name++;
}

void log_clique(ProofLog *log, int name, const word *members, int words) {
    EACH_BIT(column, words, members[w]) log_term(log, column, 1);
    put(log, 'K', 1);
    put(log, name, 4);
    put_columns(log);
    log->terms = 0;
}

void log_colouring(ProofLog *log, const Colouring *colouring) {
    if (colouring->first >= 0) log_branch(log, at_least(colouring->first, 1));
    if (colouring->size) {
        for (int v = colouring->size - 1; v >= 0; v--) log_term(log, colouring->order[v], 1);
        put(log, 'C', 1);
        put(log, log->objective, 4);
        put_columns(log);
        put(log, colouring->nodes, 4);
        put(log, 1, 1);
        memcpy(extend(log, colouring->nodes), colouring->shape, colouring->nodes);
        log->terms = 0;
    } else {
        log_row(log, log->objective);
    }
    if (colouring->first >= 0) log_end(log);
}
