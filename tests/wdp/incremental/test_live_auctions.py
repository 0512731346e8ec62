"""The tie rule of live auctions, weighted core payments, item prices and frames."""

import json
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import exhaustive
import highspy
import numpy as np
import pandas
import pytest
from ruled import Enumeration, each_kind, repeated, seeds
from stopping import stop_further_solves

from nagnet import InputError, UsageError
from nagnet_wdp import Auction
from nagnet_wdp.cli import main

THREE = [("Ann", ["A"], 28), ("Bo", ["B"], 20), ("Cy", ["A", "B"], 32)]


def last_first(award):
    return sorted(award, reverse=True)


def award_in(outcome):
    return repeated({winner.bid - 1: winner.quantity for winner in outcome.winners})


def test_in_a_plain_sale_the_award_that_was_complete_first_stands():
    differing = 0
    for seed in seeds(300):
        case = exhaustive.random_case(seed)
        if seed % 2:  # one for each unit, which makes many ties
            bids = [(who, own, sum(own.values()), group) for who, own, _, group in case.bids]
            case = case._replace(bids=bids, reserves={})
        truth = exhaustive.Truth(case)
        best = [award for award, value in truth.values.items() if value == truth.value]
        outcome = case.auction().solve(ties="first-complete", workers=1)
        assert award_in(outcome) == min(best, key=last_first), seed
        assert bool(outcome._end.ties) == (len(best) > 1), seed
        differing += award_in(outcome) != truth.winners
    assert differing > 5


@each_kind
def test_and_so_it_does_under_rules(draw):
    for seed in seeds(150):
        document, without, force = draw(seed)
        truth = Enumeration(document, without, force)
        if truth.best_worth() is not None:
            outcome = Auction.from_document(document).solve(
                ties="first-complete", without=without, force=force, rule_costs=False, workers=1
            )
            assert award_in(outcome) == min(truth.best_awards(), key=last_first), seed
            assert ("A tie was broken" in repr(outcome)) == (len(truth.best_awards()) > 1), seed


def test_a_bid_at_its_quote_does_not_displace_the_leader(tmp_path, capsys):
    bids = [("Ann", ["A"], 10), ("Cy", ["A", "B"], 32)]
    assert Auction.from_bids(bids).quote("Bo", ["B"]).price == 22
    auction = Auction.from_bids([*bids, ("Bo", ["B"], 22)])
    assert [winner.bidder for winner in auction.solve("bid").winners] == ["Ann", "Bo"]
    outcome = auction.solve("vcg", ties="first-complete")
    assert outcome.payments == {"Cy": 32}
    assert "bid 3 came last, so the award without it stands" in " ".join(repr(outcome).split())

    (table := tmp_path / "bids.csv").write_text(
        "bidder,items,price\nAnn,A,10\nCy,A B,32\nBo,B,22\n"
    )
    flags = ["--ties", "first-complete", "--payments", "vcg", "--listen", "127.0.0.1:0", "-q"]
    assert main(["solve", str(table), *flags, "--output", str(saved := tmp_path / "r.json")]) == 0
    assert json.loads(saved.read_text())["tie_rule"] == "first-complete"
    assert main(["verify", str(table), str(saved), "--solve"]) == 0


def test_a_tie_rule_that_was_stopped_says_so(monkeypatch):
    stop_further_solves(monkeypatch)
    outcome = Auction.from_bids(THREE).solve(ties="first-complete")
    assert outcome.warnings[0].startswith("the tie rule may favour another award")


def test_many_equal_bids_take_few_solves():
    outcome = Auction.from_bids([(f"b{n}", ["A", f"own{n}"], 5) for n in range(300)]).solve(
        ties="first-complete", options={"presolve": "off"}
    )
    assert [winner.bid for winner in outcome.winners] == [1]
    assert outcome._end.payment_effort.solves < 15


def test_weights_share_the_excess_over_vcg(tmp_path):
    (table := tmp_path / "bids.csv").write_text(
        "bidder,items,price\nAnn,A,28\nBo,B,20\nCy,A B,32\n"
    )
    outcome = Auction.read(table).solve("core", weights={"Ann": 3, "Bo": 1})
    assert outcome.payments == {"Ann": 24, "Bo": 8}
    outcome.save(saved := tmp_path / "result.json")
    assert main(["verify", str(table), str(saved), "--solve"]) == 0
    assert Auction.from_bids(THREE).solve("core", weights={"Bo": 0.25}).payments["Bo"] == Decimal(
        "7.2"
    )
    with_reserves = Auction.from_bids(THREE, reserves={"A": 3, "B": 1})
    assert with_reserves.solve("core", weights="reserves").payments == {"Ann": 24, "Bo": 8}


@pytest.mark.parametrize(
    ("rule", "weights", "error", "words"),
    [
        ("vcg", {"Ann": 1}, UsageError, "for core payments"),
        ("core", {"Anne": 1}, InputError, "nearest is 'Ann'"),
        ("core", {"Ann": 0}, InputError, "not above zero"),
        ("core", "reserves", InputError, "bid 1 of Ann has none"),
        ("core", [3, 1], UsageError, "a number for each bidder"),
    ],
)
def test_bad_weights_are_refused(rule, weights, error, words):
    with pytest.raises(error, match=words):
        Auction.from_bids(THREE).solve(rule, weights=weights)


def locals_and_globals(seed):
    rng, items = random.Random(seed), "ABCDE"
    bids = [(item.lower(), {item: 1}, rng.randint(10, 40), None) for item in items]
    for name in "xyz":
        own = rng.sample(items, rng.randint(2, 4))
        bids.append((name, dict.fromkeys(own, 1), rng.randint(10, 22) * len(own), None))
    return exhaustive.Case(bids, dict.fromkeys(items, 1), {}, False, "minimum")


@pytest.mark.parametrize("few_winners", [25, 1])
def test_weighted_core_payments_are_those_of_the_definition(few_winners, monkeypatch):
    monkeypatch.setattr("nagnet_wdp.payments.core.FEW_WINNERS", few_winners)
    moved = 0
    for seed in range(40):
        truth, rng = exhaustive.Truth(case := locals_and_globals(seed)), random.Random(seed)
        weights = {name: rng.choice((1, 2, 5, 30)) for name in truth.offers}
        paid, expected = case.auction().solve("core", weights=weights).payments, truth.core(weights)
        assert all(abs(Fraction(paid[name]) - expected[name]) < 0.011 for name in expected), seed
        moved += any(abs(expected[name] - plain) > 0.1 for name, plain in truth.core().items())
    assert moved > 10


def relaxed_optimum(case):
    solver = highspy.Highs()
    solver.silent()
    levels = [solver.addVariable(0, 1) for _ in case.bids]
    rows = {item: [bid[1].get(item, 0) for bid in case.bids] for item in case.supply}
    for group in {bid[::3] for bid in case.bids if bid[3] or not case.combine}:
        rows[group] = [int(bid[::3] == group) for bid in case.bids]
    for name, entries in rows.items():
        solver.addConstr(
            sum(n * x for n, x in zip(entries, levels, strict=True)) <= case.supply.get(name, 1)
        )
    solver.maximize(sum(max(0, case.worth(at)) * level for at, level in enumerate(levels)))
    return solver.getObjectiveValue()


def test_prices_that_clear_leave_each_bidder_with_what_it_likes_best():
    seen = Counter()
    for seed in range(200):
        case = exhaustive.random_case(seed)._replace(reserves={})
        if max(bid[2] for bid in case.bids) > 1000:
            continue
        outcome = case.auction().solve(workers=1)
        prices, clear, bound = outcome.item_prices()
        assert float(bound) == pytest.approx(relaxed_optimum(case), abs=1e-3), seed
        assert clear == (bound - outcome.objective < 0.01)
        seen[clear] += 1
        if not clear:
            continue
        gains = [p - sum(prices[i] * n for i, n in own.items()) for _, own, p, _ in case.bids]
        assert all(prices[item] < 0.01 for item in outcome.unsold), seed
        for name in {bid[0] for bid in case.bids}:
            own = sum(gains[winner.bid - 1] for winner in outcome.winners if winner.bidder == name)
            for award in exhaustive.allocations(case):
                assert sum(gains[b] for b in award if case.bids[b][0] == name) < own + Decimal(
                    "0.01"
                )
    assert min(seen[True], seen[False]) > 10


def test_item_prices_of_a_tender_and_under_a_rule():
    offers = [
        {"bidder": n, "items": ["L"], "price": p, "max": 70} for n, p in (("A", 10.5), ("B", 11))
    ]
    for cover in ("at-least", "exactly"):
        tender = Auction.from_bids(offers, demand={"L": 100}, cover=cover)
        assert tender.solve().item_prices() == ({"L": 11}, True, 1065)
    for most, clear in ((80, True), (60, False)):
        rule = {"measure": "units", "each": True, "max": most}
        outcome = Auction.from_bids(offers, demand={"L": 100}, rules=[rule]).solve()
        assert outcome.item_prices()[1:] == (clear, outcome.objective)
    triangle = [(a + b, [a, b], 10) for a, b in combinations("ABC", 2)]
    assert Auction.from_bids(triangle).solve().item_prices() == (dict.fromkeys("ABC", 5), False, 15)
    unsold = Auction.from_bids(THREE[:1], reserves={"A": 3, "B": 2}, reserve="seller").solve()
    assert unsold.item_prices().prices["B"] == 2
    with pytest.raises(UsageError, match="need an award"):
        Auction.from_bids(THREE, demand={"A": 5}).solve().item_prices()


def test_an_outcome_is_a_frame():
    frame = Auction.from_bids([*THREE, ("Ann", ["C"], 1.5)], combine=True).solve("vcg").to_frame()
    assert list(frame.columns) == [
        "bid",
        "bidder",
        "items",
        "price",
        "quantity",
        "total",
        "payment",
    ]
    assert frame.values.tolist()[0] == [1, "Ann", {"A": 1}, 28, 1, 28, 12]
    assert (frame.total.sum(), frame.payment.sum(), frame.price.dtype) == (49.5, 16, np.float64)
    assert Auction.from_bids([("Ann", ["A"], 0)]).solve().to_frame().shape == (0, 6)


def test_a_frame_takes_what_bids_take():
    make = pandas.DataFrame
    rates = [
        {"bidder": "Acme", "items": ["Loads"], "price": 1000, "max": 70, "fixed": None},
        {"bidder": "Bolt", "items": ["Loads"], "price": 1100, "max": 70, "fixed": 5.5},
    ]
    assert Auction.from_frame(make(rates), demand={"Loads": 100}).solve().objective == 103005.5
    units = [
        {"bidder": "Ann", "items": {"A": 2}, "price": 9},
        {"bidder": "Bo", "items": {"A": 1}, "price": 3},
    ]
    assert Auction.from_frame(make(units), {"A": 3}).solve().objective == 12
    assert (
        Auction.from_frame(make(units), pandas.Series({"A": 3}), pandas.Series({"A": 4}))
        .solve()
        .objective
        == 9
    )
    table = make({"Bidder": ["Ann", "Bo", "Cy"], "Items": ["A:2", "A, B", "B"], "Price": [9, 5, 1]})
    assert Auction.from_frame(table, supply={"A": 3}).solve().objective == 14
    assert Auction.from_frame(table, {"A": 3}, reserves={"B": 6}).solve().objective == 9
    tender = Auction.from_frame(table, demand={"A": 2, "B": 1}).solve()
    assert (tender.direction, tender.objective, tender.warnings) == ("buy", 10, [])
