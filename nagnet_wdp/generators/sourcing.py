"""Tenders whose items are split among suppliers, with the terms that buyers use."""

import json
from collections.abc import Iterator
from itertools import accumulate
from math import dist, exp, sqrt
from typing import Annotated, Any, ClassVar

from nagnet_wdp.generators.distribution import Kind, Size, says
from nagnet_wdp.generators.draws import RandomDraws

Document = dict[str, Any]


class Sourcing(Kind, frozen=True):
    """The number of bids sets that of the suppliers, so it is met only roughly."""

    def draw(self, goods: int, bids: int, draws: RandomDraws) -> tuple[list[int], Document]:
        """The demand for each good; and the bids, with the other fields of the JSON format."""
        raise NotImplementedError

    def as_json(self, goods: int, bids: int, draws: RandomDraws) -> bytes:
        demand, fields = self.draw(goods, bids, draws)
        head = {"format": "nagnet-auction", "version": 3, "direction": "buy", "cover": "exactly"}
        items = [{"name": f"g{good}", "demand": units} for good, units in enumerate(demand)]
        lists = (
            f'"{key}": [\n' + ",\n".join(map(json.dumps, parts)) + "\n]"
            for key, parts in ({"items": items} | fields).items()
        )
        return (",\n".join([json.dumps(head | {"combine": True})[:-1], *lists]) + "}\n").encode()


def _rate(supplier: int, goods: list[int], price: float, **terms: Any) -> Document:
    items = [f"g{good}" for good in goods]
    return {"bidder": f"b{supplier}", "items": items, "price": max(1, round(price)), **terms}


def _capacity(supplier: int, units: float) -> Document:
    return {"measure": "units", "bidders": [f"b{supplier}"], "max": round(units)}


def _skewed(middle: float, spread: float, draws: RandomDraws) -> float:
    """Nearly log-normal: most are small, and a few are large."""
    return middle * exp(spread * 2 * (sum(draws.fraction() for _ in range(3)) - 1.5))


class Truckload(Sourcing, frozen=True):
    """A year of loads at a rate for each, with fleets, round trips, and few carriers to a lane."""

    least_goods: ClassVar[int] = 9
    most_goods: ClassVar[int] = 20_000
    least_loads: Annotated[Size, says("that a carrier takes of a lane, if any")] = 12

    def draw(self, goods: int, bids: int, draws: RandomDraws) -> tuple[list[int], Document]:
        cities = [(draws.fraction(), draws.fraction()) for _ in range(4 + round(1.5 * sqrt(goods)))]
        others = len(cities) - 1
        pairs = (divmod(at, others) for at in draws.some_of(range(len(cities) * others), goods))
        ends = [(start, end + (end >= start)) for start, end in pairs]
        lane_of = {pair: lane for lane, pair in enumerate(ends)}
        loads = [self.least_loads * max(1, round(_skewed(6, 1, draws))) for _ in ends]
        carriers, offers, rules = max(6, round(2.7 * bids / goods) - 6), [], []
        for carrier in range(carriers):
            is_national, depot = carrier < 3, draws.one_of(cities)
            level = draws.around_one(0.08) * (1.1 if is_national else 1)
            away = [dist(depot, cities[start]) + draws.between(0, 0.5) for start, _ in ends]
            served = sorted(range(goods), key=away.__getitem__)[
                : goods if is_national else goods // 3
            ]
            miles = {lane: dist(*map(cities.__getitem__, ends[lane])) for lane in sorted(served)}
            rates = {
                n: (300 + 2200 * far) * level * draws.around_one(0.1) for n, far in miles.items()
            }
            for lane, rate in rates.items():
                most = loads[lane] if is_national else loads[lane] * min(1, draws.between(0.3, 1.2))
                offers.append(self._offer(carrier, [lane], rate, most))
                if (back := lane_of.get(ends[lane][::-1], -1)) > lane and back in rates:
                    both = (rate + rates[back]) * draws.between(0.88, 0.97)
                    offers.append(
                        self._offer(carrier, [lane, back], both, min(loads[lane], loads[back]))
                    )
            rules.append(
                _capacity(carrier, sum(loads) * (0.4 if is_national else draws.between(0.04, 0.16)))
            )
        rules.append({"measure": "winners", "max": max(6, carriers // 2)})
        rules.append({"measure": "winners", "max": 3, "per": "item"})
        if busy := [
            f"g{lane}" for lane, units in enumerate(loads) if units >= 20 * self.least_loads
        ]:
            rules.append(
                {"measure": "share", "max": 70, "items": busy, "each": True, "per": "item"}
            )
        return loads, {"bids": offers, "rules": rules}

    def _offer(self, carrier: int, lanes: list[int], rate: float, most: float) -> Document:
        least = self.least_loads
        return _rate(carrier, lanes, rate, min=least, max=max(least, round(most)))


class Tiers(Sourcing, frozen=True):
    """Parts with price breaks and a tooling cost, each from two suppliers at most."""

    least_goods: ClassVar[int] = 5
    breaks: Annotated[Size, says("the most that a bid has")] = 2

    def draw(self, goods: int, bids: int, draws: RandomDraws) -> tuple[list[int], Document]:
        demand = [100 * round(5 + _skewed(33, 0.8, draws)) for _ in range(goods)]
        worths = [draws.between(40, 400) for _ in demand]
        suppliers, offers, rules = max(4, round((bids / goods - 0.9) / 0.55)), [], []
        for supplier in range(suppliers):
            level = draws.around_one(0.07)
            for part, units in enumerate(demand):
                if supplier < 2 or draws.fraction() < 0.55:
                    price = worths[part] * level * draws.around_one(0.08)
                    terms = {
                        "min": 100,
                        "max": units,
                        "breaks": list(self._breaks(price, units, draws)),
                    }
                    tooling = 100 * round(worths[part] * draws.between(0.2, 3))
                    offers.append(_rate(supplier, [part], price, fixed=tooling, **terms))
            output = sum(demand) * draws.between(1.1, 2.4) / suppliers
            rules += [_capacity(supplier, output)] * (offers[-1]["bidder"] == f"b{supplier}")
        rules.append({"measure": "winners", "max": 2, "per": "item"})
        return demand, {"bids": offers, "rules": rules}

    def _breaks(self, price: float, units: int, draws: RandomDraws) -> Iterator[Document]:
        for start in sorted({100 * draws.whole(2, units // 100) for _ in range(self.breaks)}):
            price *= draws.between(0.92, 0.98)
            yield {"from": start, "price": round(price)}


class Rebates(Sourcing, frozen=True):
    """A discount on all of a supplier's business, by its total (Goossens and others, 2007)."""

    least_goods: ClassVar[int] = 5
    tiers: Annotated[Size, says("the most that a discount has")] = 3

    def draw(self, goods: int, bids: int, draws: RandomDraws) -> tuple[list[int], Document]:
        demand = [draws.whole(100, 2000) for _ in range(goods)]
        worths = [draws.between(300, 700) for _ in demand]
        spend = sum(worth * units for worth, units in zip(worths, demand, strict=True))
        offers, discounts = [], []
        for supplier in range(max(3, round((bids / goods - 0.6) / 0.7))):
            is_large = supplier < 2  # it could supply everything, and is dearer
            for good, units in enumerate(demand):
                if is_large or draws.fraction() < 0.7:
                    price = worths[good] * draws.around_one(0.1) * (1.06 if is_large else 1)
                    most = units if is_large else round(units * draws.between(0.4, 1))
                    offers.append(_rate(supplier, [good], price, max=most))
            starts = sorted(
                {round(spend * draws.between(0.04, 0.45), -4) for _ in range(self.tiers)}
            )
            percents = accumulate(draws.whole(1, 3) for _ in starts)
            tiers = [
                {"from": int(n), "percent": min(off, 50)}
                for n, off in zip(starts, percents, strict=True)
            ]
            if offers[-1]["bidder"] == f"b{supplier}":
                discounts.append({"bidder": f"b{supplier}", "measure": "amount", "tiers": tiers})
        return demand, {"bids": offers, "discounts": discounts}


class Plants(Sourcing, frozen=True):
    """Each supplier has a capacity, and a fixed cost if it is used: facility location."""

    least_goods: ClassVar[int] = 5
    capacity: Annotated[Size, says("of all the suppliers, as a multiple of the demand")] = 3

    def draw(self, goods: int, bids: int, draws: RandomDraws) -> tuple[list[int], Document]:
        sites = [(draws.fraction(), draws.fraction()) for _ in range(goods)]
        demand = [draws.whole(5, 35) for _ in sites]
        sizes = [draws.between(10, 160) for _ in range(max(2, bids // goods))]
        offers, bidders, rules = [], [], []
        for supplier, size in enumerate(sizes):
            place = draws.fraction(), draws.fraction()
            fixed = 100 * (draws.between(0, 90) + draws.between(100, 110) * sqrt(size))
            bidders.append({"name": f"b{supplier}", "fixed": round(fixed)})
            rules.append(_capacity(supplier, 1 + self.capacity * sum(demand) * size / sum(sizes)))
            for good, site in enumerate(sites):
                offers.append(
                    _rate(supplier, [good], 1 + 1000 * dist(place, site), max=demand[good])
                )
        return demand, {"bids": offers, "bidders": bidders, "rules": rules}
