import datetime
import io
import itertools
import zipfile
from decimal import Decimal

import pandas as pd
import pytest
from auctions import solve_text
from workbooks import workbook

from nagnet import InputError
from nagnet_wdp import Auction
from nagnet_wdp.formats import read_bids

CLEAN = 'bidder,items,price\nSüd,"Köln, Bonn",1250.50\nSüd,Köln,700\nNord,Bonn,610.25\n'
ESSENCE = [
    ("Süd", {"Köln": 1, "Bonn": 1}, Decimal("1250.5")),
    ("Süd", {"Köln": 1}, 700),
    ("Nord", {"Bonn": 1}, Decimal("610.25")),
]


def essence(data, **options):
    bids = read_bids(data if isinstance(data, bytes) else data.encode(), options)
    return [(bids.bidder_of(b), bids.items_of(b), bids.money(p)) for b, p in enumerate(bids.prices)]


ROWS = [["Bidder", "Items", "Price"], ["Süd", "Köln, Bonn", 1250.5], ["Süd", "Köln", "700,00 €"]]
ROWS.append(["Nord", "Bonn", 610.15 + 0.1])


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r").rstrip(),
        CLEAN.replace(",", " , ").replace("\n", " \n,,\n\n"),
        CLEAN.replace("ö", "o\u0308", 1),
        CLEAN.replace(", Bonn", "\nBonn"),
        CLEAN.replace("Köln, Bonn", "['Köln', 'Bonn']"),
        CLEAN.replace("Köln, Bonn", "Köln Bonn"),
        CLEAN.replace("Nord", "bidder,items,price\nNord"),
        CLEAN.replace("700", "\uff17\uff10\uff10"),
        CLEAN + "Total,,2560.75\n",
        "Bids 2026\n" + CLEAN,
        "Price list, by company\n\n" + CLEAN,
        "sep=;\nBIETER;Lose;Gebot (€)\nSüd;Köln+Bonn;1.250,50 €\nSüd;Köln;700,-\nNord;Bonn;610,25",
        "Amount\tPackage\tCompany\n$1,250.50\tKöln;Bonn\tSüd\n7E+2\tKöln\tSüd\n610.25\tBonn\tNord",
        "name|lots|bid\nSüd|Köln,Bonn|CHF 1\u2019250.50\nSüd|Köln|700\nNord|Bonn|610.25",
        "Bid;Bidder;Items;Price\n1;Süd;Köln|Bonn;1\u202f250,5\n2;Süd;Köln;700\n3;Nord;Bonn;610,25",
        ",bidder,Köln,Bonn,bid,Notes\n0,Süd,1,x,1250.5,hi\n1,Süd,1.0,,700\n2,Nord,0,1,610.25,",
        workbook(Bids=ROWS),
        workbook(About=[["Read me"]], Bids=[["Title"], [], *([None, *row] for row in ROWS)]),
    ],
    ids=itertools.count(),
)
def test_a_table_as_people_save_it_is_the_clean_one(data):
    assert essence(data) == ESSENCE


HEAD = "bidder;items;price\n"


@pytest.mark.parametrize(
    ("text", "line", "option", "settled"),
    [
        (HEAD + "a;A;1,250", 2, "decimal=point", ("a", {"A": 1}, 1250)),
        (HEAD + "a;A;1.250", 2, "decimal=comma", ("a", {"A": 1}, 1250)),
        (HEAD + "a;New York;1\nb;York;1", 2, "separator=space", ("a", {"New": 1, "York": 1}, 1)),
        (HEAD + "a;A B;1\nb;A,B;1", 2, "separator=comma", ("a", {"A B": 1}, 1)),
        ("bidder;items;price;value\na;A;1;2", 1, "price-column=value", ("a", {"A": 1}, 2)),
        ("who;why;items;price\na;b;A;1", 1, "bidder-column=who", ("a", {"A": 1}, 1)),
        ("bidder;what;why;price\na;A;b;1", 1, "items-column=what", ("a", {"A": 1}, 1)),
        (workbook(One=ROWS[:1], Two=ROWS), None, "sheet=two", ESSENCE[0]),
    ],
    ids=itertools.count(),
)
def test_what_is_ambiguous_names_the_option_that_settles_it(text, line, option, settled):
    key, value = option.split("=")
    with pytest.raises(InputError, match=f"-o {key}=") as raised:
        essence(text)
    assert raised.value.line == line
    assert essence(text, **{key: value})[0] == settled


def test_other_numbers_settle_a_doubtful_one():
    assert essence(HEAD + "a;A;1,250\nb;A;2,5")[0][2] == Decimal("1.25")
    assert essence(HEAD + "a;A;1,250\nb;A;1,000,000")[0][2] == 1250
    assert essence("bidder,items,price\na,A,1.250")[0][2] == Decimal("1.25")


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (HEAD, 1, "no bids"),
        (HEAD + "a;A;", 2, "price is missing"),
        (HEAD + ";A;1", 2, "no name"),
        (HEAD + "a;;1", 2, "no items"),
        (HEAD + "a;A;12k", 2, "not a number"),
        (HEAD + "a;A;1,2,3", 2, "not a number"),
        (HEAD + "a;A;nan", 2, "not a number"),
        (HEAD + "a;A;1,5\nb;A;1.5", 3, "different decimal marks"),
        (HEAD + "a;A;$1\nb;A;1 €", 3, "earlier amount is in USD"),
        (HEAD + 'a;"A\nb;B;2', 2, "never closed"),
        (HEAD + "a\x1b[2J;A;1", 2, "control character"),
        (HEAD + "supply;A;2\nsupply;A;3", 3, "another supply"),
        (HEAD + "supply;A;2,5", 2, "whole number"),
        (HEAD + "supply;A;1e12", 2, "not from 0 to"),
        (HEAD + "reserve;A,B;3", 2, "its own row"),
        ("bidder,items,price\na,A,1,250", 2, "needs quotes"),
        ("id,bidder,items,price\n7,a,A,1\n7,a,A,2", 3, "the id 7 of an earlier one"),
        ("bidder,A,A,price\na,1,1,1", 1, "two columns"),
        ("bidder,A,price\nsupply,1,5", 2, "no price"),
        ("x,y,z\n1,2,3", 1, "has no bidder column"),
        (workbook(Bids=[ROWS[0], ["a", datetime.date(2026, 1, 2), 5]]), 2, "a date"),
        (workbook(Bids=[ROWS[0], ["a", "A", "#REF!"]]), 2, "an error"),
        (workbook(Bids=ROWS)[:-30], None, "damaged"),
        (b"\xd0\xcf\x11\xe0....", None, "damaged"),
    ],
    ids=itertools.count(),
)
def test_a_bad_table_names_its_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=cause) as raised:
        essence(text)
    assert raised.value.line == line


def test_a_workbook_that_unpacks_to_too_much_is_not_unpacked():
    out = io.BytesIO(workbook(Bids=ROWS))
    with zipfile.ZipFile(out, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(40 << 20))
    with pytest.raises(InputError, match="unpacks to 40 MiB"):
        essence(out.getvalue())


@pytest.mark.parametrize(
    ("text", "options", "winners"),
    [
        (HEAD + "a;A;5\na;B;4\nb;B;1", {}, [1, 3]),
        (HEAD + "a;A;5\na;B;4\nb;B;1", {"combine": "yes"}, [1, 2]),
        ("bidder;items;price;group\na;A;5;x\na;B;4;x\na;C;1;y\nb;D;1;x", {}, [1, 3, 4]),
        (HEAD + "supply;A;3\na;A:2;5\nb;A A;4\nc;A;1", {}, [1, 3]),
        (HEAD + "a;A:2;5\nb;A:2;4\nSupply;A:4;", {}, [1, 2]),
        ("bidder;item;qty;price\na;A;2;5\nb;A;2;4\nc;A;1;2\nsupply;A;3;", {}, [1, 3]),
        ("bidder;A;B;price\na;2;;5\nb;2;1;9\nc;1;;1\nsupply;3;;", {}, [2, 3]),
        (HEAD + "a;9:30;5\nb;9:45;4", {}, [1, 2]),
        ("bidder;A;B;price\nreserve;6;1;\na;1;;5\nb;;1;1", {}, [2]),
        (HEAD + "reserve;A;6\na;A B;7\nb;B;3", {}, [1]),
        (HEAD + "reserve;A;6\na;A B;7\nb;B;3", {"reserve": "seller"}, [2]),
        ("id;bidder;items;price\n007;a;A;1\n12;b;B;1", {}, ["007", 12]),
    ],
)
def test_bidding_rules(text, options, winners):
    assert solve_text(text, **options).data["winners"] == winners


def test_likely_slips_are_warnings():
    bids = read_bids(b"bidder;items;price;colour\nAl;A A;1;red\nal;a;-1", {})
    for words in ("'colour'", "more units", "negative", "two items"):
        assert any(words in warning for warning in bids.warnings)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(ROWS[1:], columns=ROWS[0]),
        pd.DataFrame(ROWS[1:], columns=ROWS[0]).set_index("Bidder"),
        pd.DataFrame([(b, list(i), p) for b, i, p in ESSENCE], columns=ROWS[0]),
        pd.DataFrame([{"bidder": b, "price": float(p), **i} for b, i, p in ESSENCE]),
    ],
)
def test_a_data_frame_is_a_table(frame):
    outcome = Auction.from_frame(frame).solve("vcg", workers=1)
    assert [winner[1:] for winner in outcome.winners] == ESSENCE[1:]
    assert outcome.payments == {"Süd": 0, "Nord": Decimal("550.5")}


@pytest.mark.parametrize(
    ("bid", "cause"),
    [
        (("a", "AB", 1), "list or a mapping"),
        (("a", ["A"]), "bidder, items"),
        (("a", {"A": -2}, 1), "-2"),
        (("a", ["A"], float("nan")), "finite"),
    ],
)
def test_a_bad_bid_in_python_is_named(bid, cause):
    with pytest.raises(InputError, match=f"bid 2: .*{cause}"):
        Auction.from_bids([("a", ["A"], 1), bid])
