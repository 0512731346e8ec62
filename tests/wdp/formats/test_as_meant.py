"""A table is read as its author meant it, or the reader asks."""

import csv
import datetime
import io
import itertools
import os
import zipfile
from collections import Counter
from decimal import Decimal

import pytest
from auctions import SHARED, needs_shared, solve_text
from hints import readings
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from spreadsheets import Written
from workbooks import as_bytes, open_workbook, workbook

from nagnet import InputError
from nagnet_wdp.formats import implied_options, read_bids

TABLES = int(os.environ.get("TABLE_CASES", "150"))


def essence(bids):
    offers = (
        (bids.bidder_of(b), bids.items_of(b), bids.money(p)) for b, p in enumerate(bids.prices)
    )
    return in_order(offers), {name.lstrip("0"): supply for name, supply, _ in bids.items()}


def in_order(bids):
    """An item keeps a leading zero if it is first written with one."""
    return sorted(
        (bidder, sorted((name.lstrip("0"), units) for name, units in wants.items()), price)
        for bidder, wants, price in bids
    )


def test_any_way_of_writing_an_auction_gives_it_back_or_a_refusal():
    seen = Counter()
    for seed in range(TABLES):
        written = Written(seed)
        meant, ways = (in_order(written.bids), written.supply), readings(written.data, {})
        found = [essence(read_bids(written.data, options)) for options in ways]
        if ways == [{}]:
            assert found == [meant], (seed, written.rows)
        outcome = "read" if ways == [{}] else "read by a hint" if meant in found else "refused"
        seen[outcome] += 1
        seen["plain", outcome] += not written.has_doubt
        seen["plain"] += not written.has_doubt
    print(dict(seen))
    assert seen["plain", "read"] >= 0.8 * seen["plain"]
    assert seen["refused"] < TABLES / 20


@needs_shared
def test_every_file_as_people_saved_it():
    with (SHARED / "as-saved" / "cases.tsv").open() as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    assert len(cases) > 70
    for case in cases:
        data, options = (
            (SHARED / "as-saved" / case["file"]).read_bytes(),
            implied_options(case["file"]),
        )
        try:
            said, refused = " ".join(read_bids(data, options).warnings), False
        except InputError as error:
            said, refused = str(error), True
        assert refused == (case["must"] == "ask") or case["must"] == "read or ask", case
        assert case["names"] in said or not (refused or case["must"] == "warn"), case
        totals = [solve_text(data, **way).objective for way in readings(data, options)]
        assert not case["objective"] or Decimal(case["objective"]) in totals, case


def bundles(*cells, **options):
    """Of one bid for each of these cells."""
    rows = [["Bidder", "Lots", "Price"], *([f"b{at}", cell, 5] for at, cell in enumerate(cells))]
    bids = read_bids(workbook(Bids=rows), options)
    return [bids.items_of(bid) for bid in range(len(cells))]


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (("L1-L3", "L2"), ["L1", "L2", "L3"]),
        (("A to C", "B"), ["A", "B", "C"]),
        (("1-2 & 4", "2", "4"), ["1", "2", "4"]),
        (("4-5", "1-5", "2"), ["4", "5"]),
        (("Lots 1 and 2", "Lot 2"), ["Lot 1", "Lot 2"]),
        (("Lots A, B", "Lot A"), ["Lot A", "Lot B"]),
        (("Lot 1 Lot 2", "lot 02"), ["Lot 1", "lot 02"]),
        (("North 1, 2", "South 2"), ["North 1", "North 2"]),
        (("All except 2", "1, 2", "3"), ["1", "3"]),
        (("A/B/C", "B/C", "A", "B", "C"), ["A", "B", "C"]),
        (("Turks and Caicos & Cuba", "Turks and Caicos", "Cuba"), ["Turks and Caicos", "Cuba"]),
        (("Lot 1 (mill, yard); Dock", "Dock"), ["Lot 1 (mill, yard)", "Dock"]),
        (("north", "North", "Hills"), ["north"]),
        *(((name, other), [name]) for name, other in [
            ("Rose and Crown", "The Swan"), ("2 x 10 MHz", "2 x 5 MHz"), ("2024/01", "2024/02"),
            ("LHR/JFK", "JFK/LHR"), ("1-2", "2-1"), ("A-B", "B-C"), ("Box 2", "Bo"),
            ("North East", "North West"), ("Jan-27", "Feb-27"), ("2A", "2B"),
        ]),
    ],
    ids=itertools.count(),
)  # fmt: skip
def test_shorthand_is_expanded_and_real_names_stay_whole(cells, first):
    assert list(bundles(*cells)[0]) == first


@pytest.mark.parametrize(
    ("cells", "options", "first"),
    [
        (("AB", "A", "B"), {"names": "several"}, ["A", "B"]),
        (("North-South", "North", "South"), {"names": "several"}, ["North", "South"]),
        (("North and South", "North"), {"names": "one"}, ["North and South"]),
        (("118-21", "120"), {"names": "several"}, ["118", "119", "120", "121"]),
        (("1-2", "2-3"), {"names": "several"}, ["1", "2"]),
        (("All Saints", "Bath"), {"names": "one"}, ["All Saints"]),
        (("Paris, France", "Lyon, France"), {"names": "one"}, ["Paris, France"]),
        ((1.1, 1, 10), {"names": "several"}, ["1", "10"]),
        ((datetime.date(2026, 1, 3), 2), {"dates": "range"}, ["1", "2", "3"]),
        (("03-Jan", "2"), {"dates": "list"}, ["1", "3"]),
    ],
    ids=itertools.count(),
)
def test_a_doubtful_name_is_asked_about(cells, options, first):
    [(key, value)] = options.items()
    with pytest.raises(InputError, match=f"-o {key}={value}") as raised:
        bundles(*cells)
    assert raised.value.line == 2
    assert list(bundles(*cells, **options)[0]) == first


@pytest.mark.parametrize(
    ("text", "total"),
    [
        ("Bidder,Item 1,Qty 1,Item 2,Qty 2,Price\na,A,1,B,1,9\nb,A,2,,,20\nc,B,1,,,3\n", 9),
        ("Bidder,Lot 1,Lot 2,Price\na,3,7,9\nb,7,,5\nc,3,,3\n", 9),
        ("Bidder,Package,Lot,Price\na,P1,A,9\na,P1,B,9\nb,P2,A,5\n", 9),
        ("Lot,Bidder,Price\nA,a,3\n,b,5\nB,a,4\n", 9),
        ("Bidder,Lots,Price\nAnn\n,A,5\n,B,6\nBo\n,B,4\n", 9),
        ("Lot,Ann,Bo,Cy,Reserve\nA,50,40,,60\nB,,90,70,10\n", 90),
        ("Bidder,Lot A,Lot B,A+B\na,30,,100\nb,,40,0\n", 100),
        ("Bidder,Lots,,Price\n,North,South,\na,x,,5\nb,x,x,9\n", 9),
        ("Bidder,Ann,Bo\nLots,A,B\nBid,4,5\n", 9),
        ("Surname,First name,Lot,Bid\nLee,Al,A,4\nLee,Jo,B,5\n", 9),
        ("Paddle,Lot(s) wanted,Offer\n114,A,4\n87,B,5\n", 9),
        ("Bidder,Berths,Will pay\na,B1,4\nb,B2,5\n", 9),
        ("Bidder,Grain,Tonnes,Price per tonne\nsupply,W,9,\na,W,9,1\nb,W,1,2\n", 9),
        ("Bidder,Item,Qty,Price,Ext\nsupply,W,9,,\na,W,9,1,9\nb,W,1,2,2\n", 9),
        ("Bidder,Lots,Price\nAcme,A,9\nACME,B,5\nb,B,no bid\n* Prices exclude tax\n", 9),
        ("Bidder,Lots,Price\na,A,4\nTotal,B,5\nGesamt,,9\n", 9),
        ("Bidder,Lots,Price\nsupply,A,2\na,2 x A & 2 x B,7\nb,2 x B & C,9\nsupply,B,2\nc,C,1\n", 9),
        ("Bidder,Lot,Available,Price\na,A,2,4\nb,A,2,5\n", 9),
    ],
    ids=itertools.count(),
)
def test_a_layout_is_told_from_its_cells(text, total):
    assert solve_text(text).objective == total


@pytest.mark.parametrize(
    ("text", "hint", "total"),
    [
        ("Wave,Bidder,Lot,Bid\n1,a,A,20\n1,b,A,5\n2,a,A,9\n2,b,A,6\n", {"keep": "Wave:2"}, 9),
        ("Bidder,Lot,Bid,Status\na,A,20,Pending\nb,A,9,OK\n", {"keep": "Status:OK"}, 9),
        ("Bidder,Lot,Bid\na (withdrawn),A,20\nb,A,9\n", {"drop": "Bidder:a (withdrawn)"}, 9),
        ("Bidder,Mill,Yard,Ext,Bid\na,1,,214,4\nb,,1,215,5\n", {"ignore-column": "Ext"}, 9),
        ("Bidder,Item,Qty,Price\nsupply,W,9,\na,W,9,10\nb,W,1,11\n", {"price-per": "unit"}, 90),
        ("Id,Bidder,Item,Price\n1,a,A,4\n1,a,B,5\n", {"price-per": "row"}, 9),
        ("Bidder,Item,Price\na,A,9\na,B,\nb,B,5\n", {"layout": "long"}, 9),
        ("Bidder,A,B,Total\na,4,3,7\nb,1,5,6\n", {"layout": "matrix", "ignore-column": "Total"}, 9),
        (",A,B\na,4,3\nb,1,5\n", {"layout": "matrix"}, 9),
        ("Bidder,A,B,WTP\na,1,1,9\nb,1,0,5\n", {"price-column": "WTP"}, 9),
        ("Bidder,Item,Price,Notes\na,A,9,50\n", {"commas": "join"}, Decimal("9.5")),
    ],
    ids=itertools.count(),
)
def test_a_table_that_could_mean_two_auctions_names_the_option(text, hint, total):
    assert hint in readings(text.encode(), {})
    assert solve_text(text, **hint).objective == total


BIDS = [["Bidder", "Lots", "Price"], ["a", "Dallas, TX, Reno", 9], ["b", "all", 5]]
LOTS = [["Lot", "Description"], ["Dallas, TX", "depot"], ["Reno", "yard"], ["Waco"]]


def test_a_sheet_of_lots_settles_the_names():
    bids = read_bids(workbook(Bids=BIDS, Lots=LOTS), {})
    assert [list(bids.items_of(b)) for b in (0, 1)] == [
        ["Dallas, TX", "Reno"],
        ["Dallas, TX", "Reno", "Waco"],
    ]
    with pytest.raises(
        InputError, match=r"line 4: sheet 'Bids': 'c': .* 'Rino'; the nearest is 'Reno'"
    ):
        read_bids(workbook(Bids=[*BIDS, ["c", "Rino", 1]], Lots=LOTS), {})


def test_a_warning_names_the_sheet_the_row_and_the_bidder():
    data = workbook(Lots=[["Lot", "Reserve"], ["A", 6]], Offers=[[], BIDS[0], ["Ann", "A", 5]])
    assert "that of Ann in row 3 of 'Offers'" in read_bids(data, {}).warnings[0]


def with_sheet(data, old, new):
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(out := io.BytesIO(), "w") as copy,
    ):
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new))
    return out.getvalue()


def test_a_formula_with_no_value_is_worked_out_if_it_is_simple_and_else_refused():
    rows = [[*BIDS[0], "Notes"], ["a", "A", 1.5, "=NOW()"], ["b", "B", "=-(1-3)*C2+SUM(C2:C2)/3"]]
    assert solve_text(workbook(Bids=rows)).objective == 5
    assert (
        solve_text(with_sheet(workbook(Bids=rows), b"</f><v></v>", b"</f><v>0</v>")).objective == 5
    )
    for formula in ("=MAX(1,2)", "=C2", "=1/0", "=B2", "=2^2"):
        with pytest.raises(InputError, match="formula with no saved value"):
            read_bids(workbook(Bids=[BIDS[0], ["a", "A", formula]]), {})


def test_a_price_that_was_struck_and_typed_again_is_asked_about():
    book = open_workbook(Bids=[BIDS[0], ["a", "A"]])
    book["Bids"]["C2"] = CellRichText(TextBlock(InlineFont(strike=True), "20"), " 9")
    with pytest.raises(InputError, match="partly struck"):
        read_bids(as_bytes(book), {})
    assert solve_text(as_bytes(book), struck="skip").objective == 9


def test_a_price_merged_over_several_rows_is_one_bid():
    rows = [BIDS[0], ["a", "A", 9], [None, "B"], ["b", "B", 5]]
    assert solve_text(workbook(Bids=rows, merges=[(1, 2, 0), (1, 2, 2)])).objective == 9
