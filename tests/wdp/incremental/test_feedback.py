"""Feedback for a next round, and what a letter gives away."""

import json
import re
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from pages import Page
from stopping import stop_further_solves

from nagnet_wdp import Auction
from nagnet_wdp.cli import main

PRICES = {"Acme": (1013, 2473), "Bolt": (1049, 2011), "Cedar": (1049, 2203), "Dove": (1187, 2417)}


def tender(prices=PRICES):
    bids = [
        {"bidder": name, "items": [lane], "price": price, "max": 10}
        for name, own in prices.items()
        for lane, price in zip(("North", "South"), own, strict=True)
    ]
    items = [{"name": lane, "demand": 10} for lane in ("North", "South")]
    return {"format": "nagnet-auction", "version": 3, "direction": "buy", "combine": True} | {
        "items": items,
        "bids": bids,
    }


def told(document, kind):
    feedback = Auction.from_document(document).solve(feedback=kind).feedback
    assert all(set(each) == {"bid", "bidder", "items", "won", kind} for each in feedback)
    return [each[kind] for each in feedback]


def test_each_supplier_learns_of_each_item():
    assert told(tender(), "rank") == [1, 4, 2, 1, 2, 2, 4, 3]
    assert told(tender(), "band") == [
        *("the best", "over 20%", "up to 5%", "the best"),
        *("up to 5%", "5 to 10%", "10 to 20%", "over 20%"),
    ]
    assert told(tender(), "price") == [None, 2011, 1013, None, 1013, 2011, 1013, 2011]


def test_a_package_is_ranked_against_other_ways_to_the_same_items():
    bids = [("Ann", ["A"], 28), ("Ann", ["B"], 10), ("Bo", {"A": 2}, 50), ("Cy", ["A", "B"], 32)]
    bids += [("Cy", ["A", "B"], 30), ("Di", ["B", "A"], 40), ("Ed", ["A"], 99)]
    outcome = Auction.from_bids(bids, {"A": 2}, combine=True).solve(feedback="rank", without="Ed")
    assert [each["rank"] for each in outcome.feedback] == [1, 1, 2, 3, 3, 1]


def test_a_price_in_another_currency_is_rounded_to_one_that_would_do():
    document = tender({"Acme": (1000, 50), "Bolt": (400, 60)}) | {
        "currency": "EUR",
        "rates": {"USD": 3},
    }
    document["bids"][2]["currency"] = "USD"
    assert told(document, "price")[2] == Decimal("333.33")


@pytest.fixture
def letter(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def write(prices, kind, *flags):
        Path("tender.json").write_text(json.dumps(tender(prices)))
        command = ["solve", "tender.json", "--feedback", kind, "--letters", "letters", *flags]
        assert main([*command, "--workers", "1", "--listen", "127.0.0.1:0", "-q"]) == 0
        pages = {path.stem: path.read_text() for path in Path("letters").iterdir()}
        return {name: re.sub(r"\d{4}-\d\d-\d\d [\d:]+", "", text) for name, text in pages.items()}

    return write


@pytest.mark.parametrize("kind", ["rank", "band", "price"])
def test_a_letter_does_not_change_with_what_its_feedback_keeps_back(kind, letter):
    """Rivals' prices move, and leave Acme's and Dove's feedback and awards as they were."""
    flags = "--explain", "--payments", "vcg"
    moved = PRICES | {"Bolt": (1051, 2011 + (kind != "price")), "Cedar": (1055, 2207)}
    before, after = letter(PRICES, kind, *flags), letter(moved, kind, *flags)
    assert (before["Acme"], before["Dove"]) == (after["Acme"], after["Dove"])
    texts = set(Page(before["Acme"]).texts)
    shown = {"rank": {"Rank", "4"}, "band": {"over 20%"}, "price": {"Price to reach", "2,011"}}
    assert {name for name, own in shown.items() if own <= texts} == {kind}
    assert ("2,011" in before["Acme"]) == (kind == "price")


def test_the_buyer_has_all_the_feedback(letter, capsys):
    letter(PRICES, "price", "--output", "r.xlsx", "--output", "r.json", "--report", "r.html")
    assert re.search(r"Dove +8 +2,417 +no +2,011 +South", capsys.readouterr().out)
    assert list(openpyxl.load_workbook("r.xlsx")["Feedback"].values)[2][-2:] == ("no", 2011)
    assert json.loads(Path("r.json").read_text())["feedback"][1]["price"] == 2011
    assert "Price to reach" in Page(Path("r.html").read_text()).texts
    assert main(["verify", "tender.json", "r.json"]) == 0


def test_a_price_that_is_not_proved_is_not_told(monkeypatch, tmp_path):
    stop_further_solves(monkeypatch)
    outcome = Auction.from_document(tender()).solve(feedback="price")
    assert [each["won"] for each in outcome.feedback if "price" in each] == [True, True]
    assert outcome.warnings[0].startswith("6 of the prices to reach are not worked out")
    outcome.save_letters(tmp_path)
    assert "not worked out" in Page((tmp_path / "Dove.html").read_text()).texts
