#include "branching/choice.h"

static void shares_lost(const Choice *choice, const Candidate *candidate, float *share) {
    float gap = gap_under(choice->context, choice->lp->objective);
    for (int side = 0; side < 2; side++) share[side] = fmaxf(candidate->loss[side] / gap, 1e-3f);
}

static float product_of_losses(const Choice *choice, const Candidate *candidate) {
    float share[2];
    shares_lost(choice, candidate, share);
    return share[0] * share[1];
}

static float sum_of_losses(const Choice *choice, const Candidate *candidate) {
    float share[2];
    shares_lost(choice, candidate, share);
    return share[0] + share[1];
}

/* A column that is far from whole, and has a short row in the tableau, is hard to replace. */
static float firm_fraction(const Choice *choice, const Candidate *candidate) {
    (void)choice;
    return candidate->fraction * (1 - candidate->fraction) / sqrtf(sqrtf(candidate->norm + 1e-3f));
}

static float dear_fraction(const Choice *choice, const Candidate *candidate) {
    float price = llabs(choice->domain->programme->price[candidate->column]) + 1;
    return firm_fraction(choice, candidate) * price * sqrtf(price);
}

static float highest_fraction(const Choice *choice, const Candidate *candidate) {
    (void)choice;
    return candidate->fraction;
}

static const BranchingRule BY_PSEUDOCOST_SUM = {
    .name = "pseudocost-sum",
    .score = sum_of_losses,
    .uses_pseudocosts = true,
    .goes_nearer_first = true,
    .other = &BY_PSEUDOCOSTS,
};

const BranchingRule BY_PSEUDOCOSTS = {
    .name = "pseudocosts",
    .score = product_of_losses,
    .uses_pseudocosts = true,
    .other = &BY_PSEUDOCOST_SUM,
};

const BranchingRule BY_PRICE = {.name = "price", .score = dear_fraction, .other = &BY_FRACTION};
const BranchingRule BY_FRACTION = {.name = "fraction", .score = firm_fraction, .other = &BY_PRICE};
const BranchingRule BY_HIGHEST = {
    .name = "highest", .score = highest_fraction, .other = &BY_FRACTION};

const BranchingRule *const BRANCHING_RULES[] = {
    &BY_PSEUDOCOSTS, &BY_PSEUDOCOST_SUM, &BY_PRICE, &BY_FRACTION, &BY_HIGHEST, NULL,
};
