"""What the commands show of how a file was read, and how they look on a terminal."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from processes import STORED
from workbooks import workbook

import nagnet
from nagnet import UsageError
from nagnet_wdp import Auction, problem
from nagnet_wdp.cli import main

SOLVE = ("solve", "--workers", "1", "--listen", "127.0.0.1:0", "-q")
ROWS = [
    ["Spring sale"],
    ["Bidder", "Lots", "Offer", "Phone"],
    ["Ann", "Lots 1-2", "£1,234,567.50", "01"],
    [None, "Lot 2", "£300"],
    ["Ann Total", None, "£1,234,867.50"],
    ["Bo", "Lot 3", "£20"],
]
LOTS = [["Lot", "Supply", "Reserve"], ["Lot 1", 1, 5], ["Lot 2", 2], ["Lot 3"]]
RULES = [["Measure", "Max"], ["winners", 2]]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bids.xlsx").write_bytes(workbook(Bids=ROWS, Lots=LOTS, Rules=RULES))


def test_a_result_starts_with_the_reading(capsys):
    assert main([*SOLVE, "bids.xlsx"]) == 0
    top, _, rest = capsys.readouterr().out.partition("\n\n")
    for fact in (
        "the highest total wins",
        "3 bids from 2 bidders for 3 items; a bidder wins at most one bid",
        "'Lots 1-2' is 'Lot 1' and 'Lot 2'",
        "1 row (a total); the column 'Phone'",
    ):
        assert fact in " ".join(top.split())
    assert "1,234,587.5" in rest


def test_inspect_gives_all_of_it(capsys):
    assert main(["inspect", "bids.xlsx", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["items"][:2] == [
        {"name": "Lot 1", "supply": 1, "reserve": 5, "bids": 1},
        {"name": "Lot 2", "supply": 2, "reserve": None, "bids": 2},
    ]
    assert (found["bidders"], found["rules"]) == (["Ann", "Bo"], [{"measure": "winners", "max": 2}])
    table = found["table"]
    assert [column["role"] for column in table["columns"]] == [
        "bidder",
        "items",
        "price",
        "ignored",
    ]
    assert (table["header_line"], table["currency"]) == (2, "GBP")
    assert table["passed_over"] == [{"line": 5, "why": "a total"}]
    assert main(["inspect", "bids.xlsx"]) == 0
    text = capsys.readouterr().out
    assert all(fact in text for fact in ("row 2 of 'Bids'", "Lot 1, Lot 2", "at most 2 winners"))


@pytest.mark.parametrize(("direction", "total"), [("sell", 960), ("buy", 860)])
def test_a_template_solves_as_it_is_and_overwrites_nothing(direction, total):
    assert main(["template", "new.xlsx", "--direction", direction]) == 0
    outcome = Auction.read("new.xlsx").solve(simulate=1)
    assert (outcome.direction, outcome.objective, outcome.warnings) == (direction, total, [])
    assert main(["template", "new.xlsx"]) == 2


@pytest.mark.parametrize("length", [10, 40, 70])
@pytest.mark.parametrize("command", [("inspect",), (*SOLVE, "--payments", "core"), SOLVE])
def test_the_output_fits_80_columns_and_breaks_no_name(length, command, capsys):
    names = [
        (f"{word} of the" + " long" * 20)[:length].strip()
        for word in ("Mill", "Yard", "Firm", "Co")
    ]
    rows = [
        ROWS[1][:3],
        [names[2], f"{names[0]}; {names[1]}", 12_345_678_900],
        [names[3], names[0], 7],
    ]
    rules = [["Measure", "Max", "Bidders", "Items"], ["units", 2, names[2], names[1]]]
    Path("long.xlsx").write_bytes(workbook(Bids=rows, Rules=rules))
    assert main([*command, "long.xlsx"]) == 0
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= 80
    assert [text.count(name) for name in names[:3]] == [1, 2, 2]


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_an_ascii_locale_gets_escapes_and_no_word_of_a_busy_port(flags):
    Path("a.csv").write_text("bidder,items,price\nSüd \U0001f600,Köln,5\n", encoding="utf-8")
    plain = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    command = [sys.executable, "-c", BUSY_PORT, "solve", "a.csv", "--workers=1", *flags]
    run = subprocess.run(command, capture_output=True, env=os.environ | plain)
    assert (run.returncode, run.stderr) == (0, b"")
    assert b"S\\u00fcd" in run.stdout
    assert (
        not flags
        or json.loads(run.stdout)["solution"]["allocation"][0]["bidder"] == "Süd \U0001f600"
    )


# The default port becomes one that this process already holds.
BUSY_PORT = """
import socket, sys
import nagnet.net.sockets
from nagnet_wdp.cli import main
held = socket.create_server(("127.0.0.1", 0))
nagnet.net.sockets.DEFAULT_PORT = held.getsockname()[1]
sys.exit(main(sys.argv[1:]))
"""


def test_a_released_checkpoint_of_a_table_that_now_reads_otherwise_is_refused():
    stored, saved = STORED / "checkpoints-1", Path("saved")
    saved.write_bytes(before := (stored / "ranges.checkpoint").read_bytes())
    with pytest.raises(UsageError, match="now read as another auction"):
        nagnet.solve("nagnet_wdp:problem", stored / "ranges.csv", checkpoint=saved, simulate=1)
    assert saved.read_bytes() == before
    assert nagnet.solve(problem, stored / "ranges.csv", simulate=1).objective == 400
