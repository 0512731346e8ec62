"""Shortfalls, against trying each price of each bid in every award."""

import copy
import json
import os
from collections import Counter
from decimal import Decimal
from itertools import count

import pytest
from auctions import cats_text, uniform_bids
from ruled import Enumeration, quantity_document, random_document

from nagnet_wdp import Auction

CASES = 3 * int(os.environ.get("RULE_CASES", "12"))


def least_change(document, terms, bid, best, way):
    """Of the bid's price, for the better or for the worse, at which it ties or wins."""
    document = copy.deepcopy(document)
    offer, floor = (
        document["bids"][bid],
        Enumeration(document | {"bids": document["bids"][bid:][:1]}).floor(0),
    )
    price = offer["price"]
    offer["price"] = base = max(price, floor) if floor else price
    truth = Enumeration(document, *terms)
    awards = [a for a, broken in truth.broken.items() if bid in a and {*dict(broken)} <= {"rule"}]
    # Nothing changes between the prices at which it ties, or meets a limit.
    prices = {base}
    for award in awards:
        prices.add(base + truth.sign * (best - truth.worths[award]))
        for rule in (rule for rule in truth.rules if rule["measure"] == "amount"):
            own = [
                b
                for b in award
                if not rule.get("each") or truth.bids[b]["bidder"] == offer["bidder"]
            ]
            others = sum(truth.counts(rule, b) or 0 for b in own if b != bid)
            prices.update(rule[limit] - others for limit in ("min", "max") if limit in rule)
    for change in sorted(way * truth.sign * (other - price) for other in prices):
        offer["price"] = price + way * truth.sign * change
        if change < 0 or (floor and offer["price"] < floor):
            continue
        gain = truth.sign * (offer["price"] - base)
        for award in (award for award in awards if truth.worths[award] + gain >= best):
            if all(truth.keeps(rule, award) for rule in truth.rules):
                return change
    return None


@pytest.mark.parametrize("kind", ["no rules", "rules", "amounts"])
def test_each_shortfall_is_the_least_change_of_price_that_ties(kind, tmp_path):
    seen = Counter()
    for seed in range(CASES):
        document, *terms = random_document(f"{kind} {seed}", most_bids=8)
        document["rules"] = document["rules"][: {"no rules": 0, "rules": 6, "amounts": 2}[kind]]
        for rule in document["rules"] if kind == "amounts" else ():
            rule.pop("items", None)
            size = 1 if rule["measure"] == "amount" else abs(document["bids"][0]["price"])
            rule |= {"measure": "amount"} | {n: rule[n] * size for n in ("min", "max") if n in rule}
        if not (truth := Enumeration(document, *terms)).feasible:
            continue
        (path := tmp_path / f"{seed}.json").write_text(json.dumps(document))
        keywords = {"without": terms[0], "force": terms[1], "rule_costs": False, "simulate": 1}
        outcome = Auction.read(path).solve(explain=True, **keywords)
        losing = truth.bidders(range(len(truth.bids))) - truth.bidders(truth.winners())
        assert sorted(loser["bidder"] for loser in outcome.losers) == sorted(losing)
        for loser in outcome.losers:
            own = [at for at, bid in enumerate(truth.bids) if bid["bidder"] == loser["bidder"]]
            expected, closest = None, [None]
            for way in (-1, 1):
                changes = {
                    b + 1: least_change(document, terms, b, truth.best_worth(), way) for b in own
                }
                if (least := min(set(changes.values()) - {None}, default=None)) is not None and (
                    least or way > 0
                ):
                    expected, closest = way * least, [b for b in changes if changes[b] == least]
            assert loser["shortfall"] == expected, f"seed {seed}\n{outcome}"
            assert loser["bid"] in closest
            seen["none" if expected is None else "worse" if expected < 0 else "better"] += 1
    print(f"\n{kind}: {dict(seen)}")
    assert min(seen["none"], seen["better"]) > 0


def test_with_quantities_it_is_the_least_change_of_a_bids_total(tmp_path):
    seen = 0
    for seed in range(CASES):
        document, *_ = quantity_document(seed)
        document["rules"] = [rule for rule in document["rules"] if rule["measure"] != "amount"]
        truth = Enumeration(document)
        bids = range(len(truth.bids))
        if not truth.feasible or any(truth.bids[b]["price"] < truth.floor(b) for b in bids):
            continue
        (path := tmp_path / f"{seed}.json").write_text(json.dumps(document))
        for loser in Auction.read(path).solve(explain=True, rule_costs=False, simulate=1).losers:
            awards = [a for a in truth.feasible if loser["bidder"] in truth.bidders(a)]
            losses = [truth.best_worth() - truth.worths[award] for award in awards]
            assert loser["shortfall"] == min(losses, default=None), seed
            seen += bool(losses)
    assert seen


def test_a_bid_under_its_reserve_lacks_that_much_each_time():
    bids = [{"bidder": "Ann", "items": ["A"], "price": 8, "min": 3, "max": 5}]
    outcome = Auction.from_bids(bids, {"A": 9}, {"A": 10}).solve(explain=True, simulate=1)
    assert outcome.losers[0]["shortfall"] == 6


def test_a_loser_is_told_what_took_its_items():
    bids = [("Ann", ["A"], 28), ("Bo", ["B"], 20), ("Cy", ["A", "B", "C"], 32), ("Cy", ["B"], 3)]
    [loser] = Auction.from_bids(bids).solve(explain=True, simulate=1).losers
    takers = [
        {"bid": 1, "bidder": "Ann", "items": ["A"]},
        {"bid": 2, "bidder": "Bo", "items": ["B"]},
    ]
    assert loser == {"bidder": "Cy", "bid": 3, "shortfall": 16, "taken_by": takers}


def test_a_budget_may_ask_for_a_worse_price():
    budget = {"measure": "amount", "max": 100, "bidders": ["Ann"]}
    auction = Auction.from_bids([("Ann", ["A"], 110), ("Bo", ["A"], 90)], rules=[budget])
    assert auction.solve(explain=True, simulate=1).losers[0]["shortfall"] == -10


@pytest.mark.parametrize(
    "limit", [{"time_limit": 0.3}, {"time_limit": 0.002}, {"gap": 0.2}], ids=str
)
def test_an_unproved_shortfall_is_a_range_that_holds_the_true_one(limit, tmp_path, monkeypatch):
    monkeypatch.setattr("nagnet_wdp.incremental.pool.monotonic", count(step=0.01).__next__)
    (path := tmp_path / "bids.txt").write_text(cats_text(uniform_bids(2, 25, 45)))
    auction, options = Auction.read(path), {"search": "paper"}
    exact = {n["bidder"]: n["shortfall"] for n in auction.solve(explain=True, simulate=1).losers}
    stopped = auction.solve(explain=True, simulate=1, options=options, **limit)
    ranges = {
        n["bidder"]: n["shortfall"] for n in stopped.losers if isinstance(n["shortfall"], list)
    }
    assert ranges
    assert any("only known to lie in a range" in warning for warning in stopped.warnings)
    for bidder, (least, most) in ranges.items():
        assert least <= exact.get(bidder, 0)
        assert most is None or exact.get(bidder, 0) <= most


def test_a_shortfall_keeps_the_digits_of_a_rule_that_is_finer_than_the_prices():
    least = {"measure": "amount", "each": True, "min": "7.25"}
    outcome = Auction.from_bids([("Ann", ["A"], 7)], rules=[least]).solve(explain=True, simulate=1)
    assert outcome.losers[0]["shortfall"] == Decimal("0.25")
    assert "rule 1 asks for a higher price" in str(outcome)


def test_losers_that_there_is_no_time_to_list_are_counted_in_a_warning(monkeypatch):
    monkeypatch.setattr("nagnet_wdp.analysis.losers.LOSERS_AT_ONCE", 2)
    monkeypatch.setattr("nagnet_wdp.incremental.pool.GRACE_SECONDS", -100)
    auction = Auction.from_bids([(f"Bidder {n}", ["A"], n) for n in range(1, 7)])
    outcome = auction.solve(explain=True, simulate=1, time_limit=60)
    assert [loser["shortfall"] for loser in outcome.losers] == [5, 4]
    assert outcome.warnings == ["there was no time to explain the last 3 of the losers"]
