/* Random numbers that a seed repeats. */
#ifndef WDP_RANDOM_H
#define WDP_RANDOM_H

#include <stdint.h>

/* Scrambles a number. */
static inline uint64_t mix(uint64_t value) {
    value *= 0x9e3779b97f4a7c15u;
    value = (value ^ value >> 32) * 0xd6e8feb86659fd93u;
    return value ^ value >> 32;
}

/* A factor from 1 to 1.5 that a seed gives to a bid; the seed zero gives 1. */
static inline float jitter(uint64_t seed, int bid) {
    return seed ? 1 + (mix(seed + bid) >> 40) * 0x1p-25f : 1;
}

/* From 0 up to 1. */
static inline float uniform(uint64_t seed, int item) { return (mix(seed + item) >> 40) * 0x1p-24f; }

/* From 0 to `limit` - 1. It moves the state on. */
static inline int random_below(uint64_t *state, int limit) {
    return (mix(++*state) >> 32) * limit >> 32;
}

#endif
