"""Random auctions of many shapes, and their files."""

import json
from collections.abc import Callable, Mapping
from itertools import combinations
from math import exp, log
from random import Random

from msgspec import Struct

MOST_GOODS, MOST_BUNDLE = 5000, 100
MOST_REVENUE = 10**14 - 1  # past this the solver rounds, and states its tolerance
MOST_GRAPH_BIDS = 150


class Bid(Struct, array_like=True):
    price: int
    wants: dict[int, int]  # the units of each good
    most: int = 1  # times that it may win
    least: int = 1
    fixed: int = 0
    group: int | None = None  # of which one bid wins at most


class Auction(Struct):
    bids: list[Bid]
    supply: dict[int, int] = {}  # a good that is not here has one unit
    as_graph: bool = False
    is_signed: bool = False  # units and supplies may be negative, so there may be no allocation
    direction: str = ""  # of a sale or a tender with quantities. A tender's supply is its demand
    is_exact: bool = False
    fallbacks: dict[int, int] = {}  # the cost of a unit

    @property
    def sign(self) -> int:
        return -1 if self.direction == "buy" else 1

    @property
    def may_be_infeasible(self) -> bool:
        return self.is_signed or self.direction == "buy"

    def limits(self, good: int) -> tuple[int | None, int | None]:
        """On the units that are won."""
        units = self.supply.get(good, 1)
        if self.direction != "buy":
            return None, units
        return None if good in self.fallbacks else units, units if self.is_exact else None

    def revenue(self, award: Mapping[int, int]) -> int:
        """Or a tender's cost, negated. Raises AssertionError unless the award is allowed."""
        won, total = dict.fromkeys(self.supply, 0), 0
        for at, times in award.items():
            bid = self.bids[at]
            assert bid.least <= times <= bid.most, f"bid {at} wins {times} times"
            total += bid.price * times + bid.fixed
            for good, units in bid.wants.items():
                won[good] = won.get(good, 0) + units * times
        for good, units in won.items():
            least, most = self.limits(good)
            assert most is None or units <= most, f"good {good} is oversold"
            assert least is None or units >= least, f"good {good} is short"
            total += self.fallbacks.get(good, 0) * max(0, self.supply.get(good, 1) - units)
        groups = [group for at in award if (group := self.bids[at].group) is not None]
        assert len(set(groups)) == len(groups), "two bids of a group win"
        return self.sign * total

    def file(self) -> tuple[bytes, str]:
        """Its text, and the ending for its name."""
        if self.is_signed:
            return self._lp().encode(), ".lp"
        if self.supply or self.direction:
            return self._json().encode(), ".json"
        lines = self._dimacs() if self.as_graph else self._cats()
        return "\n".join([*lines, ""]).encode(), ".grf" if self.as_graph else ".txt"

    def id_of(self, bid: int) -> str:
        if self.is_signed:
            return f"x{bid}"
        return str(bid + 1 if self.as_graph else bid)

    def _lp(self) -> str:
        def terms(entries: Mapping[int, int]) -> str:
            return " ".join(f"{entry:+} x{at}" for at, entry in entries.items()) or "0 x0"

        lines = [
            "Maximize",
            terms({at: bid.price for at, bid in enumerate(self.bids)}),
            "Subject To",
        ]
        lines += [f"{terms(self._takers(good))} <= {limit}" for good, limit in self.supply.items()]
        lines += ["Bounds", *(f"x{at} <= {bid.most}" for at, bid in enumerate(self.bids))]
        return "\n".join(
            [*lines, "General", *(f"x{at}" for at in range(len(self.bids))), "End", ""]
        )

    def _takers(self, good: int) -> dict[int, int]:
        return {at: bid.wants[good] for at, bid in enumerate(self.bids) if good in bid.wants}

    def _cats(self) -> list[str]:
        goods = 1 + max((good for bid in self.bids for good in bid.wants), default=0)
        rows = (f"{at} {b.price} {' '.join(map(str, b.wants))} #" for at, b in enumerate(self.bids))
        return [f"goods {goods}", f"bids {len(self.bids)}", *rows]

    def _dimacs(self) -> list[str]:
        pairs = combinations(enumerate(self.bids, 1), 2)
        edges = [f"e {u} {v}" for (u, a), (v, b) in pairs if a.wants.keys().isdisjoint(b.wants)]
        prices = [f"n {at} {bid.price}" for at, bid in enumerate(self.bids, 1)]
        return [f"p edge {len(self.bids)} {len(edges)}", *prices, *edges]

    def _json(self) -> str:
        key = "demand" if self.direction == "buy" else "supply"
        items = [
            {"name": f"g{good}", key: units, "reserve": self.fallbacks.get(good)}
            for good, units in self.supply.items()
        ]
        bids = [
            {
                "id": at,
                "bidder": f"b{at}" if bid.group is None else f"group {bid.group}",
                "items": {f"g{good}": units for good, units in bid.wants.items()},
                "price": bid.price,
                **(
                    {"min": bid.least, "max": bid.most, "fixed": bid.fixed}
                    if self.direction
                    else {}
                ),
            }
            for at, bid in enumerate(self.bids)
        ]
        terms: dict[str, object] = {"version": 1}
        terms |= {"version": 3, "direction": self.direction} if self.direction else {}
        terms |= {"cover": "exactly"} if self.is_exact else {}
        return json.dumps({"format": "nagnet-auction", **terms, "items": items, "bids": bids})


Pricing = Callable[[Random, int, int], int]
"""Given a bundle's units, and the most that a unit may be worth."""

PRICINGS: dict[str, Pricing] = {
    "equal": lambda rng, units, most: 1,
    "tiny": lambda rng, units, most: rng.randint(1, 3),
    "nearly equal rates": lambda rng, units, most: 3 * units + rng.randint(0, 2),
    "random": lambda rng, units, most: rng.randint(1, 1000),
    "by size": lambda rng, units, most: rng.randint(500 * units, 1000 * units),
    "huge": lambda rng, units, most: rng.randint(most // 2, most) * units,
    "huge, a unit apart": lambda rng, units, most: most * units - rng.randint(0, 3),
    "too many digits": lambda rng, units, most: rng.randint(50 * most, 100 * most) * units,
    "far apart": lambda rng, units, most: between(rng, 1, most),
    "some worthless": lambda rng, units, most: rng.randint(-2, 6) * units,
}


def between(rng: Random, least: int, most: int) -> int:
    """Each order of magnitude is as likely as another."""
    return max(least, min(most, int(exp(rng.uniform(log(least), log(most + 1))))))


def random_auction(rng: Random) -> Auction:
    parts = rng.choice((1, 1, 1, 1, 2, 3, 8))
    several_units = rng.random() < 0.35
    wants: list[dict[int, int]] = []
    supply: dict[int, int] = {}
    first_good = 0
    for _ in range(parts):
        bundles = _random_bundles(
            rng, MOST_GOODS // parts, 600 // parts if several_units else 2500 // parts
        )
        most_units = rng.choice((1, 2, 5, 1000, 10**8)) if several_units else 1
        wants += [{first_good + g: rng.randint(1, most_units) for g in b} for b in bundles]
        goods = 1 + max(good for bundle in bundles for good in bundle)
        if several_units:
            stocks = (rng.randint(1, rng.choice((1, 4, 10)) * most_units) for _ in range(goods))
            supply |= dict(enumerate(stocks, first_good))
        first_good += goods
    most = MOST_REVENUE // (sum(supply.values()) or first_good) - 1
    pricing = rng.choice(list(PRICINGS.values()))
    bids = [Bid(pricing(rng, sum(bundle.values()), most), bundle) for bundle in wants]
    bids += rng.choices(bids, k=rng.choice((0, 0, 0, 3)))
    rng.shuffle(bids)
    # A graph's revenue is reckoned from goods that the reader makes up, so it must stay small.
    fits_graph = len(bids) <= MOST_GRAPH_BIDS and sum(abs(b.price) for b in bids) < MOST_REVENUE
    return Auction(bids, supply, fits_graph and not supply and rng.random() < 0.15)


def random_signed_auction(rng: Random) -> Auction:
    """Rows that cover, partition or mix signs, as a tender's do, around an allocation that is drawn
    first. Now and then a row is tightened past it, and may leave no allocation at all."""
    most_units, most_price = rng.choice((1, 1, 3, 50, 10**8)), rng.choice((1, 5, 1000, 10**11))
    signs = rng.choice(((-1,), (-1,), (1, -1), (1, 1, 1, -1)))
    price_signs = rng.choice(((-1,), (-1,), (1, -1), (1,)))
    bids: list[Bid] = []
    supply: dict[int, int] = {}
    for _ in range(parts := rng.choice((1, 1, 1, 3))):
        goods, count = between(rng, 2, 60), between(rng, 4, 300 // parts)
        part = [
            Bid(rng.choice(price_signs) * rng.randint(most_price // 3, most_price), {})
            for _ in range(count)
        ]
        wins, size = [rng.random() < 0.25 for _ in part], between(rng, 2, min(count, 40))
        for _ in range(goods):
            members = rng.sample(range(count), rng.randint(2, size))
            row = {at: rng.choice(signs) * rng.randint(1, most_units) for at in members}
            used = sum(units for at, units in row.items() if wins[at])
            spare = rng.choice((0, 0, rng.randint(0, most_units))) - (rng.random() < 0.3 / goods)
            for sign in (1, -1) if rng.random() < 0.15 else (1,):
                for at, units in row.items():
                    part[at].wants[len(supply)] = sign * units
                supply[len(supply)] = sign * used + spare
        if rng.random() < 0.5:
            part += _indicators(rng, part, wins, supply, most_price)
        bids += [bid for bid in part if bid.wants]
    return Auction(bids, supply, is_signed=True)


def _indicators(
    rng: Random, bids: list[Bid], wins: list[bool], supply: dict[int, int], most_price: int
) -> list[Bid]:
    """A column for each group of the bids, without which none of them wins. Few may be at one."""
    groups, charge = rng.randint(2, 2 + len(bids) // 6), rng.choice((0, most_price))
    group_of = [rng.randrange(1 + groups // 2 if won else groups) for won in wins]
    count, columns = len(supply), []
    supply[count] = 1 + groups // 2
    for group in set(group_of):
        members = [bid for bid, own in zip(bids, group_of, strict=True) if own == group]
        for bid in members:
            bid.wants[len(supply)] = 1
        columns.append(Bid(-rng.randint(0, charge), {count: 1, len(supply): -len(members)}))
        supply[len(supply)] = 0
    return columns


def _random_bundles(rng: Random, most_goods: int, most_bids: int) -> list[list[int]]:
    goods = between(rng, 2, most_goods)
    count = between(rng, 4, most_bids if rng.random() < 0.2 else min(most_bids, 500))
    size = between(rng, 1, min(goods, MOST_BUNDLE))
    if rng.random() < 0.6:  # neither nearly every pair conflicts, nor hardly any
        size = min(goods, MOST_BUNDLE, max(2, round((goods * rng.uniform(0.03, 1)) ** 0.5)))
        count = max(count, min(most_bids, between(rng, 20, 400)))
    if most_goods >= 1000 and rng.random() < 0.15:  # far more rows than bids, so rows come and go
        goods, count = between(rng, 1000, most_goods), min(most_bids, rng.randint(150, 400))
        size = round((goods * rng.uniform(0.2, 0.7)) ** 0.5)
        return [rng.sample(range(goods), size) for _ in range(count)]
    least = rng.choice((1, max(1, size // 2), size))
    reach = rng.choice((goods, goods, goods, 3 * size, size))  # how far apart its goods may lie
    bundles = []
    for _ in range(count):
        start, own_size = rng.randrange(goods), rng.randint(least, size)
        bundles.append(
            [(start + at) % goods for at in rng.sample(range(min(goods, reach)), own_size)]
        )
    if rng.random() < 0.2:  # bidders that win at most one bid
        for bundle in bundles:
            bundle.append(goods + rng.randrange(1 + count // 5))
    return bundles
