"""The engines for integer rows of either sign."""

import json
import random
from collections import Counter
from functools import partial
from math import inf

import pytest
from auctions import SHARED, needs_shared, solve_text
from models import as_model, check, larger_case, small_case

import nagnet
from nagnet_wdp import kernels
from nagnet_wdp.auction.bundles import Bundles
from nagnet_wdp.formats import read_bids
from nagnet_wdp.generators import DISTRIBUTIONS, generate
from nagnet_wdp.model.reduction import Reduction
from nagnet_wdp.solver import bounds
from nagnet_wdp.solver.auction_tree import AuctionTree
from nagnet_wdp.solver.engines import Tuning
from nagnet_wdp.solver.tree import State

kernel = kernels.kernel
NAMES = ("cuts", "fixing", "heuristics", "restarts")
TECHNIQUES = [(), *((name,) for name in NAMES), NAMES]
each_lp = pytest.mark.parametrize("bound", ["tableau", "sparse"])
each_engine = pytest.mark.parametrize("bound", ["auto", "tableau", "sparse", "glpk", "paper"])


def test_the_cases_are_of_every_kind():
    optima = [best and programme[0][best].sum() for programme, best in map(small_case, range(60))]
    assert None in optima
    assert min(filter(None, optima)) < 0 < max(filter(None, optima))


@each_engine
@pytest.mark.parametrize("follows_optimum", [False, True])
def test_small_programmes_agree_with_trying_every_subset(bound, follows_optimum):
    for seed in range(60 if bound in ("glpk", "paper") else 160):
        check(small_case(seed), bound, follows_optimum=follows_optimum)


@each_lp
@pytest.mark.parametrize("techniques", TECHNIQUES, ids="+".join)
def test_a_technique_agrees_with_highs(bound, techniques):
    for seed in range(12):
        tuning = Tuning({"slice_work": (1, 40_000_000)[seed % 3 > 0]}, {"techniques": techniques})
        check(larger_case(seed), bound, tuning, follows_optimum=seed >= 8)


@each_lp
def test_every_cut_and_fixing_is_used_where_the_optimum_is_followed(bound):
    used = Counter()
    for seed in range(80):
        used.update(check(small_case(seed), bound, follows_optimum=True))
    assert {
        "cuts.gomory",
        "cuts.covers",
        "fixing.bids",
        "propagation.bids",
        "restarts.count",
    } <= set(used)


@pytest.mark.parametrize("instruction_set", kernel.instruction_sets())
def test_each_instruction_set_gives_the_same_answers(instruction_set):
    for seed in range(12):
        check(larger_case(seed), "tableau", Tuning({"instruction_set": instruction_set}))


@each_lp
@pytest.mark.parametrize("settings", [{"garbling": 7}, {"memory": 0}], ids=str)
def test_the_answer_survives_spoilt_duals_and_lost_forks(bound, settings):
    tuning = Tuning({"slice_work": 1}, {"techniques": ("fixing", "cuts", "restarts"), **settings})
    for seed in range(60):
        check(small_case(seed), bound, tuning, follows_optimum=seed % 2)


@pytest.mark.parametrize("bound", ["auto", "glpk"])
def test_components_add_up_and_one_with_no_allocation_leaves_none(bound):
    outcomes = set()
    for seed in range(0, 60, 3):
        cases = [small_case(seed + at) for at in range(3)]
        models = [as_model(*p, range(14 * at, 14 * at + 14)) for at, (p, _) in enumerate(cases)]
        prices = [price for model in models for price in model.prices]
        choose = partial(bounds.choose, name=bound)
        tree = AuctionTree(
            Reduction(models, 0, (), Bundles()), 10**14, choose, kernels.new_statistics()
        )
        best, stack = -inf, [State(tree)]
        while stack:
            estimate = stack[-1].estimate(None if best == -inf else best)
            if estimate.solution is not None:
                best = max(best, sum(prices[bid] for bid in estimate.solution))
            if estimate.bound is not None and estimate.bound <= best:
                stack.pop()
            elif not estimate.unfinished:
                stack += map((state := stack.pop()).child, state.decisions())
        assert best == sum(-inf if won is None else p[0][won].sum() for p, won in cases), seed
        outcomes.add(best > -inf)
    assert outcomes == {False, True}


def units_auction(seed):
    rng = random.Random(seed)
    items = [{"name": f"g{at}", "supply": rng.randint(2, 5)} for at in range(3)]
    bids = [
        {
            "bidder": f"b{rng.randrange(9)}",
            "items": {f"g{g}": rng.randint(1, 3) for g in rng.sample(range(3), rng.randint(1, 2))},
            "price": rng.randint(1, 6),
        }
        for _ in range(25)
    ]
    return json.dumps({"format": "nagnet-auction", "version": 1, "items": items, "bids": bids})


def test_dominance_among_bids_for_several_units_keeps_the_optimum():
    for seed in range(80):
        text = units_auction(seed)
        assert solve_text(text).objective == solve_text(text, presolve="off").objective, seed
    result = nagnet.solve("wdp", text.encode(), simulate=1, stats=True)
    assert result.stats["presolve.unit_dominance.removed"] > 0


@pytest.mark.parametrize(
    ("kind", "goods", "bids"),
    [("regions", 1500, 1200), ("matching", 800, 8000), ("spectrum", 30, 1500), ("L7", 100, 1500)],
)
def test_a_run_cut_short_has_an_allocation_and_nearly_the_bound_of_the_lp(kind, goods, bids):
    from scipy.optimize import linprog
    from scipy.sparse import csc_array

    data = generate(DISTRIBUTIONS[kind](), goods, bids, seed=1)
    auction = read_bids(data, {})
    bundles, supply = auction.conflicts.bundles, auction.conflicts.supply
    matrix = csc_array((bundles.units or [1] * len(bundles.goods), bundles.goods, bundles.starts))
    prices = [-float(auction.money(price)) for price in auction.prices]
    lp = linprog(prices, matrix, supply or [1] * matrix.shape[0], bounds=(0, 1), method="highs-ipm")
    result = nagnet.solve("wdp", data, simulate=1, time_limit=0.25)
    assert 0 < result.objective <= result.bound <= -1.02 * lp.fun


@needs_shared
@pytest.mark.parametrize(
    "name", ["camus-40", "courses-60", "knapsack-5", "spectrum-12", "synergy-18"]
)
def test_published_optima(name):
    answers = dict(
        line.split("\t")[:2] for line in (SHARED / "units/answers.tsv").read_text().splitlines()
    )
    data = (SHARED / "units" / f"{name}.json").read_bytes()
    assert solve_text(data).objective == int(answers[f"{name}.json"])
