"""A workbook of rates, against the same tender as JSON."""

import itertools
from decimal import Decimal

import pytest
from auctions import solve_text
from workbooks import as_bytes, old_workbook, open_document, open_workbook, workbook

from nagnet import InputError
from nagnet_wdp import Auction
from nagnet_wdp.formats import read_bids

RATES = "Supplier", "Item", "Unit price", "From quantity", "To quantity"
BOOK = {
    "Rates": [
        (*RATES, "Fixed cost", "Breaks on", "Currency"),
        ("Alder", "Steel", 10),
        ("Alder", "Tin", 31),
        ("Birch", "Steel", 9, 50, 80, None, "further units"),
        ("Birch", "Steel", 11, 20, 49, 15),
        ("Cedar", "Tin", 40, None, 4.5, None, None, "EUR"),
        ("Cedar", "Steel", "no bid"),
    ],
    "Items": [("Item", "Demand", "Region"), ("Steel", 100, "West"), ("Tin", 5.2, "East")],
    "Suppliers": [("Supplier", "Fixed cost", "Size"), ("Cedar", 7, "small")],
    "Discounts": [
        ("Supplier", "Measure", "From", "Percent", "Lump sum", "Where"),
        ("Alder", "units", 60, "4%", 5, "Region: West"),
        ("Alder", "units", 30, 2, None, "Region: West"),
    ],
    "Adjustments": [("Kind", "Amount", "Per", "Where"), ("bonus", 3, "supplier", "Size: small")],
    "Currencies": [("Currency", "Rate"), ("GBP", 1), ("EUR", 0.5)],
    "Rules": [("Measure", "Max", "Each", "Per"), ("units", "70%", "yes", "item")],
}
BIDS = [
    {"bidder": "Alder", "items": ["Steel"], "price": 10, "max": 100},
    {"bidder": "Alder", "items": ["Tin"], "price": 31, "max": 5.2, "step": 0.1},
    {"bidder": "Birch", "items": ["Steel"], "price": 11, "min": 20, "max": 80, "fixed": 15}
    | {"breaks": [{"from": 50, "price": 9}], "breaks_on": "further"},
    {"bidder": "Cedar", "items": ["Tin"], "price": 40, "max": 4.5, "step": 0.1, "currency": "EUR"},
]
TIERS = [{"from": 30, "percent": 2}, {"from": 60, "percent": 4, "lump_sum": 5}]
DOCUMENT = {
    **{"direction": "buy", "cover": "exactly", "combine": True, "bids": BIDS},
    **{"currency": "GBP", "rates": {"EUR": 0.5}},
    "items": [{"name": "Steel", "demand": 100}, {"name": "Tin", "demand": 5.2}],
    "bidders": [{"name": "Cedar", "fixed": 7}],
    "discounts": [{"bidder": "Alder", "measure": "units", "tiers": TIERS, "items": ["Steel"]}],
    "adjustments": [{"kind": "bonus", "amount": 3, "per": "bidder", "bidders": ["Cedar"]}],
    "rules": [{"measure": "share", "max": 70, "each": True, "per": "item"}],
}


def award_of(auction):
    outcome = auction.solve(simulate=1, rule_costs=False)
    won = [(w.bidder, *w.items, w.quantity) for w in outcome.winners]
    return outcome.objective, outcome.true_total, won


@pytest.mark.parametrize("save", [workbook, old_workbook, open_document])
def test_a_workbook_means_what_its_json_does(save, tmp_path):
    (path := tmp_path / "tender").write_bytes(save(**BOOK))
    objective, true_total, won = award_of(Auction.read(path))
    assert (objective, true_total, won) == award_of(Auction.from_document(DOCUMENT))
    steel = 70 * 10 * Decimal("0.96") - 5 + 30 * 11 + 15
    tin = Decimal("1.6") * 31 + Decimal("3.6") * 20 + 7
    assert (objective, true_total) == (steel + tin - 3, steel + tin)


def test_a_cell_that_is_formatted_as_a_percent_is_one():
    book = open_workbook(**BOOK)
    for cell, share in ((book["Discounts"]["D2"], 0.04), (book["Rules"]["B2"], 0.7)):
        cell.value, cell.number_format = share, "0%"
    assert read_bids(as_bytes(book), {}).digest == read_bids(workbook(**BOOK), {}).digest


def changed(sheet, line, column, value):
    rows = [[*row, *[None] * 9] for row in BOOK[sheet]]
    rows[line - 1][column] = value
    return workbook(**BOOK | {sheet: rows})


@pytest.mark.parametrize(
    ("sheet", "line", "column", "value", "cause"),
    [
        ("Rates", 2, 1, "Stele", "nearest is 'Steel'"),
        ("Rates", 2, 2, "ask", "'ask'"),
        ("Rates", 2, 2, 0, "zero"),
        ("Rates", 1, 5, "Fixd cost", "'Fixd cost'"),
        ("Rates", 4, 3, 60, "ends at 49"),
        ("Rates", 4, 6, "most units", "'all units' or 'further units'"),
        ("Rates", 6, 7, "USD", "USD"),
        ("Rates", 2, 5, "\u20ac50", "the Fixed cost is in EUR, and has to be in GBP"),
        ("Rates", 6, 2, "$40", "the price is in USD, and has to be in EUR"),
        ("Items", 3, 0, "Steel", "listed twice"),
        ("Currencies", 3, 1, 1 / 1.17, "round it"),
        ("Items", 3, 1, None, "the demand is missing"),
        ("Suppliers", 2, 0, "Ceder", "nearest is 'Cedar'"),
        ("Discounts", 2, 3, 0.04, "write it with a % sign"),
        ("Discounts", 2, 3, "1%", "takes less off"),
        ("Discounts", 2, 2, 30, "does not lie above"),
        ("Adjustments", 2, 3, "Sise: small", "nearest is 'Size'"),
        ("Adjustments", 2, 3, "Size: tiny", "'tiny'"),
        ("Currencies", 2, 1, 2, "with a rate of 1"),
        ("Rules", 2, 3, "Regoin", "nearest is 'Region'"),
    ],
    ids=itertools.count(),
)
def test_a_mistake_names_its_sheet_row_and_cause(sheet, line, column, value, cause):
    with pytest.raises(InputError, match=f"sheet '{sheet}'.*{cause}") as raised:
        read_bids(changed(sheet, line, column, value), {})
    assert raised.value.line == line


def test_mixed_currencies_with_no_rates_are_refused():
    rates = [(*RATES, "Currency"), ("A", "Steel", 1, 1, 9, "USD"), ("B", "Tin", 1, 1, 9, "EUR")]
    with pytest.raises(InputError, match="rate"):
        read_bids(workbook(Rates=rates, Items=BOOK["Items"]), {})


def test_prices_with_no_currency_do_not_take_that_of_another_supplier_in_silence():
    book = {name: rows for name, rows in BOOK.items() if name != "Currencies"}
    assert "only some bids name their currency" in read_bids(workbook(**book), {}).warnings[0]


@pytest.mark.parametrize(
    ("rates", "items", "total"),
    [
        ([("Total", "A", 8), ("Shell", "A", 10), ("Total", None, 18)], [("A", 10)], 80),
        ([("Ann", "A", None), ("Bo", "A", 10)], [("A", 10)], 100),
        ([("Ann", "A", 5, 1, 99), ("ANN", "A", 4, 100)], [("A", 150.5)], 602),
        ([("Ann", "A", 5, 1), ("Ann", "A", 4, 500), ("Bo", "A", 1, 1, 9)], [("A", 2e3, 1e3)], 8000),
        ([("Ann", "A, B", 1), ("Bo", "A", 2), ("Bo", "B", 2)], [("A", 20, 4), ("B", 6, 6)], 52),
    ],
    ids=itertools.count(),
)
def test_ordinary_price_lists_are_read(rates, items, total):
    suppliers = [("Supplier", "Size"), ("Declined", "small")]
    data = workbook(
        Rates=[RATES, *rates], Items=[("Item", "Demand", "Step"), *items], Suppliers=suppliers
    )
    assert solve_text(data).objective == total


def test_an_item_that_a_rule_misses_for_want_of_an_attribute_is_named():
    book = BOOK | {"Rules": [("Measure", "Max", "Per"), ("winners", 1, "Region")]}
    book["Items"] = [*BOOK["Items"][:2], ("Tin", 5.2)]
    assert "rule 1 does not count Tin, with no Region" in read_bids(workbook(**book), {}).warnings
