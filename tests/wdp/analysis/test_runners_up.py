"""`--best`, against every subset of the bids."""

import json
import os
from decimal import Decimal
from itertools import combinations

import pytest
from auctions import cats_text, random_bids, uniform_bids
from ruled import Enumeration, each_kind

import nagnet
from nagnet import Simulation
from nagnet_wdp import Auction
from nagnet_wdp.cli import main

CASES = int(os.environ.get("RULE_CASES", "12"))
WAYS = [
    {"simulate": 1},
    {"simulate": Simulation(4), "options": {"bound": "glpk"}},
    {"simulate": Simulation(3), "strategy": "nag", "options": {"bound": "sparse"}},
]


def revenues(bids):
    """Of each allocation of the bids that pay something, the highest first."""
    found = [(Decimal(0), frozenset())]
    for price, bundle in bids:
        fitting = [(total, sold) for total, sold in found if price > 0 and sold.isdisjoint(bundle)]
        found += [(total + Decimal(str(price)), sold | set(bundle)) for total, sold in fitting]
    return sorted((total for total, _ in found), reverse=True)


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_a_sales_runners_up_are_those_of_enumeration(way):
    for seed in range(CASES):
        bids = random_bids(seed) if seed % 3 else uniform_bids(seed, 12, 22)
        result = nagnet.solve("wdp", cats_text(bids).encode(), best=12, **way)
        assert result.status == "optimal"
        if not any("tolerance" in warning for warning in result.warnings):
            assert [ranked.objective for ranked in result.solutions] == revenues(bids)[:12], seed
        assert all(a.solution != b.solution for a, b in combinations(result.solutions, 2))


@each_kind
@pytest.mark.parametrize("way", WAYS, ids=str)
def test_so_are_those_of_tenders_and_of_sales_with_rules(draw, way):
    for seed in range(CASES):
        truth = Enumeration(document := draw(f"best {seed}")[0])
        result = nagnet.solve("wdp", json.dumps(document).encode(), best=8, **way)
        awards = [a for a in truth.feasible if all(map(truth._may_win, a))]
        expected = sorted((truth.worths[award] for award in awards), reverse=True)[:8]
        assert [truth.sign * ranked.objective for ranked in result.solutions] == expected, seed


def test_the_award_comes_first_in_every_form_and_payments_are_as_without(tmp_path, capsys):
    (path := tmp_path / "bids.csv").write_text(
        "Bidder,Items,Price\nA,X,5\nB,Y,5\nC,X Y,10\nD,X,4\n"
    )
    outcome = Auction.read(path).solve("vcg", best=3, workers=1)
    assert outcome.payments == Auction.read(path).solve("vcg", workers=1).payments
    others = [(total, [winner.bidder for winner in won]) for total, won in outcome.runners_up]
    assert others == [(10, ["C"]), (9, ["B", "D"])]
    assert "Runner-up 2: 9 in all" in repr(outcome)
    assert (
        main(
            [
                "solve",
                str(path),
                "--best=3",
                "--payments=bid",
                "--json",
                "--workers=1",
                "--listen=127.0.0.1:0",
            ]
        )
        == 0
    )
    result = json.loads(capsys.readouterr().out)
    assert [listed["objective"] for listed in result["solutions"]] == [10, 10, 9]
    assert result["solutions"][0]["solution"] == result["solution"]
