"""Each row of the search's tables, alone, on each back end."""

import random

import pytest
from auctions import brute_force, cats_text, uniform_bids

import nagnet
from nagnet_wdp.debug import DebugWinnerDetermination
from nagnet_wdp.generators import DISTRIBUTIONS, generate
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
@pytest.mark.parametrize("heuristic", sorted(set(kernel.HEURISTIC_NAMES) - {"indicators"}))
def test_each_heuristic_finds_something(monkeypatch, lp, heuristic):
    """A neighbourhood needs an award to start from, which rounding gives."""
    finder = {"local-search": "local_search", "diving": "diving", "tabu": "tabu"}.get(heuristic)
    monkeypatch.setattr(kernel, "LpBound", with_bitsets(kernel.LpBound))
    search = {"techniques": [heuristic, "fixing", *(() if finder else ["rounding"])]}
    auctions = (uniform_bids(seed, 90, 500) for seed in range(1, 6))
    results = (run(monkeypatch, lp, bids, search, time_limit=0.3) for bids in auctions)
    assert any(result.stats.get(f"incumbents.{finder or 'neighbourhood'}") for result in results)


def run_generated(kind, goods, bids, seed, tunables=None, search=None, **keywords):
    plugin = DebugWinnerDetermination(Tuning({"tunables": tunables}, search or {}))
    data = generate(DISTRIBUTIONS[kind](), goods, bids, seed)
    return nagnet.solve(plugin, data, simulate=1, stats=True, **keywords)


def run_tender(kind, goods, bids, techniques, tunables=None, seed=1, gap=0):
    search = {} if techniques is None else {"techniques": techniques}
    return run_generated(kind, goods, bids, seed, tunables, search, time_limit=2, gap=gap)


def test_the_neighbourhood_of_indicators_finds_something():
    result = run_tender("plants", 30, 600, ["indicators", "rounding", "fixing", "cuts"])
    assert result.stats["incumbents.neighbourhood"]


def test_the_search_near_a_point_keeps_the_discounts_that_rounding_loses():
    def nodes(work):
        runs = (
            run_tender(
                "rebates", 15, 80, ["rounding", "cuts"], {"near_point_work": work}, seed, 1e-4
            )
            for seed in range(4)
        )
        return sum(result.nodes for result in runs)

    assert 1.5 * nodes(2e7) < nodes(0)


@pytest.mark.parametrize("kind", ["plants", "rebates", "tiers", "truckload"])
def test_rows_that_are_left_out_of_the_factors_change_no_answer(kind):
    lazy = {"lazy_rows": 0, "working_row_share": 1, "slack_row_share": 0, "dense_cells": 0}
    one, other = (run_tender(kind, 10, 50, None, t) for t in (lazy, {"lazy_rows": 1e4}))
    assert (one.status, one.objective) == ("optimal", other.objective)
    assert one.stats["simplex.factorisations"] > other.stats["simplex.factorisations"]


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


def test_a_technique_that_is_left_out_does_nothing():
    usual, less = (
        run_generated("L3", 60, 300, 1, search={"without": names})
        for names in ((), ("cliques", "tabu", "fixing"))
    )
    counts = "cuts.cliques", "tabu.moves", "fixing.bids"
    assert all(usual.stats[name] and name not in less.stats for name in counts)
    assert usual.objective == less.objective


@pytest.mark.usefixtures("unaudited")
def test_the_packing_tableau_does_not_pivot_on_rounding_errors():
    """Each such pivot leads to a rebuild. There were about fifty on this auction."""
    result = run_generated("regions", 220, 1300, 103)
    assert result.status == "optimal"
    assert result.stats["rebuilds.count"] < 15


FIRST_ORDER_CLIQUES = {"dense_cells": 0, "easy_lp_work": 0, "wide_clique_fractions": 0}


@pytest.mark.parametrize("seed", range(4))
def test_cliques_in_the_first_order_start_change_no_answer(seed):
    search, options = {"techniques": ["cliques", "fixing"]}, {"bound": "sparse"}
    tunables = FIRST_ORDER_CLIQUES | {"cut_rounds": 0, "tree_cut_rounds": 0}
    result = run_generated("regions", 50, 150, seed, tunables, search, options=options)
    by_glpk = run_generated("regions", 50, 150, seed, options={"bound": "glpk"})
    assert (result.status, result.objective) == ("optimal", by_glpk.objective)
    assert result.stats["cuts.cliques"]


@pytest.mark.usefixtures("unaudited")
def test_a_large_root_has_cliques_before_its_simplex_is_done():
    bounds = [
        run_generated("regions", 2500, 2000, 1, search={"without": names}, time_limit=0.5).bound
        for names in ((), ("cliques",))
    ]
    assert float(bounds[0]) < 0.97 * float(bounds[1])


def test_a_root_may_turn_dense_through_the_cliques_of_its_first_order_start(monkeypatch):
    """It is just too large for a tableau, until the cliques add their entries."""
    auction, options = ("regions", 50, 150, 2), {"bound": "tableau", "presolve": "off"}
    optimum = run_generated(*auction, options={"bound": "glpk"}).objective
    monkeypatch.setattr(bounds, "named", lambda engines, name: engines.general())
    for cells in range(0, 12_000, 250):
        tunables = FIRST_ORDER_CLIQUES | {"dense_cells": cells, "dense_cells_per_entry": 4}
        assert run_generated(*auction, tunables, options=options).objective == optimum, cells
