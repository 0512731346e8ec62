/* Sets of columns, one bit a column. */
#ifndef WDP_BITS_H
#define WDP_BITS_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef uint64_t word;

/* Compiles a function a second time, with a bit count instruction and wide registers. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define HOT __attribute__((target_clones("avx2", "default")))
#else
#define HOT
#endif

static inline int words_for(int bits) { return (bits + 63) / 64; }
static inline bool bit_test(const word *set, int i) { return set[i >> 6] >> (i & 63) & 1; }
static inline void bit_set(word *set, int i) { set[i >> 6] |= (word)1 << (i & 63); }
static inline void bit_clear(word *set, int i) { set[i >> 6] &= ~((word)1 << (i & 63)); }
static inline void bits_zero(word *set, int words) { memset(set, 0, words * sizeof(word)); }

static inline void bits_copy(word *to, const word *from, int words) {
    memcpy(to, from, words * sizeof(word));
}

static inline void bits_keep(word *restrict set, const word *restrict other, int words) {
    for (int w = 0; w < words; w++) set[w] &= other[w];
}

static inline void bits_add(word *restrict set, const word *restrict other, int words) {
    for (int w = 0; w < words; w++) set[w] |= other[w];
}

static inline void bits_remove(word *restrict set, const word *restrict other, int words) {
    for (int w = 0; w < words; w++) set[w] &= ~other[w];
}

static inline bool bits_meet(const word *a, const word *b, int words) {
    word common = 0;
    for (int w = 0; w < words; w++) common |= a[w] & b[w];
    return common != 0;
}

static inline int bits_count(const word *set, int words) {
    int count = 0;
    for (int w = 0; w < words; w++) count += __builtin_popcountll(set[w]);
    return count;
}

static inline int bits_count_common(const word *a, const word *b, int words) {
    int count = 0;
    for (int w = 0; w < words; w++) count += __builtin_popcountll(a[w] & b[w]);
    return count;
}

/* Runs the next statement for each member `i` of the set whose word `w` is `expression`.
   `break` does not leave the loop. */
#define EACH_BIT(i, words, expression)                                                  \
    for (int w = 0, i; w < (words); w++)                                                \
        for (word rest = (expression); rest && (i = w * 64 + __builtin_ctzll(rest), 1); \
             rest &= rest - 1)

#endif
