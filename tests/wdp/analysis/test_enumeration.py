"""Tenders and sales with rules, against enumeration. scripts/check-rules runs many more seeds."""

import json
import os
from collections import Counter
from fractions import Fraction

import pytest
from ruled import Enumeration, check_outcome, check_record, each_kind

import nagnet
from nagnet_wdp import Auction, kernels
from nagnet_wdp.debug import problem as watched

CASES = int(os.environ.get("RULE_CASES", "12"))  # for each way of solving
WAYS = {
    "auto": {},
    "tableau": {"options": {"bound": "tableau", "presolve": "off"}},
    "sparse": {"options": {"bound": "sparse", "presolve": "off"}},
    "clique": {"options": {"bound": "clique"}},
    "glpk": {"options": {"bound": "glpk"}},
    "paper": {"options": {"search": "paper"}},
    "no compiler": {},
    "four searchers": {"simulate": 4, "strategy": "partition", "options": {"bound": "glpk"}},
    "three naggers": {"simulate": 3, "strategy": "nag", "options": {"presolve": "off"}},
}


@each_kind
@pytest.mark.parametrize("way", WAYS)
def test_awards_payments_and_reasons_are_those_of_the_definitions(draw, way, tmp_path, monkeypatch):
    if way == "no compiler":
        monkeypatch.setattr(kernels, "kernel", None)
    first, seen = list(WAYS).index(way) * 100_000, Counter()
    for seed in range(first, first + CASES):
        document, without, force = draw(seed)
        (path := tmp_path / f"{seed}.json").write_text(json.dumps(document))
        rule, keywords = ("core", "vcg", "core", "bid")[seed % 4], {"simulate": 1} | WAYS[way]
        outcome = Auction.read(path).solve(rule, without=without, force=force, **keywords)
        try:
            truth = Enumeration(document, without, force)
            seen.update(check_outcome(truth, rule, outcome))
            outcome.save(path := tmp_path / "result.json")
            check_record(truth, json.loads(path.read_text(), parse_float=Fraction))
        except AssertionError as error:
            error.add_note(f"seed {seed}\n{outcome}")
            raise
    print(f"\n{way}: {dict(seen)}")
    kinds = ["tender", "sale", *["infeasible", "a tie"] * (CASES >= 100)]
    assert min(seen[kind] for kind in kinds) > 0


@each_kind
@pytest.mark.parametrize("bound", ["tableau", "sparse", "glpk"])
def test_no_step_loses_any_best_award_with_the_heuristics_off(draw, bound):
    followed = 0
    for seed in range(2 * CASES):
        truth = Enumeration(document := draw(f"{bound} {seed}")[0])
        if not truth.feasible:
            continue
        ids = ",".join(f"{bid + 1}x{n}" for bid, n in Counter(truth.winners()).items())
        options = {"bound": bound, "debug-solution": ids}
        result = nagnet.solve(watched, json.dumps(document).encode(), options=options, simulate=1)
        assert result.objective == truth.sign * truth.best_worth()
        followed += 1
    assert followed > CASES / 2


def test_a_bid_that_adds_nothing_may_make_up_for_a_negative_one():
    rules = [{"measure": "amount", "min": 0}, {"measure": "winners", "min": 1, "bidders": ["Ann"]}]
    bids = [("Ann", ["A"], -3), ("Bo", ["B"], 5)]
    auction = Auction.from_bids(bids, reserves={"B": 5}, rules=rules, reserve="seller")
    assert auction.solve(simulate=1).objective == -3
