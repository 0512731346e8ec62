import random
from decimal import Decimal
from fractions import Fraction

import pytest
from auctions import SHARED, cats_text, highs, needs_shared, uniform_bids
from exhaustive import Truth, nearest_of_least_sum, random_case
from stopping import stop_further_solves

import nagnet
from nagnet_wdp import Auction
from nagnet_wdp.payments.projection import Projection

FIVE = [
    ("1", ["A"], 28),
    ("2", ["B"], 20),
    ("3", ["A", "B"], 32),
    ("4", ["A"], 14),
    ("5", ["B"], 12),
]


@pytest.fixture(scope="module")
def pool():
    with nagnet.Pool(workers=1) as pool:
        yield pool


def check_case(seed, pool):
    case = random_case(seed)
    truth, auction = Truth(case), case.auction()
    bid, vcg, core = (auction.solve(rule, pool=pool) for rule in ("bid", "vcg", "core"))
    for outcome in (bid, vcg, core):
        assert outcome.objective == truth.value
        assert tuple(winner.bid - 1 for winner in outcome.winners) == truth.winners
    assert bid.payments == dict(truth.offers)
    assert vcg.payments == truth.vcg()
    paid, exact = {b: Fraction(amount) for b, amount in core.payments.items()}, truth.core()
    for group, least in truth.constraints().items():
        assert sum(paid[bidder] for bidder in group) >= least
    unit = 10.0 ** core.revenue.as_tuple().exponent + 1e-7 * truth.value
    for bidder, offer in truth.offers.items():
        assert vcg.payments[bidder] <= paid[bidder] <= offer
        assert abs(paid[bidder] - exact[bidder]) <= unit
    assert abs(sum(paid.values()) - sum(exact.values())) <= unit * max(1, len(paid) / 2)
    return core.payments != vcg.payments


@pytest.mark.parametrize("first", range(0, 120, 60))
def test_winners_and_payments_are_those_of_the_definitions(first, pool):
    assert sum(check_case(seed, pool) for seed in range(first, first + 60)) > 0


@pytest.mark.parametrize("seed", range(40))
def test_the_projection_agrees_with_another_method(seed):
    rng = random.Random(seed)
    caps = [rng.randint(0, 30) for _ in range(rng.randint(2, 9))]
    projection, rows = Projection(caps), []
    for _ in range(rng.randint(1, 14)):
        members = rng.sample(range(len(caps)), rng.randint(1, len(caps)))
        rows.append((members, rng.randint(0, sum(caps[at] for at in members))))
        projection.require(*rows[-1])
        point = projection.solve()
    assert list(map(float, point)) == pytest.approx(nearest_of_least_sum(caps, rows), abs=1e-5)


def test_the_floating_point_approach_changes_no_payment(pool, monkeypatch):
    bids = [(at, goods, price) for at, (price, goods) in enumerate(uniform_bids(2, 30, 60, size=2))]
    exact = Auction.from_bids(bids).solve("core", pool=pool).payments
    monkeypatch.setattr("nagnet_wdp.payments.core.FEW_WINNERS", 0)
    approached = Auction.from_bids(bids).solve("core", pool=pool).payments
    assert approached == exact != Auction.from_bids(bids).solve("vcg", pool=pool).payments


def test_a_third_of_a_cent_is_rounded_within_the_core_and_keeps_the_total(pool):
    bids = [("a", "A", 10), ("b", "B", 10), ("c", "C", 10), ("d", "ABC", 10)]
    outcome = Auction.from_bids([(b, list(i), p) for b, i, p in bids]).solve("core", pool=pool)
    assert list(map(str, outcome.payments.values())) == ["3.34", "3.33", "3.33"]


@pytest.mark.parametrize("pricing", ["equal", "ties"])
def test_tied_winners_are_the_same_however_they_are_sought(pricing, tmp_path):
    bids = uniform_bids(1, 24, 70, pricing=pricing)
    (path := tmp_path / "ties.txt").write_text(cats_text(bids))
    expected, best = [], highs(bids)
    for bid, (_, goods) in enumerate(bids):  # the rule itself, one bid at a time
        sold = {good for won in expected for good in bids[won][1]}
        rest = [later for later in bids[bid + 1 :] if not (sold | set(goods)) & set(later[1])]
        taken = sum(bids[won][0] for won in [*expected, bid])
        if sold.isdisjoint(goods) and taken + (highs(rest) if rest else 0) == best:
            expected.append(bid)
    for keywords in (
        {"workers": 1, "options": {"bound": "clique"}},
        {"workers": 1, "options": {"presolve": "off"}},
        {"workers": 2, "strategy": "nag", "seed": 5},
        {"simulate": 5, "strategy": "partition", "seed": 9},
    ):
        assert [w.bid for w in Auction.read(path).solve("bid", **keywords).winners] == expected


@pytest.mark.parametrize("rule", ["bid", "vcg", "core"])
def test_a_payment_that_rests_on_a_stopped_solve_is_not_final(rule, pool, monkeypatch):
    calls = stop_further_solves(monkeypatch)
    outcome = Auction.from_bids(FIVE).solve(rule, pool=pool)
    assert (outcome.payments, outcome.revenue, calls) == (None, None, ["breaking ties"])
    assert set(outcome.provisional_payments) == {"1", "2"}
    assert "provisional" in outcome.warnings[-1]
    assert "Provisional payment" in repr(outcome)


def test_winners_that_are_not_proved_have_no_payments(pool, tmp_path):
    (path := tmp_path / "hard.txt").write_text(cats_text(uniform_bids(0, 400, 2000)))
    outcome = Auction.read(path).solve("vcg", pool=pool, time_limit=0.1)
    assert (outcome.status, outcome.payments) == ("time-limit", None)
    assert outcome.provisional_payments is None


def test_too_many_digits_make_payments_provisional_until_they_are_rounded(pool):
    bids = [(bidder, items, price * 1000 + Decimal(1) / 3) for bidder, items, price in FIVE]
    assert Auction.from_bids(bids).solve("vcg", pool=pool).payments is None
    payments = Auction.from_bids(bids, places=2).solve("vcg", pool=pool).payments
    assert payments == {"1": Decimal("14000.33"), "2": Decimal("12000.33")}


@needs_shared
@pytest.mark.parametrize(
    ("name", "optimum", "vcg", "core"),
    [
        ("mechlib/easy0000.txt", "4514.844", "798.446 907.544 1656.076 754.196", "4205.782"),
        ("mechlib/day2007example.txt", "60", "10 10 10", "16 12 10"),
        ("mechlib/lllg.txt", "140", "40 20", "60 40"),
        ("mechlib/multiconstraint.txt", "60", "5 5 15", "5 5 15"),
        ("mechlib/fasterccg.txt", "30", "0 0 0", "10"),
        ("mechlib/ccgimprovement.txt", "80", "0 0 0 0", "30"),
        ("typed/five-bidders.csv", "48", "14 12", "17 15"),
    ],
)
def test_published_payments(name, optimum, vcg, core, pool):
    auction = Auction.read(SHARED / name)
    by_vcg, by_core = auction.solve("vcg", pool=pool), auction.solve("core", pool=pool)
    assert by_vcg.objective == Decimal(optimum)
    assert list(by_vcg.payments.values()) == list(map(Decimal, vcg.split()))
    found = list(by_core.payments.values()) if " " in core else [by_core.revenue]
    assert found == list(map(Decimal, core.split()))
