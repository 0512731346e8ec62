"""Tenders that are large enough to need cuts and a tree."""

import csv
import json
from decimal import Decimal
from random import Random

import highspy
import pytest
from auctions import SHARED, needs_shared
from ruled import Enumeration

import nagnet
from nagnet_wdp import Auction, problem
from nagnet_wdp.debug import DebugWinnerDetermination
from nagnet_wdp.debug import problem as watched
from nagnet_wdp.formats import read_bids
from nagnet_wdp.formats.export import WRITERS, Losses
from nagnet_wdp.generators import DISTRIBUTIONS, generate
from nagnet_wdp.solver.engines import Tuning

CHANGES = {
    "as generated": {},
    "exact": {"cover": "exactly"},
    "least amounts": {"rules": [{"measure": "amount", "min": 900_000, "each": True}]},
    "sale": {"direction": "sell", "items": [], "rules": [{"measure": "winners", "max": 3}]},
}


def ruled(seed, change="as generated", goods=24, bids=170):
    kind = DISTRIBUTIONS["ruled"](carriers=9)
    return json.dumps(json.loads(generate(kind, goods, bids, seed)) | CHANGES[change]).encode()


def highs_winners(data, tmp_path):
    (path := tmp_path / "model.lp").write_bytes(WRITERS["lp"](read_bids(data, {}), Losses()))
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    solver.readModel(str(path))
    solver.run()
    levels = zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True)
    ids = [name[1:] for name, level in levels if level > 0.5 and name.startswith("x")]
    return round(solver.getObjectiveValue()), ",".join(ids)


@pytest.mark.parametrize("change", CHANGES)
def test_no_cut_or_branch_loses_the_optimum_of_highs(change, tmp_path):
    cuts = 0
    for seed in range(3):
        best, ids = highs_winners(data := ruled(seed, change), tmp_path)
        for options in ({}, {"debug-solution": ids}, {"debug-solution": ids, "bound": "sparse"}):
            result = nagnet.solve(watched, data, options=options, simulate=1, stats=True)
            assert (result.status, result.objective) == ("optimal", best)
            cuts += result.stats.get("cuts.implied_bounds", 0)
    assert cuts


EAGER = {
    "cuts.tree_rounds": {
        "tree_cut_delay": 0, "tree_cut_levels": 1, "tree_cut_gap": 0, "least_tree_cut_share": 1,
    },
    "roots.reopened": {
        "reopening_work": 0, "reopening_growth": 1, "reopening_gap": 1, "renewal_gain": 0,
    },
}  # fmt: skip


@pytest.mark.parametrize("bound", ["tableau", "sparse"])
@pytest.mark.parametrize("counted", EAGER)
def test_later_cuts_keep_the_optimum_of_highs_with_no_heuristics(counted, bound, tmp_path):
    tuning = Tuning(
        {"tunables": EAGER[counted], "slice_work": 10**6},
        {"techniques": ["cuts", "fixing", "restarts"]},
    )
    plugin, uses = DebugWinnerDetermination(tuning), 0
    plugin.dive_slices = 2
    for seed in range(3):
        best, ids = highs_winners(
            data := generate(DISTRIBUTIONS["supplies"](), 8, 70, seed), tmp_path
        )
        options = {"debug-solution": ids, "bound": bound}
        result = nagnet.solve(plugin, data, options=options, simulate=1, stats=True)
        assert (result.status, result.objective) == ("optimal", best)
        uses += result.stats.get(counted, 0)
    assert uses >= 3


def test_a_tender_stopped_early_has_its_bound_below_and_resumes_on_several_searchers(tmp_path):
    data, saved = ruled(1, goods=60, bids=600), tmp_path / "saved"
    whole = nagnet.solve(problem, data, simulate=1)
    part = nagnet.solve(problem, data, simulate=1, time_limit=whole.seconds / 2, checkpoint=saved)
    assert part.status == "time-limit"
    assert 0 < part.bound < whole.objective <= part.objective
    rest = nagnet.solve(problem, data, simulate=4, checkpoint=saved)
    assert (rest.status, rest.objective) == ("optimal", whole.objective)
    assert json.loads(rest.json)["resumed"]


def test_costs_past_the_digits_state_their_tolerance_and_keep_a_true_bound():
    big = 10**20
    bids = [("a", ["A"], big + 3), ("b", ["A"], 2 * big + 1), ("c", ["B"], big + 7)]
    tender = Auction.from_bids(bids, reserves={"B": big + 1}, demand={"B": 3})
    outcome = tender.solve("vcg", simulate=1)
    assert outcome.bound <= 4 * big + 6 <= outcome.objective <= 4 * big + 12
    assert "the cost could need more than 14 digits" in outcome.warnings[0]
    assert outcome.payments is None


def test_a_cost_of_nothing_has_no_sign():
    result = nagnet.solve(problem, b"Supplier,Lots,Cost\na,A,0\nb,A,1\n", simulate=1)
    assert '"objective":0,"bound":0,' in result.json


@needs_shared
@pytest.mark.parametrize("name", ["districts-30.json", "ruled-75.json", "supplies-20.json"])
def test_known_optima(name):
    with (SHARED / "tenders" / "answers.tsv").open() as file:
        optima = {row["file"]: row["optimum"] for row in csv.DictReader(file, delimiter="\t")}
    result = nagnet.solve(problem, SHARED / "tenders" / name, simulate=1)
    assert (result.status, result.objective) == ("optimal", Decimal(optima[name]))


def bulk_tender(seed):
    """Its rule is missed by one unit in millions, which an LP can hardly tell from met."""
    rng = Random(seed)
    bulk = rng.randint(10**5, 10**7)
    offers = [
        ({"bulk": bulk + rng.randint(0, 2), "parts": rng.randint(1, 3)}, rng.randint(1, 4))
        for _ in range(3)
    ]
    offers += [
        ({rng.choice(["bulk", "parts"]): rng.randint(1, 5)}, rng.randint(0, 1)) for _ in range(7)
    ]
    units = bulk + rng.randint(6, 14)
    return {
        "format": "nagnet-auction",
        "version": 2,
        "combine": True,
        "direction": "buy",
        "items": [
            {"name": "bulk", "demand": bulk + 4, "reserve": 1},
            {"name": "parts", "demand": 8, "reserve": 50},
        ],
        "bids": [{"bidder": "Ann", "items": items, "price": 100 * n} for items, n in offers],
        "rules": [
            {"measure": "units", "each": True, "min": units, "max": units},
            {"measure": "amount", "min": 100},
        ],
    }


@pytest.mark.parametrize("seed", range(10, 16))
def test_glpk_does_not_enumerate_the_digits_of_a_large_fallback(seed):
    truth = Enumeration(document := bulk_tender(seed))
    data, options = json.dumps(document).encode(), {"bound": "glpk"}
    result = nagnet.solve(problem, data, options=options, simulate=1, node_limit=2000)
    least = min((-truth.worths[award] for award in truth.feasible), default=None)
    assert (result.status, result.objective) == ("optimal" if least else "infeasible", least)
