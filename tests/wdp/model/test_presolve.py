import random
from decimal import Decimal

import pytest
from auctions import (
    brute_force,
    cats_text,
    mixed_bids,
    random_bids,
    revenue_of,
    solve,
    solve_together,
    uniform_bids,
)

from nagnet_wdp import problem
from nagnet_wdp.model.presolve import RULES, presolve

PACKING_RULES = ("goods", "dominance", "reserves", "components")
each_rule = pytest.mark.parametrize("rules", [*zip(PACKING_RULES), RULES], ids="+".join)


def reduce(bids, rules):
    instance = problem.load(cats_text(bids).encode(), {})
    return presolve(problem.model(instance), rules), problem.unit(instance)


def side_by_side(parts):
    return [
        (price, [1000 * number + good for good in bundle])
        for number, bids in enumerate(parts)
        for price, bundle in bids
    ]


@each_rule
def test_a_rule_keeps_the_optimum(rules):
    for seed in range(1500):
        bids = random_bids(seed, most_goods=14)
        reduction, unit = reduce(bids, rules)
        parts = [list(zip(m.prices, m.bundles, strict=True)) for m in reduction.models]
        assert (reduction.revenue + sum(map(brute_force, parts))) * unit == brute_force(bids), seed


@each_rule
def test_any_allocation_of_what_is_left_is_one_of_the_auction_at_the_same_revenue(rules):
    for seed in range(1000):
        bids, rng = random_bids(seed, most_goods=14), random.Random(seed)
        reduction, unit = reduce(bids, rules)
        awards, revenue = [], reduction.revenue
        for model in reduction.models:
            sold = set()
            awards.append((model, award := {}))
            for bid, bundle in enumerate(model.bundles):
                if rng.random() < 0.5 and sold.isdisjoint(bundle):
                    sold.update(bundle)
                    award[bid] = 1
                    revenue += model.prices[bid]
        assert revenue_of(bids, reduction.solution(awards)) == revenue * unit, seed


@each_rule
def test_a_rule_agrees_with_brute_force_on_several_searchers(rules, monkeypatch):
    monkeypatch.setattr("nagnet_wdp.solver.method.RULES", rules)
    for seed in range(60):
        parts = [mixed_bids(seed + 6 * part, 10, 25) for part in range(1 + seed % 3)]
        assert solve_together(side_by_side(parts), seed) == sum(map(brute_force, parts)), seed


def test_what_each_rule_removes():
    triangle = [(Decimal(5), [0, 1]), (Decimal(6), [1, 2]), (Decimal(7), [0, 2])]

    def shape(bids, rule):
        return [(list(model.prices), model.goods) for model in reduce(bids, [rule])[0].models]

    assert shape([*triangle, (Decimal(7), [0, 1, 2])], "dominance") == [([5, 6, 7], 3)]
    assert shape([*triangle, (Decimal(2), [0])], "reserves") == [([3, 6, 5], 3)]
    assert shape([(p, b + [3] * (0 in b)) for p, b in triangle], "goods") == [([5, 6, 7], 3)]
    assert shape(side_by_side([triangle] * 2), "components") == [([5, 6, 7], 3)] * 2


@pytest.mark.parametrize("bound", ["tableau", "clique", "glpk"])
def test_many_components_that_need_branching_take_no_longer_than_their_sum(bound):
    parts = [uniform_bids(seed, 12, 40) for seed in range(40)]
    assert solve(side_by_side(parts), bound=bound) == sum(map(brute_force, parts))
