"""`nagnet-wdp generate`."""

import random
import shlex
from hashlib import sha256
from itertools import permutations
from statistics import fmean, pstdev

import pytest
from auctions import SHARED, highs, needs_shared, solve_text
from msgspec.inspect import type_info
from scipy.optimize import linprog

from nagnet import UsageError, solve
from nagnet_wdp.cli import main
from nagnet_wdp.generators import DISTRIBUTIONS, generate
from nagnet_wdp.generators.distribution import Distribution

GOODS, BIDS = 48, 60
CATS_KINDS = [name for name, kind in DISTRIBUTIONS.items() if issubclass(kind, Distribution)]
# Users cite an auction by its command, so these may never change.
DIGESTS = {
    "arbitrary": "85d8a77ffc00",
    "matching": "2105b36aac8f",
    "paths": "18b22676d579",
    "regions": "e3335790eb59",
    "scheduling": "af661e61398d",
    "sunflower": "cc43ac146fc5",
    "L1": "20b5ceb48185",
    "L2": "7a8b956d031c",
    "L3": "c84363f9bede",
    "L4": "540dc40408e1",
    "L5": "cc18204f756d",
    "L6": "6170d2f7f5db",
    "L7": "34d35444097c",
}


def made(name, goods=GOODS, bids=BIDS, seed=0, keep_dominated=False, **parameters):
    return generate(DISTRIBUTIONS[name](**parameters), goods, bids, seed, keep_dominated)


def bids_in(data):
    rows = [line.split() for line in data.decode().splitlines() if line.rstrip().endswith("#")]
    return [(float(row[1]), frozenset(map(int, row[2:-1]))) for row in rows]


def sizes_in(bids, goods):
    return [sum(good < goods for good in bundle) for _, bundle in bids]


def traits(data, goods):
    bids = bids_in(data)
    sizes = sizes_in(bids, goods)
    bidders = {max(b) if max(b) >= goods else -index for index, (_, b) in enumerate(bids)}
    price = sum(price for price, _ in bids) / sum(sizes)
    return fmean(sizes), pstdev(sizes), price, len(bids) / len(bidders)


def lp_gap(data):
    bids = bids_in(data)
    rows = [[good in b for _, b in bids] for good in frozenset().union(*(b for _, b in bids))]
    lp = -linprog([-price for price, _ in bids], rows, [1] * len(rows), bounds=(0, 1)).fun
    return lp / float(solve("wdp", data, simulate=1, time_limit=0.2).objective) - 1


def command(*arguments):
    try:
        return main(["generate", *map(str, arguments)])
    except SystemExit as exit:
        return exit.code


@pytest.mark.parametrize("name", CATS_KINDS)
def test_a_seed_gives_the_same_bytes_in_every_release(name):
    assert sha256(made(name, keep_dominated=name == "L1")).hexdigest()[:12] == DIGESTS[name]
    others = [bids_in(made(name, seed=seed, keep_dominated=True)) for seed in (-1, 0, 1)]
    assert others[0] != others[1] != others[2] != others[0]


@pytest.mark.parametrize("name", CATS_KINDS)
def test_an_auction_has_its_size_and_no_dominated_bid_and_solves_as_highs_does(name):
    data = made(name, bids=30, seed=1)
    bids = bids_in(data)
    assert 30 <= len(bids) < 30 + GOODS
    assert all(price > 0 for price, _ in bids)
    assert not any(p >= q and a <= b for (p, a), (q, b) in permutations(bids, 2))
    exact = [(round(price * 10**12), bundle) for price, bundle in bids]
    assert solve_text(data).objective * 10**12 == pytest.approx(highs(exact))


@pytest.mark.parametrize("name", CATS_KINDS)
def test_the_first_line_is_the_command_that_makes_the_file(name, tmp_path):
    data = made(name, seed=7, keep_dominated=True)
    _, _, _, *arguments = shlex.split(data.decode().splitlines()[0])
    assert command(*arguments, "--output", tmp_path / "again.txt") == 0
    assert (tmp_path / "again.txt").read_bytes() == data


@pytest.mark.parametrize("name", CATS_KINDS)
def test_every_parameter_changes_the_bids(name):
    usual = bids_in(made(name, keep_dominated=True))
    for field in type_info(DISTRIBUTIONS[name]).fields:
        least = field.type.type.ge
        values = least + 1, field.default / 2, field.default * 2
        others = (
            made(name, keep_dominated=True, **{field.name: type(field.default)(value)})
            for value in values
            if least < value <= field.type.type.le
        )
        assert any(bids_in(other) != usual for other in others), field.name


@pytest.mark.parametrize("name", CATS_KINDS)
def test_extreme_parameters_give_an_auction_or_a_message(name, monkeypatch):
    monkeypatch.setattr("nagnet_wdp.generators.PATIENCE", 30)
    kind, rng, auctions = DISTRIBUTIONS[name], random.Random(name), 0
    for seed in range(16):
        parameters = {
            field.name: rng.choice((field.type.type.ge, field.type.type.le, field.default))
            for field in type_info(kind).fields
        }
        goods = kind.least_goods + rng.choice((0, 1, 9))
        try:
            data = made(name, goods, 5, seed, seed % 2, **parameters)
        except UsageError:
            continue
        auctions += 1
        assert solve_text(data).objective > 0
    assert auctions


@pytest.mark.parametrize(
    ("name", "size", "deviation", "price"),
    [("L1", 24.5, ((GOODS**2 - 1) / 12) ** 0.5, 500), ("L5", 4, 1.04, 16)],
)
def test_distributions_with_no_real_file_follow_their_definitions(name, size, deviation, price):
    bids = bids_in(made(name, bids=4000, keep_dominated=True))
    sizes = sizes_in(bids, GOODS)
    found = fmean(sizes), pstdev(sizes), fmean(price for price, _ in bids)
    assert found == pytest.approx((size, deviation, price), rel=0.04)


def test_a_sunflower_has_a_core_good_in_every_bid_and_petals_that_add_to_it():
    bids = bids_in(made("sunflower", 40, 2000, keep_dominated=True, additional_core=0))
    assert all(sum(good < 10 for good in bundle) == 1 for _, bundle in bids)
    means = [fmean(p for p, bundle in bids if len(bundle) == size) for size in range(1, 7)]
    assert means == sorted(means)


@needs_shared
@pytest.mark.parametrize(
    "title",
    [
        *("arbitrary-100x500", "matching-256x2000", "paths-256x990", "regions-160x990"),
        *("scheduling-256x2000", "L2-128x990", "L3-140x700", "L4-512x4000", "L6-200x800"),
        "L7-256x990",
    ],
)
def test_auctions_are_like_those_of_cats(title):
    name, size = title.split("-")
    goods, bids = map(int, size.split("x"))
    ours = [traits(made(name, goods, bids, seed), goods) for seed in range(10)]
    for path in ((SHARED / "cats" / f"{title}-{tag}.txt") for tag in "ab"):
        for real, seen in zip(
            traits(path.read_bytes(), goods), zip(*ours, strict=True), strict=True
        ):
            assert 0.85 * min(seen) <= real <= 1.15 * max(seen)


@needs_shared
@pytest.mark.parametrize("title", ["arbitrary-100x500", "paths-256x990"])
def test_lp_gaps_are_like_those_of_cats(title):
    name, size = title.split("-")
    ours = [lp_gap(made(name, *map(int, size.split("x")), seed)) for seed in range(6)]
    real = fmean(lp_gap((SHARED / "cats" / f"{title}-{tag}.txt").read_bytes()) for tag in "ab")
    assert 0.7 * min(ours) <= real <= 1.3 * max(ours)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("matching --goods 8 --bids 9", "matching takes from 44"),
        ("arbitrary --goods 1000000000000 --bids 9", "to 5,000 goods"),
        ("L3 --goods 9 --bids 0", "from 1 to"),
        ("L3 --goods 4 --bids 99", "undominated bids at 4"),
        ("L3 --goods 2 --bids 1", "--size 3 from --goods 2"),
        ("L3 --goods 9 --bids 9 --output bids.XLSX", "the output is CATS text"),
        ("L3 --goods 9 --bids 9 --alpha 1", "`nagnet-wdp generate L3 --help`"),
        ("L3 --goods 9 --bids 9 --high 0", "no bid with a price above zero"),
        ("L3 --goods 9 --bids 9 --size 2.5", "'2.5' is not a whole number"),
        ("L4 --goods 9 --bids 9 --alpha nan", "'nan' is not a number from 0 to 0.999"),
        ("L4 --goods 9 --bids 9 --output absent/a.txt", "absent/a.txt"),
        ("L8 --goods 9 --bids 9", "invalid choice"),
    ],
)
def test_a_mistake_is_named(arguments, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert command(*arguments.split()) == 2
    out, err = capsys.readouterr()
    assert cause in err
    assert not out
