"""No altered certificate proves what enumeration shows to be false."""

import copy
import json
import os
import random
from collections import Counter

import pytest
from auctions import cats_text, uniform_bids
from damage import mutated
from proofs import bids_of, checked, put_together, sealed, taken_apart
from ruled import Enumeration, knapsack_document, random_document, repeated

from nagnet_wdp import Auction
from nagnet_wdp.auction.award import as_solution, award_of
from nagnet_wdp.proof.claims import CertificateError, claimed_award, vcg_payments

CASES = int(os.environ.get("RULE_CASES", "12"))
ALTERATIONS = 60


def proof_of(document, folder, bound, payments=None):
    (path := folder / "bids").write_text(json.dumps(document))
    keywords = {"simulate": 1, "rule_costs": False, "options": {"bound": bound}}
    Auction.read(path).solve(payments, certificate=folder / "proof", **keywords)
    return (folder / "proof").read_bytes()


def knotted_document(seed):
    """Bids for two or three of a few items, at like prices, so that the LP is not enough."""
    rng, items = random.Random(seed), "ABCDEFG"
    document = random_document(seed)[0] | {"combine": True, "rules": []}
    units = "demand" if document.get("direction") == "buy" else "supply"
    document["items"] = [
        {"name": item, units: rng.choice((1, 1, 1, 1 + seed % 2))} for item in items
    ]
    wants = [dict.fromkeys(rng.sample(items, rng.choice((2, 2, 3))), 1) for _ in range(11)]
    prices = [10 * len(own) + rng.randint(0, 4) for own in wants]
    pairs = enumerate(zip(wants, prices, strict=True))
    document["bids"] = [{"bidder": f"b{n}", "items": own, "price": p} for n, (own, p) in pairs]
    return document


def altered(steps, rng, width):
    steps = copy.deepcopy(steps)
    for _ in range(rng.choice((0, 1, 1, 2, 4))):
        at, columns = rng.randrange(len(steps) + 1), rng.sample(range(width), rng.randint(1, 3))
        name, how = rng.randrange(width + 15), rng.randrange(7)
        if how == 0:  # a leaf or a step dropped
            del steps[at : at + rng.randint(1, 3)]
        elif how == 1:  # a cut forged, with another step for its proof
            entries = [rng.randint(-2, 3) for _ in columns]
            proof = rng.sample(steps, min(len(steps), 1))
            steps[at:at] = ["L", name, rng.randint(-1, 2), columns, entries], *proof, ["E"]
        elif how == 2:
            steps.insert(at, rng.choice([["K", name, columns], ["C", 1, columns, [0]]]))
        elif how == 3:
            steps[at:at] = copy.deepcopy(rng.sample(steps, min(len(steps), 2)))
        elif how == 4 and (splits := [step for step in steps if step[0] in "<>"]):
            rng.choice(splits)[2] = rng.randrange(6)
        elif lists := [own for step in steps for own in step if isinstance(own, list) and own]:
            numbers = rng.choice(lists)  # a dual, a row or an entry changed
            place = rng.randrange(len(numbers))
            numbers[place] = (
                abs(rng.choice((0, numbers[place] - 1, numbers[place] * 2, 2**62))) % 2**63
            )
    return steps


@pytest.mark.parametrize("bound", ["tableau", "sparse", "clique"])
def test_no_altered_certificate_proves_a_wrong_value(bound, tmp_path):
    seen = Counter()
    for seed in range(CASES):
        rng = random.Random(f"{bound} {seed}")
        document = knotted_document(seed) if seed % 3 else random_document(seed)[0]
        document = knapsack_document(seed, bids=4, most=5) if seed % 4 == 1 else document
        claims, steps = taken_apart(proof_of(document, tmp_path, bound))
        other, proved = copy.deepcopy(document), repeated(award_of(claims["winners"] or ()))
        for bid in rng.sample(other["bids"], 2):
            bid["price"] += rng.choice((-1, 1)) * rng.choice((1, 3, 8))
        for auction in (document, other):
            truth, bids = Enumeration(auction), bids_of(auction)
            awards = [None, *sorted(truth.feasible, key=truth.worths.get, reverse=True)[:3]]
            awards += [proved] * (proved in truth.feasible)
            for _ in range(ALTERATIONS):
                award = rng.choice(awards)
                winners = None if award is None else as_solution(Counter(award))
                forged = put_together(
                    bids, {"winners": winners}, altered(steps, rng, len(bids.ids))
                )
                try:
                    checked(bids, forged)
                except CertificateError:
                    seen["refused"] += 1
                    continue
                seen["accepted"] += 1
                assert truth.best_worth() == truth.worths.get(award)
    print(f"\n{bound}: {dict(seen)}")
    assert len(seen) == 2


def test_no_altered_claim_proves_a_wrong_payment(tmp_path):
    seen = Counter()
    for seed in range(CASES):
        rng, document = random.Random(seed), knotted_document(seed)
        truth, bids = Enumeration(document), bids_of(document)
        claims, steps = taken_apart(proof_of(document, tmp_path, "auto", "core"))
        for _ in range(20 if claims.get("core") else 0):
            forged, name = copy.deepcopy(claims), rng.choice(list(claims["core"]))
            change = sorted(set(rng.choice(truth.feasible)) ^ set(claims["winners"]))
            if rng.random() < 0.5:
                forged["absences"][name] = rng.choice((None, change))
            else:
                forged["core"][name] = (
                    f"{float(claims['core'][name]) + rng.choice((-1, -0.01, 1)):.2f}"
                )
            try:
                proved = checked(bids, put_together(bids, forged, steps))
            except CertificateError:
                seen["refused"] += 1
                continue
            assert {
                b: n and truth.sign * n for b, n in vcg_payments(bids, proved).items()
            } == truth.vcg()
            for group, least in truth.core_constraints().items():
                assert truth.sign * sum(proved.core[name] for name in group) >= least
    assert seen["refused"] > CASES


# Bids 0 and 1 together beat bid 2. Row 1 asks for more than 5; rows 2 and 3 are the goods.
PAIR = "goods 2\nbids 3\n0 3 0 #\n1 3 1 #\n2 5 0 1 #\n"
BY_CLIQUE = [["S", 1, 0, 0, [9], [5]], ["E"]]


@pytest.mark.parametrize(
    ("steps", "fault"),
    [
        ([["E"]], "the last case is not closed"),
        ([["1", 2], ["S", 1, 0, 0, [], []], ["E"], ["E"]], "the last case is not closed"),
        ([["K", 9, [0, 1, 2]], *BY_CLIQUE], "a clique is not one"),
        ([["K", 9, [0, 0, 2]], *BY_CLIQUE], "a clique is not one"),
        ([["L", 9, 1, [0, 1, 2], [1, 1, 1]], ["E"], *BY_CLIQUE], "a case is not closed"),
        ([["L", 9, 1, [0, 0], [1, 1]], ["E"], *BY_CLIQUE], "a row is malformed"),
        (  # a lemma of one case, used in the other
            [
                ["1", 2],
                ["L", 9, 1, [0, 1, 2], [1, 1, 1]],
                ["S", 9, 0, 0, [], []],
                ["E"],
                *BY_CLIQUE * 2,
            ],
            "there is no such row",
        ),
        ([["S", 1, 62, 1, [2, 3], [2**63, 2**63]], ["E"]], "the last case is not closed"),
        ([["C", 1, [0, 1, 2], [0]], ["E"]], "a colouring"),
        ([["C", 1, [0, 2], [0]], ["E"]], "a colouring"),
        ([["1", 3]], "there is no such column"),
        ([["0", 0]] * 5, "the proof of the winners"),
    ],
)
def test_each_kind_of_false_step_is_refused(steps, fault):
    bids = bids_of(PAIR)
    checked(bids, put_together(bids, {"winners": [0, 1]}, [["S", 1, 0, 0, [2, 3], [3, 3]], ["E"]]))
    with pytest.raises(CertificateError, match=fault):
        checked(bids, put_together(bids, {"winners": [2]}, steps))


def test_a_damaged_file_is_refused_and_a_resealed_one_gives_no_traceback(tmp_path):
    (path := tmp_path / "bids").write_text(text := cats_text(uniform_bids(1, 15, 40)))
    Auction.read(path).solve("core", certificate=tmp_path / "proof", simulate=1)
    proof, bids, rng = (tmp_path / "proof").read_bytes(), bids_of(text), random.Random(0)
    best = bids.worth(claimed_award(bids, checked(bids, proof)))
    for _ in range(15 * CASES):
        if (damaged := mutated(proof, rng)) != proof:
            with pytest.raises(CertificateError):
                checked(bids, damaged)
        try:
            assert bids.worth(claimed_award(bids, checked(bids, sealed(damaged[:-32])))) == best
        except CertificateError:
            continue
