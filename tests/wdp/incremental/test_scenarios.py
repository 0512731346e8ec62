"""`compare`, against enumeration, and from each kind of file."""

import json
import random
import re
from collections import Counter
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from auctions import SHARED, needs_shared
from pages import Page
from ruled import Enumeration, _random_rule, each_kind, seeds
from stopping import stop_further_solves
from workbooks import workbook

from nagnet import InputError, UsageError
from nagnet_wdp import Auction
from nagnet_wdp.cli import main

COMPARE = ("compare", "--workers", "2", "--listen", "127.0.0.1:0", "-q")
PRICES = {"Acme": (10, 30, 30), "Bolt": (20, 15, 31), "<b>=Cy": (25, 25, 12)}
TENDER = {
    "format": "nagnet-auction",
    "version": 3,
    "direction": "buy",
    "combine": True,
    "items": [
        {"name": name, "demand": 10, "baseline": 25, "incumbent": incumbent}
        for name, incumbent in zip("XYZ", ("Acme", "Acme", "Bolt"), strict=True)
    ],
    "bids": [
        {"bidder": name, "items": [item], "price": price, "max": 10}
        for name, prices in PRICES.items()
        for item, price in zip("XYZ", prices, strict=True)
    ],
}
NAMED = [
    {"name": "Free"},
    {"name": "Two, no Bolt", "rules": [{"measure": "winners", "max": 2}], "without": ["Bolt"]},
    {"name": "Forced", "force": [2]},
    {"name": "Tiny", "rules": [{"measure": "units", "each": True, "max": 9}]},
]
ROWS = [
    ["Scenario", "Measure", "Max", "Each", "Without", "Force", "Notes"],
    ["Free", None, None, None, None, None, "as it is"],
    ["Two, no Bolt", "winners", 2],
    [None, None, None, None, "Bolt"],
    ["Forced", None, None, None, None, 2],
    ["Tiny", "units", 9, "yes"],
]
EXPECTED = [("Free", 370), ("Two, no Bolt", 470), ("Forced", 385), ("Tiny", None)]


@pytest.fixture
def compare(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("tender.json").write_text(json.dumps(TENDER))
    Path("named.json").write_text(json.dumps(NAMED, indent=1))

    def run(*words, status=0):
        assert main([*COMPARE, *words]) == status
        out, err = capsys.readouterr()
        return json.loads(out, parse_float=Decimal) if "--json" in words and out else out + err

    return run


def objectives(result):
    return [(scenario["name"], scenario["objective"]) for scenario in result["scenarios"]]


def check_scenarios(draw, drawn):
    seen = Counter()
    for seed in drawn:
        document, rng = (
            draw(seed, 7 if draw.__name__ == "random_document" else 4)[0],
            random.Random(seed),
        )
        names = sorted({bid["bidder"] for bid in document["bids"]})
        items, top = (
            [item["name"] for item in document["items"]],
            max(1, document["bids"][0]["price"]),
        )
        scenarios = [
            {
                "name": f"s{number}",
                "rules": [_random_rule(rng, names, items, top) for _ in range(rng.randint(0, 2))],
                "without": rng.sample(names, rng.random() < 0.3),
                "force": rng.sample(range(1, len(document["bids"]) + 1), rng.random() < 0.2),
            }
            for number in range(5)
        ]
        found = Auction.from_document(document).compare(scenarios, workers=1).scenarios
        for given, solved in zip(scenarios, found, strict=True):
            whole = document | {"rules": document["rules"] + given["rules"]}
            truth = Enumeration(whole, given["without"], given["force"])
            best = truth.best_worth()
            expected = ("infeasible", None) if best is None else ("optimal", truth.sign * best)
            assert (solved.status, solved.objective) == expected, (seed, solved.name)
            seen[solved.status] += 1
    return seen


@each_kind
def test_each_scenario_has_the_optimum_that_enumeration_finds(draw):
    assert min(check_scenarios(draw, seeds(40)).values()) > 30


def test_the_usual_scenarios(compare):
    result = compare("tender.json", "--json")
    assert result["baseline"] == 750
    figures = "name", "status", "objective", "savings", "suppliers", "changing_hands"
    assert [tuple(map(scenario.get, figures)) for scenario in result["scenarios"]] == [
        ("Cheapest", "optimal", 370, 380, 3, 20),
        ("Incumbents only", "optimal", 550, 200, 2, 20),
        ("No item changes hands", "optimal", 710, 40, 2, 0),
        ("At most 1 supplier", "optimal", 620, 130, 1, 30),
        ("At most 2 suppliers", "optimal", 470, 280, 2, 20),
    ]


def test_with_many_winners_the_usual_limits_are_spread_out():
    sale = Auction.from_bids([(f"b{n}", [f"item {n}"], 100 - n) for n in range(40)]).compare()
    counts = [scenario.suppliers for scenario in sale.scenarios]
    assert (sale.baseline, counts[:4], len(counts)) == (None, [40, 1, 2, 3], 10)
    assert counts[1:] == sorted(set(counts[1:]) - {40})
    assert sale.to_frame().objective.tolist()[1:3] == [100, 199]


def test_they_begin_at_the_fewest_suppliers_that_would_do():
    bids = [(f"s{n}", [f"lane {n}"], 10) for n in range(30)]
    bids += [(f"wide {n}", [f"lane {5 * n + k}" for k in range(5)], 60) for n in range(6)]
    scenarios = Auction.from_bids(bids, direction="buy").compare().scenarios
    assert (scenarios[1].name, scenarios[1].objective) == ("At most 6 suppliers", 360)
    assert {scenario.status for scenario in scenarios} == {"optimal"}


def test_scenarios_are_the_same_from_every_kind_of_file(compare):
    lines = (";".join("" if cell is None else str(cell) for cell in row) for row in ROWS)
    Path("named.csv").write_text("\r\n".join(lines), encoding="utf-16")
    Path("named.xlsx").write_bytes(workbook(Notes=[["Hello"]], Ideas=ROWS))
    for name in ("named.json", "named.csv", "named.xlsx"):
        assert objectives(compare("tender.json", "--scenarios", name, "--json")) == EXPECTED
    for given in (NAMED, "named.xlsx"):
        solved = Auction.read("tender.json").compare(given).scenarios
        assert [(each.name, each.outcome.objective) for each in solved] == EXPECTED


def test_a_workbook_may_hold_its_own_scenarios(compare, capsys):
    bids = [["Bidder", "Items", "Price"], ["Ann", "A", 28], ["Bo", "B", 20], ["Cy", "A, B", 32]]
    ideas = [["Name", "Without"], ["All"], ["No Ann", "Ann"]]
    Path("sale.xlsx").write_bytes(workbook(Scenarios=ideas, Bids=bids))
    result = compare("sale.xlsx", "--json")
    assert (objectives(result), result["warnings"]) == ([("All", 48), ("No Ann", 32)], [])
    assert Auction.read("sale.xlsx").solve().objective == 48
    Path("sale.xlsx").write_bytes(workbook(Scenarios=[*ideas, ["Odd", "Anne"]], Bids=bids))
    assert "sale.xlsx: line 4: sheet 'Scenarios': there is no bidder" in compare(
        "sale.xlsx", status=2
    )


def test_a_sheet_of_scenarios_is_read_as_buyers_type_it_or_refused(compare):
    bids = [["Supplier", "Items", "Cost"], ["Ann", "A", 28], ["Bo", "B", 20], ["Cy", "A, B", 52]]
    ideas = [
        ["Scenario", "Measure", "Max", "Per", "Exclude suppliers"],
        ["Lean", "Suppliers", 2, "-", "-"],
    ]
    ideas += [['"', "-", "-", "-", "Ann"], ["lean", None, None, None, "Bo"]]
    Path("a.xlsx").write_bytes(workbook(Bids=bids, Scenarios=ideas))
    [lean] = compare("a.xlsx", "--json")["scenarios"]
    assert (lean["objective"], lean["terms"]) == (52, ["at most 2 winners", "without Ann and Bo"])

    Path("a.xlsx").write_bytes(workbook(Bids=bids, Scenarios=[["Scenario"], ["Max 1 suppliers"]]))
    assert "sheet 'Scenarios': no row names the columns" in compare("a.xlsx", status=2)
    outcome = Auction.read("a.xlsx").solve()
    assert (outcome.objective, outcome.warnings) == (48, ["these sheets are ignored: 'Scenarios'"])

    Path("a.xlsx").write_bytes(workbook(Scenarios=bids, Cover=[["Hello"]]))
    assert Auction.read("a.xlsx").solve().objective == 48


def test_a_baseline_that_seems_to_be_of_a_whole_year_brings_a_warning():
    items = [item | {"baseline": 250} for item in TENDER["items"]]
    [warning] = Auction.from_document(TENDER | {"items": items}).compare().warnings
    assert "price of one unit" in warning


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (
            {"name": "B", "without": ["Acne"]},
            "in 'B', there is no supplier 'Acne'; the nearest is 'Acme'",
        ),
        ({"name": "B", "force": [77]}, "there is no bid '77'"),
        ({"name": "B", "rules": [{"measure": "units", "max": 1, "items": ["W"]}]}, "no item 'W'"),
        ({"name": "B", "force": ["Acme"]}, "'Acme' is a supplier; to force a bid, give its id"),
        ({"name": "A"}, "two scenarios are called 'A'"),
        ({"name": "B", "witout": []}, "unknown field `witout`"),
        ({"without": []}, "missing required field `name`"),
    ],
)
def test_a_bad_scenario_is_an_error_before_any_solve(scenario, words, compare, monkeypatch):
    solves = stop_further_solves(monkeypatch, lambda purpose: True)
    Path("bad.json").write_text(f'[{{"name": "A"}},\n{json.dumps(scenario)}]')
    error = compare("tender.json", "--scenarios", "bad.json", status=2)
    assert "bad.json: line 2" in error
    assert words in error
    with pytest.raises(InputError, match="scenario 2"):
        Auction.from_document(TENDER).compare([{"name": "A"}, scenario])
    assert not solves


def test_what_does_not_suit_a_comparison_is_refused(compare):
    assert "--checkpoint is for `solve`" in compare("tender.json", "--checkpoint", "c", status=2)
    assert "named.json" in compare(
        "tender.json", "--scenarios", "named.json", "--output", "named.json", status=2
    )
    Path("none.json").write_text("[]")
    assert "there is no scenario" in compare("tender.json", "--scenarios", "none.json", status=2)
    with pytest.raises(TypeError, match="best"):
        Auction.from_document(TENDER).compare(best=2)
    with pytest.raises(UsageError, match="workers"):
        Auction.from_document(TENDER).compare(workers=0)


def test_an_infeasible_or_unproved_scenario_spoils_no_other(compare, monkeypatch):
    stop_further_solves(monkeypatch, lambda purpose: "Two" in purpose)
    scenarios = compare("tender.json", "--scenarios", "named.json", "--json")["scenarios"]
    assert [each["status"] for each in scenarios] == [
        "optimal",
        "time-limit",
        "optimal",
        "infeasible",
    ]
    assert scenarios[3]["savings"] is None
    assert scenarios[3]["conflict"][0]["kind"] == "rule"
    text = compare("tender.json", "--scenarios", "named.json")
    assert re.search(r"Status +optimal +(unproved|none found) +optimal +infeasible", text)
    assert "Tiny: No award meets all of these" in text


def test_the_report_and_the_workbook_have_each_award(compare):
    files = "--report", "c.html", "--output", "c.xlsx", "--output", "c.csv"
    compare("tender.json", "--scenarios", "named.json", *files)
    page = Page(Path("c.html").read_text())
    assert page.tags.count("circle") == 3
    assert "b" not in page.tags
    assert {"<b>=Cy", "Bolt (9), Acme (1)", "750", "infeasible"} <= set(page.texts)
    book = openpyxl.load_workbook("c.xlsx")
    rows = {sheet.title: [list(row) for row in sheet.values] for sheet in book}
    assert rows["Comparison"][2:4] == [
        ["Cost", 370, 470, 385, None],
        ["Savings", 380, 280, 365, None],
    ]
    assert ["Acme", 500, 100, 100, 130, None] in rows["By supplier"]
    assert rows["By item"][2] == ["Y", "Acme", "Bolt", "<b>=Cy", "Bolt (9), Acme (1)", None]
    assert sum(row[-2] for row in rows["Awards"] if row[0] == "Forced") == 385
    assert len(book["Comparison"]._charts[0].series) == 3
    assert Path("c.csv").read_text("utf-8-sig").splitlines()[1].startswith("Free,optimal,370,380")


def test_savings_need_a_baseline_for_every_item():
    items = [*TENDER["items"][:2], {"name": "Z", "demand": 10}]
    comparison = Auction.from_document(TENDER | {"items": items}).compare()
    assert (comparison.baseline, comparison.scenarios[0].savings) == (None, None)
    assert comparison.warnings == ["there are no savings to show, since these have no baseline: Z"]
    assert comparison.scenarios[2].objective == 100 + 300 + 120


@needs_shared
def test_the_truckload_tender_has_its_known_baseline_and_costs():
    ideas = [{"name": "Cheapest"}, {"name": "Few", "rules": [{"measure": "winners", "max": 8}]}]
    path = SHARED / "quotes/truckload-rfp.xlsx"
    comparison = Auction.read(path, **{"column:Rebate over 1M": "rebate"}).compare(ideas)
    assert comparison.baseline == Decimal("191304684.15")
    assert [own.objective for own in comparison.scenarios] == [Decimal("166138026.151"), None]
    assert "166,138,026.15 " in repr(comparison).replace("\n", " ")
