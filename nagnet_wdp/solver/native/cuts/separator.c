#include "cuts/separator.h"

const Separator *const SEPARATORS[SEPARATOR_COUNT + 1] = {
    &OVERSOLD_ROWS, &IMPLIED_BOUNDS, &ZERO_HALF, &CLIQUES, &COVERS, &ROUNDED_ROWS, &GOMORY, NULL,
};
