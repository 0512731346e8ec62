#include "lp/ratio_test.h"

static inline void swap(Breakpoint *a, Breakpoint *b) {
    Breakpoint held = *a;
    *a = *b;
    *b = held;
}

int passed_breakpoints(Breakpoint *points, int count, float violation) {
    int passed = 0, end = count;
    while (passed < end) {
        float pivot = points[passed + (end - passed) / 2].ratio, slope = 0;
        int nearer = passed, further = end;
        for (int at = passed; at < further;) {
            if (points[at].ratio < pivot) {
                slope += points[at].slope;
                swap(&points[at++], &points[nearer++]);
            } else if (points[at].ratio > pivot) {
                swap(&points[at], &points[--further]);
            } else {
                at++;
            }
        }
        if (slope >= violation) {
            end = nearer;
            continue;
        }
        violation -= slope;
        float tied = 0;
        for (int at = nearer; at < further; at++) tied += points[at].slope;
        if (!(tied < violation)) { /* some of the ties must stay, to choose a pivot from */
            for (passed = nearer; passed < further - 1 && points[passed].slope < violation;
                 passed++)
                violation -= points[passed].slope;
            return passed;
        }
        violation -= tied;
        passed = further;
    }
    return passed;
}
