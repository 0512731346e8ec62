"""Tenders in the layouts that buyers keep them in."""

import csv
import io
import os
from collections import Counter
from decimal import Decimal

import pytest
from auctions import SHARED, needs_shared, solve_text
from hints import readings
from quotes import Quotes
from workbooks import old_workbook, open_document, workbook

import nagnet
from nagnet import InputError, read_input
from nagnet_wdp import problem
from nagnet_wdp.formats import read_bids
from nagnet_wdp.formats.questions import Question

TENDERS = int(os.environ.get("TABLE_CASES", "4"))  # in each layout


def as_workbook(sheets, save=workbook):
    def typed(row):
        return [float(cell) if isinstance(cell, Decimal) else cell or None for cell in row]

    return save(**{name: list(map(typed, rows)) for name, rows in sheets.items()})


def as_text(rows, delimiter=",", encoding="utf-8"):
    def shown(cell):
        is_comma = delimiter == ";" and isinstance(cell, Decimal)
        return f"{cell:.2f}".replace(".", ",") if is_comma else cell

    csv.writer(out := io.StringIO(), delimiter=delimiter).writerows(map(shown, r) for r in rows)
    return out.getvalue().encode(encoding)


def test_most_tenders_in_any_layout_are_read_unaided_and_none_wrongly():
    seen = Counter()
    for layout in Quotes.LAYOUTS:
        for seed in range(TENDERS):
            sheets = getattr(quotes := Quotes(f"{layout} {seed}"), layout)()
            is_text = len(sheets) == 1 and seed % 2
            data = as_text(*sheets.values()) if is_text else as_workbook(sheets)
            ways = readings(data, {}, depth=2)
            totals = (solve_text(data, **way).objective for way in ways)
            assert quotes.least_cost in totals, (layout, seed, ways)
            seen["unaided" if ways == [{}] else layout] += 1
    print(dict(seen))
    assert seen["unaided"] >= 0.8 * seen.total()


@pytest.mark.parametrize("layout", ["two_header_rows", "with_totals", "separate_sheets"])
def test_a_tender_is_the_same_however_it_is_saved(layout):
    sheets = getattr(Quotes(1), layout)()
    files = [as_workbook(sheets, save) for save in (workbook, old_workbook, open_document)]
    if len(sheets) == 1:
        ways = (",", "utf-8-sig"), (";", "cp1252"), ("\t", "utf-16")
        files += [as_text(*sheets.values(), *way) for way in ways]
    assert {solve_text(data).objective for data in files} == {Quotes(1).least_cost}


@pytest.mark.parametrize(
    ("text", "total"),
    [
        ("Vendor,Item,Qty,Unit price,Tooling (one-time)\na,A,10,2,9\nb,A,10,2.5,1\n", 26),
        ("Vendor,Item,Qty,Unit price,Plates (one-off)\na,A,10,2,9\nb,A,10,2.5,1\n", 26),
        ("Vendor,Item,Seats,Months,Price per seat per month\na,A,10,12,2\nb,A,10,12,3\n", 240),
        ("Vendor,Item,Qty,Unit price,Capacity\na,A,10,2,4\nb,A,10,3,9\n", 26),
        ("Vendor,Item,Qty,1-99 ($/M),100+ ($/M)\na,A,2000,9,8\nb,A,2000,8.5,7\n", 14),
        ("Item,Qty,A Ltd,B Ltd\nNuts,10,2.25,3.1\nPins,7,1.55,1.15\nDelivery cost,,9,1\n", "40.05"),
    ],
    ids=["one-time", "one-off", "months", "capacity", "breaks-per-thousand", "delivery"],
)
def test_every_figure_counts(text, total):
    assert solve_text(text, direction="buy").objective == Decimal(total)


def test_a_row_of_quantities_is_no_supplier():
    text = "Vendor,Beans,Milk\nQty we need,7,30\nAlder,21.59,2.15\nBirch,17.38,2.25\n"
    assert solve_text(text, layout="matrix").objective == Decimal("186.16")


def test_an_option_that_takes_the_price_away_is_refused():
    data = b"Vendor,Item,Qty,Price 1-24,Price 25+\na,A,30,2,1\nb,A,30,3,2\n"
    with pytest.raises(InputError, match="no price column"):
        read_bids(data, {"column:Unit price": "ignored"})


def test_open_questions_come_together():
    data = b"Supplier,Item,Qty,Unit price,Extra,BAFO\na,A,10,2,1,\nb,A,10,3,0.5,1.5\n"
    with pytest.raises(Question) as raised:
        read_bids(data, {})
    first, second = raised.value.all_open
    assert ("'Extra'" in first.text, "'BAFO'" in second.text) == (True, True)
    assert (
        solve_text(data, **{"column:Extra": "surcharge", "column:BAFO": "revised"}).objective == 20
    )


@pytest.mark.parametrize("option", ["column:Nope", "row:Nope", "quantity-column"])
def test_an_option_is_never_ignored(option):
    options = {option: "ignored" if ":" in option else "Nope"}
    with pytest.raises(InputError, match="is called 'Nope'"):
        read_bids(as_workbook(Quotes(2).two_header_rows()), options)


def test_a_formula_is_parsed_and_never_run():
    data = b"Carrier,Lane,Loads,Miles,RPM,Least\na,X,2,100,1.5,170\nb,X,2,100,1.8,0\n"
    assert solve_text(data, price="max([RPM] * [Miles], [Least])").objective == 340
    with pytest.raises(InputError, match="a formula cannot have"):
        read_bids(data, {"price": "[RPM] + __import__('os').getpid()"})


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Supplier,Lot,Cost\na,A,0\nb,A,5\n", "the total is zero"),
        ("Lot,A Ltd,B Ltd,C Ltd\nN,11,900,950\nS,12,700,650\n", "A Ltd asks under a third"),
        ("Supplier,Lot,Cost\na,A:9,5\ndemand,A,2\n", "over twice the demand"),
        ("Supplier,Lot,Cost\na,A,5\nfallback,A,9\ndemand,A,30\n", "met by no bid"),
        ("Bidder,Lot,Bid\na,A,1\nb,B,2\nc,C,3\nd,D,4\n", "every bid wins"),
        ('Bidder,Lots,Bid\na,N,5\na,S,7\nb,"N,S",11\n', "those of a would do better together"),
    ],
    ids=["zero", "far-under", "surplus", "unmet", "all-win", "combine"],
)
def test_an_implausible_award_is_called_out(text, warning):
    options = {"direction": "buy"} if text.startswith("Lot") else {}
    assert warning in " ".join(solve_text(text, **options).warnings)


def test_a_sale_by_default_says_so():
    assert "no word says so" in read_bids(b"Name,Items,Price\na,A,1\nb,A,2\n", {}).warnings[0]
    assert not read_bids(b"Bidder,Items,Price\na,A,1\nb,A,2\n", {}).warnings


def test_an_ordinary_award_has_no_warning():
    assert not solve_text(as_workbook(Quotes(3).two_header_rows())).warnings


@needs_shared
def test_every_stored_table_of_quotes():
    with (SHARED / "quotes" / "cases.tsv").open() as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    assert len(cases) > 50
    for case in cases:
        ways = readings(data := read_input(str(SHARED / "quotes" / case["file"])), {}, depth=3)
        assert ways == [{}] or case["must"] == "choices", case
        if case["must"] == "warn":
            assert case["names"] in " ".join(solve_text(data).warnings), case
        else:
            totals = (solve_text(data, **way).objective for way in ways)
            assert Decimal(case["objective"]) in totals, case


@needs_shared
@pytest.mark.parametrize(
    ("role", "total"), [("ignored", "167369898.99"), ("rebate", "166138026.151")]
)
def test_a_whole_tender_on_three_sheets_takes_one_choice(role, total):
    path = SHARED / "quotes" / "truckload-rfp.xlsx"
    with pytest.raises(Question) as raised:
        read_bids(path.read_bytes(), {})
    options = {"column:Rebate over 1M": role}
    assert options in [choice.options for choice in raised.value.choices]
    assert nagnet.solve(problem, path, options=options, simulate=1).objective == Decimal(total)


@pytest.mark.parametrize(
    "typed", ["6l.50", "1O0", "4.2O", "61.5O EUR", "12 or 15", "5 to 10", "1.2M", "1.2m", "3bn"]
)
def test_a_price_with_a_slip_or_a_second_figure_is_not_read_by_its_start(typed):
    text = f"Supplier,Item,Qty,Unit price\nAcme,Pens,4,{typed}\nBolt,Pens,4,70\nCy,Pens,4,71\n"
    with pytest.raises(InputError, match="line 2: ") as refusal:
        read_bids(text.encode(), {})
    assert typed in str(refusal.value)


@pytest.mark.parametrize("wanted", ["40 m2", "40m3", "40l", "40 kg", "40 m", "40 boxes"])
def test_a_quantity_may_have_a_unit(wanted):
    text = f"Supplier,Item,Qty,Unit price\nAcme,Sand,{wanted},3\nBolt,Sand,{wanted},2 each\n"
    assert solve_text(text.encode()).objective == 80


def with_items(*rows):
    quotes = [["Supplier", "Item", "Unit price"]]
    quotes += [[who, item, 5] for who in ("Acme", "Bolt") for item in ("Pens", "Ink")]
    return read_bids(workbook(Quotes=quotes, Items=rows), {})


def test_a_bad_cell_that_was_joined_to_the_quotes_is_named_on_its_own_sheet():
    with pytest.raises(InputError, match="line 3: sheet 'Items': the Baseline '6,5,0'"):
        with_items(["Item", "Qty", "Baseline"], ["Pens", 4, 6], ["Ink", 2, "6,5,0"])


def test_an_incumbent_may_be_the_existing_vendor_or_be_nobody():
    bids = with_items(["Item", "Qty", "Existing vendor"], ["Pens", 4, "Bolt"], ["Ink", 2, "n/a"])
    assert bids.attributes.incumbents == {bids.item_numbers["Pens"]: "Bolt"}


def test_last_years_spend_is_not_taken_for_the_price_of_one_unit():
    bids = with_items(["Item", "Qty", "Baseline spend"], ["Pens", 4, 24], ["Ink", 2, 13])
    assert not bids.attributes.baselines
    assert ("Baseline spend", "ignored") in bids.reading.columns


def two_spellings(one, other, second="Bolt"):
    rows = f"Acme,{one},100,4\n{second},{other},100,3\nAcme,Pens,2,5\nBolt,Pens,2,6\n"
    return f"Supplier,Item,Qty,Unit price\n{rows}".encode()


@pytest.mark.parametrize("other", ["A4 Paper 80 gsm", "A4 paper (80gsm)", "A4-paper 80gsm"])
def test_an_item_that_is_spelt_in_two_ways_is_asked_about(other):
    data = two_spellings("A4 paper 80gsm", other)
    totals = [solve_text(data, **way).objective for way in readings(data, {})]
    assert totals == [310, 710]


@pytest.mark.parametrize(
    "names", [("Pipe 1.5", "Pipe 15"), ("Toner C", "Toner C+"), ("Ink pad", "Inkpad", "Acme")]
)
def test_names_that_differ_in_a_figure_or_that_one_supplier_quotes_for_are_two_items(names):
    assert solve_text(two_spellings(*names)).objective == 710


def test_a_suppliers_cap_in_money_and_its_yearly_charge_can_be_said_to_be_that():
    quotes = [["Supplier", "Item", "Qty", "Unit price"]]
    quotes += [
        [who, item, 10, n] for who, n in (("Acme", 2), ("Bolt", 5)) for item in ("Ink", "Pens")
    ]
    terms = [["Supplier", "Delivery charge (£ per year)", "Max annual value (£)"]]
    data = workbook(Quotes=quotes, Suppliers=[*terms, ["Acme", 7, 30], ["Bolt", 1, 900]])
    way = {
        "column:Delivery charge (£ per year)": "supplier-fixed",
        "column:Max annual value (£)": "supplier-max-amount",
    }
    ways = readings(data, {}, depth=2)
    assert way in ways
    assert not any("supplier-max" in own.values() for own in ways)
    assert solve_text(data, **way).objective == 15 * 2 + 5 * 5 + 7 + 1
