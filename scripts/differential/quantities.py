"""Random sales, tenders and programmes in which a bid may win several times."""

from collections.abc import Iterator
from random import Random

from differential.auctions import Auction, Bid, between
from differential.reference import MOST_AWARDS, quantities_of


def random_quantity_auction(rng: Random, is_small: bool) -> Auction:
    """A small one has few enough awards to try them all."""
    most_units, most_price = rng.choice((1, 1, 3, 7, 1000)), rng.choice((3, 30, 1000, 10**7))
    most_times = rng.choice((2, 3, 5, 12, 40) if is_small else (3, 10, 100, 10**4))
    kind = rng.choice(("sell", "buy", "buy", "signed"))
    bids = list(_small_bids(rng, most_times, kind)) if is_small else []
    bids = bids or [_bid(rng, most_times, kind) for _ in range(between(rng, 15, 150))]
    goods = between(rng, 1, min(len(bids), 40))
    widest = rng.choice((1, 2, 3, goods)) + (kind == "signed")
    for bid in bids:
        own = rng.sample(range(goods), rng.randint(1, min(goods, widest, 6)))
        bid.wants = {good: rng.randint(1, most_units) for good in own}
        bid.price = rng.randint(most_price // 2, most_price) * rng.choice(
            (1, sum(bid.wants.values()))
        )
    return _programme(rng, bids) if kind == "signed" else _market(rng, bids, kind)


def random_flows(rng: Random) -> Auction:
    """Suppliers with a fixed cost and a capacity share out demands: what flow covers are for."""
    items, suppliers = rng.randint(2, 6), rng.randint(3, 8)
    demands = [rng.randint(2, 12) for _ in range(items)]
    bids, supply = [], {item: -demand for item, demand in enumerate(demands)}
    for link in range(items, items + suppliers):
        capacity = rng.randint(sum(demands) // 2, sum(demands))
        bids.append(Bid(-rng.randint(5, 60), {link: -capacity}))
        supply[link] = 0
        for item, demand in enumerate(demands):
            bids.append(Bid(-rng.randint(1, 12), {item: -1, link: 1}, rng.randint(1, demand)))
    return Auction(bids, supply, is_signed=True)


def _bid(rng: Random, most_times: int, kind: str) -> Bid:
    most = 1 if rng.random() < 0.25 else rng.randint(2, most_times)
    has_least = kind != "signed" and rng.random() < 0.3
    return Bid(0, {}, most, rng.randint(1, most) if has_least else 1)


def _small_bids(rng: Random, most_times: int, kind: str) -> Iterator[Bid]:
    awards = 1
    while (
        awards := awards * len(quantities_of(bid := _bid(rng, most_times, kind)))
    ) <= MOST_AWARDS:
        yield bid


def _won_in_some_award(rng: Random, bids: list[Bid]) -> dict[int, int]:
    """Of each good. Rows are drawn around it, so that most auctions are feasible."""
    won = dict.fromkeys(sorted({good for bid in bids for good in bid.wants}), 0)
    groups, share = set[int | None](), rng.uniform(0.2, 0.7)
    for bid in bids:
        if rng.random() < share and (bid.group is None or bid.group not in groups):
            groups.add(bid.group)
            times = rng.randint(bid.least, bid.most)
            for good, units in bid.wants.items():
                won[good] += times * units
    return won


def _market(rng: Random, bids: list[Bid], direction: str) -> Auction:
    fixed_share, group_share = rng.choice((0, 0.3, 1)), rng.choice((0, 0, 0.6))
    for bid in bids:
        if rng.random() < fixed_share:  # mostly against the bid, as a set-up cost is
            sign = (1 if direction == "buy" else -1) * rng.choice((1, 1, 1, -1))
            bid.fixed = sign * rng.randint(0, bid.price * between(rng, 1, bid.most))
        if rng.random() < group_share:
            bid.group = rng.randrange(1 + len(bids) // 3)
    won = _won_in_some_award(rng, bids)
    supply = {good: units + rng.choice((0, 0, 0, 1)) for good, units in won.items()}
    auction = Auction(bids, supply, direction=direction)
    if direction == "buy":
        auction.is_exact, dearest = rng.random() < 0.5, max(bid.price for bid in bids)
        falling_back = rng.sample(list(supply), rng.choice((0, len(supply) // 2, len(supply))))
        auction.fallbacks = {good: between(rng, 1, 2 * dearest) for good in falling_back}
    return auction


def _programme(rng: Random, bids: list[Bid]) -> Auction:
    signs, price_signs = rng.choice(((1,), (-1,), (1, -1))), rng.choice(((1,), (-1,), (1, -1)))
    for bid in bids:
        bid.price *= rng.choice(price_signs)
        bid.wants = {good: rng.choice(signs) * units for good, units in bid.wants.items()}
    won = _won_in_some_award(rng, bids)
    supply = {good: units + rng.choice((0, 0, 1, 2, -1)) for good, units in won.items()}
    for good in [good for good in won if rng.random() < 0.2]:  # an equation
        opposite = max(supply) + 1
        supply[good], supply[opposite] = won[good], -won[good]
        for bid in (bid for bid in bids if good in bid.wants):
            bid.wants[opposite] = -bid.wants[good]
    return Auction(bids, supply, is_signed=True)
