"""Bids that win a whole number of times: how they are read, written and shown."""

import csv
import json
import pickle
from decimal import Decimal

import highspy
import pytest
from ruled import Enumeration, quantity_document

import nagnet
from nagnet import InputError
from nagnet_wdp import Auction
from nagnet_wdp.cli import main
from nagnet_wdp.formats import read_bids
from nagnet_wdp.formats.export import WRITERS, Losses, LostRuleError

ACME = {"bidder": "Acme", "items": ["Loads"], "price": 1000, "max": 70}
BOLT = {"bidder": "Bolt", "items": ["Loads"], "price": 1100, "max": 70}


def loads(*bids, version=3, **more):
    head = {"format": "nagnet-auction", "version": version, "direction": "buy"}
    items = [{"name": "Loads", "demand": 100}]
    return json.dumps(head | {"items": items, "bids": bids, **more}, indent=1).encode()


def solved(text, **options):
    return nagnet.solve("wdp", text.encode(), simulate=1, options=options)


def test_two_carriers_share_the_loads():
    result = nagnet.solve("wdp", loads(ACME, BOLT), workers=1)
    rows = json.loads(result.json)["solution"]["allocation"]
    assert (result.status, result.objective) == ("optimal", 103_000)
    figures = [(row["quantity"], row["price"], row["total"]) for row in rows]
    assert figures == [(70, 1000, 70_000), (30, 1100, 33_000)]


def test_from_python_a_winner_has_a_quantity_and_still_unpacks_as_four():
    bids = [ACME, BOLT | {"min": 40, "fixed": 0.5}, ("Cole", {"Loads": 100}, 200_000)]
    outcome = Auction.from_bids(bids, demand={"Loads": 100}).solve("bid", simulate=1)
    assert outcome.winners == [(1, "Acme", {"Loads": 1}, 1000), (2, "Bolt", {"Loads": 1}, 1100)]
    winners = pickle.loads(pickle.dumps(outcome.winners))
    assert [(w.quantity, w.total) for w in winners] == [(60, 60_000), (40, Decimal("44000.5"))]
    assert outcome.payments == {"Acme": 60_000, "Bolt": Decimal("44000.5")}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"min": 80}, "its min of 80 is above its max, which is 70"),
        ({"min": 5, "max": None}, "its min of 5 is above its max, which is 1, since none is given"),
        ({"max": 5.2}, "its max of 5.2 is a fraction"),
        ({"min": 0.5}, "its min of 0.5 is a fraction"),
        ({"max": -3}, "its max of -3 is not from 1 to"),
        ({"max": 10**10}, "its max of 10000000000 is not from 1 to"),
        ({"max": 10**9, "items": {"Loads": 10**4}}, "at its max it would have over"),
        ({"fixed": "NaN"}, "its fixed of 'NaN' is not a finite number"),
    ],
)
def test_a_bad_quantity_names_its_bid(fields, cause):
    with pytest.raises(InputError, match=f"bid 2 of Bolt: {cause}") as raised:
        read_bids(data := loads(ACME, BOLT | fields), {})
    assert b"Bolt" in data.splitlines()[raised.value.line]
    with pytest.raises(InputError, match=f"bid 2 of Bolt: {cause}"):
        Auction.from_bids([ACME, BOLT | fields], demand={"Loads": 100})


def test_a_total_past_the_exact_range_names_its_bid():
    data = loads(ACME, BOLT | {"price": 10**12 + 1, "max": 10**9})
    with pytest.raises(InputError, match="past what is exact; the largest is bid 2 of Bolt"):
        nagnet.solve("wdp", data, simulate=1)


def test_quantities_need_the_third_version_and_only_they_are_written_in_it():
    with pytest.raises(InputError, match='needs "version": 3'):
        read_bids(loads(ACME, version=2), {})
    for bid, version in ((ACME, 3), (ACME | {"max": 1, "min": 0}, 2)):
        assert (
            json.loads(WRITERS["json"](read_bids(loads(bid), {}), Losses()))["version"] == version
        )


def test_a_fixed_sum_shares_the_places_of_the_other_amounts():
    items = [{"name": "Loads", "demand": 100, "reserve": 2000.125}]
    data = loads(ACME | {"fixed": 10.55}, items=items).decode()
    assert solved(data).objective == Decimal("130014.3")
    assert solved(data, places="0").objective == 130_011


@pytest.mark.parametrize("name", sorted(WRITERS.keys() - {"json", "lp", "mps"}))
def test_a_format_that_cannot_hold_quantities_says_so(name):
    with pytest.raises(LostRuleError, match="cannot hold a bid's min, max or fixed sum"):
        WRITERS[name](read_bids(loads(ACME), {}), Losses(winners_only=True))


@pytest.mark.parametrize("name", ["json", "lp", "mps"])
def test_the_others_keep_the_optimum_here_and_in_highs(name, tmp_path):
    for seed in range(40):
        truth = Enumeration(document := quantity_document(seed)[0])
        best, bids = truth.best_worth(), read_bids(json.dumps(document).encode(), {})
        data = WRITERS[name](bids, Losses())
        again = nagnet.solve("wdp", data, simulate=1).objective
        assert (best is None) == (again is None), seed
        assert best is None or abs(again) == abs(best), seed
        if name != "json" and best is not None and abs(best) < 10**9 > max(map(abs, bids.prices)):
            (path := tmp_path / f"model.{name}").write_bytes(data)
            (solver := highspy.Highs()).silent()
            solver.readModel(str(path))
            solver.run()
            assert abs(solver.getObjectiveValue()) == pytest.approx(abs(best), abs=1e-4), seed


@pytest.mark.parametrize(
    ("text", "best"),
    [
        ("Maximize\n 5x + 8y\nst\n 3x + 5y <= 19\nBounds\n x <= 9\n y <= 9\nGeneral\n x y", 31),
        ("Maximize\n 5x + 8y\nst\n 3x + 5y <= 19\nGeneral\n x y", 31),
        ("Maximize\n y\nst\n y - 2x <= 0\n 2x <= 7\nGeneral\n x y", 6),
        ("Minimize\n 2x + 3y\nst\n x + y >= 7\nBounds\n x <= 5.5\n 3 <= y <= 9\nGeneral\n x y", 17),
        (
            "Minimize\n -x + y\nst\n x + y <= 1\n y >= 0\nBounds\n x <= 5\n y <= 5\nGeneral\n x y",
            -1,
        ),
        (
            "Minimize\n x + y\nst\n x - y >= 1\nBounds\n -5 <= x <= 5\n -3<=y<=-1\nGeneral\n x y",
            -5,
        ),
        ("Maximize\n x\nst\n x <= 9\nBounds\n 4 <= x <= 3\nGeneral\n x", None),
    ],
)
def test_general_integers_are_read(text, best):
    result = solved(text + "\nEnd\n")
    assert (result.objective and abs(result.objective)) == (best and abs(best))
    assert any("count from their lower bounds" in w for w in result.warnings) == ("-5 <=" in text)


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("Bounds\n x <= 5\n y <= 5\nGeneral\n x", "'y' is a continuous variable"),
        ("Bounds\n x <= 5\nGeneral\n x y", "the integer variable 'y' has no upper bound"),
        ("Bounds\n -inf <= x <= 5\nGeneral\n x\nBinary\n y", "'x' has no lower bound"),
        ("Bounds\n x <= 1e10\nGeneral\n x\nBinary\n y", "'x' may take over"),
    ],
)
def test_a_variable_that_cannot_be_solved_is_refused_by_name(ending, cause):
    with pytest.raises(InputError, match=cause) as raised:
        read_bids(f"Minimize\n x + y\nst\n x + y >= 3\n{ending}\nEnd\n".encode(), {})
    assert raised.value.line == 2


def test_every_output_shows_the_quantity_the_price_of_one_and_the_total(tmp_path):
    bids = [ACME, BOLT | {"max": 20, "fixed": 250}, ACME | {"bidder": "Cole", "price": 1700}]
    tender = Auction.from_bids(bids, reserves={"Loads": 1500}, demand={"Loads": 100})
    outcome = tender.solve("vcg", explain=True, best=2, simulate=1)
    assert "Bolt 2 20 1,100 250 22,250 30,000" in " ".join(repr(outcome).split())
    for name in ("award.csv", "award.xlsx", "report.html"):
        outcome.save(tmp_path / name)
    with (tmp_path / "award.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    figures = [(row["Quantity"], row["Cost of one"], row["Total"]) for row in rows]
    assert figures == [("70", "1000", "70000"), ("20", "1100", "22250"), ("10", "1500", "15000")]
    assert ">22,250<" in (tmp_path / "report.html").read_text()
    outcome.save_letters(tmp_path / "letters")
    acme, bolt = ((tmp_path / "letters" / f"{n}.html").read_text() for n in ("Acme", "Bolt"))
    assert ("1 to 20" in bolt, ">22,250<" in bolt, "Fixed" in acme) == (True, True, False)


@pytest.mark.parametrize(
    ("quantities", "fault"),
    [
        ((70, 30), None),
        ((71, 29), "bid 1 wins 71 times, and may win from 1 to 70"),
        ((70, 29), "the demand for 100 units of Loads, but the winners supply 99"),
        ((60, 40), "with bid 1 at a quantity of 61 and with bid 2 at a quantity of 39"),
        ((70, 0), "bid 2 wins 0 times"),
    ],
)
def test_verify_checks_the_quantities(quantities, fault, tmp_path, capsys):
    (path := tmp_path / "loads.json").write_bytes(loads(ACME, BOLT))
    Auction.read(path).solve(simulate=1).save(saved := tmp_path / "result.json")
    result = json.loads(saved.read_text())
    for row, quantity in zip(rows := result["solution"]["allocation"], quantities, strict=True):
        row |= {"quantity": quantity, "total": quantity * row["price"]}
    total = sum(row["total"] for row in rows)
    saved.write_text(json.dumps(result | {"objective": total, "bound": total}))
    assert main(["verify", str(path), str(saved)]) == bool(fault)
    assert (fault or "the totals are right") in capsys.readouterr().out
