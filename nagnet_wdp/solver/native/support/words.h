/* A list of numbers for another searcher, in which a small one takes a byte. A reader trusts none
   of them. */
#ifndef WDP_WORDS_H
#define WDP_WORDS_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "support/arena.h"

enum { MOST_BYTES_IN_WORDS = 4 << 20 };

typedef struct {
    uint8_t *bytes;
    size_t length, room;
    bool is_cut_short; /* it grew too long to be worth sending */
} Words;

static inline void put_bytes(Words *list, const void *bytes, size_t count) {
    list->is_cut_short |= list->length + count > MOST_BYTES_IN_WORDS;
    if (list->is_cut_short) return;
    if (list->length + count > list->room) {
        list->room = 2 * (list->length + count) + 1024;
        list->bytes = resized(list->bytes, list->room, 1);
    }
    memcpy(list->bytes + list->length, bytes, count);
    list->length += count;
}

/* Seven bits to a byte, with the sign in the lowest bit of all. */
static inline void put(Words *list, int64_t whole) {
    uint64_t rest = (uint64_t)whole << 1 ^ (whole < 0 ? UINT64_MAX : 0);
    uint8_t bytes[10], count = 0;
    for (; rest >= 128; rest >>= 7) bytes[count++] = rest | 128;
    bytes[count++] = rest;
    put_bytes(list, bytes, count);
}

static inline void put_real(Words *list, double real) { put_bytes(list, &real, sizeof real); }

/* To two or three digits, in two bytes. */
static inline void put_rough(Words *list, float real) {
    uint32_t bits;
    memcpy(&bits, &real, sizeof bits);
    put_bytes(list, &(uint16_t){(bits + 0x8000) >> 16}, 2);
}

/* Once it has met a word that is out of range, it gives only the least value allowed. */
typedef struct {
    const uint8_t *bytes;
    size_t length, position;
    bool is_spoilt;
} Reader;

static inline void take_bytes(Reader *r, void *bytes, size_t count) {
    r->is_spoilt |= count > r->length - r->position;
    if (r->is_spoilt) {
        memset(bytes, 0, count);
        return;
    }
    memcpy(bytes, r->bytes + r->position, count);
    r->position += count;
}

static inline int64_t take(Reader *r, int64_t least, int64_t most) {
    uint64_t bits = 0;
    uint8_t byte = 128;
    for (int shift = 0; shift < 64 && byte & 128; shift += 7) {
        take_bytes(r, &byte, 1);
        bits |= (uint64_t)(byte & 127) << shift;
    }
    int64_t whole = bits & 1 ? ~(int64_t)(bits >> 1) : (int64_t)(bits >> 1);
    r->is_spoilt |= whole < least || whole > most;
    return r->is_spoilt ? least : whole;
}

/* A rising list of numbers under `end` is given by the steps between them, and then a zero. Returns
   the one after `last`, or else `end`. */
static inline int take_member(Reader *r, int last, int end) {
    int step = take(r, 0, end - 1 - last);
    return step ? last + step : end;
}

static inline double take_real(Reader *r, double least, double most) {
    double real;
    take_bytes(r, &real, sizeof real);
    r->is_spoilt |= !(real >= least && real <= most);
    return r->is_spoilt ? least : real;
}

/* It may be any float, even a NaN. */
static inline float take_rough(Reader *r) {
    uint16_t half;
    float real;
    take_bytes(r, &half, sizeof half);
    memcpy(&real, &(uint32_t){(uint32_t)half << 16}, sizeof real);
    return real;
}

#endif
