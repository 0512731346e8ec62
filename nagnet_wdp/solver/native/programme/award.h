/* A quantity for each column of the model. */
#ifndef WDP_AWARD_H
#define WDP_AWARD_H

#include "support/arena.h"
#include "support/bits.h"

/* Below any revenue: the cutoff before an award is known, and the bound of a closed node. */
#define NO_REVENUE (-((int64_t)1 << 62))

typedef struct {
    int columns;
    word *winners; /* the columns above zero */
    int *quantity; /* NULL if no column can be above one */
    int64_t revenue;
} Award;

static inline Award award_new(int columns, bool has_quantities) {
    return (Award){columns, zeroed(words_for(columns), sizeof(word)),
                   has_quantities ? zeroed(columns, sizeof(int)) : NULL, 0};
}

static inline void award_clear(Award *award) {
    FREE_ALL(award->winners, award->quantity);
    *award = (Award){0};
}

static inline void award_assign(Award *to, const Award *from) {
    bits_copy(to->winners, from->winners, words_for(from->columns));
    if (from->quantity) memcpy(to->quantity, from->quantity, from->columns * sizeof(int));
    to->revenue = from->revenue;
}

static inline Award award_copy(const Award *from) {
    Award copy = award_new(from->columns, from->quantity);
    award_assign(&copy, from);
    return copy;
}

static inline int quantity_in(const Award *award, int column) {
    return award->quantity ? award->quantity[column] : bit_test(award->winners, column);
}

/* It leaves the revenue to the caller. */
static inline void award_add(Award *award, int column, int more) {
    int quantity = quantity_in(award, column) + more;
    if (award->quantity) award->quantity[column] = quantity;
    (quantity ? bit_set : bit_clear)(award->winners, column);
}

#endif
