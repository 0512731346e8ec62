/* The inner loops, compiled once for each instruction set and chosen at run time.
   Arrays are aligned to 64 bytes, and `width` is a multiple of PAD. */
#ifndef WDP_SIMD_H
#define WDP_SIMD_H

#include <stdint.h>

enum { PAD = 16, MOST_PENDING = 4 };

static inline int padded(int count) { return (count + PAD - 1) / PAD * PAD; }

typedef struct {
    const char *name;
    /* Subtracts `count` pivot rows from each row, up to MOST_PENDING. Each has a line of
       padded(rows) factors. Refreshes the squared norms. Returns how many rows changed. */
    int (*eliminate)(float *cells, int rows, int width, int count, const float *pivot_rows,
                     const float *factors, float *norm);
    /* to = factor * from, with rounding errors set to zero. Returns the squared norm. */
    float (*scale)(float *to, const float *from, float factor, int width);
    void (*subtract)(float *to, const float *from, int width);
    void (*add_multiple)(float *to, const float *from, float factor, int width);
    void (*add_scaled)(double *to, const float *from, double factor, int width);
    void (*add_squares)(float *to, const float *from, int width);
    /* The row that is furthest out of bounds for its norm, or -1. */
    int (*leaving_row)(const float *level, const float *pinned, const float *norm, int width,
                       float tolerance);
    /* The same, where each row's level must lie from zero to its range. */
    int (*leaving_bounded_row)(const float *level, const float *range, const float *norm, int width,
                               float tolerance);
    /* Harris's ratio test over the columns where sign * row > least_pivot, or -1. */
    int (*entering_column)(const float *row, float sign, const double *cost, int width,
                           float least_pivot, float tolerance);
    /* The column that gains most for its weight, and more than `tolerance`; or -1. */
    int (*steepest_column)(const double *cost, const float *weight, int width, float tolerance);
    /* Raises each weight to `factor` times the square of its cell, if that is more. */
    void (*raise_weights)(float *weight, const float *row, float factor, int width);
    /* Copies the cells that `keep` marks, one mask for each PAD cells, and pads with zeros up to
       `to_width`. May write PAD cells beyond that. Returns the squared norm. */
    float (*compress)(float *to, int to_width, const float *from, const uint16_t *keep, int width);
    /* Adds `amount` to the cells whose bits are set in `where`. */
    void (*add_where)(float *cells, const uint64_t *where, float amount, int width);
    /* The largest gain whose time has come, or -1. It overlooks any below -2^23. */
    int (*best_gain)(const float *gain, const float *barred_until, float now, int width);
} Simd;

/* The sets that this processor runs, fastest first; NULL past the last. */
const Simd *simd_available(int rank);

#endif
