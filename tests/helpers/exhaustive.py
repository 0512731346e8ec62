"""Small auctions with every rule, and their winners and payments from the definitions."""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import highspy
import numpy as np

from nagnet_wdp import Auction


class Case(NamedTuple):
    bids: list  # of bidder, items, price and group
    supply: dict
    reserves: dict
    combine: bool
    reserve: str

    def auction(self):
        return Auction.from_bids(*self[:3], combine=self.combine, reserve=self.reserve)

    def floor(self, bid):
        return sum(self.reserves.get(item, 0) * units for item, units in self.bids[bid][1].items())

    def worth(self, bid):
        price, floor = self.bids[bid][2], self.floor(bid)
        return price - floor if self.reserve == "seller" else price * (price >= floor)


def random_case(seed):
    rng = random.Random(seed)
    items, bidders = "ABCDEF"[: rng.randint(2, 6)], "pqrstuv"[: rng.randint(2, 7)]
    several, grouped = rng.random() < 0.4, rng.random() < 0.3
    # Small prices tie, and the largest leave no digit to spare.
    top, scale = rng.choice(((2, 1), (5, 1), (40, 1), (40, 1), (3, 10**12)))
    bids = []
    for _ in range(rng.randint(1, 12)):
        chosen = rng.sample(items, min(len(items), rng.choice((0, *[1, 1, 1, 2, 2, 3] * 4))))
        wants = {item: rng.choice((1, 1, 2, 3)) if several else 1 for item in chosen}
        price = rng.randint(0, top) * max(1, len(wants)) * scale + rng.randint(0, 1)
        group = rng.choice((None, "x", "y")) if grouped else None
        bids.append((rng.choice(bidders), wants, price, group))
    supply = {item: rng.randint(0, 5) if several else 1 for item in items}
    reserves = {i: rng.randint(0, top // 2) * scale for i in items} if rng.random() < 0.4 else {}
    return Case(bids, supply, reserves, rng.random() < 0.3, rng.choice(("minimum", "seller")))


def allocations(case):
    def fits(chosen):
        sold = sum((Counter(case.bids[bid][1]) for bid in chosen), Counter())
        groups = [case.bids[b][::3] for b in chosen if case.bids[b][3] or not case.combine]
        return len(set(groups)) == len(groups) and all(n <= case.supply[i] for i, n in sold.items())

    found = [()]
    for bid in range(len(case.bids)):
        found += [(*old, bid) for old in found if case.worth(bid) > 0 and fits((*old, bid))]
    return found


class Truth:
    def __init__(self, case):
        self.case = case
        self.values = {chosen: sum(map(case.worth, chosen)) for chosen in allocations(case)}
        self.value = max(self.values.values())
        self.winners = min(chosen for chosen, value in self.values.items() if value == self.value)
        self.offers, self.floors, self.shift = Counter(), Counter(), Counter()
        for bid in self.winners:
            self.offers[case.bids[bid][0]] += case.bids[bid][2]
            self.floors[case.bids[bid][0]] += case.floor(bid)
            self.shift[case.bids[bid][0]] += case.bids[bid][2] - case.worth(bid)

    def without(self, absent):
        bids = self.case.bids
        return max(
            value
            for chosen, value in self.values.items()
            if all(bids[bid][0] not in absent for bid in chosen)
        )

    def least(self, absent):
        """What these winners must pay together, lest all the other bidders block."""
        return sum(self.offers[bidder] for bidder in absent) - self.value + self.without(absent)

    def vcg(self):
        return {bidder: max(self.least([bidder]), self.floors[bidder]) for bidder in self.offers}

    def constraints(self):
        sizes = range(1, len(self.offers) + 1)
        return {c: self.least(c) for size in sizes for c in combinations(self.offers, size)}

    def core(self, weights=None):
        vcg, names = self.vcg(), list(self.offers)
        rows = [
            ([names.index(bidder) for bidder in group], least - sum(vcg[b] for b in group))
            for group, least in self.constraints().items()
        ]
        rises = nearest_of_least_sum(
            [self.offers[b] - vcg[b] for b in names], rows, weights and [weights[b] for b in names]
        )
        return {bidder: vcg[bidder] + rise for bidder, rise in zip(names, rises, strict=True)}


def nearest_of_least_sum(caps, rows, weights=None):
    """By an LP in HiGHS, and then Dykstra's projections onto one half-space after another."""
    if not any(caps):
        return [Fraction(0)] * len(caps)
    unit, solver = max(caps), highspy.Highs()
    solver.silent()
    rises = [solver.addVariable(0, cap / unit, 1) for cap in caps]
    for members, least in rows:
        solver.addConstr(sum(rises[at] for at in members) >= least / unit)
    solver.minimize()
    eye = np.eye(len(caps))
    planes = [(eye[list(members)].sum(0), least / unit) for members, least in rows if least > 0]
    planes += [(-eye.sum(0), -solver.getObjectiveValue()), *((row, 0) for row in eye)]
    planes += [(-row, -cap / unit) for row, cap in zip(eye, caps, strict=True)]
    point, pushes = np.zeros(len(caps)), np.zeros(len(planes))
    metric = np.array(weights or 1.0)
    for _ in range(5000):
        before = pushes.copy()
        for at, (normal, least) in enumerate(planes):
            step = max(-pushes[at], (least - normal @ point) / (normal @ (metric * normal)))
            point, pushes[at] = point + step * metric * normal, pushes[at] + step
        if abs(pushes - before).max() < 1e-12:
            break
    return [Fraction(value) * unit for value in point]
