"""Each technique of the compiled kernels, alone and with the others."""

import random
from decimal import Decimal
from functools import cache, partial, reduce

import pytest
from auctions import brute_force, cats_text, highs, mixed_bids, solve, solve_together, uniform_bids

from nagnet_wdp import problem
from nagnet_wdp.kernels import kernel
from nagnet_wdp.solver import engines

NAMES = ("cuts", "fixing", "probing", "sifting", "heuristics")
TECHNIQUES = [(), *((name,) for name in NAMES), NAMES]
TABLEAU_ALONE = {"bound": "tableau", "presolve": "off"}
each_technique = pytest.mark.parametrize("techniques", TECHNIQUES, ids="+".join)


@cache
def case(seed):
    bids = mixed_bids(seed, 14, 70)
    return bids, brute_force(bids)


@pytest.fixture
def configure(monkeypatch):
    def set_up(name, **settings):
        monkeypatch.setattr(kernel, name, partial(getattr(kernel, name), **settings))
        if (techniques := settings.get("techniques")) is not None:
            # With the usual values, a small auction would never sift, and would need no LP.
            sifting = {"sifting_columns": 0} if "sifting" in techniques else {}
            set_up("Workspace", tunables={"probing_partners": 8, **sifting})

    return set_up


@each_technique
def test_a_technique_agrees_with_brute_force(configure, techniques):
    configure("LpBound", techniques=techniques)
    for seed in range(30):
        bids, best = case(seed)
        assert solve(bids, bound="tableau", presolve=("on", "off")[seed % 5 > 0]) == best, seed


@each_technique
def test_a_technique_agrees_with_brute_force_on_several_searchers(configure, techniques):
    configure("LpBound", techniques=techniques)
    configure("Workspace", slice_work=1)
    for seed in range(24):
        bids, best = case(seed)
        assert solve_together(bids, seed, bound="tableau", presolve="off") == best, seed


@each_technique
def test_a_technique_agrees_with_the_clique_search_on_deeper_trees(configure, techniques):
    configure("LpBound", techniques=techniques)
    configure("Workspace", slice_work=100_000)
    for seed in range(10):
        bids = mixed_bids(2 * seed, 30, 140)
        best = solve(bids, bound="clique", presolve="off")
        assert solve(bids, bound="tableau") == solve_together(bids, seed, bound="tableau") == best


@pytest.mark.parametrize("bound", ["tableau", "clique"])
@pytest.mark.parametrize("instruction_set", kernel.instruction_sets())
def test_each_instruction_set_gives_the_same_answers(configure, instruction_set, bound):
    configure("Workspace", instruction_set=instruction_set)
    for seed in range(30):
        bids, best = case(seed)
        assert solve(bids, bound=bound, presolve="off") == best, seed


def test_forks_that_gave_up_their_tableaus_are_made_again_from_the_root(configure):
    configure("LpBound", memory=0)
    configure("Workspace", slice_work=1)
    for seed in range(30):
        bids, best = case(seed)
        assert solve(bids, bound="tableau", presolve="off") == best, seed


@pytest.mark.parametrize("size", [60, 200, 400, 700])
def test_the_clique_search_and_the_tableau_agree_on_sets_of_any_length(size):
    bids = uniform_bids(size, 40, size, 5)
    assert solve(bids, bound="clique") == solve(bids, bound="tableau")


def test_a_clique_search_deeper_than_its_recursion_allows():
    bids = [(Decimal(1 + good % 7), [good]) for good in range(300)] * 2
    assert solve(bids, bound="clique", presolve="off") == sum(price for price, _ in bids) / 2


def interval_bids(seed, goods, count):
    rng, bids = random.Random(seed), []
    for _ in range(count):
        start, length = rng.randrange(goods), rng.randint(2, 6)
        bundle = [*range(start, start + length), goods + 6 + rng.randrange(goods // 8)]
        bids.append((Decimal(rng.randint(500, 1000) * length), bundle))
    return bids


@pytest.mark.parametrize("count", [3000, 20_000])
def test_a_large_sparse_auction_agrees_with_highs(count):
    """The first is sifted; the second is also too large for every bid's rivals to be kept."""
    bids = interval_bids(count, 80, count)
    assert solve(bids, **TABLEAU_ALONE) == solve(bids, bound="sparse") == solve(bids) == highs(bids)


def test_a_path_that_passes_from_searcher_to_searcher_names_each_loser_once(configure):
    configure("Workspace", slice_work=1)
    bids = uniform_bids(0, 100, 900)
    instance, path, named = problem.load(cats_text(bids).encode(), TABLEAU_ALONE), [], []
    incumbent = None
    for _ in range(12):
        state = reduce(problem.apply, path, problem.root(instance))
        while (estimate := problem.estimate(state, incumbent)).unfinished:
            pass
        incumbent = incumbent or 0.96 * estimate.bound
        if not (decisions := problem.select(state)):
            break
        path.append(decisions[-1])
        if isinstance(losers := path[-1][2], bytes):
            losers = [bid for bid in range(900) if losers[bid // 8] >> bid % 8 & 1]
        named += losers
    assert len(set(named)) == len(named) > 100
    assert {type(losers) for _, _, losers, _ in path} == {bytes, tuple}


@pytest.mark.parametrize("bound", ["auto", "tableau", "clique"])
def test_what_the_bitsets_cannot_hold_goes_to_a_general_engine(monkeypatch, bound):
    monkeypatch.setattr(engines, "MOST_TABLEAU_BITS", 10)
    monkeypatch.setattr(engines.Engines, "tableau", None)
    monkeypatch.setattr(engines.Engines, "clique", None)
    bids, best = case(0)
    assert solve(bids, bound=bound) == best


@pytest.mark.parametrize(
    ("bound", "decision"),
    [
        *((bound, (9999, True, ())) for bound in ("tableau", "clique", "sparse", "glpk")),
        *((bound, (0, False, (-1,))) for bound in ("tableau", "clique", "sparse", "glpk")),
        *((bound, (0, True, b"\xff")) for bound in ("tableau", "clique", "sparse")),
        *((bound, (0, True, (), -1 << 31)) for bound in ("tableau", "sparse", "glpk")),
        ("clique", ((0, -1), True, ())),
    ],
)
def test_a_decision_about_no_bid_is_refused(bound, decision):
    instance = problem.load(cats_text(uniform_bids(0, 40, 200)).encode(), {"bound": bound})
    state = problem.apply(problem.root(instance), decision)

    def estimate():
        while problem.estimate(state, None).unfinished:
            pass

    with pytest.raises(ValueError, match="not in the auction"):
        estimate()


@pytest.mark.parametrize("bound", ["tableau", "clique", "sparse", "glpk"])
def test_no_solution_is_lost_when_every_node_is_replayed_from_the_root(configure, bound):
    """As when a helper lends on a part of its own loan. Heuristics would hide a lost subtree."""
    configure("LpBound", techniques=("fixing", "restarts"))
    configure("Workspace", slice_work=1)
    for seed in range({"glpk": 2, "clique": 6}.get(bound, 20)):
        bids = uniform_bids(seed, 36, 130)
        instance = problem.load(cats_text(bids).encode(), {"bound": bound})
        root, best, paths = problem.root(instance), 0, [()]
        while paths:
            path, unfinished = paths.pop(), True
            state = reduce(problem.apply, path, problem.transform(root, random.Random(0)))
            while unfinished:
                estimate = problem.estimate(state, best)
                best = max(best, problem.value(instance, estimate.solution or ()))
                unfinished = estimate.unfinished
            if estimate.bound is None or estimate.bound > best:
                paths += [(*path, decision) for decision in problem.select(state)]
        assert best * problem.unit(instance) == solve(bids, bound="clique"), seed
