#include "support/tunables.h"

const Tunables USUAL_TUNABLES = {
#define TUNABLE(name, value, least, most, meaning) .name = value,
#include "support/tunable_table.h"
#undef TUNABLE
};

const Tunable TUNABLES[] = {
#define TUNABLE(name, value, least, most, meaning) {#name, offsetof(Tunables, name), least, most},
#include "support/tunable_table.h"
#undef TUNABLE
    {0},
};
