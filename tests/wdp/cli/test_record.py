"""The result as a record: its forms, the letters, and what `verify` makes of it."""

import csv
import json
import subprocess
import sys
from hashlib import sha256
from pathlib import Path

import openpyxl
import pytest
from pages import Page
from processes import STORED

import nagnet
from nagnet_wdp.cli import main

MARKUP = "<img src=x onerror=alert(1)>"
ROWS = [
    ("bidder", "items", "price"),
    ("Ann", "A", "€2801"),
    (MARKUP, "</i>B", "€2002"),
    ("Cyril", "A, </i>B", "€3203"),
    ("../Dina", "A", "€1404"),
    ("=Eve", "</i>B", "€1205"),
    ("Flo", "C", "€106"),
    ("Gus", "D", "€707"),
    ("gus!", "D", "€707"),
    ("Hal", "E", "€908"),
    ("reserve", "C", "€200"),
]
SOLVE = ("solve", "bids.csv", "--workers", "1", "--listen", "127.0.0.1:0", "-q")
VERIFY = ("verify", "bids.csv", "result.json")


@pytest.fixture(autouse=True)
def bids(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with open("bids.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(ROWS)


def solved(capsys, *flags):
    assert main([*SOLVE, "--json", *flags]) == 0
    Path("result.json").write_text(text := capsys.readouterr().out)
    return json.loads(text)


def complaint(capsys, result, *flags):
    Path("result.json").write_text(json.dumps(result))
    assert main([*VERIFY, *flags]) == 1
    return capsys.readouterr().out


def test_the_report_the_workbook_and_the_json_carry_the_same_facts(capsys):
    flags = "--payments=core", "--explain", "--report=r.html", "--output=r.xlsx", "-o", "combine=no"
    result = solved(capsys, *flags)
    record, digest = result["record"], sha256(Path("bids.csv").read_bytes()).hexdigest()
    assert (result["input_sha256"], record["version"]) == (digest, nagnet.__version__)
    assert (record["options"], record["reserves"]) == ({"combine": "no"}, {"C": 200})
    assert result["ties"] == [{"winners": [7], "instead_of": [8]}]
    assert [bidder["name"] for bidder in record["bidders"]] == [row[0] for row in ROWS[1:-1]]
    assert result["payment_basis"]["Ann"] == {
        "vcg": 1404,
        "set_by": "core",
        "payers": ["Ann", MARKUP],
        "coalition": [{"bid": 3, "bidder": "Cyril"}],
    }
    assert result["payment_basis"]["Hal"]["coalition"] == []
    shortfalls = {loser["bidder"]: loser["shortfall"] for loser in result["losers"]}
    assert shortfalls == {"Cyril": 1600, "../Dina": 1397, "=Eve": 797, "Flo": 94, "gus!": 0}

    page, book = Page(Path("r.html").read_text()), openpyxl.load_workbook("r.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    assert not {"img", "script"} & set(page.tags)
    for text in (" ".join(page.texts), " ".join(str(cell.value) for cell in cells)):
        facts = [digest, record["date"][:10], record["version"], record["currency"], *shortfalls]
        facts += ["-o combine=no --payments core", *record["reading"], "1 tie broken"]
        facts += ["bid 3 of Cyril would outbid them", "So it pays nothing", "under its reserve"]
        assert [fact for fact in facts if fact not in text] == []


def test_a_letter_has_nothing_of_any_other_bidder(capsys):
    solved(capsys, "--payments=vcg", "--explain", "--letters=letters")
    names = [
        "Ann",
        "img-src-x-onerror-alert-1",
        "Cyril",
        "Dina",
        "Eve",
        "Flo",
        "Gus",
        "gus-2",
        "Hal",
    ]
    assert sorted(path.stem for path in Path("letters").iterdir()) == sorted(names)
    letters = {}
    for name, (bidder, _, price) in zip(names, ROWS[1:], strict=False):
        page = Page(Path(f"letters/{name}.html").read_text())
        letters[name] = text = " ".join(page.texts)
        assert bidder in text
        assert f"{int(price[1:]):,}" in page.texts
        assert "img" not in page.tags
        assert not [other for other, _, _ in ROWS[1:-1] if other != bidder and other in text]
        others = {f"{int(other[1:]):,}" for _, _, other in ROWS[1:-1] if other != price}
        shown = others & set(text.replace(". ", " ").split())
        assert shown <= {"Ann": {"1,404"}, names[1]: {"1,205"}}.get(name, set())  # its own payment
    assert "You win 1 bid" in letters["Ann"]
    assert "a shortfall of 1,600" in letters["Cyril"]


def test_verify_needs_no_solver_for_a_dropped_winner_a_wild_bound_or_edited_bids(capsys):
    for flags in ([], ["--explain"]):
        result = solved(capsys, *flags)
        assert "is not the total" in complaint(capsys, result | {"bound": 99999})
        rest = result["objective"] - 908
        solution = {"winners": result["solution"]["winners"][:-1]}
        dropped = result | {"solution": solution, "objective": rest, "bound": rest}
        assert "with bid 9 the total is" in complaint(capsys, dropped)
        original = Path("bids.csv").read_bytes()
        Path("bids.csv").write_bytes(original.replace(b"1404", b"1405"))
        assert "changed" in complaint(capsys, result)
        Path("bids.csv").write_bytes(original.replace(b"\r\n", b"\n"))
    assert main([*VERIFY]) == 0  # with a record, the same bids may be saved again


@pytest.mark.parametrize("rule", ["vcg", "core"])
def test_a_solve_or_a_certificate_catches_payments_zeroed_or_moved(rule, capsys):
    result = solved(capsys, "--payments", rule, "--certificate", "proof")
    assert result["certificate"]["sha256"] == sha256(Path("proof").read_bytes()).hexdigest()
    assert main([*VERIFY, "--certificate", "proof", "--solve"]) == 0
    assert ("no coalition blocks" in capsys.readouterr().out) == (rule == "core")
    paid = result["payments"]
    zeroed = result | {"payments": dict.fromkeys(paid, 0), "revenue": 0}
    moved = result | {"payments": paid | {"Ann": paid["Ann"] - 1, MARKUP: paid[MARKUP] + 1}}
    for forged, flags in (
        (zeroed, ["--solve"]),
        (moved, ["--solve"]),
        (moved, ["--certificate=proof"]),
    ):
        assert "payment of 'Ann'" in complaint(capsys, forged, *flags)


def test_a_certificate_is_for_its_own_bids_and_is_checked_with_no_solver_loaded(capsys):
    solved(capsys, "--without=Ann", "--certificate=what-if")
    result = solved(capsys, "--certificate=proof")
    assert "for other bids" in complaint(capsys, result, "--certificate=what-if")
    assert "not a certificate" in complaint(capsys, result, "--certificate=bids.csv")
    assert main([*VERIFY, "--certificate=absent"]) == main([*VERIFY, "--certificate=."]) == 2
    code = "import sys, nagnet_wdp.cli as c; assert not c.main(sys.argv[1:]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, *VERIFY, "--certificate=proof"])
    assert b"proves that no award is better" in loaded
    assert not [
        part for part in ("solver", "kernels", "prover") if f"wdp.{part}".encode() in loaded
    ]


def test_a_certificate_is_exported_as_vipr(capsys):
    result = solved(capsys, "--without=Ann", "--certificate=proof")
    assert main(["convert", "proof", "out.vipr", "--bids=bids.csv"]) == 0
    assert f"RTP range {result['objective']} {result['objective']}" in Path("out.vipr").read_text()
    assert main(["convert", "proof", "other.vipr"]) == 2
    assert main(["convert", "proof", "other.vipr", "--bids=bids.csv", "-o", "reserve=seller"]) == 2
    assert not Path("other.vipr").exists()


def test_a_stored_certificate_and_its_record_still_check(capsys):
    files = [str(STORED / name) for name in ("auction-2.json", "result-1-record.json")]
    assert main(["verify", *files, f"--certificate={STORED / 'certificate-1'}"]) == 0
    assert "It proves each VCG payment" in capsys.readouterr().out


def test_a_currency_may_stand_in_the_header(capsys):
    Path("bids.csv").write_text("Bidder,Items,Price (CHF)\nAnn,A,5\n")
    assert solved(capsys, "--explain")["record"]["currency"] == "CHF"


def test_a_payment_cannot_be_hidden_by_calling_its_winner_indispensable(capsys):
    Path("bids.csv").write_text('Supplier,Items,Cost\nAnn,A,10\nBo,B,8\nCy,"A,B",25\nDi,A,14\n')
    result = solved(capsys, "--payments=core", "--certificate=proof")
    hidden = result | {"payment_basis": {}, "indispensable": ["Ann", "Bo"]}
    assert "has no payment" in complaint(capsys, hidden | {"payments": {}, "cost": 0})
    hidden |= {"payments": {"Ann": None, "Bo": None}, "cost": None}
    assert "payment of 'Ann'" in complaint(capsys, hidden, "--certificate=proof")
    assert "payment of 'Ann'" in complaint(capsys, hidden, "--solve")
    assert "'Zed' is called" in complaint(capsys, result | {"indispensable": ["Zed"]})


def test_solving_again_says_when_an_unproved_result_is_not_the_best(capsys):
    worse = {"objective": 908, "solution": {"winners": [9]}}
    assert "the best total is 6418" in complaint(capsys, worse, "--solve")
    assert "no status" in complaint(capsys, worse | {"status": "Optimal"})
    Path("result.json").write_text(json.dumps(worse | {"status": "time-limit"}))
    assert main([*VERIFY, "--solve"]) == 0
    assert "a better total: 6418" in capsys.readouterr().out


def test_a_bid_that_only_meets_its_reserve_has_not_lost_a_tie(capsys):
    Path("bids.csv").write_text("bidder,items,price\nAnn,A,5\nBo,B,1\nreserve,A,5\n")
    solved(capsys, "-o", "reserve=seller", "--explain", "--letters=letters")
    assert "must beat its reserves" in Path("letters/Ann.html").read_text()
    assert main([*SOLVE, "--letters=letters", "--certificate=letters/Bo.html"]) == 2
