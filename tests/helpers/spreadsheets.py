"""Random auctions, and the many ways in which people write one down."""

import csv
import io
import random
from collections import Counter
from decimal import Decimal

from workbooks import old_workbook, open_document, workbook

NAMES = {
    "letters": list("ABCDEF"),
    "numbers": ["1", "2", "3", "4", "5", "6"],
    "lots": [f"Lot {n}" for n in range(1, 7)],
    "hundreds": [str(n) for n in range(101, 107)],
    "words": ["North", "South", "East", "Coast", "Hills", "Vale"],
    "places": ["New York", "Boston", "Trinidad and Tobago", "San Jose", "R&D Park", "Rio Branco"],
    "towns": ["Dallas, TX", "Austin, TX", "Reno, NV", "Miami, FL", "Tampa, FL", "Salem, OR"],
}
BIDDERS = ["Ann", "Bo Ltd", "Cy & Co", "Di", "Total Energies"]
LAYOUTS = ("list", "list", "list", "list", "long", "across", "grid", "matrix", "transposed")


class Written:
    """An auction, as `bids` of (bidder, items, price) and `supply`; and a file of it."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.layout, self.style = rng.choice(LAYOUTS), rng.choice(list(NAMES))
        self.items = NAMES[self.style][: rng.randint(3, 6)]
        several = self.layout in ("list", "long", "grid") and rng.random() < 0.25
        self.supply = {item: rng.randint(2, 4) if several else 1 for item in self.items}
        self.is_by_unit = several and self.layout == "long" and rng.random() < 0.5
        self.bids = self._draw_bids()
        self.merges, self.hidden, self.struck = [], [], []
        self.has_doubt = False  # put in so that a reader has to ask
        self.form = rng.choice(("csv", "csv", "csv", "xlsx", "xlsx", "xls", "ods"))
        self.rows = getattr(self, f"_{self.layout}")()
        self.data = self._saved()

    def _draw_bids(self):
        """Each item has a bid for it alone, which is the evidence that it is an item."""
        rng, bundles = self.rng, [[item] for item in self.items]
        for _ in range(0 if self.layout in ("matrix", "transposed") else rng.randint(1, 5)):
            first, size = rng.randrange(len(self.items) - 1), rng.randint(2, 4)
            run = self.items[first : first + size]
            bundles.append(rng.choice((run, self.items, rng.sample(self.items, 2))))
        bids = []
        for bundle in bundles:
            wants = {item: rng.randint(1, self.supply[item]) for item in bundle}
            rate = Decimal(rng.randint(1500, 400_000)) / 100
            bids.append((rng.choice(BIDDERS), wants, rate * sum(wants.values())))
        return sorted(bids, key=lambda bid: bid[0])

    def _cell(self, wants):
        rng, names = self.rng, list(wants)
        places = [self.items.index(name) for name in names]
        is_run = len(names) > 1 and places == list(range(places[0], places[0] + len(names)))
        if max(self.supply.values()) > 1:
            form = rng.choice(("{0}:{1}", "{1} x {0}", "{0} x{1}", "{1} \u00d7 {0}"))
            names = [form.format(name, n) if n > 1 else name for name, n in wants.items()]
        elif len(names) == len(self.items) and rng.random() < 0.5:
            return rng.choice(("All", "all lots", "Everything"))
        elif is_run and self.style in ("numbers", "lots", "hundreds") and rng.random() < 0.5:
            first = names[0].replace("Lot", rng.choice(("Lot", "Lots")))
            return first + rng.choice(("-", " to ", " \u2013 ")) + names[-1].removeprefix("Lot ")
        elif self.style == "lots" and len(names) > 1 and rng.random() < 0.5:
            names = [names[0].replace("Lot", "Lots"), *(name[4:] for name in names[1:])]
        elif self.style == "numbers" and rng.random() < 0.2:
            names = [f"0{name}" for name in names]
        marks = ("; ", "\n", " + ") + (", ", " & ", " and ", "/") * (self.style != "towns")
        *others, last = names
        mark = rng.choice(marks)
        final = rng.choice((mark, " and ", ", and ")) if mark == ", " else mark
        return mark.join(others) + final + last if others else last

    def _stock_rows(self, width):
        stocked = [(item, units) for item, units in self.supply.items() if units > 1]
        return [["supply", item, units, *[None] * (width - 3)] for item, units in stocked]

    def _list(self):
        rng, rows = self.rng, [["Bidder", "Lots", "Price", "Status"]]
        naming = rng.choice(("always", "always", "once", "ditto", "merged"))
        has_subtotals = rng.random() < 0.25
        for bidder in dict.fromkeys(bid[0] for bid in self.bids):
            own, first = [bid for bid in self.bids if bid[0] == bidder], len(rows)
            for at, (_, wants, price) in enumerate(own):
                again = {"always": bidder, "ditto": '"'}.get(naming)
                rows.append([again if at else bidder, self._cell(wants), price, "Valid"])
            self.merges += [(first, len(rows) - 1, 0)] if naming == "merged" and own[1:] else []
            if has_subtotals:
                labels = rng.choice(([f"{bidder} Total", None], [bidder, "Subtotal"]))
                rows.append([*labels, sum(bid[2] for bid in own), None])
        if rng.random() < 0.25:
            marks = ["withdrawn"] if self.form == "csv" else ["withdrawn", "hidden", "struck"]
            mark, self.has_doubt = rng.choice(marks), True
            rows.append(
                ["Gone", self.items[0], 10**6, "Withdrawn" if mark == marks[0] else "Valid"]
            )
            {"hidden": self.hidden, "struck": self.struck}.get(mark, []).append(len(rows) - 1)
        return rows + self._stock_rows(4)

    def _long(self):
        rng, counts = self.rng, Counter()
        is_once, restarts = rng.random() < 0.5, rng.random() < 0.5
        rows = [["Bidder", "Item", "Qty", "Unit price" if self.is_by_unit else "Price", "Bid no"]]
        for number, (bidder, wants, price) in enumerate(self.bids, 1):
            counts[bidder] += 1
            for at, (item, units) in enumerate(wants.items()):
                amount = None if at and is_once else price
                amount = price / sum(wants.values()) if self.is_by_unit else amount
                rows.append([bidder, item, units, amount, counts[bidder] if restarts else number])
        return rows + self._stock_rows(5)

    def _across(self):
        width = max(len(wants) for _, wants, _ in self.bids)
        header = ["Bidder", *(f"Choice {n + 1}" for n in range(width)), "Price"]
        padding = [None] * width
        return [header, *([b, *[*wants, *padding][:width], price] for b, wants, price in self.bids)]

    def _grid(self):
        rng, tick = self.rng, self.rng.choice((1, "x"))
        extra = rng.choice((None, "Rank", "Signed off by", "No of lots", "Seq"))
        rows, self.has_doubt = [["Bidder", *self.items, "Price", extra]], bool(extra)
        for at, (bidder, wants, price) in enumerate(self.bids, 2):
            cells = [tick if wants.get(item) == 1 else wants.get(item) for item in self.items]
            others = {None: None, "Signed off by": "Jo", "No of lots": sum(wants.values())}
            rows.append([bidder, *cells, price, others.get(extra, at)])
        return [*rows, ["supply", *self.supply.values()]] if max(self.supply.values()) > 1 else rows

    def _matrix(self):
        prices = {(bidder, *wants): price for bidder, wants, price in self.bids}
        rows = [[bidder, *(prices.get((bidder, i)) for i in self.items)] for bidder in BIDDERS]
        return [["Bidder", *self.items], *(row for row in rows if any(row[1:]))]

    def _transposed(self):
        header, *rows = zip(*self._matrix(), strict=True)
        return [["Lot", *header[1:]], *map(list, rows)]

    def _saved(self):
        if self.form != "csv":
            writer = {"xlsx": workbook, "xls": old_workbook, "ods": open_document}[self.form]
            looks = {"merges": self.merges, "hidden": self.hidden, "struck": self.struck}
            return writer(Bids=self.rows, **looks)
        delimiter, money = self.rng.choice(
            ((",", "{:.2f}"), (",", "${:,.2f}"), (";", "{:.2f} \u20ac"), ("\t", "{:.2f}"))
        )

        def text(cell):
            shown = money.format(cell) if isinstance(cell, Decimal) else cell
            return (
                shown.replace(".", ",") if isinstance(cell, Decimal) and delimiter == ";" else shown
            )

        csv.writer(out := io.StringIO(), delimiter=delimiter).writerows(
            map(text, r) for r in self.rows
        )
        return out.getvalue().encode()
