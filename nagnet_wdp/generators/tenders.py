"""Purchases: the lowest total cost wins, and some have business rules."""

from collections.abc import Iterator, Sequence
from math import dist
from typing import Annotated, Any, ClassVar

from nagnet_wdp.generators.distribution import Count, Size, says
from nagnet_wdp.generators.draws import RandomDraws
from nagnet_wdp.generators.markets import Market, Package, Wants, distinct, shares

Place = tuple[float, float]
Lane = tuple[Place, Place]


class Freight(Market, frozen=True):
    """Carriers quote single lanes, and tours that save empty miles; a carrier's bids combine."""

    least_goods: ClassVar[int] = 15
    most_goods: ClassVar[int] = 5000
    carriers: Annotated[Size, says("how many bid; the first two quote every lane")] = 25

    def terms(self, goods: int) -> dict[str, Any]:
        return {"direction": "buy", "combine": True}

    def draw(self, goods: int, bids: int, draws: RandomDraws) -> tuple[list[int], list[Package]]:
        cities = [(draws.fraction(), draws.fraction()) for _ in range(max(7, goods // 5))]
        others = len(cities) - 1
        pairs = (divmod(at, others) for at in draws.some_of(range(len(cities) * others), goods))
        lanes = [(cities[start], cities[end + (end >= start)]) for start, end in pairs]
        reaches = [goods if carrier < 2 else goods // 3 for carrier in range(self.carriers)]
        packages: list[Package] = []
        for carrier, reach in enumerate(reaches):
            depot, rate = draws.one_of(cities), draws.around_one(0.1) * (1.15 if carrier < 2 else 1)
            distances = [dist(depot, start) + draws.between(0, 0.4) for start, _ in lanes]
            served = sorted(range(goods), key=distances.__getitem__)[:reach]
            # Every lane gets a quote before any carrier's share of the bids is counted.
            count = (bids - len(packages)) * reach // sum(reaches[carrier:])
            count = min(bids - len(packages), max(count, goods if not carrier else 0))
            for tour in distinct(self._tours(served, lanes, draws), count):
                miles = _miles([lanes[lane] for lane in tour])
                packages.append(Package(carrier, tour, 2e5 * miles * rate * draws.around_one(0.08)))
        return [1] * goods, packages

    def _tours(
        self, served: Sequence[int], lanes: Sequence[Lane], draws: RandomDraws
    ) -> Iterator[Wants]:
        """Each lane alone, and then chains in which a lane starts near where the last one ends."""
        yield from ({lane: 1} for lane in served)
        while True:
            tour = {(last := draws.one_of(served)): 1}
            for _ in range(min(draws.whole(1, 4), len(served) - 1)):
                gaps = {lane: dist(lanes[last][1], lanes[lane][0]) for lane in served}
                nearest = sorted(gaps.keys() - tour.keys(), key=lambda lane: (gaps[lane], lane))
                tour[last := draws.one_of(nearest[:3])] = 1
            yield tour


def _miles(tour: Sequence[Lane]) -> float:
    """Loaded ones count in full, with a charge for each stop, and empty ones for less."""
    empty = sum(dist(tour[at - 1][1], start) for at, (start, _) in enumerate(tour))
    return sum(dist(*lane) + 0.1 for lane in tour) + 0.4 * empty


class Ruled(Freight, frozen=True):
    """Freight with few winners, a least and a most for each, and a share for the first carrier."""

    carriers: Annotated[Size, says("how many bid; the first two quote every lane")] = 15
    winners: Annotated[Size, says("the most that may win")] = 5

    def terms(self, goods: int) -> dict[str, Any]:
        rules = [
            {"measure": "winners", "max": self.winners},
            {"measure": "units", "min": goods // 15, "max": -(-goods // 4), "each": True},
            {"measure": "units", "min": goods // 10, "bidders": ["b0"]},
        ]
        return super().terms(goods) | {"rules": rules}


class Districts(Market, frozen=True):
    """Each district goes to exactly one firm, a firm wins one package, and a region has several."""

    least_goods: ClassVar[int] = 12
    most_goods: ClassVar[int] = 3000
    region: Annotated[Size, says("the districts in a region")] = 10
    spread: Annotated[Count, says("the fewest firms that a whole region may have")] = 3

    def terms(self, goods: int) -> dict[str, Any]:
        starts = range(0, goods - self.region + 1, self.region)
        regions = ([f"g{good}" for good in range(at, at + self.region)] for at in starts)
        rules = [{"measure": "winners", "min": self.spread, "items": names} for names in regions]
        return {"direction": "buy", "cover": "exactly", "rules": rules}

    def draw(self, goods: int, bids: int, draws: RandomDraws) -> tuple[list[int], list[Package]]:
        sizes, packages = [draws.between(6e5, 16e5) for _ in range(goods)], []
        for firm, count in enumerate(shares(bids, goods // 3)):
            costs = [size * draws.around_one(0.07) for size in sizes]
            for wants in distinct(self._neighbours(goods, 3 + firm % 6, draws), count):
                cost = sum(costs[district] for district in wants) / len(wants) ** 0.04
                packages.append(Package(firm, wants, cost * draws.around_one(0.01)))
        return [1] * goods, packages

    def _neighbours(self, goods: int, most: int, draws: RandomDraws) -> Iterator[Wants]:
        while True:
            first, steps = draws.whole(0, goods - 1), draws.some_of(range(12), draws.whole(1, most))
            yield {(first + step) % goods: 1 for step in steps}


class Supplies(Market, frozen=True):
    """Several units of each good are wanted, and a surplus is free."""

    least_goods: ClassVar[int] = 7
    most_demand: Annotated[Size, says("from a quarter of this many units to all are wanted")] = 8

    def terms(self, goods: int) -> dict[str, Any]:
        return {"direction": "buy"}

    def draw(self, goods: int, bids: int, draws: RandomDraws) -> tuple[list[int], list[Package]]:
        demand = [draws.whole(-(-self.most_demand // 4), self.most_demand) for _ in range(goods)]
        packages = []
        for supplier in range(bids):
            offered = {g: draws.whole(1, 4) for g in draws.some_of(range(goods), draws.whole(2, 7))}
            cost = 1000 * sum(offered.values()) * draws.around_one(0.4)
            packages.append(Package(supplier, offered, cost))
        return demand, packages
