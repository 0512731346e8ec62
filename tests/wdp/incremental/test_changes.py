"""A solve that starts from an earlier outcome, against enumeration and a solve from nothing."""

import json
import pickle
import random
from collections import Counter
from copy import deepcopy
from decimal import Decimal
from fractions import Fraction

import pytest
import sourced
from auctions import uniform_bids
from msgspec import msgpack
from ruled import Enumeration, _random_rule, quantity_document, random_document, seeds

import nagnet
from nagnet_wdp import Auction
from nagnet_wdp.cli import main
from nagnet_wdp.reoptimisation import plugin, reoptimiser
from nagnet_wdp.reoptimisation.attempt import Attempt
from nagnet_wdp.solver.engines import EXPOSING_TUNING
from nagnet_wdp.solver.method import Method


def packing_document(seed):
    document = random_document(seed)[0]
    for item in document["items"]:
        item["supply"] = item.pop("demand", item.get("supply"))
    document.pop("cover", None)
    return document | {"direction": "sell", "rules": []}, [], []


def change(document, rng):
    """One of any kind, in place."""
    bids, items = document["bids"], document["items"]
    bid, kind = rng.choice(bids), rng.random()
    size = max(2, *(abs(int(each["price"])) for each in bids))
    if kind < 0.55:
        bid["price"] += rng.choice((1, -1, Decimal("0.5"), rng.randint(-size, size)))
    elif kind < 0.65 and sum(each["bidder"] == bid["bidder"] for each in bids) > 1:
        bids.remove(bid)
    elif kind < 0.75 and len(bids) < 9:
        wants = dict.fromkeys(rng.sample([item["name"] for item in items], 1), 1)
        bids.insert(rng.randint(0, len(bids)), bid | {"items": wants})
    elif kind < 0.8:
        rng.shuffle(bids)
    elif kind < 0.87:
        item = rng.choice(items)
        key = "demand" if "demand" in item else "supply"
        item[key] = max(0, item[key] + rng.choice((-1, 1)))
    elif kind < 0.92 and "max" in bid:
        bid["max"] += bid.get("step", 1)
    elif document["rules"]:
        document["rules"].pop(rng.randrange(len(document["rules"])))
    elif "adjustments" not in document:
        names = sorted({each["bidder"] for each in bids})
        document["rules"].append(_random_rule(rng, names, [n["name"] for n in items], size))


def best_by_enumeration(document):
    truth = sourced.Truth(document) if "adjustments" in document else Enumeration(document)
    worth = truth.best() if "adjustments" in document else truth.best_worth()
    return None if worth is None else truth.sign * Fraction(worth)


DRAWS = {
    "packing": lambda seed: packing_document(seed)[0],
    "rules": lambda seed: random_document(seed, 8)[0],
    "quantities": lambda seed: quantity_document(seed, 4)[0],
    "terms": sourced.random_tender,
}


def follow_changes(kind, drawn, changes=6):
    """Counts the auctions, by whether they have no award."""
    seen = Counter()
    for seed in drawn:
        document, rng, outcome = DRAWS[kind](seed), random.Random(seed), None
        for step in range(changes):
            auction = Auction.from_document(document)
            outcome = auction.solve(start=outcome, rule_costs=False, workers=1)
            best = best_by_enumeration(document)
            assert outcome.status == ("infeasible" if best is None else "optimal"), (seed, step)
            assert outcome.objective == best == outcome.bound, (seed, step)
            assert auction.solve(rule_costs=False, workers=1).objective == best, (seed, step)
            for _ in range(rng.choice((1, 1, 1, 2, 3))):
                change(document := deepcopy(document), rng)
            seen[best is None] += 1
    return seen


@pytest.mark.parametrize("has_heuristics", [True, False])
@pytest.mark.parametrize("kind", DRAWS)
def test_after_any_changes_the_answer_is_that_of_enumeration(kind, has_heuristics, monkeypatch):
    if not has_heuristics:
        steps = Attempt.steps
        monkeypatch.setattr(Attempt, "steps", lambda own, _, gap: steps(own, EXPOSING_TUNING, gap))
    count = 8 if kind == "terms" else 30
    assert follow_changes(kind, seeds(count, 100_000 * has_heuristics))[False]


def uniform(seed, goods=30, count=150, first=0):
    bids = uniform_bids(seed, goods, count)
    return [(f"b{first + n}", [first + g for g in own], p) for n, (p, own) in enumerate(bids)]


@pytest.mark.parametrize("on_searchers", [False, True])
@pytest.mark.parametrize("kind", ["camus", "courses", "supplies", "plants"])
def test_larger_auctions_agree_with_a_solve_from_nothing(kind, on_searchers, monkeypatch, tmp_path):
    size = ["--goods", "8", "--bids", "160"]
    path = tmp_path / "a.json"
    assert main(["generate", kind, *size, "--output", str(path)]) == 0
    document, rng = json.loads(path.read_text(), parse_float=Decimal), random.Random(kind)
    if on_searchers:
        monkeypatch.setattr(reoptimiser, "MOST_ENTRIES_HERE", 0)
    with nagnet.Pool(workers=2) as pool:
        outcome = Auction.from_document(document).solve(pool=pool)
        for step in range(8):
            winner = rng.choice(outcome.winners).bid
            own = [b for at, b in enumerate(document["bids"], 1) if b.get("id", at) == winner]
            bid = own[0] if step % 2 else rng.choice(document["bids"])
            bid["price"] = round(
                bid["price"] * Decimal(rng.choice(("0.6", "0.9", "1.1", "1.6"))), 2
            )
            auction = Auction.from_document(document)
            outcome = auction.solve(start=outcome, pool=pool)
            fresh = auction.solve(stats=True, pool=pool)  # which is a run of the file
            assert (outcome.status, outcome.objective) == ("optimal", fresh.objective)


@pytest.fixture
def attempts(monkeypatch):
    """Each one that is made."""
    made, begin = [], Attempt.__init__

    def recording(attempt, subauction, *others):
        begin(attempt, subauction, *others)
        made.append((attempt, subauction, sum(not part.is_done for part in attempt._parts)))

    monkeypatch.setattr(Attempt, "__init__", recording)
    return made


def repriced(bids, name, factor):
    return [(who, items, price * factor if who == name else price) for who, items, price in bids]


def test_a_change_that_cannot_alter_the_award_needs_no_solve(attempts):
    outcome = Auction.from_bids(bids := uniform(1)).solve()
    winner = outcome.winners[0].bidder
    loser = next(name for name, _, _ in bids if name not in [w.bidder for w in outcome.winners])
    attempts.clear()
    without = [bid for bid in bids if bid[0] != loser]
    for changed in (repriced(bids, winner, 2), repriced(bids, loser, Decimal("0.25")), without):
        again = Auction.from_bids(changed).solve(start=outcome)
        assert again.status == "optimal"
        assert [w.bidder for w in again.winners] == [w.bidder for w in outcome.winners]
    assert not attempts


def test_a_raised_loser_is_only_tried_as_a_winner(attempts):
    outcome = Auction.from_bids(bids := uniform(1)).solve()
    names = [name for name, _, _ in bids]
    loser = next(name for name in names if name not in [w.bidder for w in outcome.winners])
    again = Auction.from_bids(repriced(bids, loser, 1000)).solve(start=outcome)
    assert loser in [winner.bidder for winner in again.winners]
    assert names.index(loser) not in attempts[-1][1].prices


def test_components_that_did_not_change_are_not_searched_again(attempts):
    bids = [bid for part in range(4) for bid in uniform(part, 20, 90, first=100 * part)]
    outcome = Auction.from_bids(bids).solve()
    changed = Auction.from_bids(repriced(bids, outcome.winners[0].bidder, Decimal("0.01")))
    again = changed.solve(start=outcome)
    assert [searched for _, _, searched in attempts] == [4, 1]
    assert again.objective == changed.solve().objective


@pytest.mark.parametrize("on_searchers", [False, True])
def test_the_basis_and_pseudocosts_reach_the_next_solve(on_searchers, attempts, monkeypatch):
    if on_searchers:
        monkeypatch.setattr(reoptimiser, "MOST_ENTRIES_HERE", 0)
    rng = random.Random(0)
    wants = [{item: rng.randint(1, 99) for item in "ABCDE"} for _ in range(40)]
    bids = [(f"b{n}", own, sum(own.values()) + rng.randint(0, 99)) for n, own in enumerate(wants)]
    supply = dict.fromkeys("ABCDE", 700)
    outcome = Auction.from_bids(bids, supply).solve(workers=1)
    outcome = pickle.loads(pickle.dumps(outcome))
    changed = repriced(bids, outcome.winners[0].bidder, Decimal("0.5"))
    Auction.from_bids(changed[::-1], supply).solve(start=outcome, workers=1)
    hints = attempts[-1][0]._parts[-1].model.hints
    assert hints.pseudocosts
    assert hints.award
    assert 0 < len(hints.basis.tight_rows) <= 5


def test_an_unproved_outcome_proves_nothing_of_the_next():
    auction = Auction.from_bids(uniform(3, 60, 300))
    rough = auction.solve(gap=0.5)
    assert rough.status == "gap-limit"
    assert auction.solve(start=rough).objective == auction.solve().objective > rough.objective


def test_a_gap_holds_though_a_tender_starts_from_a_dear_award():
    for seed in range(4):
        bids = uniform(seed, 24, 90) + [(f"one {good}", [good], 2000) for good in range(24)]
        outcome = Auction.from_bids(bids, direction="buy", cover="exactly").solve()
        for winner in outcome.winners[:2]:
            bids = repriced(bids, winner.bidder, 1000)
        changed = Auction.from_bids(bids, direction="buy", cover="exactly")
        rough = changed.solve(gap=0.02, start=outcome)
        assert rough.objective - rough.bound <= rough.objective / 50


def test_a_run_of_the_file_gives_and_takes_an_outcome():
    bids = uniform(2, 12, 30)
    first = Auction.from_bids(bids).solve(simulate=1)
    changed = Auction.from_bids(repriced(bids, first.winners[0].bidder, 3))
    best = changed.solve().objective
    assert changed.solve(start=first).objective == best
    assert changed.solve(start=first, simulate=1, node_limit=1).objective == best


def test_the_plugin_of_further_solves_refuses_anything_else():
    for data in (b"bidder,items,price\nA,x,1\n", msgpack.encode(task_with(rows=[0, 7]))):
        with pytest.raises(nagnet.InputError, match="only for the further solves"):
            nagnet.solve(plugin.problem, data, simulate=1)
    assert (
        nagnet.solve(plugin.problem, msgpack.encode(task_with([0, 0])), simulate=1).objective == 5
    )


def task_with(rows):
    model = plugin.SentModel([3, 5], [0, 1, 2], rows, None, 1, None, None, None)
    return plugin.Task([model], 0, 8, None, Method())
