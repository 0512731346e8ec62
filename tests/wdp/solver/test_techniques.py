"""Each row of the search's tables, alone, on each back end."""

import random

import pytest
from auctions import brute_force, cats_text, uniform_bids

import nagnet
from nagnet_wdp.debug import DebugWinnerDetermination
from nagnet_wdp.kernels import kernel
from nagnet_wdp.solver import bounds
from nagnet_wdp.solver.engines import Tuning

each_lp = pytest.mark.parametrize("lp", ["packing", "dense", "sparse"])


def run(monkeypatch, lp, bids, search, tunables=None, **keywords):
    monkeypatch.setattr(bounds, "named", lambda engines, name: engines.general(lp))
    plugin = DebugWinnerDetermination(Tuning({"tunables": tunables, "slice_work": 10**6}, search))
    options = {"bound": "tableau", "presolve": "off"}
    data = cats_text(bids).encode()
    return nagnet.solve(plugin, data, simulate=1, options=options, stats=True, **keywords)


@each_lp
@pytest.mark.parametrize("heuristic", kernel.HEURISTIC_NAMES)
def test_each_heuristic_finds_something(monkeypatch, lp, heuristic):
    """A neighbourhood needs an award to start from, which rounding gives."""
    finder = {"local-search": "local_search", "diving": "diving", "tabu": "tabu"}.get(heuristic)
    monkeypatch.setattr(kernel, "LpBound", with_bitsets(kernel.LpBound))
    search = {"techniques": [heuristic, "fixing", *(() if finder else ["rounding"])]}
    auctions = (uniform_bids(seed, 90, 500) for seed in range(1, 6))
    results = (run(monkeypatch, lp, bids, search, time_limit=0.3) for bids in auctions)
    assert any(result.stats.get(f"incumbents.{finder or 'neighbourhood'}") for result in results)


def with_bitsets(make):
    return lambda workspace, *rest, **named: workspace.density and make(workspace, *rest, **named)


@each_lp
@pytest.mark.parametrize("rule", kernel.RULE_NAMES)
def test_each_branching_rule_agrees_with_brute_force(monkeypatch, lp, rule):
    tried = 0
    for seed in range(6):
        bids = uniform_bids(seed, 15, 60)
        result = run(monkeypatch, lp, bids, {"techniques": ["fixing"], "rule": rule})
        assert result.objective == brute_force(bids), seed
        tried += result.stats.get("branching.strong", 0)
    assert bool(tried) == ("pseudocost" in rule)


@each_lp
def test_each_back_end_takes_cliques(monkeypatch, lp):
    found = 0
    for seed in range(6):
        bids = uniform_bids(seed, 15, 60)
        result = run(monkeypatch, lp, bids, {"techniques": ["cliques"]})
        assert result.objective == brute_force(bids), seed
        found += result.stats.get("cuts.cliques", 0)
    assert found


@each_lp
def test_no_tunable_in_its_range_changes_an_answer(monkeypatch, lp):
    for seed in range(12):
        rng, bids = random.Random(seed), uniform_bids(seed, 15, 60)
        tunables = {name: rng.choice(ends) for name, ends in kernel.tunable_ranges().items()}
        assert run(monkeypatch, lp, bids, {}, tunables).objective == brute_force(bids), seed
