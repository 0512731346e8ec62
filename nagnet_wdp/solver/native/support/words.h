/* A list of 64-bit words, for another searcher. A reader trusts none of them. */
#ifndef WDP_WORDS_H
#define WDP_WORDS_H

#include <stdbool.h>
#include <stdint.h>

#include "support/arena.h"

enum { MOST_WORDS = 1 << 20 };

typedef struct {
    int64_t *words;
    size_t length, room;
    bool is_cut_short; /* it grew too long to be worth sending */
} Words;

typedef union {
    int64_t whole;
    double real;
} WholeOrReal;

static inline void put(Words *list, int64_t whole) {
    list->is_cut_short |= list->length == MOST_WORDS;
    if (list->is_cut_short) return;
    if (list->length == list->room) {
        list->room = 2 * list->room + 1024;
        list->words = resized(list->words, list->room, sizeof(int64_t));
    }
    list->words[list->length++] = whole;
}

static inline void put_real(Words *list, double real) {
    put(list, (WholeOrReal){.real = real}.whole);
}

/* Once it has met a word that is out of range, it gives only the least value allowed. */
typedef struct {
    Words list;
    size_t position;
    bool is_spoilt;
} Reader;

static inline int64_t take(Reader *r, int64_t least, int64_t most) {
    r->is_spoilt |= r->position >= r->list.length;
    int64_t whole = r->is_spoilt ? least : r->list.words[r->position++];
    r->is_spoilt |= whole < least || whole > most;
    return r->is_spoilt ? least : whole;
}

static inline double take_real(Reader *r, double least, double most) {
    double real = (WholeOrReal){.whole = take(r, INT64_MIN, INT64_MAX)}.real;
    r->is_spoilt |= !(real >= least && real <= most);
    return r->is_spoilt ? least : real;
}

#endif
