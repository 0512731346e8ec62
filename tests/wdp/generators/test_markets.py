"""`nagnet-wdp generate`, for auctions with several units or named bidders."""

import json
import random
from hashlib import sha256
from statistics import fmean

import highspy
import pytest
from auctions import SHARED, needs_shared, solve_text
from msgspec.inspect import type_info

from nagnet_wdp.cli import main
from nagnet_wdp.formats import read_bids
from nagnet_wdp.formats.export import WRITERS, Losses
from nagnet_wdp.generators import DISTRIBUTIONS, generate

# Users cite an auction by its command, so these may never change.
DIGESTS = {
    "camus": "08982b744b0b",
    "courses": "5d834cef6977",
    "decay": "b2df6c0c181f",
    "knapsack": "42c461a198c6",
    "spectrum": "48f76c00778c",
    "synergy": "f29a59a59206",
}
each_market = pytest.mark.parametrize("name", DIGESTS)


@each_market
def test_a_seed_gives_the_same_bytes_in_every_release(name, tmp_path):
    command = [
        "generate",
        name,
        "--goods",
        "6",
        "--bids",
        "40",
        "--output",
        str(tmp_path / "a.json"),
    ]
    assert main(command) == 0
    assert sha256(data := (tmp_path / "a.json").read_bytes()).hexdigest()[:12] == DIGESTS[name]
    assert generate(DISTRIBUTIONS[name](), 6, 40, seed=1) != data
    assert solve_text(data).objective == solve_text(data, bound="glpk").objective > 0


@each_market
def test_extreme_parameters_give_an_auction(name):
    kind, rng = DISTRIBUTIONS[name], random.Random(name)
    for seed in range(12):
        limits = {f.name: (f.type.type.ge, f.type.type.le) for f in type_info(kind).fields}
        market = kind(**{field: rng.choice(ends) for field, ends in limits.items()})
        data = generate(market, kind.least_goods + rng.choice((0, 1, 9)), rng.choice((1, 9)), seed)
        assert 1 <= len(json.loads(data)["bids"]) <= 9
        assert solve_text(data).objective >= 0


TENDER_DIGESTS = {
    "districts": "0c1e1862cfb7",
    "freight": "3168bb96d4cd",
    "ruled": "d729a189290d",
    "supplies": "9d8e8e26fd81",
}


@pytest.mark.parametrize("name", TENDER_DIGESTS)
def test_a_seed_gives_the_same_tender_in_every_release(name):
    data = generate(DISTRIBUTIONS[name](), 18, 150, seed=0)
    assert sha256(data).hexdigest()[:12] == TENDER_DIGESTS[name]
    assert solve_text(data).objective == solve_text(data, bound="sparse").objective > 0


@pytest.mark.parametrize("name", TENDER_DIGESTS)
def test_extreme_parameters_give_a_tender(name):
    kind, rng = DISTRIBUTIONS[name], random.Random(name)
    for seed in range(30):
        limits = {f.name: (f.type.type.ge, f.type.type.le) for f in type_info(kind).fields}
        market = kind(**{field: rng.choice(ends) for field, ends in limits.items()})
        bids = read_bids(generate(market, kind.least_goods + seed, rng.choice((1, 9)), seed), {})
        assert bids.tender
        assert 1 <= len(bids.ids) <= 9


SOURCING_DIGESTS = {
    "plants": "128d2984d4e6",
    "rebates": "8e082a9e0139",
    "tiers": "b2026e883b28",
    "truckload": "7250d2254f7a",
}


@pytest.mark.parametrize("name", SOURCING_DIGESTS)
def test_a_seed_gives_the_same_split_tender_and_highs_agrees_on_it(name, tmp_path):
    data = generate(DISTRIBUTIONS[name](), 9, 30, seed=0)
    assert sha256(data).hexdigest()[:12] == SOURCING_DIGESTS[name]
    (path := tmp_path / "tender.lp").write_bytes(WRITERS["lp"](read_bids(data, {}), Losses()))
    (peer := highspy.Highs()).silent()
    peer.setOptionValue("mip_rel_gap", 0)
    peer.readModel(str(path))
    peer.run()
    assert float(solve_text(data).objective) == pytest.approx(peer.getObjectiveValue(), rel=1e-7)


@pytest.mark.parametrize("name", SOURCING_DIGESTS)
def test_extreme_parameters_give_a_split_tender(name):
    kind, rng = DISTRIBUTIONS[name], random.Random(name)
    for seed in range(20):
        limits = {f.name: (f.type.type.ge, f.type.type.le) for f in type_info(kind).fields}
        market = kind(**{field: rng.choice(ends) for field, ends in limits.items()})
        data = generate(market, kind.least_goods + seed % 3, rng.choice((1, 90)), seed)
        assert read_bids(data, {}).quantities


def test_the_output_is_named_as_json(tmp_path, capsys):
    assert main(["generate", "decay", "--goods=3", "--bids=9", f"--output={tmp_path}/a.txt"]) == 2
    assert "the output is JSON; name it .json" in capsys.readouterr().err


@needs_shared
@pytest.mark.parametrize(
    "title", ["camus-40", "courses-60", "decay-30", "knapsack-5", "spectrum-12"]
)
def test_a_market_is_like_the_published_one(title):
    def traits(auction):
        bundles = [bid["items"] for bid in auction["bids"]]
        supply = fmean(item["supply"] for item in auction["items"])
        return supply, fmean(map(len, bundles)), fmean(sum(b.values()) for b in bundles)

    real = json.loads((SHARED / "units" / f"{title}.json").read_text())
    kind, size = DISTRIBUTIONS[title.split("-")[0]], (len(real["items"]), len(real["bids"]))
    ours = [traits(json.loads(generate(kind(), *size, seed))) for seed in range(4)]
    for theirs, seen in zip(traits(real), zip(*ours, strict=True), strict=True):
        assert 0.85 * min(seen) <= theirs <= 1.15 * max(seen)
