/* The numbers of tunable_table.h. Only tests and experiments change them. */
#ifndef WDP_TUNABLES_H
#define WDP_TUNABLES_H

#include <stddef.h>

typedef struct {
#define TUNABLE(name, value, least, most, meaning) double name;
#include "support/tunable_table.h"
#undef TUNABLE
} Tunables;

extern const Tunables USUAL_TUNABLES;

typedef struct {
    const char *name;
    size_t offset;
    double least, most;
} Tunable;

/* The last has no name. */
extern const Tunable TUNABLES[];

#endif
