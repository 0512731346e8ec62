#include "cuts/separator.h"

const Separator *const SEPARATORS[] = {
    &OVERSOLD_ROWS, &IMPLIED_BOUNDS, &ZERO_HALF, &CLIQUES, &COVERS, &ROUNDED_ROWS, &GOMORY, NULL,
};
