"""What the prover writes, the checker accepts. scripts/check-rules runs many more seeds."""

import json
import os
from collections import Counter
from functools import partial

import pytest
from auctions import cats_text, uniform_bids
from proofs import bids_of, checked, taken_apart
from ruled import Enumeration, each_kind, knapsack_document, repeated

import nagnet
from nagnet_wdp import Auction, kernels
from nagnet_wdp.generators import DISTRIBUTIONS, generate
from nagnet_wdp.proof.claims import claimed_award, vcg_payments
from nagnet_wdp.prover import certificate
from nagnet_wdp.prover.plugin import Request

CASES = int(os.environ.get("RULE_CASES", "12"))
SEEDS = 1 + CASES // 100


def certified(folder, data, payments=None, **keywords):
    (path := folder / "bids").write_bytes(data)
    keywords = {"simulate": 1, "rule_costs": False} | keywords
    outcome = Auction.read(path).solve(payments, certificate=folder / "proof", **keywords)
    assert outcome.certificate, outcome.warnings
    return outcome, (folder / "proof").read_bytes()


@each_kind
@pytest.mark.parametrize("bound", ["auto", "tableau", "sparse", "clique", "glpk", "no compiler"])
def test_what_is_proved_of_small_auctions_is_what_enumeration_finds(
    draw, bound, tmp_path, monkeypatch
):
    if bound == "no compiler":
        monkeypatch.setattr(kernels, "kernel", None)
    for seed in range(CASES):
        document, without, force = draw(f"{bound} {seed}")
        if seed % 3 == 0:
            document["rules"] = []
        truth, bids = Enumeration(document, without, force), bids_of(document, without, force)
        options = {} if bound == "no compiler" else {"bound": bound}
        keywords = {"without": without, "force": force, "options": options}
        outcome, proof = certified(tmp_path, json.dumps(document).encode(), "core", **keywords)
        claims = checked(bids, proof)
        assert (claims.winners is not None) == bool(truth.feasible)
        if truth.feasible:
            assert repeated(claimed_award(bids, claims)) == truth.winners()
            vcg = vcg_payments(bids, claims)
            assert {b: n and truth.sign * n for b, n in vcg.items()} == truth.vcg()
            assert claims.core == {b: n for b, n in outcome.payments.items() if n is not None}


@pytest.mark.parametrize(
    ("kind", "goods", "bids", "bound", "steps"),
    [
        ("arbitrary", 50, 250, "tableau", "1SK"),
        ("arbitrary", 40, 200, "sparse", "1S"),
        ("L3", 30, 80, "glpk", "1S"),
        ("L7", 60, 200, "clique", "C"),
        ("paths", 60, 300, "auto", "S"),
        ("L4", 600, 500, "auto", "L"),
        ("scheduling", 30, 500, "sparse", "S"),
        ("knapsack", 5, 30, "auto", "1S"),
        ("spectrum", 6, 200, "auto", "S"),
        ("courses", 12, 200, "sparse", "S"),
        ("freight", 40, 400, "auto", "S"),
        ("ruled", 25, 250, "auto", "SL"),
        ("districts", 12, 200, "sparse", "S"),
        ("supplies", 8, 80, "auto", "SL"),
    ],
)
def test_every_engine_proves_auctions_that_take_a_search(kind, goods, bids, bound, steps, tmp_path):
    used = Counter()
    for seed in range(SEEDS):
        data = generate(DISTRIBUTIONS[kind](), goods, bids, seed)
        outcome, proof = certified(tmp_path, data, options={"bound": bound})
        claims = checked(auction := bids_of(data), proof)
        assert outcome.objective == auction.objective(claimed_award(auction, claims))
        used.update(step[0] for step in taken_apart(proof)[1])
    assert set(steps) <= set(used)


@pytest.mark.parametrize("bound", ["tableau", "sparse", "glpk"])
def test_a_proof_branches_on_quantities(bound, tmp_path):
    used = Counter()
    for seed in range(4 * SEEDS):
        data = json.dumps(knapsack_document(seed)).encode()
        outcome, proof = certified(tmp_path, data, options={"bound": bound})
        claims = checked(auction := bids_of(data), proof)
        assert outcome.objective == auction.objective(claimed_award(auction, claims))
        used.update(step[0] for step in taken_apart(proof)[1])
    assert used["<"] + used[">"]


@pytest.mark.parametrize(
    ("bound", "goods", "bids", "failures"),
    [("tableau", 100, 500, 100), ("sparse", 60, 300, 40), ("clique", 55, 200, 40)],
)
def test_a_certificate_is_shared_out_and_survives_lost_searchers(
    bound, goods, bids, failures, tmp_path, monkeypatch, capfd
):
    monkeypatch.setattr(certificate, "Request", partial(Request, least_task_seconds=1e-4))
    results, solve = [], nagnet.solve

    def failing_in_the_proof(plugin, data, **keywords):
        results.append(solve(plugin, data, **keywords | (cluster if "prover" in plugin else {})))
        return results[-1]

    monkeypatch.setattr(nagnet, "solve", failing_in_the_proof)
    data, cluster = cats_text(uniform_bids(3, goods, bids)).encode(), {}
    _, alone = certified(tmp_path, data, options={"bound": bound})
    for seed in range(3 * SEEDS):
        cluster = {"simulate": nagnet.Simulation(6, failures=failures), "seed": seed}
        assert certified(tmp_path, data, options={"bound": bound})[1] == alone
    assert any(result.workers > 1 for result in results)
    assert "it hung up" in capfd.readouterr().err
    checked(bids_of(data), alone)


def test_an_unproved_result_gets_no_certificate(tmp_path):
    (path := tmp_path / "bids").write_text(cats_text(uniform_bids(0, 400, 2000)))
    outcome = Auction.read(path).solve(certificate=tmp_path / "proof", simulate=1, time_limit=0.1)
    assert "no certificate is written: the winners are not proved optimal" in outcome.warnings
    assert (outcome.certificate, os.listdir(tmp_path)) == (None, ["bids"])
