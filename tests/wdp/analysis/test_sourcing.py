"""Tenders with every kind of term, against enumeration. scripts/check-rules runs many more."""

import json
import os
from collections import Counter
from fractions import Fraction
from itertools import combinations

import pytest
from sourced import Truth, random_tender

from nagnet_wdp import Auction
from nagnet_wdp.cli import main
from nagnet_wdp.formats import read_bids
from nagnet_wdp.formats.export import WRITERS, Losses
from nagnet_wdp.formats.python_values import as_json

CASES = int(os.environ.get("RULE_CASES", "12"))
WAYS = {
    "auto": {},
    "tableau": {"options": {"bound": "tableau", "presolve": "off"}},
    "sparse": {"options": {"bound": "sparse"}},
    "glpk": {"options": {"bound": "glpk"}},
    "three searchers": {"simulate": 3, "options": {"bound": "sparse", "presolve": "off"}},
}


def cases(name, count=CASES):
    """A tender is partial if it cannot be met in full, and now and then if it can."""
    for seed in range(count):
        truth = Truth(document := random_tender(f"{name} {seed}"))
        partial = truth.sign < 0 and (seed % 2 if truth.best() is None else seed % 9 == 0)
        yield seed, document, Truth(document, True) if partial else truth, bool(partial)


def award_of(truth, winners):
    quantities = {winner.bid - 1: Fraction(winner.quantity) for winner in winners}
    return tuple(quantities.get(bid, 0) for bid in range(len(truth.bids)))


@pytest.mark.parametrize("way", WAYS)
def test_the_award_is_the_best(way):
    seen = Counter()
    for seed, document, truth, partial in cases(way, 4 * CASES):
        keywords = {"simulate": 1, "rule_costs": False, "partial": partial} | WAYS[way]
        outcome, best = Auction.from_document(document).solve(**keywords), truth.best()
        seen.update(
            [
                outcome.status,
                *(key for key in ("rules", "discounts", "adjustments") if document[key]),
            ]
        )
        assert outcome.status == ("infeasible" if best is None else "optimal"), seed
        if best is not None:
            award = award_of(truth, outcome.winners)
            assert (truth.broken[award], truth.worths[award]) == (set(), best), seed
            assert outcome.objective == outcome.bound == truth.sign * best, seed
            assert outcome.true_total == truth.true_total(award), seed
            assert sum(outcome.unmet.values()) == truth.least_unmet, seed
            seen["partial"] += bool(truth.least_unmet)
    print(f"\n{way}: {dict(seen)}")
    assert seen["optimal"] > CASES


@pytest.mark.parametrize("rule", ["vcg", "core"])
def test_ties_payments_rule_costs_and_proofs_hold_with_every_term(rule, tmp_path, capsys):
    source, result, proof = (str(tmp_path / name) for name in ("bids.json", "result.json", "proof"))
    for seed, document, truth, partial in cases(rule):
        (tmp_path / "bids.json").write_bytes(as_json(document))
        outcome = Auction.read(source).solve(
            rule, partial=partial, explain=True, certificate=proof, simulate=1
        )
        outcome.save(result)
        assert main(["verify", source, result, "--certificate", proof]) == 0, (
            seed,
            capsys.readouterr(),
        )
        for name in ("report.html", "award.xlsx"):
            outcome.save(tmp_path / name)
        outcome.save_letters(tmp_path / "letters")
        if (best := truth.best()) is None:
            continue
        costs = [truth.best(dropped=at) - best for at in range(len(truth.rules))]
        assert outcome.rule_costs == costs, seed
        if truth.sign > 0:
            continue
        allowed = [award for award in truth.worths if not truth.broken[award]]
        award = max(award for award in allowed if truth.worths[award] == best)
        assert award_of(truth, outcome.winners) == award, seed
        check_payments(truth, truth.offers(award), rule, outcome.payments)
        for loser in (
            outcome.losers if not any(r["measure"] == "amount" for r in truth.rules) else ()
        ):
            losses = [best - truth.worths[a] for a in allowed if loser["bidder"] in truth.offers(a)]
            assert loser["shortfall"] == min(losses, default=None), seed


def check_payments(truth, offers, rule, payments):
    for group in (group for size in range(len(offers)) for group in combinations(offers, size + 1)):
        if (others := truth.best(absent=group)) is None:
            assert len(group) > 1 or payments[group[0]] is None
        elif rule == "core" or len(group) == 1:
            most = sum(offers[name] for name in group) + truth.best() - others
            paid = sum(Fraction(payments[name]) for name in group)
            assert paid == most if rule == "vcg" else sum(map(offers.get, group)) <= paid <= most


def test_the_runners_up_are_the_next_best():
    for seed, document, truth, partial in cases("best"):
        if truth.sign < 0:
            keywords = {"best": 5, "partial": partial, "rule_costs": False, "simulate": 1}
            outcome = Auction.from_document(document).solve(**keywords)
            costs = sorted(-worth for a, worth in truth.worths.items() if not truth.broken[a])
            assert [total for total, _ in outcome.runners_up] == costs[1:5], seed


def test_json_is_written_so_that_it_reads_the_same():
    for seed in range(10 * CASES):
        bids = read_bids(as_json(random_tender(seed)), {})
        written = WRITERS["json"](bids, Losses())
        again = read_bids(written, {})
        assert (again.digest, WRITERS["json"](again, Losses())) == (bids.digest, written), seed
        assert json.loads(written)["version"] == 3
