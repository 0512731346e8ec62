/* What the root's LP says of each column of the model. The heuristics steer by it. */
#ifndef WDP_GUIDE_H
#define WDP_GUIDE_H

#include "mip/context.h"

typedef struct {
    float *level;
    float *profit; /* its price less the duals of its rows */
    double objective;
} Guide;

/* What it would cost the LP, at least, to give a column this value. */
static inline float guide_loss(const Guide *guide, int column, bool value) {
    float loss = value ? -guide->profit[column] : guide->profit[column];
    return loss > 0 ? loss : 0;
}

/* How much the LP would like a column to take this value: from -1 to 1, or less if no allocation
   with it can be `gap` or less under the LP. */
static inline float guide_liking(const Guide *guide, int column, bool value, float gap) {
    float level = value ? guide->level[column] : 1 - guide->level[column];
    return level - guide_loss(guide, column, value) / gap;
}

#endif
