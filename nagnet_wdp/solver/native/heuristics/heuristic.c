#include "heuristics/heuristic.h"

const Heuristic DIVING = {
    .name = "diving",
    .default_for = GENERAL_LP,
    .most_share = 0.1,
    .least_share = 0.005,
    .half_life = 5,
    .runs = DIVES,
    .finder = FOUND_BY_DIVING,
    .timer = IN_DIVING,
};

const Heuristic *const HEURISTICS[HEURISTIC_COUNT] = {
    &DIVING, &LOCAL_SEARCH, &TABU, &RELATED, &DISPUTED, &DISPLACED, &INDICATORS,
};
