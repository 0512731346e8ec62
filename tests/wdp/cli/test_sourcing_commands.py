"""Tenders with split awards and further terms, from their files to their letters."""

import json
import re
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from auctions import SHARED, needs_shared
from pages import Page
from workbooks import workbook

from nagnet_wdp import Auction
from nagnet_wdp.cli import main
from nagnet_wdp.generators import DISTRIBUTIONS, generate

SOLVE = ("solve", "--workers", "1", "--listen", "127.0.0.1:0", "-q")
DOCS = Path(__file__).parents[3] / "docs"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def texts_of(letter):
    return [text.strip() for text in Page(Path("letters", letter).read_text()).texts]


def test_the_docs_lead_from_the_template_to_the_letters(capsys):
    assert main(["template", "tender.xlsx", "--rates"]) == 0
    capsys.readouterr()
    outputs = "--report", "award.html", "--output", "award.json", "--letters", "letters"
    assert main([*SOLVE, "tender.xlsx", *outputs]) == 0
    shown = capsys.readouterr().out.rpartition("Search")[0].strip()
    assert shown in (DOCS / "tenders.md").read_text()
    assert {"Dover-London", "84", "310", "-3,608", "86,592"} <= set(texts_of("Alder.html"))
    assert not re.search("penalty|Birch|Cedar|260.4", " ".join(texts_of("Alder.html")))
    assert {"700", "EUR", "43,100"} <= set(texts_of("Cedar.html"))
    assert {"184,527", "185,648.75"} <= set(Page(Path("award.html").read_text()).texts)
    assert main(["verify", "tender.xlsx", "award.json"]) == 0


def test_the_example_in_python_prints_what_it_says(capsys):
    [code] = re.findall(r"```python\n(.*?)```", (DOCS / "terms.md").read_text(), re.DOTALL)
    exec(code.replace("solve()", "solve(simulate=1)"))
    assert code.endswith(f"# {capsys.readouterr().out}")


@pytest.mark.parametrize(("rival", "winner", "paid"), [(1030, "Bolt", 1030), (1060, "Acme", 1000)])
def test_a_penalty_counts_in_the_choice_and_is_not_paid(rival, winner, paid):
    prices = {"Acme": 1000, "Bolt": rival}
    document = {
        "direction": "buy",
        "bids": [{"bidder": name, "items": ["A"], "price": n} for name, n in prices.items()],
        "adjustments": [{"kind": "penalty", "percent": 5, "bidders": ["Acme"]}],
    }
    outcome = Auction.from_document(document).solve("bid", simulate=1)
    assert (outcome.objective, outcome.true_total) == (min(1050, rival), paid)
    assert outcome.payments == {winner: paid}


def test_a_partial_award_meets_the_most_and_lists_what_is_left(capsys):
    bids = [
        {"bidder": "Acme", "items": ["A"], "price": 1, "max": 60},
        {"bidder": "Bolt", "items": ["A"], "price": 9, "max": 70},
    ]
    document = {"format": "nagnet-auction", "version": 3, "direction": "buy", "bids": bids}
    document |= {
        "items": [{"name": "A", "demand": 100}],
        "rules": [{"measure": "winners", "max": 1}],
    }
    Path("bids.json").write_text(json.dumps(document))
    assert main([*SOLVE, "bids.json"]) == 0
    assert "--partial" in capsys.readouterr().out
    outputs = "--output", "award.json", "--certificate", "proof"
    assert main([*SOLVE, "bids.json", "--partial", *outputs]) == 0
    assert re.search("Unmet +A:30", capsys.readouterr().out)
    result = json.loads(Path("award.json").read_text())
    assert (result["objective"], result["solution"]["unmet"]) == (630, {"A": 30})
    assert main(["verify", "bids.json", "award.json", "--certificate", "proof"]) == 0


def test_rule_costs_that_a_gap_leaves_open_are_true_ranges():
    Path("bids.json").write_bytes(generate(DISTRIBUTIONS["truckload"](), 15, 90, seed=3))
    exact = Auction.read("bids.json").solve(simulate=1).rule_costs
    Auction.read("bids.json").solve(simulate=1, gap=0.002).save("award.json")
    rules = json.loads(Path("award.json").read_text())["rules"]
    assert any(exact)
    assert any(rule["cost"] is None for rule in rules)
    for rule, cost in zip(rules, exact, strict=True):
        assert rule.get("least_cost", rule["cost"]) <= cost <= rule.get("most_cost", rule["cost"])


@needs_shared
def test_a_real_sized_tender_with_rebates_and_a_carriers_letter():
    book = openpyxl.load_workbook(SHARED / "quotes" / "truckload-rfp.xlsx")
    lanes, rates, carriers = (list(sheet.values)[1:] for sheet in book)
    sheets = {
        "Items": [("Lane", "Demand"), *((lane[0], lane[5]) for lane in lanes)],
        "Rates": [("Carrier", "Lane", "Rate", "Capacity"), *(rate[:4] for rate in rates)],
        "Rules": [("Measure", "Max", "Bidders"), *(("units", c[1], c[0]) for c in carriers)],
        "Discounts": [
            ("Carrier", "Measure", "From", "Percent"),
            *((c[0], "amount", 1e6, f"{c[3]:.2%}") for c in carriers if c[3]),
        ],
    }
    Path("rates.xlsx").write_bytes(workbook(**sheets))
    outcome = Auction.read("rates.xlsx").solve(workers=1, rule_costs=False)
    assert (outcome.status, outcome.objective) == ("optimal", Decimal("166138026.151"))
    outcome.save_letters("letters")
    rebate = outcome.charges[0]
    letter = texts_of(rebate["bidder"].replace(" ", "-") + ".html")
    figures = {
        Decimal(text.replace(",", "")) for text in letter if re.fullmatch(r"-?[\d,.]+", text)
    }
    assert rebate["amount"] in figures
    for won in (won for won in outcome.winners if won.bidder == rebate["bidder"]):
        assert set(won.items) <= set(letter)
        assert {won.quantity, won.price} <= figures


@needs_shared
@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("truckload-60", 10974836),
        ("tiers-30", 25921984),
        ("rebates-40", "18655344.33"),
        ("plants-50", 963390),
    ],
)
def test_the_published_tenders_are_proved(name, cost):
    outcome = Auction.read(SHARED / "sourcing" / f"{name}.json").solve(simulate=1, rule_costs=False)
    assert (outcome.status, outcome.objective) == ("optimal", Decimal(cost))
