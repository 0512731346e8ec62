#include "simplex/lp.h"

static inline void swap(Breakpoint *a, Breakpoint *b) {
    Breakpoint held = *a;
    *a = *b, *b = held;
}

int passed_breakpoints(Breakpoint *points, int count, float violation) {
    int passed = 0, end = count;
    while (passed < end) {
        float pivot = points[passed + (end - passed) / 2].ratio, relief = 0;
        int nearer = passed, further = end;
        for (int at = passed; at < further;) {
            if (points[at].ratio < pivot)
                relief += points[at].relief, swap(&points[at++], &points[nearer++]);
            else if (points[at].ratio > pivot)
                swap(&points[at], &points[--further]);
            else
                at++;
        }
        if (relief >= violation) {
            end = nearer;
            continue;
        }
        violation -= relief;
        float tied = 0;
        for (int at = nearer; at < further; at++) tied += points[at].relief;
        if (!(tied < violation)) { /* some of the ties must stay, to choose a pivot from */
            for (passed = nearer; passed < further - 1 && points[passed].relief < violation;
                 passed++)
                violation -= points[passed].relief;
            return passed;
        }
        violation -= tied;
        passed = further;
    }
    return passed;
}
