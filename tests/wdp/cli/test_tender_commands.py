"""A tender from its file to its award, by the commands and from Python."""

import csv
import json
import shutil
from decimal import Decimal
from importlib.resources import files
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from stopping import stop_further_solves

import nagnet
from nagnet import InputError
from nagnet_wdp import Auction
from nagnet_wdp.cli import main

SOLVE = ("solve", "--workers", "1", "--listen", "127.0.0.1:0", "-q")
LANES = 'Carrier,Lanes,Price\nAlder,L1,9\nBirch,L1,14\nCedar,L2,7\n<b>Dune,L2,12\nElm,"L1,L2",17\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(files("nagnet_wdp") / "data" / "freight.xlsx", tmp_path)
    Path("lanes.csv").write_text(LANES)
    Path("one.csv").write_text("measure,max\nwinners,1\n")


@pytest.fixture
def solve(capsys):
    def run(*arguments):
        assert main([*SOLVE, *arguments]) == 0
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in arguments else out

    return run


def test_the_docs_show_what_the_sample_gives(solve):
    shown = solve("freight.xlsx", "-o", "combine=yes").rpartition("Search")[0].strip()
    assert shown in (Path(__file__).parents[3] / "docs" / "tenders.md").read_text()


def test_nagnet_run_speaks_of_cost_and_keeps_the_bound_below_it(nagnet):
    run = nagnet.start("run", "wdp", Path("lanes.csv").resolve(), "--listen", "127.0.0.1:0")
    assert run.wait() == 0
    assert run.out.startswith("Tender: the lowest total cost wins.")
    assert "'Lanes'" in run.out
    assert "\nCost    16\n" in run.out
    assert "Supplier" in run.out


def test_every_output_of_a_tender_says_so_and_verifies(solve):
    outputs = ("--output=a.json", "--output=a.csv", "--output=a.xlsx", "--report=a.html")
    text = solve(
        "lanes.csv", "--rules", "one.csv", "--payments", "vcg", "--without=Birch", *outputs
    )
    book = openpyxl.load_workbook("a.xlsx")
    cells = " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    for shown in (text, cells, *(Path(f"a.{end}").read_text() for end in ("html", "json", "csv"))):
        assert "lowest total" in shown
        assert "undefined" in shown
        assert "revenue" not in shown.lower()
    result = json.loads(Path("a.json").read_text())
    assert (result["objective"], result["rules"][0]["cost"]) == (17, 1)
    assert (result["payments"], result["indispensable"]) == ({"Elm": None}, ["Elm"])
    assert main(["verify", "lanes.csv", "a.json", "--rules", "one.csv"]) == 0
    assert main(["verify", "lanes.csv", "a.json"]) == 1


def test_the_cost_column_of_a_csv_adds_up_with_the_fallback(solve):
    result = solve("freight.xlsx", "--output", "a.csv", "--payments", "bid", "--json")
    with open("a.csv") as file:
        total = sum(int(row["Cost"]) for row in csv.DictReader(file))
    assert result["solution"]["fallback"] == {"Dover-London": 1}
    assert total == result["objective"] == result["cost"]


def without_a_winner(result):
    result["solution"] = {"winners": result["solution"]["winners"][:1]}
    result["objective"] = result["bound"] = 9


@pytest.mark.parametrize(
    ("spoil", "flags", "cause"),
    [
        (without_a_winner, (), "the demand for 1 unit of L2, but the winners supply 0"),
        (lambda result: None, ("--rules", "one.csv"), "at most 1 winner, but the award has 2"),
        (lambda result: None, ("-o", "direction=sell"), "direction=buy"),
        (lambda result: result.update(bound=17), (), "above"),
        (lambda result: result.update(cost=1), (), "the cost is 1"),
        (lambda result: result.update(forced=[2]), (), "bid 2 of Birch must win"),
        (lambda result: result["payments"].update(Alder=8), (), "under its bid"),
        (lambda result: result["payments"].update(Alder=None), (), "has no payment"),
    ],
)
def test_verify_finds_what_is_wrong_with_an_award(spoil, flags, cause, capsys):
    Auction.read("lanes.csv").solve("vcg", simulate=1).save("a.json")
    spoil(result := json.loads(Path("a.json").read_text()))
    Path("a.json").write_text(json.dumps(result))
    assert main(["verify", "lanes.csv", "a.json", *flags]) == 1
    assert cause in capsys.readouterr().out


def test_an_item_that_is_short_is_named_with_no_flag(solve):
    Path("lanes.csv").write_text(LANES + "demand,L2,4\ndemand,L3,1\n")
    assert "- L2: 3 offered, 4 wanted\n- L3: 0 offered, 1 wanted" in solve("lanes.csv")
    result = solve("lanes.csv", "--json", "--payments", "core", "--output", "a.json")
    assert (result["status"], result["objective"], result["payments"]) == ("infeasible", None, None)
    assert result["infeasibility"]["short_items"] == {"L2": 3, "L3": 0}
    assert main(["verify", "lanes.csv", "a.json"]) == 0


def test_a_conflict_is_in_every_output_and_its_names_stay_text(solve):
    flags = ("--rules", "one.csv", "--force", "4", "--report", "a.html", "--output", "a.xlsx")
    assert "- rule 1: at most 1 winner\n- bid 4 of <b>Dune must win\n- the demand" in solve(
        "lanes.csv", *flags
    )
    assert "<li>bid 4 of &lt;b&gt;Dune must win</li>" in Path("a.html").read_text()
    assert (None, "rule 1: at most 1 winner") in openpyxl.load_workbook("a.xlsx")["Summary"].values


def test_an_unknown_name_in_a_what_if_is_refused_with_the_nearest(capsys):
    assert main([*SOLVE, "lanes.csv", "--without", "Adler"]) == 2
    assert (
        "lanes.csv: there is no supplier 'Adler'; the nearest is 'Alder'" in capsys.readouterr().err
    )


def test_the_rules_file_is_never_overwritten(capsys):
    assert main([*SOLVE, "lanes.csv", "--rules", "one.csv", "--output", "one.csv"]) == 2
    assert "overwrite" in capsys.readouterr().err


def test_a_tender_from_python_on_two_searchers():
    bids = [("Ann", {"A": 2}, 10), ("Bo", {"A": 2}, 13), ("Bo", ["B"], 5), ("Cy", ["B"], 8)]
    rules = [{"measure": "amount", "max": np.float64(12.5), "each": True, "bidders": {"Bo"}}]
    tender = Auction.from_bids(
        bids, reserves={"A": 7.25}, demand={"A": 3}, rules=rules, combine=True
    )
    with nagnet.Pool(workers=2) as pool:
        outcome = tender.solve("vcg", pool=pool)
        assert tender.solve(without="Ann", pool=pool).rule_costs == [Decimal("1.5")]
    assert (outcome.direction, outcome.objective) == ("buy", Decimal("22.25"))
    assert (outcome.fallback, outcome.payments) == ({"A": 1}, {"Ann": Decimal("14.5"), "Bo": 8})
    assert (outcome.cost, outcome.revenue) == (Decimal("29.75"), None)
    with pytest.raises(InputError, match=r"rule 1: .*nearest is 'Ann'"):
        Auction.from_bids(bids, rules=[{"measure": "units", "max": 1, "bidders": ["Anne"]}])


def test_what_a_stopped_solve_leaves_open_is_not_stated(monkeypatch):
    stop_further_solves(monkeypatch)
    tender = Auction.read("lanes.csv", rules="one.csv")
    outcome = tender.solve("core", simulate=1)
    assert (outcome.payments, outcome.indispensable, outcome.rule_costs) == (None, [], [None])
    assert outcome.provisional_payments == {"Elm": None}
    assert "Fewer may be to blame" in repr(tender.solve(force=[1], simulate=1))


def test_a_fallback_cost_that_dwarfs_the_bids_leaves_the_award_exact(solve):
    rows = "demand,A,500000\nfallback,A,999999999\ndemand,B,100000\nfallback,B,9.50\n"
    bids = "Ann,A:500000,1000000.01\nBo,B:100000,200000\n"
    Path("a.csv").write_text(f"supplier,items,cost\n{rows}{bids}")
    for bound in ("auto", "glpk"):
        assert solve("a.csv", "--json", "-o", f"bound={bound}")["objective"] == 1200000.01


def test_a_reserve_on_one_item_does_not_bar_a_negative_bid_on_another(solve):
    Path("a.csv").write_text("bidder,items,price\nreserve,A,20\nAnn,A,30\nBo,B,-3\n")
    Path("two.csv").write_text("measure,min\nwinners,2\n")
    assert solve("a.csv", "--json", "--rules", "two.csv")["objective"] == 27


def test_a_graph_can_be_solved_without_a_bid(solve):
    Path("a.grf").write_text("p edge 3 1\nn 1 5\nn 2 7\nn 3 9\ne 1 2\n")
    assert solve("a.grf", "--json")["objective"] == 12
    assert solve("a.grf", "--json", "--without", "bid 1")["objective"] == 9
