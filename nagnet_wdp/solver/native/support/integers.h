#ifndef WDP_INTEGERS_H
#define WDP_INTEGERS_H

#include <stdint.h>
#include <stdlib.h>

static inline int64_t lesser(int64_t a, int64_t b) { return a < b ? a : b; }
static inline int64_t greater(int64_t a, int64_t b) { return a > b ? a : b; }

/* `b` is positive. */
static inline int64_t floor_divide(int64_t a, int64_t b) { return a / b - (a % b < 0); }
static inline int64_t ceiling_divide(int64_t a, int64_t b) { return -floor_divide(-a, b); }

static inline int64_t common_factor(int64_t a, int64_t b) {
    while (b) {
        int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return llabs(a);
}

#endif
