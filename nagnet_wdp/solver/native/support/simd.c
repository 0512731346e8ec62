#include "support/simd.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

#define DROP_TOLERANCE 1e-6f /* below this, a cell is rounding error */
#define NORM_BASE 1.0f       /* a row's own basic variable */
#define LEAST_RATE 1e-24f    /* rules out the columns whose cost is FIXED_COST */

static const _Alignas(64) float lane_numbers[PAD] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                     8, 9, 10, 11, 12, 13, 14, 15};

static inline int pack_four(float *to, const float *from, unsigned keep) {
    int count = 0;
    for (int lane = 0; lane < 4; lane++) {
        to[count] = from[lane];
        count += keep >> lane & 1;
    }
    return count;
}

typedef float four_floats __attribute__((vector_size(16)));
static inline float larger(float a, float b) { return a > b ? a : b; }
static inline float sum_of_four(four_floats v) { return (v[0] + v[2]) + (v[1] + v[3]); }
static inline float most_of_four(four_floats v) {
    return larger(larger(v[0], v[2]), larger(v[1], v[3]));
}

#define NAMED(name) portable_##name
#define LABEL "portable"
#define TARGET
#define LANES 4
#define SUM sum_of_four
#define MOST most_of_four
#define MAX(a, b) WHERE((a) > (b), a, b)
#define PACK pack_four
#include "support/simd_loops.h"

#if defined(__aarch64__)
#include <arm_neon.h>

#define NAMED(name) neon_##name
#define LABEL "neon"
#define TARGET
#define LANES 4
#define SUM vaddvq_f32
#define MOST vmaxvq_f32
#define MAX vmaxq_f32
#define PACK pack_four
#include "support/simd_loops.h"

#elif defined(__x86_64__)
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,fma,popcnt")))

/* For each mask of eight lanes, the lanes that it keeps, a byte each. */
static uint64_t kept_lanes[256];

__attribute__((constructor)) static void list_kept_lanes(void) {
    for (unsigned keep = 0; keep < 256; keep++)
        for (int lane = 7; lane >= 0; lane--)
            if (keep >> lane & 1) kept_lanes[keep] = kept_lanes[keep] << 8 | lane;
}

TARGET static inline int pack_eight(float *to, const float *from, unsigned keep) {
    __m256i lanes = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(kept_lanes[keep]));
    _mm256_storeu_ps(to, _mm256_permutevar8x32_ps(_mm256_load_ps(from), lanes));
    return __builtin_popcount(keep);
}

TARGET static inline float sum_of_eight(__m256 v) {
    __m128 half = _mm256_castps256_ps128(v) + _mm256_extractf128_ps(v, 1);
    half += _mm_movehl_ps(half, half);
    return half[0] + half[1];
}

TARGET static inline float most_of_eight(__m256 v) {
    return most_of_four(_mm_max_ps(_mm256_castps256_ps128(v), _mm256_extractf128_ps(v, 1)));
}

#define NAMED(name) avx2_##name
#define LABEL "avx2"
#define LANES 8
#define SUM sum_of_eight
#define MOST most_of_eight
#define MAX _mm256_max_ps
#define PACK pack_eight
#include "support/simd_loops.h"

#define TARGET __attribute__((target("avx512f,avx512dq,avx2,fma,popcnt")))

TARGET static inline int pack_sixteen(float *to, const float *from, unsigned keep) {
    _mm512_storeu_ps(to, _mm512_maskz_compress_ps(keep, _mm512_load_ps(from)));
    return __builtin_popcount(keep);
}

#define NAMED(name) avx512_##name
#define LABEL "avx512"
#define LANES 16
#define SUM _mm512_reduce_add_ps
#define MOST _mm512_reduce_max_ps
#define MAX _mm512_max_ps
#define PACK pack_sixteen
#include "support/simd_loops.h"
#endif

const Simd *simd_available(int rank) {
    const Simd *usable[3];
    int count = 0;
#if defined(__aarch64__)
    usable[count++] = &neon_loops;
#elif defined(__x86_64__)
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        usable[count++] = &avx512_loops;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        usable[count++] = &avx2_loops;
#endif
    usable[count++] = &portable_loops;
    return rank < count ? usable[rank] : NULL;
}
