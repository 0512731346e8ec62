"""The choice of an engine, and the decisions that let one take over from another."""

import random
from functools import partial, reduce

import pytest
from auctions import brute_force, cats_text, mixed_bids, uniform_bids
from reductions import graph

import nagnet
from nagnet_wdp import problem
from nagnet_wdp.debug import DebugWinnerDetermination
from nagnet_wdp.generators import DISTRIBUTIONS, generate
from nagnet_wdp.kernels import kernel
from nagnet_wdp.solver.engines import Tuning

ENGINES = ["tableau", "clique", "sparse", "glpk"]


@pytest.mark.parametrize(
    ("bids", "first"),
    [
        (uniform_bids(0, 150, 1500, 30), "clique"),
        (uniform_bids(0, 150, 300), "tableau"),
        (uniform_bids(0, 24, 3000, 8), "tableau"),
        (uniform_bids(0, 1500, 3000), "sparse"),
    ],
    ids=["crowded", "sparse", "few goods", "large"],
)
def test_the_first_engine_follows_from_the_auctions_structure(bids, first):
    assert problem.root(problem.load(cats_text(bids).encode(), {})).tree.bound.name == first


def test_a_path_may_pass_from_any_engine_to_any_other(monkeypatch):
    monkeypatch.setattr(kernel, "Workspace", partial(kernel.Workspace, slice_work=1))
    groups = 0
    for seed in range(12):
        bids, rng = uniform_bids(seed, 16, 50), random.Random(seed)
        best = ",".join(
            map(str, nagnet.solve("wdp", cats_text(bids).encode(), simulate=1).solution)
        )
        plugin = DebugWinnerDetermination()  # a debug solution turns the heuristics off
        options = [{"bound": name, "presolve": "off", "debug-solution": best} for name in ENGINES]
        instances = [plugin.load(cats_text(bids).encode(), own) for own in options]
        roots, found, paths = [plugin.root(instance) for instance in instances], 0, [()]
        while paths:
            path, unfinished = paths.pop(), True
            groups += bool(path) and isinstance(path[-1][0], tuple)
            root = rng.choice(roots) if path else roots[seed % len(roots)]
            state = reduce(plugin.apply, path, plugin.transform(root, rng))
            while unfinished:
                estimate = plugin.estimate(state, found)
                found = max(found, plugin.value(instances[0], estimate.solution or ()))
                unfinished = estimate.unfinished
            if estimate.bound is None or estimate.bound > found:
                paths += [(*path, d) for d in plugin.select(state) if plugin.feasible(state, d)]
        assert found * plugin.unit(instances[0]) == brute_force(bids), seed
    assert groups


def test_the_optimum_survives_a_change_of_engine():
    plugin, changes = DebugWinnerDetermination(Tuning({"slice_work": 1}, patience=0)), 0
    for seed in range(48):
        data = (graph(seed % 10) if seed % 3 == 0 else cats_text(mixed_bids(seed, 24, 90))).encode()
        result = nagnet.solve(plugin, data, simulate=1 + seed % 2, stats=True)
        plain = nagnet.solve("wdp", data, simulate=1, options={"bound": "clique"})
        assert (result.status, result.objective) == ("optimal", plain.objective), seed
        changes += result.stats.get("engine.changes", 0)
    assert changes > 5


def test_cuts_close_an_auction_that_the_tableau_alone_cannot():
    data = generate(DISTRIBUTIONS["scheduling"](), 120, 15_000, seed=27)
    result = nagnet.solve("wdp", data, simulate=1, time_limit=3, stats=True)
    assert (result.status, str(result.objective)[:8]) == ("optimal", "252.9171")
    assert result.stats["cuts.gomory"] > 0


@pytest.mark.parametrize("bound", ["auto", "clique", "sparse"])
def test_no_call_does_much_work_on_very_many_bids(bound):
    bids = [
        (price, goods[: 2 + at % 7])
        for at, (price, goods) in enumerate(uniform_bids(0, 24, 12_000, 8))
    ]
    state = problem.root(
        problem.load(cats_text(bids).encode(), {"bound": bound, "presolve": "off"})
    )
    for _ in range(40):
        estimate = problem.estimate(state, None)
        assert (estimate.cost or 0) < 0.02
        if not estimate.unfinished and (decisions := problem.select(state)):
            state = problem.apply(state, decisions[0])


def test_a_root_that_closes_before_its_engine_is_ready_has_only_closed_subtrees():
    plugin = DebugWinnerDetermination(Tuning({"slice_work": 1}))
    root = plugin.root(plugin.load(cats_text(uniform_bids(0, 100, 400)).encode(), {}))
    to_beat = plugin.estimate(root, None).bound
    assert not root.tree.prepared
    plugin.estimate(root, to_beat)
    assert plugin.estimate(plugin.apply(root, (0, True, ())), to_beat).bound < to_beat
