/* The body of simd.c's loops. It is included once for each instruction set, which defines
   NAMED, LABEL, TARGET, LANES, SUM, MOST, MAX and PACK. */

#define floats NAMED(floats)
#define masks NAMED(masks)
#define doubles NAMED(doubles)
typedef float floats __attribute__((vector_size(4 * LANES), may_alias));
typedef int32_t masks __attribute__((vector_size(4 * LANES)));
typedef double doubles __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

#define AT(array, i) (*(floats *)((array) + (i)))
#define WIDE_AT(array, i) (*(doubles *)((array) + (i)))
#define ALL(value) ((floats){0} + (value))
#define WHERE(mask, yes, no) ((floats)(((mask) & (masks)(yes)) | (~(mask) & (masks)(no))))

/* It takes two rows at a time, which share the loads of the pivot rows. `count` is a constant
   wherever this is inlined, so that the factors stay in registers. */
TARGET static inline __attribute__((always_inline)) int NAMED(eliminate_so_many)(
    float *cells, int rows, int width, int count, const float *pivot_rows, const float *factors,
    float *norm) {
    int changing[rows + 1], changed = 0, height = padded(rows);
    for (int r = 0; r < rows; r++) {
        changing[changed] = r;
        float size = 0;
        for (int k = 0; k < count; k++) size += fabsf(factors[k * height + r]);
        changed += size > 0;
    }
    for (int i = 0; i < changed; i += 2) {
        int r = changing[i], s = changing[i + (i + 1 < changed)]; /* the last may be both */
        float *first = cells + (size_t)r * width, *second = cells + (size_t)s * width;
        float of_first[MOST_PENDING], of_second[MOST_PENDING];
        for (int k = 0; k < count; k++) {
            of_first[k] = factors[k * height + r];
            of_second[k] = factors[k * height + s];
        }
        floats first_squares = {0}, second_squares = {0};
        for (int c = 0; c < width; c += LANES) {
            floats a = AT(first, c), b = AT(second, c);
            for (int k = 0; k < count; k++) {
                a -= of_first[k] * AT(pivot_rows, k * width + c);
                b -= of_second[k] * AT(pivot_rows, k * width + c);
            }
            AT(first, c) = a;
            AT(second, c) = b;
            first_squares += a * a;
            second_squares += b * b;
        }
        norm[r] = SUM(first_squares);
        norm[s] = SUM(second_squares);
    }
    return changed;
}

TARGET static int NAMED(eliminate)(float *cells, int rows, int width, int count,
                                   const float *pivot_rows, const float *factors, float *norm) {
    switch (count) {
        case 1: return NAMED(eliminate_so_many)(cells, rows, width, 1, pivot_rows, factors, norm);
        case 2: return NAMED(eliminate_so_many)(cells, rows, width, 2, pivot_rows, factors, norm);
        case 3: return NAMED(eliminate_so_many)(cells, rows, width, 3, pivot_rows, factors, norm);
        default: return NAMED(eliminate_so_many)(cells, rows, width, 4, pivot_rows, factors, norm);
    }
}

TARGET static float NAMED(scale)(float *to, const float *from, float factor, int width) {
    floats squares = {0};
    for (int c = 0; c < width; c += LANES) {
        floats cell = AT(from, c);
        cell = WHERE(MAX(cell, -cell) > DROP_TOLERANCE, cell * factor, ALL(0));
        AT(to, c) = cell;
        squares += cell * cell;
    }
    return SUM(squares);
}

TARGET static void NAMED(subtract)(float *to, const float *from, int width) {
    for (int c = 0; c < width; c += LANES) AT(to, c) -= AT(from, c);
}

TARGET static void NAMED(add_multiple)(float *to, const float *from, float factor, int width) {
    for (int c = 0; c < width; c += LANES) AT(to, c) += factor * AT(from, c);
}

TARGET static void NAMED(add_scaled)(double *restrict to, const float *restrict from, double factor,
                                     int width) {
    for (int c = 0; c < width; c += PAD)
        for (int lane = 0; lane < PAD; lane++) to[c + lane] += factor * from[c + lane];
}

TARGET static void NAMED(add_squares)(float *to, const float *from, int width) {
    for (int c = 0; c < width; c += LANES) AT(to, c) += AT(from, c) * AT(from, c);
}

/* Keeps, lane by lane, the highest score so far and where it was. */
#define TRACK_BEST(score, i)                                     \
    do {                                                         \
        where = WHERE((score) > best, lane + (float)(i), where); \
        best = MAX(best, score);                                 \
    } while (0)
#define BEST_PLACE() (MOST(best) > 0 ? (int)MOST(WHERE(best == MOST(best), where, ALL(-1))) : -1)

TARGET static int NAMED(leaving_row)(const float *level, const float *pinned, const float *norm,
                                     int width, float tolerance) {
    floats best = {0}, where = {0}, lane = AT(lane_numbers, 0);
    for (int r = 0; r < width; r += LANES) {
        floats excess = MAX(-AT(level, r), AT(level, r) * AT(pinned, r));
        floats score =
            WHERE(excess > tolerance, excess * excess / (AT(norm, r) + NORM_BASE), ALL(0));
        TRACK_BEST(score, r);
    }
    return BEST_PLACE();
}

TARGET static int NAMED(leaving_bounded_row)(const float *level, const float *range,
                                             const float *norm, int width, float tolerance) {
    floats best = {0}, where = {0}, lane = AT(lane_numbers, 0);
    for (int r = 0; r < width; r += LANES) {
        floats excess = MAX(-AT(level, r), AT(level, r) - AT(range, r));
        floats score =
            WHERE(excess > tolerance, excess * excess / (AT(norm, r) + NORM_BASE), ALL(0));
        TRACK_BEST(score, r);
    }
    return BEST_PLACE();
}

TARGET static int NAMED(entering_column)(const float *row, float sign, const double *cost,
                                         int width, float least_pivot, float tolerance) {
    /* The steepest rate is the reciprocal of the longest step, and needs no test of the sign. */
    floats steepest = {0};
    for (int c = 0; c < width; c += LANES) {
        floats pivot = sign * AT(row, c);
        floats loss = MAX(__builtin_convertvector(WIDE_AT(cost, c), floats), ALL(0));
        steepest = MAX(steepest, WHERE(pivot > least_pivot, pivot / (loss + tolerance), ALL(0)));
    }
    float rate = MOST(steepest) * 0.999999f;
    if (!(rate > LEAST_RATE)) return -1;
    floats best = {0}, where = {0}, lane = AT(lane_numbers, 0);
    for (int c = 0; c < width; c += LANES) {
        floats pivot = sign * AT(row, c);
        floats loss = __builtin_convertvector(WIDE_AT(cost, c), floats);
        floats score = WHERE(loss * rate <= pivot, pivot, ALL(0));
        TRACK_BEST(score, c);
    }
    return BEST_PLACE();
}

TARGET static int NAMED(steepest_column)(const double *cost, const float *weight, int width,
                                         float tolerance) {
    floats best = {0}, where = {0}, lane = AT(lane_numbers, 0);
    for (int c = 0; c < width; c += LANES) {
        floats gain = -__builtin_convertvector(WIDE_AT(cost, c), floats);
        gain = WHERE(gain > tolerance, gain, ALL(0));
        floats score = gain * gain / AT(weight, c);
        TRACK_BEST(score, c);
    }
    return BEST_PLACE();
}

TARGET static void NAMED(raise_weights)(float *weight, const float *row, float factor, int width) {
    for (int c = 0; c < width; c += LANES)
        AT(weight, c) = MAX(AT(weight, c), AT(row, c) * AT(row, c) * factor);
}

TARGET static float NAMED(compress)(float *to, int to_width, const float *from,
                                    const uint16_t *keep, int width) {
    int count = 0;
    for (int c = 0; c < width; c += LANES)
        count += PACK(to + count, from + c, keep[c / PAD] >> c % PAD & ((1u << LANES) - 1));
    for (; count < to_width; count += PAD) memset(to + count, 0, PAD * sizeof(float));
    floats squares = {0};
    for (int c = 0; c < to_width; c += LANES) squares += AT(to, c) * AT(to, c);
    return SUM(squares);
}

TARGET static void NAMED(add_where)(float *cells, const uint64_t *where, float amount, int width) {
    masks lane_bit = ((masks){0} + 1) << __builtin_convertvector(AT(lane_numbers, 0), masks);
    for (int start = 0; start < width; start += 64)
        for (int c = 0; c < 64; c += LANES) {
            int32_t bits = where[start / 64] >> c & 0xffff;
            AT(cells, start + c) += WHERE((lane_bit & bits) != 0, ALL(amount), ALL(0));
        }
}

TARGET static int NAMED(best_gain)(const float *gain, const float *barred_until, float now,
                                   int width) {
    floats best = {0}, where = {0}, lane = AT(lane_numbers, 0);
    for (int c = 0; c < width; c += LANES) {
        floats score = WHERE(AT(barred_until, c) < now, AT(gain, c) + 0x1p23f, ALL(0));
        TRACK_BEST(score, c);
    }
    return BEST_PLACE();
}

static const Simd NAMED(loops) = {
    .name = LABEL,
    .eliminate = NAMED(eliminate),
    .scale = NAMED(scale),
    .subtract = NAMED(subtract),
    .add_multiple = NAMED(add_multiple),
    .add_scaled = NAMED(add_scaled),
    .add_squares = NAMED(add_squares),
    .leaving_row = NAMED(leaving_row),
    .leaving_bounded_row = NAMED(leaving_bounded_row),
    .entering_column = NAMED(entering_column),
    .steepest_column = NAMED(steepest_column),
    .raise_weights = NAMED(raise_weights),
    .compress = NAMED(compress),
    .add_where = NAMED(add_where),
    .best_gain = NAMED(best_gain),
};

#undef floats
#undef masks
#undef doubles
#undef NAMED
#undef LABEL
#undef TARGET
#undef LANES
#undef SUM
#undef MOST
#undef MAX
#undef PACK
