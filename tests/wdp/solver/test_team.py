"""Searchers as one team: their gossip, warm loans, and the root that one reopens for all."""

import random

import pytest
from auctions import cats_text, uniform_bids

import nagnet
from nagnet import Simulation
from nagnet_wdp.debug import DebugWinnerDetermination
from nagnet_wdp.generators import DISTRIBUTIONS, generate
from nagnet_wdp.plugin import problem
from nagnet_wdp.solver.engines import Tuning
from nagnet_wdp.solver.warm_starts import sealed, unsealed

pytestmark = pytest.mark.usefixtures("unaudited")

NODE_BY_NODE = {"slice_work": 1}
SPARSE = {"bound": "sparse"}


def auction(kind, goods, bids, seed=1):
    return generate(DISTRIBUTIONS[kind](), goods, bids, seed)


def pivots(root):
    return sum(n for name, n in problem.search_stats(root).items() if "pivots" in name)


def solved(plugin, state, to_beat):
    while (estimate := plugin.estimate(state, to_beat)).unfinished:
        pass
    return estimate


def dive(plugin, root, to_beat, depth):
    """The decisions along last children, and the state that they lead to, not yet estimated."""
    state, path = root, []
    for _ in range(depth):
        solved(plugin, state, to_beat)
        path.append(plugin.select(state)[-1])
        state = plugin.apply(state, path[-1])
    return path, state


def replayed(plugin, instance, path, to_beat):
    state = root = plugin.root(instance)
    while not root.tree.prepared:
        plugin.estimate(root, to_beat)
    for decision in path:
        state = plugin.apply(state, decision)
    return root, state


def searched(instance, slices):
    root = problem.root(instance)
    for _ in range(slices):
        problem.estimate(root, None)
    return root


def test_a_searcher_that_has_the_gossip_does_not_repeat_the_strong_branching():
    instance = problem.load(auction("decay", 30, 600), SPARSE)
    gossip, tried = None, []
    for _ in range(5):
        root = problem.root(instance)
        problem.merge_gossip(root, gossip or b"", False)
        dive(problem, root, None, 1)
        gossip = problem.new_gossip(root, True)
        tried.append(problem.search_stats(root).get("branching.strong", 0))
    assert tried[-1] < tried[0] / 2


def test_gossip_is_passed_on_once_and_only_if_asked():
    instance = problem.load(auction("decay", 30, 600), SPARSE)
    teller, relay, leaf = (searched(instance, slices) for slices in (30, 0, 0))
    gossip = problem.new_gossip(teller, False)
    assert gossip
    assert not problem.new_gossip(teller, False)
    for root, passes_on in ((relay, True), (leaf, False), (teller, True)):
        problem.merge_gossip(root, gossip, passes_on)
    assert [problem.new_gossip(root, False) for root in (relay, leaf, teller)] == [gossip, b"", b""]
    assert problem.new_gossip(leaf, True) == gossip


def test_an_award_that_breaks_a_row_is_not_taken_from_gossip():
    instance = problem.load(cats_text(uniform_bids(1, 20, 60)).encode(), {"presolve": "off"})
    for winners, is_taken in ((1, True), (60, False)):
        root = problem.root(instance)
        award = bytes([2, 2 * winners, 0, 2, *[2, 2] * (winners - 1)])  # the first so many bids
        problem.merge_gossip(root, award, True)
        assert problem.new_gossip(root, True) == award * is_taken


def test_a_loan_starts_warm_with_its_lenders_bound():
    plugin = DebugWinnerDetermination(Tuning(NODE_BY_NODE, {"techniques": (), "rule": "fraction"}))
    instance = plugin.load(auction("districts", 40, 1900), SPARSE)
    path, lent = dive(plugin, lender := plugin.root(instance), None, 12)
    own = -pivots(lender)
    start, bound, spent = plugin.warm_start_for(lent), solved(plugin, lent, None).bound, []
    own += pivots(lender)
    for is_warm in (False, True):
        root, state = replayed(plugin, instance, path, None)
        before = pivots(root)
        estimate = solved(plugin, plugin.with_warm_start(state, start) if is_warm else state, None)
        spent.append(pivots(root) - before)
    assert estimate.bound == pytest.approx(bound, rel=1e-4)
    assert spent[1] - own < (spent[0] - own) / 2


def test_a_damaged_or_outdated_warm_start_is_passed_over():
    start = sealed(b"snapshot", renewals=1)
    assert [unsealed(start, renewals) for renewals in range(3)] == [b"snapshot"] * 2 + [b""]
    for at in range(len(start)):
        assert unsealed(start[:at] + bytes([start[at] ^ 4]) + start[at + 1 :], 0) == b""
        assert unsealed(start[:at], 0) == b""


def test_no_snapshot_can_crash_its_reader():
    plugin, rng = (
        DebugWinnerDetermination(Tuning(NODE_BY_NODE, {"techniques": ("cuts",)})),
        random.Random(1),
    )
    instance = plugin.load(auction("ruled", 40, 400), SPARSE)
    path, lent = dive(plugin, plugin.root(instance), None, 2)
    snapshot, (_, state) = (
        unsealed(plugin.warm_start_for(lent), 0),
        replayed(plugin, instance, path, None),
    )
    bounds = set()
    for _ in range(200):
        spoilt = bytearray(snapshot)
        spoilt[rng.randrange(len(spoilt))] = rng.choice((0, 1, 2, 4, 127, 255))
        warm = plugin.with_warm_start(state, sealed(bytes(spoilt), 0))
        bounds.add(solved(plugin, warm, None).bound)
    assert len(bounds) > 3


class Slow(DebugWinnerDetermination):
    """So that helpers take part in a small auction."""

    def estimate(self, state, incumbent):
        estimate = super().estimate(state, incumbent)
        estimate.cost = 0.002
        return estimate


@pytest.mark.parametrize(
    ("kind", "goods", "bids", "bound", "counted"),
    [
        ("L3", 60, 250, "tableau", "branching.without_lp"),
        ("decay", 14, 150, "sparse", "branching.without_lp"),
        ("decay", 14, 150, "sparse", "roots.adopted"),
        ("supplies", 12, 120, "sparse", "roots.reopened"),
    ],
)
def test_a_team_with_no_heuristics_never_loses_the_optimum(kind, goods, bids, bound, counted):
    eager = {"spine_depth": 1, "spine_loss": 1, "reopening_work": 0, "renewal_gain": 0}
    tunables = eager | {"reopening_turn": 1e5, "tree_cut_delay": 0, "tree_cut_levels": 1}
    plugin, count = Slow(Tuning({"slice_work": 100_000, "tunables": tunables}, patience=0.0)), 0
    for seed in range(3):
        best = nagnet.solve("wdp", data := auction(kind, goods, bids, seed), simulate=1)
        winners = ",".join(map(str, best.description.data["winners"]))
        options = {"bound": bound, "debug-solution": winners}
        result = nagnet.solve(plugin, data, options=options, simulate=6, stats=True)
        assert (result.status, result.objective) == ("optimal", best.objective)
        count += result.stats.get(counted, 0)
    assert count > 0


def test_a_team_tries_about_as_many_children_as_one_searcher():
    data = auction("spectrum", 30, 2800)
    one, eight = (nagnet.solve("wdp", data, simulate=Simulation(n), stats=True) for n in (1, 8))
    assert one.objective == eight.objective
    assert eight.stats["branching.strong"] < 3 * one.stats["branching.strong"]
