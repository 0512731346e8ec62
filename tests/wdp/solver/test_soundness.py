"""Pruning is sound: with the heuristics off, with garbled duals, and under a gap."""

import random
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest
from auctions import brute_force, cats_text, mixed_bids, uniform_bids
from processes import PROJECT

import nagnet
from nagnet import Estimate
from nagnet_wdp.debug import DebugWinnerDetermination
from nagnet_wdp.model.presolve import presolve
from nagnet_wdp.solver.engines import Tuning
from nagnet_wdp.solver.incidence import SafeBound

SHRUNK = sorted(Path(__file__).with_name("shrunk").iterdir())
ENGINES = [{"bound": name} for name in ("tableau", "clique", "sparse", "glpk")] + [
    {"search": "paper"}
]


def simulate(bids, plugin="nagnet_wdp:problem", searchers=1, **keywords):
    return nagnet.solve(plugin, cats_text(bids).encode(), simulate=searchers, **keywords)


def with_debug_solution(bids, searchers=1, **options):
    options["debug-solution"] = ",".join(map(str, simulate(bids).solution))
    return simulate(bids, "nagnet_wdp.debug:problem", searchers, options=options, stats=True)


def shifted(bids, first_good):
    return [(price, [first_good + good for good in bundle]) for price, bundle in bids]


@pytest.mark.parametrize("options", ENGINES, ids=str)
def test_no_engine_loses_the_debug_solution(options):
    for seed in range(18):
        large, small = mixed_bids(seed, 14, 45), shifted(mixed_bids(seed + 6, 8, 12), 20)
        result = with_debug_solution(large + small, 1 + seed % 3, **options)
        best = brute_force(large) + brute_force(small)
        assert (result.status, result.objective) == ("optimal", best), seed
        assert not result.stats.keys() & {"tabu.moves", "neighbourhood.count"}


@pytest.mark.parametrize("too_low", [(1, 0), (0, 1)], ids=["in the bound", "in fixing"])
def test_the_debug_solution_shows_an_error_of_one_unit(monkeypatch, too_low):
    most, narrowed = SafeBound.most.fget, SafeBound.narrowed
    monkeypatch.setattr(SafeBound, "most", property(lambda proof: most(proof) - too_low[0]))
    monkeypatch.setattr(SafeBound, "narrowed", lambda *a: narrowed(*a[:2], a[2] + too_low[1]))
    failures = []
    for seed in range(12):
        try:
            with_debug_solution(uniform_bids(seed, 14, 40, pricing="ties"), bound="glpk")
        except nagnet.RunError as error:
            failures.append(str(error))
    assert any("the debug solution" in failure for failure in failures)


def test_the_debug_solution_shows_a_presolve_that_loses_the_optimum(monkeypatch):
    bids = uniform_bids(0, 14, 40)
    options = {"debug-solution": ",".join(map(str, winners := simulate(bids).solution))}

    def lossy(model, *rest):
        model.prices[winners[0]] = 0
        return presolve(model, *rest)

    monkeypatch.setattr("nagnet_wdp.plugin.presolve", lossy)
    with pytest.raises(nagnet.RunError, match="presolve lost the debug solution"):
        simulate(bids, "nagnet_wdp.debug:problem", options=options)


@pytest.mark.parametrize("techniques", [None, ("fixing",), ("fixing", "cuts")], ids=str)
def test_the_answer_is_right_whatever_duals_the_tableau_has(techniques):
    repairs = 0
    for seed in range(18):
        bids = mixed_bids(seed, 14, 60)
        sifting = {"tunables": {"sifting_columns": 0}} if "cuts" in (techniques or ()) else {}
        spoilt = {"techniques": techniques, "garbling": seed + 1}
        plugin = DebugWinnerDetermination(Tuning(sifting, spoilt))
        options = {"bound": "tableau", "presolve": "off"}
        if seed % 2:
            options["debug-solution"] = ",".join(map(str, simulate(bids).solution))
        result = simulate(bids, plugin, options=options, stats=True)
        assert (result.status, result.objective) == ("optimal", brute_force(bids)), seed
        repairs += result.stats.get("refinements.count", 0)
    assert repairs > 18  # the garbling was felt


@pytest.mark.skipif(sys.platform != "linux", reason="the checked build needs Linux")
def test_the_tableau_stays_within_its_arrays_on_long_bundles_of_many_goods(tmp_path):
    rng = random.Random(11)
    bids = [(Decimal(rng.randint(500, 1000)), rng.sample(range(2500), 35)) for _ in range(350)]
    (tmp_path / "auction").write_text(cats_text(bids))
    run = ["nagnet", "run", "wdp", tmp_path / "auction", "--simulate", "1", "--time-limit", "0.1"]
    run += ["-o", "bound=tableau"]
    done = subprocess.run([PROJECT / "scripts/checked", *run], capture_output=True, text=True)
    assert (done.returncode, "time-limit" in done.stdout) == (0, True), done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="the checked build needs Linux")
@pytest.mark.parametrize("case", SHRUNK, ids=lambda p: p.stem)
def test_what_the_differential_tester_has_found_stays_mended(case):
    command = [PROJECT / "scripts/check-answers", "--replay", case]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "It no longer fails.\n")


def test_a_gap_is_met_no_later_than_a_run_without_one_comes_within_it():
    for seed in range(2):
        bids = [(price + 300, goods) for price, goods in uniform_bids(seed, 400, 1000)]
        exact = simulate(bids, time_limit=0.3)
        assert simulate(bids, time_limit=0.3, gap=1.1 * exact.gap).status == "gap-limit", seed


@pytest.mark.parametrize("options", ENGINES, ids=str)
def test_a_better_allocation_is_kept_though_it_is_within_the_gap(options):
    bids = uniform_bids(0, 40, 130)
    plugin, start = DebugWinnerDetermination(), simulate(bids).solution[:1]
    instance = plugin.load(cats_text(bids).encode(), options | {"presolve": "off"})
    root, found, estimate = plugin.root(instance), [], Estimate(unfinished=True)
    plugin.note_incumbent(root, incumbent := plugin.value(instance, start))
    to_beat = simulate(bids).objective / plugin.unit(instance)
    while estimate.unfinished:
        estimate = plugin.estimate(root, int(to_beat))
        found += [] if estimate.solution is None else [plugin.value(instance, estimate.solution)]
    assert incumbent < max(found) <= to_beat


def test_components_share_the_gap():
    parts = [uniform_bids(seed, 200, 900) for seed in range(3)]
    alone = [simulate(bids, gap=0.03) for bids in parts]
    bids = [bid for at, part in enumerate(parts) for bid in shifted(part, 1000 * at)]
    together = simulate(bids, gap=0.03, time_limit=3 * sum(result.seconds for result in alone))
    assert together.status == "gap-limit"
    assert together.gap <= 0.03


@pytest.mark.parametrize("options", ENGINES[:4], ids=str)
def test_a_gap_over_components_is_true(options):
    for seed in range(18):
        parts = [uniform_bids(9 * seed + at, 13, 36) for at in range(2 + seed % 3)]
        bids = [bid for at, part in enumerate(parts) for bid in shifted(part, 100 * at)]
        gap = (0.01, 0.05, 0.3)[seed // 3 % 3]
        result = simulate(bids, searchers=1 + seed % 2, gap=gap, options=options)
        assert result.objective <= sum(map(brute_force, parts)) <= result.bound, seed
        assert result.gap <= gap


def test_no_bound_is_a_sum_of_prices_too_large_to_send():
    rng, top = random.Random(0), 99 * 10**12
    small = [(Decimal(5), [10, 11]), (Decimal(6), [11, 12]), (Decimal(7), [10, 12])]
    rivals = [(Decimal(top - rng.randrange(10**9)), (0,)) for _ in range(200_000)]
    plugin = DebugWinnerDetermination()
    instance = plugin.load(cats_text(small + rivals).encode(), {})
    instance.method = instance.method._replace(rules=("components",))
    plugin.load = lambda data, options: instance
    result = nagnet.solve(plugin, b"", simulate=1)
    assert (result.status, result.objective) == ("optimal", max(rivals)[0] + 7)
