/* Runs each vector loop of this processor beside the portable one, on the same seeded cells. */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/simd.h"

enum { CASES = 3000, ROWS = 5, MOST_WIDTH = 320, ROOM = ROWS * MOST_WIDTH };
#define TOLERANCE 1e-5 /* sums are made in another order, and a product may be fused with one */

/* Everything that a loop reads or writes. */
typedef struct {
    _Alignas(64) float a[ROOM], b[ROOM], positive[ROOM], whole[ROOM];
    _Alignas(64) double wide[ROOM];
    uint64_t bits[ROOM / 64];
    uint16_t keep[ROOM / PAD];
    int width, count;
    float factor;
} Cells;

#define LOOPS(LOOP)                                                                              \
    LOOP(eliminate, false, (c->a, ROWS, c->width, c->count, c->b, c->b, c->positive))            \
    LOOP(scale, false, (c->a, c->b, c->factor, c->width))                                        \
    LOOP(subtract, false, (c->a, c->b, c->width), 0)                                             \
    LOOP(add_multiple, false, (c->a, c->b, c->factor, c->width), 0)                              \
    LOOP(add_scaled, false, (c->wide, c->b, c->factor, c->width), 0)                             \
    LOOP(add_squares, false, (c->a, c->b, c->width), 0)                                          \
    LOOP(leaving_row, true, (c->a, c->b, c->positive, c->width, fabsf(c->factor)))               \
    LOOP(leaving_bounded_row, true, (c->a, c->b, c->positive, c->width, fabsf(c->factor)))       \
    LOOP(entering_column, true, (c->a, copysignf(1, c->factor), c->wide, c->width, 0.5f, 1e-3f)) \
    LOOP(steepest_column, true, (c->wide, c->positive, c->width, fabsf(c->factor)))              \
    LOOP(raise_weights, false, (c->positive, c->a, c->factor, c->width), 0)                      \
    LOOP(compress, false, (c->a, c->width, c->b, c->keep, c->width))                             \
    LOOP(add_where, false, (c->a, c->bits, c->factor, c->width), 0)                              \
    LOOP(best_gain, true, (c->whole, c->a, c->factor, c->width))

#define DEFINE(name, is_choice, ...) \
    static double name(const Simd *simd, Cells *c) { return (simd->name __VA_ARGS__); }
LOOPS(DEFINE)

#define LIST(name, is_choice, ...) {#name, is_choice, name},
static const struct {
    const char *name;
    bool is_choice; /* it returns a place, or -1 */
    double (*run)(const Simd *, Cells *);
} loops[] = {LOOPS(LIST)};
enum { LOOP_COUNT = sizeof loops / sizeof *loops };
_Static_assert(sizeof(Simd) == (1 + LOOP_COUNT) * sizeof(void *), "a loop is not compared");

/* Zeros and rounding dust are common in a tableau. */
static float draw(void) {
    int kind = lrand48() % 8;
    return (2 * drand48() - 1) * (kind == 0 ? 0 : kind == 1 ? 1e-7 : 4);
}

static void fill(Cells *c, int seed) {
    srand48(seed);
    c->width = PAD * (1 + lrand48() % (MOST_WIDTH / PAD));
    c->count = 1 + lrand48() % MOST_PENDING;
    c->factor = 8 * drand48() - 4;
    for (int i = 0; i < ROOM; i++) {
        c->a[i] = draw(), c->b[i] = draw(), c->wide[i] = draw();
        c->positive[i] = 0.1 + drand48();
        c->whole[i] = (i * 389 + seed) % 1601 - 800; /* no two tie */
        c->bits[i / 64] = (uint64_t)mrand48() << 32 ^ lrand48();
        c->keep[i / PAD] = lrand48();
    }
}

static bool near(double x, double y) { return fabs(x - y) <= TOLERANCE * (1 + fabs(y)); }

static bool same_cells(const Cells *x, const Cells *y) {
    for (int i = 0; i < ROOM; i++) {
        bool is_spare = i >= x->width && i < x->width + PAD; /* `compress` may write there */
        if (!(near(x->a[i], y->a[i]) || (is_spare && x->a[i] * y->a[i] == 0))) return false;
        if (!near(x->b[i], y->b[i]) || !near(x->positive[i], y->positive[i])) return false;
        if (!near(x->whole[i], y->whole[i]) || !near(x->wide[i], y->wide[i])) return false;
    }
    return true;
}

/* Processors differ in the larger of a number and NaN. An LP that has broken down may lead to any
   choice, since its bound is checked, but never to one outside the row. */
static bool chooses_within_row(const Simd *simd, int loop, Cells *c) {
    const float broken[] = {NAN, INFINITY, -INFINITY};
    float *arrays[] = {c->a, c->b, c->positive, c->whole};
    for (int i = 0; i < 4; i++) arrays[i][lrand48() % c->width] = broken[lrand48() % 3];
    c->wide[lrand48() % c->width] = broken[lrand48() % 3];
    double place = loops[loop].run(simd, c);
    return place >= -1 && place < c->width;
}

static bool agrees(const Simd *simd, const Simd *portable, int loop) {
    static Cells ours, theirs;
    for (int seed = 0; seed < CASES; seed++) {
        fill(&ours, seed);
        theirs = ours;
        bool is_right = near(loops[loop].run(simd, &ours), loops[loop].run(portable, &theirs));
        if (is_right && same_cells(&ours, &theirs) &&
            (!loops[loop].is_choice || chooses_within_row(simd, loop, &ours)))
            continue;
        printf("%s: %s is wrong with the seed %d\n", simd->name, loops[loop].name, seed);
        return false;
    }
    return true;
}

/* An argument names an instruction set that must be among those compared. */
int main(int argc, char **argv) {
    int sets = 0, wrong = 0;
    while (simd_available(sets)) sets++;
    bool is_missing = argc > 1;
    for (int rank = 0; rank < sets - 1; rank++) {
        const Simd *simd = simd_available(rank);
        int right = 0;
        for (int loop = 0; loop < LOOP_COUNT; loop++)
            right += agrees(simd, simd_available(sets - 1), loop);
        printf("%s: %d of %d loops agree with the portable ones in %d cases each\n", simd->name,
               right, LOOP_COUNT, CASES);
        wrong += LOOP_COUNT - right;
        is_missing = is_missing && strcmp(simd->name, argv[1]);
    }
    if (is_missing) printf("This processor has no %s loops.\n", argv[1]);
    return wrong || is_missing;
}
