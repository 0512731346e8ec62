"""Small tenders with every kind of term, solved by trying every award.

It works in fractions, from the JSON document and the words of the docs, and shares no code with the
product. An award is a tuple with each bid's quantity.
"""

import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import product

MOST_AWARDS = 600


def random_tender(seed):
    """One in six is a sale."""
    rng = random.Random(seed)
    buying, items, fine = rng.random() < 5 / 6, "ABC"[: rng.randint(1, 3)], rng.random() < 0.3
    bids, awards = [], 1
    while len(bids) < 7:
        bid = _random_bid(rng, items, fine, buying)
        if (awards := awards * len(quantities_of(bid))) > MOST_AWARDS:
            break
        bids.append(bid)
    names = sorted({bid["bidder"] for bid in bids})
    document = {"format": "nagnet-auction", "version": 3, "combine": rng.random() < 0.85}
    document["items"] = [_random_item(rng, item, bids, fine, buying) for item in items]
    document["items"][0] |= {"incumbent": names[0]}
    document["bidders"] = [
        {"name": name, "attributes": {"size": rng.choice(("small", "large"))}}
        | ({"fixed": rng.randint(-3, 20)} if rng.random() < 0.25 else {})
        for name in names
    ]
    if buying:
        document |= {"direction": "buy", "cover": rng.choice(("at-least", "exactly"))}
    if rng.random() < 0.25:
        document |= {"currency": "EUR", "rates": {"USD": Decimal(rng.choice(("0.92", "1.5")))}}
        for bid in rng.sample(bids, len(bids) // 2):
            bid["currency"] = "USD"
    document["bids"] = bids
    for key, draw in (("rules", _rule), ("discounts", _discount), ("adjustments", _adjustment)):
        document[key] = [draw(rng, document) for _ in range(rng.choice((0, 0, 1, 1, 2)))]
    return document


def _random_bid(rng, items, fine, buying):
    step = Decimal(rng.choice(("1", "1", "0.5", "0.2", "2"))) if fine else 1
    wanted = rng.sample(items, min(len(items), rng.choice((1, 1, 1, 2))))
    units = (1, 1, 1, 2, Decimal("1.5") if fine else 1)
    most, price = rng.randint(1, 4), rng.randint(5, 12) * len(wanted)
    bid = {"bidder": rng.choice("pqrs"), "items": {item: rng.choice(units) for item in wanted}}
    bid |= {"price": price * rng.choice((*[1] * 25, -1, 0)), "max": most * step, "step": step}
    bid |= {"min": rng.randint(1, most) * step} if rng.random() < 0.3 else {}
    bid |= {"fixed": rng.randint(-2, 9)} if rng.random() < 0.3 else {}
    bid |= {"groups": ["x"]} if rng.random() < 0.1 else {}
    if rng.random() < 0.35:
        starts = sorted(rng.sample(range(1, 6), rng.randint(1, 2)))
        prices = (Decimal(rng.randint(6, 22)) / 2 for _ in starts)
        bid["breaks"] = [
            {"from": n * step, "price": p} for n, p in zip(starts, prices, strict=True)
        ]
        bid["breaks_on"] = rng.choice(("all", "further"))
    return bid


def _random_item(rng, name, bids, fine, buying):
    """Its demand is mostly what some award supplies."""
    own = [bid for bid in bids if name in bid["items"] and rng.random() < 0.6]
    units = sum(bid["items"][name] * bid["max"] for bid in own) + (rng.random() < 0.1)
    item = {"name": name, "demand" if buying else "supply": units}
    item["attributes"] = {"region": rng.choice(("north", "south"))}
    item |= {"incumbent": rng.choice(bids)["bidder"]} if rng.random() < 0.6 else {}
    return item | ({"reserve": rng.randint(5, 30)} if buying and rng.random() < 0.4 else {})


def _scope(rng, document, keys):
    names = [bidder["name"] for bidder in document["bidders"]]
    items = [item["name"] for item in document["items"]]
    attributes = [rng.choice(document[key])["attributes"] for key in ("items", "bidders")]
    choices = {
        "bidders": rng.sample(names, rng.randint(1, len(names))),
        "items": rng.sample(items, rng.randint(1, len(items))),
        "where": rng.choice((*attributes, attributes[0] | attributes[1])),
        "incumbent": rng.random() < 0.5,
    }
    return {key: choices[key] for key in keys if rng.random() < 0.25}


def _rule(rng, document):
    measure = rng.choice(("winners", "units", "amount", "share", "spend"))
    size = {"winners": 2, "units": 4, "amount": 50, "share": 80, "spend": 80}[measure]
    limits = {"min": rng.randint(0, size // 2), "max": rng.randint(size // 2, size * 5 // 4)}
    rule = {key: limits[key] for key in rng.choice((["min"], ["max"], ["max"], ["min", "max"]))}
    rule |= {"measure": measure, "each": measure != "winners" and rng.random() < 0.5}
    rule |= (
        {"per": rng.choice(("item", "region", "size", "incumbent"))} if rng.random() < 0.45 else {}
    )
    return rule | _scope(rng, document, ("bidders", "items", "where", "incumbent"))


def _discount(rng, document):
    measure, percent, lump_sum = rng.choice(("amount", "units")), Decimal(0), 0
    tiers, kinds = [], rng.choice(((1, 0), (1, 0), (0, 1), (1, 1)))
    for start in sorted(rng.sample(range(50 if measure == "amount" else 7), rng.randint(1, 3))):
        percent += kinds[0] * Decimal(rng.randint(0, 40)) / 2
        lump_sum += kinds[1] * rng.randint(0, 9)
        tiers.append({"from": start, "percent": percent, "lump_sum": lump_sum})
    discount = {
        "bidder": rng.choice(document["bids"])["bidder"],
        "measure": measure,
        "tiers": tiers,
    }
    return discount | _scope(rng, document, ("items", "where"))


def _adjustment(rng, document):
    size = {"percent": Decimal(rng.randint(1, 80)) / 2}
    if rng.random() < 0.6:
        size = {
            "amount": Decimal(rng.randint(1, 30)) / 4,
            "per": rng.choice(("unit", "item", "bidder")),
        }
    scope = _scope(rng, document, ("bidders", "items", "where", "incumbent"))
    return {"kind": rng.choice(("penalty", "bonus")), **size, **scope}


def quantities_of(bid):
    step = Fraction(bid["step"])
    least, most = (int(Fraction(n) / step) for n in (bid.get("min", step), bid["max"]))
    quantities = (n * step for n in range(least, most + 1))
    return [0, *(int(n) if n.denominator == 1 else n for n in quantities)]  # those are quicker


def _exact(value):
    if isinstance(value, dict):
        return {key: _exact(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return list(map(_exact, value))
    return Fraction(value) if isinstance(value, Decimal) else value


class Truth:
    def __init__(self, document, partial=False):
        self.document = document = _exact(document)
        self.bids, self.rules = document["bids"], document["rules"]
        self.sign = -1 if document.get("direction") == "buy" else 1
        self.items = {item["name"]: item for item in document["items"]}
        self.bidders = {bidder["name"]: bidder for bidder in document["bidders"]}
        self._prices = [
            {n: self._prices_of(bid, n) for n in quantities_of(bid)} for bid in self.bids
        ]
        self._lacking = cache(self._lacking)
        fitting = [award for award in product(*self._prices) if self._fits(award, partial)]
        self.broken = {
            award: {at for at, rule in enumerate(self.rules) if not self._keeps(rule, award)}
            for award in fitting
        }
        allowed = [award for award in fitting if not self.broken[award]]
        self.least_unmet = min(map(self.unmet, allowed), default=None)
        fitting = [award for award in fitting if allowed and self.unmet(award) <= self.least_unmet]
        self.worths = {award: self._worth(award) for award in fitting}

    def best(self, dropped=None, absent=()):
        """The worth of the best award: its revenue, or its cost negated. None if there is none."""
        allowed = (a for a in self.worths if self.broken[a] <= {dropped})
        return max(
            (self.worths[a] for a in allowed if self.offers(a).keys().isdisjoint(absent)),
            default=None,
        )

    def _rate(self, bid):
        return self.document["rates"][bid["currency"]] if "currency" in bid else 1

    def _prices_of(self, bid, quantity):
        def price_at(reached):
            breaks = [each["price"] for each in bid.get("breaks", ()) if reached >= each["from"]]
            return [bid["price"], *breaks][-1] * self._rate(bid)

        if bid.get("breaks_on") != "further":
            return price_at(quantity) * quantity
        step = bid["step"]
        return sum(price_at(n * step) * step for n in range(1, int(quantity / step) + 1))

    def _won(self, award):
        """Each winning bid, with its quantity, its prices and its total."""
        for bid, prices, quantity in zip(self.bids, self._prices, award, strict=True):
            if quantity:
                fixed = bid.get("fixed", 0) * self._rate(bid)
                yield bid, quantity, prices[quantity], prices[quantity] + fixed

    def _lacking(self, award):
        left = {name: item.get("demand", item.get("supply")) for name, item in self.items.items()}
        for bid, quantity in zip(self.bids, award, strict=True):
            for name, units in bid["items"].items():
                left[name] -= units * quantity
        return left

    def unmet(self, award):
        left = self._lacking(award).items() if self.sign < 0 else ()
        return sum(max(0, units) for name, units in left if "reserve" not in self.items[name])

    def _fits(self, award, partial):
        default = [] if self.document["combine"] else [None]
        won = [bid for bid, quantity in zip(self.bids, award, strict=True) if quantity]
        groups = [(bid["bidder"], group) for bid in won for group in bid.get("groups", default)]
        takes_surplus = self.document.get("cover") == "at-least"
        return (
            len(set(groups)) == len(groups)
            and (takes_surplus or min(self._lacking(award).values()) >= 0)
            and (partial or not self.unmet(award))
        )

    def _attributes(self, item):
        own = self.items[item]
        return own["attributes"] | {"item": item, "incumbent": own.get("incumbent")}

    def _has_item(self, term, item):
        own, where = self._attributes(item), term.get("where", {})
        return item in term.get("items", [item]) and all(
            own.get(k, v) == v for k, v in where.items()
        )

    def _has_bidder(self, term, name):
        own, where = self.bidders[name]["attributes"], term.get("where", {})
        is_named = name in term.get("bidders", [term.get("bidder", name)])
        return is_named and all(own.get(key, value) == value for key, value in where.items())

    def _counted_items(self, term, bid):
        """Those of the bid's that the term is about."""
        name, wanted = bid["bidder"], term.get("incumbent")
        return [
            item
            for item in bid["items"]
            if self._has_bidder(term, name) and self._has_item(term, item)
            if wanted in (None, self.items[item].get("incumbent") == name)
        ]

    def _is_whole(self, term, bid):
        return self._counted_items(term, bid) == list(bid["items"])

    def _keeps(self, rule, award):
        if not (per := rule.get("per")):
            return self._keeps_once(rule, award)
        if per == "size":
            values = {
                b["attributes"][per] for n, b in self.bidders.items() if self._has_bidder(rule, n)
            }
        else:
            values = {
                self._attributes(item)[per] for item in self.items if self._has_item(rule, item)
            }
        repeats = (rule | {"where": rule.get("where", {}) | {per: v}} for v in values - {None})
        return all(self._keeps_once(repeat, award) for repeat in repeats)

    def _keeps_once(self, rule, award):
        measure, own, whole = rule["measure"], Counter(), 1
        for bid, quantity, _, total in self._won(award):
            counted = self._counted_items(rule, bid)
            if measure in ("amount", "spend"):
                own.update({bid["bidder"]: total} if self._is_whole(rule, bid) else {})
            elif counted:
                own[bid["bidder"]] += quantity * sum(bid["items"][item] for item in counted)
        if measure == "spend":
            won = self._won(award)
            whole = sum(t for b, _, _, t in won if all(self._has_item(rule, i) for i in b["items"]))
        if measure == "share":
            whole = sum(self._lacking((0,) * len(award))[item] for item in self._items_shared(rule))
        whole = Fraction(whole) / 100 if measure in ("share", "spend") else 1
        figures = (
            own.values() if rule["each"] else [len(own) if measure == "winners" else own.total()]
        )
        least, most = (rule[key] * whole if key in rule else None for key in ("min", "max"))
        return all((least is None or n >= least) and (most is None or n <= most) for n in figures)

    def _items_shared(self, rule):
        for name, item in self.items.items():
            is_held = "incumbent" in item and self._has_bidder(rule, item["incumbent"])
            if self._has_item(rule, name) and (is_held or not rule.get("incumbent")):
                yield name

    def offers(self, award):
        """What each winner asks, or offers, in all."""
        found = Counter()
        for bid, _, _, total in self._won(award):
            found[bid["bidder"]] += total
        for name in found:
            found[name] += self.bidders[name].get("fixed", 0)
        for discount in self.document["discounts"]:
            won = [each for each in self._won(award) if self._is_whole(discount, each[0])]
            prices = sum(prices for _, _, prices, _ in won)
            units = sum(quantity * sum(bid["items"].values()) for bid, quantity, _, _ in won)
            measure = prices if discount["measure"] == "amount" else units
            for tier in [t for t in discount["tiers"] if measure >= t["from"] and measure > 0][-1:]:
                found[discount["bidder"]] -= prices * tier["percent"] / 100 + tier["lump_sum"]
        return found

    def true_total(self, award):
        left = self._lacking(award).items() if self.sign < 0 else ()
        fallback = sum(max(0, units) * self.items[name].get("reserve", 0) for name, units in left)
        return self.offers(award).total() + fallback

    def _worth(self, award):
        worth = self.sign * self.true_total(award)
        for term in self.document["adjustments"]:
            won = [
                (b, n, total, self._counted_items(term, b)) for b, n, _, total in self._won(award)
            ]
            sizes = {
                None: sum(total for bid, _, total, _ in won if self._is_whole(term, bid)),
                "unit": sum(n * bid["items"][item] for bid, n, _, own in won for item in own),
                "item": len({(bid["bidder"], item) for bid, _, _, own in won for item in own}),
                "bidder": len({bid["bidder"] for bid, _, _, own in won if own}),
            }
            size = sizes[term.get("per")] * (
                term["amount"] if "per" in term else term["percent"] / 100
            )
            worth += size if term["kind"] == "bonus" else -size
        return worth
