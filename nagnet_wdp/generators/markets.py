"""Auctions that CATS text cannot hold: those with several units, or with named bidders."""

import json
from collections.abc import Iterator, Sequence
from itertools import islice
from math import exp, sqrt
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np

from nagnet_wdp.generators.distribution import Chance, Kind, Repeat, Size, says
from nagnet_wdp.generators.draws import RandomDraws

Wants = dict[int, int]  # the units of each good
DRAWS_PER_BID = 20  # a bidder with few packages to choose from makes fewer bids


class Package(NamedTuple):
    bidder: int
    wants: Wants
    price: float


class Market(Kind, frozen=True):
    def draw(self, goods: int, bids: int, draws: RandomDraws) -> tuple[list[int], list[Package]]:
        """The supply of each good, or the demand for it, and the bids."""
        raise NotImplementedError

    def terms(self, goods: int) -> dict[str, Any]:
        """The fields of the JSON format that make it a tender."""
        return {}


def as_json(supply: Sequence[int], packages: Sequence[Package], terms: dict[str, Any]) -> bytes:
    """The bytes for a seed may never change, so this is apart from the format's own writer."""
    quantity = "demand" if terms else "supply"
    items = [{"name": f"g{good}", quantity: units} for good, units in enumerate(supply)]
    bids = (
        {
            "bidder": f"b{bidder}",
            "items": {f"g{good}": wants[good] for good in sorted(wants)},
            "price": max(1, round(price)),
        }
        for bidder, wants, price in packages
    )
    fields = json.dumps({"format": "nagnet-auction", "version": 2 if terms else 1, **terms})
    heading = f'{fields[:-1]},\n"items": {json.dumps(items)},\n"bids": [\n'
    return (heading + ",\n".join(map(json.dumps, bids)) + "\n]}\n").encode()


def distinct(bundles: Iterator[Wants], count: int) -> list[Wants]:
    found: dict[frozenset[tuple[int, int]], Wants] = {}
    for wants in filter(None, islice(bundles, DRAWS_PER_BID * count)):
        if len(found) < count:
            found[frozenset(wants.items())] = wants
        else:
            break
    return list(found.values())


def shares(total: int, parts: int) -> list[int]:
    return [total // parts + (part < total % parts) for part in range(parts)]


def _decaying(
    supply: Sequence[int], more_goods: float, more_units: float, draws: RandomDraws
) -> Wants:
    chosen = draws.some_of(range(len(supply)), draws.run_length(more_goods, len(supply)))
    return {good: draws.run_length(more_units, supply[good]) for good in chosen}


class Camus(Market, frozen=True):
    """A few units of each good, priced near their worth (Leyton-Brown, Shoham and Tennenholtz)."""

    most_supply: Annotated[Size, says("a good has from one unit to this many")] = 5
    more_goods: Annotated[Repeat, says("the chance that a bundle gets one more good")] = 0.8
    more_units: Annotated[Repeat, says("the chance that it gets one more unit of a good")] = 0.65

    def draw(self, goods: int, bids: int, draws: RandomDraws) -> tuple[list[int], list[Package]]:
        supply = [draws.whole(1, self.most_supply) for _ in range(goods)]
        worths, packages = [draws.between(2500, 7500) for _ in supply], []
        for bidder in range(bids):
            wants = _decaying(supply, self.more_goods, self.more_units, draws)
            worth = sum(worths[good] * units for good, units in wants.items())
            packages.append(Package(bidder, wants, worth * draws.around_one(0.5)))
        return supply, packages


class Decay(Market, frozen=True):
    """Bundles and units of decaying size, at any rate (Sandholm, Suri, Gilpin and Levine)."""

    most_supply: Annotated[Size, says("a good has from a quarter of this many units to all")] = 12
    more_goods: Annotated[Repeat, says("the chance that a bundle gets one more good")] = 0.8
    more_units: Annotated[Repeat, says("the chance that it gets one more unit of a good")] = 0.6

    def draw(self, goods: int, bids: int, draws: RandomDraws) -> tuple[list[int], list[Package]]:
        supply = [draws.whole(-(-self.most_supply // 4), self.most_supply) for _ in range(goods)]
        bundles = (_decaying(supply, self.more_goods, self.more_units, draws) for _ in range(bids))
        return supply, [
            Package(bidder, wants, draws.between(0, 1000) * sum(wants.values()))
            for bidder, wants in enumerate(bundles)
        ]


class Knapsack(Market, frozen=True):
    """Every bid wants much of every good: the multidimensional knapsack of Chu and Beasley."""

    most_goods: ClassVar[int] = 1000
    tightness: Annotated[Chance, says("the share of the demand that can be met")] = 0.25

    def draw(self, goods: int, bids: int, draws: RandomDraws) -> tuple[list[int], list[Package]]:
        bundles = [{good: draws.whole(1, 1000) for good in range(goods)} for _ in range(bids)]
        demands = (sum(wants[good] for wants in bundles) for good in range(goods))
        return [max(1, int(self.tightness * demand)) for demand in demands], [
            Package(bidder, wants, sum(wants.values()) / goods + draws.between(0, 500))
            for bidder, wants in enumerate(bundles)
        ]


class Spectrum(Market, frozen=True):
    """The last round of a clock auction: lots in three bands a region, and exclusive packages."""

    most_goods: ClassVar[int] = 3000
    bands: ClassVar[Sequence[tuple[int, float]]] = (6, 9.0), (14, 2.0), (9, 0.8)  # lots, worth
    operators: Annotated[Size, says("how many bid")] = 10
    national: Annotated[Size, says("how many of them want every region")] = 4

    def draw(self, goods: int, bids: int, draws: RandomDraws) -> tuple[list[int], list[Package]]:
        supply = [self.bands[good % 3][0] for good in range(goods)]
        people = [exp(draws.normal(0, 0.7)) for _ in range(0, goods, 3)]
        packages = []
        for bidder, count in enumerate(shares(bids, self.operators)):
            reach = (
                len(people) if bidder < self.national else draws.whole(1, max(1, len(people) // 2))
            )
            regions = draws.some_of(range(len(people)), reach)
            worths = {
                good: 1000 * self.bands[good % 3][1] * people[good // 3] * draws.around_one(0.3)
                for good in range(goods)
                if good // 3 in regions
            }
            aim = {good: draws.whole(1, supply[good] // 2) for good in worths}
            for wants in distinct(self._variations(aim, supply, draws), count):
                worth = sum(worths[g] * n**0.85 * (1.15 if n > 1 else 1) for g, n in wants.items())
                coverage = len({good // 3 for good in wants}) / len(people)
                packages.append(Package(bidder, wants, worth * (1 + coverage / 5)))
        return supply, packages

    def _variations(self, aim: Wants, supply: Sequence[int], draws: RandomDraws) -> Iterator[Wants]:
        while True:
            lots = {good: n + draws.one_of((0, 0, 0, 1, -1, 2, -2)) for good, n in aim.items()}
            yield {good: min(n, supply[good]) for good, n in lots.items() if n > 0}


class Courses(Market, frozen=True):
    """Students bid for timetables of three to five courses, whose seats are limited."""

    least_goods: ClassVar[int] = 5
    most_goods: ClassVar[int] = 10_000
    timetables: Annotated[Size, says("the bids of each student")] = 10

    def draw(self, goods: int, bids: int, draws: RandomDraws) -> tuple[list[int], list[Package]]:
        students = -(-bids // self.timetables)
        appeal = np.array([exp(draws.normal(0, 0.8)) for _ in range(goods)])
        seats = [max(2, round(4 * students / goods * draws.between(0.6, 1.2))) for _ in appeal]
        packages = []
        for student, count in enumerate(shares(bids, students)):
            left, worths = appeal.copy(), dict[int, float]()
            while len(worths) < 9 and (course := draws.weighted(left)) is not None:
                left[course], worths[course] = 0, sqrt(appeal[course]) * draws.between(50, 150)
            for wants in distinct(self._timetables(list(worths), draws), count):
                worth = sum(worths[course] for course in wants)
                packages.append(Package(student, wants, worth * (1 + len(wants) / 20)))
        return seats, packages

    def _timetables(self, liked: Sequence[int], draws: RandomDraws) -> Iterator[Wants]:
        while True:
            yield dict.fromkeys(draws.some_of(liked, draws.one_of((3, 3, 4, 4, 4, 5, 5, 5))), 1)


class Synergy(Market, frozen=True):
    """Few licences on a grid of three rows, and very many bids that prize adjacent licences."""

    most_goods: ClassVar[int] = 300
    operators: Annotated[Size, says("how many bid; the first wants the whole grid")] = 6

    def draw(self, goods: int, bids: int, draws: RandomDraws) -> tuple[list[int], list[Package]]:
        packages: list[Package] = []
        for bidder in reversed(range(self.operators)):  # the first makes up for the others
            column, row = divmod(draws.whole(0, goods - 1), 3)
            worths = {
                good: draws.between(3000, 20_000 if bidder else 9000)
                for good in range(goods)
                if not bidder or abs(good // 3 - column) + abs(good % 3 - row) <= 3
            }
            count = (bids - len(packages)) // (bidder + 1)
            for wants in distinct(self._bundles(list(worths), draws), count):
                joined = sum(g + 3 in wants or (g % 3 < 2 and g + 1 in wants) for g in wants)
                worth = sum(worths[good] for good in wants)
                packages.append(Package(bidder, wants, worth * (1 + 2 / (1 + exp(6 - joined)))))
        return [1] * goods, packages

    def _bundles(self, liked: Sequence[int], draws: RandomDraws) -> Iterator[Wants]:
        while True:
            yield dict.fromkeys(draws.some_of(liked, draws.whole(1, len(liked))), 1)
