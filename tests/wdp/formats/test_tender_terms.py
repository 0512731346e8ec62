"""What a buyer's table says beside its prices: in notes, further rows and further tables."""

import csv
import io
from decimal import Decimal

import pytest
from auctions import solve_text
from hints import readings
from workbooks import workbook

from nagnet import InputError
from nagnet_wdp.formats import read_bids

# Alone it costs 10 x 2.25 + 20 x 3.10 = 84.50. All from Alder costs 92.50, and from Birch 89.50.
QUOTES = """Supplier,Item,Qty,Unit price
Alder,Nuts,10,2.25
Birch,Nuts,10,2.75
Alder,Pins,20,3.50
Birch,Pins,20,3.10
"""
TABULATION = "Item,Qty,Alder Ltd,Birch Ltd\nNuts,10,2.25,2.75\nPins,20,3.50,3.10\n"
HEADER = "Supplier,Item,Qty,Unit price\n"
WANTED = "Item,Qty\nNuts,10\nPins,20\n"
RATES = (
    "Supplier,Item,Unit price\nAlder,Nuts,2.25\nBirch,Nuts,2.75\nAlder,Pins,3.50\nBirch,Pins,3.10\n"
)


def book(**sheets):
    def typed(cell):
        return float(cell) if cell.replace(".", "", 1).isdigit() else cell or None

    tables = {name: csv.reader(io.StringIO(text)) for name, text in sheets.items()}
    return workbook(
        **{name: [list(map(typed, row)) for row in rows] for name, rows in tables.items()}
    )


def as_data(table):
    return table.encode() if isinstance(table, str) else book(**table)


UNAIDED = {
    "two-tables": (f"{WANTED}\n{RATES}", "84.5"),
    "a-block-for-each-supplier": (
        "Item,Qty,Unit price\nSupplier: Alder\nNuts,10,2.25\nPins,20,3.50\n"
        "Supplier: Birch\nNuts,10,2.75\nPins,20,3.10\n",
        "84.5",
    ),
    "suppliers-in-each-row": (
        "Item,Qty,Vendor 1,Price 1,Vendor 2,Price 2\n"
        "Nuts,10,Alder,2.25,Birch,2.75\nPins,20,Birch,3.10,Cedar,3.50\n",
        "84.5",
    ),
    "unknown-headings": (
        "RFQ 7\nWho,What,Qty,Unit price\n" + QUOTES.partition("\n")[2],
        "84.5",
    ),
    "an-estimate-among-the-suppliers": (
        f"{QUOTES}Estimate,Nuts,10,1\nEstimate,Pins,20,1\n", "84.5",
    ),
    "a-cost-center-is-no-price": (
        {"Requirements": "Item,Qty,Cost center\nNuts,10,Shop\nPins,20,Yard\n",
         "Alder": "Item,Unit price\nNuts,2.25\nPins,3.50\n",
         "Birch": "Item,Unit price\nNuts,2.75\nPins,3.10\n"},
        "84.5",
    ),
    "unit-prices-for-listed-quantities": (
        {"rfq_list": WANTED,
         "Alder": "Item,Unit price\nNuts,2.25\nPins,3.50\n",
         "Birch": "Item,Unit price\nNuts,2.75\nPins,3.10\n"},
        "84.5",
    ),
    "a-lead-time-beside-each-price": (
        "Job,Words needed,Alder EUR/word,Alder turnaround (days),"
        "Birch EUR/word,Birch turnaround (days)\n"
        "Manual,1000,0.11,5,0.12,3\nLeaflet,200,0.15,2,0.13,1\n",
        "136",
    ),
    "freight-on-a-second-sheet": (
        {"Prices": TABULATION,
         "Freight per unit": "Item,Alder Ltd,Birch Ltd\nNuts,1,0.25\nPins,0.1,0.2\n"},
        "96",
    ),
    "a-unit-is-no-heading": (
        "Vendor: Alder\nItem,Unit,Qty,Unit price\nNuts,bag,10,2.25\nOil,gal,20,3.50\n"
        "Vendor total,,,92.50\n\nVendor: Birch\nItem,Unit,Qty,Unit price\n"
        "Nuts,bag,10,2.75\nOil,gal,20,3.10\nVendor total,,,89.50\n",
        "84.5",
    ),
    "suppliers-down-after-a-margin": (
        {"Fees": ",Laboratory,Nuts,Pins\n,Alder,2.25,3.50\n,Birch,2.75,3.10\n"
         ",Annual volume,10,20\n"},
        "84.5",
    ),
    "a-row-of-units": (
        "Bidder,Salt,Sand,Brine\nEstimated quantity,10,20,1\nUnit,ton,tonne,gal\n"
        "Alder,2.25,3.50,1.10\nBirch,2.75,3.10,1.20\n",
        "85.6",
    ),
    "lanes-spelt-two-ways-above-a-ruled-line": (
        "Origin,Destination,Carrier,Loads,Rate\nReno.,Boise,Alder,10,2\nRENO,Boise,Birch,10,3\n---\n",
        "20",
    ),
    "a-price-that-sums-its-parts": (
        "Supplier,Item,Qty,FOB / unit,Freight / unit,Duty / unit,Landed cost / unit\n"
        "Alder,Nuts,10,2,0.2,0.1,2.3\nBirch,Nuts,10,1.9,0.4,0.3,2.6\n",
        "23",
    ),
    "once-off": (
        "Supplier,Item,Qty,Price per 1000,Set-up charge (once-off)\n"
        "Alder,Caps,2000,40,30\nBirch,Caps,2000,45,10\n",
        "100",
    ),
    "sizes-in-names-are-no-price-breaks": (
        "Reseller,Laptop 14in,Monitor 27in,Warranty\nQuantity needed,10,20\n"
        "Alder,2.25,3.50,1 yr\nBirch,2.75,3.10,3 yr\n",
        "84.5",
    ),
    "a-package-in-rows": (
        "Bid ID,Supplier,Item,Qty,Cost\n"
        "1,Ann,A,10,100\n1,Ann,B,5,100\n2,Bo,A,10,60\n3,Cy,B,5,50\n",
        "100",
    ),
    "per-100": (f"{HEADER}Alder,Nuts,500,0.50 each\nBirch,Nuts,500,40 per 100\n", "200"),
    "an-item-named-once": (
        "Product,Kg needed,Supplier,$/kg\nFish,10,Alder,not stocked\n,,Birch,2.75\n"
        "Beef,20,Alder,3.50\n,,Birch,3.10\n",
        "89.5",
    ),
    "quantities-in-the-headings": (
        "Vendor,Nuts (qty 10),Pins (qty 20)\nAlder,2.25,3.50\nBirch,2.75,3.10\n", "84.5",
    ),
    "packages-beside-a-tabulation": (
        {"Lots": "Lot,Alder Ltd,Birch Ltd\nLot 1 Hall,50,40\nLot 2 Depot,30,35\nLot 3 Pool,70,60\n",
         "Packages": 'Tenderer,Lots included,Package price\nBirch Ltd,"Lot 1, Lot 2",65\n'},
        "125",
    ),
    "a-requisition": (
        {"Requisition": f"{WANTED}Tape,1\n",
         "Prices": "Item,Alder Supply,Birch Ltd,Cedar\n"
         "Nuts,2.25,2.75,2.8\nPins,13.50,13.10,13.9\nTape,70.5,71.5,72.5\n"},
        "355",
    ),
    "signatures": (f"{QUOTES}Made by: Al,,Checked by: Jo\n", "84.5"),
    "harmless-figures": (
        "RFQ,Supplier,Item,Qty,Unit price,Warranty (yrs),Stock?\n"
        "6000041,Alder,Nuts,10,2.25,5,1 wk\n6000042,Birch,Nuts,10,2.75,2,Y\n"
        "6000041,Alder,Pins,20,3.50,3,Y\n6000042,Birch,Pins,20,3.10,12,2 wk\n",
        "84.5",
    ),
    "one-currency-in-a-row": (f"{TABULATION}Quote currency,,EUR,EUR\n", "84.5"),
    "totals-in-a-block-of-their-own": (
        ",,Unit price,,Extended,\nItem,Qty,Alder Ltd,Birch Ltd,Alder Ltd,Birch Ltd\n"
        "Nuts,10,2.25,2.75,22.5,27.5\nPins,20,3.50,3.10,70,62\n",
        "84.5",
    ),
}  # fmt: skip


@pytest.mark.parametrize(("table", "total"), UNAIDED.values(), ids=UNAIDED)
def test_it_is_read_unaided(table, total):
    assert solve_text(as_data(table)).objective == Decimal(total)


# The table, the options that its choices must lead to, and the total with those.
ASKED = {
    "discount": (f"{QUOTES}Alder: 10% discount on orders over 90\n", {"discount", "no"}, "83.25"),
    "uplift": (f"{QUOTES}Birch adds a fuel surcharge of 20%\n", {"uplift"}, "92.5"),
    "charge": (f"{QUOTES}Alder charges 9 for delivery\n", {"charge"}, "89.5"),
    "waived": (f"{QUOTES}Birch: delivery 9; free over 80\n", {"charge", "no"}, "89.5"),
    "minimum": (f"{QUOTES}Alder has a minimum order of 50\n", {"minimum", "no"}, "89.5"),
    "capacity": (f"{QUOTES}Birch can supply 15 at most (capacity)\n", {"capacity"}, "86.5"),
    "one-supplier": (f"{QUOTES}Award will be made to one supplier\n", {"most-suppliers"}, "89.5"),
    "most-suppliers": (
        f"{QUOTES}Cedar,Tacks,5,1\nBirch,Tacks,5,3\nUse no more than 2 suppliers\n",
        {"most-suppliers"},
        "94.5",
    ),
    "most-suppliers-in-words": (
        f"{QUOTES}Cedar,Tacks,5,1\nBirch,Tacks,5,3\nWe award to at most two vendors\n",
        {"most-suppliers"},
        "94.5",
    ),
    "lots": (
        "Each lot is awarded as a whole\nLot,Item,Qty,Alder Ltd,Birch Ltd\n"
        "A,Nuts,10,2.25,2.75\nA,Pins,20,3.50,3.10\nB,Tacks,5,1,3\n",
        {"lot"},
        "94.5",
    ),
    "rounds-on-sheets": (
        {"Round 1": QUOTES, "Round 2": "Supplier,Item,Qty,Unit price\nAlder,Nuts,10,2.50\n"},
        {"rounds", "round"},
        "87",
    ),
    "stated-rate": (
        "1 USD = 0.5 EUR\nSupplier,Item,Qty,Unit price,Currency\n"
        "Alder,Nuts,10,2,EUR\nBirch,Nuts,10,3,USD\n",
        {"EUR:1,USD:0.5"},
        "15",
    ),
    "a-sheet-of-rates": (
        {"Offers": "Supplier,Item,Qty,Unit price,Currency\n"
         "Alder,Nuts,10,2,EUR\nBirch,Nuts,10,3,USD\n",
         "FX": "Currency,Rate to EUR\nEUR,1\nUSD,0.5\n"},
        {"EUR:1,USD:0.5"},
        "15",
    ),
    "currencies-in-a-row": (
        f"1 USD = 0.5 EUR\n{TABULATION}Quote currency,,EUR,USD\n", {"EUR:1,USD:0.5"}, "44.75",
    ),
    "a-row-of-quantities": (
        "Vendor,Nuts,Pins\nFor the spring,100,200\n"
        "Alder,2.25,3.50\nBirch,2.75,3.10\nCedar,2.5,3.3\n",
        {"demand"},
        "845",
    ),
    "not-compliant": (
        f"{TABULATION}Meets specification,,No - samples failed,Yes\n",
        {"Meets specification:No - samples failed"},
        "89.5",
    ),
    "discount-with-a-threshold": (
        {"Quotes": QUOTES,
         "Suppliers": "Supplier,Discount on whole order %,If order value at least\n"
         "Alder,10,500\nBirch,10,80\n"},
        {"rebate-from", "no"},
        "80.55",
    ),
    "a-charge-beside-a-landed-price": (
        "Supplier,Item,Qty,Landed cost / unit,Duty / unit\n"
        "Alder,Nuts,10,2,0.9\nBirch,Nuts,10,2.5,0.1\n",
        {"ignored"},
        "20",
    ),
    "a-number-for-each-quotation": (
        {"Items": WANTED,
         "Bids": "Supplier,Item,Unit price,Bid ref\n"
         "Alder,Nuts,2.25,Q7\nAlder,Pins,3.5,Q7\nBirch,Nuts,2.75,Q9\nBirch,Pins,3.1,Q9\n"},
        {""},
        "84.5",
    ),
    "a-package-of-unit-prices": (
        "Bid ID,Supplier,Item,Qty,Unit cost\n"
        "1,Ann,A,10,5\n1,Ann,B,5,14\n2,Bo,A,10,6\n3,Cy,B,5,10\n",
        {"id"},
        "110",
    ),
    "by-the-dozen": (f"{HEADER}Alder,Nuts,24,0.70 each\nBirch,Nuts,24,6/dozen\n", {"per"}, "12"),
    "by-the-box": (
        "Supplier,Item,Qty,Unit price,UOM\nAlder,Nuts,100,2,each\nBirch,Nuts,100,10,box of 10\n",
        {"per"},
        "100",
    ),
    "a-term-in-a-column-of-notes": (
        "Supplier,Item,Qty,Unit price,Notes\n"
        "Alder,Nuts,100,10,\nBirch,Nuts,100,9,plus 500 delivery\n",
        {"charge"},
        "1000",
    ),
    "withdrawn-in-the-last-round": (
        "Supplier,Item,Qty,Unit price,BAFO\nAlder,Nuts,100,10,9.5\nBirch,Nuts,100,9,no bid\n",
        {"revised", "BAFO:no bid"},
        "950",
    ),
    "failed": (
        "Supplier,Item,Qty,Unit price,Technical\nAlder,Nuts,10,2,Fail\nBirch,Nuts,10,3,Pass\n",
        {"Technical:Fail"},
        "30",
    ),
    "a-verdict-under-any-name": (
        f"{TABULATION}Outcome,,Not compliant,Fine\n", {"Outcome:Not compliant"}, "89.5",
    ),
    "no-split": (
        "Supplier,Item,Qty,Unit price,Capacity\nAlder,Nuts,10,2,6\nBirch,Nuts,10,3,20\n"
        "Each item goes to a single supplier\n",
        {"no"},
        "30",
    ),
    "a-remark-under-no-heading": (QUOTES.replace("3.50", "3.50,call first"), {"skip"}, "84.5"),
}  # fmt: skip


@pytest.mark.parametrize(("table", "answers", "total"), ASKED.values(), ids=ASKED)
def test_it_is_asked_about(table, answers, total):
    ways = readings(data := as_data(table), {})
    meant = [way for way in ways if set(way.values()) == answers]
    assert {solve_text(data, **way).objective for way in meant} == {Decimal(total)}, ways


@pytest.mark.parametrize(
    ("heading", "cells", "doubt"),
    [
        ("Freight", ("10,5%", "9,50"), "percents in only some cells"),
        ("Price per 100", ("10,", ",900"), "is filled in where 'Unit price' is not"),
        ("UOM", ("10,kg", "9,lb"), "differs among the quotes"),
    ],
)
def test_figures_that_cannot_be_compared_are_not(heading, cells, doubt):
    text = f"{HEADER.strip()},{heading}\nAlder,Nuts,100,{cells[0]}\nBirch,Nuts,100,{cells[1]}\n"
    with pytest.raises(InputError, match=doubt):
        read_bids(text.encode(), {})


@pytest.mark.parametrize("kind", ["discount", "charge"])
def test_a_note_is_not_taken_for_a_kind_that_it_does_not_fit(kind):
    note = "Alder: discount of 20 from 50"
    with pytest.raises(InputError, match=f"not those of one {kind}"):
        read_bids(f"{QUOTES}{note}\n".encode(), {f"row:{note}": kind})


def test_a_note_with_no_term_in_it_raises_no_question():
    notes = "Alder: delivery in 5 days, net 30\nQuotes from 2 suppliers, valid to 31/12/2027\n"
    assert solve_text(QUOTES + notes).objective == Decimal("84.5")


def test_prices_with_no_quantities_are_called_out():
    assert "no quantities are given" in " ".join(read_bids(RATES.encode(), {}).warnings)
