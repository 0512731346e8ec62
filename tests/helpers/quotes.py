"""A random tender of unit prices, as a buyer might lay it out."""

from decimal import Decimal
from itertools import permutations
from random import Random

GOODS = ["Copy paper", "Bolt, hex M8", "Toner black", "Desk chair", "Gloves", "Cement 25 kg"]
FIRMS = ["Acme Ltd", "Borealis", "Crown Supply", "Dunmore", "Eastgate Inc"]
WORDS = {
    "item": ("Item", "Description", "Product", "Material"),
    "supplier": ("Supplier", "Vendor", "Tenderer", "Vendor name"),
    "count": ("Qty", "Quantity", "Annual volume", "Demand", "Qty required"),
    "price": ("Unit price", "Unit cost", "Price each", "Price per unit"),
    "total": ("Total", "Extended", "Line total"),
    "none": ("", "no bid", "-", "N/A"),
}


class Quotes:
    """Each layout is a method, which gives the rows of each sheet."""

    LAYOUTS = (
        *("listed", "with_totals", "per_hundred", "with_surcharge", "by_plant"),
        *("tabulation", "two_header_rows", "flat_headers", "suppliers_down"),
        *("separate_sheets", "sheet_for_each", "block_for_each", "two_tables", "pairs"),
        *("lanes", "with_discount", "break_rows", "break_columns"),
    )

    def __init__(self, seed):
        rng = Random(seed)
        self.firms = rng.sample(FIRMS, rng.randint(3, 5))
        self.demands = {item: rng.randint(2, 900) for item in rng.sample(GOODS, rng.randint(3, 6))}
        self.prices = {}
        for item in self.demands:
            usual = rng.randint(300, 30_000)
            for firm in rng.sample(self.firms, len(self.firms) - rng.randint(0, 1)):
                self.prices[firm, item] = Decimal(round(usual * rng.uniform(0.8, 1.2))) / 100
        self.item, self.supplier, self.count, self.price, self.total, self.none = map(
            rng.choice, WORDS.values()
        )

    @property
    def least_cost(self):
        return sum(
            units * min(price for (_, own), price in self.prices.items() if own == item)
            for item, units in self.demands.items()
        )

    def _list(self, headings, cells):
        rows = [[f, i, self.demands[i], *cells(p, i)] for (f, i), p in self.prices.items()]
        return {"Quotes": [[self.supplier, self.item, self.count, *headings], *rows]}

    def listed(self):
        return self._list([self.price, "Lead time"], lambda price, _: [price, "2 weeks"])

    def with_totals(self):
        return self._list([self.price, self.total], lambda p, item: [p, p * self.demands[item]])

    def per_hundred(self):
        return self._list(["Price per 100"], lambda price, _: [price * 100])

    def with_surcharge(self):
        return self._list([self.price, "Surcharge per unit"], lambda p, _: [p - p // 3, p // 3])

    def by_plant(self):
        rows = [
            [firm, item, plant, units, price]
            for (firm, item), price in self.prices.items()
            for plant, units in (("Leeds", 1), ("Hull", self.demands[item] - 1))
        ]
        return {"Quotes": [[self.supplier, self.item, "Plant", self.count, self.price], *rows]}

    def _across(self, cells):
        return [
            [item, units, *(cell for firm in self.firms for cell in cells(firm, item))]
            for item, units in self.demands.items()
        ]

    def _both(self, firm, item):
        price = self.prices.get((firm, item))
        return [price, price * self.demands[item]] if price else [self.none, ""]

    def tabulation(self):
        rows = self._across(lambda firm, item: self._both(firm, item)[:1])
        rows = [[*row, min(c for c in row[2:] if isinstance(c, Decimal))] for row in rows]
        return {
            "Sheet1": [["Bid tabulation"], [self.item, self.count, *self.firms, "Lowest"], *rows]
        }

    def two_header_rows(self):
        upper = ["", "", *(cell for firm in self.firms for cell in (firm, ""))]
        lower = [self.item, self.count, *[self.price, self.total] * len(self.firms)]
        rows = self._across(self._both)
        sums = [sum(row[at] or 0 for row in rows) if at % 2 else "" for at in range(2, len(lower))]
        return {"Sheet1": [upper, lower, *rows, ["Total", "", *sums]]}

    def flat_headers(self):
        headings = [f"{firm} {word}" for firm in self.firms for word in (self.price, self.total)]
        return {"Sheet1": [[self.item, self.count, *headings], *self._across(self._both)]}

    def suppliers_down(self):
        rows = [[firm, *(self._both(firm, i)[0] for i in self.demands)] for firm in self.firms]
        wanted = ["Quantity needed", *self.demands.values()]
        return {"Sheet1": [[self.supplier, *self.demands], wanted, *rows]}

    def separate_sheets(self):
        rows = [[firm, item, price] for (firm, item), price in self.prices.items()]
        return {
            "Items": [[self.item, self.count], *map(list, self.demands.items())],
            "Bids": [[self.supplier, self.item, self.price], *rows],
        }

    def sheet_for_each(self):
        return {
            firm: [
                [f"{self.supplier}:", firm],
                [self.item, self.count, self.price, self.total],
                *([item, units, *self._both(firm, item)] for item, units in self.demands.items()),
            ]
            for firm in self.firms
        }

    def block_for_each(self):
        return {"Sheet1": [row for rows in self.sheet_for_each().values() for row in (*rows, [])]}

    def two_tables(self):
        items, bids = self.separate_sheets().values()
        return {"Sheet1": [*items, [], *bids]}

    def pairs(self):
        """Each row names its own suppliers."""
        numbers = range(1, len(self.firms) + 1)
        headings = [f"{word} {n}" for n in numbers for word in ("Vendor", self.price)]
        rows = [
            [item, units, *(c for (f, i), p in self.prices.items() if i == item for c in (f, p))]
            for item, units in self.demands.items()
        ]
        return {"Sheet1": [[self.item, self.count, *headings], *rows]}

    def lanes(self):
        ends = dict(zip(self.demands, permutations(("Reno", "Boise", "Provo"), 2), strict=False))
        rows = [[*ends[i], firm, self.demands[i], p] for (firm, i), p in self.prices.items()]
        return {"Rates": [["Origin", "Destination", "Carrier", "Loads", "Rate"], *rows]}

    def with_discount(self):
        return self._list([self.price, "Discount %"], lambda price, _: [price * 2, 50])

    def break_rows(self):
        rows = [
            [firm, item, self.demands[item], least, price + extra]
            for (firm, item), price in self.prices.items()
            for least, extra in ((1, 9), (2, 0))
        ]
        return {"Quotes": [[self.supplier, self.item, self.count, "Min qty", self.price], *rows]}

    def break_columns(self):
        return self._list(["Price 1-999", "Price 1000+"], lambda p, _: [p, p - Decimal("0.01")])
