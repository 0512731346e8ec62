"""Small tenders and sales with rules, and all that can be asked of them, by trying every subset.

It works from the JSON document and the words of the docs, and shares no code with the product.
"""

import os
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations

import pytest
from exhaustive import nearest_of_least_sum


def random_document(seed, most_bids=10):
    """With the what-ifs `without` and `force`."""
    rng = random.Random(seed)
    buying, several = rng.random() < 0.6, rng.random() < 0.4
    items, bidders = "ABCDE"[: rng.randint(1, 5)], "pqrst"[: rng.randint(2, 5)]
    top, scale = rng.choice(((2, 1), (5, 1), (40, 1), (40, 1), (9, 10**10)))
    bids = []
    for _ in range(rng.randint(most_bids // 3, most_bids)):
        chosen = rng.sample(items, min(len(items), rng.choice((0, *[1, 1, 1, 2, 2, 3] * 6))))
        wants = {item: rng.choice((1, 1, 2, 3)) if several else 1 for item in chosen}
        price = rng.randint(0, top) * max(1, len(wants)) * scale + rng.randint(0, 1)
        bids.append({"bidder": rng.choice(bidders), "items": wants, "price": price})
        if rng.random() < 0.03:
            bids[-1]["price"] *= -1
    for bid in bids if rng.random() < 0.25 else ():
        bid["groups"] = rng.sample("xyz", rng.choice((0, 1, 1, 2)))
    listed = [
        {"name": item, "demand" if buying else "supply": rng.randint(0, 4) if several else 1}
        for item in items
    ]
    for item in listed if rng.random() < 0.45 else ():
        if rng.random() < 0.7:
            item["reserve"] = rng.randint(0, 2 * top if buying else top // 2) * scale
    document = {"format": "nagnet-auction", "version": 2, "items": listed, "bids": bids}
    document["combine"] = rng.random() < 0.6
    if buying:
        document |= {"direction": "buy", "cover": rng.choice(("at-least", "at-least", "exactly"))}
    else:
        document["reserve"] = rng.choice(("minimum", "seller"))
    present = sorted({bid["bidder"] for bid in bids})
    count = rng.choice((0, 1, 1, 2, 3, 6) if buying else (1, 1, 2, 3, 6))
    document["rules"] = [_random_rule(rng, present, items, top * scale) for _ in range(count)]
    without = [rng.choice(present)] if rng.random() < 0.1 else []
    return document, without, [rng.randint(1, len(bids))] if rng.random() < 0.1 else []


def quantity_document(seed, most_bids=5):
    """The same, with bids that may win several times."""
    (document, *terms), rng = random_document(seed, most_bids), random.Random(f"quantities {seed}")
    top = max(abs(bid["price"]) for bid in document["bids"])
    for item in document["items"]:
        item["demand" if "demand" in item else "supply"] *= rng.randint(1, 4)
    for bid in document["bids"]:
        bid["max"] = rng.choice((1, 2, 3, 4))
        bid["min"] = rng.choice((1, 1, rng.randint(1, bid["max"])))
        bid["fixed"] = rng.choice((0, 0, rng.randint(-top, top)))
    return document | {"version": 3}, *terms


def knapsack_document(seed, bids=8, most=40):
    """Odd lots at like rates, so that the LP is not enough."""
    rng, document = random.Random(seed), {"format": "nagnet-auction", "version": 3}
    items = [{"name": item, "supply": rng.randint(6 * most, 9 * most)} for item in "AB"]
    wants = [{item: rng.randint(5, 23) for item in "AB"} for _ in range(bids)]
    offers = [
        {"bidder": f"b{n}", "items": own, "price": 10 * sum(own.values()) + n % 4, "max": most}
        for n, own in enumerate(wants)
    ]
    return document | {"combine": True, "rules": [], "items": items, "bids": offers}


def seeds(count, first=0):
    """So many; or under scripts/check-rules, many more."""
    return range(first, first + max(count, count * int(os.environ.get("RULE_CASES", "0")) // 30))


each_kind = pytest.mark.parametrize(
    "draw", [random_document, quantity_document], ids=["once", "quantities"]
)


def repeated(award):
    """A mapping of quantities as an award of `Enumeration`."""
    return tuple(sorted(Counter(award).elements()))


def _random_rule(rng, bidders, items, price):
    rule = {"measure": rng.choice(("winners", "units", "amount"))}
    size = {"winners": 2, "units": 3, "amount": 2 * price}[rule["measure"]]
    limits = {"min": rng.randint(0, size), "max": rng.randint(size // 2, 2 * size)}
    rule |= {key: limits[key] for key in rng.choice((["min"], ["max"], ["max"], ["min", "max"]))}
    if rule.get("min", 0) > rule.get("max", 2 * size):
        rule["min"] = rule["max"]
    if rng.random() < 0.4:
        rule["bidders"] = rng.sample(bidders, rng.randint(1, len(bidders)))
    if rule["measure"] != "amount" and rng.random() < 0.4:
        rule["items"] = rng.sample(items, rng.randint(1, len(items)))
    if rule["measure"] != "winners" and rng.random() < 0.5:
        rule["each"] = True
    return rule


class Enumeration:
    """An award is a tuple of positions, each as many times as it wins. Its worth is its revenue,
    or less its cost."""

    def __init__(self, document, without=(), force=()):
        self.document, self.bids, self.rules = document, document["bids"], document["rules"]
        self.without, self.force = without, force
        self.sign = -1 if document.get("direction") == "buy" else 1
        self.items = {item["name"]: item for item in document["items"]}
        awards = [()]
        for bid in range(len(self.bids)):
            longer = [award + (bid,) * times for award in awards for times in self._times(bid)]
            awards += filter(self._fits, longer)
        self.broken = {award: self._broken_by(award) for award in awards}
        self.worths = {award: self._worth(award) for award in awards}
        self.feasible = [award for award in awards if not self.broken[award]]

    def _times(self, bid):
        return range(self.bids[bid].get("min", 1), self.bids[bid].get("max", 1) + 1)

    def fixed(self, award):
        return sum(self.bids[bid].get("fixed", 0) for bid in set(award))

    def floor(self, bid):
        wants = self.bids[bid]["items"].items() if self.sign > 0 else ()
        return sum(self.items[name].get("reserve", 0) * units for name, units in wants)

    def _adds(self, bid):
        over_reserves = self.document.get("reserve") == "seller"
        return self.sign * self.bids[bid]["price"] - over_reserves * self.floor(bid)

    def _units(self, award):
        return sum((Counter(self.bids[bid]["items"]) for bid in award), Counter())

    def _fits(self, award):
        default = [] if self.document["combine"] else [None]
        groups = [
            (self.bids[bid]["bidder"], group)
            for bid in set(award)
            for group in self.bids[bid].get("groups") or default
        ]
        if len(set(groups)) < len(groups):
            return False
        return self.sign < 0 or (
            all(n <= self.items[name]["supply"] for name, n in self._units(award).items())
            and not (
                self.floor(award[-1]) and self.bids[award[-1]]["price"] < self.floor(award[-1])
            )
        )

    def _worth(self, award):
        units, worth = self._units(award), sum(map(self._adds, award))
        worth += self.sign * self.fixed(award)
        for name, item in self.items.items() if self.sign < 0 else ():
            worth -= max(0, item["demand"] - units[name]) * item.get("reserve", 0)
        return worth

    def counts(self, rule, bid):
        """What the bid adds to the rule's measure; None if the rule does not count it."""
        offer = self.bids[bid]
        units = sum(n for item, n in offer["items"].items() if item in rule.get("items", [item]))
        if offer["bidder"] not in rule.get("bidders", [offer["bidder"]]):
            return None
        if rule["measure"] == "amount":
            return offer["price"]
        return units or (0 if rule["measure"] == "winners" and "items" not in rule else None)

    def keeps(self, rule, award):
        own = {}
        for bid, times in Counter(award).items():
            if (count := self.counts(rule, bid)) is not None:
                count = count * times + self.fixed([bid]) * (rule["measure"] == "amount")
                own[self.bids[bid]["bidder"]] = own.get(self.bids[bid]["bidder"], 0) + count
        total = len(own) if rule["measure"] == "winners" else sum(own.values())
        figures = own.values() if rule.get("each") else [total]
        return all(rule.get("min", n) <= n <= rule.get("max", n) for n in figures)

    def _broken_by(self, award):
        units, exact = self._units(award), self.document.get("cover") == "exactly"
        broken = {("rule", at) for at, r in enumerate(self.rules, 1) if not self.keeps(r, award)}
        broken |= {("force", bid) for bid in self.force if bid - 1 not in award}
        broken |= {("without", name) for name in self.without if name in self.bidders(award)}
        for name, item in self.items.items() if self.sign < 0 else ():
            is_short = units[name] < item["demand"] and "reserve" not in item
            if is_short or (exact and units[name] > item["demand"]):
                broken.add(("demand", name))
        return broken

    def bidders(self, award):
        return {self.bids[bid]["bidder"] for bid in award}

    def can_meet(self, requirements):
        return any(broken.isdisjoint(requirements) for broken in self.broken.values())

    def best_worth(self, absent=(), dropped=()):
        """None if nothing is feasible."""
        return max(
            (
                self.worths[award]
                for award, broken in self.broken.items()
                if broken <= set(dropped) and self.bidders(award).isdisjoint(absent)
            ),
            default=None,
        )

    def _lowest_count(self, rule, bid):
        if (count := self.counts(rule, bid)) is None or rule["measure"] != "amount":
            return count
        return min(count, count + self.fixed([bid]))

    def _may_fall_short(self, rule):
        least = min(self._lowest_count(rule, bid) or 0 for bid in range(len(self.bids)))
        return "min" in rule and (rule["min"] > 0 or least < 0)

    def _may_win(self, bid):
        """In a sale, a bid that adds nothing wins only if it could help with a rule."""
        counts = [(rule, self._lowest_count(rule, bid)) for rule in self.rules]
        helps = any(n is not None and (self._may_fall_short(rule) or n < 0) for rule, n in counts)
        adds = max(self._adds(bid) * times for times in self._times(bid)) + self.fixed([bid])
        return self.sign < 0 or adds > 0 or helps or bid + 1 in self.force

    def best_awards(self):
        best = self.best_worth()
        return [a for a in self.feasible if self.worths[a] == best and all(map(self._may_win, a))]

    def winners(self):
        return max(
            self.best_awards(), key=lambda award: list(map(award.count, range(len(self.bids))))
        )

    def offers(self):
        offers = {}
        for bid, times in Counter(self.winners()).items():
            name, total = self.bids[bid]["bidder"], self.bids[bid]["price"] * times
            offers[name] = offers.get(name, 0) + self.sign * (total + self.fixed([bid]))
        return offers

    def least(self, absent):
        """What these winners must pay together, negated in a tender; None if there is no limit."""
        offers, others = self.offers(), self.best_worth(absent)
        if others is None:
            return None
        return sum(offers[name] for name in absent) - self.best_worth() + others

    def vcg(self):
        payments = {}
        for name, offer in self.offers().items():
            floor = sum(self.floor(b) for b in self.winners() if self.bids[b]["bidder"] == name)
            least = self.least([name])
            is_floored = self.sign > 0 and least is not None
            payments[name] = max(least, min(floor, offer)) if is_floored else least
        return payments

    def core_constraints(self):
        names = list(self.offers())
        groups = (group for size in range(len(names)) for group in combinations(names, size + 1))
        return {group: least for group in groups if (least := self.least(group)) is not None}

    def core(self):
        vcg, offers = self.vcg(), self.offers()
        names = [name for name in vcg if vcg[name] is not None]
        rows = [
            ([names.index(name) for name in group], least - sum(vcg[name] for name in group))
            for group, least in self.core_constraints().items()
        ]
        rises = nearest_of_least_sum([offers[name] - vcg[name] for name in names], rows)
        return vcg | {name: vcg[name] + rise for name, rise in zip(names, rises, strict=True)}


def check_outcome(truth, rule, outcome):
    """Returns words for what the case has shown."""
    if not truth.feasible:
        assert (outcome.status, outcome.objective, outcome.winners) == ("infeasible", None, [])
        reason = {(part["kind"], part["name"]) for part in outcome.conflict}
        assert not truth.can_meet(reason)
        assert all(truth.can_meet(reason - {part}) for part in reason)
        return ["infeasible", *["a reason of several parts"] * (len(reason) > 1)]
    best, sign = truth.best_worth(), truth.sign
    assert (outcome.status, outcome.objective, outcome.bound) == ("optimal", *[sign * best] * 2)
    assert (
        repeated({winner.bid - 1: winner.quantity for winner in outcome.winners}) == truth.winners()
    )
    numbers = range(1, len(truth.rules) + 1)
    assert outcome.rule_costs == [truth.best_worth(dropped=[("rule", n)]) - best for n in numbers]
    paid = {b: n if n is None else sign * Fraction(n) for b, n in outcome.payments.items()}
    vcg, offers = truth.vcg(), truth.offers()
    undefined = [name for name in paid if paid[name] is None]
    assert sorted(outcome.indispensable) == sorted(undefined)
    assert (outcome.cost is None and outcome.revenue is None) == bool(undefined)
    if rule != "core":
        assert paid == (offers if rule == "bid" else vcg)
    else:
        _check_core(truth, paid)
    facts = {
        "a tie": sum(truth.worths[award] == best for award in truth.feasible) > 1,
        "a rule with a cost": any(outcome.rule_costs),
        "an undefined payment": undefined,
        "a core that is not VCG": rule == "core" and paid != vcg,
    }
    return ["tender" if sign < 0 else "sale", *(fact for fact, holds in facts.items() if holds)]


def check_record(truth, result):
    """The ties that a JSON result names, and what it says has set each payment."""
    if not truth.feasible:
        return
    best = [Counter(bid + 1 for bid in award) for award in truth.best_awards()]
    won = Counter({row["bid"]: row["quantity"] for row in result["solution"]["allocation"]})
    assert bool(result["ties"]) == (len(best) > 1)
    for tie in result["ties"]:
        sides = tie["winners"], tie["instead_of"]
        assert sides in [(sorted(won - other), sorted(other - won)) for other in best]
        assert tie["winners"][0] == min(tie["winners"] + tie["instead_of"])
    for name, basis in result.get("payment_basis", {}).items():
        assert truth.sign * basis["vcg"] == truth.vcg()[name]
        paid = truth.sign * sum(result["payments"][payer] for payer in basis["payers"])
        rounding = 0.01 * len(basis["payers"]) + 1e-7 * max(map(abs, truth.worths.values()))
        assert basis["set_by"] == "floor" or paid - truth.least(basis["payers"]) <= rounding


def _check_core(truth, paid):
    exact, vcg, offers = truth.core(), truth.vcg(), truth.offers()
    assert [name for name in offers if paid[name] is None] == [b for b in offers if vcg[b] is None]
    for group, least in truth.core_constraints().items():
        assert sum(paid[name] for name in group) >= least
    tolerance = 0.01 + 1e-7 * max(map(abs, truth.worths.values()))
    for name in (name for name in offers if vcg[name] is not None):
        assert vcg[name] <= paid[name] <= offers[name]
        assert abs(paid[name] - exact[name]) <= tolerance
