"""Quotes and prices to reach, against trying every award at every price."""

import json
import random
from collections import Counter
from copy import deepcopy
from decimal import Decimal
from math import prod
from pathlib import Path

import pytest
import sourced
from ruled import Enumeration, each_kind, seeds
from stopping import stop_further_solves

from nagnet import InputError
from nagnet_wdp import Auction
from nagnet_wdp.cli import main

FAR = 400  # beyond any price that matters in these auctions
QUOTE = ("quote", "--workers", "1", "--listen", "127.0.0.1:0", "-q")
THREE = "bidder,items,price\nAnn,A,28\nBo,B,20\nCy,A B,32\n"


def small(draw, drawn):
    for seed in drawn:
        document = draw(seed, 5)[0]
        sizes = [abs(bid["price"]) for bid in document["bids"]]
        sizes += [rule.get(limit, 0) for rule in document["rules"] for limit in ("min", "max")]
        if max(sizes + [item.get("reserve", 0) for item in document["items"]]) < 30:
            yield seed, document


def first_price_to_tie(document, bid, prices, worth):
    """The first of these at which some award with the bid is worth so much."""
    document = deepcopy(document)
    document["bids"][bid]["price"] = FAR if document.get("direction") != "buy" else 0
    truth = Enumeration(document)
    awards = [award for award in truth.worths if bid in award]
    for price in prices:
        truth.bids[bid]["price"] = price
        if price >= truth.floor(bid) or not truth.floor(bid):
            reaching = (award for award in awards if truth._worth(award) >= worth)
            if any(not truth._broken_by(award) for award in reaching):
                return price
    return None


def check_quotes(draw, drawn):
    seen = Counter()
    for seed, document in small(draw, drawn):
        rng, truth = random.Random(seed), Enumeration(document)
        bidder = rng.choice([*(bid["bidder"] for bid in document["bids"]), "new"])
        items = {name: rng.choice((1, 1, 1, 2)) for name in rng.sample(list(truth.items), 1)}
        items |= dict.fromkeys(rng.sample(list(truth.items), 1), 1)
        quote = Auction.from_document(document).quote(bidder, items, workers=1)
        if (worth := truth.best_worth()) is None:
            assert (quote.status, quote.price) == ("infeasible", None), seed
            continue
        document["bids"].append({"bidder": bidder, "items": items, "price": 0})
        prices = range(-FAR, FAR)[:: truth.sign]
        expected = first_price_to_tie(document, len(document["bids"]) - 1, prices, worth)
        assert (quote.status, quote.price) == ("optimal", expected), seed
        assert quote.objective == truth.sign * worth
        seen[expected is None] += 1
    return seen


@each_kind
def test_a_quote_is_the_price_that_enumeration_finds(draw):
    assert len(check_quotes(draw, seeds(50))) == 2


def check_targets(draw, drawn):
    seen = Counter()
    for seed, document in small(draw, drawn):
        truth = Enumeration(document)
        if (worth := truth.best_worth()) is None:
            continue
        outcome = Auction.from_document(document).solve(feedback="price", workers=1)
        assert len(outcome.feedback) == len(document["bids"])
        for at, (bid, told) in enumerate(zip(document["bids"], outcome.feedback, strict=True)):
            own = bid["price"]
            prices = range(own, FAR) if truth.sign > 0 else range(own, min(own, 0) - 1, -1)
            expected = None if told["won"] else first_price_to_tie(document, at, prices, worth)
            assert told["price"] == expected, (seed, at)
            seen[expected is None] += not told["won"]
    return +seen


@each_kind
def test_a_price_to_reach_is_that_which_enumeration_finds(draw):
    assert len(check_targets(draw, seeds(100))) == 2


def test_a_price_that_is_rounded_past_a_limit_on_money_does_not_do():
    def price_to_reach(most):
        bids = [
            {"bidder": "Ann", "items": {"A": 1}, "price": 10},
            {"bidder": "Bo", "items": {"B": 1}, "price": 1, "min": 3, "max": 3},
        ]
        document = {
            "format": "nagnet-auction",
            "version": 3,
            "items": [{"name": "A", "supply": 1}, {"name": "B", "supply": 3}],
            "bids": bids,
            "rules": [{"measure": "amount", "max": most}],
        }
        return Auction.from_document(document).solve(feedback="price").feedback[1]["price"]

    assert (price_to_reach(11), price_to_reach(12)) == (None, 4)


def check_quotes_under_terms(drawn, worse, most_awards):
    """Discounts and rules on spend count the new price. So it ties, and no worse one does."""
    seen = 0
    for seed in drawn:
        document, rng = sourced.random_tender(seed), random.Random(seed)
        if prod(len(sourced.quantities_of(bid)) for bid in document["bids"]) > most_awards:
            continue
        truth, bidder = sourced.Truth(document), rng.choice(document["bids"])["bidder"]
        auction, item = Auction.from_document(document), rng.choice(document["items"])["name"]
        quote = auction.quote(bidder, [item], workers=1)
        if quote.price is None:
            continue
        tick = Decimal(1).scaleb(auction._bids.finer_places - auction._bids.places)
        for ticks in range(worse + 1):
            price = quote.price - truth.sign * ticks * ticks * tick
            bid = {"bidder": bidder, "items": {item: 1}, "price": price, "max": 1, "step": 1}
            new = sourced.Truth(document | {"bids": [*document["bids"], bid]})
            worths = [n for award, n in new.worths.items() if award[-1] and not new.broken[award]]
            assert any(worth >= truth.best() for worth in worths) == (not ticks), (seed, ticks)
        seen += 1
    return seen


def test_a_quote_counts_towards_discounts_and_rules():
    assert check_quotes_under_terms(seeds(60), worse=2, most_awards=200) > 5


def test_a_lower_price_can_lose_a_rebate():
    bids = [("Acme", "A", 900), ("Bolt", "A", 880), ("Bolt", "B", 100)]
    document = {
        "direction": "buy",
        "combine": True,
        "bids": [{"bidder": name, "items": [item], "price": price} for name, item, price in bids],
        "discounts": [
            {"bidder": "Acme", "measure": "amount", "tiers": [{"from": 1000, "percent": 20}]}
        ],
    }
    assert Auction.from_document(document).quote("Acme", ["B"]).price == 325  # 80% of 1,225 is 980


@pytest.fixture
def quote(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(table, bidder, items, *flags, status=0):
        Path("bids.csv").write_text(table)
        assert main([*QUOTE, "bids.csv", "--bidder", bidder, "--items", items, *flags]) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in flags else " ".join((out + err).split())

    return run


def test_the_command_gives_the_price_that_ties(quote):
    assert quote(THREE, "Cy", "A, B", "--json") == {
        "format": 1,
        "bidder": "Cy",
        "items": {"A": 1, "B": 1},
        "price": 48,
        "status": "optimal",
        "objective": 48,
        "warnings": [],
    }
    assert "At 28, a new bid by Cy for A ties with the best award" in quote(THREE, "Cy", "A")
    assert quote(THREE, "Cy", "A:2", "--json")["price"] is None
    assert "At no price" in quote(THREE, "Cy", "A:2 B")


def test_the_new_bid_excludes_only_the_bids_that_it_would_in_the_file(quote):
    assert quote(THREE, "Ann", "B", "--json")["price"] == 48
    assert quote(THREE, "ANN", "b", "--json")["price"] == 48
    assert quote(THREE, "Ann", "B", "--json", "-o", "combine=yes")["price"] == 20
    grouped = "bidder,group,items,price\nAnn,x,A,28\nBo,,B,20\nBo,y,C,5\n"
    assert quote(grouped, "Ann", "B", "--json")["price"] == 20
    assert quote(grouped, "Bo", "A", "--json")["price"] == 48
    cats = "goods 2\nbids 3\ndummy 1\n0 28 0 2 #\n1 5 1 2 #\n2 20 1 #\n"
    assert quote(cats, "bids from 0", "1", "--json")["price"] == 48


def test_names_that_are_not_known_are_told(quote):
    assert "newcomer, since there is no bidder 'Anne'; the nearest is 'Ann'" in quote(
        THREE, "Anne", "A"
    )
    assert "bids.csv: there is no item 'Z'" in quote(THREE, "Ann", "A, Z", status=2)
    assert "name one item" in quote(THREE, "Ann", " ", status=2)
    assert "--best is for `solve`" in quote(THREE, "Ann", "A", "--best", "2", status=2)
    with pytest.raises(InputError, match="cannot be for 0 of 'A'"):
        Auction.read("bids.csv").quote("Ann", {"A": 0})


def test_a_quote_that_is_not_proved_has_no_price(monkeypatch):
    stop_further_solves(monkeypatch)
    quote = Auction.from_bids([("Ann", ["A"], 28), ("Bo", ["B"], 20)]).quote("Ann", ["B"])
    assert (quote.price, quote.status, quote.objective) == (None, "unproved", 48)
    assert quote.warnings == ["there is no quote: a solve was stopped before its proof"]
