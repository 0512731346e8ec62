/* The bound-flipping ratio test of the dual simplex (Kostina, 2002), by selection in linear time.
 */
#ifndef WDP_RATIO_TEST_H
#define WDP_RATIO_TEST_H

/* A variable that could enter the basis. */
typedef struct {
    float ratio; /* the dual step at which its cost changes sign */
    float slope; /* how much of the leaving row's violation it mends, if it goes to its other end */
    int variable;
} Breakpoint;

/* Moves to the front the nearest breakpoints whose slopes add up to less than `violation`, and
   returns how many. */
int passed_breakpoints(Breakpoint *points, int count, float violation);

#endif
